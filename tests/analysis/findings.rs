//! Faults, lookahead, conflicts and ambiguity.

use wiregram::analysis::{Analysis, Finding, FindingKind, find_ambiguity};
use wiregram::expr::{call, guard, literal, rule};
use wiregram::{ByteSet, Grammar};

fn abnf(text: &str) -> Grammar {
    Grammar::from_abnf(text).unwrap()
}

fn summary(findings: &[Finding]) -> Vec<(FindingKind, &str, usize)> {
    findings
        .iter()
        .map(|each| (each.kind(), each.rule(), each.warning().line().unwrap_or(0)))
        .collect()
}

#[test]
fn each_fault_is_found_once_and_located() {
    let grammar = abnf(
        r#"s = gone gone told never hidden <size(OCTET)> 0<unneeded> letter more
           told = <as agreed>
           never = "a" never
           hidden = *" " hidden "b" / "c"
           island = "x" shore
           shore = "y" [island]
           letter = <any ALPHA except vowel>
           vowel = "a"
           more =/ "m""#,
    );
    let faults = Analysis::new(&grammar).faults();
    let expected = [
        (FindingKind::Undefined, "more", 9),
        (FindingKind::Undefined, "gone", 1),
        (FindingKind::Undefined, "size", 1),
        (FindingKind::Prose, "told", 2),
        (FindingKind::Unproductive, "s", 1),
        (FindingKind::Unproductive, "never", 3),
        (FindingKind::LeftRecursive, "hidden", 4),
        (FindingKind::Unused, "island", 5),
    ];
    assert_eq!(summary(&faults), expected);
    let from_letter = Analysis::of_rule(&grammar, "letter").unwrap().faults();
    assert_eq!(from_letter.len(), 7);
    assert!(from_letter.iter().all(|fault| fault.kind() == FindingKind::Unused));
}

#[test]
fn imports_and_guards_raise_no_false_alarm() {
    let mut grammar = abnf("s = word");
    grammar.import(&abnf("word = 1*ALPHA\nspare = missing"));
    grammar
        .define_with("low", |[n]| {
            guard(n < 2) + (literal("a") | (literal("b") + call("low", [n + 1])))
        })
        .unwrap();
    grammar.replace("s", rule("word") + call("low", [0])).unwrap();
    assert_eq!(summary(&Analysis::new(&grammar).faults()), []);
}

#[test]
fn a_long_cycle_of_rules_is_analysed() {
    let chain: String = (0..30_000).map(|n| format!("r{n} = r{} \"x\"\n", n + 1)).collect();
    let grammar = abnf(&format!("{chain}r30000 = r0 / \"y\""));
    let analysis = Analysis::new(&grammar);
    assert_eq!(analysis.faults().len(), 30_001);
    assert_eq!(analysis.lookahead().len(), 30_001);
}

#[test]
fn first_and_follow_of_the_textbook_expression_grammar() {
    let grammar = abnf(
        r#"e = t e-rest
           e-rest = ["+" t e-rest]
           t = f *("*" f)
           f = "(" e ")" / <any BIT except "0"> / %x3B1"#,
    );
    let analysis = Analysis::new(&grammar);
    let set = |bytes: &[u8]| bytes.iter().copied().collect::<ByteSet>();
    let found: Vec<_> = analysis
        .lookahead()
        .iter()
        .map(|rule| (rule.is_nullable(), rule.first(), rule.follow()))
        .collect();
    let operand = set(b"(1\xCE");
    let expected = [
        (false, operand, set(b")")),
        (true, set(b"+"), set(b")")),
        (false, operand, set(b"+)")),
        (false, operand, set(b"*+)")),
    ];
    assert_eq!(found, expected);
    assert!(analysis.lookahead().iter().all(|rule| rule.may_end_input()));
    assert_eq!(summary(&analysis.ll1_conflicts()), []);
}

