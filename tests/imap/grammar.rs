//! The grammars close, and the rules that were rewritten have the RFCs' languages.

use wiregram::Profile;
use wiregram::imap::Dialect;

use crate::support::{PROFILES, command, generated, grammar, mutated, plausible, response};

#[test]
fn every_state_of_both_profiles_is_cached() {
    for profile in PROFILES {
        let dialect = Dialect::from(profile);
        for language in [dialect.commands(), dialect.responses()] {
            let found = language.explore();
            assert_eq!(found.obstacle(), None, "{profile:?}");
            println!("{profile:?}: {} states, {} bytes", found.states(), found.cache_bytes());
        }
    }
}

#[test]
fn lenient_reads_what_strict_does_and_alike() {
    for input in plausible(Profile::Strict, "command", 3000) {
        if let Ok(strict) = command(Profile::Strict, &input) {
            let lenient = command(Profile::Lenient, &input).unwrap();
            assert_eq!(lenient.command(), strict.command(), "{}", input.escape_ascii());
        }
    }
    for input in plausible(Profile::Strict, "server-message", 6000) {
        let strict = response(Profile::Strict, &input).unwrap();
        let lenient = response(Profile::Lenient, &input).unwrap();
        // In text, leading spaces are stray to the one, and more counts as a code.
        let is_text = !matches!(strict.response(), wiregram::imap::Response::Data(_));
        let is_loose =
            is_text && (input.contains(&b'[') || input.windows(2).any(|two| two == b"  "));
        if !is_loose {
            assert_eq!(lenient.response(), strict.response(), "{}", input.escape_ascii());
        }
    }
}

