//! Combinators for what depends on other input: sizes, regions, conditions, delimiters and lookahead.

use super::expr::byte;
use super::size::{Size, SizeFormat};
use super::{ByteSet, Expr, Grammar, GrammarError, Kind, Rule, Span};

impl Expr {
    /// As many of `self` as `size` says: `<size(self)>`.
    pub fn counted_by(self, size: Size) -> Self {
        Self::new(Kind::Counted { size, element: self })
    }

    /// `self`, on exactly as many bytes as `size` says: `<self in size octets>`.
    ///
    /// ```
    /// use wiregram::Grammar;
    /// use wiregram::expr::{Size, SizeFormat, rule};
    ///
    /// let mut grammar = Grammar::from_abnf("length = OCTET\nword = 1*ALPHA")?;
    /// let counts_itself = Size::of("length", SizeFormat::BigEndian) - 1;
    /// grammar.define("packet", rule("length") + rule("word").within(counts_itself) + rule("word"))?;
    ///
    /// let packet = grammar.compile("packet", ["word"])?.parse(b"\x03abcde")?;
    /// assert!(packet.find_all("word").map(|word| word.text()).eq(["ab", "cde"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn within(self, size: Size) -> Self {
        Self::new(Kind::Region { size, body: self })
    }

    /// `self` if there is an earlier match of `rule`, otherwise the empty string: `<self if rule>`.
    pub fn when(self, rule: &str) -> Self {
        self.on_condition(rule, None, false)
    }

    /// `<self unless rule>`
    pub fn unless(self, rule: &str) -> Self {
        self.on_condition(rule, None, true)
    }

    /// As [`when`](Self::when), for an earlier match whose bytes `pattern` matches too:
    /// `<self if rule is pattern>`.
    pub fn when_is(self, rule: &str, pattern: Expr) -> Self {
        self.on_condition(rule, Some(pattern), false)
    }

    /// `<self unless rule is pattern>`
    pub fn unless_is(self, rule: &str, pattern: Expr) -> Self {
        self.on_condition(rule, Some(pattern), true)
    }

    pub(crate) fn on_condition(self, rule: &str, pattern: Option<Expr>, negated: bool) -> Self {
        Self::new(Kind::Condition { body: self, earlier: rule.into(), pattern, negated })
    }
}

/// As many of `element` as the nearest earlier match of the rule `size` says: `<size(element)>`.
///
/// ```
/// use wiregram::expr::{SizeFormat, byte, counted, rule};
/// use wiregram::{ByteSet, Grammar};
///
/// let mut grammar = Grammar::from_abnf("length = 2OCTET")?;
/// grammar.define("payload", counted("length", SizeFormat::BigEndian, byte(ByteSet::ALL)))?;
/// grammar.define("packet", rule("length") + rule("payload"))?;
///
/// let packet = grammar.compile("packet", ["payload"])?.parse(b"\x00\x03abc")?;
/// assert_eq!(packet.get("payload"), Some(&b"abc"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn counted(size: &str, format: SizeFormat, element: Expr) -> Expr {
    element.counted_by(Size::of(size, format))
}

/// One byte that agrees with `value` in the bits of `mask`: `<bits 1x0x xxxx>` is
/// `bits(0b1010_0000, 0b1000_0000)`.
pub fn bits(mask: u8, value: u8) -> Expr {
    byte(ByteSet::with_bits(mask, value))
}

/// The bytes of the earlier match of `rule`, exactly: `<same rule>`.
pub fn same(rule: &str) -> Expr {
    Expr::new(Kind::Same(rule.into()))
}

/// All bytes before the first place where `delimiter` matches: `<any OCTET until delimiter>`. The
/// delimiter is not taken. It must be a fixed string, made of literals and [`same`].
///
/// ```
/// use wiregram::Grammar;
/// use wiregram::expr::{literal, rule, same, until};
///
/// let mut grammar = Grammar::from_abnf("word = 1*ALPHA")?;
/// let end = literal("\n") + same("word");
/// grammar.define("text", until(end.clone()))?;
/// grammar.define("document", rule("word") + literal("\n") + rule("text") + end)?;
///
/// let document = grammar.compile("document", ["text"])?.parse("END\none\nEOF\nEND")?;
/// assert_eq!(document.get("text"), Some(&b"one\nEOF"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn until(delimiter: Expr) -> Expr {
    Expr::new(Kind::Until(delimiter))
}

