//! The steps of the hot loop that take a stride together with the size or the counter that ends it.

use super::field::{Field, FixedBits, REACH};
use super::graph::{Count, Counts, MarkBlock, Span, State, StrideCounter, StrideSize};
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
            if let Some(list) = &size.list {
                // Each field waits for the number before it, so the usual list has a loop with no shift.
                match &list.few_marks {
                    Some(few) => self.take_list(size, size.field.as_word(), &list.bits, few, bytes),
                    None => self.take_list(size, size.field, &list.bits, &list.marks, bytes),
                };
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
        let (position, counted) = (self.position(), self.up_to(size.span, size.field.read(bytes))?);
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
                self.memory.set(size.result, (counted.len() - self.index - 1) as u64);
            }
        }
        if let Some(count) = size.count {
            let left = self.memory.get(count.counter);
            self.state = self.count_off(count, left);
            if left == 0 {
                return self.state.size.get();
            }
        }
        size.next.get().or_else(|| self.state.size.get().inspect(|next| _ = size.next.set(next)))
    }

    /// Gives the next state. Each has a branch of its own, so that it need not wait for the data.
    #[inline(always)]
    fn count_off(&mut self, count: Count<'m>, left: u64) -> &'m State<'m> {
        let Some(later) = left.checked_sub(1) else {
            self.memory.set(count.counter, 0);
            return count.done;
        };
        self.memory.set(count.counter, later);
        count.another
    }

    /// The window up to where as many bytes as the size says would end, if there are any and they pass no
    /// deadline. They are then within their region and the frame's limit.
    #[inline(always)]
    fn up_to(&self, Span { least, beyond }: Span, value: u64) -> Option<&'a [u8]> {
        (value >= least).then_some(())?;
        // Only one addition is to wait for the value. The compiler would move any other sum after it.
        let end = (self.index as i64).checked_add(beyond)?.cast_unsigned().wrapping_add(value);
        self.within.get(..end.try_into().ok()?)
    }

    /// Takes counted fields for as long as they fit, as the first does. Each leads to the same state, or is
    /// the last.
    #[inline(always)]
    fn take_list<const ROOM: usize>(
        &mut self,
        size: &'m StrideSize<'m>,
        field: Field,
        bits: &FixedBits,
        later_marks: &MarkBlock<ROOM>,
        bytes: &[u8; REACH],
    ) -> Option<()> {
        self.index = self.take_field(size.span, field.binary(bytes), &size.marks)?;
        let mut left = size.count.map_or(u64::MAX, |count| self.memory.get(count.counter));
        while left > 0
            && let Some(bytes) = chunk_at(self.window.bytes, self.index)
            && bits.fit(bytes)
            && let Some(end) = self.take_field(size.span, field.binary(bytes), later_marks)
        {
            (self.index, left) = (end, left - 1);
        }
        self.memory.set(size.result, self.distance());
        self.state = size.count.map_or(size.target, |count| self.count_off(count, left));
        Some(())
    }

    /// Gives the index of its end.
    #[inline(always)]
    fn take_field<const ROOM: usize>(
        &mut self,
        span: Span,
        value: u64,
        marks: &MarkBlock<ROOM>,
    ) -> Option<usize> {
        let end = self.up_to(span, value)?.len();
        self.write(marks, self.position(), self.state).map(|()| end)
    }
}
