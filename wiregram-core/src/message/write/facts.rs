//! What planning needs to know about each node of the grammar.

use crate::compile::{EARLY, Slots, Variables, fixpoint};
use crate::grammar::expr::rule;
use crate::grammar::{ByteSet, Grammar, Kind};
use crate::resolve::{Node, NodeId, Resolved};

/// Bounds the recursion through chains of rules.
const MAX_DEPTH: u32 = 200;

pub(super) struct Facts {
    pub(super) resolved: Resolved,
    pub(super) variables: Variables,
    /// The variables that are read as sizes, and those that are tested.
    pub(super) sizes: Slots,
    pub(super) tested: Slots,
    pub(super) of: Vec<Fact>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Fact {
    /// The length of the shortest match, if there is any.
    pub(super) least: Option<usize>,
    /// The bytes that can stand anywhere in a match.
    pub(super) alphabet: ByteSet,
    /// The variables that something inside reads, and those that something inside matches.
    pub(super) uses: Slots,
    pub(super) mentions: Slots,
    pub(super) needs_context: bool,
    /// Whether something inside looks at the next byte.
    pub(super) peeks: bool,
}

impl Facts {
    pub(super) fn new(grammar: &Grammar, start: &str) -> Self {
        let resolved = Resolved::new(grammar, [&rule(start)], EARLY);
        let variables = Variables::of(grammar, &resolved).unwrap_or_default();
        let nodes = &resolved.nodes;
        let update = |id: NodeId, known: &[Fact]| {
            let mut fact = Fact {
                least: None,
                alphabet: ByteSet::EMPTY,
                uses: variables.read_by(&resolved, id),
                mentions: variables.named_by(&resolved, id),
                needs_context: nodes[id].needs_context(),
                peeks: matches!(nodes[id], Node::Peek { .. })
                    || nodes[id].parts().any(|part| known[part].peeks),
            };
            for part in resolved.matched_parts(id).map(|part| known[part]) {
                (fact.alphabet, fact.needs_context) =
                    (fact.alphabet | part.alphabet, fact.needs_context || part.needs_context);
                (fact.uses, fact.mentions) = (fact.uses | part.uses, fact.mentions | part.mentions);
            }
            let mut lengths = resolved.matched_parts(id).map(|part| known[part].least);
            fact.least = match &nodes[id] {
                Node::Bytes(sets) => {
                    fact.alphabet = sets.iter().fold(ByteSet::EMPTY, |all, &set| all | set);
                    Some(sets.len())
                }
                Node::Choice(_) => lengths.flatten().min(),
                Node::Repeat { min: 0, .. } | Node::Counted { .. } | Node::Condition { .. } => {
                    Some(0)
                }
                &Node::Repeat { body, min, .. } => known[body]
                    .least
                    .map(|each| each.saturating_mul(min.try_into().unwrap_or(usize::MAX))),
                _ => lengths.try_fold(0usize, |sum, each| Some(sum.saturating_add(each?))),
            };
            fact
        };
        let of = fixpoint::least(nodes.len(), |id| nodes[id].children(), update);
        let read_by = |wanted: fn(&Node) -> bool| {
            (0..nodes.len())
                .filter(|&id| wanted(&nodes[id]))
                .fold(Slots::NONE, |all, id| all | variables.read_by(&resolved, id))
        };
        let sizes = read_by(|node| matches!(node, Node::Counted { .. } | Node::Region { .. }));
        let tested = read_by(|node| matches!(node, Node::Condition { pattern: Some(_), .. }));
        Self { resolved, variables, sizes, tested, of }
    }

    /// The node, or what it is only another name for.
    pub(super) fn meaning(&self, mut id: NodeId) -> NodeId {
        for _ in 0..MAX_DEPTH {
            match self.resolved.nodes[id] {
                Node::Reference(inner) | Node::Rule { body: inner } => id = inner,
                Node::Sequence(ref only) | Node::Choice(ref only) if only.len() == 1 => {
                    id = only[0]
                }
                _ => break,
            }
        }
        id
    }

    /// The length of every match, if that is plain to see.
    pub(super) fn width(&self, id: NodeId) -> Option<usize> {
        self.width_within(id, 12)
    }

