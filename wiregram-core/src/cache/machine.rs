//! One generation of the cache: lock-free look-ups, and a lock around making what is missing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bumpalo_herd::Herd;
use once_cell::race::OnceRef;

use super::builder::Builder;
use super::continuation::{StackId, Thread};
use super::graph::{
    Branch, Deadline, Exit, Key, Lead, MarkBlock, Pop, Query, REFUSED, State, Transition,
};
use super::lanes::Width;
use super::question::{Outcome, Question};
use super::registers::Register;
use crate::compile::Program;

const FIRST_STARTS: usize = 8;
const FIRST_STATES: usize = 128;

self_cell::self_cell!(
    /// A machine, and the arena that its states live in.
    pub(super) struct Generation {
        owner: Herd,
        #[not_covariant]
        dependent: Machine,
    }
);

impl Generation {
    pub(super) fn empty(program: &Arc<Program>, budget: usize) -> Self {
        Self::new(Herd::new(), |arena| Machine::new(program, Builder::new(program, arena, budget)))
    }
}

/// Methods that make something give `None` when the budget is spent.
pub(crate) struct Machine<'m> {
    pub(super) program: Arc<Program>,
    pub(super) width: Width,
    /// Whether any state can ask a question or pop a tail.
    pub(super) uses_memory: bool,
    /// See [`Builder::unchecked_depth`].
    pub(super) unchecked_depth: u32,
    /// Whether a frame can go on in layers.
    pub(super) has_layers: bool,
    /// The first few are in place, since every frame waits for each load on the way to its state.
    first_starts: [OnceRef<'m, State<'m>>; FIRST_STARTS],
    later_starts: Box<[OnceRef<'m, State<'m>>]>,
    /// By id, since a connection cannot hold references.
    pub(super) states: boxcar::Vec<&'m State<'m>>,
    /// The first of them again, for a frame that goes on: one load finds these.
    first_states: [OnceRef<'m, State<'m>>; FIRST_STATES],
    pub(super) forks: boxcar::Vec<&'m [Branch<'m>]>,
    full: AtomicBool,
    ends_in_sizes: AtomicBool,
    builder: Mutex<Builder<'m>>,
}

impl<'m> Machine<'m> {
    fn new(program: &Arc<Program>, builder: Builder<'m>) -> Self {
        Self {
            unchecked_depth: builder.unchecked_depth(),
            program: program.clone(),
            width: Width::best(),
            uses_memory: program
                .terms
                .iter()
                .any(|term| term.needs_context() || term.callees().any(|it| it.nests))
                || program.notes.iter().any(|notes| notes.has_counter),
            has_layers: builder.has_layers,
            first_starts: Default::default(),
            later_starts: program.roots.iter().skip(FIRST_STARTS).map(|_| OnceRef::new()).collect(),
            states: boxcar::Vec::new(),
            first_states: [const { OnceRef::new() }; FIRST_STATES],
            forks: boxcar::Vec::new(),
            full: AtomicBool::new(false),
            ends_in_sizes: AtomicBool::new(false),
            builder: Mutex::new(builder),
        }
    }

