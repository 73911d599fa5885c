//! Threads, and their interned continuations: what is left to do after the current rule.

use hashbrown::HashMap;

use super::registers::{Register, RegisterSet};
use crate::compile::{Program, TermId};
use crate::derive::{Binding, Bindings, BindingsId, NO_BINDINGS};

/// A stack of [`Return`]s. Equal stacks have equal ids.
pub(super) type StackId = u32;

/// The stack below which the frame ends.
pub(super) const END: StackId = 0;
/// The stack below which lies the tail that the connection has pushed last.
pub(super) const HOLE: StackId = 1;

/// A place in a rule, with the registers that it needs there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) term: TermId,
    /// At a repetition, the iterations done, once any counter has run out. At `same`, [`DIFFERS`] or 0.
    pub(super) count: u32,
    pub(super) bindings: BindingsId,
    /// At a run of bytes, where it ends. At other counted elements, how many are left.
    pub(super) counter: Option<Register>,
    /// Where the innermost region ends.
    pub(super) region: Option<Register>,
}

/// The input differs from the variable where the run ends.
pub(super) const DIFFERS: u32 = 1;

impl Place {
    /// Another term, with the same variables and region.
    pub(super) fn at(self, term: TermId) -> Self {
        Self { term, count: 0, counter: None, ..self }
    }
}

/// One alternative of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub(super) place: Place,
    pub(super) stack: StackId,
    /// Threads with the same history have passed the same marks.
    pub(super) history: u16,
    /// The same, for the marks of streamed rules alone.
    pub(super) stream_history: u16,
    /// The same, for the turns of ascents.
    pub(super) turn_history: u16,
}

impl Thread {
    pub(super) fn starting(term: TermId) -> Self {
        let place = Place { term, count: 0, bindings: NO_BINDINGS, counter: None, region: None };
        Self::at(place, END)
    }

