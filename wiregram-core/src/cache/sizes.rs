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
        let (after, first) =
            (self.index + stride.length(), self.window.origin as u64 + self.window.streamed);
        self.advance(&size.marks, after, size.target)?;
        self.memory.set_positions(size.positions, position);
        self.memory.set(size.result, first + end as u64);
        // A branch, so that only skipping makes the next step wait for the size.
        match size.counts {
            Counts::SkippedBytes => self.index = end,
            Counts::Bytes => self.within = &self.within[..end],
            Counts::Elements => self.memory.set(size.result, (end - after) as u64),
        }
        if let Some(Count { counter, another, done }) = size.count {
            let Some(left) = self.memory.get(counter).checked_sub(1) else {
                self.state = done;
                return Some(());
            };
            self.memory.set(counter, left);
            self.state = another;
        }
        if let Some(list) = self.state.list.get() {
            self.take_list(list);
        }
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

    /// Takes counted fields for as long as they fit. Each leads back to this state, or is the last.
    #[inline(always)]
    fn take_list(&mut self, size: &'m StrideSize<'m>) {
        // The compiler keeps a copy in registers, where it would load the original at each turn.
        let (size, state, first) = (&{ *size }, self.state, self.index);
        let mut left = size.count.map_or(u64::MAX, |count| self.memory.get(count.counter));
        while let Some(bytes) = chunk_at::<REACH>(self.window.bytes, self.index)
            && let Some(window) = bytes.first_chunk()
            && self.lanes.fits(self.lanes.window(window), &size.pattern)
            && let Some(end) = self.end_of(size, size.field.binary(bytes))
            && self.advance(&size.marks, end, state).is_some()
        {
            if left == 0 {
                self.state = size.count.map_or(state, |count| count.done);
                break;
            }
            left -= 1;
        }
        if self.index > first {
            self.memory.set(size.result, self.distance());
            if let Some(count) = size.count {
                self.memory.set(count.counter, left);
            }
        }
    }
}