#[test]
fn conflicts_are_those_of_the_textbook() {
    use FindingKind::{ReduceReduce, ShiftReduce};
    let cases: [(_, usize, &[FindingKind]); 8] = [
        (r#"s = "(" s ")" / "x""#, 0, &[]),
        (r#"s = s "x" / "x""#, 1, &[]),
        (r#"s = "x" s / "x""#, 1, &[ShiftReduce]),
        (r#"s = "a" *"b" "c""#, 0, &[]),
        (r#"s = "i" s ["e" s] / "x""#, 1, &[ShiftReduce]),
        ("s = a \"1\" / b \"2\"\na = \"x\"\nb = \"x\"", 1, &[ReduceReduce]),
        (r#"s = *"a" "a""#, 1, &[ReduceReduce]),
        ("s = %x80-10FFFF", 0, &[]),
    ];
    for (text, ll1, lr0) in cases {
        let grammar = abnf(text);
        let (analysis, report) = (Analysis::new(&grammar), Analysis::new(&grammar).lr0_conflicts());
        assert_eq!(analysis.ll1_conflicts().len(), ll1, "{text}");
        assert_eq!(report.conflicts().iter().map(Finding::kind).collect::<Vec<_>>(), lr0, "{text}");
        assert!(report.is_complete());
    }
    assert!(!Analysis::new(&abnf("s = 1*4000000000DIGIT")).lr0_conflicts().is_complete());
}

#[test]
fn first_and_nullable_agree_with_the_engine_on_random_grammars() {
    let pieces = [
        "s", "t", "u", "%x61", "%x62", "%x63", "[s]", "*t", "2u", "\"\"", "/ %x61", "/ t", "/ \"\"",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let mut rule = |name: &str| {
            let first = pieces[random.usize(..10)];
            let rest: Vec<_> =
                (0..random.usize(..4)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            format!("{name} = {first} {}\n", rest.join(" "))
        };
        let grammar = abnf(&["s", "t", "u"].map(&mut rule).concat());
        let s = Analysis::of_rule(&grammar, "s").unwrap().lookahead().remove(0);
        let language = grammar.compile("s", []).unwrap();
        assert_eq!(s.is_nullable(), language.parse("").is_ok(), "{grammar}");
        for byte in *b"abc" {
            let gets_past = language.parse(vec![byte, 0]).unwrap_err().offset() == 1;
            assert_eq!(s.first().contains(byte), gets_past, "{grammar}");
        }
    }
}

#[test]
fn the_search_for_ambiguity_says_how_far_it_got() {
    let search = |text, budget| {
        let found = find_ambiguity(&abnf(text), "s", budget).unwrap();
        (found.example().map(|input| input.escape_ascii().to_string()), found.none_shorter_than())
    };
    assert_eq!(search(r#"s = "i" s ["e" s] / "x""#, 5000), (Some("iixex".into()), Some(5)));
    assert_eq!(search("s = s / \"\"", 10), (Some(String::new()), Some(0)));
    assert_eq!(search("s = 1*3DIGIT", 1000), (None, None));
    assert!(matches!(search(r#"s = *("(" s ")")"#, 1000), (None, Some(6..))));
    let (example, cleared) = search("s = 12(\"a\" / \"b\" / \"c\") *DIGIT *DIGIT", 1000);
    assert!(example.is_some_and(|input| input.len() == 13) && cleared < Some(13));
}

#[test]
fn the_search_for_ambiguity_tries_fewer_inputs_where_each_is_dear() {
    let cleared = |length: usize| {
        let chain: String =
            (0..length).map(|at| format!("r{at} = <any r{} except \"ab\">\n", at + 1)).collect();
        let grammar = abnf(&format!("{chain}r{length} = 1*(%s\"a\" / %s\"b\")"));
        find_ambiguity(&grammar, "r0", 300).unwrap().none_shorter_than().unwrap()
    };
    assert!(cleared(1500) < cleared(1));
}
