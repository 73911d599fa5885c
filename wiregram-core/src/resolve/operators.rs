//! Finds the operators of recursive rules: the alternatives that begin or end with the rule itself.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::{Node, NodeId, Resolved};
use crate::grammar::Grammar;
use crate::grammar::graph::Components;

/// How far to look through choices, wrappers and aliases.
const MAX_DEPTH: usize = 128;

/// A rule of which some alternative is an operator.
pub(crate) struct OperatorRule {
    pub(super) node: NodeId,
    pub(super) branches: Vec<Branch>,
    /// In order of preference.
    pub(super) alternatives: Vec<Alternative>,
    /// Itself and its wrappers, as far as a declaration names them.
    pub(crate) declared: Vec<NodeId>,
}

pub(super) enum Branch {
    /// An index into [`OperatorRule::alternatives`].
    Alternative(usize),
    /// A reference to another rule that holds operators, as `add` in `expr = add / number`.
    Wrapper { reference: NodeId, rule: NodeId, branches: Vec<Branch> },
}

pub(super) struct Alternative {
    pub(super) node: NodeId,
    /// The rule that it is written in.
    pub(super) home: NodeId,
    pub(super) left: Option<Operand>,
    pub(super) between: Vec<NodeId>,
    pub(super) right: Option<Operand>,
    pub(super) precedence: Option<Precedence>,
}

/// The references that lead to the operator rule, each to an alias but the last, with their rules.
pub(super) type Operand = Vec<(NodeId, NodeId)>;

#[derive(Clone, Copy)]
pub(super) struct Precedence {
    pub(super) level: usize,
    pub(super) is_right: bool,
}

impl Alternative {
    pub(super) fn is_operator(&self) -> bool {
        self.left.is_some() || self.right.is_some()
    }
}

impl OperatorRule {
    /// Whether it has a binary operator with something between the operands.
    pub(super) fn has_infix(&self) -> bool {
        let is_binary = |it: &&Alternative| it.left.is_some() && it.right.is_some();
        self.alternatives.iter().filter(is_binary).any(|it| !it.between.is_empty())
    }
}

impl Resolved {
    /// All that have a binary operator or a declared one, and perhaps others.
    pub(crate) fn operator_rules(&self, grammar: &Grammar) -> Vec<OperatorRule> {
        let mut uses = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            if let Node::Sequence(parts) = node {
                let first = parts.first().and_then(|&it| self.rule_at_edge(it, <[_]>::first));
                let last = parts.last().and_then(|&it| self.rule_at_edge(it, <[_]>::last));
                if first == last || !grammar.levels().is_empty() {
                    uses.extend(first.into_iter().chain(last).map(|rule| (id, rule)));
                }
            }
        }
        if uses.is_empty() {
            return Vec::new();
        }
        let cycles = self.cycles();
        let recursive = uses.into_iter().filter(|&(id, rule)| cycles.together(id, rule));
        let mut levels = HashMap::new();
        for (level, line) in grammar.levels().iter().enumerate() {
            let names = line.rules.iter().map(|(name, _)| name.to_ascii_lowercase());
            levels.extend(names.map(|name| (name, Precedence { level, is_right: line.is_right })));
        }
        let survey = |node: NodeId| {
            let mut search = Search {
                resolved: self,
                cycles: &cycles,
                levels: &levels,
                node,
                seen: HashSet::from([node]),
                alternatives: Vec::new(),
                declared: Vec::new(),
            };
            let branches = search.rule(node, None, 0)?;
            Some(OperatorRule {
                node,
                branches,
                alternatives: search.alternatives,
                declared: search.declared,
            })
        };
        BTreeSet::from_iter(recursive.map(|(_, rule)| rule))
            .into_iter()
            .filter_map(survey)
            .collect()
    }

    fn rule_at_edge(&self, id: NodeId, edge: fn(&[NodeId]) -> Option<&NodeId>) -> Option<NodeId> {
        match &self.nodes[self.unbracketed(id)] {
            Node::Sequence(parts) => self.rule_at_edge(*edge(parts)?, edge),
            _ => Some(self.aliases(id).last()?.1),
        }
    }

    fn unbracketed(&self, id: NodeId) -> NodeId {
        match &self.nodes[id] {
            Node::Sequence(only) | Node::Choice(only) if only.len() == 1 => {
                self.unbracketed(only[0])
            }
            _ => id,
        }
    }

    /// If the node is a reference: it and its rule, and the same for that rule's body.
    fn aliases(&self, id: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> {
        let follow = |id: NodeId| {
            let id = self.unbracketed(id);
            if let Node::Reference(rule) = self.nodes[id] { Some((id, rule)) } else { None }
        };
        let further = move |&(_, rule): &(NodeId, NodeId)| follow(self.nodes[rule].parts().next()?);
        std::iter::successors(follow(id), further).take(MAX_DEPTH)
    }

    /// What stands in a row in the node.
    fn elements(&self, id: NodeId) -> Vec<NodeId> {
        match &self.nodes[self.unbracketed(id)] {
            Node::Sequence(parts) => parts.iter().flat_map(|&part| self.elements(part)).collect(),
            _ => vec![id],
        }
    }
}

struct Search<'a> {
    resolved: &'a Resolved,
    cycles: &'a Components,
    /// By lower-case name.
    levels: &'a HashMap<String, Precedence>,
    node: NodeId,
    seen: HashSet<NodeId>,
    alternatives: Vec<Alternative>,
    declared: Vec<NodeId>,
}

impl Search<'_> {
    /// `None` if the rule holds no operator. The innermost declaration counts.
    fn rule(
        &mut self,
        rule: NodeId,
        outer: Option<Precedence>,
        depth: usize,
    ) -> Option<Vec<Branch>> {
        let own = self.levels.get(&self.resolved.owner(rule)?.name.to_ascii_lowercase()).copied();
        let (first, mut branches) = (self.alternatives.len(), Vec::new());
        let mut pending = Vec::from_iter(self.resolved.nodes[rule].parts());
        while let Some(id) = pending.pop().map(|id| self.resolved.unbracketed(id)) {
            match &self.resolved.nodes[id] {
                Node::Choice(parts) => pending.extend(parts.iter().rev()),
                _ => branches.push(self.branch(id, rule, own.or(outer), depth)),
            }
        }
        if self.alternatives[first..].iter().any(Alternative::is_operator) {
            self.declared.extend(own.map(|_| rule));
            return Some(branches);
        }
        self.alternatives.truncate(first);
        None
    }

    fn branch(
        &mut self,
        node: NodeId,
        home: NodeId,
        precedence: Option<Precedence>,
        depth: usize,
    ) -> Branch {
        if let Node::Reference(rule) = self.resolved.nodes[node]
            && depth < MAX_DEPTH
            && self.cycles.together(rule, self.node)
            && self.seen.insert(rule)
            && let Some(branches) = self.rule(rule, precedence, depth + 1)
        {
            return Branch::Wrapper { reference: node, rule, branches };
        }
        let mut between = self.resolved.elements(node);
        let (left, right) = match between[..] {
            [first, .., last] => (self.operand(first), self.operand(last)),
            _ => (None, None),
        };
        between.truncate(between.len() - usize::from(right.is_some()));
        between.drain(..usize::from(left.is_some()));
        self.alternatives.push(Alternative { node, home, left, between, right, precedence });
        Branch::Alternative(self.alternatives.len() - 1)
    }

    fn operand(&self, id: NodeId) -> Option<Operand> {
        let chain: Operand = self.resolved.aliases(id).collect();
        (chain.last()?.1 == self.node).then_some(chain)
    }
}
