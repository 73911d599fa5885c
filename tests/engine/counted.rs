//! Length fields.

use wiregram::{Grammar, Language, Limits, Scan};

use crate::support::{abnf, brief};

#[test]
fn sizes_are_read_in_every_format() {
    let cases: [(&str, &str, &[u8]); 4] = [
        ("", "1*DIGIT", b"010:"),
        ("hex", "1*HEXDIG", b"A:"),
        ("be", "2OCTET", b"\x00\x0A:"),
        ("le", "2OCTET", b"\x0A\x00:"),
    ];
    for (format, size, head) in cases {
        let grammar = abnf(&format!(
            "s = size \":\" data \".\"\ndata = <{format} size(OCTET)>\nsize = {size}"
        ));
        let frame = grammar.parse([head, b"0123.\r\n\0\xFF9."].concat()).unwrap();
        assert_eq!(frame.get("data"), Some(&b"0123.\r\n\0\xFF9"[..]));
        assert_eq!(
            grammar.refusal([head, b"0123456789x"].concat()),
            format!("syntax@{}", head.len() + 10)
        );
        assert!(grammar.stayed_cached());
    }
}

#[test]
fn counted_elements_nest_and_recurse_on_the_cached_path() {
    let grammar = abnf(
        r#"value = "$" size ":" <size(ALPHA)> / "*" size ":" <size(value)>
size = 1*DIGIT"#,
    );
    let tree = r#"value(size"2" value(size"2" value(size"1") value(size"0")) value(size"3"))"#;
    assert_eq!(grammar.tree("*2:*2:$1:a*0:$3:abc"), tree);
    assert_eq!(grammar.refusal("*2:$3:a1"), "syntax@7");
    assert_eq!(grammar.frames("*1:$0:*0:*2:$1:a"), ["*1:$0:", "*0:", "truncated@16"]);
    assert!(grammar.parse("*1:".repeat(1000) + "$1:a").is_ok());
    assert!(grammar.stayed_cached() && grammar.cached.explore().is_closed());
}

#[test]
fn an_inner_size_does_not_hide_the_outer_one_afterwards() {
    let grammar = abnf("s = size inner <size(\"o\")>\ninner = size <size(\"i\")>\nsize = DIGIT");
    assert!(grammar.parse("12iio").is_ok() && grammar.stayed_cached());
    assert_eq!(grammar.refusal("12iioo"), "syntax@5");
}

