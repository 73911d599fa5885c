//! One of the two grammars, and what is known about it alone.

use hashbrown::HashSet;

use super::variables::Variables;
use crate::compile::{EARLY, Facts};
use crate::grammar::expr::rule;
use crate::grammar::graph::Components;
use crate::grammar::{Grammar, GrammarError, Rule};
use crate::resolve::{Node, NodeId, Resolved, Split};
use crate::{Language, Limits, Parser};

/// After this many tries to cut few rules, all that still recurse are cut.
const MAX_CUTTING_ROUNDS: usize = 64;

pub(super) struct Side<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) start: &'a str,
    pub(super) resolved: Resolved,
    pub(super) cycles: Components,
    /// Exact for the nodes that hold no form.
    pub(super) nullable: Vec<bool>,
    pub(super) facts: Facts,
    pub(super) variables: Variables,
    language: Language,
}

impl<'a> Side<'a> {
    pub(super) fn new((grammar, start): (&'a Grammar, &'a str)) -> Result<Self, GrammarError> {
        let language = grammar.compile(start, [])?;
        let resolved = Resolved::new(grammar, [&rule(start)], EARLY);
        let cycles = resolved.cycles();
        let nullable = nullable(&resolved.nodes, &cycles);
        let facts = Facts::of(&language.program().vocabulary, &resolved, Split::default(), &[])?;
        let variables = Variables::of(&resolved, &facts, &cycles);
        Ok(Self { grammar, start, resolved, cycles, nullable, facts, variables, language })
    }

    pub(super) fn is_recursive(&self) -> bool {
        self.cycles.cyclic.contains(&true)
    }

    /// Whether a recursive rule holds a form, or a match that one reads.
    pub(super) fn recurses_with_forms(&self) -> bool {
        let nodes = &self.resolved.nodes;
        let recursive = (0..nodes.len()).filter(|&id| self.cycles.cyclic[id]).collect();
        let inside = Components::reached_from(recursive, nodes.len(), |id, out| {
            out.extend(nodes[id].children())
        });
        inside.order.into_iter().any(|id| {
            nodes[id].needs_context()
                || matches!(nodes[id], Node::Peek { .. })
                || self.variables.matched_by(id).is_some()
        })
    }

    /// Whether part of it is made only while parsing.
    pub(super) fn has_closures(&self) -> bool {
        self.resolved.nodes.iter().any(|node| matches!(node, Node::Bind { .. } | Node::Deferred))
    }

    pub(super) fn root(&self) -> NodeId {
        self.resolved.roots[0]
    }

    /// The rule, if `id` is the whole of one.
    pub(super) fn rule(&self, id: NodeId) -> Option<&Rule> {
        matches!(self.resolved.nodes[id], Node::Rule { .. }).then(|| self.resolved.owner(id))?
    }

    /// Rules that cut every cycle: the recursive ones that are `wanted`, and as few more as come easily.
    pub(super) fn cuts(&self, wanted: impl Fn(&Rule) -> bool) -> Vec<NodeId> {
        let rules = self.resolved.instances.iter().filter(|it| self.cycles.cyclic[it.node]);
        let mut cuts =
            Vec::from_iter(rules.clone().filter(|it| wanted(&it.rule)).map(|it| it.node));
        for round in 0.. {
            let (left, mut seen, before) = (self.without(&cuts), HashSet::new(), cuts.len());
            cuts.extend(rules.clone().map(|it| it.node).filter(|&id| {
                left.cyclic[id] && (seen.insert(left.component[id]) || round == MAX_CUTTING_ROUNDS)
            }));
            if cuts.len() == before {
                break;
            }
        }
        cuts
    }

    /// The cycles and the order of the nodes, where no reference leads to the rules `cuts`.
    pub(super) fn without(&self, cuts: &[NodeId]) -> Components {
        let (nodes, cuts) = (&self.resolved.nodes, HashSet::<_>::from_iter(cuts));
        Components::of(nodes.len(), |id, out| {
            out.extend(nodes[id].children().filter(|child| !cuts.contains(child)));
        })
    }

    pub(super) fn parser(&self, input: &[u8]) -> Parser {
        let mut parser = self.language.parser().with_limits(Limits::none());
        parser.feed(input);
        parser
    }

    pub(super) fn accepts(&self, input: &[u8]) -> bool {
        self.parser(input).into_frame().is_ok()
    }

    /// About what one byte has cost to parse, at worst.
    pub(super) fn cost_of_byte(&self) -> u64 {
        1 + self.language.stats().peak_state_nodes as u64 / 4
    }
}

/// A form matches nothing here. No cycle passes through the test of a difference, so
/// each cycle has a least solution once those below it have theirs.
fn nullable(nodes: &[Node], cycles: &Components) -> Vec<bool> {
    let mut known = vec![false; nodes.len()];
    for cycle in cycles.order.chunk_by(|&a, &b| cycles.together(a, b)) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &id in cycle {
                let is_nullable = match nodes[id] {
                    Node::Bytes(ref sets) => sets.is_empty(),
                    Node::Sequence(ref parts) => parts.iter().all(|&part| known[part]),
                    Node::Choice(ref parts) => parts.iter().any(|&part| known[part]),
                    Node::Repeat { body, min, .. } => min == 0 || known[body],
                    Node::Reference(body) | Node::Rule { body } => known[body],
                    Node::Filter { body, test, negated } => known[body] && known[test] != negated,
                    _ => false,
                };
                has_changed |= is_nullable && !known[id];
                known[id] |= is_nullable;
            }
        }
    }
    known
}
