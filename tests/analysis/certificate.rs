//! How time grows: what is proved, what is shown, and that no proof is false.

use fastrand::Rng;
use wiregram::analysis::{Certificate, certify};
use wiregram::{Grammar, Language, Limits};

const SIZED: &str = "size = 1*DIGIT\ndata = <size(OCTET)>";
/// The 15th byte from the end decides, so there are 2^15 states.
const MANY_STATES: &str = "many = *ab \"a\" 14ab \";\"\nab = \"a\" / \"b\"";

/// With a small cache, so that states which do not close are soon known not to.
fn language(abnf: &str, cache_bytes: usize) -> Language {
    let grammar = Grammar::from_abnf(abnf).unwrap();
    Language::builder(&grammar).start("s").cache_bytes(cache_bytes).build().unwrap()
}

fn certificate(abnf: &str) -> Certificate {
    certify(&language(abnf, 1 << 20))
}

/// The least budget, to a sixteenth, with which the uncached path reads all of `input`.
fn work(language: &Language, input: &[u8]) -> Option<u64> {
    let is_enough = |&steps: &u64| {
        let limits = Limits::none().max_work(steps).work_per_byte(0);
        let mut parser = language.parser().with_limits(limits);
        parser.feed(input);
        parser.check_prefix().err().is_none_or(|error| error.limit_name() != Some("max_work"))
    };
    let most = (4..24).map(|bits| 1u64 << bits).find(is_enough)?;
    (9..=16).map(|sixteenths| most / 16 * sixteenths).find(is_enough)
}

