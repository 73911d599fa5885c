//! The grammars, compiled once and shared.

use std::sync::LazyLock;

use super::capture::RULES;
use crate::{Error, Grammar, GrammarError, Language, Match, Profile};

const STRICT: &str = include_str!("../../protocols/imap.abnf");
const LENIENT: &str = include_str!("../../protocols/imap-lenient.abnf");
const PARTS: &str = include_str!("../../protocols/imap-parts.abnf");
const SOUND: &str = "the built-in IMAP grammars are sound";

/// What a frame from a client may be. A server sends only the first kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Message,
    Idle,
    IdleOrCommand,
    Sasl,
    SaslOrCommand,
}

const COMMAND_STARTS: &[&str] =
    &["client-message", "idle-line", "idle-or-command", "sasl-line", "sasl-or-command"];
const RESPONSE_STARTS: &[&str] = &["server-message"];

/// A profile with extensions of your own, written in ABNF. Make one and share it: clones are cheap.
///
/// Add to `command-ext`, `fetch-att-ext`, `search-key-ext`, `response-ext`, `msg-att-ext` or
/// `status-val-ext`, using any rule of `protocols/imap.abnf`. What they match comes out as an
/// [`Extension`](super::Extension). The lenient profile takes unknown commands and responses with
/// any arguments, unless you add their names to `known-command` and `known-response`.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::Decoder;
/// use wiregram::Profile;
/// use wiregram::imap::{CommandBody, Dialect, FromClient, ServerCodec, Value};
///
/// let quota = Dialect::new(Profile::Lenient, r#"
///     command-ext   =/ "GETQUOTA" SP astring
///     known-command =/ "GETQUOTA"
/// "#)?;
/// let mut codec = ServerCodec::new().with_dialect(&quota);
/// let mut input = BytesMut::from("a1 GETQUOTA \"home\"\r\na2 GETQUOTA\r\n");
///
/// let Some(FromClient::Command(frame)) = codec.decode(&mut input)? else { panic!() };
/// let CommandBody::Other { command, .. } = frame.command().body else { panic!() };
/// assert!(command.is("getquota") && command.values == [Value::String("home".into())]);
/// assert!(matches!(codec.decode(&mut input)?, Some(FromClient::Refusal(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dialect {
    pub(super) profile: Profile,
    commands: Language,
    responses: Language,
}

impl Dialect {
    /// Lays `abnf` over the grammar of `profile`.
    ///
    /// # Errors
    /// If it is not valid ABNF, or uses a rule that is not defined.
    pub fn new(profile: Profile, abnf: &str) -> Result<Self, GrammarError> {
        let mut grammar = grammar(profile).clone();
        grammar.overlay(abnf)?;
        let (commands, responses) =
            (compile(&grammar, COMMAND_STARTS)?, compile(&grammar, RESPONSE_STARTS)?);
        Ok(Self { profile, commands, responses })
    }

    /// What a [`ServerCodec`](super::ServerCodec) reads with. [`Language::explore`] tells whether
    /// your rules keep it on the cached path.
    pub fn commands(&self) -> &Language {
        &self.commands
    }

    /// What a [`ClientCodec`](super::ClientCodec) reads with.
    pub fn responses(&self) -> &Language {
        &self.responses
    }
}

/// A profile with no extensions. It shares its caches with the codecs that have no dialect.
impl From<Profile> for Dialect {
    fn from(profile: Profile) -> Self {
        let (commands, responses) = (commands(profile).clone(), responses(profile).clone());
        Self { profile, commands, responses }
    }
}

fn grammar(profile: Profile) -> &'static Grammar {
    static BASE: LazyLock<Grammar> = LazyLock::new(|| Grammar::from_abnf(STRICT).expect(SOUND));
    static OVERLAID: LazyLock<Grammar> = LazyLock::new(|| overlaid(&BASE, LENIENT));
    if profile == Profile::Strict { &BASE } else { &OVERLAID }
}

fn overlaid(base: &Grammar, abnf: &str) -> Grammar {
    let mut grammar = base.clone();
    grammar.overlay(abnf).expect(SOUND);
    grammar
}

fn compile(grammar: &Grammar, starts: &[&str]) -> Result<Language, GrammarError> {
    // Captures have the same numbers in every grammar, so one that is missing needs a stand-in.
    let defined: hashbrown::HashSet<&str> = grammar.rule_names().collect();
    let captures = RULES.iter().map(|rule| if defined.contains(rule) { rule } else { "nothing" });
    let builder = Language::builder(grammar).captures(captures);
    starts.iter().fold(builder, |builder, start| builder.start(start)).build()
}

macro_rules! by_profile {
    ($profile:expr, $starts:expr) => {{
        static STRICT: LazyLock<Language> =
            LazyLock::new(|| compile(grammar(Profile::Strict), $starts).expect(SOUND));
        static LENIENT: LazyLock<Language> =
            LazyLock::new(|| compile(grammar(Profile::Lenient), $starts).expect(SOUND));
        if $profile == Profile::Strict { &STRICT } else { &LENIENT }
    }};
}

pub(super) fn commands(profile: Profile) -> &'static Language {
    by_profile!(profile, COMMAND_STARTS)
}

pub(super) fn responses(profile: Profile) -> &'static Language {
    by_profile!(profile, RESPONSE_STARTS)
}

macro_rules! parts {
    ($($part:ident = $rule:literal,)+) => {
        /// A start rule of `imap-parts.abnf`.
        #[derive(Clone, Copy)]
        pub(super) enum PartRule { $($part,)+ }

        const PART_STARTS: &[&str] = &[$($rule,)+];
    };
}

parts! {
    Date = "date-fields",
    DateTime = "date-time-fields",
    Set = "sequence-set",
    Extension = "extension-fields",
    AnnouncementEnd = "announcement-end",
    LiteralPiece = "literal-piece",
    MailDate = "mail-date",
    MessageId = "message-id",
    SourceRoute = "source-route",
    MediaType = "media-type",
    TransferEncoding = "transfer-encoding",
    DispositionType = "disposition-type",
    StatusStart = "status-start",
    SkippedLine = "skipped-line",
    SkippedRest = "skipped-rest",
    SafeAtom = "safe-atom",
    SafeTag = "tag",
    SafeWord = "safe-word",
    SafeText = "safe-text",
}

pub(super) fn parts() -> &'static Language {
    static LANGUAGE: LazyLock<Language> = LazyLock::new(|| {
        compile(&overlaid(grammar(Profile::Lenient), PARTS), PART_STARTS).expect(SOUND)
    });
    &LANGUAGE
}

impl PartRule {
    /// Matches all of `input`.
    #[inline]
    pub(super) fn scan(self, input: &[u8]) -> Result<Match, Error> {
        parts().scan_exact(self as usize, input)
    }

    pub(super) fn matches(self, input: &[u8]) -> bool {
        self.scan(input).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_captured_rule_is_defined_once() {
        let grammar = overlaid(grammar(Profile::Lenient), PARTS);
        for rule in RULES {
            assert!(grammar.rule_names().any(|name| name == *rule), "{rule} is not defined");
            assert_eq!(RULES.iter().filter(|other| *other == rule).count(), 1, "{rule}");
        }
    }

    #[test]
    fn the_rules_for_parts_close() {
        assert_eq!(parts().explore().obstacle(), None);
    }
}
