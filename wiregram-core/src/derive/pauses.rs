//! Stops before counted bytes, for a caller that wants to know of them.

use super::Stop;
use crate::compile::TermId;

/// The counted bytes that the caller has been told of in this frame. A frame that is derived again
/// from its start finds the same answers here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pauses {
    /// Position, term, and whether the caller took the bytes away. In order of position.
    announced: Vec<(u32, TermId, bool)>,
    /// The first entry and the length of the latest announcement, until it is answered.
    latest: Option<(usize, u64)>,
    pub(crate) detached_bytes: u64,
}

impl Pauses {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.announced.clear();
        (self.latest, self.detached_bytes) = (None, 0);
    }

    /// How many of the `declared` bytes to expect, or `None` if they must be announced first.
    pub(crate) fn length(&self, position: usize, term: TermId, declared: u64) -> Option<u64> {
        let first = self.announced.partition_point(|entry| (entry.0 as usize) < position);
        let mut here =
            self.announced[first..].iter().take_while(|entry| entry.0 as usize == position);
        here.find(|entry| entry.1 == term)
            .map(|&(.., detached)| if detached { 0 } else { declared })
    }

    pub(crate) fn announce(&mut self, position: usize, terms: &[TermId], declared: u64) -> Stop {
        self.latest = Some((self.announced.len(), declared));
        self.announced.extend(terms.iter().map(|&term| (position as u32, term, false)));
        Stop::Paused
    }

    /// The length that was announced last.
    pub(crate) fn declared(&self) -> u64 {
        self.latest.map_or(0, |(_, length)| length)
    }

    /// Parsing goes on, so the latest announcement can no longer be answered.
    #[inline]
    pub(crate) fn resume(&mut self) {
        self.latest = None;
    }

    pub(crate) fn detach(&mut self) {
        if let Some((first, length)) = self.latest.take() {
            self.announced[first..].iter_mut().for_each(|entry| entry.2 = true);
            self.detached_bytes = self.detached_bytes.saturating_add(length);
        }
    }

    pub(crate) fn capacity(&self) -> usize {
        self.announced.capacity()
    }
}
