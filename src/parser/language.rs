//! A compiled grammar and its cache.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::attempt::{Attempt, Mode, Terms};
use super::frame::Names;
use super::{Error, Forest, Frame, Limits, Match, Parser, Scanner, pool};
use crate::cache::{Cache, Dash, Exploration};
use crate::compile::{Program, Root, Vocabulary, compile};
use crate::grammar::expr::rule;
use crate::grammar::{Grammar, GrammarError};

const DEFAULT_CACHE_BYTES: usize = 64 << 20;

/// A grammar that is ready to parse with: start rules, the rules to capture, and the derivatives
/// taken so far. Make one and share it. Clones are cheap and use the same cache, from any thread.
///
/// ```
/// use wiregram::Grammar;
///
/// let grammar = Grammar::from_abnf(r#"
///     pair  = key "=" value
///     key   = 1*ALPHA
///     value = *VCHAR
/// "#)?;
/// let pairs = grammar.compile("pair", ["key", "value"])?;
/// assert_eq!(pairs.parse("colour=red")?.get("value"), Some(&b"red"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Language(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) program: Arc<Program>,
    pub(super) cache: Option<Cache>,
    pub(super) names: Arc<Names>,
    peak_derivative: AtomicUsize,
    peak_tails: AtomicUsize,
    uncached_frames: AtomicU64,
}

impl Shared {
    fn raise(peak: &AtomicUsize, value: usize) {
        // Looking first keeps the cache line shared between threads.
        if value > peak.load(Ordering::Relaxed) {
            peak.fetch_max(value, Ordering::Relaxed);
        }
    }

    pub(super) fn note_derivative(&self, nodes: usize) {
        Self::raise(&self.peak_derivative, nodes);
    }

    #[inline]
    pub(super) fn note_tails(&self, tails: usize) {
        if tails > 0 {
            Self::raise(&self.peak_tails, tails);
        }
    }

    pub(super) fn note_uncached_frame(&self) {
        self.uncached_frames.fetch_add(1, Ordering::Relaxed);
    }
}

impl Grammar {
    /// Makes the grammar ready to parse frames of the rule `start`. Trees will hold the rules named
    /// in `captures`; the fewer, the faster. [`Language::builder`] has more choices.
    ///
    /// # Errors
    /// If a name is not defined, or `start` can reach an undefined rule, a prose value that is not
    /// understood, or recursion through a complement.
    pub fn compile<'a>(
        &self,
        start: &str,
        captures: impl IntoIterator<Item = &'a str>,
    ) -> Result<Language, GrammarError> {
        Language::builder(self).start(start).captures(captures).build()
    }
}

/// The choices that go into a [`Language`].
#[derive(Clone, Debug)]
#[must_use]
pub struct LanguageBuilder<'g> {
    grammar: &'g Grammar,
    starts: Vec<String>,
    captures: Vec<String>,
    cache_bytes: usize,
}

impl LanguageBuilder<'_> {
    /// Adds a start rule. They are numbered from 0 in this order, and parsing begins with the first.
    pub fn start(mut self, rule: &str) -> Self {
        self.starts.push(rule.to_owned());
        self
    }

    /// Adds rules to capture. They are numbered from 0 in this order: see [`Mark`](crate::Mark). To
    /// capture every rule, pass [`Grammar::rule_names`].
    pub fn captures<'a>(mut self, rules: impl IntoIterator<Item = &'a str>) -> Self {
        self.captures.extend(rules.into_iter().map(str::to_owned));
        self
    }

    /// The most that remembered derivatives may take; 64 MiB by default, used only as needed. With 0,
    /// every byte is derived afresh. It never changes what is accepted or which tree comes out.
    pub fn cache_bytes(mut self, bytes: usize) -> Self {
        self.cache_bytes = bytes;
        self
    }

    /// Compiles the grammar.
    ///
    /// # Errors
    /// As [`Grammar::compile`], or if there is no start rule.
    pub fn build(self) -> Result<Language, GrammarError> {
        if self.starts.is_empty() {
            return Err(GrammarError::new("a language needs a start rule", None));
        }
        let labels = |names: &[String]| -> Result<Vec<Arc<str>>, GrammarError> {
            names.iter().map(|name| Ok(self.grammar.mentioned(name, None)?.label.clone())).collect()
        };
        let names = Names { starts: labels(&self.starts)?, captures: labels(&self.captures)? };
        let mut captures = HashMap::new();
        for (index, label) in (0..).zip(&names.captures) {
            captures.entry(label.to_ascii_lowercase()).or_insert(index);
        }
        let vocabulary = Arc::new(Vocabulary { grammar: self.grammar.clone(), captures });
        let roots: Vec<Root> = self.starts.iter().map(|name| Root::Rule(rule(name))).collect();
        let program = Arc::new(compile(&vocabulary, &roots, 0)?);
        Ok(Language(Arc::new(Shared {
            cache: (self.cache_bytes > 0).then(|| Cache::new(&program, self.cache_bytes)),
            program,
            names: Arc::new(names),
            peak_derivative: AtomicUsize::new(0),
            peak_tails: AtomicUsize::new(0),
            uncached_frames: AtomicU64::new(0),
        })))
    }
}

