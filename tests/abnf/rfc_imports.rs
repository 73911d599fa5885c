//! Finding a grammar's imports among RFCs. All texts are made up.

use wiregram::{Grammar, RfcImport};

/// An RFC with more `header` lines, and normative references `[R1]` and so on to `cited`.
fn rfc(number: u32, header: &str, body: &str, cited: &[u32]) -> (u32, String) {
    let entry = |it| format!("   [R{it}]  Doe, J., \"A Title\",\n         RFC {it}, May 2030.\n\n");
    let body: String = body.lines().map(|line| format!("   {line}\n")).collect();
    let references: String = cited.iter().map(entry).collect();
    let text = format!(
        "Request for Comments: {number}\n{header}\n\n1.  Messages\n\n{body}\n2.  Normative References\n\n{references}"
    );
    (number, text)
}

fn plain(number: u32, body: &str) -> (u32, String) {
    rfc(number, "", body, &[])
}

struct Joined {
    grammar: Grammar,
    imports: Vec<RfcImport>,
    asked: Vec<u32>,
}

impl Joined {
    /// The first of `rfcs`, with imports from all.
    fn first(rfcs: &[(u32, String)]) -> Self {
        Self::new(Grammar::load("first", &rfcs[0].1).unwrap(), rfcs)
    }

    fn new(mut grammar: Grammar, rfcs: &[(u32, String)]) -> Self {
        let mut asked = Vec::new();
        let imports = grammar.import_rfcs(|number| {
            asked.push(number);
            Some(rfcs.iter().find(|rfc| rfc.0 == number)?.1.clone().into())
        });
        Self { grammar, imports, asked }
    }

    fn accepts(&self, rule: &str, input: &str) -> bool {
        self.grammar.compile(rule, []).unwrap().parse(input).is_ok()
    }

    fn sources(&self) -> Vec<(&str, u32, bool)> {
        self.imports.iter().map(|it| (it.rule(), it.rfc(), it.is_guess())).collect()
    }

    #[track_caller]
    fn warns(&self, words: &str) {
        let warnings = self.grammar.warnings();
        assert!(warnings.iter().any(|it| it.message().contains(words)), "{warnings:?}");
    }
}

fn with_two_suppliers(body: &str) -> Joined {
    let (letters, digits) = (plain(2, "user-id = 1*ALPHA"), plain(3, "user-id = 1*DIGIT"));
    Joined::first(&[rfc(1, "", body, &[2, 3]), letters, digits])
}

#[test]
fn a_citation_for_the_rule_is_followed_and_nothing_else_is_read() {
    for body in [
        "s = user-id\nuser-id = <Defined in Section 2 of [R3]>",
        "s = <user-id, see [R3], Section 2>",
        "s = <user-id definition from RFC 3>",
        "s = <the \"user-id\" rule of RFC 3>",
        "s = <defined as user-id by RFC 3>",
        "s = <user-id, see RFC 3> *SP",
        "s = user-id *SP ; user-id is from\n    ; RFC 3",
        "Unlike [R2], we are brief.  The user-id rule is\nimported from [R3].\n\ns = user-id *SP",
        "From [R2]: nothing; from [R3]: user-id.\n\ns = user-id *SP",
    ] {
        let joined = with_two_suppliers(body);
        assert_eq!(joined.sources(), [("user-id", 3, false)], "{body}");
        assert_eq!(joined.asked, [3], "{body}");
        assert!(joined.accepts("s", "7") && !joined.accepts("s", "a"), "{body}");
    }
}

#[test]
fn prose_that_narrows_a_rule_is_no_citation() {
    let joined = with_two_suppliers("s = <user-id rule of RFC 3 but not zero>");
    assert!(joined.imports.is_empty() && joined.grammar.compile("s", []).is_err());
}

#[test]
fn a_description_with_a_citation_is_a_guess() {
    let joined = with_two_suppliers("s = user-id *SP\nuser-id = <a number as per [R3]>");
    assert_eq!(joined.sources(), [("user-id", 3, true)]);
    assert!(joined.accepts("s", "7"));
}

