//! Rules with operators: declared precedence, and the preferred parse where there is none.

use fastrand::Rng;
use wiregram::analysis::{Analysis, FindingKind};
use wiregram::{Grammar, Language, Limits};

use crate::cases::{Case, cases};
use crate::enumeration::{self, Tree};
use crate::model::Features;
use crate::support::abnf;

const ARITHMETIC: &str = r#"
    expr = add / sub / mul / neg / pow / DIGIT / "(" expr ")"
    add  = expr "+" expr
    sub  = expr "-" expr
    mul  = expr "*" expr
    neg  = "-" expr
    pow  = expr "^" expr
    ; @left add sub
    ; @left mul
    ; @right neg
    ; @right pow
"#;

const FILTERS: &str = r#"
    filter = test / logic / "(" filter ")"
    logic  = filter SP ("and" / "or") SP filter
    test   = "t"
"#;

/// The only parse of `input`, with brackets around each match of `rules`.
fn grouping(grammar: &Grammar, rules: &[&str], input: &str) -> String {
    let start = grammar.rule_names().next().unwrap();
    let language = grammar.compile(start, rules.iter().copied()).unwrap();
    let forest = language.forest(input).unwrap();
    assert_eq!(forest.count().to_u64(), Some(1), "{input}");
    assert_eq!(forest.preferred(), &language.parse(input).unwrap(), "{input}");
    let mut pieces: Vec<String> = input.chars().map(String::from).collect();
    for (_, _, span) in enumeration::tree(forest.preferred()) {
        pieces[span.start].insert(0, '[');
        pieces[span.end - 1].push(']');
    }
    pieces.concat()
}

#[test]
fn a_later_line_binds_tighter() {
    let grammar = Grammar::from_abnf(ARITHMETIC).unwrap();
    let printed = Grammar::from_abnf(grammar.to_string()).unwrap();
    for (input, expected) in [
        ("1-2+3*4^5^6", "[[1-2]+[3*[4^[5^6]]]]"),
        ("-1^2*3", "[[-[1^2]]*3]"),
        ("2^-3*4", "[[2^[-3]]*4]"),
        ("(1+2)*3", "[([1+2])*3]"),
    ] {
        for grammar in [&grammar, &printed] {
            assert_eq!(grouping(grammar, &["add", "sub", "mul", "neg", "pow"], input), expected);
        }
    }
}

#[test]
fn precedence_is_found_through_wrappers_and_aliases() {
    let grammar = Grammar::from_abnf(
        r#"
        top     = expr
        expr    = DIGIT / (binary / app)
        binary  = sum
        sum     = operand "+" operand / (operand "-") operand
        app     = expr expr
        operand = top
        ; @right binary
        ; @left app
    "#,
    )
    .unwrap();
    assert_eq!(grouping(&grammar, &["sum", "app"], "1-234+5"), "[1-[[[23]4]+5]]");
    assert_eq!(grouping(&grammar, &["operand"], "1+2-3"), "[1]+[[2]-[3]]");

    let own = Grammar::from_abnf("e = e \"+\" e / DIGIT\n; @right e").unwrap();
    assert_eq!(grouping(&own, &["e"], "1+2+3"), "[1]+[[2]+[3]]");
}

#[test]
fn an_operator_with_no_declaration_is_left_free() {
    let text = ARITHMETIC.replace("; @left mul", "");
    let language = Grammar::from_abnf(text).unwrap().compile("expr", []).unwrap();
    let counts =
        ["1+2+3", "1+2*3", "1*2*3"].map(|it| language.forest(it).unwrap().count().to_u64());
    assert_eq!(counts, [Some(1), Some(2), Some(2)]);
}

#[test]
fn operators_may_hold_sizes() {
    let text = "e = cat / text\ncat = e \"+\" e\ntext = n <n(OCTET)>\nn = DIGIT\n; @right cat";
    let grammar = Grammar::from_abnf(text).unwrap();
    assert_eq!(grouping(&grammar, &["cat"], "1++2+++0"), "[1++[2+++0]]");
}

