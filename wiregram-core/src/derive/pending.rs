//! What a pass has yet to do, latest first.

use super::state::{CallerId, NO_CALLER, Thread};

/// A caller goes on after the completion with this index. Most only meet another thread at once, so
/// their threads are not made until then.
#[derive(Clone, Copy)]
pub(super) struct Return {
    pub(super) caller: CallerId,
    pub(super) completion: u32,
}

pub(super) enum Task {
    Derive(Thread),
    Resume(Return),
}

#[derive(Clone, Default)]
pub(super) struct Pending {
    /// One with no caller stands for one of `threads`.
    tasks: Vec<Return>,
    threads: Vec<Thread>,
}

impl Pending {
    pub(super) fn clear(&mut self) {
        self.tasks.clear();
        self.threads.clear();
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.tasks.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, thread: Thread) {
        self.tasks.push(Return { caller: NO_CALLER, completion: 0 });
        self.threads.push(thread);
    }

    pub(super) fn extend(&mut self, threads: impl IntoIterator<Item = Thread>) {
        threads.into_iter().for_each(|thread| self.push(thread));
    }

    #[inline(always)]
    pub(super) fn push_return(&mut self, task: Return) {
        self.tasks.push(task);
    }

    /// Whether the next two tasks are returns.
    #[inline(always)]
    pub(super) fn has_run_of_returns(&self) -> bool {
        matches!(self.tasks[..], [.., one, other] if one.caller.max(other.caller) != NO_CALLER)
    }

    /// Drops the latest tasks while they are returns that `settles` deals with. Gives their number.
    #[inline(always)]
    pub(super) fn settle_returns(&mut self, mut settles: impl FnMut(Return) -> bool) -> usize {
        let is_settled = |task: &&Return| task.caller != NO_CALLER && settles(**task);
        let count = self.tasks.iter().rev().take_while(is_settled).count();
        self.tasks.truncate(self.tasks.len() - count);
        count
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Task> {
        match self.tasks.pop()? {
            Return { caller: NO_CALLER, .. } => self.threads.pop().map(Task::Derive),
            task => Some(Task::Resume(task)),
        }
    }
}
