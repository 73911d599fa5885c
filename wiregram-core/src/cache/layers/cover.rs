//! Drops each thread whose future a preferred one has too. It can never be part of the preferred parse.
//!
//! | earlier | covers | as in |
//! | --- | --- | --- |
//! | `p k` | `p k` | any ambiguity |
//! | `p o k`, where `o` may be empty | `p k` | operators that take the rest as their right side |
//! | `k`, if it is `k` again after whatever `p` matches | `p k` | a comment that may open another, or not |

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::derive::Move;
use super::memo::Memo;
use super::nodes::{Entry, LEAF, Local, NOTHING, NodeId};
use crate::cache::continuation::HOLE;
use crate::compile::{Term, TermId};

const MOST_ENTRIES: usize = 16_384;
/// These bound the search for whether a local absorbs a term.
const MOST_PAIRS: usize = 1024;
const MOST_LOCALS: usize = 6;

impl Memo {
    /// The threads of `first`, and then those of `second`, which it does not cover.
    #[inline]
    pub(super) fn union(&mut self, first: NodeId, second: NodeId) -> Option<NodeId> {
        if first == NOTHING || second == NOTHING {
            return Some(first.max(second));
        }
        if let Some(&known) = self.tables.unions.get(&(first, second)) {
            return Some(known);
        }
        let start = self.lists.len();
        self.spend(1 + self.nodes.indices(first).len() / 8)?;
        self.lists.extend_from_slice(self.nodes.entries(first));
        for index in self.nodes.indices(second) {
            self.append(start, self.nodes.entry(index))?;
        }
        let union = self.take_list(start);
        self.tables.unions.insert((first, second), union);
        Some(union)
    }

    /// The threads of `later` that `earlier` does not cover.
    fn difference(&mut self, later: NodeId, earlier: NodeId) -> Option<NodeId> {
        if later == earlier {
            return Some(NOTHING);
        }
        if self.nodes.summary(later).locals & self.nodes.summary(earlier).locals == 0 {
            return Some(later);
        }
        if let Some(&known) = self.tables.differences.get(&(later, earlier)) {
            return Some(known);
        }
        let first = self.lists.len();
        self.lists.extend_from_slice(self.nodes.entries(earlier));
        let middle = self.lists.len();
        self.lists.extend_from_slice(self.nodes.entries(later));
        let (_, difference) = self.prune(first, middle, middle)?;
        self.tables.differences.insert((later, earlier), difference);
        Some(difference)
    }

    /// Takes off the list that begins at `first`. Gives what is not covered from `start` up to `middle`,
    /// and from there on.
    pub(super) fn prune(
        &mut self,
        first: usize,
        start: usize,
        middle: usize,
    ) -> Option<(NodeId, NodeId)> {
        let end = self.lists.len();
        self.spend(1 + (end - first) / 4).filter(|()| end - first <= MOST_ENTRIES)?;
        if end == start + 1 && start == first {
            let only = self.take_list(first);
            return Some(if middle == end { (only, NOTHING) } else { (NOTHING, only) });
        }
        self.link(first);
        let (mut before, mut optional) = (None, SmallVec::<[NodeId; 4]>::new());
        for index in first..end {
            if index == middle {
                before = Some(self.take_list(end));
            }
            let mut entry = self.lists[index];
            if index >= start {
                entry.inner = self.uncovered(index, &optional)?;
                if entry.inner == NOTHING {
                    continue;
                }
                self.append(end, entry)?;
            }
            let is_optional = entry.inner != LEAF && self.facts[entry.local as usize].is_optional;
            if is_optional && !optional.contains(&entry.inner) {
                optional.push(entry.inner);
            }
        }
        let last = self.take_list(end);
        self.lists.truncate(first);
        Some(before.map_or((last, NOTHING), |before| (before, last)))
    }

    /// Links each entry of the list that begins at `first` to the one before it with an equal local.
    fn link(&mut self, first: usize) {
        self.lists_made += 1;
        self.links.resize(self.lists.len(), None);
        for index in first..self.lists.len() {
            let settled = self.facts[self.lists[index].local as usize].settled;
            let seen = &mut self.facts[settled as usize].last_seen;
            let (list, earlier) = std::mem::replace(seen, (self.lists_made, index as u32));
            self.links[index] = (list == self.lists_made).then_some(earlier);
        }
    }

