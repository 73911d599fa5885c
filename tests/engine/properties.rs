//! Seeded properties of random grammars.

use wiregram::analysis::Generator;
use wiregram::{ErrorKind, Frame, Language, Limits};

use crate::cases::{ALL_FEATURES, Case, WITHOUT_VARIABLES, cases};
use crate::enumeration::{self, Uncountable};
use crate::model::{Features, Term, VARIABLES};
use crate::{ascent, descent, support};

/// Every frame, and the refusal in full.
type Outcome = (Vec<Frame>, Option<String>);

fn stream(language: &Language, limits: Limits, input: &[u8], chunk: usize) -> Outcome {
    let (frames, refusal) = support::frames(language, limits, input, chunk);
    (frames, refusal.map(|error| format!("{error:?}")))
}

fn whole(language: &Language, limits: Limits, input: &[u8], chunk: usize) -> Outcome {
    match support::parse(language, limits, input, chunk) {
        Ok(frame) => (vec![frame], None),
        Err(error) => (Vec::new(), Some(format!("{error:?}"))),
    }
}

#[test]
fn neither_the_cache_nor_the_chunking_changes_any_answer() {
    for Case { model, languages, mut random, label, .. } in cases(&ALL_FEATURES, 400) {
        for round in 0..8 {
            let input: Vec<u8> =
                (0..=round % 3).flat_map(|_| model.input(&mut random, 8 + 3 * round)).collect();
            let mut limits = Limits::default();
            if round >= 6 {
                limits = limits.max_frame(random.usize(1..30)).max_depth(random.usize(..4));
            }
            for run in [stream, whole] {
                // Wildly ambiguous grammars get only their first, short inputs.
                if languages[0].stats().peak_state_nodes > 400 {
                    continue;
                }
                let expected = run(&languages[0], limits, &input, usize::MAX);
                for (language, chunk) in
                    languages.iter().flat_map(|it| [1, 5, 99, 99].map(|chunk| (it, chunk)))
                {
                    let shown = input.escape_ascii();
                    assert_eq!(
                        run(language, limits, &input, chunk),
                        expected,
                        "{shown} by {chunk}, {limits:?}, {label}"
                    );
                }
            }
        }
    }
}

#[test]
fn verdicts_agree_with_recursive_descent() {
    let mut accepted = 0;
    for Case { model, languages, mut random, label, .. } in cases(&ALL_FEATURES, 500) {
        for input in (0..8).map(|_| model.input(&mut random, 14)) {
            let Some(expected) = model.accepts(&input) else { continue };
            assert_eq!(
                languages[1].parse(&input).is_ok(),
                expected,
                "{}, {label}",
                input.escape_ascii()
            );
            accepted += usize::from(expected);
        }
    }
    assert!(accepted > 2000, "only {accepted} inputs matched");
}

#[test]
fn variables_are_found_wherever_they_lie() {
    let mut accepted = 0;
    for Case { model, languages, mut random, label, .. } in
        cases(&[Features::Variables, Features::Framing, Features::FramedLookahead], 2000)
    {
        for input in (0..8).map(|_| model.input(&mut random, 10)) {
            let Some(expected) = model.accepts(&input) else { continue };
            for language in &languages[..2] {
                assert_eq!(
                    language.parse(&input).is_ok(),
                    expected,
                    "{}, {label}",
                    input.escape_ascii()
                );
            }
            accepted += usize::from(
                expected && (0..VARIABLES).any(|it| model.holds(0, |term| term.reads(it))),
            );
        }
    }
    assert!(accepted > 1000, "only {accepted} inputs matched");
}

