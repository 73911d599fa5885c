//! Grammar files in the released dialect keep their meaning. The outcomes are model-labelled.

use wiregram::{Grammar, Language, Node};

fn load(name: &str) -> Grammar {
    Grammar::load(name, text(name)).unwrap()
}

fn text(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/{name}", crate::GRAMMARS)).unwrap()
}

/// `rule(children)`, or `rule'text'` for a leaf.
fn tree(node: Node<'_>) -> String {
    let children: Vec<_> = node.children().map(tree).collect();
    if children.is_empty() {
        format!("{}'{}'", node.rule(), node.bytes().escape_ascii())
    } else {
        format!("{}({})", node.rule(), children.join(" "))
    }
}

/// Each input gives that tree or refusal, with the cache and without.
#[track_caller]
fn means(grammar: &Grammar, start: &str, cases: &[(&[u8], &str)]) {
    let builder = || Language::builder(grammar).start(start).captures(grammar.rule_names());
    for language in [builder(), builder().cache_bytes(0)].map(|it| it.build().unwrap()) {
        for (input, wanted) in cases {
            let outcome = match language.parse(input) {
                Ok(frame) => tree(frame.root()),
                Err(error) => format!("{} at {}", error.kind(), error.offset()),
            };
            assert_eq!(outcome, *wanted, "{}", input.escape_ascii());
        }
    }
}

#[test]
fn standard_abnf() {
    let cases: &[(&[u8], _)] = &[
        (b"GO 90 *", "order(heading'90' heading'*')"),
        (b"go 1 ", "syntax at 4"),
        (b"go 1234", "syntax at 6"),
        (b"go * * *", "syntax at 6"),
        (b"Stop", "order'Stop'"),
        (b"stop", "syntax at 0"),
        (b"Stop xxXf", "order(code_word'xxXf')"),
        (b"Stop x", "truncated at 6"),
        (b"Stop x?", "syntax at 6"),
        (b"PAINT \xce\xb1\xcf\x89", r"order(letters'\xce\xb1\xcf\x89')"),
        (b"paint \xe9", r"order(letters'\xe9')"),
        (b"paint \xce\xb0", "syntax at 7"),
        (b"##1?0", "order(hashes'##' BIT'1' BIT'?' BIT'0')"),
    ];
    means(&load("standard.abnf"), "order", cases);
}

#[test]
fn the_preferred_parse() {
    let cases: &[(&[u8], _)] = &[
        (b"w12", "text(first'12' second'')"),
        (b"axy", "text(short'x' rest'y')"),
        (b"axyy", "text(long'xy' rest'y')"),
        (b"s1+22+3", "text(sum(sum(sum(n'1') n'22') n'3'))"),
        (b"s1++", "syntax at 3"),
    ];
    means(&load("preferred.abnf"), "text", cases);
}

#[test]
fn sizes() {
    let cases: &[(&[u8], _)] = &[
        (b"$3:a:b", "value(blob(n'3' data'a:b'))"),
        (b"$03:ab", "truncated at 6"),
        (b"$1:ab", "syntax at 4"),
        (b"*2:$0:*0:", "value(list(n'2' value(blob(n'0' data'')) value(list(n'0'))))"),
        (b"*1:$2:ab$0:", "syntax at 8"),
        (b"hA:abcdefghij", "value(hex(digits'A'))"),
        (b"h2:a1", "syntax at 4"),
        (b"b\0\x02ab", r"value(big(word'\x00\x02'))"),
        (b"l\x02\0ab", r"value(little(word'\x02\x00'))"),
        (b"l\0\x02ab", "truncated at 5"),
    ];
    means(&load("sizes.abnf"), "value", cases);
}

#[test]
fn prose_and_imports() {
    let mut grammar = load("prose.abnf");
    assert!(grammar.compile("item", []).is_err());
    grammar.import(&load("units.abnf"));
    let cases: &[(&[u8], _)] = &[
        (b"niffy", "item(name(word'iffy'))"),
        (b"nDo", "truncated at 3"),
        (b"c7", "item(plain'7')"),
        (b"c6", "syntax at 1"),
        (b"pab", "item(pair(word'ab'))"),
        (b"pa1", "syntax at 2"),
        (b"pabc", "syntax at 3"),
        (b"q\"", r#"item'q\"'"#),
        (b"b\x07", r"item'b\x07'"),
        (b"ukg", "item(unit(word'kg'))"),
        (b"ulb", "syntax at 1"),
    ];
    means(&grammar, "item", cases);
}

#[test]
fn other_notations_and_overlays() {
    let mut grammar = load("notations.abnf");
    let cases: &[(&[u8], _)] = &[
        (b"[a ,\tbc]", "line(item'a' item'bc')"),
        (b"[,a,,b,]", "line(item'a' item'b')"),
        (b"[a,]", "syntax at 3"),
        (b"[a,b,c,d]", "syntax at 7"),
        (b"none", "line'none'"),
        (b"all", "line'all'"),
    ];
    means(&grammar, "line", cases);

    grammar.overlay(text("overlay.abnf")).unwrap();
    let cases: &[(&[u8], _)] = &[
        (b"[1,2]", "line(item'1' item'2')"),
        (b"[a,b]", "syntax at 1"),
        (b"some", "line'some'"),
        (b"all", "line'all'"),
    ];
    means(&grammar, "line", cases);
}
