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
//! | run a frame | a `cursor`, with its `memory` and `forks`, goes through the `hot_loop`, with its `shortcuts` and `sizes`. The `fast_path` runs that once, and the `slow_path` does all that it leaves, with `answers`, `ending`, `expectation` and `streaming` |
//! | take many bytes at once | `stride` fuses transitions, `lanes` tests them with vector instructions, and `field` reads a size in one |
//! | prove that a writer's outputs are read as they were meant | `rehearsal` |
//!
//! A frame that finds the states full, or makes too many, goes on as `overflow` says: in one of the
//! `spares`, which holds states or `layers`. What neither can take (binds, very many readings of a size)
//! leaves the cache, and the frame is derived again from its start by `derive`.

mod answers;
mod arena;
mod builder;
mod closure;
mod continuation;
mod crowding;
mod cursor;
mod ending;
mod expectation;
mod explore;
mod fast_path;
mod field;
mod forks;
mod graph;
mod hot_loop;
mod lanes;
mod layers;
mod machine;
mod memory;
mod overflow;
mod question;
mod registers;
mod rehearsal;
mod shortcuts;
mod sizes;
mod slow_path;
mod spares;
mod streaming;
mod stride;
mod successor;

use std::sync::{Arc, OnceLock};

pub(crate) use cursor::Cursor;
pub use explore::Exploration;
pub(crate) use fast_path::{Entry, Verdict};
use graph::Kind;
pub(crate) use lanes::Class;
pub(crate) use layers::Plan;
use layers::{Memo, Walk};
use machine::{Generation, Machine};
pub(crate) use overflow::Debts;
use overflow::Overflow;
pub(crate) use rehearsal::{Cue, Doubt, Edge, Formula, Line, Script, Stage};
use spares::Spares;

use crate::compile::{Mark, Program};
use crate::derive::{Bounds, Expectation, Input, Scratch, Stop};

/// Half of the budget is for the shared states, which are never dropped, so that no peer can take
/// away those of another. The rest is for spares.
pub(crate) struct Cache {
    program: Arc<Program>,
    budget: usize,
    shared: Generation,
    generations: Arc<Spares<Arc<Generation>>>,
    memos: Arc<Spares<Memo>>,
    plan: OnceLock<Option<Arc<Plan>>>,
}

impl Cache {
    pub(crate) fn new(program: &Arc<Program>, budget: usize) -> Self {
        Self {
            program: program.clone(),
            budget,
            shared: Generation::empty(program, budget / 2),
            generations: Spares::new(budget / 16),
            memos: Spares::new(budget / 16 * 7),
            plan: OnceLock::new(),
        }
    }

    /// Tries the common case, which needs the shared states.
    #[inline(always)]
    pub(crate) fn fast_path(
        &self,
        entry: Entry,
        cursor: &mut Cursor,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        if !cursor.is_shared || cursor.is_complete {
            return Verdict::UNFINISHED;
        }
        // A closure for each, since a larger one would not be inlined.
        let shared = &self.shared;
        match entry {
            Entry::Start(start) => {
                shared.with_dependent(|_, it| cursor.start(start, input, bounds, it))
            }
            Entry::Resume => shared.with_dependent(|_, it| cursor.resume(it, input, bounds)),
            Entry::GoOn => shared.with_dependent(|_, it| cursor.go_on(it, input, bounds)),
        }
    }