#[test]
fn states_that_close_need_no_other_proof() {
    let closed = certificate(r#"s = "(" *s ")""#);
    assert!(closed.is_linear() && closed.exploration().is_closed());
    assert_eq!((closed.max_alternatives(), closed.doubt()), (None, None));
}

#[test]
fn without_recursion_the_alternatives_are_counted_and_the_crowded_rule_is_named() {
    let found = certificate(&format!("s = \"<\" many\n{MANY_STATES}"));
    assert!(found.is_linear());
    // One in the loop, one at the "a", and one for each count.
    assert_eq!(found.max_alternatives(), Some(16));
    let obstacle = found.exploration().obstacle().unwrap();
    assert!(obstacle.contains("`many`") || obstacle.contains("`ab`"), "{obstacle}");
}

#[test]
fn recursion_and_sizes_that_cannot_pile_up_are_linear() {
    for rules in [
        // Alternatives that share a call.
        "r = t \"+\" r / t\nt = \"(\" r \")\" / DIGIT",
        "r = t \"+\" r \"!\" / t \"-\" r / t\nt = \"(\" r \")\" / DIGIT",
        // Left recursion, direct and not.
        "r = r \"+\" t / t\nt = \"(\" r \")\" / DIGIT",
        "r = t \"x\" / \"y\"\nt = r \"z\" / \"[\" r \"]\"",
        // A comment that either of two words may own, beside an alternative that knows no comments.
        "r = 1*([c] ALPHA [c]) / *VCHAR\nc = \"(\" *(ALPHA / \"\\\" VCHAR / c) \")\"",
        // A call that may begin at any of many spaces, always from the same caller.
        "r = *SP \"(\" *(ALPHA / SP / r) \")\" *SP",
        "r = *(size \":\" data)",
        "r = size \":\" <size(word)>\nword = ALPHA *DIGIT \",\"",
        "r = *(size \":\" <letters in size octets>)\nletters = *ALPHA",
    ] {
        let abnf = format!("s = r \"|\" many\n{rules}\n{SIZED}\n{MANY_STATES}");
        let found = certificate(&abnf);
        assert!(found.max_alternatives().is_some(), "{rules}\n{found:?}");
    }
}

#[test]
fn what_is_slower_comes_with_its_rules_and_an_input() {
    for (rules, mut overlapping) in [
        ("s = s s / \"a\"", ["s", "s"]),
        ("s = \"a\" s \"a\" / \"b\" s \"b\" / \"\"", ["s", "s"]),
        ("s = \"a\" s [\"b\"] / \"c\"", ["s", "s"]),
        ("s = \"(*\" rest\nrest = \"*)\" / s rest / CHAR rest", ["s", "rest"]),
        ("s = s s s / \"1\"", ["s", "s"]),
        ("s = *OCTET size \":\" data", ["s", "size"]),
    ] {
        let abnf = format!("{rules}\n{SIZED}");
        let found = certificate(&abnf);
        let overlap = found.overlap().unwrap_or_else(|| panic!("{rules}\n{found:?}"));
        assert!(!found.is_linear() && found.doubt().is_none());
        let mut named = overlap.rules();
        named.sort_unstable();
        overlapping.sort_unstable();
        assert_eq!(named, overlapping, "{rules}");
        let uncached = language(&abnf, 0);
        let [short, long] = [30, 120].map(|it| work(&uncached, &overlap.input(it)).unwrap());
        assert!(long > 8 * short, "{rules}: {short} steps, then {long}");
    }
}

#[test]
fn what_is_neither_proved_nor_shown_has_a_cause() {
    // A size of one digit has at most ten readings at once, but pairs cannot count.
    let few = certificate(&format!("s = *OCTET n <n(OCTET)> many\nn = DIGIT\n{MANY_STATES}"));
    assert!(!few.is_linear() && few.overlap().is_none());
    assert!(few.doubt().unwrap().contains("readings of a size"), "{few:?}");
}

/// Three rules over few bytes, mostly with brackets around recursion, so that many are linear.
fn random_grammar(random: &mut Rng) -> String {
    let kinds = if random.u8(..3) == 0 { 16 } else { 14 };
    let part = |random: &mut Rng| {
        let rule = random.choice(["s", "p", "q"]).unwrap();
        let byte = random.choice(["\"a\"", "\"1\"", "\"(\"", "\")\""]).unwrap();
        match random.u8(..kinds) {
            0..=6 => byte.to_owned(),
            7..=9 => format!("\"(\" {rule} \")\""),
            10 => rule.to_owned(),
            11 => format!("*{byte}"),
            12 => format!("[{}]", if random.bool() { rule } else { byte }),
            13 => format!("*({byte} {rule})"),
            14 => "n <n(OCTET)>".to_owned(),
            _ => format!("n \"a\" <{rule} in n octets>"),
        }
    };
    let mut text = String::from("n = 1*\"1\"\n");
    for name in ["s", "p", "q"] {
        let alternatives: Vec<String> = (0..random.u8(1..=2))
            .map(|_| Vec::from_iter((0..random.u8(1..=3)).map(|_| part(random))).join(" "))
            .collect();
        text += &format!("{name} = {} / \"b\"\n", alternatives.join(" / "));
    }
    text
}

/// Up to `count` bytes that may follow `before`, which gains them.
fn extend(language: &Language, before: &mut Vec<u8>, count: usize, random: &mut Rng) -> Vec<u8> {
    let start = before.len();
    for _ in 0..count {
        let mut parser = language.parser();
        parser.feed(before);
        let Ok(next) = parser.expected() else { break };
        let allowed = Vec::from_iter(b"ab1()".iter().filter(|&&it| next.bytes().contains(it)));
        before.extend(random.choice(allowed));
    }
    before[start..].to_vec()
}

#[test]
fn what_is_proved_linear_stays_in_proportion_on_pumped_inputs() {
    let mut proved = 0;
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let abnf = random_grammar(&mut random);
        // With no room for states, the proof cannot lean on them.
        let uncached = language(&abnf, 0);
        if !certify(&uncached).is_linear() {
            continue;
        }
        proved += 1;
        for _ in 0..20 {
            let mut prefix = Vec::new();
            let [head, first, middle, second] = [0..4, 1..4, 0..3, 0..3]
                .map(|range| extend(&uncached, &mut prefix, random.usize(range), &mut random));
            let input = |n| [&head[..], &first.repeat(n), &middle, &second.repeat(n)].concat();
            let [short, long] = [40, 160].map(|repeats| work(&uncached, &input(repeats)));
            if short.zip(long).is_some_and(|(short, long)| long <= 7 * short) {
                continue;
            }
            // Threads with the same callers are one on the cached path alone.
            let nodes = [40, 160].map(|repeats| {
                let cached = language(&abnf, 64 << 20);
                drop(cached.parse(input(repeats)));
                assert_eq!(cached.stats().uncached_frames, 0, "{abnf}{}", input(3).escape_ascii());
                cached.stats().peak_state_nodes
            });
            assert!(nodes[1] <= 5 * nodes[0], "{abnf}{}", input(3).escape_ascii());
        }
    }
    assert!(proved > 25, "only {proved} grammars were proved linear");
}
