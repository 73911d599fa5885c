//! Puts a refusal in the grammar's words, when someone asks for its message.
//!
//! A refusal keeps only what every path knows alike: the bytes that could have come, the rule under
//! way, and an [`Excerpt`] of the frame. The `chart` reads that excerpt again over an `outline` of the
//! grammar, to find where in its text the parse stood, and `words` names what is written there.

mod chart;
mod outline;
mod words;

use std::fmt::{self, Write};
use std::sync::{Arc, OnceLock};

use super::frame::Names;
use crate::compile::Vocabulary;
use crate::derive::Input;
use crate::grammar::ByteSet;
use chart::Chart;
use outline::Outline;

const EXCERPT_LEN: usize = 64;
/// The most bytes of the peer's that a message shows.
const QUOTED_LEN: usize = 24;

/// What the refusals of one language share.
pub(super) struct Wording {
    vocabulary: Arc<Vocabulary>,
    names: Arc<Names>,
    outline: OnceLock<Outline>,
}

impl Wording {
    pub(super) fn new(vocabulary: &Arc<Vocabulary>, names: &Arc<Names>) -> Arc<Self> {
        let (vocabulary, names) = (vocabulary.clone(), names.clone());
        Arc::new(Self { vocabulary, names, outline: OnceLock::new() })
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::new(&self.vocabulary.grammar, &self.names.starts))
    }
}

/// The last bytes that a frame took.
#[derive(Clone)]
pub(super) struct Excerpt {
    bytes: [u8; EXCERPT_LEN],
    len: u8,
    is_whole: bool,
}

impl Excerpt {
    #[inline]
    pub(super) fn before(position: usize, input: &Input<'_>, vocabulary: &Vocabulary) -> Self {
        let mut excerpt = Self { bytes: [0; EXCERPT_LEN], len: 0, is_whole: false };
        // Which streamed bytes are still at hand depends on how the input was split.
        if input.streams && !vocabulary.streamed.is_empty() {
            return excerpt;
        }
        let start = position.saturating_sub(EXCERPT_LEN);
        if let Some(text) = input.span(start..position) {
            excerpt.bytes[..text.bytes.len()].copy_from_slice(text.bytes);
            (excerpt.len, excerpt.is_whole) = (text.bytes.len() as u8, start == 0);
        }
        excerpt
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

/// A byte, or an end of input, that the grammar does not allow.
#[derive(Clone)]
pub(super) struct Mismatch {
    pub(super) found: Option<u8>,
    pub(super) expected: ByteSet,
    pub(super) could_end: bool,
    /// The rule under way.
    pub(super) rule: Option<Arc<str>>,
    /// The index of the start rule.
    pub(super) start: usize,
    pub(super) excerpt: Excerpt,
    pub(super) wording: Arc<Wording>,
}

impl Mismatch {
    /// `blamed` is the rule or field that a codec holds to be at fault.
    pub(super) fn message(&self, blamed: Option<&str>) -> String {
        let (outline, rule) = (self.wording.outline(), self.rule.as_deref().unwrap_or_default());
        let chart = Chart::read(outline, self.start, &self.excerpt);
        let found = self.found.map_or("end of input".into(), |it| ByteSet::from(it).to_string());
        let mut words = words::naming(self.expected, outline, chart.as_ref(), rule);
        words.extend(self.could_end.then(|| "the end of input".to_owned()));
        let expected =
            if words.is_empty() { "nothing: no input matches".into() } else { words::list(words) };
        let place = self.place(chart.as_ref(), rule, blamed);
        format!("unexpected {} in {place}; expected {expected}", found.trim_start_matches("%s"))
    }

    fn place(&self, chart: Option<&Chart<'_>>, rule: &str, blamed: Option<&str>) -> String {
        let quote = chart.and_then(|chart| chart.quote(rule)).filter(|it| !it.bytes.is_empty());
        let is_next = |name| chart.is_some_and(|chart| chart.may_begin(name));
        match (quote, blamed.filter(|&blamed| blamed != rule)) {
            (None, blamed) => blamed.unwrap_or(rule).to_owned(),
            (Some(quote), Some(blamed)) if quote.bytes != blamed.as_bytes() => {
                if is_next(blamed) {
                    blamed.into()
                } else {
                    format!("{rule} {quote} of {blamed}")
                }
            }
            (Some(quote), _) => format!("{rule} {quote}"),
        }
    }
}

/// What a rule has matched so far. It prints short, and as ASCII with no control characters.
struct Quote<'a> {
    bytes: &'a [u8],
    is_whole: bool,
}

impl fmt::Display for Quote<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.bytes.len().saturating_sub(QUOTED_LEN);
        f.write_str(if self.is_whole && start == 0 { "\"" } else { "...\"" })?;
        for &byte in &self.bytes[start..] {
            if byte == b'\'' { f.write_char('\'') } else { write!(f, "{}", byte.escape_ascii()) }?;
        }
        f.write_char('"')
    }
}