    pub(super) fn builder(&self) -> MutexGuard<'_, Builder<'m>> {
        // Nothing is published before it is complete, so a panic leaves no harm behind.
        self.builder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_full(&self) -> bool {
        self.full.load(Ordering::Relaxed)
    }

    /// Whether a stride has been made whose size skips to where no byte can follow.
    #[inline(always)]
    pub(super) fn ends_in_sizes(&self) -> bool {
        self.ends_in_sizes.load(Ordering::Relaxed)
    }

    pub(super) fn note_last_size(&self) {
        self.ends_in_sizes.store(true, Ordering::Relaxed);
    }

    /// Looks in `slot` again under the lock, and fills it if it is still empty.
    #[cold]
    fn fill<T>(
        &self,
        slot: &OnceRef<'m, T>,
        make: impl FnOnce(&mut Builder<'m>) -> Option<&'m T>,
    ) -> Option<&'m T> {
        if self.is_full() {
            return None;
        }
        let mut builder = self.builder();
        if slot.get().is_none() {
            if !builder.has_room() {
                self.full.store(true, Ordering::Relaxed);
                return None;
            }
            let made = make(&mut builder)?;
            builder.publish(&self.states, &self.forks);
            slot.set(made).ok()?;
        }
        slot.get()
    }

    /// The state that a frame was in before some answers. It is made again only after a move.
    pub(super) fn state(&self, key: Key<'_>) -> &'m State<'m> {
        let mut builder = self.builder();
        let state = builder.state(key);
        builder.publish(&self.states, &self.forks);
        state
    }

    #[inline(always)]
    pub(super) fn state_by_id(&self, id: u32) -> Option<&'m State<'m>> {
        let slot = self.first_states.get(id as usize);
        slot.and_then(OnceRef::get).or_else(|| {
            let state = *self.states.get(id as usize)?;
            slot.inspect(|slot| _ = slot.set(state));
            Some(state)
        })
    }

    #[inline(always)]
    pub(super) fn start_slot(&self, start: usize) -> Option<&OnceRef<'m, State<'m>>> {
        self.first_starts.get(start).or_else(|| self.later_starts.get(start - FIRST_STARTS))
    }

    #[inline]
    pub(super) fn start(&self, start: usize) -> Option<&'m State<'m>> {
        let slot = self.start_slot(start)?;
        let thread = || Thread::starting(self.program.roots[start].entry);
        slot.get().or_else(|| self.fill(slot, |builder| Some(builder.state(Key::of(&[thread()])))))
    }

    #[inline]
    pub(super) fn transition(&self, from: &'m State<'m>, class: u8) -> Option<&'m Transition<'m>> {
        let slot = &from.transitions[usize::from(class)];
        slot.get().or_else(|| self.fill(slot, |builder| Some(builder.transition(from, class))))
    }

    /// The same, adding to `effort` if it has to be made.
    #[inline]
    pub(super) fn charged_transition(
        &self,
        from: &'m State<'m>,
        class: u8,
        effort: &mut usize,
    ) -> Option<&'m Transition<'m>> {
        let known = from.transitions[usize::from(class)].get();
        known.or_else(|| self.transition(from, class).inspect(|made| *effort += made.effort()))
    }

    #[inline]
    pub(super) fn answered(
        &self,
        from: &State<'m>,
        query: &Query<'m>,
        outcome: Outcome,
    ) -> Option<&'m State<'m>> {
        let slot = &query.targets[outcome.index()];
        let make = |builder: &mut Builder<'m>| {
            Some(builder.answered(from, query.questions, outcome, query.result))
        };
        slot.get().or_else(|| self.fill(slot, make))
    }

    #[inline]
    pub(super) fn reached(
        &self,
        from: &State<'m>,
        deadline: &Deadline<'m>,
    ) -> Option<&'m State<'m>> {
        let end = deadline.register;
        let make = |builder: &mut Builder<'m>| {
            Some(builder.answered(from, &[Question::Reached { end }], Outcome::Yes, end))
        };
        deadline.target.get().or_else(|| self.fill(&deadline.target, make))
    }

    /// Where the bytes from `first` up to the position in `end` lead, if any bytes will do and nothing
    /// else is alive. With it, the marks at the first of them.
    #[cold]
    pub(super) fn skip(
        &self,
        first: &'m State<'m>,
        end: Register,
    ) -> Option<(MarkBlock, &'m State<'m>)> {
        let takes_any = |state: &State<'m>| {
            state.class_of == [REFUSED + 1; 256]
                && matches!(state.deadlines, [only] if only.register == end)
        };
        let transition = takes_any(first).then(|| self.transition(first, REFUSED + 1))??;
        let rest = Some(transition.target)
            .filter(|it| takes_any(it) && matches!(it.lead, Lead::Leave(Exit::Skip)))?;
        Some((transition.plain?, self.reached(rest, &rest.deadlines[0])?))
    }

    #[inline]
    pub(super) fn pop(&self, onto: &'m State<'m>, tail: StackId) -> Option<&'m Pop<'m>> {
        let mut slot = onto.pops(tail)?;
        loop {
            let pop = slot.get().or_else(|| self.fill(slot, |builder| builder.pop(onto, tail)))?;
            if pop.tail == tail {
                return Some(pop);
            }
            slot = &pop.next;
        }
    }

    pub(super) fn usage(&self) -> (usize, usize, usize) {
        let builder = self.builder();
        (self.states.count(), builder.bytes(), builder.largest_state)
    }
}
