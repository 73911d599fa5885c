//! What all connections of one language have in common.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use super::frame::Names;
use super::recovery;
use crate::cache::Cache;
use crate::compile::Program;

pub(super) struct Shared {
    /// No other language has it.
    pub(super) id: usize,
    pub(super) program: Arc<Program>,
    pub(super) cache: Option<Cache>,
    pub(super) names: Arc<Names>,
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
    pub(super) fn new(program: Arc<Program>, cache: Option<Cache>, names: Names) -> Self {
        static LANGUAGES: AtomicUsize = AtomicUsize::new(0);
        Self {
            id: LANGUAGES.fetch_add(1, Ordering::Relaxed),
            program,
            cache,
            names: Arc::new(names),
            recovery: None,
            is_whole_input: false,
            is_plain: true,
            streams_cached: false,
            peak_derivative: AtomicUsize::new(0),
            peak_tails: AtomicUsize::new(0),
            uncached_frames: AtomicU64::new(0),
        }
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
