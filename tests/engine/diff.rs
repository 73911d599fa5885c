//! Comparing grammars, against brute force.

use fastrand::Rng;
use wiregram::Grammar;
use wiregram::analysis::{Diff, Obstacle, diff};

use crate::cases::{ALL_FEATURES, cases};
use crate::model::{Features, Model, Term};

pub fn compare(first: &str, second: &str) -> Diff {
    let [first, second] = [first, second].map(|text| Grammar::from_abnf(text).unwrap());
    let [a, b] = [&first, &second].map(|it| it.rule_names().next().unwrap());
    diff((&first, a), (&second, b), 2_000_000, |_| ()).unwrap()
}

/// All inputs up to `len`, shortest first.
pub fn inputs(alphabet: &[u8], len: usize) -> Vec<Vec<u8>> {
    let longer = |all: &Vec<Vec<u8>>| {
        Some(
            all.iter()
                .flat_map(|it| alphabet.iter().map(move |&byte| [it, &[byte][..]].concat()))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![Vec::new()]), longer).take(len + 1).flatten().collect()
}

/// Changes one part a little, often in a way that keeps its language.
pub fn change(term: &mut Term, rules: &[Term], random: &mut Rng) {
    let old = Box::new(term.clone());
    match term {
        Term::Sequence(parts) | Term::Choice(parts) if !parts.is_empty() && random.u8(..4) > 0 => {
            let index = random.usize(..parts.len());
            change(&mut parts[index], rules, random);
        }
        Term::Repeat(body, ..)
        | Term::Both(_, body)
        | Term::Except(body, _)
        | Term::Region(_, body)
            if random.bool() =>
        {
            change(body, rules, random);
        }
        Term::Choice(parts) if random.bool() => parts.reverse(),
        Term::Rule(rule) if random.bool() => *term = rules[*rule].clone(),
        Term::Repeat(_, min, max) if random.bool() => {
            (*min, *max) = (*min + 1, max.map(|it| it + 1))
        }
        Term::Repeat(body, min @ 1.., max) => {
            let fewer = Term::Repeat(body.clone(), *min - 1, max.map(|it| it - 1));
            *term = Term::Sequence(vec![fewer, *body.clone()]);
        }
        Term::Sized(sum, _) | Term::Region(sum, _) => sum.1 += 1,
        Term::Condition { negated: flag, .. } | Term::Peek(_, flag) => *flag = !*flag,
        _ if random.bool() => {
            *term = Term::Choice(vec![*old, Term::Bytes(vec![random.u8(b'a'..=b'b')])])
        }
        _ => {
            let min = random.usize(..3);
            *term = Term::Repeat(old, min, random.bool().then(|| min + random.usize(..2)));
        }
    }
}

#[test]
fn answers_agree_with_brute_force() {
    let (mut equal, mut different) = (0, 0);
    for features in ALL_FEATURES {
        let has_digits = matches!(
            features,
            Features::Counted | Features::Variables | Features::Framing | Features::FramedLookahead
        );
        let inputs = if has_digits { inputs(b"ab012", 4) } else { inputs(b"abc", 5) };
        for mut case in cases(&[features], 40) {
            let own = (&case.grammar, "r0");
            assert_eq!(
                diff(own, own, 100_000, |_| ()).unwrap().equal(),
                Some(true),
                "{}",
                case.label
            );

            let is_recursive = |model: &Model| {
                (0..model.rules.len())
                    .any(|rule| model.holds(rule, |it| matches!(*it, Term::Rule(to) if to == rule)))
            };
            let (rules, was_recursive) = (case.model.rules.clone(), is_recursive(&case.model));
            let rule = case.random.usize(..rules.len()) * case.random.usize(..2);
            change(&mut case.model.rules[rule], &rules, &mut case.random);
            let other = case.model.grammar();
            let Ok(second) = other.compile("r0", []) else { continue };
            let found = diff(own, (&other, "r0"), 400_000, |_| ()).unwrap();
            let label = format!("{}\n{other}\n{found:?}", case.label);
            if matches!(features, Features::ContextFree | Features::Boolean) && !was_recursive {
                assert_eq!(
                    found.searched_below().filter(|_| found.equal().is_none()),
                    None,
                    "{label}"
                );
            }
            let first = &case.languages[1];
            for (only, has, lacks) in
                [(found.only_first(), first, &second), (found.only_second(), &second, first)]
            {
                let is_own = |input: &[u8]| has.parse(input).is_ok() && lacks.parse(input).is_err();
                assert!(only.is_none_or(is_own), "{label}");
                let shortest = inputs.iter().find(|it| is_own(it)).map(Vec::len);
                if let Some(len) =
                    shortest.filter(|&len| found.searched_below().is_none_or(|it| len < it))
                {
                    assert_eq!(only.map(<[u8]>::len), Some(len), "{label}");
                }
            }
            equal += usize::from(found.equal() == Some(true));
            different += usize::from(found.equal() == Some(false));
        }
    }
    assert!(equal > 0 && different > 0, "{equal}, {different}");
}