#[test]
fn generated_inputs_match_on_both_paths_and_by_recursive_descent() {
    let mut checked = 0;
    for Case { model, grammar, languages, mut random, label } in cases(&ALL_FEATURES, 100) {
        let Ok(generator) = Generator::new(&grammar, "r0", random.u64(..)) else { continue };
        let mut generator = generator.size(8);
        for input in
            (0..4).map_while(|_| generator.generate().ok()).filter(|input| input.len() < 30)
        {
            let label = format!("{}, {label}", input.escape_ascii());
            assert_ne!(model.accepts(&input), Some(false), "{label}");
            assert_eq!(
                languages[0].parse(&input).unwrap(),
                languages[1].parse(&input).unwrap(),
                "{label}"
            );
            checked += 1;
        }
    }
    assert!(checked > 500, "only {checked} inputs were generated");
}

#[test]
fn verdicts_agree_with_recursive_ascent() {
    for Case { model, languages, mut random, label, .. } in
        cases(&[Features::ContextFree, Features::Operators], 300)
    {
        for input in (0..4).map(|_| model.input(&mut random, 8)) {
            let expected = ascent::accepts(&model, &input);
            assert_eq!(
                languages[1].parse(&input).is_ok(),
                expected,
                "{}, {label}",
                input.escape_ascii()
            );
        }
    }
}

#[test]
fn refusals_come_at_the_first_impossible_byte_and_say_what_could_have_come() {
    for Case { model, languages, mut random, label, .. } in
        cases(&[Features::ContextFree, Features::Operators], 600)
    {
        for input in (0..8).map(|_| model.input(&mut random, 12)) {
            let Err(error) = languages[1].parse(&input) else { continue };
            let impossible =
                (0..input.len()).find(|&at| !descent::is_prefix(&model, &input[..=at]));
            let kind = if impossible.is_some() { ErrorKind::Syntax } else { ErrorKind::Truncated };
            let at = impossible.unwrap_or(input.len());
            assert_eq!(
                (error.kind(), error.offset()),
                (kind, at as u64),
                "{}, {label}",
                input.escape_ascii()
            );
            let could_come =
                |&byte: &u8| descent::is_prefix(&model, &[&input[..at], &[byte]].concat());
            assert_eq!(
                error.expected(),
                Some((b'a'..=b'c').filter(could_come).collect()),
                "{label}"
            );
        }
    }
}

#[test]
fn each_frame_is_the_longest_match() {
    for Case { model, languages, mut random, label, .. } in cases(&ALL_FEATURES[..3], 200) {
        let input: Vec<u8> = (0..3).flat_map(|_| model.input(&mut random, 5)).collect();
        let (mut rest, mut expected) = (&input[..], Vec::new());
        while let Some(len) = (1..=rest.len()).rfind(|&len| descent::accepts(&model, &rest[..len]))
        {
            expected.push(languages[0].parse(rest.split_off(..len).unwrap()).unwrap());
        }
        let (frames, refusal) = stream(&languages[1], Limits::default(), &input, 3);
        assert_eq!(
            (frames, refusal.is_none()),
            (expected, rest.is_empty()),
            "{}, {label}",
            input.escape_ascii()
        );
    }
}

#[test]
fn frames_end_and_are_parsed_in_sight_of_the_next_byte() {
    let mut compared = 0;
    for Case { model, languages, mut random, label, .. } in cases(&[Features::Lookahead], 800) {
        let input: Vec<u8> = (0..3).flat_map(|_| model.input(&mut random, 4)).collect();
        let label = format!("{}, {label}", input.escape_ascii());
        let (frames, refusal) = stream(&languages[1], Limits::default(), &input, 1);
        let (mut rest, mut frames) = (&input[..], frames.iter());
        while let Some(len @ 1..) = descent::positions(descent::ends(&model, rest)).last() {
            let frame = frames.next().expect(&label);
            assert_eq!(frame.bytes().len(), len, "{label}");
            if let Ok(trees) = enumeration::trees_of_frame(&model, rest, len) {
                assert_eq!(enumeration::tree(frame), trees[0], "{label}");
                compared += 1;
            }
            rest = &rest[len..];
        }
        assert_eq!((frames.next(), refusal.is_none()), (None, rest.is_empty()), "{label}");
    }
    assert!(compared > 500, "only {compared} frames were compared");
}

