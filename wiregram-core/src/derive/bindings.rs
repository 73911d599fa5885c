//! Where the variables that a thread has matched lie.
//!
//! A place is a position on the uncached path, and the number of a register in the cache. The rules
//! for which match counts are the same, and are all here.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::compile::{Rank, Slots, Variable};

/// A list with at most one binding for each slot. Equal lists have equal ids.
pub(crate) type BindingsId = u32;

pub(crate) const NO_BINDINGS: BindingsId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub(crate) slot: Slots,
    rank: Rank,
    pub(crate) start: u32,
    /// For a match that is under way, the same as `start`.
    pub(crate) end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    binding: Binding,
    others: BindingsId,
    /// Of the whole list.
    slots: Slots,
}

type List = SmallVec<[Binding; 4]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    links: Vec<Link>,
    ids: HashMap<(Binding, BindingsId), BindingsId>,
}

impl Bindings {
    pub(crate) fn bytes(&self) -> usize {
        3 * self.links.len() * size_of::<Link>()
    }

    pub(crate) fn iter(&self, list: BindingsId) -> impl Iterator<Item = Binding> {
        let links = std::iter::successors(self.link(list), |link| self.link(link.others));
        links.map(|link| link.binding)
    }

    /// The match of `variable` that counts.
    pub(crate) fn get(&self, list: BindingsId, variable: Variable) -> Option<Range<u32>> {
        self.find(list, Slots::matched(variable)).map(|binding| binding.start..binding.end)
    }

    pub(crate) fn begin(&mut self, list: BindingsId, variable: Variable, at: u32) -> BindingsId {
        self.bind(
            list,
            Binding { slot: Slots::begun(variable), rank: Rank::Direct, start: at, end: at },
        )
    }

    pub(crate) fn end(
        &mut self,
        list: BindingsId,
        variable: Variable,
        rank: Rank,
        at: u32,
    ) -> BindingsId {
        let start = self.find(list, Slots::begun(variable)).map_or(at, |begun| begun.start);
        self.bind(list, Binding { slot: Slots::matched(variable), rank, start, end: at })
    }

    pub(crate) fn spend(&mut self, list: BindingsId, slots: Slots) -> BindingsId {
        self.map(list, |binding| {
            if binding.slot.meets(slots) {
                Binding { rank: Rank::Spent, ..binding }
            } else {
                binding
            }
        })
    }

    /// Drops those of `slots` that are spent.
    pub(crate) fn forget(&mut self, list: BindingsId, slots: Slots) -> BindingsId {
        let spent = self
            .iter(list)
            .filter(|it| it.rank == Rank::Spent)
            .fold(Slots::NONE, |all, it| all | it.slot);
        self.keep(list, Slots::ALL - (spent & slots))
    }

    /// The caller's bindings once a call has ended with those of `inner`.
    #[inline(always)]
    pub(crate) fn after_call(&mut self, caller: BindingsId, inner: BindingsId) -> BindingsId {
        if inner == NO_BINDINGS { caller } else { self.bind_all(caller, inner) }
    }

    fn bind_all(&mut self, caller: BindingsId, inner: BindingsId) -> BindingsId {
        let handed: List = self.iter(inner).collect();
        handed.into_iter().fold(caller, |list, binding| self.bind(list, binding))
    }

    /// Drops all but `slots`.
    #[inline(always)]
    pub(crate) fn keep(&mut self, list: BindingsId, slots: Slots) -> BindingsId {
        match self.link(list) {
            Some(link) if !(link.slots - slots).is_empty() => self.filtered(list, slots),
            _ => list,
        }
    }

    fn filtered(&mut self, list: BindingsId, slots: Slots) -> BindingsId {
        let kept = self.iter(list).filter(|binding| binding.slot.meets(slots)).collect();
        self.intern(kept)
    }

    pub(crate) fn map(
        &mut self,
        list: BindingsId,
        change: impl FnMut(Binding) -> Binding,
    ) -> BindingsId {
        let changed = self.iter(list).map(change).collect();
        self.intern(changed)
    }

    /// The equal of a list of `other`.
    pub(crate) fn import(&mut self, other: &Self, list: BindingsId) -> BindingsId {
        self.intern(other.iter(list).collect())
    }

    #[inline]
    fn link(&self, list: BindingsId) -> Option<&Link> {
        self.links.get(list.checked_sub(1)? as usize)
    }

    fn find(&self, list: BindingsId, slot: Slots) -> Option<Binding> {
        self.iter(list).find(|binding| binding.slot == slot)
    }

    fn bind(&mut self, list: BindingsId, new: Binding) -> BindingsId {
        if self.find(list, new.slot).is_some_and(|old| old.rank > new.rank) {
            return list;
        }
        let bindings = self.iter(list).filter(|old| old.slot != new.slot).chain([new]).collect();
        self.intern(bindings)
    }

    fn intern(&mut self, mut bindings: List) -> BindingsId {
        bindings.sort_unstable_by_key(|binding| binding.slot.index());
        let mut slots = Slots::NONE;
        bindings.into_iter().fold(NO_BINDINGS, |others, binding| {
            slots |= binding.slot;
            *self.ids.entry((binding, others)).or_insert_with(|| {
                self.links.push(Link { binding, others, slots });
                self.links.len() as BindingsId
            })
        })
    }
}