#[test]
fn definitions_that_differ_are_never_chosen_from_in_silence() {
    let undecided = with_two_suppliers("s = user-id *SP");
    undecided.warns("`user-id` is not imported: it differs between RFC 2 and RFC 3");
    assert!(undecided.grammar.compile("s", []).is_err());

    let guessed =
        with_two_suppliers("Rules not defined here are those of [R2].\n\ns = user-id *SP");
    guessed.warns("`user-id` is taken from RFC 2, but is defined differently in RFC 3");
    assert_eq!(guessed.sources(), [("user-id", 2, true)]);
    assert_eq!(guessed.imports[0].rivals(), [3]);
}

#[test]
fn definitions_are_compared_with_all_that_they_lead_to() {
    let joined = |second| {
        let first = plain(2, "user-id = 1*part\npart = ALPHA");
        Joined::first(&[rfc(1, "", "s = user-id *SP", &[2, 3]), first, plain(3, second)])
    };
    let alike = joined("user-id = 1*PART\npart = ALPHA");
    assert!(alike.accepts("s", "a") && alike.grammar.warnings().is_empty());
    joined("user-id = 1*part\npart = DIGIT").warns("differs between");
}

#[test]
fn updates_and_obsoletes_are_followed_in_turn() {
    let joined = Joined::first(&[
        rfc(1, "Updates: 7,          J. Doe\n         2", "s = user-id *SP", &[]),
        rfc(2, "Obsoletes: 3", "other = 1*DIGIT", &[]),
        rfc(3, "Updates: 4, 2", "more = 1*DIGIT", &[]),
        plain(4, "user-id = 1*ALPHA"),
    ]);
    assert_eq!(joined.sources(), [("user-id", 4, true)]);
}

#[test]
fn each_rfc_keeps_the_meaning_of_its_names() {
    let joined = Joined::first(&[
        plain(1, "s = <a, see RFC 2> word\nt = <b, see RFC 2> *SP\nu = part *SP\nword = \"!\""),
        plain(2, "a = part word ; word is from RFC 3\npart = \"p\"\nb = 1*u"),
        plain(3, "word = 1*DIGIT"),
    ]);
    assert!(joined.accepts("s", "p7!") && !joined.accepts("s", "p!!"));
    assert_eq!(joined.imports.last().unwrap().needed_by(), Some(2));
    // Neither takes the other's rule by chance.
    assert!(joined.grammar.compile("t", []).is_err());
    assert!(joined.grammar.compile("u", []).is_err());
}

#[test]
fn an_extension_gets_the_protocol_that_it_extends() {
    let joined = Joined::first(&[
        plain(1, "verb =/ \"MOVE\" ; verb is defined in RFC 2"),
        plain(2, "verb =/ \"COPY\" ; verb is defined in RFC 3"),
        plain(3, "verb = \"GET\"\ncommand = verb SP 1*DIGIT"),
    ]);
    assert!(["MOVE", "COPY", "GET"].iter().all(|verb| joined.accepts("verb", verb)));
    assert!(joined.accepts("command", "MOVE 7"));
}

#[test]
fn own_rules_and_imports_win_in_either_order() {
    let rfcs = [plain(2, "a = 1*ALPHA\nb = 1*part\nc = 1*ALPHA")];
    let own = "; See RFC 2.\ns = a b c\na = \"1\"\npart = \"2\"";
    let (own, import) =
        (Grammar::from_abnf(own).unwrap(), Grammar::from_abnf("c = \"3\"").unwrap());
    let mut later = Joined::new(own.clone(), &rfcs);
    assert!(later.accepts("s", "12x"));
    later.grammar.import(&import);
    let mut earlier = own;
    earlier.import(&import);
    let again = Joined::new(later.grammar.clone(), &rfcs);
    for joined in [later, Joined::new(earlier, &rfcs), again] {
        assert!(joined.accepts("s", "123") && !joined.accepts("s", "12x"));
    }
}