#[test]
fn declarations_come_with_documents_overlays_and_imports() {
    let rules = "e = sub / DIGIT\nsub = e \"-\" e\n";
    let is_right = |grammar: &Grammar| grouping(grammar, &["sub"], "1-2-3") == "[1-[2-3]]";
    let markdown = format!("# Sums\n\n```abnf\n{rules}; @right sub\n```\n\n; @left sub\n");
    assert!(is_right(&Grammar::load("sums.md", markdown).unwrap()));
    let rfc = "1.  Syntax\n\n   e = sub / DIGIT\n   sub = e \"-\" e\n\n   ; @right sub\n";
    assert!(is_right(&Grammar::from_rfc(rfc).unwrap()));

    let mut grammar = Grammar::from_abnf(format!("{rules}; @left sub")).unwrap();
    assert!(!is_right(&grammar));
    grammar.overlay("; @right SUB ; after all").unwrap();
    assert!(is_right(&grammar));

    let mut importer = Grammar::from_abnf("top = e / sub\nsub = \"x\"").unwrap();
    importer.import(&grammar);
    assert!(is_right(&importer));
    assert!(importer.to_string().ends_with("; @left sub-2\n; @right sub-2\n"));

    let mut importer = Grammar::from_abnf("top = e\n; @left sub").unwrap();
    importer.import(&grammar);
    assert!(!is_right(&importer));
}

#[test]
fn declarations_that_do_nothing_load_with_a_warning() {
    let text = format!("{ARITHMETIC}\n; @left mull DIGIT\n; @right add, sub\n; @leftover\n");
    let grammar = Grammar::from_abnf(text).unwrap();
    assert_eq!(grouping(&grammar, &["add"], "1+2+3"), "[[1+2]+3]");
    let [unread] = grammar.warnings() else { panic!("{:?}", grammar.warnings()) };
    assert!(unread.message().contains("plain comment") && unread.line() == Some(14));

    let mut faults = Analysis::new(&grammar).faults();
    faults.retain(|fault| fault.kind() == FindingKind::Precedence);
    assert!(faults.iter().map(|fault| fault.rule()).eq(["mull", "DIGIT"]));
    assert!(faults[0].warning().message().ends_with("did you mean `mul`?"));
}

#[test]
fn long_chains_take_linear_work_and_do_not_nest() {
    let limits = Limits::default().max_depth(2).max_work(10_000);
    let plain = r#"e = e "+" e / e "*" e / "-" e / DIGIT"#;
    for (grammar, link, last) in [
        (FILTERS, "t or ", "t"),
        (FILTERS, "(t) and ", "t"),
        (FILTERS, "t or (t) and ", "t"),
        (plain, "1+2*", "3"),
        (ARITHMETIC, "1+2*-3^", "4"),
        (ARITHMETIC, "2^", "2"),
        (ARITHMETIC, "-", "2"),
    ] {
        let input = link.repeat(1000) + last;
        let outcome = abnf(grammar).limits(limits).parse(&input);
        assert!(outcome.is_ok(), "{link}: {}", outcome.unwrap_err());
    }
}

#[test]
fn pruning_keeps_the_preferred_tree_and_the_whole_forest() {
    let mut ambiguous = 0;
    for Case { model, languages, mut random, label, .. } in cases(&[Features::Operators], 600) {
        for input in (0..8).map(|_| model.input(&mut random, 11)) {
            let label = format!("{}, {label}", input.escape_ascii());
            let (Ok(forest), parsed) = (languages[1].forest(&input), languages[1].parse(&input))
            else {
                assert_eq!(model.accepts(&input), Some(false), "{label}");
                continue;
            };
            assert_eq!(Some(forest.preferred()), parsed.as_ref().ok(), "{label}");
            let Ok(expected) = enumeration::trees(&model, &input) else { continue };
            assert_eq!(forest.count().to_u64(), Some(expected.len() as u64), "{label}");
            assert_eq!(enumeration::tree(forest.preferred()), expected[0], "{label}");
            ambiguous += usize::from(expected.len() > 1);
        }
    }
    assert!(ambiguous > 300, "only {ambiguous} inputs were ambiguous");
}

#[test]
fn no_declaration_changes_what_is_accepted() {
    let mut fewer = 0;
    for Case { model, mut grammar, languages, mut random, label } in
        cases(&[Features::Operators], 300)
    {
        grammar.declare_right(random.bool().then_some("r0"));
        grammar.declare_left([["r0", "r1"][random.usize(..2)]]);
        let declared = grammar.compile("r0", []).unwrap();
        for input in (0..8).map(|_| model.input(&mut random, 12)) {
            let verdict = declared.parse(&input).is_ok();
            assert_eq!(Some(verdict), model.accepts(&input), "{}, {label}", input.escape_ascii());
            let count = |of: &Language| of.forest(&input).ok().and_then(|it| it.count().to_u64());
            fewer += usize::from(count(&declared) < count(&languages[0]));
        }
    }
    assert!(fewer > 100, "only {fewer} inputs lost a parse");
}

