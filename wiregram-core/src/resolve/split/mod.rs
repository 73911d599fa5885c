//! Splits operator rules into [tiers], so that an input has one parse where it had many.
//!
//! What a rule accepts stays the same. Every tier keeps the rule's name, and every new node the
//! source that it came from. Each variant of an alternative is written once, as a *part*: a rule
//! with no name, which all tiers share.

mod tiers;

use hashbrown::{HashMap, HashSet};

use super::operators::{Branch, Operand, OperatorRule};
use super::{MAX_NODES, Node, NodeId, Resolved};
use crate::grammar::graph::Components;
use crate::grammar::{Grammar, GrammarError, fixpoint};
use tiers::{Declared, Preferred, Tier, Variant, tiers};

/// Past this many variants in all tiers together, rules with no declaration stay as they are.
const MAX_PRUNED_VARIANTS: usize = 50_000;

/// Which of the parses that the declarations allow are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Preferred,
    All,
}

/// What compilation needs to know of the nodes that splitting made.
#[derive(Default)]
pub(crate) struct Split {
    /// Each part, and the rule that it was written in.
    pub(crate) parts: HashMap<NodeId, NodeId>,
    /// References at the ends of operators, and to parts and wrappers. They are no nesting.
    pub(crate) level_references: HashSet<NodeId>,
}

impl Resolved {
    pub(crate) fn split(
        &mut self,
        grammar: &Grammar,
        wanted: Wanted,
    ) -> Result<Split, GrammarError> {
        let (rules, mut split) = (self.operator_rules(grammar), Split::default());
        let may_prune = wanted == Wanted::Preferred && rules.iter().any(OperatorRule::has_infix);
        let nullable = may_prune.then(|| self.nullable_if_rotatable()).flatten();
        let (mut for_declared, mut for_pruned) = (MAX_NODES, MAX_PRUNED_VARIANTS);
        for rule in &rules {
            let tiers = if !rule.declared.is_empty() {
                let tiers = tiers::<Declared>(&rule.alternatives, &mut for_declared);
                Some(tiers.ok_or_else(|| {
                    let span = self.owner(rule.node).and_then(|rule| rule.span.as_ref());
                    GrammarError::new("this rule has too many levels of precedence", span)
                })?)
            } else if rule.has_infix() && nullable.as_ref().is_some_and(|it| !it[rule.node]) {
                tiers::<Preferred>(&rule.alternatives, &mut for_pruned)
            } else {
                None
            };
            if let Some(tiers) = tiers {
                let (tier_nodes, parts, wrappers) = Default::default();
                Writer { resolved: self, split: &mut split, rule, tier_nodes, parts, wrappers }
                    .write(&tiers);
            }
        }
        Ok(split)
    }

    /// Whether each node may match the empty string. `None` if a rotated tree may not be a parse, as
    /// where bytes depend on earlier ones, or if a rule derives itself, so that no parse is the first.
    fn nullable_if_rotatable(&self) -> Option<Vec<bool>> {
        let nodes = &self.nodes;
        let is_plain = |node: &Node| !node.needs_context() && !matches!(node, Node::Bind { .. });
        let has_parameters = self.instances.iter().any(|it| it.rule.expr().is_none());
        (nodes.iter().all(is_plain) && !has_parameters).then_some(())?;
        let inputs = |id: NodeId| nodes[id].children();
        let nullable =
            fixpoint::least(nodes.len(), inputs, |id, known: &[bool]| match &nodes[id] {
                Node::Bytes(sets) => sets.is_empty(),
                Node::Choice(parts) => parts.iter().any(|&part| known[part]),
                Node::Repeat { min: 0, .. } => true,
                _ => self.matched_parts(id).all(|part| known[part]),
            });
        let alone = Components::of(nodes.len(), |id, out| match &nodes[id] {
            Node::Sequence(parts) if !nullable[id] => {
                let mut solid = parts.iter().filter(|&&part| !nullable[part]);
                out.extend(solid.next().filter(|_| solid.next().is_none()));
            }
            node => out.extend(node.children()),
        });
        (!alone.cyclic.contains(&true)).then_some(nullable)
    }
}

/// A node that is stood for, and the rule to refer to in its place.
type Member = (NodeId, NodeId);

struct Writer<'a> {
    resolved: &'a mut Resolved,
    split: &'a mut Split,
    rule: &'a OperatorRule,
    tier_nodes: Vec<NodeId>,
    parts: HashMap<Variant, NodeId>,
    /// The copies of wrappers and aliases, by their original and what they hold.
    wrappers: HashMap<(NodeId, Vec<Member>), NodeId>,
}

