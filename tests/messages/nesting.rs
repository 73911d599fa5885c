//! Recursive messages.

use wiregram::{ErrorKind, Message};

use crate::{both_ways, refused};

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/tree.abnf")]
pub enum Value {
    Number { digits: i64 },
    List(Vec<Value>),
    Null,
}

#[derive(Debug, PartialEq, Message)]
#[abnf(text = "sum = [ sum \"+\" ] term\nterm = 1*DIGIT")]
struct Sum {
    sum: Option<Box<Sum>>,
    term: u8,
}

#[derive(Debug, PartialEq, Message)]
#[abnf(text = "chain = link [ \",\" chain ]\nlink = ALPHA")]
struct Chain {
    link: String,
    chain: Option<Box<Chain>>,
}

fn nested(depth: usize) -> String {
    "*1\n".repeat(depth) + "_\n"
}

#[test]
fn values_nest() {
    let inner = Value::List(vec![Value::Null; 10]);
    both_ways(
        Value::List(vec![Value::Number { digits: -5 }, inner, Value::List(vec![])]),
        format!("*3\n:-5\n*10\n{}*0\n", "_\n".repeat(10)),
    );
    assert_eq!(Value::parse("- \n").unwrap(), Value::Null);
}

#[test]
fn recursion_may_be_on_either_side() {
    both_ways(Sum { sum: Some(Sum { sum: None, term: 1 }.into()), term: 2 }, "1+2");
    both_ways(
        Chain { link: "a".into(), chain: Some(Chain { link: "b".into(), chain: None }.into()) },
        "a,b",
    );
}

#[test]
fn a_recursive_rule_can_fill_a_flat_list() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "left = [ left \"+\" ] n\nright = n [ \"+\" right ]\nn = DIGIT", rule = "left")]
    struct Left(#[abnf(rule = "n")] Vec<u16>);
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "left = [ left \"+\" ] n\nright = n [ \"+\" right ]\nn = DIGIT", rule = "right")]
    struct Right(#[abnf(rule = "n")] Vec<u16>);
    let wire = ["1"; 300].join("+");
    both_ways(Left(vec![1; 300]), &wire);
    both_ways(Right(vec![1; 300]), &wire);
}

#[test]
fn a_value_at_the_depth_limit_fits_a_small_stack() {
    let run = || {
        let deepest = (1..1100).rev().find_map(|depth| Value::parse(nested(depth)).ok()).unwrap();
        let printed = format!("{deepest:?}");
        assert!(printed.matches("List").count() >= 300, "{}", printed.matches("List").count());
        assert_eq!(Value::parse(deepest.to_bytes().unwrap()).unwrap(), deepest.clone());
        // These are no deeper to the parser, but they are as values.
        for error in [
            Chain::parse("a,".repeat(100_000) + "a").unwrap_err(),
            Sum::parse("1+".repeat(100_000) + "1").unwrap_err(),
        ] {
            assert_eq!(error.kind(), ErrorKind::Limit);
        }
        let longest = Chain::parse("a,".repeat(1024) + "a").unwrap();
        assert_eq!(format!("{longest:?}").matches("link").count(), 1025);
        refused(
            (0..2000).fold(Value::Null, |inner, _| Value::List(vec![inner])),
            "nests too deeply",
        );
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}
