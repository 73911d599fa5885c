//! The hot loop, and the steps around it that need only links which are already there: deadlines,
//! plain sizes, counts, conditions on a byte, and pops. Whatever is unusual is left to the slow path.

use super::cursor::Cursor;
use super::graph::{Kind, PlainSize, Query, REFUSED, State, Work};
use super::hot_loop::Locals;
use super::lanes::Lanes;
use super::machine::Machine;
use super::memory::Memory;
use super::question::Outcome;
use super::registers::NOW;
use crate::compile::Pattern;
use crate::derive::Bounds;
use crate::grammar::ByteSet;

/// The bytes that a frame may take now.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) bytes: &'a [u8],
    /// The position of the first, and how much further on its distance is.
    pub(super) origin: usize,
    pub(super) streamed: u64,
    /// Whether the caller is told of counted bytes.
    pub(super) pauses: bool,
}

impl Cursor {
    /// Goes as far as it can from `state`, and gives the state there. Without `SHORTCUTS` it
    /// runs only the hot loop and applies no operation, which is faster where none would be found.
    #[inline(always)]
    pub(super) fn run<'m, L: Lanes, const SHORTCUTS: bool>(
        &mut self,
        lanes: L,
        machine: &Machine<'m>,
        state: &'m State<'m>,
        window: Window<'_>,
        bounds: &Bounds,
    ) -> &'m State<'m> {
        if !self.memory.has_room(machine.unchecked_depth, bounds.depth) {
            return state;
        }
        let locals =
            Locals::new(state, window.origin, self.position, &mut self.marks, self.written);
        let mut run = Shortcuts { locals, memory: &mut self.memory, window, bounds };
        if SHORTCUTS {
            while run.step(lanes).is_some() {}
        } else if state.deadlines.is_empty() {
            run.locals.run(lanes, window.bytes);
        }
        (self.position, self.written) = (run.locals.position(), run.locals.written);
        run.locals.state
    }
}

/// Each step gives `None`, having changed nothing that matters, if it cannot be taken here.
struct Shortcuts<'a, 'm> {
    locals: Locals<'a, 'm>,
    memory: &'a mut Memory,
    window: Window<'a>,
    bounds: &'a Bounds,
}

