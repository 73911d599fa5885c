//! The steps of the hot loop that take a stride together with the size or the counter that ends it.

use super::field::{Field, FixedBits, REACH};
use super::graph::{Count, Counts, StrideCounter, StrideSize};
use super::hot_loop::HotLoop;
use super::lanes::{Lanes, chunk_at};

impl<'a, 'm, L: Lanes> HotLoop<'a, 'm, L> {
    #[inline(always)]
    pub(super) fn take_counter(&mut self, counter: &StrideCounter<'m>) {
        self.state = counter.target;
        self.memory.set(counter.result, self.distance() + u64::from(counter.bytes));
        let end = self.index.saturating_add(counter.bytes as usize);
        self.within = &self.within[..self.within.len().min(end)];
    }

    /// Takes a size with its stride, and those that follow it at once.
    #[inline(always)]
    pub(super) fn take_sizes(&mut self, mut size: &'m StrideSize<'m>) -> Option<()> {
        let first = self.window.is_plain.then_some(self.index)?;
        while let Some(bytes) = self.fitting(size) {
            if let Some(bits) = size.list {
                // Each field waits for the number before it, so a shift that does nothing is worth leaving out.
                match size.field.as_word() {
                    Some(word) => self.take_list(size, word, bits, bytes),
                    None => self.take_list(size, size.field, bits, bytes),
                }
                break;
            }
            let Some(next) = self.take_size(size, bytes) else { break };
            size = next;
        }
        (self.index > first).then_some(())
    }

    #[inline(always)]
    fn fitting(&self, size: &StrideSize<'m>) -> Option<&'a [u8; REACH]> {
        let bytes = chunk_at::<REACH>(self.window.bytes, self.index)?;
        self.lanes.fits(self.lanes.window(bytes.first_chunk()?), &size.pattern).then_some(bytes)
    }

    /// Gives the size that may come next, if this one was taken.
    #[inline(always)]
    fn take_size(
        &mut self,
        size: &'m StrideSize<'m>,
        bytes: &[u8; REACH],
    ) -> Option<&'m StrideSize<'m>> {
        let (position, counted) = (self.position(), self.up_to(size, size.field.read(bytes))?);
        self.write(&size.marks, position, size.target)?;
        self.memory.set_positions(size.positions, position);
        // A branch, so that only skipping makes the next step wait for the size.
        match size.counts {
            Counts::SkippedBytes => {
                self.index = counted.len();
                self.memory.set(size.result, self.distance());
            }
            Counts::Bytes => {
                self.memory.set(size.result, self.distance_at(counted.len()));
                (self.index, self.within) = (self.index + size.length, counted);
            }
            Counts::Elements => {
                self.index += size.length;
                self.memory.set(size.result, (counted.len() - self.index) as u64);
            }
        }
        if let Some(Count { counter, another, done }) = size.count {
            let Some(left) = self.memory.get(counter).checked_sub(1) else {
                self.state = done;
                return done.size.get();
            };
            self.memory.set(counter, left);
            self.state = another;
        }
        size.next.get().or_else(|| self.state.size.get().inspect(|next| _ = size.next.set(next)))
    }

    /// The window up to where as many bytes as the size says would end, if there are any and they pass no
    /// deadline. They are then within their region and the frame's limit.
    #[inline(always)]
    fn up_to(&self, size: &StrideSize<'m>, value: u64) -> Option<&'a [u8]> {
        (value >= size.least).then_some(())?;
        // In this order, only one addition waits for the value.
        let end = (self.index as u64).wrapping_add_signed(size.beyond).wrapping_add(value);
        self.within.get(..end.try_into().ok()?)
    }

    /// Takes counted fields for as long as they fit, as the first does. Each leads back to this state, or is
    /// the last.
    #[inline(always)]
    fn take_list(
        &mut self,
        size: &'m StrideSize<'m>,
        field: Field,
        bits: FixedBits,
        mut bytes: &'a [u8; REACH],
    ) {
        let (state, first) = (self.state, self.index);
        let mut left = size.count.map_or(u64::MAX, |count| self.memory.get(count.counter));
        while let Some(counted) = self.up_to(size, field.binary(bytes))
            && self.write(&size.marks, self.position(), state).is_some()
        {
            self.index = counted.len();
            let Some(fewer) = left.checked_sub(1) else {
                self.state = size.count.map_or(state, |count| count.done);
                break;
            };
            left = fewer;
            let Some(next) = chunk_at(self.window.bytes, self.index).filter(|it| bits.fit(it))
            else {
                break;
            };
            bytes = next;
        }
        if self.index > first {
            self.memory.set(size.result, self.distance());
            if let Some(count) = size.count {
                self.memory.set(count.counter, left);
            }
        }
    }
}
