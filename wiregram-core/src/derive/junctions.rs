//! The places that threads have reached in one pass, each with its node of the forest.
//!
//! Most steps of an ambiguous parse are one look-up here, and every pass begins with none. So this is
//! a table of its own, which is emptied by changing a number.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::bindings::BindingsId;
use super::forest::NodeId;
use super::state::{ContextId, Place};
use crate::compile::TermId;

const FEWEST_SLOTS: usize = 64;
/// Up to this many slots the table is kept sparse, so that runs of neighbours seldom overlap.
const SPARSE_SLOTS: usize = 1 << 14;

#[derive(Clone, Default)]
pub(super) struct Junctions {
    /// A power of two of them.
    slots: Vec<Slot>,
    len: usize,
    /// The `len` at which it grows.
    room: usize,
    /// The slots of any other pass are free.
    pass: u32,
    /// Random and odd, since a peer can choose counts.
    factor: u64,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    term: TermId,
    context: ContextId,
    bindings: BindingsId,
    idle: bool,
    count: u64,
    pass: u32,
    node: NodeId,
}

/// Where a place that is new belongs.
pub(super) struct Vacancy(usize);

impl Junctions {
    pub(super) fn clear(&mut self) {
        if self.len == 0 {
            return;
        }
        self.pass = self.pass.wrapping_add(1);
        if self.pass == 0 || self.slots.len() > 64 * self.len + 16 * FEWEST_SLOTS {
            *self = Self::default();
        }
        self.len = 0;
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Places tend to come in order of their contexts or counts, so those go to neighbouring slots.
    #[inline(always)]
    pub(super) fn find(&self, place: Place) -> Result<NodeId, Vacancy> {
        let Place { term, context, bindings, count, idle } = place;
        let mix = |word: u64| (word ^ word >> 32).wrapping_mul(self.factor);
        let row = (u64::from(bindings) << 32 | u64::from(term) << 1 | u64::from(idle))
            .wrapping_mul(self.factor);
        let mut index = ((row >> 32) + u64::from(context)).wrapping_add(count) as usize;
        loop {
            index &= self.slots.len().wrapping_sub(1);
            let Some(slot) = self.slots.get(index).filter(|slot| slot.pass == self.pass) else {
                return Err(Vacancy(index));
            };
            if slot.place() == place {
                return Ok(slot.node);
            }
            index += (mix(mix(row ^ count) ^ u64::from(context)) >> 33) as usize | 1;
        }
    }

    /// Comes before a [`find`](Self::find) whose vacancy is to be filled.
    #[inline(always)]
    pub(super) fn reserve(&mut self) {
        if self.len >= self.room {
            self.grow();
        }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, Vacancy(index): Vacancy, place: Place, node: NodeId) {
        let Place { term, context, bindings, count, idle } = place;
        self.slots[index] = Slot { term, context, bindings, idle, count, pass: self.pass, node };
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let slots = vec![Slot::default(); FEWEST_SLOTS.max(2 * self.slots.len())];
        let room = slots.len() / if slots.len() < SPARSE_SLOTS { 8 } else { 2 };
        let factor = DefaultHashBuilder::default().hash_one(0) | 1;
        let old = std::mem::replace(self, Self { slots, len: 0, room, pass: 1, factor });
        for slot in old.slots.iter().filter(|slot| slot.pass == old.pass) {
            if let Err(vacancy) = self.find(slot.place()) {
                self.fill(vacancy, slot.place(), slot.node);
            }
        }
    }
}

impl Slot {
    #[inline(always)]
    fn place(&self) -> Place {
        let Self { term, context, bindings, count, idle, .. } = *self;
        Place { term, context, bindings, count, idle }
    }
}
