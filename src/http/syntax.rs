//! The compiled grammars, and the numbers of their start rules and captures.

use std::sync::LazyLock;

use crate::{Error, Grammar, Language, Mark, Match, Profile};

const GRAMMAR: &str = include_str!("../../protocols/http.abnf");
const LENIENT_OVERLAY: &str = include_str!("../../protocols/http-lenient.abnf");
const RESPONSE_OVERLAY: &str = include_str!("../../protocols/http-lenient-responses.abnf");

/// Names rules, numbered as the language numbers them.
macro_rules! rules {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $rule:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name { $($variant,)* }

        impl $name {
            const RULES: &[&str] = &[$($rule,)*];
        }
    };
}

rules! {
    /// The frames that a message is read in.
    Section {
        RequestHead = "request-head",
        ResponseHead = "response-head",
        ChunkLine = "chunk-line",
        NextChunkLine = "next-chunk-line",
        Trailers = "trailer-section",
        EmptyLines = "empty-lines",
    }
}

rules! {
    /// The captures in a [`Section`] that have to be told apart. The others are known by position.
    Landmark {
        HostRest = "host-rest",
        Fold = "obs-fold",
        NameGap = "name-gap",
        StrayEnd = "stray-end",
    }
}

const POSITIONAL: &[&str] = &[
    "request-line",
    "request-target",
    "status-line",
    "status-code",
    "field-rest",
    "trailer-rest",
    "chunk-size",
];

/// A head opens with the marks of its start line, around those of its target or status code.
pub(super) const LINE_MARKS: usize = 4;

rules! {
    /// What is parsed out of a head that has been read.
    Value {
        OriginForm = "origin-parts",
        AbsoluteForm = "absolute-form",
        AuthorityForm = "authority-form",
        AsteriskForm = "asterisk-form",
        Host = "Host",
        ContentLength = "Content-Length",
        TransferEncoding = "Transfer-Encoding",
        Connection = "Connection",
        Upgrade = "Upgrade",
        Expect = "Expect",
        FieldName = "field-name",
        FieldText = "field-value",
    }
}

rules! {
    /// The captures in a [`Value`]. None lies inside another.
    Piece {
        Scheme = "scheme",
        Userinfo = "userinfo",
        Host = "uri-host",
        Port = "port",
        AbsolutePath = "absolute-path",
        BarePath = "bare-path",
        Query = "query",
        Length = "length",
        Coding = "coding-name",
        CodingParameter = "transfer-parameter",
        ConnectionOption = "connection-option",
        Protocol = "protocol",
        Expectation = "expectation",
    }
}

static RULES: LazyLock<Grammar> =
    LazyLock::new(|| Grammar::from_abnf(GRAMMAR).expect("the built-in grammar is valid"));

static STRICT: LazyLock<Language> = LazyLock::new(|| compile_sections(&[]));
static LENIENT_REQUESTS: LazyLock<Language> =
    LazyLock::new(|| compile_sections(&[LENIENT_OVERLAY]));
static LENIENT_RESPONSES: LazyLock<Language> =
    LazyLock::new(|| compile_sections(&[LENIENT_OVERLAY, RESPONSE_OVERLAY]));

/// Apart from the sections, so that its captures cost a head nothing.
static VALUES: LazyLock<Language> = LazyLock::new(|| compile(&RULES, Value::RULES, Piece::RULES));

fn compile_sections(overlays: &[&str]) -> Language {
    let mut grammar = RULES.clone();
    for overlay in overlays {
        grammar.overlay(overlay).expect("the built-in overlay is valid");
    }
    compile(&grammar, Section::RULES, &[Landmark::RULES, POSITIONAL].concat())
}

fn compile(grammar: &Grammar, starts: &[&str], captures: &[&str]) -> Language {
    let builder = Language::builder(grammar).captures(captures.iter().copied());
    let builder = starts.iter().fold(builder, |builder, start| builder.start(start));
    builder.build().expect("the built-in grammar has these rules")
}

/// The language of messages that begin with `head`.
#[inline]
pub(super) fn sections(profile: Profile, head: Section) -> &'static Language {
    match (profile, head) {
        (Profile::Lenient, Section::ResponseHead) => &LENIENT_RESPONSES,
        (Profile::Lenient, _) => &LENIENT_REQUESTS,
        _ => &STRICT,
    }
}

impl Section {
    pub(super) fn rule(self) -> &'static str {
        Self::RULES[self as usize]
    }

    /// Matches all of `bytes`.
    pub(super) fn parse(self, language: &Language, bytes: &[u8]) -> Result<Match, Error> {
        language.scan_exact(self as usize, bytes)
    }

    /// How many marks come before those of the fields.
    #[inline]
    pub(super) fn leading_marks(self) -> usize {
        match self {
            Self::RequestHead | Self::ResponseHead => LINE_MARKS,
            Self::ChunkLine | Self::NextChunkLine => 2,
            Self::Trailers | Self::EmptyLines => 0,
        }
    }
}

impl Landmark {
    #[inline]
    pub(super) fn has(self, mark: Mark) -> bool {
        mark.capture() == self as usize
    }

    #[inline]
    pub(super) fn is_any(mark: Mark) -> bool {
        mark.capture() < Self::RULES.len()
    }

    /// Whether the mark shows something that has to be repaired.
    #[inline]
    pub(super) fn is_flaw(mark: Mark) -> bool {
        (Self::Fold as usize..=Self::StrayEnd as usize).contains(&mark.capture())
    }
}

impl Value {
    pub(super) fn rule(self) -> &'static str {
        Self::RULES[self as usize]
    }

    /// Matches all of `text`.
    pub(super) fn parse(self, text: &[u8]) -> Option<Parsed<'_>> {
        VALUES.scan_exact(self as usize, text).ok().map(|matched| Parsed { text, matched })
    }
}

/// A text that matches a [`Value`].
pub(super) struct Parsed<'t> {
    text: &'t [u8],
    matched: Match,
}

impl<'t> Parsed<'t> {
    /// The text of each capture of this kind.
    pub(super) fn all(&self, piece: Piece) -> impl Iterator<Item = &'t [u8]> {
        self.pieces().filter(move |&(capture, _)| capture == piece as usize).map(|(_, text)| text)
    }

    pub(super) fn first(&self, piece: Piece) -> Option<&'t [u8]> {
        self.all(piece).next()
    }

    /// Every capture's number and text.
    pub(super) fn pieces(&self) -> impl Iterator<Item = (usize, &'t [u8])> {
        let (pairs, _) = self.matched.marks().as_chunks();
        pairs.iter().map(|[start, end]| (start.capture(), &self.text[start.offset()..end.offset()]))
    }
}

/// The value of digits that a rule has matched, unless it overflows.
#[inline]
pub(super) fn number(digits: &[u8], radix: u32) -> Option<u64> {
    digits.iter().try_fold(0u64, |sum, &digit| {
        sum.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    })
}

/// Text that a rule has matched as ASCII, or that was given as a `str`.
#[inline]
pub(super) fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_states_of_both_profiles_and_of_the_values_close() {
        for language in [&*STRICT, &*LENIENT_REQUESTS, &*LENIENT_RESPONSES, &*VALUES] {
            let found = language.explore();
            println!("{} states, {} bytes", found.states(), found.cache_bytes());
            assert_eq!(found.obstacle(), None, "{language:?}");
            assert!(found.cache_bytes() < 8 << 20, "{language:?}");
        }
    }
}
