//! Frames that the shared states cannot hold go on in states of their own, or in layers.

use fastrand::Rng;
use wiregram::analysis::Generator;
use wiregram::{Grammar, Language, Limits};

use crate::cases::{ALL_FEATURES, Case, cases};
use crate::inputs;
use crate::support::{self, abnf};

fn outcomes(language: &Language, input: &[u8], chunk: usize) -> String {
    let limits = Limits::default();
    format!(
        "{:?}",
        (
            support::frames(language, limits, input, chunk),
            support::parse(language, limits, input, chunk)
        )
    )
}

/// Caches of many sizes fill at many places.
fn agree_wherever_the_cache_fills(grammar: &Grammar, random: &mut Rng, inputs: &[Vec<u8>]) {
    let start = grammar.rule_names().next().unwrap();
    let builder = Language::builder(grammar).start(start).captures(grammar.rule_names());
    let uncached = builder.clone().cache_bytes(0).build().unwrap();
    let expected: Vec<_> =
        inputs.iter().map(|input| outcomes(&uncached, input, usize::MAX)).collect();
    let mut overflowed = 0;
    for _ in 0..12 {
        let bytes = random.usize(1000..3000) << random.usize(..7);
        let language = builder.clone().cache_bytes(bytes).build().unwrap();
        for (input, expected) in inputs.iter().zip(&expected) {
            let chunk = [1, 7, usize::MAX][random.usize(..3)];
            let shown = input.escape_ascii();
            assert_eq!(
                &outcomes(&language, input, chunk),
                expected,
                "{shown}, {bytes} bytes, {grammar}"
            );
        }
        overflowed += language.stats().uncached_frames;
    }
    assert!(overflowed > 0, "{grammar}");
}

#[test]
fn counters_tails_forks_and_endings_survive_a_move_in_mid_frame() {
    let grammars = [
        "s = *\"-\" 2*70(item \",\") [\"!\" 3ALPHA]\nitem = 1*60DIGIT / \"(\" s \")\" / \"k\" 55%x61-63",
        "s = *\"-\" (*a \";\" / *b \".\") *(\"x\" 4DIGIT)\na = ALPHA / 2DIGIT\nb = ALPHA / DIGIT / \"[\" s \"]\"",
        "s = *\"-\" 1*(n \":\" <n(v)>) LF\nn = %x30-33\nv = \"(\" s \")\" / 1*60ALPHA \";\" / n <v in n octets>",
        "s = *\"-\" e [\"?!\"]\ne = e \"+\" t / t\nt = t \"*\" f / f\nf = 1*DIGIT / \"(\" e \")\" / \"abcdefgh\"",
        "s = *\"-\" 1*(w / \"(\" s \")\" / SP)\nw = 1*%x61-66 <not followed by ALPHA> / \"if\" <followed by SP>",
    ];
    let random = &mut Rng::with_seed(0);
    for grammar in grammars.map(|text| Grammar::from_abnf(text).unwrap()) {
        let mut generator = Generator::new(&grammar, "s", 1).unwrap().size(150);
        let mut input = |round| {
            // A long start makes going on cheaper than going back.
            let mut input = [vec![b'-'; 200], generator.generate().unwrap()].concat();
            input.truncate(input.len() - usize::from(round % 3 == 0));
            input
        };
        let inputs: Vec<_> = (0..6).map(&mut input).collect();
        agree_wherever_the_cache_fills(&grammar, random, &inputs);
    }
}

#[test]
fn ambiguous_grammars_give_the_same_trees_in_layers() {
    let random = &mut Rng::with_seed(0);
    let mut some =
        |make: &dyn Fn(&mut Rng) -> String| (0..4).map(|_| make(random).into()).collect::<Vec<_>>();
    let all = [
        (inputs::SETTINGS, some(&|random| inputs::settings(random, 3, "(* a (* b *) *) (* c *)"))),
        (inputs::QUERY, some(&|random| inputs::queries(random, 12))),
    ];
    for (text, inputs) in all {
        agree_wherever_the_cache_fills(&Grammar::from_abnf(text).unwrap(), random, &inputs);
    }
}

#[test]
fn random_grammars_give_the_same_frames_wherever_the_cache_fills() {
    for Case { model, mut grammar, mut random, label, .. } in cases(&ALL_FEATURES, 100) {
        grammar.overlay("padded = *\"-\" r0").unwrap();
        let captures = model.captures();
        let builder = Language::builder(&grammar)
            .start("padded")
            .captures(captures.iter().map(String::as_str));
        let [uncached, small] = [0, random.usize(4000..16_000)]
            .map(|it| builder.clone().cache_bytes(it).build().unwrap());
        for _ in 0..4 {
            let input = [vec![b'-'; 100], model.input(&mut random, 16)].concat();
            if uncached.stats().peak_state_nodes < 400 {
                let expected = outcomes(&uncached, &input, usize::MAX);
                assert_eq!(
                    outcomes(&small, &input, 3),
                    expected,
                    "{}, {label}",
                    input.escape_ascii()
                );
            }
        }
    }
}

