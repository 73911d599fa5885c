//! Runs the hot loop, and takes every step that it leaves: missing transitions, forks, pops,
//! questions and deadlines.

use super::cursor::Cursor;
use super::graph::{Kind, MARKS_AT_ONCE, REFUSED, State, Transition};
use super::lanes::{Lanes, WithLanes};
use super::machine::Machine;
use super::stride;
use crate::derive::{Bounds, Exceeded, Pauses, Stop};

/// A frame may make this many transitions, and one for every few bytes. Past that its derivatives
/// hardly repeat, and taking them afresh is cheaper than remembering them.
const MISSES: usize = 4096;
const BYTES_PER_MISS: usize = 16;

impl Cursor {
    /// Derives by the bytes of `input` past the position. If the frame can end where that stops,
    /// and it halted or the input is `last`, completes the marks.
    #[inline]
    pub(crate) fn slow_path(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        last: bool,
        bounds: &Bounds,
        pauses: &mut Pauses,
    ) -> Option<Stop> {
        machine.width.run(&mut SlowPath { cursor: self, machine, input, last, bounds, pauses })
    }
}

pub(super) struct SlowPath<'a, 'm> {
    pub(super) cursor: &'a mut Cursor,
    pub(super) machine: &'a Machine<'m>,
    pub(super) input: &'a [u8],
    pub(super) last: bool,
    pub(super) bounds: &'a Bounds,
    pub(super) pauses: &'a mut Pauses,
}

/// What comes next, or why nothing does. `Err(None)` leaves the cache.
pub(super) type Move<T> = Result<T, Option<Stop>>;

impl WithLanes for SlowPath<'_, '_> {
    type Output = Option<Stop>;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Option<Stop> {
        let mut state = self.cursor.current(self.machine)?;
        let stop = loop {
            let moved = match state.kind {
                Kind::Bytes => self.take_bytes(lanes, &mut state),
                Kind::Pop(_) => self.pop(state).map(|next| state = next),
                Kind::Ask(query) => self.answer(state, query).map(|next| state = next),
                Kind::Uncached(_) => return None,
            };
            if let Err(stop) = moved {
                break stop?;
            }
        };
        self.cursor.state = Some(state.id);
        if let Some(ending) = state.ending
            && (matches!(stop, Stop::Halted) || self.last && matches!(stop, Stop::Starved))
            && !std::mem::replace(&mut self.cursor.is_complete, true)
        {
            if state.undecided {
                self.cursor.resolve(self.machine, ending.history);
            }
            self.cursor.write(ending.marks, self.cursor.position);
        }
        Some(stop)
    }
}

impl<'m> SlowPath<'_, 'm> {
    /// Takes bytes up to the nearest deadline, or passes that deadline. Transitions never add one.
    #[inline(always)]
    fn take_bytes<L: Lanes>(&mut self, lanes: L, state: &mut &'m State<'m>) -> Move<()> {
        let mut limit = self.input.len() as u64;
        for deadline in state.deadlines {
            let end = self.cursor.memory.get(deadline.register);
            if end == self.cursor.position as u64 {
                *state = self.machine.reached(state, deadline).ok_or(None)?;
                return Ok(());
            }
            limit = limit.min(end);
        }
        let (input, first) = (&self.input[..limit as usize], self.cursor.position);
        if state.skips && first < input.len() {
            *state = self.take(self.transition(state, REFUSED + 1)?)?;
            self.cursor.position = input.len();
            return Ok(());
        }
        *state = self.cursor.hot_loop(lanes, state, input, self.bounds);
        self.cursor.fits_with_forks(self.bounds).then_some(()).ok_or(None)?;
        let position = self.cursor.position;
        match (state.kind, input.get(position)) {
            (Kind::Bytes, None) if position > first && !state.deadlines.is_empty() => {}
            (Kind::Bytes, _) if !state.goes_on => {
                return Err(Some(state.flaw.map_or(Stop::Halted, Stop::Flawed)));
            }
            (Kind::Bytes, Some(_)) => {
                let has_window = lanes.window_at(input, position).is_some();
                *state = self.step(state, &input[position..], has_window)?;
            }
            (Kind::Bytes, None) if position == self.input.len() => return Err(Some(Stop::Starved)),
            _ => {}
        }
        Ok(())
    }

    /// One byte that the hot loop would not take.
    #[inline(always)]
    fn step(&mut self, from: &'m State<'m>, ahead: &[u8], may_trace: bool) -> Move<&'m State<'m>> {
        let class = from.class_of[usize::from(ahead[0])];
        if class == REFUSED {
            return Err(Some(Stop::Halted));
        }
        let cursor = &mut *self.cursor;
        cursor.rare.misses += usize::from(from.transitions[usize::from(class)].get().is_none());
        if cursor.rare.misses > MISSES + cursor.position / BYTES_PER_MISS {
            return Err(None);
        }
        let had_room = cursor.written + MARKS_AT_ONCE <= cursor.marks.len();
        let transition = self.transition(from, class)?;
        if may_trace && had_room && transition.wants_trace(ahead.len()) {
            stride::trace(self.machine, from, transition, ahead);
        }
        self.take(transition)
    }

    #[inline(always)]
    fn transition(&self, from: &'m State<'m>, class: u8) -> Move<&'m Transition<'m>> {
        self.machine.transition(from, class).ok_or(None)
    }

    #[inline(always)]
    fn take(&mut self, transition: &'m Transition<'m>) -> Move<&'m State<'m>> {
        if !self.cursor.apply(self.machine, &transition.effects, self.bounds.depth) {
            return Err(Some(Stop::Exceeded(Exceeded::Depth)));
        }
        self.cursor.position += 1;
        Ok(transition.target)
    }

    #[inline(always)]
    fn pop(&mut self, onto: &'m State<'m>) -> Move<&'m State<'m>> {
        let pop =
            self.cursor.memory.top().and_then(|tail| self.machine.pop(onto, tail)).ok_or(None)?;
        if let Some(effects) = &pop.effects {
            self.cursor.apply(self.machine, effects, u32::MAX);
        }
        self.cursor.memory.pop(pop.restored);
        Ok(pop.target)
    }
}