impl<'m> Shortcuts<'_, 'm> {
    #[inline(always)]
    fn step<L: Lanes>(&mut self, lanes: L) -> Option<()> {
        match self.locals.state.kind {
            Kind::Bytes => self.bytes(lanes),
            Kind::Ask(query) => self.answer(query),
            Kind::Pop(_) => self.pop(),
            Kind::Uncached(_) => None,
        }
    }

    #[inline(always)]
    fn distance(&self) -> u64 {
        self.locals.position() as u64 + self.window.streamed
    }

    #[inline(always)]
    fn bytes<L: Lanes>(&mut self, lanes: L) -> Option<()> {
        let (state, first) = (self.locals.state, self.locals.index());
        let mut room = self.window.bytes.len().checked_sub(first)? as u64;
        for deadline in state.deadlines {
            let left = self.memory.get(deadline.register) - self.distance();
            if left == 0 {
                self.locals.state = deadline.target.get()?;
                return Some(());
            }
            room = room.min(left);
        }
        let input = self.window.bytes.get(..first + room as usize).filter(|_| room > 0)?;
        if state.has_one_class && self.skip_run(lanes, input) {
            return Some(());
        }
        if self.locals.run_with_operations(lanes, input, self.memory, self.bounds) {
            return Some(());
        }
        let state = self.locals.state;
        let Some(&byte) = input.get(self.locals.index()) else {
            return (!state.deadlines.is_empty()
                || !matches!(state.kind, Kind::Bytes)
                || input.len() < self.window.bytes.len())
            .then_some(());
        };
        if !matches!(state.kind, Kind::Bytes) {
            return Some(());
        }
        // No stride fits, or near a deadline there is no room for one.
        let class = Some(state.class_of[usize::from(byte)]).filter(|&class| class != REFUSED)?;
        let transition = state.transitions[usize::from(class)].get()?;
        let may_trace = transition.wants_trace(input.len() - self.locals.index())
            && lanes.window_at(input, self.locals.index()).is_some();
        let marks = transition.fused.as_ref().filter(|_| !may_trace)?;
        self.locals
            .take(
                marks,
                &transition.effects.operations,
                1,
                transition.target,
                self.memory,
                self.bounds,
            )
            .then_some(())
    }

    /// Passes the bytes of a counted run with nothing else in the loop. Returns whether there were any.
    #[inline(always)]
    fn skip_run<L: Lanes>(&mut self, lanes: L, input: &[u8]) -> bool {
        let (state, first) = (self.locals.state, self.locals.index());
        let Some(transition) = state
            .only_transition()
            .filter(|_| state.class_of[usize::from(input[first])] != REFUSED)
        else {
            return false;
        };
        let Some((run, marks)) = transition.target.run.zip(transition.plain.as_ref()) else {
            return false;
        };
        let end =
            if transition.target.skips { input.len() } else { lanes.skip(run, input, first + 1) };
        self.locals.take_plain(marks, end - first, transition.target)
    }

    #[inline(always)]
    fn answer(&mut self, query: &'m Query<'m>) -> Option<()> {
        self.memory.set(NOW, self.locals.position() as u64);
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
                match lookahead.allows(Some(*self.window.bytes.get(self.locals.index())?)) {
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
        self.locals.state = query.targets[outcome.index()].get()?;
        self.memory.set(query.result, result);
        Some(())
    }

    #[inline(always)]
    fn text(&self, (start, end): (u8, u8)) -> Option<&[u8]> {
        let index =
            |register| (self.memory.get(register) as usize).wrapping_sub(self.window.origin);
        self.window.bytes.get(index(start)..index(end))
    }

    #[inline(always)]
    fn size(&mut self, query: &'m Query<'m>, size: &'m PlainSize<'m>) -> Option<()> {
        let text = self.text(size.field).filter(|_| !(self.window.pauses && size.may_pause))?;
        let length = size.format.read_short(text)?.checked_add_signed(size.constant)?;
        let (position, distance) = (self.locals.position() as u64, self.distance());
        let in_region = size.region.map_or(u64::MAX, |region| self.memory.get(region) - distance);
        (length <= in_region && length <= u64::from(self.bounds.frame).saturating_sub(position))
            .then_some(())?;
        let has_arrived =
            length > 0 && length <= (self.window.bytes.len() - self.locals.index()) as u64;
        match size.skip.get() {
            Some(Some((marks, after)))
                if has_arrived && self.locals.take_plain(marks, length as usize, after) =>
            {
                self.memory.set(query.result, distance + length);
                return Some(());
            }
            Some(_) => {}
            None => learn_skip(query, size),
        }
        self.follow(
            query,
            Outcome::Yes,
            if size.counts_elements { length } else { distance + length },
        )
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<()> {
        let onto = Some(self.locals.state).filter(|state| !state.releases_bytes)?;
        let pop = onto.known_pop(self.memory.top()?)?;
        self.locals
            .take_plain(pop.plain.as_ref()?, 0, pop.target)
            .then(|| self.memory.pop(pop.restored))
    }
}

/// Notes where the bytes of a size lead, if any bytes will do and nothing else is alive. That takes
/// links which may not have been made yet.
#[cold]
fn learn_skip<'m>(query: &Query<'m>, size: &PlainSize<'m>) {
    let learn = || {
        let state = query.targets[Outcome::Yes.index()].get()?;
        if state.expected != ByteSet::ALL
            || !state.has_one_class
            || !matches!(state.deadlines, [only] if only.register == query.result)
        {
            return Some(None);
        }
        let transition = state.only_transition()?;
        Some(match (transition.target.skips, transition.plain, transition.target.deadlines) {
            (true, Some(marks), [deadline]) => Some((marks, deadline.target.get()?)),
            _ => None,
        })
    };
    if let Some(skip) = learn() {
        size.skip.set(skip).ok();
    }
}
