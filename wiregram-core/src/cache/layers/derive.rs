//! The derivative of a node, from those of the layers inside it and the moves of its local stacks.

use std::ops::Range;

use super::memo::Memo;
use super::nodes::{Entry, LEAF, Local, NOTHING, NodeId};
use super::plan::Class;
use crate::cache::closure::{Closure, Known, Wants};
use crate::cache::continuation::{HOLE, Thread};
use crate::cache::graph::Key;

/// The threads that are preferred to ending the layer before the byte, and the others.
#[derive(Clone, Copy)]
pub(super) struct Derived {
    pub(super) before: NodeId,
    pub(super) after: NodeId,
    pub(super) may_end: bool,
    /// Whether any thread has looked at the byte without taking it.
    pub(super) has_peeked: bool,
    /// The [optional](super::memo::Facts::optional_bit) locals whose moves `before` covers. In a long
    /// chain of them, most layers then add nothing.
    resumed: u16,
}

/// One thing that a local stack can do before a class of bytes.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// Take the byte, and become this thread.
    Take(Entry),
    /// Call the layer that starts as the node `start`, and then go on as `local`.
    Enter {
        start: NodeId,
        local: Local,
    },
    End,
}

/// In order of preference.
#[derive(Clone)]
pub(super) struct Moves {
    pub(super) indices: Range<u32>,
    has_peeked: bool,
}

impl Memo {
    #[inline(always)]
    pub(super) fn derive(&mut self, node: NodeId, class: Class) -> Option<Derived> {
        match self.tables.derived.get(&(node, class)) {
            Some(&known) => Some(known),
            None => self.derive_anew(node, class),
        }
    }

    fn derive_anew(&mut self, node: NodeId, class: Class) -> Option<Derived> {
        self.spend(1 + self.nodes.indices(node).len() / 2)?;
        let (first, mut end, mut has_peeked) = (self.lists.len(), None, false);
        let mut resumed = 0;
        for index in self.nodes.indices(node) {
            let Entry { local, inner } = self.nodes.entry(index);
            let (mut after, mut is_covered) = (NOTHING, false);
            if inner != LEAF {
                let derived = self.derive(inner, class)?;
                has_peeked |= derived.has_peeked;
                self.add(local, derived.before);
                if !derived.may_end {
                    continue;
                }
                after = derived.after;
                let bit = self.facts[local as usize].optional_bit;
                is_covered = derived.resumed & bit != 0;
                resumed |= if bit != 0 && end.is_none() { derived.resumed | bit } else { 0 };
            }
            let moves = self.moves(local, class)?;
            has_peeked |= moves.has_peeked;
            for index in moves.indices {
                match self.tables.moves[index as usize].0 {
                    Move::End => (end, is_covered) = (end.or(Some(self.lists.len())), false),
                    _ if is_covered => {}
                    Move::Take(entry) => self.lists.push(entry),
                    Move::Enter { start, local } => {
                        let derived = self.derive(start, class)?;
                        has_peeked |= derived.has_peeked;
                        self.add(local, derived.before);
                    }
                }
            }
            self.add(local, after);
        }
        let (before, after) = self.prune(first, first, end.unwrap_or(self.lists.len()))?;
        let derived = Derived { before, after, may_end: end.is_some(), has_peeked, resumed };
        self.tables.derived.insert((node, class), derived);
        Some(derived)
    }

    #[inline]
    fn add(&mut self, local: Local, inner: NodeId) {
        if inner != NOTHING {
            self.lists.push(Entry { local, inner });
        }
    }

    #[inline]
    pub(super) fn moves(&mut self, local: Local, class: Class) -> Option<Moves> {
        match self.tables.moves_of.get(&(local, class)) {
            Some(known) => Some(known.clone()),
            None => self.find_moves(local, class),
        }
    }

    #[inline(never)]
    fn find_moves(&mut self, local: Local, class: Class) -> Option<Moves> {
        let (next, threads) = (self.plan.byte_of(class), [self.thread(local)]);
        let known = Some(Known { next, ends_layer: &self.plan.ends_layer });
        let closure =
            Closure::knowing(&self.program, &mut self.stacks, Key::of(&threads), known).ok()?;
        self.spend(closure.steps)?;
        let first = self.tables.moves.len() as u32;
        for leaf in &closure.leaves {
            let step = match leaf.wants {
                Wants::Byte(set) if next.is_some_and(|byte| set.contains(byte)) => {
                    Move::Take(self.layered(leaf.thread))
                }
                Wants::Layer { entry, nests } if next.is_some() => {
                    let start = self.layered(Thread { stack: HOLE, ..Thread::starting(entry) });
                    Move::Enter {
                        start: self.single(start),
                        local: self.local(leaf.thread.place, leaf.thread.stack, nests.into()),
                    }
                }
                Wants::Tail | Wants::End => Move::End,
                _ => continue,
            };
            let first_tag = self.tables.tags.len() as u32;
            self.tables.tags.extend(closure.marks(leaf));
            self.tables.moves.push((step, first_tag..self.tables.tags.len() as u32));
        }
        let moves = Moves {
            indices: first..self.tables.moves.len() as u32,
            has_peeked: closure.has_peeked,
        };
        self.tables.moves_of.insert((local, class), moves.clone());
        Some(moves)
    }
}
