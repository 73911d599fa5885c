//! What all connections of one language have in common.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use super::frame::Names;
use crate::cache::Cache;
use crate::compile::Program;

pub(super) struct Shared {
    pub(super) program: Arc<Program>,
    pub(super) cache: Option<Cache>,
    pub(super) names: Arc<Names>,
    pub(super) peak_derivative: AtomicUsize,
    pub(super) peak_tails: AtomicUsize,
    pub(super) uncached_frames: AtomicU64,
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
