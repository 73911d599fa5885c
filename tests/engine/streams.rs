//! The codec under tokio, with scripted reads.

use std::io;
use std::time::Duration;

use bytes::BytesMut;
use futures::{FutureExt, StreamExt};
use tokio_test::io::{Builder, Mock};
use tokio_util::codec::{Decoder, FramedRead};
use wiregram::{Error, ErrorKind, FrameCodec, Grammar, Language, Parser, Scan, Scanner};

use crate::support::brief;

fn language() -> Language {
    let grammar =
        Grammar::from_abnf("line = word *(SP word) CRLF\nword = 1*ALPHA\nnumber = 1*DIGIT")
            .unwrap();
    Language::builder(&grammar).start("line").start("number").captures(["word"]).build().unwrap()
}

async fn items(socket: Mock) -> Vec<String> {
    let describe =
        |item: Result<_, _>| item.map_or_else(|error| brief(&error), |frame| format!("{frame:?}"));
    FramedRead::new(socket, language().codec()).map(describe).collect().await
}

#[tokio::test]
async fn frames_are_the_same_wherever_the_reads_split() {
    let input = b"to be\r\nor\r\n";
    for (first, second) in (1..input.len()).map(|at| input.split_at(at)) {
        assert_eq!(
            items(Builder::new().read(first).read(second).build()).await,
            [r#"line(word"to" word"be")"#, r#"line(word"or")"#]
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_stall_holds_back_only_the_unfinished_frame() {
    let socket =
        Builder::new().read(b"one\r\ntw").wait(Duration::from_secs(60)).read(b"o\r\n").build();
    let mut frames = FramedRead::new(socket, language().codec());
    assert_eq!(frames.next().now_or_never().unwrap().unwrap().unwrap().bytes(), "one\r\n");
    assert!(frames.next().now_or_never().is_none());
    assert_eq!(frames.next().await.unwrap().unwrap().offset(), 5);
}

#[tokio::test]
async fn frames_before_a_refusal_a_read_error_or_a_cut_are_delivered() {
    let first = r#"line(word"ok")"#;
    assert_eq!(
        items(Builder::new().read(b"ok\r\nno 1\r\nok\r\n").build()).await,
        [first, "syntax@7"]
    );
    assert_eq!(items(Builder::new().read(b"ok\r\nno\r").build()).await, [first, "truncated@7"]);
    let reset = io::ErrorKind::ConnectionReset.into();
    let failing = Builder::new().read(b"ok\r\nno").read_error(reset).build();
    assert_eq!(items(failing).await, [first, "io@0"]);
}

#[tokio::test]
async fn the_start_rule_changes_between_frames_and_the_end_of_input_ends_the_last() {
    let mut frames =
        FramedRead::new(Builder::new().read(b"go\r\n12").read(b"3").build(), language().codec());
    assert_eq!(frames.next().await.unwrap().unwrap().root().rule(), "line");
    frames.decoder_mut().set_start(1);
    assert_eq!(format!("{:?}", frames.next().await.unwrap().unwrap()), r#"number"123""#);
    assert!(frames.next().await.is_none());
}

#[test]
fn a_refusal_says_where_what_and_in_which_rule_and_then_repeats() {
    let (mut codec, mut buffer) = (language().codec(), BytesMut::from("ab\0"));
    for _ in 0..2 {
        let error = codec.decode(&mut buffer).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset(), error.found(), error.rule()),
            (ErrorKind::Syntax, 2, Some(0), Some("word"))
        );
        assert_eq!(error.expected().unwrap().to_string(), "CR / SP / %x41-5A / %x61-7A");
        buffer = BytesMut::from("fine\r\n");
    }
}

#[test]
fn connection_state_can_move_between_threads() {
    fn moves<T: Send + Sync + 'static>() -> usize {
        size_of::<T>()
    }
    assert!(
        [moves::<Parser>(), moves::<Scanner>(), moves::<FrameCodec>()]
            .iter()
            .all(|&size| size <= 256)
    );
    let mut parser = language().parser();
    parser.feed(b"half");
    assert!(parser.next_frame().unwrap().is_none());
    let finish = move || {
        parser.feed(b"way\r\n");
        parser.next_frame().unwrap().unwrap()
    };
    assert_eq!(std::thread::spawn(finish).join().unwrap().get("word"), Some(&b"halfway"[..]));
}

#[test]
fn asking_about_a_buffer_of_several_frames_does_not_end_the_stream() {
    let grammar = Grammar::from_abnf("line = 1*ALPHA LF").unwrap();
    let mut parser = grammar.compile("line", []).unwrap().parser();
    parser.feed(b"a\nb\n1");
    for line in ["a\n", "b\n"] {
        assert!(parser.expected().is_err() && parser.remaining().is_err());
        assert_eq!(parser.next_frame().unwrap().unwrap().bytes(), line);
    }
    for _ in 0..2 {
        assert_eq!(brief(&parser.next_frame().unwrap_err()), "syntax@4");
        assert_eq!(brief(&parser.check_prefix().unwrap_err()), "syntax@4");
    }
}

#[test]
fn a_match_keeps_its_names_when_the_language_changes() {
    let grammar = Grammar::from_abnf("pair = key value LF\nkey = ALPHA\nvalue = DIGIT").unwrap();
    let mut scanner = grammar.compile("pair", ["key", "value"]).unwrap().scanner();
    let Ok(Scan::Complete(matched)) = scanner.scan(b"a1\n") else { panic!() };
    for rule in ["key", "value"] {
        scanner.set_language(&grammar.compile(rule, []).unwrap());
    }
    let frame = scanner.frame(matched, "a1\n".into());
    assert_eq!(format!("{frame:?}"), r#"pair(key"a" value"1")"#);
}

#[test]
fn misuse_gives_errors_and_no_panic() {
    let lines = Grammar::from_abnf("line = *ALPHA LF").unwrap().compile("line", []).unwrap();
    assert_eq!(
        lines.scan_exact(1, b"a\n").unwrap_err().message(),
        "the language has no start rule 1"
    );

    let (mut codec, mut buffer) = (lines.codec(), BytesMut::from("abcdef"));
    assert!(codec.decode(&mut buffer).unwrap().is_none());
    assert_eq!(codec.decode(&mut "a\n".into()).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn errors_survive_a_trip_through_io_errors() {
    let lines = Grammar::from_abnf("line = *ALPHA LF").unwrap().compile("line", []).unwrap();
    let refusal = Error::from(io::Error::from(lines.parse("ab1").unwrap_err()));
    assert_eq!(
        (refusal.kind(), refusal.offset(), refusal.found()),
        (ErrorKind::Syntax, 2, Some(b'1'))
    );

    let failure = Error::from(io::Error::from(io::ErrorKind::BrokenPipe));
    let source = std::error::Error::source(&failure).and_then(|it| it.downcast_ref::<io::Error>());
    assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::BrokenPipe));
}

#[test]
fn a_run_of_single_bytes_ends_with_its_frame_its_rule_and_its_limit() {
    let language = language();
    let in_a_word = || {
        let mut scanner = language.scanner();
        (1..=4)
            .for_each(|len| assert!(matches!(scanner.scan(&b"abcd"[..len]), Ok(Scan::Incomplete))));
        scanner
    };
    let one_by_one = |scanner: &mut Scanner, from: usize, input: &[u8]| {
        let refusal = (from..=input.len()).find_map(|len| scanner.scan(&input[..len]).err());
        refusal.map(|error| (error.kind(), error.offset()))
    };
    // The first round makes the states, and the second has the fast path alone.
    for _ in 0..2 {
        let mut scanner = in_a_word();
        assert_eq!(one_by_one(&mut scanner, 5, b"abcd\re"), Some((ErrorKind::Syntax, 5)));
        scanner = in_a_word();
        scanner.set_start(1);
        assert_eq!(one_by_one(&mut scanner, 1, b"ab"), Some((ErrorKind::Syntax, 0)));
        scanner = in_a_word();
        scanner.set_limits(wiregram::Limits::default().max_frame(5));
        assert_eq!(one_by_one(&mut scanner, 5, b"abcdef"), Some((ErrorKind::Limit, 5)));
    }
}

#[test]
fn a_refusal_reads_the_same_once_the_cache_is_warm() {
    let language = language();
    for input in ["?", "to ?", "to be\r?", "to be or not to be or not to be or not to be\n"] {
        let [cold, warm] = [(); 2].map(|()| {
            let mut scanner = language.scanner();
            scanner.restart(7);
            let error = scanner.scan(input.as_bytes()).unwrap_err();
            assert_eq!(scanner.scan(b"ok\r\n").unwrap_err().offset(), error.offset());
            (error.to_string(), error.expected(), scanner.marks().to_vec())
        });
        assert!(cold.0.ends_with(&format!("(at byte {})", 7 + input.len() - 1)), "{}", cold.0);
        assert_eq!(cold, warm);
    }
}