/// Written as its letter, with operands on the sides that it has.
#[derive(Clone, Copy)]
struct Operator {
    letter: char,
    has_left: bool,
    has_right: bool,
    level: usize,
}

/// Shifts and reduces as yacc does. Each node of a tree is an operator, and depths count from its top.
fn shift_and_reduce(operators: &[Operator], is_right: &[bool], input: &str) -> Tree {
    type Operand = (usize, Tree);
    let apply = |operator: Operator, left: Operand, right: Tree, end: usize| {
        let below = left.1.into_iter().chain(right).map(|it| (it.0 + 1, it.1, it.2));
        (left.0, [(0, operator.letter.to_string(), left.0..end)].into_iter().chain(below).collect())
    };
    let (mut waiting, mut latest) = (Vec::<(Operator, Operand)>::new(), Operand::default());
    for (at, letter) in input.char_indices().chain([(input.len(), '$')]) {
        let next = operators.iter().copied().find(|it| it.letter == letter);
        if letter == '1' || next.is_some_and(|it| !it.has_left) {
            latest = (at, Tree::new());
        } else {
            let goes_first = |level: usize| {
                next.is_none_or(|it| level > it.level || level == it.level && !is_right[level])
            };
            while let Some((operator, left)) = waiting.pop_if(|it| goes_first(it.0.level)) {
                latest = apply(operator, left, latest.1, at);
            }
        }
        match next {
            Some(next) if next.has_right => waiting.push((next, std::mem::take(&mut latest))),
            Some(next) => latest = apply(next, latest, Tree::new(), at + 1),
            None => {}
        }
    }
    latest.1
}

fn random_expression(operators: &[Operator], random: &mut Rng, size: usize) -> String {
    let Some(size) = size.checked_sub(1) else { return "1".to_owned() };
    let (operator, share) = (random.choice(operators).unwrap(), random.usize(..=size));
    let mut side = |is_there, size| match is_there {
        true => random_expression(operators, random, size),
        false => String::new(),
    };
    let left = side(operator.has_left, share);
    format!("{left}{}{}", operator.letter, side(operator.has_right, size - share))
}

#[test]
fn declared_operators_group_as_in_a_shift_reduce_parser() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let is_right: Vec<bool> = (0..random.usize(1..=4)).map(|_| random.bool()).collect();
        let operator = |letter| {
            let (has_left, has_right) =
                [(true, true), (true, true), (true, false), (false, true)][random.usize(..4)];
            Operator { letter, has_left, has_right, level: random.usize(..is_right.len()) }
        };
        let operators: Vec<Operator> =
            ('a'..='f').take(1 + seed as usize % 6).map(operator).collect();
        let mut alternatives: Vec<String> = operators.iter().map(|it| it.letter.into()).collect();
        let names = alternatives.clone();
        alternatives.insert(random.usize(..=operators.len()), "DIGIT".to_owned());
        let mut text = format!("x = {}\n", alternatives.join(" / "));
        for &Operator { letter, has_left, has_right, .. } in &operators {
            let [left, right] = [has_left, has_right].map(|has| if has { "x" } else { "" });
            text += &format!("{letter} = {left} \"{letter}\" {right}\n");
        }
        let mut grammar = Grammar::from_abnf(text).unwrap();
        for (level, &is_right) in is_right.iter().enumerate() {
            let members = names.iter().zip(&operators).filter(|it| it.1.level == level);
            match (members.map(|it| it.0.as_str()), is_right) {
                (members, true) => grammar.declare_right(members),
                (members, false) => grammar.declare_left(members),
            }
        }
        let language = grammar.compile("x", names.iter().map(String::as_str)).unwrap();
        for size in 0..16 {
            let input = random_expression(&operators, random, size);
            let (forest, parsed) =
                (language.forest(&input).unwrap(), language.parse(&input).unwrap());
            let expected = shift_and_reduce(&operators, &is_right, &input);
            assert_eq!(forest.count().to_u64(), Some(1), "{input}\n{grammar}");
            assert_eq!(enumeration::tree(&parsed), expected, "{input}\n{grammar}");
        }
    }
}