    fn width_within(&self, id: NodeId, depth: u32) -> Option<usize> {
        let (id, depth) = (self.meaning(id), depth.checked_sub(1)?);
        let least = self.of[id].least?;
        let mut widths = self.resolved.matched_parts(id).map(|part| self.width_within(part, depth));
        let is_fixed = match self.resolved.nodes[id] {
            Node::Bytes(_) | Node::Peek { .. } => true,
            Node::Choice(_) => widths.all(|width| width == Some(least)),
            Node::Repeat { min, max, .. } if max != Some(min) => false,
            Node::Repeat { .. } | Node::Sequence(_) | Node::Filter { .. } => {
                widths.all(|width| width.is_some())
            }
            _ => false,
        };
        is_fixed.then_some(least)
    }

    /// The set, if the node matches just the single bytes of one.
    pub(super) fn set(&self, id: NodeId) -> Option<ByteSet> {
        let id = Some(self.meaning(id)).filter(|&id| self.width(id) == Some(1))?;
        match self.resolved.nodes[id] {
            Node::Filter { body, test, negated } => {
                let (body, test) = (self.set(body)?, self.set(test)?);
                Some(if negated { body - test } else { body & test })
            }
            Node::Choice(ref parts) => {
                parts.iter().try_fold(ByteSet::EMPTY, |all, &part| Some(all | self.set(part)?))
            }
            _ => Some(self.of[id].alphabet),
        }
    }

    /// What to write for a node that holds no field and no variable: its strings as they are spelt, no
    /// optional part, and the first alternative that will do. The error is a node whose bytes would have to
    /// be made up.
    pub(super) fn fixed_text(&self, id: NodeId) -> Result<Vec<u8>, NodeId> {
        let mut text = Vec::new();
        self.append_fixed(id, &mut text, &mut Vec::new(), &mut 100_000).map(|()| text)
    }

    fn append_fixed(
        &self,
        id: NodeId,
        text: &mut Vec<u8>,
        open: &mut Vec<NodeId>,
        steps: &mut u32,
    ) -> Result<(), NodeId> {
        *steps = steps.checked_sub(1).ok_or(id)?;
        let is_blank = |set: ByteSet| set.iter().all(|byte| byte.is_ascii_whitespace());
        match (&self.resolved.nodes[id], self.resolved.sources[id].kind()) {
            (Node::Bytes(_), Kind::Literal { bytes, .. }) => text.extend_from_slice(bytes),
            (Node::Bytes(sets), _) => {
                for &set in sets {
                    let byte = if set.contains(b' ') { Some(b' ') } else { set.iter().next() };
                    text.push(byte.filter(|_| set.len() == 1 || is_blank(set)).ok_or(id)?);
                }
            }
            // A class of characters, such as HEXDIG, is data even if some of it is spelt as strings.
            (Node::Choice(_), _)
                if self.set(id).is_some_and(|set| set.len() > 9 && !is_blank(set)) =>
            {
                return Err(id);
            }
            (Node::Choice(alternatives), _) => {
                let (before, mut first_fault) = (text.len(), None);
                for &alternative in alternatives {
                    let Err(fault) = self.append_fixed(alternative, text, open, steps) else {
                        return Ok(());
                    };
                    first_fault.get_or_insert(fault);
                    text.truncate(before);
                }
                return Err(first_fault.unwrap_or(id));
            }
            (&Node::Repeat { body, min, .. }, _) => {
                (0..min).try_for_each(|_| self.append_fixed(body, text, open, steps))?
            }
            (Node::Rule { .. }, _) if open.contains(&id) || open.len() > MAX_DEPTH as usize => {
                return Err(id);
            }
            (&Node::Rule { body }, _) => {
                open.push(id);
                let outcome = self.append_fixed(body, text, open, steps);
                open.pop();
                // The rule says more than the class of characters in it.
                let is_class = self.resolved.owner(id).is_some_and(|rule| rule.is_core)
                    || self.set(id).is_some() && !open.is_empty();
                return outcome.map_err(|fault| {
                    if is_class { open.last().copied().unwrap_or(id) } else { fault }
                });
            }
            _ => self
                .resolved
                .matched_parts(id)
                .try_for_each(|part| self.append_fixed(part, text, open, steps))?,
        }
        Ok(())
    }
}
