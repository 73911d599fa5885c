//! The recursive calls that a thread is inside, as far as the search for pairs keeps them.

use hashbrown::HashMap;

use super::outline::Call;

/// Equal stacks have equal ids.
pub(super) type StackId = u32;

/// The stack outside all recursion.
pub(super) const ROOT: StackId = 0;
/// The stack in the innermost call that both threads of a pair are inside.
pub(super) const SHARED: StackId = 1;
/// Any stack. It stands for the lower part of one that has begun to repeat.
pub(super) const ANY: StackId = 2;

const FIRST: StackId = ANY + 1;

#[derive(Default)]
pub(super) struct Stacks {
    entries: Vec<(Call, StackId)>,
    ids: HashMap<(Call, StackId), StackId>,
}

impl Stacks {
    /// The top, and the stack below it.
    pub(super) fn pop(&self, stack: StackId) -> Option<(Call, StackId)> {
        self.entries.get(stack.checked_sub(FIRST)? as usize).copied()
    }

    /// The stack and each one below it, with its top.
    pub(super) fn iter(&self, stack: StackId) -> impl Iterator<Item = (StackId, Call)> + Clone {
        let below = |&stack: &StackId| self.pop(stack).map(|(_, below)| below);
        std::iter::successors(Some(stack), below).filter_map(|it| Some((it, self.pop(it)?.0)))
    }

    pub(super) fn bottom(&self, mut stack: StackId) -> StackId {
        while let Some((_, below)) = self.pop(stack) {
            stack = below;
        }
        stack
    }

    pub(super) fn push(&mut self, call: Call, below: StackId) -> StackId {
        let below = if self.iter(below).any(|(_, it)| it == call) { ANY } else { below };
        *self.ids.entry((call, below)).or_insert_with(|| {
            self.entries.push((call, below));
            FIRST + self.entries.len() as StackId - 1
        })
    }

    /// `stack` with `new` in place of its lower part `old`, if it has that part.
    pub(super) fn rebase(&mut self, stack: StackId, old: StackId, new: StackId) -> StackId {
        if old < FIRST && self.bottom(stack) != old {
            return stack;
        }
        let upper: Vec<_> = self.iter(stack).take_while(|&(it, _)| it != old).collect();
        upper.into_iter().rfold(new, |below, (_, call)| self.push(call, below))
    }
}