    /// `p k / q k` is `(p / q) k`.
    #[inline]
    fn append(&mut self, first: usize, entry: Entry) -> Option<()> {
        match self.lists[first..].last() {
            Some(&last)
                if last.local == entry.local && last.inner != LEAF && entry.inner != LEAF =>
            {
                let (inner, index) = (self.union(last.inner, entry.inner)?, self.lists.len() - 1);
                self.lists[index].inner = inner;
            }
            _ => self.lists.push(entry),
        }
        Some(())
    }

    /// What is left inside the entry at `index`. `optional` holds the earlier layers after which
    /// nothing has to follow.
    #[inline]
    fn uncovered(&mut self, index: usize, optional: &[NodeId]) -> Option<NodeId> {
        let Entry { local, mut inner } = self.lists[index];
        let mut link = self.links[index];
        while let Some(earlier) = link.filter(|_| inner != NOTHING) {
            link = self.links[earlier as usize];
            self.spend(usize::from(link.is_some()))?;
            inner = match (self.lists[earlier as usize].inner, inner) {
                (LEAF, LEAF) => NOTHING,
                (_, LEAF) => LEAF,
                (LEAF, _) => {
                    // What follows its rule plays no part.
                    let place = self.thread(self.facts[local as usize].settled).place;
                    let alone = self.local(place, HOLE, 0);
                    if self.absorbs(alone, inner)? { NOTHING } else { inner }
                }
                (earlier, _) => self.difference(inner, earlier)?,
            };
        }
        for &earlier in optional {
            if inner != NOTHING && self.may_hold(earlier, Entry { local, inner }) {
                let alone = self.single(Entry { local, inner });
                let left = self.difference(alone, earlier)?;
                inner = self.nodes.entries(left).first().map_or(NOTHING, |entry| entry.inner);
            }
        }
        Some(inner)
    }

    /// Whether `local` can take whatever the threads of `node` can, and be `local` again.
    fn absorbs(&mut self, local: Local, node: NodeId) -> Option<bool> {
        if let Some(&known) = self.tables.absorbed_nodes.get(&(node, local)) {
            return Some(known);
        }
        self.spend(1)?;
        let mut absorbs = true;
        for index in self.nodes.indices(node) {
            let entry = self.nodes.entry(index);
            let terms: SmallVec<[TermId; 8]> =
                self.stacks.iter(entry.local).map(|it| it.1.place.term).collect();
            for term in terms {
                absorbs = absorbs && self.absorbs_term(local, term)?;
            }
            absorbs = absorbs && (entry.inner == LEAF || self.absorbs(local, entry.inner)?);
        }
        self.tables.absorbed_nodes.insert((node, local), absorbs);
        Some(absorbs)
    }

    fn absorbs_term(&mut self, local: Local, term: TermId) -> Option<bool> {
        if let Some(&known) = self.tables.absorbed_terms.get(&(term, local)) {
            return Some(known);
        }
        let absorbs = self.follow_both(local, term)?;
        self.tables.absorbed_terms.insert((term, local), absorbs);
        Some(absorbs)
    }

    /// Takes each byte of the term's rule with the threads that come from `local`. It has to be among
    /// them wherever a call begins or ends, so that calls need no stack here.
    #[inline(never)]
    fn follow_both(&mut self, local: Local, term: TermId) -> Option<bool> {
        let (program, plan) = (self.program.clone(), self.plan.clone());
        let (mut pending, mut seen) = (vec![(term, vec![local])], HashSet::new());
        while let Some((term, locals)) = pending.pop() {
            if !seen.insert((term, locals.clone())) {
                continue;
            }
            self.spend(4)?;
            match program.term(term) {
                _ if seen.len() > MOST_PAIRS || !(1..=MOST_LOCALS).contains(&locals.len()) => {
                    return Some(false);
                }
                &Term::Byte { set, rest } => {
                    for (class, _) in plan.classes().filter(|&(_, byte)| set.contains(byte)) {
                        let mut next = Vec::new();
                        for &local in &locals {
                            for index in self.moves(local, class)?.indices {
                                if let Move::Take(Entry { local, inner: LEAF }) =
                                    self.tables.moves[index as usize].0
                                {
                                    next.push(self.facts[local as usize].settled);
                                }
                            }
                        }
                        next.sort_unstable();
                        next.dedup();
                        pending.push((rest, next));
                    }
                }
                term @ (Term::Done | Term::Call { .. } | Term::Repeat { .. }) => {
                    if !locals.contains(&local) {
                        return Some(false);
                    }
                    pending.extend(term.successors().map(|next| (next, vec![local])));
                }
                term => pending.extend(term.successors().map(|next| (next, locals.clone()))),
            }
        }
        Some(true)
    }
}
