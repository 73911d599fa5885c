//! Left recursion, counted repetition and lookahead on the cached path.

use crate::inputs;
use crate::support::{Both, abnf};

fn closes(grammar: &Both) -> bool {
    grammar.stayed_cached() && grammar.cached.explore().obstacle().is_none()
}

#[test]
fn direct_left_recursion_keeps_its_tree() {
    let sums = abnf(inputs::LEFT_SUMS);
    assert_eq!(sums.tree("1-2*3"), r#"sum(sum(term(atom"1")) term(term(atom"2") atom"3"))"#);
    assert_eq!([sums.refusal("1-"), sums.refusal("(1))")], ["truncated@2", "syntax@3"]);
    assert_eq!(sums.refusal("(".repeat(2000)), "max_depth@341");
    assert!(closes(&sums));
}

#[test]
fn indirect_left_recursion_keeps_its_tree() {
    let paths = abnf(
        "path = field / index / 1*ALPHA\nfield = path \".\" ALPHA\nindex = path \"[\" path \"]\"",
    );
    assert_eq!(paths.tree("a[b].c"), r#"path(field(path(index(path"a" path"b"))))"#);
    let lists = abnf("list = none list item / \"\"\nnone = \"\"\nitem = DIGIT");
    assert_eq!(lists.tree("12"), r#"list(none"" list(none"" list"" item"1") item"2")"#);
    assert!(closes(&paths) && closes(&lists));
}

#[test]
fn left_recursion_may_hold_sizes_and_ambiguous_operands() {
    let items = abnf(
        "list = list \",\" item / item\nitem = n \":\" <n(OCTET)> / word / name\n\
                      n = 1*DIGIT\nword = \"if\"\nname = 1*ALPHA",
    );
    assert_eq!(items.tree("2:,,,if"), r#"list(list(item(n"2")) item(word"if"))"#);
    assert!(closes(&items));
}

#[test]
fn an_ambiguous_left_recursion_leaves_the_cache_only_where_captures_differ() {
    let runs = abnf("s = s \"a\" / 1*\"a\"");
    assert_eq!(runs.tree("aaa"), r#"s(s(s"a"))"#);
    assert!(!runs.stayed_cached());
    let bare =
        wiregram::Grammar::from_abnf("s = s \"a\" / 1*\"a\"").unwrap().compile("s", []).unwrap();
    assert!(bare.explore().is_closed());
}

#[test]
fn a_counted_repetition_takes_no_state_for_each_count() {
    for (text, element) in
        [("s = 20*250ALPHA \";\"", "a"), ("s = 20*250(\"a\" / \"b,\") \";\"", "b,")]
    {
        let grammar = abnf(text);
        let input = |count| element.repeat(count) + ";";
        assert!([20, 21, 249, 250].into_iter().all(|count| grammar.parse(input(count)).is_ok()));
        assert_eq!(grammar.refusal(input(19)), format!("syntax@{}", 19 * element.len()));
        assert_eq!(grammar.refusal(input(251)), format!("syntax@{}", 250 * element.len()));
        assert!(closes(&grammar) && grammar.cached.explore().states() < 30, "{text}");
    }
}

#[test]
fn counters_nest_and_have_no_upper_bound() {
    let rows = abnf("s = 2*2000(row LF)\nrow = 5000*DIGIT / \"(\" s \")\"");
    let row = "7".repeat(5000) + "\n";
    assert!(rows.parse(format!("{row}({row}{row})\n7{row}")).is_ok());
    assert_eq!(rows.refusal(format!("{row}({row})")), "syntax@10003");
    assert_eq!(rows.frames(row.repeat(2) + "x").last().unwrap(), "syntax@10002");
    assert!(closes(&rows));
}

#[test]
fn runs_that_overlap_are_counted_in_states() {
    let words = abnf("s = *word\nword = 1*60ALPHA");
    assert_eq!(words.parse("a".repeat(130)).unwrap().find_all("word").count(), 3);
    assert!(closes(&words));
}

#[test]
fn lookahead_closes_also_at_the_end_of_a_frame() {
    let words = abnf("s = word / SP\nword = 1*ALPHA <not followed by ALPHA>");
    assert_eq!(words.frames("to be"), ["to", " ", "be"]);
    assert!(closes(&words));
}

#[test]
fn runs_pass_gaps_only_where_nothing_is_written() {
    let grammars = [
        "s = *(value *SP \";\")\nvalue = 1*(ALPHA [1*(SP / ALPHA) ALPHA])",
        "s = *(line \";\")\nline = 1*ALPHA *(SP word)\nword = 1*ALPHA",
        "s = *(1*ALPHA *(SP 3*ALPHA) \";\")",
        "s = *(1*ALPHA *(SP 1*ALPHA) [SP last] \";\")\nlast = \"ab\"",
        "s = 1*ALPHA [SP] / \";\"",
        "s = *(1*ALPHA *((SP / \"(\" s \")\") 1*ALPHA) \";\")",
    ];
    let mut random = fastrand::Rng::with_seed(0);
    for grammar in grammars.map(abnf) {
        for round in 0..30 {
            let words = ["abba", "ab", "bab", "a", "abababab"];
            let joints = [" ", " ", " ", " ", ";", "  "];
            let input =
                inputs::chain(&mut random, 60, &words[..3 + round % 3], &joints[..5 + round % 2])
                    + ";";
            // Each compares the two paths.
            assert_eq!(grammar.parse(&input).is_ok(), grammar.uncached.parse(&input).is_ok());
            assert!(!grammar.frames(&input).is_empty());
        }
    }
}