impl Language {
    /// Begins a language with several start rules, or a cache of another size.
    pub fn builder(grammar: &Grammar) -> LanguageBuilder<'_> {
        LanguageBuilder {
            grammar,
            starts: Vec::new(),
            captures: Vec::new(),
            cache_bytes: DEFAULT_CACHE_BYTES,
        }
    }

    /// A parser for one stream, with the default limits.
    pub fn parser(&self) -> Parser {
        Parser::new(self.scanner())
    }

    /// A scanner for one stream, with the default limits.
    #[inline]
    pub fn scanner(&self) -> Scanner {
        Scanner::new(self.clone())
    }

    /// Parses all of `input` as the first start rule, with the default limits.
    ///
    /// # Errors
    /// If the input does not match, or passes a limit.
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Frame, Error> {
        let mut parser = self.parser();
        parser.feed(input.as_ref());
        parser.into_frame()
    }

    /// Every parse of all of `input` as the first start rule, with the default limits.
    ///
    /// # Errors
    /// If the input does not match, or passes a limit.
    pub fn forest(&self, input: impl AsRef<[u8]>) -> Result<Forest, Error> {
        let mut parser = self.parser();
        parser.feed(input.as_ref());
        parser.into_forest()
    }

    /// Matches all of `input` against the start rule with this number, with the default limits. It
    /// copies nothing and, once warm, allocates nothing: use it on the fields of a message.
    ///
    /// # Errors
    /// If the input does not match, or passes a limit.
    ///
    /// # Panics
    /// If the language has no such start rule.
    #[inline(always)]
    pub fn scan_exact(&self, start: usize, input: &[u8]) -> Result<Match, Error> {
        self.attempt_exact(start, input).map(|attempt| Match::new(attempt, input.len(), 0))
    }

    fn attempt_exact(&self, start: usize, input: &[u8]) -> Result<Box<Attempt>, Error> {
        let terms = Terms { language: &self.0, bounds: &Limits::DEFAULT.0, start, pause: false };
        let mut attempt = pool::take(&terms, false);
        if attempt.dash(&terms, input, true) != Dash::Complete
            && let Err(error) = attempt.advance(&terms, input, Mode::Whole, &mut 0)
        {
            pool::give_back(attempt);
            return Err(error);
        }
        Ok(attempt)
    }

    /// Makes every state that any input can reach, in a cache of its own, to see whether they close.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let nested = Grammar::from_abnf(r#"s = "(" *s ")""#)?.compile("s", [])?;
    /// assert!(nested.explore().is_closed());
    /// let left = Grammar::from_abnf(r#"s = s s / "a""#)?.compile("s", [])?;
    /// assert!(!left.explore().is_closed());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explore(&self) -> Exploration {
        match &self.0.cache {
            Some(cache) => cache.explore(),
            None => Cache::new(&self.0.program, 0).explore(),
        }
    }

    /// Figures over all parsing with this language so far.
    pub fn stats(&self) -> Stats {
        let shared = &self.0;
        let (states, cache_bytes, largest_state) =
            shared.cache.as_ref().map_or((0, 0, 0), Cache::usage);
        let cached_peak = largest_state + shared.peak_tails.load(Ordering::Relaxed);
        Stats {
            states,
            cache_bytes,
            peak_state_nodes: cached_peak.max(shared.peak_derivative.load(Ordering::Relaxed)),
            uncached_frames: shared.uncached_frames.load(Ordering::Relaxed),
        }
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Names { starts, captures } = &*self.0.names;
        f.debug_struct("Language")
            .field("starts", starts)
            .field("captures", captures)
            .finish_non_exhaustive()
    }
}

/// What [`Language::stats`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The derivatives now remembered.
    pub states: usize,
    /// The bytes that they take.
    pub cache_bytes: usize,
    /// The largest that any derivative has been, parse results aside.
    pub peak_state_nodes: usize,
    /// The frames that were derived afresh at every byte.
    pub uncached_frames: u64,
}
