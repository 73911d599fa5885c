//! Remembered derivatives: take each once, and share it between connections and threads.
//!
//! This is a lazy automaton with registers and a stack. A *state* is an ordered list of threads, with
//! no positions in it, so equal derivatives are one state. A *transition* is the derivative of a state
//! by a class of bytes, with the marks passed on the way. Both are made when input first needs them,
//! and readers take no lock.
//!
//! | to | read |
//! | --- | --- |
//! | see what a state is made of | `continuation`, `registers`, `question`, then `graph` |
//! | make one | `closure` finds where its next byte can go, `successor` what that leaves, and `builder` interns both; `machine` holds the lock |
//! | run a frame | a `cursor`, with its `memory` and `forks`, goes through the `hot_loop` and the `shortcuts` around it. The `fast_path` runs those once, and the `slow_path` does all that they leave, with `answers`, `ending` and `streaming` |
//! | take many bytes at once | `stride` fuses transitions, and `lanes` tests them with vector instructions |
//!
//! What has no small state (left recursion, binds, very many alternatives) leaves the cache, and
//! the frame is derived again from its start by `derive`.

mod answers;
mod arena;
mod builder;
mod closure;
mod continuation;
mod crowding;
mod cursor;
mod ending;
mod explore;
mod fast_path;
mod forks;
mod graph;
mod hot_loop;
mod lanes;
mod machine;
mod memory;
mod question;
mod registers;
mod shortcuts;
mod slow_path;
mod streaming;
mod stride;
mod successor;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arc_swap::ArcSwapOption;

pub(crate) use cursor::Cursor;
pub use explore::Exploration;
pub(crate) use fast_path::Verdict;
use machine::Generation;
use machine::Machine;

use crate::compile::Program;
use crate::derive::Bounds;

/// Half of the budget goes to a generation that is never dropped, and so costs nothing to reach.
/// Once that is full, new frames use the other half, which starts afresh whenever it fills.
/// Connections hold on to neither, so they cannot keep old ones alive.
pub(crate) struct Cache {
    program: Arc<Program>,
    generation_budget: usize,
    first: Generation,
    later: ArcSwapOption<(Epoch, Generation)>,
    epochs: AtomicU64,
}

/// Which generation a frame's states belong to.
pub(crate) type Epoch = u64;

/// The generation that is never dropped.
const FIRST: Epoch = 0;
/// For a frame that has left the cache.
pub(crate) const NO_EPOCH: Epoch = Epoch::MAX;

impl Cache {
    pub(crate) fn new(program: &Arc<Program>, budget: usize) -> Self {
        Self {
            program: program.clone(),
            generation_budget: budget / 2,
            first: Generation::empty(program, budget / 2),
            later: ArcSwapOption::empty(),
            epochs: AtomicU64::new(0),
        }
    }

    /// The generation for a new frame.
    #[inline]
    pub(crate) fn current_epoch(&self) -> Epoch {
        if self.first.is_full() { self.later_epoch() } else { FIRST }
    }

    #[cold]
    fn later_epoch(&self) -> Epoch {
        let current = self.later.load();
        if let Some((epoch, _)) = current.as_deref().filter(|(_, generation)| !generation.is_full())
        {
            return *epoch;
        }
        let epoch = self.epochs.fetch_add(1, Ordering::Relaxed) + 1;
        let fresh = Arc::new((epoch, Generation::empty(&self.program, self.generation_budget)));
        self.later.compare_and_swap(&current, Some(fresh));
        self.later.load().as_deref().map_or(epoch, |(winner, _)| *winner)
    }

    /// Tries the common case, which needs the first generation.
    #[inline(always)]
    pub(crate) fn fast_path(
        &self,
        cursor: &mut Cursor,
        input: &[u8],
        whole: bool,
        pauses: bool,
        bounds: &Bounds,
    ) -> Verdict {
        if cursor.epoch != FIRST {
            return Verdict::Unfinished;
        }
        self.first.with_dependent(
            #[inline(always)]
            |_, machine| cursor.fast_path(machine, input, whole, pauses, bounds),
        )
    }

    /// `None` if that generation has been replaced.
    #[inline(always)]
    pub(crate) fn with<T>(
        &self,
        epoch: Epoch,
        act: impl FnOnce(&Machine<'_>) -> Option<T>,
    ) -> Option<T> {
        let later;
        let generation = if epoch == FIRST {
            &self.first
        } else {
            later = self.later.load();
            &later.as_deref().filter(|(current, _)| *current == epoch)?.1
        };
        generation.with_dependent(|_, machine| act(machine))
    }

    /// The states held, their bytes, and the nodes in the largest.
    pub(crate) fn usage(&self) -> (usize, usize, usize) {
        let usage =
            |generation: &Generation| generation.with_dependent(|_, machine| machine.usage());
        let first = usage(&self.first);
        let later = self.later.load().as_deref().map_or((0, 0, 0), |(_, later)| usage(later));
        (first.0 + later.0, first.1 + later.1, first.2.max(later.2))
    }

    /// Whether the generation that is never dropped has room for all states of `exploration`.
    pub(crate) fn holds(&self, exploration: &Exploration) -> bool {
        exploration.is_closed()
            && exploration.cache_bytes() < builder::state_budget(self.generation_budget)
    }

    pub(crate) fn explore(&self, is_framed: bool) -> Exploration {
        let generation = Generation::empty(&self.program, self.generation_budget);
        generation.with_dependent(|_, machine| explore::explore(machine, is_framed))
    }
}
