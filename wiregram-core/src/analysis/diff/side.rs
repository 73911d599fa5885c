//! One of the two grammars, and what is known about it alone.

use hashbrown::HashSet;

use crate::compile::EARLY;
use crate::grammar::expr::rule;
use crate::grammar::graph::Components;
use crate::grammar::{Grammar, GrammarError, Rule, fixpoint};
use crate::resolve::{Node, NodeId, Resolved};
use crate::{Language, Limits, Parser};

/// After this many tries to cut few rules, all that still recurse are cut.
const MAX_CUTTING_ROUNDS: usize = 64;

pub(super) struct Side<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) start: &'a str,
    pub(super) resolved: Resolved,
    pub(super) cycles: Components,
    /// Exact for the nodes that are plain.
    pub(super) nullable: Vec<bool>,
    /// Whether a node neither depends on other bytes of the input, nor holds a rule that others do.
    pub(super) is_plain: Vec<bool>,
    /// In lower case, the rules whose earlier matches something depends on.
    variables: HashSet<String>,
    language: Language,
}

impl<'a> Side<'a> {
    pub(super) fn new((grammar, start): (&'a Grammar, &'a str)) -> Result<Self, GrammarError> {
        let language = grammar.compile(start, [])?;
        let resolved = Resolved::new(grammar, [&rule(start)], EARLY);
        let cycles = resolved.cycles();
        let nullable = nullable(&resolved.nodes, &cycles);
        let names = resolved.sources.iter().flat_map(|source| source.earlier_rules());
        let variables = names.map(str::to_ascii_lowercase).collect();
        let is_plain = Vec::new();
        let side =
            Self { grammar, start, resolved, cycles, nullable, is_plain, variables, language };
        let nodes = &side.resolved.nodes;
        let has_context = fixpoint::least(
            nodes.len(),
            |id| nodes[id].children(),
            |id, known: &[bool]| {
                nodes[id].needs_context()
                    || matches!(nodes[id], Node::Peek { .. } | Node::Bind { .. } | Node::Deferred)
                    || side.variable(id).is_some()
                    || nodes[id].children().any(|child| known[child])
            },
        );
        Ok(Self { is_plain: has_context.into_iter().map(|it| !it).collect(), ..side })
    }

    pub(super) fn root(&self) -> NodeId {
        self.resolved.roots[0]
    }

    /// The rule, if `id` is the whole of one.
    pub(super) fn rule(&self, id: NodeId) -> Option<&Rule> {
        matches!(self.resolved.nodes[id], Node::Rule { .. }).then(|| self.resolved.owner(id))?
    }

    /// The same, if something depends on its earlier matches.
    pub(super) fn variable(&self, id: NodeId) -> Option<&Rule> {
        self.rule(id).filter(|rule| self.variables.contains(&rule.name.to_ascii_lowercase()))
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

/// What is not plain matches nothing here. No cycle passes through the test of a difference, so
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
