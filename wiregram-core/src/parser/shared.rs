//! What all connections of one language have in common.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::frame::Names;
use super::recovery;
use super::wording::Wording;
use crate::cache::{Cache, Cursor};
use crate::compile::{Program, Root, compile_unpruned};
use crate::grammar::GrammarError;

pub(super) struct Shared {
    /// No other language has it.
    pub(super) id: usize,
    pub(super) program: Arc<Program>,
    roots: Vec<Root>,
    unpruned: OnceLock<Result<Box<Shared>, GrammarError>>,
    pub(super) cache: Option<Cache>,
    pub(super) names: Arc<Names>,
    pub(super) wording: Arc<Wording>,
    pub(super) recovery: Option<recovery::Rule>,
    pub(super) is_whole_input: bool,
    /// Whether its events are only frames and refusals.
    pub(super) is_plain: bool,
    /// Whether bytes may be taken out of a frame on the cached path.
    pub(super) streams_cached: bool,
    pub(super) peak_derivative: AtomicUsize,
    pub(super) peak_tails: AtomicUsize,
    pub(super) uncached_frames: AtomicU64,
}

impl Shared {
    pub(super) fn new(
        program: Arc<Program>,
        roots: Vec<Root>,
        cache: Option<Cache>,
        names: Arc<Names>,
    ) -> Self {
        static LANGUAGES: AtomicUsize = AtomicUsize::new(0);
        Self {
            id: LANGUAGES.fetch_add(1, Ordering::Relaxed),
            wording: Wording::new(&program.vocabulary, &names),
            program,
            roots,
            unpruned: OnceLock::new(),
            cache,
            names,
            recovery: None,
            is_whole_input: false,
            is_plain: true,
            streams_cached: false,
            peak_derivative: AtomicUsize::new(0),
            peak_tails: AtomicUsize::new(0),
            uncached_frames: AtomicU64::new(0),
        }
    }

    /// The same language with no cache, and with the parses that can never be the preferred one.
    pub(super) fn unpruned(&self) -> Result<&Self, &GrammarError> {
        let compile = || {
            let program = Arc::new(compile_unpruned(&self.program.vocabulary, &self.roots)?);
            let names = self.names.clone();
            Ok(Box::new(Self::new(program, Vec::new(), None, names)))
        };
        self.unpruned.get_or_init(compile).as_deref()
    }

    fn raise(peak: &AtomicUsize, value: usize) {
        // Looking first keeps the cache line shared between threads.
        if value > peak.load(Ordering::Relaxed) {
            peak.fetch_max(value, Ordering::Relaxed);
        }
    }

    pub(super) fn note_derivative(&self, nodes: usize) {
        Self::raise(&self.peak_derivative, nodes);
    }

    #[inline(always)]
    pub(super) fn note_tails(&self, cursor: &mut Cursor) {
        if let Some(tails) = cursor.take_peak_tails() {
            Self::raise(&self.peak_tails, tails);
        }
    }

    pub(super) fn note_uncached_frame(&self) {
        self.uncached_frames.fetch_add(1, Ordering::Relaxed);
    }
}
