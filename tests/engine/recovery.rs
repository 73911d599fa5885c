//! Refusals as items.

use wiregram::{Grammar, Language, Limits};

use crate::events::{events, log};

const RULES: &str = "\nn = 1*DIGIT\nline = *OCTET LF\nnothing = \"\"\nspaces = 1*SP \".\"\ncounted = n \":\" <n(OCTET)>";

/// What both paths give in any chunking, with frames of at most 20 bytes.
fn agreed(text: &str, rule: &str, streamed: &[&str], input: &str) -> Vec<String> {
    let grammar = Grammar::from_abnf(text.to_owned() + RULES).unwrap();
    let builder =
        Language::builder(&grammar).start("s").stream(streamed.iter().copied()).recover(rule);
    let languages = [builder.clone().build().unwrap(), builder.cache_bytes(0).build().unwrap()];
    let run = |language, chunk| {
        log(events(language, Limits::default().max_frame(20), input.as_bytes(), chunk))
    };
    let answer = run(&languages[0], usize::MAX);
    for (language, chunk) in
        languages.iter().flat_map(|it| [1, 3, usize::MAX].map(|chunk| (it, chunk)))
    {
        assert_eq!(run(language, chunk), answer, "by {chunk}");
    }
    answer
}

#[test]
fn a_line_of_any_length_is_dropped() {
    let input = format!("1x\n{}\n2\n3x", "9".repeat(100));
    assert_eq!(
        agreed("s = n LF", "line", &[], &input),
        ["syntax@1", "max_frame@23", r#"s"2\n" 104..106"#, "syntax@107"]
    );
    assert_eq!(agreed("s = n LF", "line", &[], "1\n2")[1..], ["truncated@3"]);
}

#[test]
fn the_rest_of_counted_bytes_is_never_read() {
    let grammar = "s = n \":\" <n(DIGIT)> LF";
    assert_eq!(
        agreed(grammar, "line", &[], "7:1\n0:\n0:\n0:\n"),
        ["syntax@3", r#"s"0:\n" 10..13"#]
    );
    assert_eq!(
        agreed(grammar, "line", &[], &format!("30:{}\n0:\n", "0:\n".repeat(10))),
        ["max_frame@3", r#"s"0:\n" 34..37"#]
    );
}

#[test]
fn the_outermost_region_is_dropped_from_any_depth() {
    let grammar = "s = n \":\" <items in n octets>\nitems = *s";
    assert_eq!(
        agreed(grammar, "nothing", &[], "12:6:4:2:!!0:0:0:"),
        ["syntax@9", r#"s"0:" 15..17"#]
    );
    assert_eq!(agreed(grammar, "nothing", &[], "6:9:0:0:0:"), ["syntax@4", r#"s"0:" 8..10"#]);
    // The region ends at the refusal, so the next frame begins there.
    assert_eq!(agreed(grammar, "nothing", &[], "1:50:"), ["syntax@3", r#"s"0:" 3..5"#]);
    assert_eq!(agreed(grammar, "nothing", &[], "2:5:0:"), ["syntax@4", r#"s"0:" 4..6"#]);
}

#[test]
fn the_stream_ends_where_no_way_on_is_known() {
    assert_eq!(agreed("s = n LF", "nothing", &[], "1x2\n"), ["end syntax@1"]);
    assert_eq!(
        agreed("s = n LF", "spaces", &[], "1 .2\n3  x4\n"),
        ["syntax@1", r#"s"2\n" 3..5"#, "syntax@6", "end syntax@8"]
    );
}

#[test]
fn counted_bytes_are_dropped_beside_an_alternative_that_waits_for_a_byte() {
    let input = format!("{}4:!\n!\n!\n", "a".repeat(19));
    let grammar = "s = \"!\" LF / 19ALPHA n \":\" (<same n> / <n(OCTET)>)";
    assert_eq!(agreed(grammar, "nothing", &[], &input), ["max_frame@20", r#"s"!\n" 25..27"#]);
}

#[test]
fn running_out_of_work_ends_the_stream() {
    let ambiguous = ("s = t LF\nt = t t / \"a\"", format!("{}\n", "a".repeat(200)));
    let read_twice = ("s = \"a\" / 1*\"a\" \".\"", "a".repeat(2000));
    for (text, input) in [ambiguous, read_twice] {
        let grammar = Grammar::from_abnf(text.to_owned() + RULES).unwrap();
        let language = Language::builder(&grammar).start("s").recover("line").build().unwrap();
        let limits = Limits::default().max_work(1000).work_per_byte(10);
        let events = log(events(&language, limits, input.repeat(3).as_bytes(), usize::MAX));
        let first = events.iter().find(|event| event.contains("max_work"));
        assert!(first.is_some_and(|event| event.starts_with("end ")), "{text}: {first:?}");
    }
}

#[test]
fn the_recovery_rule_may_count_bytes() {
    assert_eq!(agreed("s = ALPHA LF", "counted", &[], "a2:b\nc\n"), ["syntax@1", r#"s"c\n" 5..7"#]);
}

#[test]
fn a_streamed_frame_can_be_refused_half_way() {
    let grammar = "s = n \":\" data LF\ndata = <n(ALPHA)>";
    let events = agreed(grammar, "line", &["data"], "6:ab\n0:\n\n1:c\n");
    assert_eq!(
        events,
        [r#"head s(data"")"#, "ab", "syntax@4", r#"head s(data"")"#, "c", r#"s(data"") 9..13"#]
    );
}
