//! Random valid inputs.

use std::collections::BTreeSet;

use wiregram::Grammar;
use wiregram::analysis::Generator;
use wiregram::expr::{call, guard, literal, rule};

/// The distinct inputs among `count` for the rule `s`, all of which must parse.
fn inputs(grammar: &Grammar, count: usize) -> BTreeSet<Vec<u8>> {
    let language = grammar.compile("s", []).unwrap();
    let mut generator = Generator::new(grammar, "s", 1).unwrap().size(48);
    let inputs: BTreeSet<_> = (0..count).map(|_| generator.generate().unwrap()).collect();
    for input in &inputs {
        assert!(language.parse(input).is_ok(), "{}", input.escape_ascii());
    }
    inputs
}

fn inputs_of(abnf: &str, count: usize) -> BTreeSet<Vec<u8>> {
    inputs(&Grammar::from_abnf(abnf).unwrap(), count)
}

#[test]
fn a_seed_always_gives_the_same_inputs() {
    let grammar = Grammar::from_abnf("s = 1*DIGIT / \"(\" s \"+\" s \")\"").unwrap();
    let first_three = |seed| {
        let mut generator = Generator::new(&grammar, "s", seed).unwrap().size(8);
        [(); 3].map(|()| String::from_utf8(generator.generate().unwrap()).unwrap())
    };
    assert_eq!(first_three(42), ["(8+((069976+0)+1))", "((((5+06)+8)+8)+0)", "((((0+7)+0)+1)+3)"]);
    assert_ne!(first_three(42), first_three(43));
}

#[test]
fn deep_alternatives_get_their_turn() {
    let chain: String = (0..10).map(|n| format!("r{n} = \"{n}\" / r{}\n", n + 1)).collect();
    assert_eq!(inputs_of(&format!("s = r0\n{chain}r10 = \"!\""), 150).len(), 11);
}

#[test]
fn recursion_ends_and_dead_ends_are_avoided() {
    for abnf in [
        "s = s s s s / s s s / \"a\"",
        "s = t / \"a\"\nt = s / t t",
        "s = *(*s \"a\")",
        "s = 1*DIGIT / never / 4000000000\"b\"\nnever = \"b\" never",
        "s = n <n(s)> / \"the long way out\"\nn = %x31-39",
    ] {
        let inputs = inputs_of(abnf, 60);
        assert!(inputs.len() > 5 && inputs.iter().all(|input| input.len() < 3000), "{abnf}");
    }
}

#[test]
fn a_long_chain_of_rules_does_not_overflow_the_stack() {
    let chain: String = (0..20_000).map(|n| format!("r{n} = r{}\n", n + 1)).collect();
    assert_eq!(inputs_of(&format!("s = r0\n{chain}r20000 = \"!\""), 2).len(), 1);
}

#[test]
fn sizes_agree_with_what_they_count() {
    for abnf in [
        "s = n \":\" <n(OCTET)>\nn = 1*DIGIT",
        "s = n <n(ALPHA)>\nn = 8DIGIT",
        "s = n <n(ALPHA)>\nn = %x31-39 2DIGIT",
        "s = 1*(n \";\" <hex n(OCTET)>)\nn = 1*HEXDIG",
        "s = n <be n(OCTET)>\nn = 4OCTET",
        "s = n <le n(OCTET)> <le n(\"!\")>\nn = 8OCTET",
        "s = \"*\" n \";\" <n(s)> / \"$\" n \";\" <n(OCTET)>\nn = 1*DIGIT",
        "s = head body\nhead = \"{\" n \"}\"\nbody = <n(OCTET)>\nn = 1*DIGIT",
        "s = n \",\" m \",\" <n(\"a\")> <m(\"b\")>\nn = 1*DIGIT\nm = 1*DIGIT",
    ] {
        let lengths: BTreeSet<_> = inputs_of(abnf, 60).iter().map(Vec::len).collect();
        assert!(lengths.len() > 3, "{abnf}: {lengths:?}");
    }
}

#[test]
fn differences_and_intersections_are_respected() {
    let bits = inputs_of("s = 40<any two except \"00\" and \"11\">\ntwo = 2BIT", 20);
    assert_eq!(bits.len(), 20);
    let narrow =
        inputs_of("s = <any wide that is also key>\nwide = *OCTET\nkey = \"key\" DIGIT", 20);
    assert!(narrow.len() > 10);
}

#[test]
fn closures_and_parameters_are_followed() {
    let mut dots = Grammar::from_abnf("n = 1*DIGIT").unwrap();
    let that_many = |digits: &[u8]| {
        literal(".").times(str::from_utf8(digits).unwrap().parse().unwrap_or(u64::MAX))
    };
    dots.define("s", rule("n").bind(that_many)).unwrap();
    assert!(inputs(&dots, 30).len() > 10);

    let mut stairs = Grammar::new();
    let step =
        |[n]: [i64; 1]| (guard(n >= 300) + rule("DIGIT")) | (literal("_") + call("step", [n + 1]));
    stairs.define_with("step", step).unwrap();
    stairs.define("s", call("step", [0])).unwrap();
    assert!(inputs(&stairs, 5).iter().all(|input| input.len() > 300));
}

#[test]
fn hopeless_rules_get_an_error() {
    for (abnf, cause) in [
        ("s = \"a\" s", "matches no input"),
        ("s = 4000000000\"a\"", "too long"),
        ("s = <any t except t>\nt = \"ab\"", "accepted none"),
        ("s = t", "not defined"),
    ] {
        let grammar = Grammar::from_abnf(abnf).unwrap();
        let error =
            Generator::new(&grammar, "s", 0).and_then(|mut made| made.generate()).unwrap_err();
        assert!(error.message().contains(cause), "{abnf}: {error}");
    }
}
