//! One generation of the cache: lock-free look-ups, and a lock around making what is missing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bumpalo_herd::Herd;
use once_cell::race::OnceRef;

use super::builder::Builder;
use super::continuation::{END, StackId, Thread};
use super::graph::{Edge, Heir, Kind, State};
use super::lanes::Width;
use crate::compile::Program;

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
        Self::new(Herd::new(), |arena| Machine {
            program: program.clone(),
            width: Width::best(),
            starts: program.roots.iter().map(|_| OnceRef::new()).collect(),
            states: boxcar::Vec::new(),
            forks: boxcar::Vec::new(),
            full: AtomicBool::new(false),
            builder: Mutex::new(Builder::new(program, arena, budget)),
        })
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.with_dependent(|_, machine| machine.full.load(Ordering::Relaxed))
    }
}

/// Methods that make something give `None` when the budget is spent.
pub(crate) struct Machine<'m> {
    pub(super) program: Arc<Program>,
    pub(super) width: Width,
    starts: Box<[OnceRef<'m, State<'m>>]>,
    /// By id, since a connection cannot hold references.
    pub(super) states: boxcar::Vec<&'m State<'m>>,
    pub(super) forks: boxcar::Vec<&'m [Heir<'m>]>,
    full: AtomicBool,
    builder: Mutex<Builder<'m>>,
}

impl<'m> Machine<'m> {
    pub(super) fn builder(&self) -> MutexGuard<'_, Builder<'m>> {
        // Nothing is published before it is complete, so a panic leaves no harm behind.
        self.builder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Looks in `slot` again under the lock, and fills it if it is still empty.
    #[cold]
    fn fill<T>(
        &self,
        slot: &OnceRef<'m, T>,
        make: impl FnOnce(&mut Builder<'m>) -> &'m T,
    ) -> Option<&'m T> {
        if self.full.load(Ordering::Relaxed) {
            return None;
        }
        let mut builder = self.builder();
        if slot.get().is_none() {
            if !builder.has_room() {
                self.full.store(true, Ordering::Relaxed);
                return None;
            }
            let made = make(&mut builder);
            builder.publish(&self.states, &self.forks);
            slot.set(made).ok()?;
        }
        slot.get()
    }

    #[inline]
    pub(super) fn start(&self, start: usize) -> Option<&'m State<'m>> {
        let slot = &self.starts[start];
        let thread = || Thread::entering(self.program.roots[start].entry, END);
        slot.get().or_else(|| self.fill(slot, |builder| builder.state(&[thread()])))
    }

    #[inline]
    pub(super) fn edge(&self, from: &'m State<'m>, class: u8) -> Option<&'m Edge<'m>> {
        let slot = &from.edges[usize::from(class)];
        slot.get().or_else(|| self.fill(slot, |builder| builder.edge(from, class)))
    }

    #[inline]
    pub(super) fn graft(&self, onto: &'m State<'m>, tail: StackId) -> Option<&'m State<'m>> {
        let Kind::Graft(buckets) = onto.kind else { return None };
        let mut slot = &buckets[tail as usize & (buckets.len() - 1)];
        loop {
            let graft =
                slot.get().or_else(|| self.fill(slot, |builder| builder.graft(onto, tail)))?;
            if graft.tail == tail {
                return Some(graft.target);
            }
            slot = &graft.next;
        }
    }

    pub(super) fn usage(&self) -> (usize, usize, usize) {
        let builder = self.builder();
        (self.states.count(), builder.bytes(), builder.largest_state)
    }
}
