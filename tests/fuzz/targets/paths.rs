//! A grammar, a NUL and an input: the cached and the uncached path agree, in any chunking.
//!
//! Rules with certain names do more. `data` is streamed, which must give what buffering gives; `skip`
//! is the recovery rule; `given` has a value from outside.
#![no_main]

use std::fmt::Debug;
use std::ops::Range;

use wiregram::{Error, Event, Frame, FrameCodec, Grammar, Language, LanguageBuilder, Limits};
use wiregram_fuzz::{choices, decode};

type Decoded<T> = (Vec<T>, Option<Error>);

struct Trial<'a> {
    input: &'a [u8],
    choices: u8,
    has_given: bool,
}

impl Trial<'_> {
    fn codec(&self, language: &Language) -> FrameCodec {
        let mut limits = Limits::default().max_work(20_000);
        if self.has_tight_limits() {
            limits = limits.max_frame(24).max_depth(3);
        }
        let mut codec = language.codec().with_limits(limits);
        if self.has_given {
            codec.set_given("given", "aab");
        }
        codec
    }

    fn has_tight_limits(&self) -> bool {
        self.choices & 2 != 0
    }

    /// What every way of decoding gives. `None` if the language is refused or work runs out.
    fn agreed<T: PartialEq + Debug>(
        &self,
        builder: &LanguageBuilder<'_>,
        run: impl Fn(FrameCodec, usize) -> Decoded<T>,
    ) -> Option<Decoded<T>> {
        let build = |bytes| builder.clone().cache_bytes(bytes).build();
        let uncached = build(0).ok()?;
        let cached = build(if self.choices & 4 == 0 { 1 << 20 } else { 12_000 }).unwrap();
        // Only the uncached path spends work.
        let run = |language, chunk| {
            Some(run(self.codec(language), chunk))
                .filter(|got| !got.1.as_ref().is_some_and(ran_dry))
        };
        let (whole, chunk) = (usize::MAX, 1 + usize::from(self.choices >> 3));
        let expected = run(&uncached, whole)?;
        let ways = [(&uncached, chunk), (&cached, whole), (&cached, whole), (&cached, chunk)];
        for got in ways.into_iter().filter_map(|(language, chunk)| run(language, chunk)) {
            assert_eq!(
                (&got.0, format!("{:?}", got.1)),
                (&expected.0, format!("{:?}", expected.1))
            );
        }
        Some(expected)
    }

    fn items(&self, codec: FrameCodec, chunk: usize) -> Decoded<Item> {
        let (events, end) = decode(codec.events(), self.input, chunk);
        let (mut items, mut streamed) = (Vec::new(), Vec::<Vec<u8>>::new());
        for event in events {
            match event {
                Event::Head(_) => streamed.push(Vec::new()),
                Event::Piece(piece) => streamed.last_mut().unwrap().extend_from_slice(&piece),
                Event::Frame(frame) => items.push(item(&frame, std::mem::take(&mut streamed))),
                Event::Refusal(error) if ran_dry(&error) => return (items, Some(error)),
                Event::Refusal(error) => {
                    streamed.clear();
                    items.push(Item::Refusal(format!("{error:?}")));
                }
                other => panic!("{other:?}"),
            }
        }
        (items, end)
    }
}

#[derive(Debug, PartialEq)]
enum Item {
    Frame { tree: Vec<(usize, String, Range<u64>)>, streamed: Vec<Vec<u8>> },
    Refusal(String),
}

fn item(frame: &Frame, streamed: Vec<Vec<u8>>) -> Item {
    let nodes = frame.root().walk();
    let tree = nodes.map(|(depth, node)| (depth, node.rule().to_owned(), node.stream_span()));
    Item::Frame { tree: tree.collect(), streamed }
}

fn ran_dry(error: &Error) -> bool {
    error.limit_name() == Some("max_work")
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, data) = choices(data);
    let Some(cut) = data.iter().position(|&byte| byte == 0) else { return };
    let (Ok(grammar), input) = (Grammar::from_abnf(&data[..cut]), &data[cut + 1..]) else { return };
    let Some(start) = grammar.rule_names().next() else { return };
    let named = |wanted| grammar.rule_names().find(|&name| name == wanted);
    let captures = grammar.rule_names().step_by(1 + usize::from(choices & 1));
    let mut builder =
        Language::builder(&grammar).start(start).captures(captures).given(named("given"));
    let trial = Trial { input, choices, has_given: named("given").is_some() };
    trial.agreed(&builder, |codec, chunk| decode(codec, input, chunk));

    let items = |codec, chunk| trial.items(codec, chunk);
    if let Some(data) = named("data") {
        builder = builder.stream([data]);
        let Some(streamed) = trial.agreed(&builder, items) else { return };
        let (frames, end) =
            decode(trial.codec(&builder.clone().build().unwrap()), input, usize::MAX);
        // Only buffered bytes count towards the limits.
        if !trial.has_tight_limits() && end.as_ref().is_none_or(|it| it.limit_name().is_none()) {
            let matches =
                |frame: &Frame| frame.find_all(data).map(|it| it.bytes().into()).collect();
            let buffered: Vec<_> = frames.iter().map(|frame| item(frame, matches(frame))).collect();
            // The messages differ, since a refusal in a stream quotes no bytes.
            let facts = |error: Error| {
                (error.kind(), error.offset(), error.expected(), error.rule().map(str::to_owned))
            };
            assert_eq!((streamed.0, streamed.1.map(facts)), (buffered, end.map(facts)));
        }
    }
    if let Some(skip) = named("skip") {
        trial.agreed(&builder.recover(skip), items);
    }
});
