//! One frame's place in the cache: a state, and the positions that states leave out.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::Epoch;
use super::graph::{Effects, Kind, MARKS_AT_ONCE, State};
use super::ledger::Ledger;
use super::machine::Machine;
use super::stride;
use crate::compile::Mark;
use crate::derive::{Bounds, Expectation};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

/// The mark, and its half of a node in the tree.
const BYTES_PER_MARK: usize = 16;
/// A longer length field is read only once, since any number of elements may refer to it.
const SHORT_SIZE: usize = 32;

#[inline(always)]
fn most_marks(bounds: &Bounds) -> usize {
    (bounds.memory / BYTES_PER_MARK).min(u32::MAX as usize / 2)
}

/// Methods give `None` when the frame has to leave the cache.
#[derive(Clone, Default)]
pub(crate) struct Cursor {
    pub(crate) epoch: Epoch,
    start: usize,
    /// `None` before the first byte.
    pub(super) state: Option<u32>,
    pub(super) position: usize,
    /// All initialised, so that the hot loop can write past the `written` ones.
    pub(super) marks: Vec<Mark>,
    pub(super) written: usize,
    /// Whether the frame is accepted here, and its marks are complete.
    pub(super) is_complete: bool,
    pub(super) ledger: Ledger,
    pub(super) rare: Rare,
}

/// What most frames never need.
#[derive(Clone, Default)]
pub(super) struct Rare {
    /// The repetitions left of the counted element whose tail was grafted last.
    pub(super) repetitions: u32,
    /// Position and id of each fork not yet resolved.
    forks: Vec<(u32, u32)>,
    /// The most marks that resolving them can write.
    pending_marks: usize,
    resolved: Vec<Mark>,
    /// The values of long length fields, by their place in the frame.
    long_sizes: Option<HashMap<(Range<usize>, SizeFormat), u64>>,
    /// Where the counted bytes under way end.
    pub(super) counted_end: Option<usize>,
    /// The rule that was under way at a position, before edges that take no byte moved on from it.
    pub(super) rule_at: Option<(usize, Option<u32>)>,
    latest_ending: Option<usize>,
    pub(super) misses: usize,
}

impl Cursor {
    /// After more than a dash, it must have been cleared.
    #[inline(always)]
    pub(crate) fn begin(&mut self, epoch: Epoch, start: usize) {
        (self.epoch, self.start, self.state) = (epoch, start, None);
        (self.position, self.written) = (0, 0);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        let rare = &mut self.rare;
        self.ledger.clear();
        rare.forks.clear();
        (rare.counted_end, rare.rule_at, rare.latest_ending) = (None, None, None);
        (rare.misses, rare.pending_marks, rare.long_sizes) = (0, 0, None);
        self.is_complete = false;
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

    /// Holds a frame that was finished by other means.
    pub(crate) fn set_frame(&mut self, len: usize, marks: Vec<Mark>) {
        (self.position, self.written, self.marks) = (len, marks.len(), marks);
    }

    /// A forest takes more than marks do, so the other path will refuse too, at its own offset.
    #[inline(always)]
    pub(super) fn fits_in_memory(&self, bounds: &Bounds) -> bool {
        self.written <= most_marks(bounds)
    }

    /// The same, counting the log of forks and the marks that it may stand for.
    #[inline(always)]
    pub(super) fn fits_with_forks(&self, bounds: &Bounds) -> bool {
        self.written + self.rare.pending_marks + self.rare.forks.len() / 2 <= most_marks(bounds)
    }

    /// The value of the length field that was read last for `size`.
    #[inline(always)]
    pub(super) fn size(&mut self, size: u8, format: SizeFormat, input: &[u8]) -> Option<u64> {
        let span = self.ledger.size(size)?;
        let text = input.get(span.clone())?;
        if text.len() <= SHORT_SIZE {
            format.read(text)
        } else {
            self.long_size(span, format, text)
        }
    }

    #[cold]
    fn long_size(&mut self, span: Range<usize>, format: SizeFormat, text: &[u8]) -> Option<u64> {
        Some(match self.rare.long_sizes.get_or_insert_default().entry((span, format)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(format.read(text)?),
        })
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
        self.ledger.peak_tails
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        let rare = &self.rare;
        let lists = [self.ledger.tails.capacity(), rare.forks.capacity(), rare.resolved.capacity()];
        lists.into_iter().fold(self.marks.capacity(), usize::max)
    }

    pub(crate) fn expectation(&self, machine: &Machine<'_>) -> Option<Expectation> {
        let state = self.current(machine)?;
        let (bytes, rule) = match state.kind {
            Kind::Counted(counted) => {
                (counted.bytes.as_ref().map_or(ByteSet::ALL, |bytes| bytes.set), counted.rule)
            }
            _ => (state.expected, state.rule),
        };
        let rule = self.rare.rule_at.filter(|at| at.0 == self.position).map_or(rule, |at| at.1);
        let rule = rule.and_then(|rule| machine.program.labels.get(rule as usize)).cloned();
        Some(Expectation { bytes, accepts: state.ending.is_some(), rule })
    }

    #[inline(always)]
    pub(super) fn current<'m>(&self, machine: &Machine<'m>) -> Option<&'m State<'m>> {
        match self.state {
            Some(id) => machine.states.get(id as usize).copied(),
            None => machine.start(self.start),
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, marks: &[Mark], offset: usize) {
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

    pub(super) fn resolve(&mut self, machine: &Machine<'_>, history: u16) {
        let mut resolved = std::mem::take(&mut self.rare.resolved);
        resolved.clear();
        let forks =
            self.rare.forks.drain(..).map(|(at, id)| (at as usize, machine.forks[id as usize]));
        stride::resolve(forks, history, &mut resolved);
        self.write(&resolved, 0);
        (self.rare.resolved, self.rare.pending_marks) = (resolved, 0);
    }

    /// Takes an edge, unless that would nest deeper than `max_depth`.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        machine: &Machine<'_>,
        effects: &Effects<'_>,
        repetitions: u32,
        max_depth: u32,
    ) -> bool {
        if !self.ledger.run(&effects.errand, self.position, repetitions, max_depth) {
            return false;
        }
        if effects.passes_ending {
            self.rare.latest_ending = Some(self.position);
        }
        if let Some(history) = effects.resolves {
            self.resolve(machine, history);
        }
        self.write(effects.marks, self.position);
        if let Some((id, _)) = effects.fork {
            self.rare.forks.push((self.position as u32, id));
            self.rare.pending_marks += effects.fork_marks as usize;
        }
        true
    }
}
