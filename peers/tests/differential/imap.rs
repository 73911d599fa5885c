//! Against imap-codec, with its default features, on generated and mutated messages.

use imap_codec::decode::Decoder;
use imap_codec::encode::Encoder;
use imap_codec::{CommandCodec, ResponseCodec};
use wiregram::Profile::{self, Lenient, Strict};
use wiregram::imap::{Code, Response};

use crate::imap_support::{
    command, command_bytes, generated, mutated, plausible_grammar, response, response_bytes,
};

/// The intended differences: our strict grammar, less what imap-codec does not take.
const SHARED: &str = r#"
    ; IMAP4rev2: UTF-8 in strings, "$", SEARCH RETURN, extended LIST, SIZE and 63-bit numbers.
    UTF8-MULTIBYTE     = nothing
    seq-last-command   = nothing
    esearch-response   = nothing
    list-options       = nothing
    patterns           = nothing
    mbox-list-extended = nothing
    status-att         = "MESSAGES" / "RECENT" / "UIDNEXT" / "UIDVALIDITY" / "UNSEEN" / "DELETED"
    status-total       = nothing
    number64           = number
    ; Also IMAP4rev2: message/global, and a charset that is an atom or quoted and no astring.
    message-subtype    = DQUOTE "RFC822" DQUOTE
    search             = "SEARCH" [SP "CHARSET" SP (atom / quoted)] 1*(SP search-key)

    ; Behind its features: STARTTLS, ID, NAMESPACE, CONDSTORE and QRESYNC. Greetings have
    ; a codec of their own.
    bare-command       = "CAPABILITY" / "CHECK" / "CLOSE" / "EXPUNGE" / "IDLE" / "LOGOUT" /
                         "NOOP" / "UNSELECT"
    untagged-status    = "OK" / "NO" / "BAD" / "BYE"
    id-params-list     = nothing
    namespace          = nothing
    expunged-resp      = nothing
    modseq-list        = nothing
    search-modsequence = nothing
    search-sort-mod-seq = nothing
    fetch-att-name     = "ENVELOPE" / "FLAGS" / "INTERNALDATE" / "UID" /
                         "RFC822" [".HEADER" / ".SIZE" / ".TEXT"] / "BODY" ["STRUCTURE"]

    ; RFC 4466's parameters, several messages in an APPEND, and an origin after BINARY.
    parameters         = nothing
    select-params      = nothing
    fetch-modifiers    = nothing
    store-modifiers    = nothing
    append             = "APPEND" SP mailbox [SP flag-list] [SP date-time] SP (content / content8)
    origin             = nothing

    ; It nests search keys only a few levels deep.
    search-key         = inner-key / "NOT" SP inner-key / "OR" SP inner-key SP inner-key /
                         "(" inner-key *(SP inner-key) ")"
    inner-key          = ["NOT" SP] search-operand / "OR" SP search-operand SP search-operand
    search-group       = nothing

    ; It refuses zones of a day or more, base64 with spare bits set, an empty initial response,
    ; and a status with no text.
    zone               = ("+" / "-") %x30-31 DIGIT %x30-35 DIGIT
    initial-resp       = 1*(4base64-char)
    resp-text          = ["[" shared-code "]" SP] ALPHA *TEXT-CHAR
    shared-code        = "ALERT" / "READ-ONLY" / "TRYCREATE" / capability-data /
                         ("UIDNEXT" / "UIDVALIDITY" / "UNSEEN") SP nz-number /
                         "PERMANENTFLAGS" SP "(" [flag-perm *(SP flag-perm)] ")" /
                         "BADCHARSET" [SP "(" atom ")"] / "APPENDUID" SP nz-number SP nz-number
"#;

/// One direction, with messages as the text that `Debug` gives.
struct Direction {
    rule: &'static str,
    /// What we read, and write for it.
    ours: fn(Profile, &[u8]) -> Option<Reading>,
    /// What they write for what they read.
    theirs: fn(&[u8]) -> Option<Vec<u8>>,
}

struct Reading {
    value: String,
    written: Option<Vec<u8>>,
    /// They keep no arguments for a code that they cannot read, and make up text where there is none.
    is_comparable: bool,
}

const COMMANDS: Direction = Direction {
    rule: "command",
    ours: |profile, input| {
        let frame = command(profile, input).ok()?;
        let written = command_bytes(&frame.command()).ok();
        Some(Reading { value: format!("{frame:?}"), written, is_comparable: true })
    },
    theirs: |input| {
        let codec = CommandCodec::default();
        let (rest, command) = codec.decode(input).ok()?;
        rest.is_empty().then(|| codec.encode(&command).dump())
    },
};

const RESPONSES: Direction = Direction {
    rule: "server-message",
    ours: |profile, input| {
        let frame = response(profile, input).ok()?;
        let is_comparable = match frame.response() {
            Response::Status { code, text, .. } | Response::Continue { code, text } => {
                !text.is_empty() && !matches!(code, Some(Code::Other { .. }))
            }
            Response::Data(_) => true,
        };
        let written = response_bytes(&frame.response()).ok();
        Some(Reading { value: format!("{frame:?}"), written, is_comparable })
    },
    theirs: |input| {
        let codec = ResponseCodec::default();
        let (rest, response) = codec.decode(input).ok()?;
        rest.is_empty().then(|| codec.encode(&response).dump())
    },
};

/// The one intended difference the other way: they let an `nz-number` begin with 0.
fn has_padded_number(input: &[u8]) -> bool {
    input.windows(3).any(|at| !at[0].is_ascii_digit() && at[1] == b'0' && at[2].is_ascii_digit())
}

fn compare(Direction { rule, ours, theirs }: Direction) {
    let mut grammar = plausible_grammar(Strict, rule);
    grammar.overlay(SHARED).unwrap();
    let shared = grammar.compile(rule, []).unwrap();
    // They normalise sets and the case of some words, so both readings go through them.
    let meaning = |bytes: &[u8]| Some(ours(Lenient, &theirs(bytes)?)?.value);
    let (mut random, mut compared, mut faults) = (fastrand::Rng::with_seed(11), 0, Vec::new());
    for valid in generated(&grammar, rule, 4000) {
        for input in [mutated(&valid, &mut random), mutated(&valid, &mut random), valid] {
            let fault = match (ours(Strict, &input), theirs(&input)) {
                (Some(_), None) if shared.parse(&input).is_ok() => "only we accept",
                (_, Some(_)) if ours(Lenient, &input).is_none() && !has_padded_number(&input) => {
                    "only they accept"
                }
                (Some(Reading { written: Some(written), is_comparable: true, .. }), Some(_)) => {
                    compared += 1;
                    if meaning(&written) == meaning(&input) {
                        continue;
                    }
                    "the meanings differ"
                }
                _ => continue,
            };
            faults.push(format!("{fault}: {}", input.escape_ascii()));
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} in all:\n{}",
        faults.len(),
        faults[..faults.len().min(20)].join("\n")
    );
    assert!(compared > 4000, "{compared}");
}

#[test]
fn commands_agree() {
    compare(COMMANDS);
}

#[test]
fn responses_agree() {
    compare(RESPONSES);
}
