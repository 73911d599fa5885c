//! Reads a stream as events, and properties of that for random grammars.

use wiregram::expr::{byte, literal};
use wiregram::{ByteSet, Error, Event, Frame, Language, Limits};

use crate::cases::{ALL_FEATURES, Case, cases};
use crate::model::name;
use crate::support::{self, brief};

/// All events, with neighbouring pieces joined, and the refusal that ended them.
pub fn events(
    language: &Language,
    limits: Limits,
    input: &[u8],
    chunk: usize,
) -> (Vec<Event>, Option<Error>) {
    let (mut parser, mut events) = (language.parser().with_limits(limits), Vec::new());
    for piece in input.chunks(chunk).map(Some).chain([None]) {
        match piece {
            Some(piece) => parser.feed(piece),
            None => parser.close(),
        }
        loop {
            match (parser.next_event(), events.last_mut()) {
                (Ok(Some(Event::Piece(more))), Some(Event::Piece(piece))) => {
                    *piece = [&piece[..], &more].concat().into()
                }
                (Ok(Some(event)), _) => events.push(event),
                (Ok(None), _) => break,
                (Err(error), _) => return (events, Some(error)),
            }
        }
    }
    (events, None)
}

/// One line for each event: a head's tree, a piece's text, a frame's tree and span, or a refusal.
pub fn log((events, end): (Vec<Event>, Option<Error>)) -> Vec<String> {
    let line = |event: Event| match event {
        Event::Head(head) => format!("head {head:?}"),
        Event::Piece(piece) => piece.escape_ascii().to_string(),
        Event::Frame(frame) => format!("{frame:?} {:?}", frame.root().stream_span()),
        Event::Refusal(error) => brief(&error),
        other => panic!("{other:?}"),
    };
    events.into_iter().map(line).chain(end.map(|error| format!("end {}", brief(&error)))).collect()
}

type Tree = Vec<(usize, String, std::ops::Range<u64>)>;

fn tree(frame: &Frame) -> Tree {
    frame
        .root()
        .walk()
        .map(|(depth, node)| (depth, node.rule().to_owned(), node.stream_span()))
        .collect()
}

/// Each frame's tree, with the bytes of its streamed matches.
fn reassembled(events: &[Event], input: &[u8], streamed: &str) -> Vec<(Tree, Vec<Vec<u8>>)> {
    let (mut frames, mut matches) = (Vec::new(), Vec::<Vec<u8>>::new());
    for event in events {
        match event {
            Event::Head(head) => {
                assert_eq!(head.root().walk().last().unwrap().1.rule(), streamed);
                assert!(input[head.offset() as usize..].starts_with(head.bytes()));
                matches.push(Vec::new());
            }
            Event::Piece(piece) => matches.last_mut().unwrap().extend_from_slice(piece),
            Event::Frame(frame) => {
                let span = frame.root().stream_span();
                assert_eq!(
                    frame.bytes().len() + matches.concat().len(),
                    (span.end - span.start) as usize
                );
                frames.push((tree(frame), std::mem::take(&mut matches)));
            }
            other => panic!("{other:?}"),
        }
    }
    frames
}

#[test]
fn streamed_and_buffered_decoding_agree() {
    let mut pieces = 0;
    for Case { model, grammar, mut random, label, .. } in cases(&ALL_FEATURES, 50) {
        let (captures, streamed) = (model.captures(), name(random.usize(..model.rules.len())));
        let builder =
            Language::builder(&grammar).start("r0").captures(captures.iter().map(String::as_str));
        let builder = builder.stream([&*streamed]);
        let Ok(cached) = builder.clone().build() else { continue };
        let [uncached, small] =
            [0, 8000].map(|it| builder.clone().cache_bytes(it).build().unwrap());
        let languages = [cached, uncached, small];
        for round in 0..6 {
            let input: Vec<u8> =
                (0..=round % 3).flat_map(|_| model.input(&mut random, 12)).collect();
            let label = format!("{}, streaming {streamed}, {label}", input.escape_ascii());
            let (frames, refusal) =
                support::frames(&languages[0], Limits::default(), &input, usize::MAX);
            let matches = |frame: &Frame| {
                frame.find_all(&streamed).map(|node| node.bytes().to_vec()).collect()
            };
            let expected: Vec<_> =
                frames.iter().map(|frame| (tree(frame), matches(frame))).collect();
            let mut first_end = None;
            let has_no_first_parse = |frame: &Frame| {
                languages[1]
                    .forest(frame.bytes())
                    .is_ok_and(|it| it.count().to_string() == "infinite")
            };
            for (language, chunk) in
                languages.iter().flat_map(|it| [1, 3, 99].map(|chunk| (it, chunk)))
            {
                let (events, end) = events(language, Limits::default(), &input, chunk);
                let found = reassembled(&events, &input, &streamed);
                assert!(
                    found == expected
                        || found.len() == frames.len() && frames.iter().any(has_no_first_parse),
                    "{found:?} is not {expected:?} by {chunk}, {label}"
                );
                // A message quotes no input where some may have been given away.
                let facts = |it: &Error| {
                    (brief(it), it.found(), it.expected(), it.rule().map(str::to_owned))
                };
                assert_eq!(
                    end.as_ref().map(facts),
                    refusal.as_ref().map(facts),
                    "by {chunk}, {label}"
                );
                let end = format!("{end:?}");
                assert_eq!(
                    *first_end.get_or_insert_with(|| end.clone()),
                    end,
                    "by {chunk}, {label}"
                );
                pieces += events.iter().filter(|event| matches!(event, Event::Piece(_))).count();
            }
        }
    }
    assert!(pieces > 2000, "only {pieces} pieces");
}

#[test]
fn recovery_depends_on_neither_the_cache_nor_the_chunking() {
    let mut recovered = 0;
    for Case { model, mut grammar, mut random, label, .. } in cases(&ALL_FEATURES[2..], 300) {
        let skip =
            if random.bool() { byte(ByteSet::ALL).star() + literal("a") } else { literal("") };
        grammar.define("skip", skip).unwrap();
        let builder = Language::builder(&grammar).start("r0").recover("skip");
        let languages =
            [0, 64 << 20, 8000].map(|it| builder.clone().cache_bytes(it).build().unwrap());
        for round in 0..6 {
            let input: Vec<u8> = (0..3).flat_map(|_| model.input(&mut random, 8)).collect();
            let limits =
                Limits::default().max_frame(if round < 4 { 100 } else { random.usize(1..8) });
            let expected = log(events(&languages[0], limits, &input, usize::MAX));
            // Only the uncached path spends work.
            if expected.last().is_some_and(|last| last.starts_with("end max_work")) {
                continue;
            }
            for (language, chunk) in
                languages.iter().flat_map(|it| [1, 3, 99].map(|chunk| (it, chunk)))
            {
                let shown = input.escape_ascii();
                assert_eq!(
                    log(events(language, limits, &input, chunk)),
                    expected,
                    "{shown} by {chunk}, {limits:?}, {label}"
                );
            }
            recovered += expected
                .windows(2)
                .filter(|pair| pair[0].contains('@') && !pair[1].contains('@'))
                .count();
        }
    }
    assert!(recovered > 100, "only {recovered} frames came after a refusal");
}