    pub(super) fn at(place: Place, stack: StackId) -> Self {
        Self { place, stack, history: 0, stream_history: 0, turn_history: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Return {
    pub(super) place: Place,
    /// The recursive calls that it stands for.
    pub(super) nesting: u32,
    /// Whether the call is a region. Otherwise the region stays as it is, and the place names none.
    pub(super) is_region: bool,
    pub(super) below: StackId,
}

/// A return, and totals for the stack that it is the top of.
#[derive(Clone, Copy)]
struct Entry {
    top: Return,
    height: u32,
    /// The returns that nest.
    depth: u32,
    registers: RegisterSet,
    /// Those that hold the end of a region.
    regions: RegisterSet,
}

/// What a register is used for, where that tells it from others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Start(Binding),
    End(Binding),
    Counter,
}

impl Use {
    /// Where the search for a free register begins. A variable then mostly gets the same one, and
    /// equal derivatives the same state.
    pub(super) fn wanted_register(self) -> Register {
        match self {
            Use::Start(binding) => 2 * binding.slot.variable().unwrap_or(0),
            Use::End(binding) => 2 * binding.slot.variable().unwrap_or(0) + 1,
            Use::Counter => 40,
        }
    }
}

/// A push is put off while it would be of at most so many `levels`, or nothing can nest above it.
pub(super) struct LatePushes {
    pub(super) levels: u32,
    /// By term, whether the rest of its rule can nest.
    pub(super) may_nest: Vec<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Stacks {
    entries: Vec<Entry>,
    ids: HashMap<Return, StackId>,
    pub(super) bindings: Bindings,
}

impl Stacks {
    const FIRST: StackId = HOLE + 1;

    pub(super) fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.ids.capacity() * size_of::<(Return, StackId, u32)>()
            + self.bindings.bytes()
    }

    pub(super) fn push(&mut self, top: Return) -> StackId {
        let entry = Entry {
            top,
            height: self.height(top.below) + 1,
            depth: self.depth(top.below) + top.nesting,
            registers: self.registers(top.below) | self.registers_at(top.place),
            regions: self.regions(top.below) | top.place.region.into_iter().collect(),
        };
        *self.ids.entry(top).or_insert_with(|| {
            self.entries.push(entry);
            self.entries.len() as StackId - 1 + Self::FIRST
        })
    }

    fn entry(&self, stack: StackId) -> Option<&Entry> {
        self.entries.get(stack.checked_sub(Self::FIRST)? as usize)
    }

    pub(super) fn top(&self, stack: StackId) -> Option<Return> {
        self.entry(stack).map(|entry| entry.top)
    }

    pub(super) fn height(&self, stack: StackId) -> u32 {
        self.entry(stack).map_or(0, |entry| entry.height)
    }

    pub(super) fn depth(&self, stack: StackId) -> u32 {
        self.entry(stack).map_or(0, |entry| entry.depth)
    }

    pub(super) fn registers(&self, stack: StackId) -> RegisterSet {
        self.entry(stack).map_or(RegisterSet::default(), |entry| entry.registers)
    }

    pub(super) fn regions(&self, stack: StackId) -> RegisterSet {
        self.entry(stack).map_or(RegisterSet::default(), |entry| entry.regions)
    }

    fn registers_at(&self, place: Place) -> RegisterSet {
        let spans = self.bindings.iter(place.bindings).flat_map(|it| [it.start, it.end]);
        spans
            .map(|register| register as Register)
            .chain(place.counter)
            .chain(place.region)
            .collect()
    }

    pub(super) fn registers_of(&self, thread: &Thread) -> RegisterSet {
        self.registers_at(thread.place) | self.registers(thread.stack)
    }

    pub(super) fn registers_of_all(&self, threads: &[Thread]) -> RegisterSet {
        threads.iter().fold(RegisterSet::default(), |all, thread| all | self.registers_of(thread))
    }

    /// The stack and each one below it, with its top.
    pub(super) fn iter(&self, stack: StackId) -> impl Iterator<Item = (StackId, Return)> {
        let with_top = |stack| self.top(stack).map(|top| (stack, top));
        std::iter::successors(with_top(stack), move |(_, top)| with_top(top.below))
    }

    /// The thread's place, and each one that it returns to.
    pub(super) fn places(&self, thread: &Thread) -> impl Iterator<Item = Place> {
        [thread.place].into_iter().chain(self.iter(thread.stack).map(|(_, top)| top.place))
    }

    /// `stack` with `new` in place of its lower part `old`.
    pub(super) fn rebase(&mut self, stack: StackId, old: StackId, new: StackId) -> StackId {
        let upper: Vec<_> = self.iter(stack).take_while(|&(stack, _)| stack != old).collect();
        upper.into_iter().rfold(new, |below, (_, top)| self.push(Return { below, ..top }))
    }

    /// The equal of a stack of `other`.
    pub(super) fn import(&mut self, other: &Self, stack: StackId) -> StackId {
        let returns: Vec<Return> = other.iter(stack).map(|(_, top)| top).collect();
        let bottom = returns.last().map_or(stack, |lowest| lowest.below);
        returns.into_iter().rfold(bottom, |below, top| {
            let bindings = self.bindings.import(&other.bindings, top.place.bindings);
            self.push(Return { place: Place { bindings, ..top.place }, below, ..top })
        })
    }

    /// `stack`, with what `rename` makes of each register in it.
    pub(super) fn rename(
        &mut self,
        stack: StackId,
        rename: &mut impl FnMut(Register, Use) -> Register,
    ) -> StackId {
        let has_registers = |&(stack, _): &(StackId, Return)| self.registers(stack).len() > 0;
        let upper: Vec<_> = self.iter(stack).take_while(has_registers).collect();
        let lowest = upper.last().map_or(stack, |(_, top)| top.below);
        upper.into_iter().rfold(lowest, |below, (_, top)| {
            let place = self.rename_at(top.place, rename);
            self.push(Return { place, below, ..top })
        })
    }

    pub(super) fn rename_at(
        &mut self,
        place: Place,
        rename: &mut impl FnMut(Register, Use) -> Register,
    ) -> Place {
        let bindings = self.bindings.map(place.bindings, |mut binding| {
            let old = binding;
            binding.start = rename(old.start as Register, Use::Start(old)).into();
            binding.end = if old.end == old.start {
                binding.start
            } else {
                rename(old.end as Register, Use::End(old)).into()
            };
            binding
        });
        let [counter, region] =
            [place.counter, place.region].map(|it| Some(rename(it?, Use::Counter)));
        Place { bindings, counter, region, ..place }
    }

    /// `p k / q k` is `(p / q) k`: the innermost recursive call that all `threads` lie inside, and
    /// that none is sure to return from without another byte.
    pub(super) fn shared_tail(
        &self,
        program: &Program,
        threads: &[Thread],
        late: Option<&LatePushes>,
    ) -> Option<StackId> {
        let is_needed = |tail: StackId, LatePushes { levels, may_nest }: &LatePushes| {
            let nests_above = |thread: &Thread| {
                let above = (self.height(thread.stack) + 1).saturating_sub(self.height(tail));
                self.places(thread).take(above as usize).any(|place| may_nest[place.term as usize])
            };
            self.depth(tail) > *levels && threads.iter().any(nests_above)
        };
        let may_end = |place: Place| {
            program.notes(place.term).surely_nullable || place.count > 0 && place.counter.is_none()
        };
        let stays_above = |thread: &Thread, tail: StackId| {
            let mut may_return = may_end(thread.place);
            for (stack, top) in self.iter(thread.stack) {
                if stack == tail {
                    return !may_return;
                }
                may_return &= may_end(top.place);
            }
            false
        };
        // A tail with nothing in it would only cost a push and a pop.
        let is_worth_it = |top: &Return| {
            top.nesting > 0
                && (top.below != HOLE || program.under_way(top.place.term).rule.is_some())
        };
        (self.iter(threads.first()?.stack))
            .find(|&(tail, top)| {
                is_worth_it(&top)
                    && late.is_none_or(|it| is_needed(tail, it))
                    && threads.iter().all(|thread| stays_above(thread, tail))
            })
            .map(|(tail, _)| tail)
    }
}
