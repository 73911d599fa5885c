//! The nodes, the local stacks, and all that has been worked out about them. One frame has it at a time.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use super::derive::{Derived, Move, Moves};
use super::nodes::{Entry, LEAF, Local, NOTHING, NodeId, Nodes, Summary};
use super::plan::{Class, Plan};
use super::retrace::Source;
use crate::cache::continuation::{HOLE, Place, Return, StackId, Stacks, Thread};
use crate::cache::spares::Spare;
use crate::call_stack::stack_address;
use crate::compile::{Program, Tag, Term, TermId, UnderWay};

/// A step recurses once for each layer that it has not met before.
const MOST_CALL_STACK: usize = 384 << 10;

/// What is known of a local stack.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// The same stack once nothing but marks and returns lie ahead of its first choice. 0 if unknown.
    pub(super) settled: Local,
    /// Whether it matches the empty string, whatever comes next.
    pub(super) is_optional: bool,
    /// Tells it from other optional ones that a layer returns to, or is 0.
    pub(super) optional_bit: u16,
    summary: Summary,
    /// For a settled one, the latest list that held it, and the index there.
    pub(super) last_seen: (u64, u32),
}

/// Methods give `None` if the work or the call stack runs out, or a layer gets too wide.
#[derive(Clone)]
pub(in crate::cache) struct Memo {
    pub(super) program: Arc<Program>,
    pub(super) plan: Arc<Plan>,
    pub(super) stacks: Stacks,
    pub(super) nodes: Nodes,
    /// By local.
    pub(super) facts: Vec<Facts>,
    pub(super) tables: Tables,
    /// Lists in the making, one above the other, each entry with an earlier index of the same local.
    pub(super) lists: Vec<Entry>,
    pub(super) links: Vec<Option<u32>>,
    pub(super) lists_made: u64,
    pub(super) fuel: u64,
    call_stack: usize,
}

#[derive(Clone, Default)]
pub(super) struct Tables {
    pub(super) derived: HashMap<(NodeId, Class), Derived>,
    pub(super) moves_of: HashMap<(Local, Class), Moves>,
    pub(super) moves: Vec<(Move, Range<u32>)>,
    pub(super) tags: Vec<Tag>,
    optional: Vec<Local>,
    pub(super) unions: HashMap<(NodeId, NodeId), NodeId>,
    pub(super) differences: HashMap<(NodeId, NodeId), NodeId>,
    pub(super) absorbed_nodes: HashMap<(NodeId, Local), bool>,
    pub(super) absorbed_terms: HashMap<(TermId, Local), bool>,
    pub(super) sources: HashMap<(NodeId, NodeId, Class), Option<Source>>,
}

impl Spare for Memo {
    fn bytes(&self) -> usize {
        let tables = &self.tables;
        let maps = [
            tables.derived.allocation_size(),
            tables.moves_of.allocation_size(),
            tables.unions.allocation_size(),
            tables.differences.allocation_size(),
            tables.absorbed_nodes.allocation_size(),
            tables.absorbed_terms.allocation_size(),
            tables.sources.allocation_size(),
        ];
        let lists = size_of_val(&tables.moves[..])
            + size_of_val(&tables.tags[..])
            + size_of_val(&self.facts[..]);
        maps.iter().sum::<usize>() + lists + self.nodes.bytes() + self.stacks.bytes()
    }
}

impl Memo {
    pub(in crate::cache) fn new(program: &Arc<Program>, plan: &Arc<Plan>) -> Self {
        let (stacks, nodes, facts, tables, lists, links) = Default::default();
        let (program, plan) = (program.clone(), plan.clone());
        Self {
            program,
            plan,
            stacks,
            nodes,
            facts,
            tables,
            lists,
            links,
            lists_made: 0,
            fuel: 0,
            call_stack: 0,
        }
    }

    /// Comes before any step, since the thread may be another.
    #[inline(always)]
    pub(super) fn begin(&mut self, fuel: u64) {
        (self.fuel, self.call_stack) = (fuel, stack_address());
        self.lists.clear();
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.fuel.checked_sub(steps as u64);
        self.fuel = left.unwrap_or(0);
        left.filter(|_| self.call_stack.abs_diff(stack_address()) < MOST_CALL_STACK).map(drop)
    }

    pub(super) fn thread(&self, local: Local) -> Thread {
        let top = self.stacks.top(local).expect("a local has a place");
        Thread::at(top.place, top.below)
    }

