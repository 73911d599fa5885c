//! Comparing grammars with lookahead, framing and large counts, against the parser.

use fastrand::Rng;
use wiregram::analysis::{Obstacle, diff};
use wiregram::expr::{byte, choice, literal, rule};
use wiregram::{ByteSet, Grammar, Language};

use crate::cases::cases;
use crate::diff::{change, compare, inputs};
use crate::model::{Features, Model, Sum, Term};

const WITH_FORMS: &[Features] = &[
    Features::Counted,
    Features::Lookahead,
    Features::Variables,
    Features::Framing,
    Features::FramedLookahead,
];

fn for_each_call(term: &mut Term, visit: &mut impl FnMut(&mut Term, usize)) {
    match term {
        &mut Term::Rule(callee) => visit(term, callee),
        Term::Sequence(parts) | Term::Choice(parts) => {
            parts.iter_mut().for_each(|part| for_each_call(part, visit))
        }
        Term::Both(one, other) | Term::Except(one, other) | Term::Counted(one, other) => {
            [one, other].into_iter().for_each(|part| for_each_call(part, visit))
        }
        Term::Repeat(body, ..)
        | Term::Sized(_, body)
        | Term::Region(_, body)
        | Term::Condition { body, .. } => for_each_call(body, visit),
        _ => {}
    }
}

fn remove_recursion(model: &mut Model) {
    for (caller, body) in model.rules.iter_mut().enumerate() {
        for_each_call(body, &mut |call, callee| {
            if callee <= caller {
                *call = Term::Bytes(b"a0".into());
            }
        });
    }
}

/// Little but matches of one variable and reads of it, so that which match counts decides.
fn scoped(random: &mut Rng, rules: usize, depth: usize) -> Term {
    let kind = random.u8(..if depth == 0 { 7 } else { 15 });
    let mut inner = || scoped(random, rules, depth - 1);
    match kind {
        0..=1 => Term::Variable(0),
        2 => Term::Same(0),
        3 => {
            let body = Box::new(Term::Bytes(b"1".into()));
            Term::Condition { body, variable: 0, pattern: None, negated: random.bool() }
        }
        4..=6 => Term::Rule(random.usize(..rules)),
        7..=10 => Term::Sequence(vec![inner(), inner()]),
        11 => Term::Choice(vec![inner(), inner()]),
        12 => Term::Repeat(inner().into(), 0, Some(1)),
        13 => Term::Repeat(inner().into(), 0, None),
        _ => Term::Sized(Sum(vec![(0, 1)], 0), inner().into()),
    }
}

fn with_scopes(model: &mut Model, random: &mut Rng) {
    model.rules = Vec::from_iter((0..3).map(|_| scoped(random, 3, 2)));
    let start = [Term::Variable(0), Term::Rule(1), Term::Rule(2), model.rules[0].clone()];
    model.rules[0] = Term::Sequence(start[random.usize(..2)..].to_vec());
    model.captured.resize(3, false);
}

/// Holds `r0`, on all short inputs, to a list of those that the parser accepts.
fn against_a_list(model: &Model, alphabet: &[u8], len: usize) -> Option<Option<bool>> {
    let mut grammar = model.grammar();
    let language = grammar.compile("r0", []).ok()?;
    let accepted = inputs(alphabet, len).into_iter().filter(|it| language.parse(it).is_ok());
    let short = byte(ByteSet::from_iter(alphabet.iter().copied())).repeat(..=len as u64);
    grammar.define("short", rule("r0") & short).unwrap();
    grammar.define("listed", choice(accepted.map(literal))).unwrap();
    let found = diff((&grammar, "short"), (&grammar, "listed"), 20_000_000, |_| ()).unwrap();
    let is_dear = found.obstacle() == Some(&Obstacle::Steps);
    assert!(found.equal() == Some(true) || is_dear, "{found:?}\n{}", model.grammar());
    Some(found.equal())
}

/// A random grammar can need any number of steps.
fn assert_nearly_all_decided(verdicts: &[Option<bool>]) {
    let open = verdicts.iter().filter(|it| it.is_none()).count();
    assert!(verdicts.contains(&Some(true)) && open <= verdicts.len() / 100, "{open}");
}

#[test]
fn forms_mean_what_they_do_to_the_parser() {
    let mut verdicts = Vec::new();
    for mut case in cases(WITH_FORMS, 60) {
        remove_recursion(&mut case.model);
        verdicts.extend(against_a_list(&case.model, b"ab012", 4));
    }
    for mut case in cases(&[Features::Framing], 200) {
        with_scopes(&mut case.model, &mut case.random);
        remove_recursion(&mut case.model);
        verdicts.extend(against_a_list(&case.model, b"01", 7));
    }
    assert_nearly_all_decided(&verdicts);
}