/// The empty string, if the next byte is one of `set`: `<followed by set>`. `set` must match single
/// bytes only. It does not hold at the end of the input or of a region.
pub fn followed_by(set: Expr) -> Expr {
    Expr::new(Kind::Peek { next: set, holds: true })
}

/// The empty string, wherever [`followed_by`] does not hold: `<not followed by set>`.
///
/// ```
/// use wiregram::Grammar;
/// use wiregram::expr::{not_followed_by, rule};
///
/// let mut grammar = Grammar::from_abnf("text = *(word / SP)")?;
/// grammar.define("word", rule("ALPHA").plus() + not_followed_by(rule("ALPHA")))?;
/// assert_eq!(grammar.compile("text", [])?.forest("to be")?.count().to_u64(), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn not_followed_by(set: Expr) -> Expr {
    Expr::new(Kind::Peek { next: set, holds: false })
}

impl Grammar {
    /// As [`resolve`](Self::resolve), for a name in `source`. In a size, `length-4` is an easy slip.
    pub(crate) fn resolve_in(
        &self,
        source: &Expr,
        name: &str,
        used_at: Option<&Span>,
    ) -> Result<&Rule, GrammarError> {
        let is_size = matches!(source.kind(), Kind::Counted { .. } | Kind::Region { .. });
        let is_term = |text: &str| text.parse::<u64>().is_ok() || self.find(text).is_some();
        let mut halves = name.match_indices('-').map(|(at, _)| (&name[..at], &name[at + 1..]));
        if is_size
            && !is_term(name)
            && let Some((first, second)) = halves.find(|it| is_term(it.0) && is_term(it.1))
        {
            let message =
                format!("rule `{name}` is not defined; to subtract, write `{first} - {second}`");
            return Err(GrammarError::new(message, used_at));
        }
        self.resolve(name, used_at)
    }
}

/// What to tell the author of a prose value that is not understood, if it is near to a form that is.
pub(crate) fn nearest_form(prose: &str) -> Option<&'static str> {
    let lower = prose.to_ascii_lowercase();
    let words: Vec<&str> = lower
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
        .filter(|it| !it.is_empty())
        .collect();
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    let is_pattern = |marks: &str| marks.len() == 8 && marks.bytes().all(|it| b"01x".contains(&it));
    let counts_bytes = has(&["octet", "octets", "byte", "bytes"]);
    // Anything longer is a sentence.
    Some(match *words.first().filter(|_| words.len() <= 10)? {
        first if matches!(first, "bit" | "bits") || is_pattern(&words.concat()) => {
            "a bit pattern has eight of 0, 1 and x, as in <bits 1x0x xxxx>"
        }
        "same" => "an earlier rule's bytes are written <same RULE>",
        _ if has(&["followed", "follows", "lookahead", "look-ahead", "peek"]) => {
            "lookahead is written <followed by X> or <not followed by X>, where X is one rule, string or value"
        }
        _ if has(&["until", "till", "upto"]) || lower.contains("up to ") => {
            "a delimited run is written <any OCTET until RULE>"
        }
        _ if has(&["if", "unless", "when"]) => {
            "a condition is written <RULE if X> or <RULE if X is Y>, or the same with `unless`"
        }
        _ if has(&["in", "within"])
            && (counts_bytes || words.len() <= 6)
            && !has(&["defined", "specified", "rfc", "section"]) =>
        {
            "a region is written <RULE in SIZE octets>, as in <body in be length - 4 octets>, with spaces around operators"
        }
        _ if lower.ends_with(')') && (counts_bytes || !lower.contains(" ("))
            || counts_bytes && words.len() <= 4 =>
        {
            "a count is written <SIZE(RULE)>, as in <be length - 4(OCTET)>, with spaces around operators \
             and none before the bracket; the formats are hex, be, le and varint"
        }
        _ => return None,
    })
}
