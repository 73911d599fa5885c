//! Sprints, and takes every step that a sprint leaves: missing edges, forks, tails and counts.

use super::cursor::Cursor;
use super::graph::{Counted, Edge, INTO, Kind, MARKS_AT_ONCE, PAST, REFUSED, State};
use super::lanes::{Lanes, WithLanes};
use super::machine::Machine;
use super::stride;
use crate::derive::{Bounds, Exceeded, Pauses, Stop};

/// A frame may make this many edges, and one for every few bytes. Past that its derivatives hardly
/// repeat, and taking them afresh is cheaper than remembering them.
const MISSES: usize = 4096;
const BYTES_PER_MISS: usize = 16;

impl Cursor {
    /// Derives by the bytes of `input` past the position. If the frame can end where that stops,
    /// and it halted or the input is `last`, completes the marks.
    #[inline]
    pub(crate) fn walk(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        last: bool,
        bounds: &Bounds,
        pauses: &mut Pauses,
    ) -> Option<Stop> {
        machine.width.run(&mut Walk { cursor: self, machine, input, last, bounds, pauses })
    }
}

struct Walk<'a, 'm> {
    cursor: &'a mut Cursor,
    machine: &'a Machine<'m>,
    input: &'a [u8],
    last: bool,
    bounds: &'a Bounds,
    pauses: &'a mut Pauses,
}

/// The next state, or why there is none. `Err(None)` leaves the cache.
type Move<'m> = Result<&'m State<'m>, Option<Stop>>;

impl WithLanes for Walk<'_, '_> {
    type Output = Option<Stop>;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Option<Stop> {
        let mut state = self.cursor.current(self.machine)?;
        let stop = loop {
            if let Kind::Bytes = state.kind {
                state = self.cursor.sprint(lanes, state, self.input, self.bounds);
            }
            self.cursor.fits_with_forks(self.bounds).then_some(())?;
            let next = match state.kind {
                Kind::Bytes if !state.goes_on => break Stop::Halted,
                Kind::Bytes => match self.input.get(self.cursor.position) {
                    Some(&byte) => {
                        let has_window =
                            lanes.window_at(self.input, self.cursor.position).is_some();
                        self.step(state, byte, has_window)
                    }
                    None => break Stop::Starved,
                },
                Kind::Graft(_) => self.graft(state),
                Kind::Counted(counted) => self.count(lanes, state, counted),
                Kind::Uncached(_) => return None,
            };
            match next {
                Ok(next) => state = next,
                Err(stop) => break stop?,
            }
        };
        self.cursor.state = Some(state.id);
        if let Some(ending) = state.ending
            && (matches!(stop, Stop::Halted) || self.last && matches!(stop, Stop::Starved))
            && !std::mem::replace(&mut self.cursor.is_complete, true)
        {
            if state.undecided {
                self.cursor.resolve(self.machine, ending.of);
            }
            self.cursor.write(ending.marks, self.cursor.position);
        }
        Some(stop)
    }
}

impl<'m> Walk<'_, 'm> {
    /// One byte that the sprint would not take.
    #[inline(always)]
    fn step(&mut self, from: &'m State<'m>, byte: u8, may_trace: bool) -> Move<'m> {
        let (cursor, class) = (&mut *self.cursor, from.class_of[usize::from(byte)]);
        if class == REFUSED {
            return Err(Some(Stop::Halted));
        }

        cursor.rare.misses += usize::from(from.edges[usize::from(class)].get().is_none());
        if cursor.rare.misses > MISSES + cursor.position / BYTES_PER_MISS {
            return Err(None);
        }
        let edge = self.machine.edge(from, class).ok_or(None)?;
        let (ahead, had_room) =
            (&self.input[cursor.position..], cursor.written + MARKS_AT_ONCE <= cursor.marks.len());
        if may_trace && had_room && edge.wants_trace(ahead.len()) {
            stride::trace(self.machine, from, edge, ahead);
        }
        if !cursor.apply(self.machine, &edge.effects, 0, self.bounds.depth) {
            return Err(Some(Stop::Exceeded(Exceeded::Depth)));
        }
        cursor.position += 1;
        Ok(edge.target)
    }

    #[inline(always)]
    fn graft(&mut self, onto: &'m State<'m>) -> Move<'m> {
        let tail = self.cursor.ledger.tails.pop().ok_or(None)?;
        self.cursor.rare.repetitions = tail.repetitions;
        self.machine.graft(onto, tail.stack).ok_or(None)
    }

    #[inline(always)]
    fn count<L: Lanes>(
        &mut self,
        lanes: L,
        from: &'m State<'m>,
        counted: &Counted<'m>,
    ) -> Move<'m> {
        let past = self.machine.edge(from, PAST).ok_or(None)?;
        if self.cursor.rare.counted_end.is_none() {
            let length = self.length(from, counted, past)?;
            let cursor = &mut *self.cursor;
            let enters = counted.bytes.is_none() && length > 0;
            let edge = if enters { self.machine.edge(from, INTO).ok_or(None)? } else { past };
            if !cursor.apply(
                self.machine,
                &edge.effects,
                length.saturating_sub(1),
                self.bounds.depth,
            ) {
                // Whether that is a refusal depends on the next byte.
                return Err(None);
            }
            if counted.bytes.is_none() {
                return Ok(edge.target);
            }
            cursor.rare.counted_end = Some(cursor.position + length as usize);
        }
        let cursor = &mut *self.cursor;
        let (end, bytes) = cursor.rare.counted_end.zip(counted.bytes.as_ref()).ok_or(None)?;
        let arrived = end.min(self.input.len());
        while let Some(&byte) = self.input[..arrived].get(cursor.position) {
            cursor.position = match bytes.run {
                None => arrived,
                Some(run) if bytes.set.contains(byte) => {
                    lanes.skip(run, &self.input[..arrived], cursor.position + 1)
                }
                Some(_) => break,
            };
        }
        if cursor.position < end {
            return Err(Some(if cursor.position < arrived { Stop::Halted } else { Stop::Starved }));
        }
        cursor.rare.counted_end = None;
        Ok(past.target)
    }

    /// How many elements are to come.
    #[inline(always)]
    fn length(
        &mut self,
        from: &State<'m>,
        counted: &Counted<'m>,
        past: &Edge<'m>,
    ) -> Result<u32, Option<Stop>> {
        let (position, cursor) = (self.cursor.position, &mut *self.cursor);
        let is_over = counted.size.is_none() && cursor.rare.repetitions == 0;
        if !is_over && cursor.rare.rule_at.is_none_or(|at| at.0 != position) {
            cursor.rare.rule_at = Some((position, from.rule));
        }
        let Some((size, format)) = counted.size else { return Ok(cursor.rare.repetitions) };
        cursor.ledger.set_registers(&past.effects.errand, position);
        let mut length = cursor.size(size, format, self.input).ok_or(None)?;
        if counted.bytes.is_some() {
            let expected = self.pauses.length(position, counted.terms[0], length);
            length = expected
                .ok_or_else(|| Some(self.pauses.announce(position, counted.terms, length)))?;
        }
        if length > u64::from(self.bounds.frame).saturating_sub(position as u64) {
            return Err(Some(Stop::Exceeded(Exceeded::DeclaredLength)));
        }
        Ok(length as u32)
    }
}