/// The verdict on two grammars, which no input may contradict.
fn verdict(
    grammars: &[Grammar; 2],
    start: &str,
    steps: u64,
    inputs: &[Vec<u8>],
) -> Option<Option<bool>> {
    let [first, second]: [Option<Language>; 2] =
        grammars.each_ref().map(|it| it.compile(start, []).ok());
    let (first, second) = first.zip(second)?;
    let found = diff((&grammars[0], start), (&grammars[1], start), steps, |_| ()).unwrap();
    let agreed = |it: &&Vec<u8>| found.none_shorter_than().is_none_or(|len| it.len() < len);
    let telling =
        inputs.iter().filter(agreed).find(|it| first.parse(it).is_ok() != second.parse(it).is_ok());
    assert_eq!(telling, None, "{found:?}\n{}\n{}", grammars[0], grammars[1]);
    Some(found.equal())
}

#[test]
fn writing_a_rule_out_is_equal_only_where_the_same_matches_count() {
    let (inputs, mut verdicts) = (inputs(b"01", 7), Vec::new());
    for mut case in cases(&[Features::Framing], 300) {
        let (model, random) = (&mut case.model, &mut case.random);
        with_scopes(model, random);
        if random.bool() {
            remove_recursion(model);
        }
        let (before, rules) = (model.grammar(), model.rules.clone());
        for_each_call(&mut model.rules[random.usize(..2)], &mut |call, callee| {
            if random.bool() {
                *call = rules[callee].clone();
            }
        });
        verdicts.extend(verdict(&[before, model.grammar()], "r0", 100_000, &inputs));
    }
    assert!(verdicts.contains(&Some(true)) && verdicts.contains(&Some(false)));
}

#[test]
fn grammars_without_recursion_are_decided() {
    let (inputs, mut verdicts) = (inputs(b"ab012", 4), Vec::new());
    for mut case in cases(WITH_FORMS, 60) {
        remove_recursion(&mut case.model);
        let (before, rules) = (case.model.grammar(), case.model.rules.clone());
        change(&mut case.model.rules[0], &rules, &mut case.random);
        let grammars = [before, case.model.grammar()];
        verdicts.extend(verdict(&grammars, "r0", 2_000_000, &inputs));
    }
    assert_nearly_all_decided(&verdicts);
    assert!(verdicts.contains(&Some(false)));
}