#[test]
fn forests_hold_exactly_the_parses_that_brute_force_finds() {
    let (mut ambiguous, mut infinite) = (0, 0);
    for Case { model, languages, mut random, label, .. } in cases(WITHOUT_VARIABLES, 400) {
        for input in (0..4).map(|_| model.input(&mut random, 6)) {
            let Ok(forest) = languages[1].forest(&input) else { continue };
            let label = format!("{}, {label}", input.escape_ascii());
            assert_eq!(forest.preferred(), &languages[1].parse(&input).unwrap(), "{label}");
            match enumeration::trees(&model, &input) {
                Ok(mut expected) => {
                    assert_eq!(forest.count().to_u64(), Some(expected.len() as u64), "{label}");
                    assert_eq!(enumeration::tree(forest.preferred()), expected[0], "{label}");
                    let mut listed: Vec<_> =
                        forest.trees().map(|frame| enumeration::tree(&frame)).collect();
                    [&mut listed, &mut expected]
                        .into_iter()
                        .for_each(|all| all.sort_by_key(|it| format!("{it:?}")));
                    assert_eq!(listed, expected, "{label}");
                    ambiguous += usize::from(expected.len() > 1);
                }
                Err(Uncountable::Infinite) => {
                    assert!(forest.count().is_infinite(), "{label}");
                    assert_eq!(forest.trees().take(20).count(), 20, "{label}");
                    infinite += 1;
                }
                Err(Uncountable::TooMany) => {}
            }
        }
    }
    assert!(
        ambiguous > 100 && infinite > 100,
        "only {ambiguous} ambiguous and {infinite} infinite forests"
    );
}

#[test]
fn the_remaining_grammar_matches_exactly_what_may_follow() {
    for Case { model, grammar, languages, mut random, label } in cases(
        &[
            Features::ContextFree,
            Features::Boolean,
            Features::Framing,
            Features::Lookahead,
            Features::Operators,
        ],
        300,
    ) {
        let sample = model.input(&mut random, 10);
        let (prefix, suffix) = sample.split_at(random.usize(..=sample.len()));
        let mut parser = languages[1].parser();
        parser.feed(prefix);
        let Ok(mut remaining) = parser.remaining() else { continue };
        let shown = format!("after {}: {remaining}\n{label}", prefix.escape_ascii());
        // ABNF cannot say what a half-read variable or delimiter will decide.
        let is_half_read = |term: &Term| matches!(term, Term::Variable(1) | Term::Until(_));
        if model.holds(0, is_half_read) || remaining.to_string().contains("v0") {
            continue;
        }
        remaining.import(&grammar);
        let rest =
            remaining.compile("remaining", []).unwrap_or_else(|error| panic!("{error} {shown}"));
        for suffix in [suffix.to_vec(), model.input(&mut random, 3), Vec::new()] {
            let Some(expected) = model.accepts(&[prefix, &suffix].concat()) else { continue };
            assert_eq!(rest.parse(&suffix).is_ok(), expected, "{} {shown}", suffix.escape_ascii());
        }
    }
}

#[test]
fn a_grammar_whose_states_close_never_leaves_the_cache() {
    let mut closed = 0;
    for Case { model, grammar, mut random, label, .. } in cases(&ALL_FEATURES, 150) {
        let language =
            Language::builder(&grammar).start("r0").cache_bytes(2 << 20).build().unwrap();
        let exploration = language.explore();
        if exploration.is_closed() {
            (0..20).for_each(|_| drop(language.parse(model.input(&mut random, 60))));
            let stats = language.stats();
            assert!(
                stats.uncached_frames == 0 && stats.states <= exploration.states(),
                "{stats:?}, {label}"
            );
            closed += 1;
        }
    }
    assert!(closed > 100, "only {closed} grammars closed");
}
