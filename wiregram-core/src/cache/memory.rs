//! What a connection keeps because states must not: its registers, and a stack of tails.

use super::continuation::StackId;
use super::graph::MarkBlock;
use super::registers::{REGISTERS, Register, RegisterSet};

/// What a transition or a stride writes to the memory, in this order.
#[derive(Clone, Copy, Default)]
pub(super) struct Operations<'m> {
    /// Those that come before the step's own block, which has no room for them. They are the hot loop's to write.
    pub(super) marks: &'m [MarkBlock],
    /// Each register that gets a position, and the offset of that from the first byte.
    pub(super) positions: &'m [(Register, u8)],
    pub(super) push: Option<Push>,
    /// At least the most nesting on the way, above what was pushed before. 0 if it needs no check.
    pub(super) depth: u32,
}

/// Up to four [positions](Operations::positions) in a word, which a short loop takes apart.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FewPositions(u64);

impl FewPositions {
    pub(super) fn new(positions: &[(Register, u8)]) -> Option<Self> {
        // The bit above the register keeps each pair from being zero.
        let push = |word: u64, &(register, offset): &(Register, u8)| {
            word << 16 | u64::from(u16::from_le_bytes([register | REGISTERS as u8, offset]))
        };
        (positions.len() <= 4).then(|| Self(positions.iter().rfold(0, push)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Push {
    pub(super) tail: StackId,
    pub(super) depth: u32,
    /// The registers that the tail needs. They go with it.
    pub(super) saved: RegisterSet,
    /// Those of them that hold the end of a region.
    pub(super) regions: RegisterSet,
}

impl Operations<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.positions.is_empty() && self.sets_only_positions()
    }

    pub(super) fn sets_only_positions(&self) -> bool {
        self.marks.is_empty() && self.push.is_none() && self.depth == 0
    }
}

#[derive(Clone, Copy)]
struct Tail {
    stack: StackId,
    /// Of this tail and all below it.
    depth: u32,
    /// The furthest end of a region in this tail and all below it.
    open_until: u64,
}

#[derive(Clone)]
pub(super) struct Memory {
    tails: Vec<Tail>,
    /// The registers of each tail in turn.
    saved: Vec<u64>,
    pub(super) peak_tails: usize,
    registers: [u64; REGISTERS],
}

impl Default for Memory {
    fn default() -> Self {
        Self { tails: Vec::new(), saved: Vec::new(), peak_tails: 0, registers: [0; REGISTERS] }
    }
}

impl Memory {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.tails.clear();
        self.saved.clear();
    }

    pub(super) fn capacity(&self) -> usize {
        self.tails.capacity().max(self.saved.capacity())
    }

    #[inline(always)]
    pub(super) fn get(&self, register: Register) -> u64 {
        self.registers[usize::from(register) % REGISTERS]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, register: Register, value: u64) {
        self.registers[usize::from(register) % REGISTERS] = value;
    }

    #[inline(always)]
    pub(super) fn set_positions(&mut self, FewPositions(mut left): FewPositions, position: usize) {
        while left != 0 {
            let [register, offset, ..] = left.to_le_bytes();
            self.set(register, position as u64 + u64::from(offset));
            left >>= 16;
        }
    }

    /// Whether `depth` more levels fit on the tails.
    #[inline(always)]
    pub(super) fn has_room(&self, depth: u32, max_depth: u32) -> bool {
        depth == 0
            || self.tails.last().map_or(0, |tail| tail.depth).saturating_add(depth) <= max_depth
    }

    /// Makes room, so that [`apply`](Self::apply) fails only for the nesting.
    #[inline(always)]
    pub(super) fn reserve(&mut self, operations: &Operations<'_>) {
        if let Some(push) = operations.push {
            self.tails.reserve(1);
            self.saved.reserve(push.saved.len());
        }
    }

    /// Does nothing if the operations would nest deeper than `max_depth`, or would have to allocate.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        operations: &Operations<'_>,
        position: usize,
        max_depth: u32,
    ) -> Option<()> {
        let fits = |push: &Push| {
            self.tails.len() < self.tails.capacity()
                && push.saved.len() <= self.saved.capacity() - self.saved.len()
        };
        (self.has_room(operations.depth, max_depth) && operations.push.as_ref().is_none_or(fits))
            .then_some(())?;
        for &(register, offset) in operations.positions {
            self.set(register, position as u64 + u64::from(offset));
        }
        if let Some(push) = &operations.push {
            let depth = self.tails.last().map_or(0, |tail| tail.depth) + push.depth;
            let open_until = self.open_until(push.regions);
            push_in_room(&mut self.tails, Tail { stack: push.tail, depth, open_until });
            self.peak_tails = self.peak_tails.max(self.tails.len());
            for register in push.saved.iter() {
                let value = self.get(register);
                push_in_room(&mut self.saved, value);
            }
        }
        Some(())
    }

    /// The furthest of `ends`, and of the regions in the tails.
    #[inline(always)]
    pub(super) fn open_until(&self, ends: RegisterSet) -> u64 {
        ends.iter()
            .map(|end| self.get(end))
            .fold(self.tails.last().map_or(0, |tail| tail.open_until), u64::max)
    }

    /// From the bottom up.
    pub(super) fn tails(&self) -> impl Iterator<Item = StackId> {
        self.tails.iter().map(|tail| tail.stack)
    }

    pub(super) fn saved(&self) -> &[u64] {
        &self.saved
    }

    pub(super) fn change_tails(&mut self, mut change: impl FnMut(StackId) -> StackId) {
        self.tails.iter_mut().for_each(|tail| tail.stack = change(tail.stack));
    }

    #[inline(always)]
    pub(super) fn top(&self) -> Option<StackId> {
        self.tails.last().map(|tail| tail.stack)
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, restored: &[Register]) {
        self.tails.pop();
        for &register in restored.iter().rev() {
            let value = self.saved.pop().unwrap_or_default();
            self.set(register, value);
        }
    }
}

/// The test, which holds, lets the compiler leave out the call that would grow the list.
#[inline(always)]
fn push_in_room<T>(list: &mut Vec<T>, value: T) {
    if list.len() < list.capacity() {
        list.push(value);
    }
}