#[test]
fn rfcs_may_cite_each_other() {
    let joined = Joined::first(&[
        plain(1, "list = \"(\" *item \")\"\nitem = <item, see RFC 2>\nx = <x, see RFC 2>"),
        plain(2, "item = DIGIT / list\nlist = <list, see RFC 1>\nx = <x, see RFC 3>"),
        plain(3, "x = <x, see RFC 2>"),
    ]);
    assert!(joined.accepts("list", "(1(2))"));
    assert!(joined.grammar.compile("x", []).is_err());
    assert_eq!(joined.asked, [2, 3]);
}

#[test]
fn nothing_stands_in_for_a_missing_rfc_or_a_faulty_rule() {
    let other = plain(2, "user-id = 1*ALPHA");
    let missing = Joined::first(&[rfc(1, "", "s = <user-id, see [R3]>", &[2, 3]), other.clone()]);
    missing.warns("cited from RFC 3, which is missing");
    let faulty = Joined::first(&[rfc(1, "", "s = user-id *SP\nuser-id = 1*(DIGIT", &[2]), other]);
    assert!(missing.imports.is_empty() && faulty.imports.is_empty());
}

#[test]
fn any_bytes_may_stand_for_an_rfc() {
    let pieces = [
        "RFC 2",
        "RFC 3",
        "[R2]",
        "[",
        "]",
        "\n",
        "\n\n",
        " ",
        "; ",
        "é",
        "\x0C",
        "\"",
        ".",
        "a",
        "b-c",
        "\na = b-c",
        "\nb-c =/ a",
        "\na = <see RFC 3>",
        "\nUpdates: 2, 3",
        " from ",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut text = |number| {
            let body: String = (0..40).map(|_| pieces[random.usize(..pieces.len())]).collect();
            rfc(number, "", &body, &[2, 3])
        };
        let own = Grammar::from_abnf("s = a b-c ; RFC 2, RFC 3").unwrap();
        let mut asked = Joined::new(own, &[text(2), text(3)]).asked;
        asked.sort_unstable();
        assert!(asked.is_sorted_by(|a, b| a < b), "asked twice: {asked:?}");
    }
}

#[test]
fn a_character_may_be_named_with_a_gloss_or_a_code() {
    let grammar = Grammar::from_abnf("s = <ASCII CR (carriage return)> <ASCII SP, space, 0x20>");
    assert!(grammar.unwrap().compile("s", []).unwrap().parse("\r ").is_ok());
    for wider in ["s = <ASCII from 0x20 to 0x7E>", "s = <ASCII CR (or LF)>"] {
        assert!(Grammar::from_abnf(wider).unwrap().compile("s", []).is_err(), "{wider}");
    }
}

#[test]
fn prose_that_cites_two_rfcs_or_adds_a_limit_gives_a_guess() {
    let revised = with_two_suppliers("s = <user-id, see RFC 3, as updated by RFC 2>");
    assert_eq!(revised.sources(), [("user-id", 3, true)]);
    assert_eq!(revised.imports[0].rivals(), [2]);
    assert_eq!(
        with_two_suppliers("s = <user-id, see RFC 3, except 7>").sources(),
        [("user-id", 3, true)]
    );
}

#[test]
fn a_rule_that_is_passed_on_or_imports_from_elsewhere_is_a_rival_too() {
    let first = || rfc(1, "", "s = user-id *SP ; user-id is defined in RFC 4 and RFC 3", &[3, 4]);
    let passed_on = [
        first(),
        plain(2, "user-id = 1*ALPHA"),
        plain(3, "user-id = 1*DIGIT"),
        plain(4, "user-id = <user-id, see RFC 2>"),
    ];
    let using = |rfc| format!("user-id = \"x\" id-part ; id-part is defined in RFC {rfc}");
    let alike = [
        first(),
        plain(3, &using(5)),
        plain(4, &using(6)),
        plain(5, "id-part = \"5\""),
        plain(6, "id-part = \"6\""),
    ];
    for joined in [Joined::first(&passed_on), Joined::first(&alike)] {
        assert!(joined.sources().iter().all(|&(rule, _, is_guess)| is_guess || rule != "user-id"));
        joined.warns("user-id");
    }
}
