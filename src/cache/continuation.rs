//! Interned continuations: what is left to do after the current rule.

use hashbrown::HashMap;

use crate::compile::{Program, SizeMask, TermId};

/// A stack of [`Return`]s. Equal stacks have equal ids.
pub(super) type StackId = u32;

/// The stack below which the frame ends.
pub(super) const END: StackId = 0;
/// The stack below which lies the tail that the connection has put aside last.
pub(super) const HOLE: StackId = 1;

/// At a counted element: between two of its repetitions.
pub(super) const AGAIN: u32 = 1;

/// One alternative of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub(super) term: TermId,
    pub(super) count: u32,
    pub(super) stack: StackId,
    /// The connection has one register for each size. These say whose start, and whose start and
    /// end, it holds for this thread.
    pub(super) size_begun: SizeMask,
    pub(super) size_read: SizeMask,
    /// Threads with the same history have passed the same marks.
    pub(super) history: u16,
}

impl Thread {
    pub(super) fn entering(term: TermId, stack: StackId) -> Self {
        Self { term, count: 0, stack, size_begun: 0, size_read: 0, history: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Return {
    pub(super) term: TermId,
    pub(super) count: u32,
    pub(super) nests: bool,
    pub(super) shadows: SizeMask,
    pub(super) below: StackId,
}

#[derive(Default)]
pub(super) struct Stacks {
    /// Each with its height and the number of returns in it that nest.
    returns: Vec<(Return, u32, u32)>,
    ids: HashMap<Return, StackId>,
}

impl Stacks {
    const FIRST: StackId = HOLE + 1;

    pub(super) fn bytes(&self) -> usize {
        self.returns.capacity() * size_of::<(Return, u32, u32)>()
            + self.ids.capacity() * size_of::<(Return, StackId, u32)>()
    }

    pub(super) fn push(&mut self, top: Return) -> StackId {
        let entry = (top, self.height(top.below) + 1, self.depth(top.below) + u32::from(top.nests));
        *self.ids.entry(top).or_insert_with(|| {
            self.returns.push(entry);
            self.returns.len() as StackId - 1 + Self::FIRST
        })
    }

    fn entry(&self, stack: StackId) -> Option<&(Return, u32, u32)> {
        self.returns.get(stack.checked_sub(Self::FIRST)? as usize)
    }

    pub(super) fn top(&self, stack: StackId) -> Option<Return> {
        self.entry(stack).map(|entry| entry.0)
    }

    pub(super) fn height(&self, stack: StackId) -> u32 {
        self.entry(stack).map_or(0, |entry| entry.1)
    }

    pub(super) fn depth(&self, stack: StackId) -> u32 {
        self.entry(stack).map_or(0, |entry| entry.2)
    }

    /// The stack and each one below it, with its top.
    pub(super) fn iter(&self, stack: StackId) -> impl Iterator<Item = (StackId, Return)> {
        let with_top = |stack| self.top(stack).map(|top| (stack, top));
        std::iter::successors(with_top(stack), move |(_, top)| with_top(top.below))
    }

    /// `stack` with `new` in place of its lower part `old`.
    pub(super) fn rebase(&mut self, stack: StackId, old: StackId, new: StackId) -> StackId {
        let upper: Vec<_> = self.iter(stack).take_while(|&(stack, _)| stack != old).collect();
        upper.into_iter().rfold(new, |below, (_, top)| self.push(Return { below, ..top }))
    }

    /// `p k / q k` is `(p / q) k`: the innermost recursive call that all `threads` lie inside, and
    /// that none can return from without another byte.
    pub(super) fn shared_tail(&self, program: &Program, threads: &[Thread]) -> Option<StackId> {
        let stays_above = |thread: &Thread, tail: StackId| {
            let mut may_return = program.notes(thread.term).nullable || thread.count > 0;
            for (stack, top) in self.iter(thread.stack) {
                if stack == tail {
                    return !may_return;
                }
                may_return &= program.notes(top.term).nullable || top.count > 0;
            }
            false
        };
        // Putting aside a tail with nothing in it would only cost a push and a pop.
        let is_worth_it = |top: &Return| {
            top.nests && (top.below != HOLE || program.rule_under_way(top.term).is_some())
        };
        (self.iter(threads.first()?.stack))
            .find(|&(tail, top)| {
                is_worth_it(&top) && threads.iter().all(|thread| stays_above(thread, tail))
            })
            .map(|(tail, _)| tail)
    }

    /// Of the innermost unfinished rule of each thread, the one furthest from the start rule.
    pub(super) fn rule_under_way(&self, program: &Program, threads: &[Thread]) -> Option<u32> {
        let of_thread = |thread: &Thread| {
            let mut terms =
                [thread.term].into_iter().chain(self.iter(thread.stack).map(|(_, top)| top.term));
            terms.find_map(|term| program.rule_under_way(term))
        };
        threads.iter().filter_map(of_thread).max()
    }
}