#[test]
fn rewrites_are_proved_equal() {
    for (first, second) in [
        (r#"s = *("a" / "b")"#, r#"s = *(*"a" *"b")"#),
        ("s = 1*4000000000DIGIT", "s = *3999999999DIGIT %x30-39"),
        ("s = 1000000000(2DIGIT)", "s = 2000000000DIGIT"),
        ("s = *900000000DIGIT", "s = *400000000DIGIT / 400000001*900000000DIGIT"),
        (r#"s = *900000000("ab" / "ac")"#, r#"s = *900000000("a" ("c" / "b"))"#),
        (r#"s = 20000("ab")"#, r#"s = "a" 19999("ba") "b""#),
        (r#"s = *BIT "1" 40BIT"#, r#"s = *("0" / "1") "1" 20BIT 20BIT"#),
        ("s = <any t except \"0\">\nt = 1*BIT", "s = \"1\" / 2*BIT"),
        // Recursive: renamed, rewritten, written out, and regular after all.
        ("a = \"(\" *b \")\"\nb = a / \"x\"", "c = \"(\" *d \")\"\nd = \"x\" / c"),
        (r#"s = "[" [s *("," s)] "]""#, r#"s = "[]" / "[" *(s ",") s "]""#),
        ("v = l / \"x\"\nl = \"[\" *v \"]\"", "w = \"[\" *w \"]\" / \"x\""),
        (r#"s = s "+" DIGIT / DIGIT"#, r#"s = DIGIT *("+" DIGIT)"#),
        ("s = n \":\" <n(OCTET)>\nn = 1*DIGIT", "t = len %x3A <len(OCTET)>\nlen = DIGIT *DIGIT"),
    ] {
        let found = compare(first, second);
        assert_eq!((found.equal(), found.none_shorter_than()), (Some(true), None), "{first}");
    }
}

#[test]
fn each_side_gets_a_shortest_input() {
    for (first, second, only_first, only_second) in [
        (r#"s = *(2"a")"#, r#"s = *(3"a")"#, Some("aa"), Some("aaa")),
        (r#"s = *(2*3"a")"#, r#"s = *"a""#, None, Some("a")),
        (r#"s = "(" [s] ")""#, r#"s = "(" *s ")""#, None, Some("(()())")),
        (r#"s = s "-" s / "1""#, r#"s = "1" *2("-1")"#, Some("1-1-1-1"), None),
        ("s = n <n(%x61)>\nn = %x31-32", "s = n <n(%x61)>\nn = %x32-33", Some("1a"), Some("3aaa")),
        (
            "s = n m <n(%x61)>\nn = BIT\nm = BIT",
            "s = n m <m(%x61)>\nn = BIT\nm = BIT",
            Some("01"),
            Some("10"),
        ),
    ] {
        let found = compare(first, second);
        let expected = [only_first, only_second].map(|it| it.map(str::as_bytes));
        assert_eq!([found.only_first(), found.only_second()], expected, "{first}");
    }
    let found = compare("s = *50000DIGIT", "s = *50001DIGIT");
    assert_eq!((found.none_shorter_than(), found.searched_below()), (Some(50001), None));
}

#[test]
fn what_is_not_proved_is_not_called_equal() {
    let balanced = compare(r#"s = *("(" s ")")"#, r#"s = ["(" s ")" s]"#);
    assert_ne!(balanced.equal(), Some(false));
    let far = compare("s = *4000000000DIGIT", "s = *4000000001DIGIT");
    assert_eq!((far.equal(), far.obstacle()), (None, Some(&Obstacle::Steps)));
    assert!(far.none_shorter_than().unwrap() > 10_000);
}

#[test]
fn a_deep_chain_of_rules_is_decided() {
    let chain: String = (0..400).map(|at| format!("a{at} = [a{}] \"y\"\n", at + 1)).collect();
    let [deep, flat] = [&(chain + "a400 = \"x\""), "a0 = 1*400\"y\" / \"x\" 400\"y\""]
        .map(|text| Grammar::from_abnf(text).unwrap());
    assert_eq!(diff((&deep, "a0"), (&flat, "a0"), 50_000_000, |_| ()).unwrap().equal(), Some(true));
}
