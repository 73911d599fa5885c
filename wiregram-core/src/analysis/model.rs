//! A resolved grammar, with the order in which to solve facts about it.

use std::collections::BTreeSet;
use std::ops::Deref;

use crate::grammar::graph::Components;
use crate::grammar::{Expr, Grammar, Span};
use crate::resolve::{Node, NodeId, Reach, Resolved, byte_sets};

const REACH: Reach = Reach { instances: 256, distance: u32::MAX };

pub(super) struct Model {
    resolved: Resolved,
    parents: Vec<Vec<NodeId>>,
    pub(super) cycles: Components,
}

impl Deref for Model {
    type Target = Resolved;

    fn deref(&self) -> &Resolved {
        &self.resolved
    }
}

impl Model {
    pub(super) fn new(grammar: &Grammar, roots: &[Expr]) -> Self {
        let mut resolved = Resolved::new(grammar, roots, REACH);
        let cycles = resolved.cycles();
        let nodes = &mut resolved.nodes;
        fold_byte_filters(nodes, &cycles);
        let mut parents = vec![Vec::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            node.children().for_each(|child| parents[child].push(id));
        }
        Self { resolved, parents, cycles }
    }

    /// Where `node` begins, or else where its rule does.
    pub(super) fn span(&self, node: NodeId) -> Option<&Span> {
        let own = self.sources[node].walk().find_map(Expr::span);
        let is_rule = matches!(self.nodes[node], Node::Rule { .. });
        own.filter(|_| !is_rule).or_else(|| self.owner(node)?.span.as_ref())
    }

    /// Whether closures may lead to rules that the model does not have.
    pub(super) fn is_open(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Bind { .. } | Node::Deferred))
    }

    /// The fixed point from `initial` of `update`, which must move each value one way only. A node is
    /// not visited until all below it, cycles aside, have their final values.
    pub(super) fn solve<T: Clone + PartialEq>(
        &self,
        initial: T,
        update: impl Fn(NodeId, &[T]) -> T,
    ) -> Vec<T> {
        let mut rank = vec![0; self.nodes.len()];
        self.cycles.order.iter().enumerate().for_each(|(position, &id)| rank[id] = position);
        let mut values = vec![initial; self.nodes.len()];
        let mut pending: BTreeSet<usize> = (0..self.nodes.len()).collect();
        // Sweeps go upwards, so that a wide choice is not visited anew for each alternative.
        let mut from = 0;
        while let Some(&lowest) = pending.first() {
            let in_same_cycle = |&&at: &&usize| {
                self.cycles.together(self.cycles.order[at], self.cycles.order[lowest])
            };
            let position = *pending.range(from..).next().filter(in_same_cycle).unwrap_or(&lowest);
            pending.remove(&position);
            from = position;
            let id = self.cycles.order[position];
            let value = update(id, &values);
            if value != values[id] {
                values[id] = value;
                pending.extend(self.parents[id].iter().map(|&parent| rank[parent]));
            }
        }
        values
    }
}

/// Works out `<any CHAR except CR>` and its like, so that what is said about them is exact. The node
/// keeps no children, but the rules below it stay in the model.
fn fold_byte_filters(nodes: &mut [Node], cycles: &Components) {
    for (set, node) in byte_sets(nodes, cycles).into_iter().zip(nodes) {
        if let (Node::Filter { .. }, Some(set)) = (&node, set) {
            *node = Node::Bytes([set].into());
        }
    }
}
