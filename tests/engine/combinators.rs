//! Boolean operators, binds, and rules with parameters.

use wiregram::expr::{byte, call, chars, empty, guard, literal, rule};
use wiregram::{Expr, Grammar, Limits};

use crate::support::Both;

fn grammar(start: Expr, abnf: &str) -> Grammar {
    let mut grammar = Grammar::new();
    grammar.define("s", start).unwrap();
    if !abnf.is_empty() {
        grammar.overlay(abnf).unwrap();
    }
    grammar
}

fn number(digits: &[u8]) -> u64 {
    str::from_utf8(digits).unwrap().parse().unwrap_or(u64::MAX)
}

#[test]
fn a_number_is_followed_by_that_many_dots() {
    let dots = Both::new(&grammar(
        rule("number").bind(|digits| literal(".").times(number(digits))),
        "number = 1*DIGIT",
    ));
    assert_eq!(
        dots.frames("3...12............1.2."),
        ["3...", "12............", "1.", "truncated@22"]
    );
    assert_eq!(dots.refusal("2..."), "syntax@3");
    assert_eq!(dots.refusal("99999999999999999999999.."), "truncated@25");
}

#[test]
fn binds_recurse_and_keep_their_captures() {
    let tree =
        Both::new(&grammar(rule("n").bind(|digit| rule("s").times(number(digit))), "n = DIGIT"));
    assert_eq!(tree.tree("2010"), r#"s(n"2" s(n"0") s(n"1" s(n"0")))"#);
    assert_eq!(
        tree.limits(Limits::default().max_depth(20)).refusal("1".repeat(50)),
        "max_depth@21"
    );
}

#[test]
fn a_bind_that_names_no_rule_is_a_refusal() {
    let broken = Both::new(&grammar(literal("a").bind(|_| rule("missing")), ""));
    assert_eq!(broken.parse("ab").unwrap_err().message(), "rule `missing` is not defined");
}

#[test]
fn parameters_give_precedence_and_left_associativity_with_one_parse() {
    let mut grammar = grammar(call("e", [1]), "");
    let body = |[least]: [i64; 1]| {
        let infix = |sign, level| {
            guard(level >= least) + call("e", [level]) + literal(sign) + call("e", [level + 1])
        };
        infix("+", 1) | infix("*", 2) | byte(b'0'..=b'9')
    };
    grammar.define_with("e", body).unwrap();
    let sums = Both::new(&grammar);
    let bracketed = |input: &str| {
        assert_eq!(sums.cached.forest(input).unwrap().count().to_u64(), Some(1));
        let bracket = |node: wiregram::Node<'_>, parts: Vec<String>| {
            let sign = node
                .children()
                .next()
                .and_then(|left| input.get(left.span().end..=left.span().end));
            Ok::<_, ()>(match &parts[..] {
                [left, right] => format!("({left}{}{right})", sign.unwrap()),
                [only] => only.clone(),
                _ => node.text().into_owned(),
            })
        };
        sums.parse(input).unwrap().reduce(bracket).unwrap()
    };
    assert_eq!(bracketed("1+2+3"), "((1+2)+3)");
    assert_eq!(bracketed("1*2*3"), "((1*2)*3)");
    assert_eq!(bracketed("1+2*3*4+5"), "((1+((2*3)*4))+5)");
}

#[test]
fn a_parameter_may_grow_without_bound() {
    let mut grammar = grammar(call("abc", [0]), "");
    let body = |[n]: [i64; 1]| {
        (literal("a") + call("abc", [n + 1]))
            | (literal("b").times(n as u64) + literal("c").times(n as u64))
    };
    grammar.define_with("abc", body).unwrap();
    let abc = Both::new(&grammar);
    let input = ["a", "b", "c"].map(|letter| letter.repeat(150)).concat();
    assert_eq!(abc.parse(&input).unwrap().find_all("abc").count(), 151);
    assert_eq!(abc.refusal(input + "c"), "syntax@450");
}

#[test]
fn a_regular_difference_stays_cached_and_keeps_the_left_tree() {
    let names = Both::new(&grammar(
        (rule("word") - rule("keyword")) + literal(";"),
        "word = 1*ALPHA\nkeyword = \"if\"",
    ));
    assert_eq!(names.tree("iffy;"), r#"s(word"iffy")"#);
    assert_eq!(names.frames("i;IF;"), ["i;", "syntax@4"]);
    assert!(names.stayed_cached());
}

#[test]
fn an_intersection_refuses_as_soon_as_either_side_does() {
    let abnf = "left = ab *\"c\"\nright = *\"a\" bc\nab = [\"a\" ab \"b\"]\nbc = [\"b\" bc \"c\"]";
    let abc = Both::new(&grammar(rule("left") & rule("right"), abnf));
    assert_eq!(abc.refusal("aabbb"), "syntax@4");
    assert_eq!(abc.refusal("aabbccc"), "syntax@6");
    let mut parser = abc.cached.parser();
    parser.feed(b"aabbcc");
    assert!(parser.next_frame().unwrap().is_some(), "the frame ends with no need for another byte");
    let long = ["a", "b", "c"].map(|letter| letter.repeat(1000)).concat();
    assert!(abc.parse(long).is_ok());
}

#[test]
fn recursion_through_a_complement_is_refused() {
    let error = grammar(literal("a") + !rule("t"), "t = \"b\" s").compile("s", []).unwrap_err();
    assert_eq!(error.message(), "rule `s` recurses through a complement, which has no meaning");
}

#[test]
fn a_range_of_characters_matches_each_of_them_in_one_way_and_nothing_else() {
    let edges = [
        0x7F, 0x80, 0x7FF, 0x800, 0xFFF, 0x1000, 0xD7FF, 0xE000, 0xFFFF, 0x1_0000, 0x4_0000,
        0x10_FFFF,
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let mut near_edge =
        || char::from_u32(edges[random.usize(..edges.len())] + random.u32(..140) - 70);
    let points: Vec<char> = std::iter::repeat_with(&mut near_edge).flatten().take(80).collect();
    for pair in points.windows(2) {
        let range = pair[0].min(pair[1])..=pair[0].max(pair[1]);
        let language = grammar(chars(range.clone()), "").compile("s", []).unwrap();
        for point in &points {
            let parses = language.forest(point.to_string()).map(|forest| forest.count().to_u64());
            assert_eq!(
                parses.ok(),
                range.contains(point).then_some(Some(1)),
                "{point:?} in {range:?}"
            );
        }
    }
}

#[test]
fn expressions_too_deep_or_too_large_are_refused_at_compilation() {
    let deep = (0..100_000).fold(literal("a"), |inner, _| (inner + empty()).optional());
    assert!(grammar(deep, "").compile("s", []).unwrap_err().message().contains("nests more than"));
    let doubled = (0..60).fold(literal("a"), |half, _| (half.clone() + half).optional());
    assert!(grammar(doubled, "").compile("s", []).unwrap_err().message().contains("too large"));
}