#[test]
fn long_ambiguous_inputs_stay_within_the_default_work() {
    let random = &mut Rng::with_seed(0);
    let remarks =
        abnf(inputs::SETTINGS).cached.parse(inputs::settings(random, 1000, "(* note *)\n"));
    assert_eq!(remarks.unwrap().find_all("remark").count(), 1000);
    let query = abnf(inputs::QUERY).cached.parse(inputs::queries(random, 400));
    assert!(query.unwrap().find_all("connective").count() >= 399);
    let filter = abnf(inputs::FILTER).cached.parse(inputs::filters(random, 400));
    assert!(filter.unwrap().find_all("joined").count() >= 399);
}

#[test]
fn one_peer_cannot_get_the_frame_of_another_refused() {
    let grammar = Grammar::from_abnf(inputs::RESTLESS).unwrap();
    let language =
        Language::builder(&grammar).start("frame").captures(["word"]).cache_bytes(1 << 20);
    let (language, random) = (language.build().unwrap(), &mut Rng::with_seed(0));
    let mut victim = language.parser().with_limits(Limits::default().max_work(0).work_per_byte(0));
    victim.feed(b"xwwww");
    assert!(victim.next_frame().unwrap().is_none());
    for _ in 0..4 {
        assert!(language.parse([b"y", &inputs::noise(random, 2000)[..]].concat()).is_err());
    }
    victim.feed(&[&[b'w'; 19_996][..], b"\n"].concat());
    assert_eq!(victim.next_frame().unwrap().unwrap().find_all("word").count(), 100);
    assert!(language.stats().uncached_frames == 5 && language.stats().cache_bytes <= 1 << 20);
}

#[test]
fn nesting_too_deep_for_layers_is_still_parsed() {
    let grammar =
        abnf("s = t \"+\" s / t\nt = \"(\" s \")\" / \"[\" s \"]\" / \"x\"").limits(Limits::none());
    let random = &mut Rng::with_seed(0);
    let pairs: Vec<_> = (0..5000).map(|_| [*b"()", *b"[]"][random.usize(..2)]).collect();
    let input: Vec<u8> = pairs
        .iter()
        .map(|it| it[0])
        .chain(*b"x")
        .chain(pairs.iter().rev().map(|it| it[1]))
        .collect();
    let frame = support::parse(&grammar.cached, Limits::none().max_work(1 << 20), &input, 4096);
    assert_eq!(frame.unwrap().find_all("t").count(), 5001);
}

#[test]
fn work_that_layers_waste_gets_no_later_frame_refused() {
    let grammar = abnf("top = s \";\"\ns = \"a\" / \"a\" s s \"a\" / \"a\" s \"a\"");
    let frame = "a".repeat(61) + ";";
    assert_eq!(
        grammar.limits(Limits::default().max_work(200_000)).frames(frame.repeat(3)),
        [&*frame; 3]
    );
}

#[test]
fn short_frames_cannot_keep_making_private_states() {
    let grammar = "r = e \";\"\ne = e \"+\" t / t\nt = *x \"a\" 15x\nx = \"a\" / \"b\"";
    let language = Language::builder(&Grammar::from_abnf(grammar).unwrap())
        .start("r")
        .cache_bytes(1 << 20)
        .build()
        .unwrap();
    let random = &mut Rng::with_seed(0);
    let frame =
        |_| [inputs::noise(random, 40), vec![b'a'], inputs::noise(random, 15), vec![b';']].concat();
    let input: Vec<u8> = (0..400).flat_map(frame).collect();
    // Only the uncached path spends work, so running out of it shows that frames went there.
    let (frames, refusal) =
        support::frames(&language, Limits::default().max_work(0), &input, usize::MAX);
    assert!(frames.len() > 20 && refusal.is_some_and(|it| it.limit_name() == Some("max_work")));
    assert_eq!(support::frames(&language, Limits::default(), &input, usize::MAX).0.len(), 400);
}

#[test]
fn remarks_do_not_pile_up_where_their_text_is_a_call_too() {
    let mut grammar = Grammar::from_abnf(inputs::SETTINGS).unwrap();
    let planes: String =
        (1..=16).map(|plane| format!(" / %x{plane:X}0000-{plane:X}FFFD")).collect();
    let text = format!(
        "remark-rest = \"*)\" / remark remark-rest / char remark-rest\nchar = %x20-7E / LF{planes}"
    );
    grammar.overlay(text).unwrap();
    let input = inputs::settings(&mut Rng::with_seed(0), 1000, "(* note *)\n");
    for captures in [&[][..], &["remark", "char"]] {
        assert!(grammar.compile("file", captures.iter().copied()).unwrap().parse(&input).is_ok());
    }
}
