//! All parses so far, shared.
//!
//! A parse is a trail of steps: choices taken, marks passed, rules completed. Trails share their
//! beginnings, and where several reach one place they share what follows too.

use crate::compile::{Mark, Tag, balance};
use crate::grammar::graph::Components;

pub(super) type NodeId = u32;

/// The empty trail, with which every rule begins.
pub(super) const BEGINNING: NodeId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    None,
    /// The alternative taken. Lower is preferred.
    Chose(u32),
    Passed(Tag, u32),
    /// A whole rule, with the trails through it.
    Completed(NodeId),
}

/// The trails of `before`, and one more step. It becomes a node only when something follows it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trail {
    pub(super) before: NodeId,
    pub(super) step: Step,
}

impl Trail {
    pub(super) fn at(before: NodeId) -> Self {
        Self { before, step: Step::None }
    }

    pub(super) fn parts(self) -> impl Iterator<Item = NodeId> {
        let inner = if let Step::Completed(inner) = self.step { Some(inner) } else { None };
        inner.into_iter().chain([self.before])
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// Refers only to earlier nodes, so first ways alone never go round a cycle.
    trail: Trail,
    /// Another way to the same place, or `BEGINNING`.
    other: NodeId,
}

#[derive(Clone, Debug)]
pub(super) struct Forest {
    /// None once it is only counted, which the limits cannot tell from its being kept.
    nodes: Vec<Node>,
    len: usize,
}

impl Forest {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node { trail: Trail::at(BEGINNING), other: BEGINNING }], len: 1 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> usize {
        self.len * size_of::<Node>()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
        self.len = len;
    }

    #[inline(always)]
    pub(super) fn is_kept(&self) -> bool {
        !self.nodes.is_empty()
    }

    /// From now on its nodes are only counted.
    pub(super) fn discard(&mut self) {
        self.nodes = Vec::new();
    }

    /// A new node, to which other ways can be added.
    #[inline(always)]
    pub(super) fn junction(&mut self, trail: Trail) -> NodeId {
        if self.is_kept() {
            self.nodes.push(Node { trail, other: BEGINNING });
        }
        self.len += 1;
        (self.len - 1) as NodeId
    }

    #[inline(always)]
    pub(super) fn add_way(&mut self, junction: NodeId, trail: Trail) {
        if let Some(first) = self.nodes.get_mut(junction as usize) {
            let other = std::mem::replace(&mut first.other, self.len as NodeId);
            self.nodes.push(Node { trail, other });
        }
        self.len += 1;
    }

    #[inline]
    pub(super) fn node(&mut self, trail: Trail) -> NodeId {
        if matches!(trail.step, Step::None) { trail.before } else { self.junction(trail) }
    }

    #[inline]
    pub(super) fn extend(&mut self, trail: Trail, step: Step) -> Trail {
        Trail { before: self.node(trail), step }
    }

    pub(super) fn trail(&self, way: NodeId) -> Trail {
        self.nodes[way as usize].trail
    }

    pub(super) fn next_way(&self, way: NodeId) -> Option<NodeId> {
        Some(self.nodes[way as usize].other).filter(|&other| other != BEGINNING)
    }

    /// The ways to `node`, beginning with its own.
    pub(super) fn ways(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node).filter(|&node| node != BEGINNING), |&way| {
            self.next_way(way)
        })
    }
}

/// The complete parses of one input: the result of parse-null.
#[derive(Clone, Debug)]
pub(crate) struct Parses {
    pub(super) forest: Forest,
    pub(super) root: NodeId,
    pub(super) opens_in_tail: bool,
    pub(super) may_cycle: bool,
}

impl Parses {
    /// The nodes in use, each after its parts.
    pub(super) fn in_use(&self) -> Components {
        Components::reached_from(vec![self.root as usize], self.forest.len(), |node, out| {
            let ways = self.forest.ways(node as NodeId);
            out.extend(
                ways.flat_map(|way| self.forest.trail(way).parts()).map(|part| part as usize),
            );
        })
    }

    /// The marks of the parse in which `pick` says which way leads to each node. It is asked from
    /// the end of the input backwards.
    pub(super) fn marks(
        &self,
        mut pick: impl FnMut(NodeId) -> Option<NodeId>,
    ) -> Option<Vec<Mark>> {
        let (mut marks, mut pending) = (Vec::new(), vec![self.root]);
        while let Some(mut node) = pending.pop() {
            while node != BEGINNING {
                let trail = self.forest.trail(pick(node)?);
                node = trail.before;
                match trail.step {
                    Step::Passed(tag, offset) => marks.push(Mark::new(tag, offset)),
                    Step::Completed(inner) => pending.push(std::mem::replace(&mut node, inner)),
                    Step::None | Step::Chose(_) => {}
                }
            }
        }
        marks.reverse();
        Some(if self.opens_in_tail { balance(&marks) } else { marks })
    }
}
