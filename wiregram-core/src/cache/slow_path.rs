//! Runs the shortcuts, and takes every step that they leave: missing links, forks, pieces of streamed
//! rules, and the harder questions.

use super::cursor::Cursor;
use super::graph::{Deadline, Kind, MARKS_AT_A_SIZE, REFUSED, State, Transition};
use super::hot_loop::{ALL, Window};
use super::lanes::{Lanes, WithLanes};
use super::machine::Machine;
use super::stride;
use crate::derive::{Bounds, Exceeded, FlawKind, Input, Scratch, Stop};

/// The [effort](Transition::effort) that a frame may spend, and how much more for each kilobyte. Past that
/// its derivatives hardly repeat. Layers go on where it is, but the uncached path starts again.
const EFFORT_BEFORE_LAYERS: (usize, usize) = (16 << 10, 64);
const EFFORT_BEFORE_LEAVING: (usize, usize) = (128 << 10, 1024);

impl Cursor {
    /// See [`Cache::slow_path`](super::Cache::slow_path). After `None`, the cursor is where it stopped.
    #[inline]
    pub(super) fn slow_path(
        &mut self,
        machine: &Machine<'_>,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<Stop> {
        machine.width.run(&mut SlowPath { cursor: self, machine, input, bounds, scratch })
    }

    /// What has been taken out cannot be derived again, so such a frame may make any number of states.
    pub(super) fn is_restless(&self, machine: &Machine<'_>, input: &Input<'_>) -> bool {
        let (base, rate) =
            if machine.has_layers { EFFORT_BEFORE_LAYERS } else { EFFORT_BEFORE_LEAVING };
        self.rare.effort > base + self.position / 1024 * rate && input.streamed == 0
    }

    /// Whether no more bytes can be part of the frame.
    #[inline(always)]
    pub(super) fn is_over(stop: &Stop, input: &Input<'_>) -> bool {
        match stop {
            Stop::Halted => true,
            Stop::Starved => input.is_last,
            Stop::Flawed(flaw) => flaw.kind() != FlawKind::TooLong,
            _ => false,
        }
    }

    /// See [`Cache::open_until`](super::Cache::open_until).
    pub(super) fn open_until(
        &mut self,
        machine: &Machine<'_>,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<u64> {
        // Such a grammar has no sizes.
        if machine.has_layers {
            return Some(0);
        }
        let mut state = self.current(machine)?;
        let input = &Input { is_last: true, ..*input };
        let mut path = SlowPath { cursor: self, machine, input, bounds, scratch };
        // A question that waited for more bytes may stand before that of a size.
        while let Kind::Ask(query) = state.kind {
            state = path.answer(state, query).ok()?;
            path.cursor.state = Some(state.id);
        }
        let is_known = !matches!(state.kind, Kind::Uncached(_));
        is_known.then(|| self.memory.open_until(state.open_ends))
    }
}

pub(super) struct SlowPath<'a, 'm> {
    pub(super) cursor: &'a mut Cursor,
    pub(super) machine: &'a Machine<'m>,
    pub(super) input: &'a Input<'a>,
    pub(super) bounds: &'a Bounds,
    pub(super) scratch: &'a mut Scratch,
}

/// What comes next, or why nothing does. `Err(None)` leaves the cache.
pub(super) type Move<T> = Result<T, Option<Stop>>;

impl WithLanes for SlowPath<'_, '_> {
    type Output = Option<Stop>;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Option<Stop> {
        let mut state = self.cursor.current(self.machine)?;
        let stop = loop {
            let (window, first) = (self.window(state), self.cursor.position);
            if self.cursor.may_run(self.machine, self.bounds)
                && let Some(mut hot) =
                    self.cursor.hot_loop(lanes, state, first, window, self.bounds)
            {
                hot.run::<ALL>();
                (state, self.cursor.position, self.cursor.written) =
                    (hot.state, hot.position(), hot.written);
            }
            self.cursor.fits_with_forks(self.bounds).then_some(())?;
            let next = match state.kind {
                // The streamed rule that it has entered may go on past the frame's limit.
                _ if self.cursor.position > first
                    && window.bytes.len() < self.window(state).bytes.len() =>
                {
                    Ok(state)
                }
                Kind::Bytes => self.take_byte(lanes, state, window),
                Kind::Pop(_) => self.pop(state),
                Kind::Ask(query) => self.answer(state, query),
                Kind::Uncached(_) => Err(None),
            };
            match next {
                Ok(next) => state = next,
                Err(stop) => break stop,
            }
        };
        self.cursor.state = Some(state.id);
        let stop = stop?;
        if self.has_piece(state) {
            return Some(Stop::Streamed);
        }
        let is_over = Cursor::is_over(&stop, self.input);
        match state.ending {
            _ if !is_over || self.cursor.position > self.bounds.frame as usize => {}
            Some(ending) => self.cursor.complete(self.machine, state, ending),
            None if self.has_passed_ending() => self.cursor.fall_back(Some(self.machine))?,
            None => {}
        }
        Some(stop)
    }
}

