//! One frame's place in the cache: a state, and the positions that states leave out.

use super::Epoch;
use super::continuation::StackId;
use super::graph::{Counted, Edge, Effects, INTO, Kind, MARKS_AT_ONCE, PAST, REFUSED, State};
use super::lanes::{Lanes, WithLanes};
use super::machine::Machine;
use super::sprint::{Footing, sprint};
use super::stride;
use crate::compile::{Mark, SizeMask};
use crate::derive::{Bounds, Exceeded, Expectation, Pauses, Stop};
use crate::grammar::ByteSet;

/// A frame may make this many edges, and one for every few bytes. Past that its derivatives hardly
/// repeat, and taking them afresh is cheaper than remembering them.
const MISSES: usize = 4096;
const BYTES_PER_MISS: usize = 16;
/// The mark, and its half of a node in the tree.
const BYTES_PER_MARK: usize = 16;

/// A tail put aside.
#[derive(Clone, Copy)]
struct Tail {
    stack: StackId,
    /// Of this tail and all below it.
    depth: u32,
    /// For a counted element, the repetitions after this one.
    repetitions: u32,
}

/// Methods give `None` when the frame has to leave the cache.
#[derive(Clone, Default)]
pub(crate) struct Cursor {
    pub(crate) epoch: Epoch,
    start: usize,
    /// `None` before the first byte.
    state: Option<u32>,
    position: usize,
    /// All initialised, so that the hot loop can write past the `written` ones.
    marks: Vec<Mark>,
    written: usize,
    /// Whether the frame is accepted here, and its marks are complete.
    is_complete: bool,
    /// Whether `rare` has been touched.
    has_rare: bool,
    rare: Rare,
}

/// What most frames never need.
#[derive(Clone, Default)]
struct Rare {
    tails: Vec<Tail>,
    peak_tails: usize,
    /// The repetitions left of the counted element whose tail was grafted last.
    repetitions: u32,
    /// Position and id of each fork not yet resolved.
    forks: Vec<(u32, u32)>,
    resolved: Vec<Mark>,
    sizes: Vec<(u32, u32)>,
    /// Where the counted bytes under way end.
    counted_end: Option<usize>,
    /// The rule that was under way at a position, before edges that take no byte moved on from it.
    rule_at: Option<(usize, Option<u32>)>,
    latest_ending: Option<usize>,
    misses: usize,
}

impl Cursor {
    #[inline]
    pub(crate) fn reset(&mut self, epoch: Epoch, start: usize) {
        (self.epoch, self.start, self.state) = (epoch, start, None);
        (self.position, self.written, self.is_complete) = (0, 0, false);
        if std::mem::take(&mut self.has_rare) {
            let rare = &mut self.rare;
            rare.tails.clear();
            rare.forks.clear();
            (rare.counted_end, rare.rule_at, rare.latest_ending) = (None, None, None);
            (rare.peak_tails, rare.misses) = (0, 0);
        }
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The marks that are certain so far.
    #[inline]
    pub(crate) fn marks(&self) -> &[Mark] {
        &self.marks[..self.written]
    }

    pub(crate) fn set_marks(&mut self, marks: Vec<Mark>) {
        (self.written, self.marks) = (marks.len(), marks);
    }

    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The last position before this one at which the frame could have ended.
    pub(crate) fn latest_ending(&self) -> Option<usize> {
        self.rare.latest_ending
    }

    #[inline]
    pub(crate) fn peak_tails(&self) -> usize {
        self.rare.peak_tails
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        let rare = &self.rare;
        self.marks.capacity()
            | rare.tails.capacity()
            | rare.forks.capacity()
            | rare.resolved.capacity()
    }

    /// Derives by the bytes of `input` past the position. If the frame can end where that stops,
    /// and it halted or the input is `last`, completes the marks.
    #[inline]
    pub(crate) fn run(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        last: bool,
        bounds: &Bounds,
        pauses: &mut Pauses,
    ) -> Option<Stop> {
        machine.width.run(Walk { cursor: self, machine, input, last, bounds, pauses })
    }

    pub(crate) fn expectation(&self, machine: &Machine<'_>) -> Option<Expectation> {
        let state = self.current(machine)?;
        let (bytes, rule) = match state.kind {
            Kind::Counted(counted) => {
                (counted.bytes.map_or(ByteSet::ALL, |bytes| bytes.0), counted.rule)
            }
            _ => (!state.class(REFUSED), state.rule),
        };
        let rule = self.rare.rule_at.filter(|at| at.0 == self.position).map_or(rule, |at| at.1);
        let rule = rule.and_then(|rule| machine.program.labels.get(rule as usize)).cloned();
        Some(Expectation { bytes, accepts: state.ending.is_some(), rule })
    }

    #[inline(always)]
    fn current<'m>(&self, machine: &Machine<'m>) -> Option<&'m State<'m>> {
        match self.state {
            Some(id) => machine.states.get(id as usize).copied(),
            None => machine.start(self.start),
        }
    }

    #[inline(always)]
    fn write(&mut self, marks: &[Mark], offset: usize) {
        if self.written + marks.len() + MARKS_AT_ONCE > self.marks.len() {
            self.grow(marks.len());
        }
        for (slot, mark) in self.marks[self.written..].iter_mut().zip(marks) {
            *slot = mark.shifted(offset);
        }
        self.written += marks.len();
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.marks.resize(
            (self.written + more + MARKS_AT_ONCE).next_power_of_two().max(32),
            Mark::FILLER,
        );
    }

