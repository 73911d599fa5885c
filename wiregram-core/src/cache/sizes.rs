//! The step of the hot loop that takes a stride together with the size that ends it.

use super::field::REACH;
use super::graph::{Count, Counts, Stride, StrideSize};
use super::hot_loop::HotLoop;
use super::lanes::{Lanes, chunk_at};

impl<'m, L: Lanes> HotLoop<'_, 'm, L> {
    /// The stride must fit.
    #[inline(always)]
    pub(super) fn take_size(
        &mut self,
        stride: &Stride<'m>,
        size: &'m StrideSize<'m>,
    ) -> Option<()> {
        let bytes = chunk_at(self.window.bytes, self.index).filter(|_| self.window.is_plain)?;
        let (position, end) = (self.position(), self.end_of(size, size.field.read(bytes))?);
        if size.repeats {
            return self.take_list(size, end);
        }
        let (after, first) =
            (self.index + stride.length(), self.window.origin as u64 + self.window.streamed);
        let is_skipped = matches!(size.counts, Counts::SkippedBytes);
        self.advance(&size.marks, if is_skipped { end } else { after }, size.target)?;
        self.memory.set_positions(size.positions, position);
        self.memory.set(size.result, first + end as u64);
        match size.counts {
            Counts::SkippedBytes => {}
            Counts::Bytes => self.within = &self.within[..end],
            Counts::Elements => self.memory.set(size.result, (end - after) as u64),
        }
        self.count_off(size);
        Some(())
    }

    /// The index at which as many bytes as the size says would end, if there are any and they pass no
    /// deadline. They are then within their region and the frame's limit.
    #[inline(always)]
    fn end_of(&self, size: &StrideSize<'m>, value: u64) -> Option<usize> {
        // In this order, only one addition waits for the value.
        let (first, value) = (self.index as i64 + size.beyond, value as i64);
        (size.least <= value && value <= self.within.len() as i64 - first)
            .then_some((first + value) as usize)
    }

    #[inline(always)]
    fn count_off(&mut self, size: &StrideSize<'m>) {
        if let Some(Count { counter, another, done }) = size.count {
            match self.memory.get(counter).checked_sub(1) {
                Some(left) => {
                    self.memory.set(counter, left);
                    self.state = another;
                }
                None => self.state = done,
            }
        }
    }

    /// Takes counted fields for as long as the stride fits. The first ends at `end`.
    #[inline(always)]
    fn take_list(&mut self, size: &'m StrideSize<'m>, end: usize) -> Option<()> {
        let mut left = size.count.map_or(u64::MAX, |count| self.memory.get(count.counter));
        self.advance(&size.marks, end, size.target)?;
        while left > 0
            && let Some(bytes) = chunk_at::<REACH>(self.window.bytes, self.index)
            && let Some(window) = bytes.first_chunk()
            && self.lanes.fits(self.lanes.window(window), &size.pattern)
            && let Some(end) = self.end_of(size, size.field.binary(bytes))
            && self.advance(&size.marks, end, size.target).is_some()
        {
            left -= 1;
        }
        self.memory.set(size.result, self.distance());
        if let Some(count) = size.count {
            self.memory.set(count.counter, left);
        }
        self.count_off(size);
        Some(())
    }
}