impl<'a, 'm> SlowPath<'a, 'm> {
    #[inline(always)]
    fn has_passed_ending(&self) -> bool {
        self.input.is_framed && self.cursor.has_passed_ending(self.input.streamed)
    }

    /// Whether the bytes that lead to `state` can be given away.
    #[inline(always)]
    fn streams(&self, state: &State<'m>) -> bool {
        state.releases_bytes
            && self.input.streams
            && (state.ending.is_some() || !self.has_passed_ending())
    }

    #[inline(always)]
    fn has_piece(&self, state: &State<'m>) -> bool {
        self.streams(state) && self.cursor.position > self.cursor.rare.released
    }

    #[inline(always)]
    fn window(&self, state: &State<'m>) -> Window<'a> {
        let (origin, mut bytes) = (self.input.kept.len(), self.input.window);
        if self.input.streams && !self.streams(state) {
            // One byte more than a frame may hold can show that it has ended.
            bytes = &bytes[..bytes
                .len()
                .min((self.bounds.frame as usize + 1).max(self.cursor.position) - origin)];
        }
        let is_plain = !self.input.pauses && origin + bytes.len() <= self.bounds.frame as usize;
        Window { bytes, origin, streamed: self.input.streamed, is_plain }
    }

    pub(super) fn deadline_here(&self, state: &State<'m>) -> Option<&'m Deadline<'m>> {
        let distance = self.input.distance(self.cursor.position);
        state
            .deadlines
            .iter()
            .find(|deadline| self.cursor.memory.get(deadline.register) == distance)
    }

    /// Passes a deadline, or else takes a byte.
    #[inline(always)]
    fn take_byte<L: Lanes>(
        &mut self,
        lanes: L,
        state: &'m State<'m>,
        window: Window<'_>,
    ) -> Move<&'m State<'m>> {
        let (index, distance) =
            (self.cursor.position - window.origin, self.input.distance(self.cursor.position));
        let mut room = (window.bytes.len() - index) as u64;
        for deadline in state.deadlines {
            match self.cursor.memory.get(deadline.register) - distance {
                0 => return self.machine.reached(state, deadline).ok_or(None),
                left => room = room.min(left),
            }
        }
        let input = &window.bytes[..index + room as usize];
        match room {
            _ if !state.goes_on() => Err(Some(state.flaw.map_or(Stop::Halted, Stop::Flawed))),
            0 => Err(Some(Stop::Starved)),
            _ => self.step(state, &input[index..], lanes.window_at(window.bytes, index).is_some()),
        }
    }

    /// One byte that the hot loop would not take.
    #[inline(always)]
    fn step(&mut self, from: &'m State<'m>, ahead: &[u8], may_trace: bool) -> Move<&'m State<'m>> {
        let class = from.class_of[usize::from(ahead[0])];
        if class == REFUSED {
            return Err(Some(Stop::Halted));
        }
        let cursor = &mut *self.cursor;
        if cursor.rare.effort > 0 && cursor.is_restless(self.machine, self.input) {
            return Err(None);
        }
        let (had_room, effort) =
            (cursor.written + MARKS_AT_A_SIZE <= cursor.marks.len(), &mut cursor.rare.effort);
        let transition = self.machine.charged_transition(from, class, effort).ok_or(None)?;
        if may_trace && had_room && transition.wants_trace(ahead.len()) {
            stride::trace(self.machine, from, transition, ahead, effort);
        }
        self.take(from, transition)
    }

    #[inline(always)]
    fn take(&mut self, from: &State<'m>, transition: &'m Transition<'m>) -> Move<&'m State<'m>> {
        if transition.effects.ends_piece && self.has_piece(from) {
            return Err(Some(Stop::Streamed));
        }
        if !self.cursor.apply(self.machine, from, &transition.effects, self.bounds.depth) {
            return Err(Some(Stop::Exceeded(Exceeded::Depth)));
        }
        self.cursor.position += 1;
        Ok(transition.target)
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, onto: &'m State<'m>) -> Move<&'m State<'m>> {
        // The threads may leave the streamed rule with no transition.
        if self.has_piece(onto) {
            return Err(Some(Stop::Streamed));
        }
        let pop =
            self.cursor.memory.top().and_then(|tail| self.machine.pop(onto, tail)).ok_or(None)?;
        if let Some(effects) = &pop.effects {
            self.cursor.apply(self.machine, onto, effects, u32::MAX);
        }
        self.cursor.memory.pop(pop.restored);
        Ok(pop.target)
    }
}