#[test]
fn a_size_inside_an_earlier_rule_counts_when_no_enclosing_rule_has_one() {
    let grammar =
        abnf("s = head body\nhead = \"L\" size \":\"\nbody = <size(ALPHA)>\nsize = 1*DIGIT");
    assert_eq!(grammar.tree("L2:ab"), r#"s(head(size"2") body"ab")"#);
    assert!(grammar.stayed_cached());
}

#[test]
fn a_size_is_found_however_the_rule_that_holds_it_is_made() {
    let holders = [
        ("h = n \";\" k\nk = \"(\" *k \")\"", "2;(())"),
        ("h = \"(\" h \")\" / n \";\"", "((2;))"),
        ("h = \"-\" h / n \";\"", "--2;"),
        ("h = n m <m(\"-\")>\nm = DIGIT", "23---"),
        ("h = n <n(\"-\")> \";\"", "2--;"),
        ("h = n <n(item)> \";\"\nitem = n <n(\"-\")>", "201-;"),
        ("h = 2*100(n \",\") \";\"", "1,2,;"),
        ("h = <any pair except \"0;\">\npair = n \";\"", "2;"),
        ("h = m <m(n)> \";\"\nm = DIGIT", "212;"),
    ];
    for (holder, head) in holders {
        let grammar = abnf(&format!("s = h <n(ALPHA)>\nn = DIGIT\n{holder}"));
        let frames = grammar.frames(format!("{head}xy{head}x"));
        assert_eq!(
            frames,
            [format!("{head}xy"), format!("truncated@{}", 2 * head.len() + 3)],
            "{holder}"
        );
        assert!(grammar.stayed_cached() && grammar.cached.explore().is_closed(), "{holder}");
    }
}

#[test]
fn a_direct_size_comes_first_and_one_that_a_sub_rule_has_used_comes_last() {
    let grammar = abnf(
        "s = [n] \":\" [lends] \":\" [uses] \":\" <n(\"x\")>\nlends = n\nuses = n <n(\"-\")>\nn = DIGIT",
    );
    for input in ["1:2:3---:x", ":2:3---:xx", "::3---:xxx"] {
        assert_eq!(grammar.frames(input), [input]);
    }
    assert!(grammar.stayed_cached());
}

#[test]
fn a_counted_element_stays_cached_beside_other_alternatives() {
    let grammar = abnf(
        "s = n \":\" (<n(ALPHA)> \".\" / *ALPHA \"!\" / <n(pair)> \"?\")\npair = 2ALPHA\nn = DIGIT",
    );
    assert_eq!(
        grammar.frames("2:ab.2:abc!2:abcd?2:abc."),
        ["2:ab.", "2:abc!", "2:abcd?", "syntax@23"]
    );
    assert!(grammar.stayed_cached() && grammar.cached.explore().is_closed());
}

#[test]
fn two_sizes_are_kept_apart_and_one_can_be_used_twice() {
    let grammar = abnf("s = m n <m(\"a\")> <n(\"b\")> <m(\"c\")>\nm = DIGIT\nn = DIGIT");
    assert_eq!(grammar.frames("21aabcc03bbb1"), ["21aabcc", "03bbb", "truncated@13"]);
    assert!(grammar.stayed_cached());
}

#[test]
fn a_size_with_no_delimiter_tries_every_reading() {
    let grammar = abnf("s = size <size(OCTET)>\nsize = 1*DIGIT");
    assert_eq!(grammar.tree("11"), r#"s(size"1")"#);
    assert_eq!(grammar.tree("1112345678901"), r#"s(size"11")"#);
}

#[test]
fn a_declared_length_over_the_limit_is_refused_before_its_bytes() {
    let grammar = abnf("s = size \":\" <size(OCTET)>\nsize = 1*DIGIT")
        .limits(Limits::default().max_frame(100));
    assert_eq!(grammar.refusal("97:"), "truncated@3");
    assert_eq!(grammar.refusal("98:"), "max_frame@3");
    assert_eq!(
        grammar.limits(Limits::none()).refusal("18446744073709551621:hello"),
        "max_frame@21"
    );
}

#[test]
fn a_size_that_is_missing_or_no_number_is_invalid() {
    let grammar = abnf("s = [size] \":\" <size(OCTET)>\nsize = 1*(DIGIT / \"-\")");
    assert_eq!(grammar.refusal("-1:x"), "invalid@3");
    assert_eq!(grammar.refusal(":x"), "invalid@1");
    let unread = Grammar::from_abnf("s = <size(OCTET)>\nsize = DIGIT").unwrap().compile("s", []);
    assert_eq!(unread.unwrap_err().message(), "no `size` comes before this counted element");
}

/// Takes counted runs longer than two bytes out of the buffer, and logs what happens.
fn detach_long_runs(language: &Language, input: &[u8], chunk: usize) -> Vec<String> {
    let (mut scanner, mut buffer, mut log) = (language.scanner(), Vec::new(), Vec::new());
    scanner.pause_at_counts(true);
    let mut detached = 0..0;
    for piece in input.chunks(chunk) {
        buffer.extend_from_slice(piece);
        loop {
            detached.end -= buffer.drain(detached.start..detached.end.min(buffer.len())).count();
            if !detached.is_empty() {
                break;
            }
            detached = 0..0;
            match scanner.scan(&buffer) {
                Ok(Scan::Counted { at, length, .. }) => {
                    log.push(format!("{length} at {at}"));
                    if length > 2 {
                        scanner.detach_counted();
                        detached = at..at + length as usize;
                    }
                }
                Ok(Scan::Complete(frame)) => {
                    log.push(String::from_iter(buffer.drain(..frame.len()).map(char::from)))
                }
                Ok(_) => break,
                Err(error) => return [log, vec![brief(&error)]].concat(),
            }
        }
    }
    log
}

#[test]
fn a_scanner_pauses_at_counts_and_lets_their_bytes_be_taken_away() {
    // The left recursion makes the cached path start the frame again after its pauses.
    let grammar = abnf(
        "s = 1*(size \":\" <size(OCTET)>) (\".\" / \"!\" left \".\")\nsize = DIGIT\nleft = [left \"x\"]",
    );
    let expected = ["0 at 2", "5 at 4", "2 at 6", "0:5:2:ab!x.", "3 at 2", "syntax@21"];
    for (language, chunk) in
        [&grammar.cached, &grammar.uncached].into_iter().flat_map(|it| [(it, 1), (it, 99)])
    {
        assert_eq!(detach_long_runs(language, b"0:5:hello2:ab!x.3:abc?", chunk), expected);
    }
}