/// The RFCs' forms, under names of their own.
const RFC_FORMS: &str = r#"
    rfc-seq-number  = nz-number / "*"
    rfc-seq-range   = rfc-seq-number ":" rfc-seq-number
    set-3501        = (rfc-seq-number / rfc-seq-range) *("," set-3501)
    set-9051        = (rfc-seq-number / rfc-seq-range) ["," set-9051] / "$"
    either-set      = set-3501 / set-9051

    rfc-ext-comp    = astring / rfc-ext-comp *(SP rfc-ext-comp) / "(" rfc-ext-comp ")"
    rfc-ext-val     = set-9051 / number / number64 / "(" [rfc-ext-comp] ")"
    rfc-ext         = tagged-ext-label SP rfc-ext-val

    rfc-append      = "APPEND" SP mailbox 1*(append-opts SP (literal / literal8 / rfc-ext))
    append-opts     = [SP flag-list] [SP date-time] *(SP rfc-ext)

    rfc-key         = "ALL" / "ANSWERED" / "BCC" SP astring / "BEFORE" SP date /
                      "BODY" SP astring / "CC" SP astring / "DELETED" / "FLAGGED" /
                      "FROM" SP astring / "KEYWORD" SP atom / "NEW" / "OLD" / "ON" SP date /
                      "RECENT" / "SEEN" / "SINCE" SP date / "SUBJECT" SP astring /
                      "TEXT" SP astring / "TO" SP astring / "UNANSWERED" / "UNDELETED" /
                      "UNFLAGGED" / "UNKEYWORD" SP atom / "UNSEEN" / "DRAFT" /
                      "HEADER" SP astring SP astring / "LARGER" SP number64 / "NOT" SP rfc-key /
                      "OR" SP rfc-key SP rfc-key / "SENTBEFORE" SP date / "SENTON" SP date /
                      "SENTSINCE" SP date / "SMALLER" SP number64 / "UID" SP set-9051 /
                      "UNDRAFT" / set-9051 / "(" rfc-key *(SP rfc-key) ")" / search-modsequence

    rfc-option      = atom [SP "(" rfc-ext-comp ")"]
    base-opt        = "SUBSCRIBED" / rfc-option
    independent-opt = "REMOTE" / rfc-option
    select-opt      = base-opt / independent-opt / "RECURSIVEMATCH"
    rfc-select-opts = "(" [*(select-opt SP) base-opt *(SP select-opt) /
                      independent-opt *(SP independent-opt)] ")"

    oflag           = "\Noinferiors" / "\HasChildren" / "\Subscribed" / "\" atom
    sflag           = "\NonExistent" / "\Noselect" / "\Marked" / "\Unmarked"
    rfc-list-flags  = "(" [*(oflag SP) sflag *(SP oflag) / oflag *(SP oflag)] ")"

    rfc-code        = "ALERT" / "BADCHARSET" [SP "(" charset *(SP charset) ")"] /
                      "PERMANENTFLAGS" SP "(" [flag-perm *(SP flag-perm)] ")" / capability-data /
                      "UIDNEXT" SP nz-number / "COPYUID" SP nz-number SP uid-set SP uid-set /
                      atom [SP 1*<any TEXT-CHAR except "]">]
    charset         = atom / quoted
    uid-set         = (nz-number / nz-number ":" nz-number) *("," uid-set)
    rfc-resp-text   = ["[" rfc-code "]" SP] [text]

    rfc-esearch     = "ESEARCH" [SP "(" "TAG" SP astring ")"] [SP "UID"]
                      *(SP (("MIN" / "MAX") SP nz-number / "ALL" SP set-9051 /
                      "COUNT" SP number / rfc-ext))

    addresses       = "(" 1*("(" nstring SP nstring SP nstring SP nstring ")") ")" / nil
    rfc-envelope    = "(" nstring SP nstring SP addresses SP addresses SP addresses SP addresses
                      SP addresses SP addresses SP nstring SP nstring ")"
    rfc-body        = "(" (one-part / many-parts) ")"
    one-part        = (string SP string SP fields / text-part / message-part)
                      [SP nstring [SP dsp [SP lang [SP nstring *(SP extension)]]]]
    text-part       = DQUOTE "TEXT" DQUOTE SP string SP fields SP number64
    message-part    = DQUOTE "MESSAGE" DQUOTE SP DQUOTE ("RFC822" / "GLOBAL") DQUOTE SP fields
                      SP rfc-envelope SP rfc-body SP number64
    many-parts      = 1*rfc-body SP string
                      [SP param [SP dsp [SP lang [SP nstring *(SP extension)]]]]
    fields          = param SP nstring SP nstring SP (DQUOTE "7BIT" DQUOTE / string) SP number
    param           = "(" string SP string *(SP string SP string) ")" / nil
    dsp             = "(" string SP param ")" / nil
    lang            = nstring / "(" string *(SP string) ")"
    extension       = nstring / number / number64 / "(" extension *(SP extension) ")"
"#;

#[test]
fn rewritten_rules_have_the_languages_of_the_rfcs() {
    let mut grammar = grammar(Profile::Strict);
    grammar.overlay(RFC_FORMS).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    for (ours, theirs) in [
        ("sequence-set", "either-set"),
        ("tagged-ext-val", "rfc-ext-val"),
        ("append", "rfc-append"),
        ("search-key", "rfc-key"),
        ("list-options", "rfc-select-opts"),
        ("mbx-list-flags", "rfc-list-flags"),
        ("resp-text", "rfc-resp-text"),
        ("esearch-response", "rfc-esearch"),
        ("envelope", "rfc-envelope"),
        ("body", "rfc-body"),
    ] {
        let languages = [ours, theirs].map(|rule| grammar.compile(rule, []).unwrap());
        let verdicts = |input: &[u8]| languages.each_ref().map(|rule| rule.parse(input).is_ok());
        for input in [ours, theirs].into_iter().flat_map(|rule| generated(&grammar, rule, 45)) {
            assert_eq!(verdicts(&input), [true; 2], "{ours}: {}", input.escape_ascii());
            let changed = mutated(&input, &mut random);
            let [by_ours, by_theirs] = verdicts(&changed);
            assert_eq!(by_ours, by_theirs, "{ours}: {}", changed.escape_ascii());
        }
    }
}