impl Writer<'_> {
    fn write(mut self, tiers: &[Tier]) {
        let rule = self.rule;
        self.level_branches(&rule.branches);
        self.tier_nodes.push(rule.node);
        for _ in 1..tiers.len() {
            let node = self.push(Node::Unknown, rule.node);
            self.tier_nodes.push(node);
        }
        for (index, tier) in tiers.iter().enumerate() {
            let members = self.members(&rule.branches, &mut &tier[..]);
            let body = self.choice(&members, rule.node);
            self.resolved.nodes[self.tier_nodes[index]] = Node::Rule { body };
        }
    }

    /// The originals stay, for the rules that name a wrapper directly, and their copies inherit this.
    fn level_branches(&mut self, branches: &[Branch]) {
        for branch in branches {
            match *branch {
                Branch::Wrapper { reference, ref branches, .. } => {
                    self.split.level_references.insert(reference);
                    self.level_branches(branches);
                }
                Branch::Alternative(index) if self.rule.alternatives[index].is_operator() => {
                    let alternative = &self.rule.alternatives[index];
                    let operands = alternative.left.iter().chain(&alternative.right);
                    self.split.level_references.extend(operands.flatten().map(|link| link.0));
                    self.level_edge(alternative.node, <[_]>::first);
                    self.level_edge(alternative.node, <[_]>::last);
                }
                Branch::Alternative(_) => {}
            }
        }
    }

    /// Left and right recursion through an operator did not nest, and may now lie on no such cycle.
    fn level_edge(&mut self, id: NodeId, edge: fn(&[NodeId]) -> Option<&NodeId>) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match &self.resolved.nodes[id] {
                Node::Reference(_) => drop(self.split.level_references.insert(id)),
                Node::Sequence(parts) => pending.extend(edge(parts)),
                node @ (Node::Choice(_) | Node::Repeat { max: Some(1), .. }) => {
                    pending.extend(node.children())
                }
                _ => {}
            }
        }
    }

    /// Adds a node with the source and the owner of `original`.
    fn push(&mut self, node: Node, original: NodeId) -> NodeId {
        let source = self.resolved.sources[original].clone();
        self.resolved.push(node, source, self.resolved.owners[original])
    }

    /// Takes the variants that lie in `branches` off the front of `tier`.
    fn members(&mut self, branches: &[Branch], tier: &mut &[Variant]) -> Vec<Member> {
        let mut members = Vec::new();
        for branch in branches {
            match *branch {
                Branch::Alternative(index) => {
                    while let Some(&variant) = tier.first().filter(|it| it.alternative == index) {
                        members.push((self.rule.alternatives[index].node, self.part(variant)));
                        *tier = &tier[1..];
                    }
                }
                Branch::Wrapper { reference, rule, ref branches } => {
                    let inside = self.members(branches, tier);
                    if !inside.is_empty() {
                        members.push((reference, self.wrapper(rule, inside)));
                    }
                }
            }
        }
        members
    }

    fn reference(&mut self, (original, rule): Member) -> NodeId {
        let reference = self.push(Node::Reference(rule), original);
        self.split.level_references.insert(reference);
        reference
    }

    fn choice(&mut self, members: &[Member], rule: NodeId) -> NodeId {
        let references = members.iter().map(|&member| self.reference(member)).collect();
        self.push(Node::Choice(references), rule)
    }

    fn wrapper(&mut self, original: NodeId, members: Vec<Member>) -> NodeId {
        let key = (original, members);
        if let Some(&known) = self.wrappers.get(&key) {
            return known;
        }
        let body = self.choice(&key.1, original);
        let rule = self.push(Node::Rule { body }, original);
        self.wrappers.insert(key, rule);
        rule
    }

    fn part(&mut self, variant: Variant) -> NodeId {
        if let Some(&known) = self.parts.get(&variant) {
            return known;
        }
        let alternative = &self.rule.alternatives[variant.alternative];
        let body = if alternative.is_operator() {
            let mut row = Vec::from_iter(self.operand(&alternative.left, variant.left));
            row.extend(alternative.between.iter().map(|&id| self.copy(id)));
            row.extend(self.operand(&alternative.right, variant.right));
            self.push(Node::Sequence(row), alternative.node)
        } else {
            self.copy(alternative.node)
        };
        let part = self.push(Node::Rule { body }, alternative.node);
        self.resolved.owners[part] = None;
        self.split.parts.insert(part, alternative.home);
        self.parts.insert(variant, part);
        part
    }

    fn operand(&mut self, operand: &Option<Operand>, tier: Option<usize>) -> Option<NodeId> {
        let (&(innermost, _), aliases) = operand.as_ref()?.split_last()?;
        let mut member = (innermost, self.tier_nodes[tier?]);
        for &(reference, alias) in aliases.iter().rev() {
            member = (reference, self.wrapper(alias, vec![member]));
        }
        Some(self.reference(member))
    }

    /// A node lies in one rule only, since what is known of it depends on that rule.
    fn copy(&mut self, id: NodeId) -> NodeId {
        let mut node = self.resolved.nodes[id].clone();
        match &mut node {
            Node::Sequence(parts) | Node::Choice(parts) => {
                parts.iter_mut().for_each(|part| *part = self.copy(*part));
            }
            Node::Repeat { body: only, .. }
            | Node::Counted { element: only }
            | Node::Region { body: only }
            | Node::Condition { body: only, .. }
            | Node::Bind { first: only } => *only = self.copy(*only),
            Node::Filter { body, test, .. } => {
                (*body, *test) = (self.copy(*body), self.copy(*test))
            }
            _ => {}
        }
        let copy = self.push(node, id);
        if self.split.level_references.contains(&id) {
            self.split.level_references.insert(copy);
        }
        copy
    }
}