    fn resolve(&mut self, machine: &Machine<'_>, history: u16) {
        let mut resolved = std::mem::take(&mut self.rare.resolved);
        resolved.clear();
        let forks =
            self.rare.forks.drain(..).map(|(at, id)| (at as usize, machine.forks[id as usize]));
        stride::resolve(forks, history, &mut resolved);
        self.write(&resolved, 0);
        self.rare.resolved = resolved;
    }

    fn depth_after(&self, edge: &Edge<'_>) -> u32 {
        let below = self.rare.tails.last().map_or(0, |tail| tail.depth);
        below + edge.effects.push.map_or(0, |(_, depth)| depth) + edge.target.depth
    }

    #[inline(always)]
    fn record_sizes(&mut self, effects: &Effects<'_>) {
        let (at, touched) = (self.position as u32, effects.sizes_begun | effects.sizes_ended);
        let registers = (SizeMask::BITS - touched.leading_zeros()) as usize;
        if self.rare.sizes.len() < registers {
            self.rare.sizes.resize(registers, (0, 0));
        }
        for (size, (start, end)) in self.rare.sizes[..registers].iter_mut().enumerate() {
            if effects.sizes_begun >> size & 1 == 1 {
                *start = at;
            }
            if effects.sizes_ended >> size & 1 == 1 {
                *end = at;
            }
        }
    }

    #[inline(always)]
    fn apply(&mut self, machine: &Machine<'_>, effects: &Effects<'_>, repetitions: u32) {
        if effects.passes_ending {
            self.rare.latest_ending = Some(self.position);
        }
        if let Some(history) = effects.resolves {
            self.resolve(machine, history);
        }
        self.write(effects.marks, self.position);
        if let Some((id, _)) = effects.fork {
            self.rare.forks.push((self.position as u32, id));
        }
        self.record_sizes(effects);
        if let Some((stack, depth)) = effects.push {
            let tails = &mut self.rare.tails;
            tails.push(Tail {
                stack,
                depth: depth + tails.last().map_or(0, |tail| tail.depth),
                repetitions,
            });
            self.rare.peak_tails = self.rare.peak_tails.max(tails.len());
        }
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
    fn run<L: Lanes>(mut self, lanes: L) -> Option<Stop> {
        let mut state = self.cursor.current(self.machine)?;
        let stop = loop {
            let Cursor { position, written, .. } = *self.cursor;
            let reached = sprint(
                lanes,
                Footing { state, position, written },
                self.input,
                &mut self.cursor.marks,
            );
            (state, self.cursor.position, self.cursor.written) =
                (reached.state, reached.position, reached.written);
            if reached.written > (self.bounds.memory / BYTES_PER_MARK).min(u32::MAX as usize / 2) {
                // A forest takes more than marks do, so the other path refuses, at its own offset.
                return None;
            }
            let next = match state.kind {
                Kind::Bytes if !state.goes_on => break Stop::Halted,
                Kind::Bytes => match self.input.get(reached.position) {
                    Some(&byte) => {
                        let has_window = lanes.window(self.input, reached.position).is_some();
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
        cursor.has_rare = true;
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
        if edge.effects.deepens && cursor.depth_after(edge) > self.bounds.depth {
            return Err(Some(Stop::Exceeded(Exceeded::Depth)));
        }
        cursor.apply(self.machine, &edge.effects, 0);
        cursor.position += 1;
        Ok(edge.target)
    }

    #[inline(always)]
    fn graft(&mut self, onto: &'m State<'m>) -> Move<'m> {
        let tail = self.cursor.rare.tails.pop().ok_or(None)?;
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
        self.cursor.has_rare = true;
        let past = self.machine.edge(from, PAST).ok_or(None)?;
        if self.cursor.rare.counted_end.is_none() {
            let length = self.length(from, counted, past)?;
            let cursor = &mut *self.cursor;
            let enters = counted.bytes.is_none() && length > 0;
            let edge = if enters { self.machine.edge(from, INTO).ok_or(None)? } else { past };
            if edge.effects.deepens && cursor.depth_after(edge) > self.bounds.depth {
                // Whether that is a refusal depends on the next byte.
                return Err(None);
            }
            cursor.apply(self.machine, &edge.effects, length.saturating_sub(1));
            if counted.bytes.is_none() {
                return Ok(edge.target);
            }
            cursor.rare.counted_end = Some(cursor.position + length as usize);
        }
        let cursor = &mut *self.cursor;
        let (end, (set, run)) = cursor.rare.counted_end.zip(counted.bytes).ok_or(None)?;
        let arrived = end.min(self.input.len());
        cursor.position = if set == ByteSet::ALL {
            arrived
        } else {
            lanes.skip(run, &self.input[..arrived], cursor.position)
        };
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
        cursor.record_sizes(&past.effects);
        let &(start, end) = cursor.rare.sizes.get(usize::from(size)).ok_or(None)?;
        let mut length = self
            .input
            .get(start as usize..end as usize)
            .and_then(|text| format.read(text))
            .ok_or(None)?;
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
