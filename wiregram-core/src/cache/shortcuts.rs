//! The steps of the hot loop that look at no next byte: deadlines, plain sizes, counts, conditions on a
//! byte, and pops. Whatever is unusual is left to the slow path.

use super::graph::{Kind, PlainSize, Query, Work};
use super::hot_loop::HotLoop;
use super::lanes::Lanes;
use super::question::Outcome;
use super::registers::{NOW, Register};
use crate::compile::Pattern;

impl<'m, L: Lanes> HotLoop<'_, 'm, L> {
    /// Goes on until a state has a byte to take.
    #[inline(always)]
    pub(super) fn take_shortcuts(&mut self) -> Option<()> {
        loop {
            match self.state.kind {
                Kind::Bytes => {
                    if !self.pass_deadline()? {
                        return (self.index < self.within.len() && self.state.goes_on())
                            .then_some(());
                    }
                }
                Kind::Ask(query) => self.answer(query)?,
                Kind::Pop(_) => self.pop()?,
                Kind::Uncached(_) => return None,
            }
        }
    }

    #[inline(always)]
    pub(super) fn distance(&self) -> u64 {
        self.distance_at(self.index)
    }

    #[inline(always)]
    pub(super) fn distance_at(&self, index: usize) -> u64 {
        (self.window.origin + index) as u64 + self.window.streamed
    }

    /// Whether one lay here, and more may follow it. If none did, notes the nearest.
    #[inline(always)]
    pub(super) fn pass_deadline(&mut self) -> Option<bool> {
        let first = self.window.origin as u64 + self.window.streamed;
        let mut nearest = self.window.bytes.len() as u64;
        let mut deadlines = self.state.deadlines;
        while let [deadline, others @ ..] = deadlines {
            let end = self.memory.get(deadline.register) - first;
            if end == self.index as u64 {
                self.state = deadline.target.get()?;
                return (!self.state.is_end()).then_some(true);
            }
            (nearest, deadlines) = (nearest.min(end), others);
        }
        self.within = &self.window.bytes[..self.window.bytes.len().min(nearest as usize)];
        Some(false)
    }

    #[inline(always)]
    fn answer(&mut self, query: &'m Query<'m>) -> Option<()> {
        self.memory.set(NOW, self.position() as u64);
        // Each outcome has a branch of its own, so that the next state need not wait for the data.
        match &query.work {
            Work::Size(size) => self.size(query, size.plain.as_ref()?),
            Work::Another { counter } => match self.memory.get(*counter) {
                0 => self.follow(query, Outcome::No, 0),
                left => self.follow(query, Outcome::Yes, left - 1),
            },
            Work::Count { left, of_bytes } => {
                let from = if *of_bytes { self.distance() } else { 0 };
                self.follow(query, Outcome::Yes, from + u64::from(*left))
            }
            Work::Next(lookahead) => {
                match lookahead.allows(Some(*self.window.bytes.get(self.index)?)) {
                    true => self.follow(query, Outcome::Yes, 0),
                    false => self.follow(query, Outcome::No, 0),
                }
            }
            Work::Fits { text, pattern: pattern @ Pattern::Byte(_) } => {
                match pattern.fits_plainly(self.text(text.span?)?) {
                    true => self.follow(query, Outcome::Yes, 0),
                    false => self.follow(query, Outcome::No, 0),
                }
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn follow(&mut self, query: &Query<'m>, outcome: Outcome, result: u64) -> Option<()> {
        self.state = query.targets[outcome.index()].get()?;
        self.memory.set(query.result, result);
        Some(())
    }

    #[inline(always)]
    fn text(&self, (start, end): (Register, Register)) -> Option<&[u8]> {
        let index =
            |register| (self.memory.get(register) as usize).wrapping_sub(self.window.origin);
        self.window.bytes.get(index(start)..index(end))
    }

    #[inline(always)]
    fn size(&mut self, query: &'m Query<'m>, size: &'m PlainSize<'m>) -> Option<()> {
        let text = self.text(size.field).filter(|_| self.window.is_plain || !size.may_pause)?;
        let length = size.format.read_short(text)?.checked_add_signed(size.constant)?;
        let room = u64::from(self.bounds.frame).checked_sub(self.position() as u64)?;
        let end = (length <= room).then(|| self.distance() + length)?;
        size.region.is_none_or(|region| end <= self.memory.get(region)).then_some(())?;
        if size.counts_elements {
            return self.follow(query, Outcome::Yes, length);
        }
        let after = self.index as u64 + length;
        match size.skip.get()? {
            Some((marks, target)) if length > 0 && after <= self.window.bytes.len() as u64 => {
                self.advance(marks, after as usize, target)?;
                self.memory.set(query.result, end);
                Some(())
            }
            _ => self.follow(query, Outcome::Yes, end),
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<()> {
        let onto = Some(self.state).filter(|state| !state.releases_bytes)?;
        let pop = onto.known_pop(self.memory.top()?)?;
        self.advance(pop.plain.as_ref()?, self.index, pop.target)?;
        self.memory.pop(pop.restored);
        Some(())
    }
}
