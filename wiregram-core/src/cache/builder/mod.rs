//! Makes the parts of the graph, and counts their bytes.

mod gaps;
mod levels;
mod links;
mod queries;
mod states;

use std::sync::Arc;

use bumpalo_herd::Herd;
use hashbrown::HashMap;

use super::arena::Arena;
use super::closure::Closure;
use super::continuation::{LatePushes, StackId, Stacks, Thread};
use super::graph::{Branch, Counts, Extra, Key, Kind, State, Stride, StrideCounter, StrideSize};
use super::lanes::Run;
use super::layers::Plan;
use super::memory::{FewPositions, Operations};
use super::registers::RegisterSet;
use crate::compile::Program;
use crate::grammar::ByteSet;

/// A quarter of a generation's budget is for strides, and an eighth is held back for the last thing made.
fn state_budget(budget: usize) -> usize {
    budget / 8 * 5
}

pub(super) struct Builder<'m> {
    program: Arc<Program>,
    arena: Arena<'m>,
    /// Strides have a share of their own, so they cannot crowd out a grammar whose states close.
    stride_arena: Arena<'m>,
    pub(super) stacks: Stacks,
    states: HashMap<Key<'m>, &'m State<'m>>,
    runs: HashMap<(ByteSet, ByteSet), &'m Run>,
    forks: u32,
    unpublished: (Vec<&'m State<'m>>, Vec<&'m [Branch<'m>]>),
    budget: usize,
    pub(super) has_layers: bool,
    late_pushes: Option<LatePushes>,
    pub(super) largest_state: usize,
}

impl<'m> Builder<'m> {
    pub(super) fn new(program: &Arc<Program>, herd: &'m Herd, budget: usize) -> Self {
        Self {
            program: program.clone(),
            arena: Arena::new(herd),
            stride_arena: Arena::new(herd),
            stacks: Stacks::default(),
            states: HashMap::new(),
            runs: HashMap::new(),
            forks: 0,
            unpublished: Default::default(),
            budget,
            has_layers: Plan::suits(program),
            late_pushes: levels::late_pushes(program),
            largest_state: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let indexes =
            48 * (self.states.capacity() + self.runs.capacity()) + 32 * self.forks as usize;
        self.arena.bytes + self.stride_arena.bytes + self.stacks.bytes() + indexes
    }

    /// The nesting that the hot loop may add with no check. It runs only where there is room for that.
    pub(super) fn unchecked_depth(&self) -> u32 {
        self.late_pushes.as_ref().map_or(0, |it| 2 + 2 * it.levels)
    }

    fn shared_tail(&self, threads: &[Thread]) -> Option<StackId> {
        self.stacks.shared_tail(&self.program, threads, self.late_pushes.as_ref())
    }

    pub(super) fn budget(&self) -> usize {
        self.budget
    }

    pub(super) fn has_room(&self) -> bool {
        self.bytes() - self.stride_arena.bytes < state_budget(self.budget)
    }

    /// Gives the stride its extra, if there is room for it.
    pub(super) fn stride(
        &mut self,
        stride: Stride<'m>,
        operations: Operations<'_>,
        size: Option<StrideSize<'m>>,
        counter: Option<StrideCounter<'m>>,
    ) -> Option<&'m Stride<'m>> {
        let Operations { marks, positions, push, depth } = operations;
        let bytes =
            size_of::<(Stride<'m>, Extra<'m>)>() + size_of_val(positions) + size_of_val(marks);
        (self.stride_arena.bytes + bytes <= self.budget / 4).then_some(())?;
        let size = size.and_then(|size| {
            let needed = self.registers_needed_after(&size);
            let live: Vec<_> =
                positions.iter().copied().filter(|it| needed.contains(it.0)).collect();
            let list = size.list.filter(|_| live.is_empty());
            Some(StrideSize { positions: FewPositions::new(&live)?, list, ..size })
        });
        let arena = &mut self.stride_arena;
        let extra = (size.is_some() || counter.is_some() || !operations.is_empty()).then(|| {
            let only_positions =
                FewPositions::new(positions).filter(|_| operations.sets_only_positions());
            let marks = arena.keep_all(marks.iter().copied());
            let positions = arena.keep_all(positions.iter().copied());
            let operations = Operations { marks, positions, push, depth };
            arena.keep(Extra { size, only_positions, counter, operations })
        });
        let is_silent = extra.is_none() && stride.marks.len == 0;
        Some(arena.keep(Stride { extra, is_silent, ..stride }))
    }

    /// A state that has just had its answer still names the size's field. No deadline lies before the first
    /// counted byte, so only what takes that byte can need a register.
    fn registers_needed_after(&mut self, size: &StrideSize<'m>) -> RegisterSet {
        let State { key, kind, .. } = *size.target;
        let is_at_first = !key.answers.is_empty() && !matches!(size.counts, Counts::SkippedBytes);
        let closure = (is_at_first && matches!(kind, Kind::Bytes))
            .then(|| Closure::of(&self.program, &mut self.stacks, key).ok());
        let Some(closure) = closure.flatten() else { return self.registers_in_use(key) };
        self.stacks.registers_of_all(&Vec::from_iter(closure.leaves.iter().map(|it| it.thread)))
    }

    pub(super) fn publish(
        &mut self,
        states: &boxcar::Vec<&'m State<'m>>,
        forks: &boxcar::Vec<&'m [Branch<'m>]>,
    ) {
        for state in self.unpublished.0.drain(..) {
            states.push(state);
        }
        for fork in self.unpublished.1.drain(..) {
            forks.push(fork);
        }
    }
}