    /// `nesting` is that of the layer inside it.
    pub(super) fn local(&mut self, place: Place, below: StackId, nesting: u32) -> Local {
        let local = self.stacks.push(Return { place, nesting, is_region: false, below });
        if self.facts.get(local as usize).is_none_or(|facts| facts.settled == 0) {
            let settled = self.settle(place, below);
            let settled = if (settled, nesting) == ((place, below), 0) {
                local
            } else {
                self.local(settled.0, settled.1, 0)
            };
            let may_end =
                |(_, top): (_, Return)| self.program.notes(top.place.term).surely_nullable;
            let is_optional = !self.plan.has_lookahead && self.stacks.iter(local).all(may_end);
            let optional_bit =
                match is_optional && self.plan.ends_layer[place.term as usize].contains(&true) {
                    true => self.optional_bit(settled),
                    false => 0,
                };
            let summary = Summary {
                depth: self.stacks.depth(local),
                layers: (0, 0),
                locals: 1 << (settled % 61),
            };
            self.facts.resize(self.facts.len().max(local as usize + 1), Facts::default());
            self.facts[local as usize] =
                Facts { settled, is_optional, optional_bit, summary, last_seen: (0, 0) };
        }
        local
    }

    fn optional_bit(&mut self, settled: Local) -> u16 {
        let known = &mut self.tables.optional;
        if !known.contains(&settled) && known.len() < u16::BITS as usize {
            known.push(settled);
        }
        known.iter().position(|&it| it == settled).map_or(0, |index| 1 << index)
    }

    /// With no left recursion, marks form no cycle.
    fn settle(&self, mut place: Place, mut below: StackId) -> (Place, StackId) {
        loop {
            match (self.program.term(place.term), self.stacks.top(below)) {
                (&Term::Mark { rest, .. }, _) => place = place.at(rest),
                (Term::Done, Some(top)) => (place, below) = (top.place, top.below),
                _ => return (place, below),
            }
        }
    }

    /// Whether a thread of `entry` may be in `node`, with or without some layers.
    #[inline]
    pub(super) fn may_hold(&self, node: NodeId, entry: Entry) -> bool {
        let (all, own) = (self.nodes.summary(node), self.facts[entry.local as usize].summary);
        all.locals & own.locals != 0
            && self.nodes.summary_of(entry.inner, own).layers.0 <= all.layers.1
    }

    /// The node of the entries in `lists` from `first` on, which are taken off.
    pub(super) fn take_list(&mut self, first: usize) -> NodeId {
        let node =
            self.nodes.intern(&self.lists[first..], |local| self.facts[local as usize].summary);
        self.lists.truncate(first);
        node
    }

    pub(super) fn single(&mut self, entry: Entry) -> NodeId {
        self.nodes.intern(&[entry], |local| self.facts[local as usize].summary)
    }

    /// The thread, with its stack cut into layers.
    pub(super) fn layered(&mut self, thread: Thread) -> Entry {
        let (mut inner, mut place, mut stack) = (LEAF, thread.place, thread.stack);
        let mut nesting = 0;
        loop {
            let ends_layer = |top: &Return| {
                self.plan.ends_layer[top.place.term as usize][usize::from(top.nesting > 0)]
            };
            let Some((end, top)) = self.stacks.iter(stack).find(|(_, top)| ends_layer(top)) else {
                return Entry { local: self.local(place, stack, nesting), inner };
            };
            let own = self.stacks.rebase(stack, end, HOLE);
            let local = self.local(place, own, nesting);
            nesting = top.nesting;
            (inner, place, stack) = (self.single(Entry { local, inner }), top.place, top.below);
        }
    }

    /// Forgets all but the nodes in `roots`, which get new ids.
    pub(super) fn keep_only(&mut self, roots: &mut [&mut NodeId]) {
        let mut new = Self {
            fuel: self.fuel,
            call_stack: self.call_stack,
            ..Self::new(&self.program, &self.plan)
        };
        let mut ids: HashMap<_, _> = [(NOTHING, NOTHING), (LEAF, LEAF)].into();
        let mut locals = HashMap::new();
        for node in self.nodes.reached(roots.iter().map(|root| **root)) {
            for entry in self.nodes.entries(node) {
                let local = *locals.entry(entry.local).or_insert_with(|| {
                    let top = self.stacks.top(entry.local).expect("a local has a place");
                    let below = new.stacks.import(&self.stacks, top.below);
                    new.local(top.place, below, top.nesting)
                });
                new.lists.push(Entry { local, inner: ids[&entry.inner] });
            }
            ids.insert(node, new.take_list(0));
        }
        roots.iter_mut().for_each(|root| **root = ids[&**root]);
        *self = new;
    }

    pub(super) fn under_way(&self, root: NodeId) -> Option<u32> {
        let mut known: HashMap<_, _> = [(LEAF, UnderWay::OVER)].into();
        for node in self.nodes.reached([root].into_iter()) {
            let of_entry = |entry: &Entry| {
                let places = self
                    .stacks
                    .iter(entry.local)
                    .map(|(_, top)| self.program.under_way(top.place.term));
                places.fold(known[&entry.inner], UnderWay::within)
            };
            let all = self
                .nodes
                .entries(node)
                .iter()
                .map(of_entry)
                .fold(UnderWay::default(), UnderWay::or);
            known.insert(node, all);
        }
        known.get(&root)?.rule
    }
}
