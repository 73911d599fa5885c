//! A compiled grammar and its cache.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::frame::Names;
use super::shared::Shared;
use crate::cache::{Cache, Exploration};
use crate::compile::Program;
use crate::grammar::{Grammar, GrammarError};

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

impl Language {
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
            Some(cache) => cache.explore(true),
            None => Cache::new(&self.0.program, 0).explore(true),
        }
    }

    pub(crate) fn program(&self) -> &Arc<Program> {
        &self.0.program
    }

    /// A language for whole frames of the same rules, which shares no states or figures with this one.
    pub(crate) fn with_empty_cache(&self) -> Self {
        let Shared { program, names, .. } = &*self.0;
        let names = Names { starts: names.starts.clone(), captures: names.captures.clone() };
        let cache = Cache::new(program, super::builder::DEFAULT_CACHE_BYTES);
        Self(Arc::new(Shared::new(program.clone(), Vec::new(), Some(cache), names.into())))
    }

    /// A warning for each captured rule that no start rule leads to, and that no tree can hold.
    ///
    /// ```
    /// let grammar = wiregram::Grammar::from_abnf("key = 1*ALPHA\nvalue = 1*DIGIT")?;
    /// let warnings = grammar.compile("key", ["value"])?.warnings();
    /// assert_eq!(warnings[0].message(), "`value` is captured, but `key` does not lead to it");
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn warnings(&self) -> Vec<GrammarError> {
        let Names { starts, captures } = &*self.0.names;
        self.0.program.vocabulary.grammar.unreached_captures(starts, captures)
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
    /// The frames that left the states which all connections share.
    pub uncached_frames: u64,
}
