//! Limits, the size of the state, and the cache's budget.

use wiregram::{Grammar, Language, Limits};

use crate::support::{abnf, brief, frames, parse};

#[test]
fn left_and_right_recursion_keep_the_state_at_one_size() {
    for text in [r#"s = s "x" / "x""#, r#"s = "x" s / "x""#] {
        let peaks = |len: usize| {
            let grammar = abnf(text);
            [grammar.cached, grammar.uncached].map(|language| {
                assert_eq!(language.parse(vec![b'x'; len]).unwrap().find_all("s").count(), len - 1);
                language.stats().peak_state_nodes
            })
        };
        assert_eq!(peaks(20_000), peaks(200_000), "{text}");
    }
}

#[test]
fn deep_nesting_costs_a_few_steps_a_byte_and_no_stack() {
    let limits = Limits::none().max_work(100).work_per_byte(20);
    let grammar = abnf(r#"s = "(" s ")" / "x""#);
    let input = ["(".repeat(100_000), "x".into(), ")".repeat(100_000)].concat();
    let frame = parse(&grammar.cached, limits, input.as_bytes(), 4096).unwrap();
    assert_eq!(
        frame,
        parse(&grammar.uncached, limits.max_work(100_000), input.as_bytes(), 4096).unwrap()
    );
    assert_eq!(
        frame.reduce(|_, below: Vec<usize>| Ok::<_, ()>(below.iter().sum::<usize>() + 1)),
        Ok(100_001)
    );
    assert!(format!("{frame:?}").ends_with(")))"));
    assert!(grammar.cached.stats().states < 20 && grammar.stayed_cached());
}

#[test]
fn a_forest_that_grows_too_fast_to_keep_is_made_when_the_frame_is_complete() {
    let grammar = abnf("f = n <n(OCTET)> s LF\nn = DIGIT\ns = s s / \"a\"");
    let line = format!("2hi{}\n", "a".repeat(130));
    for language in [&grammar.cached, &grammar.uncached] {
        let mut parser = language.parser();
        let mut found = Vec::new();
        for read in line.repeat(2).as_bytes().chunks(50) {
            parser.feed(read);
            found.extend(parser.next_frame().unwrap());
        }
        assert_eq!(found.len(), 2);
        for frame in found {
            let leaning_left =
                (4..=133).rev().map(|end| 3..end).chain((4..133).map(|at| at..at + 1));
            assert!(frame.find_all("s").map(|it| it.span()).eq(leaning_left));
        }
    }
    let forest = grammar.uncached.forest(&line).unwrap();
    assert_eq!(forest.preferred().find_all("s").count(), 259);
    let bare = Grammar::from_abnf("s = s s / \"a\"").unwrap().compile("s", []).unwrap();
    assert_eq!(bare.parse("a".repeat(130)).unwrap().bytes().len(), 130);
}

#[test]
fn each_limit_names_itself_at_one_offset() {
    let nested = || abnf(r#"s = "(" *s ")""#);
    assert_eq!(nested().refusal("(".repeat(2000)), "max_depth@1025");
    assert_eq!(
        nested().limits(Limits::default().max_frame(4)).frames("(())(()())"),
        ["(())", "max_frame@8"]
    );
    let ambiguous = || abnf(r#"s = s s / "a""#);
    let refusal =
        ambiguous().limits(Limits::default().max_work(20_000)).refusal("a".repeat(50_000));
    assert!(refusal.starts_with("max_work@"), "{refusal}");
    let refusal =
        ambiguous().limits(Limits::none().max_memory(100_000)).refusal("a".repeat(50_000));
    assert!(refusal.starts_with("max_memory@"), "{refusal}");
}

#[test]
fn a_frame_of_exactly_the_limit_may_look_one_byte_ahead() {
    let words = abnf("s = 1*ALPHA / SP").limits(Limits::default().max_frame(3));
    assert_eq!(words.frames("abc abcd"), ["abc", " ", "max_frame@7"]);
}

#[test]
fn reading_the_same_bytes_for_every_frame_runs_out_of_work() {
    let grammar = abnf(r#"s = "a" / 1*"a" "b""#);
    let (taken, refusal) =
        frames(&grammar.cached, Limits::default(), &vec![b'a'; 1 << 20], usize::MAX);
    assert_eq!((taken.len(), brief(&refusal.unwrap())), (4, "max_work@5".to_owned()));
}

#[test]
fn empty_matches_cannot_make_endless_work_or_a_huge_tree() {
    let limits = Limits::default().max_work(50_000);
    assert_eq!(abnf(r#"s = 4000000000["a"]"#).limits(limits).refusal("a"), "max_work@0");
    assert_eq!(abnf(r#"s = 4000000000"""#).limits(limits).refusal(""), "max_work@0");
    assert_eq!(abnf(r#"s = *4000000000"" "a""#).tree("a"), r#"s"a""#);
    let doubling: String =
        (0..60).map(|level| format!("r{level} = r{0} r{0}\n", level + 1)).collect();
    assert_eq!(abnf(&(doubling + "r60 = \"\"")).limits(limits).refusal(""), "max_work@0");
}

#[test]
fn long_chains_of_rules_compile_and_parse_without_recursion() {
    let chain: String = (0..20_000).map(|at| format!("r{at} = r{} / \"b\"\n", at + 1)).collect();
    let frame = abnf(&(chain + "r20000 = \"a\"")).cached.parse("a").unwrap();
    assert_eq!(frame.root().walk().count(), 20_001);
}

#[test]
fn peers_on_many_threads_cannot_grow_the_cache_past_its_budget() {
    const BUDGET: usize = 400_000;
    // The 15th byte from the end decides, so there are 2^15 states.
    let grammar = Grammar::from_abnf("s = *ab \"a\" 14ab \";\"\nab = \"a\" / \"b\"").unwrap();
    let language = Language::builder(&grammar).start("s").cache_bytes(BUDGET).build().unwrap();
    assert!(!language.explore().is_closed());
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (language, mut random) = (&language, fastrand::Rng::with_seed(seed));
            scope.spawn(move || {
                for _ in 0..60 {
                    let input: Vec<u8> =
                        (0..60).map(|_| random.u8(b'a'..=b'b')).chain([b';']).collect();
                    assert_eq!(
                        parse(language, Limits::default(), &input, 7).is_ok(),
                        input[45] == b'a'
                    );
                    assert!(language.stats().cache_bytes <= BUDGET);
                }
            });
        }
    });
    assert!(language.stats().cache_bytes > BUDGET / 4);
}

#[test]
fn captures_that_are_not_yet_certain_count_as_memory() {
    let undecided = abnf("s = *a \";\" / *b \".\"\na = \"x\"\nb = \"x\"")
        .limits(Limits::default().max_memory(100_000));
    assert!(undecided.parse("x".repeat(500) + ".").is_ok() && undecided.stayed_cached());
    let refusal = undecided.refusal("x".repeat(50_000) + ".");
    assert!(refusal.starts_with("max_memory@"), "{refusal}");
}

#[test]
fn a_long_length_field_is_read_once_however_many_elements_it_counts() {
    let rows = abnf("s = n \":\" *(\",\" <n(ALPHA)> <hex n(DIGIT)>)\nn = 1*DIGIT");
    let row = format!(",{}{}", "a".repeat(10), "0".repeat(16));
    assert!(rows.parse(format!("{}10:{row}{row}", "0".repeat(40))).is_ok());
    assert!(rows.parse(format!("{}01:,a0,a0", "0".repeat(40))).is_ok());
    // Reading the field for each element would take 10^12 steps.
    let input = "0".repeat(1_000_000) + "1:" + &",a0".repeat(500_000);
    assert!(rows.cached.parse(input).is_ok() && rows.stayed_cached());
}

#[test]
fn work_at_the_very_end_of_a_step_is_paid_for() {
    let rows = abnf("s = n \":\" *<n(ALPHA)>\nn = 1*DIGIT").uncached;
    let input = "0".repeat(8000) + "1:" + &"a".repeat(100);
    for chunk in [3, usize::MAX] {
        let refusal = parse(&rows, Limits::default().max_work(9000), input.as_bytes(), chunk);
        assert_eq!(refusal.unwrap_err().limit_name(), Some("max_work"));
    }
}

#[test]
fn hundreds_of_live_alternatives_stay_on_the_cached_path() {
    let words: Vec<String> = (0..600).map(|at| format!("*SP \"k{at};\"")).collect();
    let grammar = abnf(&format!("s = {}", words.join(" / ")));
    assert!(grammar.parse("  k599;").is_ok() && grammar.stayed_cached());
}

#[test]
fn differences_share_one_budget_for_being_multiplied_out() {
    let large = "<any word except late> ".repeat(40);
    let grammar = abnf(&format!(
        "s = small \";\" {large} \";\" small\nsmall = <any word except \"if\">\n\
         word = 1*ALPHA\nlate = *ALPHA \"a\" 20ALPHA"
    ));
    let middle = "b".repeat(40);
    assert!(grammar.parse(format!("in;{middle};of")).is_ok());
    assert_eq!(grammar.refusal(format!("if;{middle};of")), "syntax@2");
    assert_eq!(grammar.refusal(format!("in;{middle};if")), "truncated@46");
}
