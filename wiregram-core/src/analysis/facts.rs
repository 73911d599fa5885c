//! The classic fixed points, for every node of a model.
//!
//! They are exact for plain ABNF. Of a difference or an intersection of more than single bytes, of a
//! form that depends on other input, and of a closure they tell what may be.

use super::model::Model;
use crate::grammar::ByteSet;
use crate::resolve::{Node, NodeId};

/// The cost of a node that matches nothing.
pub(super) const ENDLESS: u64 = u64::MAX;

/// A guess at what cannot be known ahead, high enough that others are tried first.
const UNKNOWN_COST: u64 = 10_000;

/// For each node, the nodes and bytes in its smallest derivation. Every step down such a derivation
/// costs less than the last, so following the cheapest alternatives always ends.
pub(super) fn costs(model: &Model) -> Vec<u64> {
    // Stops short of `ENDLESS`: too large to write out is not the same as impossible.
    let capped = |cost: u128| cost.min(u128::from(ENDLESS - 1)) as u64;
    model.solve(ENDLESS, |id, costs| {
        let of = |child: NodeId| Some(u128::from(costs[child])).filter(|_| costs[child] != ENDLESS);
        let inside = match model.nodes[id] {
            Node::Bytes(ref sets) => {
                (!sets.iter().any(ByteSet::is_empty)).then_some(sets.len() as u128)
            }
            Node::Sequence(ref parts) => parts.iter().copied().map(of).sum(),
            Node::Choice(ref parts) => parts.iter().copied().filter_map(of).min(),
            Node::Repeat { min: 0, .. }
            | Node::Same
            | Node::Until { .. }
            | Node::Peek { .. }
            | Node::Unknown => Some(0),
            // The size may be zero, but its rule need not allow that.
            Node::Counted { element: body } | Node::Condition { body, .. } => {
                Some(costs[body].min(UNKNOWN_COST).into())
            }
            Node::Repeat { body, min, .. } => of(body).map(|each| each * u128::from(min)),
            Node::Filter { body, test, negated: false } => of(test).and(of(body)),
            // Only additions are known, and the base may be anything.
            Node::Rule { .. } if model.owner(id).is_some_and(|rule| rule.lacks_base) => Some(0),
            Node::Reference(only)
            | Node::Rule { body: only }
            | Node::Region { body: only }
            | Node::Bind { first: only }
            | Node::Filter { body: only, .. } => of(only),
            Node::Deferred => Some(UNKNOWN_COST.into()),
        };
        inside.map_or(ENDLESS, |inside| capped(inside + 1))
    })
}

/// What may come next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Next {
    pub(super) bytes: ByteSet,
    /// For the start of a node: it matches the empty string. For what follows: the input may end.
    pub(super) or_none: bool,
}

impl Next {
    const NONE: Self = Self { bytes: ByteSet::EMPTY, or_none: true };
    const ANYTHING: Self = Self { bytes: ByteSet::ALL, or_none: true };

    pub(super) fn or(self, other: Self) -> Self {
        Self { bytes: self.bytes | other.bytes, or_none: self.or_none || other.or_none }
    }

    pub(super) fn then(self, rest: Self) -> Self {
        if self.or_none { Self { bytes: self.bytes | rest.bytes, ..rest } } else { self }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { bytes: self.bytes & other.bytes, or_none: self.or_none && other.or_none }
    }
}

/// FIRST and nullability. What matches nothing starts with nothing.
pub(super) fn starts(model: &Model, costs: &[u64]) -> Vec<Next> {
    model.solve(Next::default(), |id, starts| {
        let found = match model.nodes[id] {
            _ if costs[id] == ENDLESS => Next::default(),
            Node::Bytes(ref sets) => {
                sets.first().map_or(Next::NONE, |&bytes| Next { bytes, or_none: false })
            }
            Node::Sequence(ref parts) => {
                parts.iter().fold(Next::NONE, |all, &part| all.then(starts[part]))
            }
            Node::Choice(ref parts) => {
                parts.iter().fold(Next::default(), |all, &part| all.or(starts[part]))
            }
            Node::Repeat { body, min: 0, .. }
            | Node::Counted { element: body }
            | Node::Condition { body, .. } => starts[body].or(Next::NONE),
            Node::Repeat { body, .. }
            | Node::Reference(body)
            | Node::Rule { body }
            | Node::Region { body } => starts[body],
            Node::Filter { body, test, negated: false } => starts[body].and(starts[test]),
            Node::Filter { body, test, negated: true } => {
                starts[body].and(Next { bytes: ByteSet::ALL, or_none: !starts[test].or_none })
            }
            Node::Bind { first } => starts[first].then(Next::ANYTHING),
            Node::Same | Node::Until { .. } | Node::Deferred => Next::ANYTHING,
            Node::Peek { .. } => Next::NONE,
            Node::Unknown => Next::default(),
        };
        starts[id].or(found)
    })
}

/// FOLLOW, where the input may end after each of `tops`.
pub(super) fn follows(model: &Model, costs: &[u64], starts: &[Next], tops: &[NodeId]) -> Vec<Next> {
    // For each node: its children, and what stands between their end and its own.
    let mut below: Vec<Vec<(NodeId, Next)>> = vec![Vec::new(); model.nodes.len()];
    for (id, node) in model.nodes.iter().enumerate().filter(|&(id, _)| costs[id] != ENDLESS) {
        let mut after = Next::NONE;
        for child in node.parts().rev() {
            let between = match node {
                Node::Sequence(_) => after,
                Node::Repeat { max: Some(1), .. } => Next::NONE,
                Node::Repeat { .. } | Node::Counted { .. } => starts[child].or(Next::NONE),
                Node::Bind { .. } => Next::ANYTHING,
                _ => Next::NONE,
            };
            below[id].push((child, between));
            after = starts[child].then(after);
        }
    }
    let mut follows = vec![Next::default(); model.nodes.len()];
    tops.iter().for_each(|&top| follows[top] = Next::NONE);
    let mut pending = model.cycles.order.clone();
    while let Some(id) = pending.pop() {
        for &(child, between) in &below[id] {
            let grown = follows[child].or(between.then(follows[id]));
            if std::mem::replace(&mut follows[child], grown) != grown {
                pending.push(child);
            }
        }
    }
    follows
}