    /// Derives by the bytes of `input` past the position. If the frame is over where that stops,
    /// completes the marks. `None` if it has to leave the cache.
    #[inline(always)]
    pub(crate) fn slow_path(
        &self,
        cursor: &mut Cursor,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<Stop> {
        loop {
            if let Some(Overflow::Layers(_)) = cursor.rare.overflow {
                return cursor.walk(input, bounds);
            }
            let stop = self.with(cursor, |cursor, machine| {
                cursor.slow_path(machine, input, bounds, scratch)
            })?;
            if stop.is_some() {
                return stop;
            }
            self.move_on(cursor, input, bounds)?;
        }
    }

    /// After a refusal, the distance up to which a region or counted bytes are open. `None` if only the
    /// uncached path can tell.
    pub(crate) fn open_until(
        &self,
        cursor: &mut Cursor,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<u64> {
        loop {
            if let Some(Overflow::Layers(_)) = cursor.rare.overflow {
                return Some(0);
            }
            let end = self.with(cursor, |cursor, machine| {
                cursor.open_until(machine, input, bounds, scratch)
            })?;
            if end.is_some() {
                return end;
            }
            self.move_on(cursor, input, bounds)?;
        }
    }

    /// See [`Cursor::dead_end`].
    #[inline(always)]
    pub(crate) fn dead_end(
        &self,
        cursor: &Cursor,
        input: &[u8],
        bounds: &Bounds,
    ) -> Option<Expectation> {
        self.shared.with_dependent(|_, machine| cursor.dead_end(machine, input, bounds))
    }

    /// `None` if only the uncached path can tell.
    pub(crate) fn expectation(
        &self,
        cursor: &mut Cursor,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<Expectation> {
        loop {
            if let Some(Overflow::Layers(walk)) = &mut cursor.rare.overflow {
                return Some(walk.expectation());
            }
            let (expectation, is_full) = self.with(cursor, |cursor, machine| {
                (cursor.expectation(machine, input, bounds, scratch), machine.is_full())
            })?;
            if expectation.is_some() || !is_full {
                return expectation;
            }
            let position = cursor.position;
            self.move_on(cursor, input, bounds)?;
            // Layers may begin again at the start of the frame.
            if cursor.position < position {
                cursor.walk(input, bounds)?;
            }
        }
    }

    /// See [`Cursor::take_ways`].
    pub(crate) fn take_ways(&self, cursor: &mut Cursor, first: usize) -> Option<Vec<Vec<Mark>>> {
        self.with(cursor, |cursor, machine| cursor.take_ways(machine, first))?
    }

    /// `None` if the frame is in no state.
    #[inline(always)]
    fn with<T>(
        &self,
        cursor: &mut Cursor,
        act: impl FnOnce(&mut Cursor, &Machine<'_>) -> T,
    ) -> Option<T> {
        cursor.run = None;
        let own;
        let generation = match &cursor.rare.overflow {
            _ if cursor.is_shared => &self.shared,
            Some(Overflow::States(lease, _)) => {
                own = Arc::clone(lease);
                &own
            }
            _ => return None,
        };
        Some(generation.with_dependent(|_, machine| act(cursor, machine)))
    }

    /// Finds another place for a frame that cannot go on in its states.
    #[cold]
    fn move_on(&self, cursor: &mut Cursor, input: &Input<'_>, bounds: &Bounds) -> Option<()> {
        cursor.fits_with_forks(bounds).then_some(())?;
        let distance = input.distance(cursor.position);
        let fuel = bounds.first_fuel(cursor.rare.debts.steps);
        if !std::mem::replace(&mut cursor.rare.has_overflowed, true) {
            cursor.rare.effort += cursor.rare.debts.effort;
        }
        let overflow = self.with(cursor, |cursor, machine| {
            let is_stuck = cursor
                .state
                .is_some_and(|id| matches!(machine.states[id as usize].kind, Kind::Uncached(_)));
            let needs_room = machine.is_full() && !is_stuck && !cursor.is_restless(machine, input);
            if let Some(plan) = self.plan(machine).filter(|_| !(needs_room && cursor.is_shared)) {
                let memo = self.memos.take_or(|| Memo::new(&self.program, plan));
                let (stacks, threads) = cursor.unfold(machine);
                let walk =
                    Walk::new(memo, self.memos.budget, (&stacks, &threads), cursor.position, fuel)?;
                return Some(Overflow::Layers(Box::new(walk)));
            }
            needs_room.then_some(())?;
            let empty = |budget| Arc::new(Generation::empty(&self.program, budget));
            let own = match cursor.rare.overflow {
                // One step needs more room than there was.
                Some(Overflow::States(_, since)) if since == distance => {
                    let budget = machine.builder().budget();
                    (budget < bounds.memory.max(self.budget)).then_some(())?;
                    self.generations.lend(empty(2 * budget + 1024))
                }
                _ => self.generations.take_or(|| empty(self.generations.budget)),
            };
            own.with_dependent(|_, own| cursor.move_states(machine, own));
            Some(Overflow::States(own, distance))
        })??;
        (cursor.rare.overflow, cursor.is_shared) = (Some(overflow), false);
        Some(())
    }

    fn plan(&self, machine: &Machine<'_>) -> Option<&Arc<Plan>> {
        self.plan
            .get_or_init(|| machine.has_layers.then(|| Arc::new(Plan::of(&self.program))))
            .as_ref()
    }

    /// The shared states, the bytes of those and the spares, and the nodes in the largest state.
    pub(crate) fn usage(&self) -> (usize, usize, usize) {
        let (states, bytes, largest) = self.shared.with_dependent(|_, machine| machine.usage());
        (states, bytes + self.generations.bytes() + self.memos.bytes(), largest)
    }

    pub(crate) fn explore(&self, is_framed: bool) -> Exploration {
        let generation = Generation::empty(&self.program, self.budget / 2);
        generation.with_dependent(|_, machine| explore::explore(machine, is_framed))
    }
}