#[test]
fn large_counts_are_equal_only_where_they_are() {
    let periodic =
        |len| [&b"a"[..], b"ab"].map(|it| Vec::from_iter(it.iter().copied().cycle().take(len)));
    let (inputs, mut verdicts) = (Vec::from_iter((0..500).flat_map(periodic)), Vec::new());
    for mut random in (0..100).map(Rng::with_seed) {
        let min = [1, random.u64(64..90)][random.usize(..2)];
        let max = [min.max(64), min + random.u64(64..90)][random.usize(..2)];
        let [low, high] = [min, max].map(|it| it + u64::from(random.u8(..4) == 0));
        let high = high.max(low);
        let pairs = [
            (format!("{min}*{max}(a b)"), format!("a {}*{}(b a) b", low - 1, high - 1)),
            (format!("{min}*(a b)"), format!("a {}*(b a) b", low - 1)),
            (format!("{min}*{max}(a / a a)"), format!("{low}*{}a", 2 * high)),
            (format!("{min}*{max}(a a) [a]"), format!("{}*{}a", 2 * low, 2 * high + 1)),
            (format!("{max}(a b) *{min}a"), format!("a {}(b a) b *{low}a", high - 1)),
            (format!("{min}*{max}(a <not followed by a> b)"), format!("{low}*{high}(a b)")),
        ];
        let (first, second) = random.choice(pairs).unwrap();
        let grammars = [first, second]
            .map(|it| Grammar::from_abnf(format!("s = {it}\na = %x61\nb = %x62")).unwrap());
        let verdict = verdict(&grammars, "s", 2_000_000, &inputs).flatten();
        assert!(verdict.is_some(), "{}\n{}", grammars[0], grammars[1]);
        verdicts.extend(verdict);
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}

const PARTS: &str = r#"
n = 1*DIGIT
m = DIGIT *DIGIT
long = 4OCTET
short = 2OCTET
word = 1*ALPHA
flags = OCTET
high = <bits 1xxx xxxx>
end = CRLF "."
mark = "--" <same word>
rest = *OCTET
words = *(word <not followed by ALPHA> [SP])
spaced = *(ALPHA / ALPHA SP)
head = "x" n ":"
data = <n(OCTET)>
"#;

#[test]
fn rewrites_of_forms_are_proved_equal() {
    for (first, second) in [
        ("1*ALPHA <not followed by ALPHA>", "1*ALPHA"),
        ("words", "spaced"),
        ("<followed by DIGIT> 1*HEXDIG", "DIGIT *HEXDIG"),
        ("<bits 0011 0xxx>", "%x30-37"),
        ("<any OCTET until LF> LF", "*(%x00-09 / %x0B-FF) LF"),
        (
            "<any OCTET until end> end",
            "<any ended except more>\nended = rest end\nmore = rest end 1*OCTET",
        ),
        ("flags <short if flags is high>", "%x00-7F / %x80-FF 2OCTET"),
        // A condition needs only so much of a variable of any length.
        (
            "word SP <DIGIT if word is get>\nget = \"get\"",
            "get SP DIGIT / <any word except get> SP\nget = \"get\"",
        ),
        ("bit <same bit>\nbit = %x30-31", "\"00\" / \"11\""),
        ("few <few(ALPHA)>\nfew = %x30-32", "\"0\" / \"1\" ALPHA / \"2\" 2ALPHA"),
        ("flags <be flags(short)>", "flags <rest in be flags * 2 octets>"),
        ("<word in 3 octets>", "3ALPHA"),
        // Too many values to go through, read alike.
        (
            "word <not followed by ALPHA> SP long <be long(OCTET)>",
            "1*ALPHA SP size <be size(OCTET)>\nsize = 2short",
        ),
        ("long <words in be long - 4 octets>", "long <spaced in be long - 4 octets>"),
        (
            "flags <short if flags is high> long <be long(OCTET)>",
            "(%x00-7F / high short) long <be long(OCTET)>",
        ),
        // No end of values, in other rules and under other names.
        ("n SP data", "n SP <rest in n octets>"),
        ("\"(\" *s \")\" / word <not followed by ALPHA> / word", "\"(\" *s \")\" / word"),
        ("head data", "\"x\" m \":\" <m(OCTET)>"),
        ("*(head data)", "*(\"x\" m \":\" <m(OCTET)>)"),
        ("n SP n \":\" data", "1*DIGIT SP n \":\" data"),
        ("\"a\" n \":\" data / \"b\" n \":\" data", "(\"b\" / \"a\") n \":\" data"),
        (
            "word SP <any OCTET until mark> mark *2SP",
            "word SP <any OCTET until mark> \"--\" <same word> [SP [SP]]",
        ),
        (
            "word <not followed by ALPHA> \"(\" *s \")\" <same word>",
            "word \"(\" [1*s] \")\" <same word>",
        ),
        // Large counts.
        ("4000000000(\"ab\")", "\"a\" 3999999999(\"ba\") \"b\""),
        ("1000000*3000000(\"ab\") 9000000SP", "\"a\" 999999*2999999(\"ba\") \"b\" 9000000SP"),
        ("2000000000BIT", "1000000000(\"00\" / \"01\" / \"10\" / \"11\")"),
        ("*1000000000(\"a\" / \"aa\")", "*2000000000\"a\""),
        ("1*4000000000ALPHA <not followed by ALPHA>", "1*4000000000ALPHA"),
    ] {
        let found = compare(&format!("s = {first}{PARTS}"), &format!("s = {second}{PARTS}"));
        assert_eq!((found.equal(), found.obstacle()), (Some(true), None), "{first}: {found:?}");
    }
}

#[test]
fn an_open_answer_has_its_obstacle() {
    let open = |first: &str, second: &str| {
        compare(&format!("s = {first}{PARTS}"), &format!("s = {second}{PARTS}")).obstacle().cloned()
    };
    assert_eq!(
        open("long <be long(OCTET)>", "long <be long * 2 - be long(OCTET)>"),
        Some(Obstacle::Steps)
    );
    assert_eq!(open("n SP data", "n SP <n * 2 - n(OCTET)>"), Some(Obstacle::Unbounded("n".into())));

    let mut grammar = Grammar::from_abnf("word = 1*ALPHA").unwrap();
    grammar.define("twice", rule("word").bind(|word| literal(word))).unwrap();
    let found = diff((&grammar, "twice"), (&grammar, "twice"), 100_000, |_| ()).unwrap();
    assert_eq!(found.obstacle(), Some(&Obstacle::Closure));
}

#[test]
fn forms_that_nest_very_deep_overflow_no_stack() {
    let chain: String =
        (0..1000).map(|at| format!("a{at} = <any b that is also a{}>\n", at + 1)).collect();
    let deep = chain + "a1000 = b <not followed by ALPHA>\nb = 1*ALPHA";
    assert_ne!(compare(&deep, "s = 1*ALPHA").equal(), Some(false));
}
