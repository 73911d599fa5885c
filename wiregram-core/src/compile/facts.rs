//! What lowering needs to know about each node.

use std::sync::Arc;

use super::variables::Variables;
use super::{Root, Slots, Vocabulary, fixpoint};
use crate::grammar::graph::Components;
use crate::grammar::{ByteSet, GrammarError};
use crate::resolve::{Node, NodeId, Resolved, Split};

pub(crate) struct Facts {
    pub(crate) flow: Vec<Flow>,
    pub(super) shape: Vec<Shape>,
    /// Cycles of any references.
    pub(super) recursion: Components,
    /// Cycles of references that are each the last thing in their rule.
    pub(crate) tail_recursion: Components,
    pub(super) split: Split,
    pub(crate) variables: Variables,
    /// Variables that may be read with no direct match. Only for these do sub-rules matter.
    pub(crate) unbound: Slots,
    /// For a reference, the variable that it matches.
    pub(crate) writes: Vec<Slots>,
    /// For a reference, the index of its capture. With views, one of those that it may have.
    pub(super) capture: Vec<Option<u32>>,
    /// For a rule, its index in `labels`. A core rule has none, since messages do not name it.
    pub(super) label: Vec<Option<u32>>,
    pub(super) labels: Vec<Arc<str>>,
}

/// Facts that go round cycles.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Flow {
    /// May match the empty string. It errs towards yes.
    pub(crate) nullable: bool,
    /// Variables that something inside reads.
    pub(crate) uses: Slots,
    /// Variables that something inside matches.
    pub(crate) mentions: Slots,
    /// Variables that may be read before the node has matched them directly.
    pub(crate) needs: Slots,
    /// Variables that it is sure to have matched directly when it ends.
    pub(crate) sure: Slots,
    /// Whether something inside is a streamed rule.
    pub(super) streams: bool,
    /// Whether something inside parses again: a closure, or the pattern of a condition.
    pub(super) parses_again: bool,
    /// Whether something inside looks at the next byte.
    pub(super) peeks: bool,
}

/// Facts about the node with every rule in it written out.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The set, if the node matches single bytes only.
    pub(super) set: Option<ByteSet>,
    /// Whether that set says all: there is no capture inside, and no byte has two parses.
    pub(super) is_plain_set: bool,
    /// Whether it matches only white space and line ends.
    pub(super) is_spacing: bool,
    /// About how many terms it takes, and at least 1, so that any number of copies adds up.
    /// `u32::MAX` if it cannot be written out.
    pub(super) weight: u32,
    /// How deep writing it out recurses.
    pub(super) height: u32,
}

impl Shape {
    const UNBOUNDED: Self = Self {
        set: None,
        is_plain_set: false,
        is_spacing: false,
        weight: u32::MAX,
        height: u32::MAX,
    };
}

impl Facts {
    pub(crate) fn of(
        vocabulary: &Vocabulary,
        resolved: &Resolved,
        split: Split,
        roots: &[Root],
    ) -> Result<Self, GrammarError> {
        let nodes = &resolved.nodes;
        let variables = Variables::of(&vocabulary.grammar, resolved)?;
        let writes: Vec<Slots> =
            (0..nodes.len()).map(|id| variables.named_by(resolved, id)).collect();
        let reads: Vec<Slots> =
            (0..nodes.len()).map(|id| variables.read_by(resolved, id)).collect();
        let capture = captures(vocabulary, resolved, roots);
        let recursion = resolved.cycles();
        let tail_recursion = Components::of(nodes.len(), |id, out| match &nodes[id] {
            Node::Sequence(parts) => out.extend(parts.last()),
            Node::Choice(_) | Node::Rule { .. } | Node::Repeat { min: 0 | 1, max: Some(1), .. } => {
                out.extend(nodes[id].children());
            }
            Node::Reference(rule) if writes[id].is_empty() => out.push(*rule),
            _ => {}
        });
        let mut shape = vec![Shape::UNBOUNDED; nodes.len()];
        // A part is never written out, so that all who call it meet there.
        let is_bounded = |id: &&NodeId| !recursion.cyclic[**id] && !split.parts.contains_key(*id);
        for &id in recursion.order.iter().filter(is_bounded) {
            shape[id] =
                shape_of(&nodes[id], &shape, capture[id].is_some() || !writes[id].is_empty());
        }
        let (mut label, mut labels) = (vec![None; nodes.len()], Vec::new());
        for instance in resolved.instances.iter().filter(|instance| !instance.rule.is_core) {
            label[instance.node] = Some(labels.len() as u32);
            labels.push(instance.rule.label.clone());
        }
        for id in (0..nodes.len()).filter(|&id| matches!(nodes[id], Node::Rule { .. })) {
            let owner = resolved.owners[split.parts.get(&id).copied().unwrap_or(id)];
            label[id] = owner.and_then(|owner| label[resolved.instances[owner as usize].node]);
        }
        let is_streamed =
            |id: NodeId| capture[id].is_some_and(|it| vocabulary.is_streamed(it as usize));
        let flow = flows(nodes, &writes, &reads, is_streamed);
        let unbound = tops(resolved).fold(Slots::NONE, |all, top| all | flow[top].needs);
        Ok(Self {
            flow,
            shape,
            recursion,
            tail_recursion,
            split,
            variables,
            unbound,
            writes,
            capture,
            label,
            labels,
        })
    }
}

/// The nodes that are matched on their own: the roots, and the patterns of conditions.
pub(crate) fn tops(resolved: &Resolved) -> impl Iterator<Item = NodeId> {
    let pattern =
        |node: &Node| if let Node::Condition { pattern, .. } = *node { pattern } else { None };
    resolved.roots.iter().copied().chain(resolved.nodes.iter().filter_map(pattern))
}

fn captures(vocabulary: &Vocabulary, resolved: &Resolved, roots: &[Root]) -> Vec<Option<u32>> {
    let of_instances: Vec<Option<u32>> =
        (resolved.instances.iter()).map(|instance| vocabulary.capture_of(&instance.rule)).collect();
    let of_node = |node: &Node| match *node {
        Node::Reference(rule) => of_instances[resolved.owners[rule]? as usize],
        _ => None,
    };
    let mut captures: Vec<Option<u32>> = resolved.nodes.iter().map(of_node).collect();
    for (root, &node) in roots.iter().zip(&resolved.roots) {
        // A streamed rule needs its marks, even as the start rule.
        captures[node]
            .take_if(|it| matches!(root, Root::Rule(_)) && !vocabulary.streamed.contains(it));
    }
    captures
}

fn flows(
    nodes: &[Node],
    writes: &[Slots],
    reads: &[Slots],
    is_streamed: impl Fn(NodeId) -> bool,
) -> Vec<Flow> {
    let mut sure = writes.to_vec();
    for (id, node) in nodes.iter().enumerate() {
        let of_children = node.children().map(|child| sure[child]);
        let inside = match node {
            Node::Sequence(_) | Node::Region { .. } | Node::Repeat { min: 1.., .. } => {
                of_children.fold(Slots::NONE, |all, slots| all | slots)
            }
            Node::Choice(_) => of_children.fold(Slots::ALL, |all, slots| all & slots),
            _ => Slots::NONE,
        };
        sure[id] |= inside;
    }
    let update = |id: NodeId, known: &[Flow]| {
        let node = &nodes[id];
        let mut flow = Flow {
            nullable: false,
            uses: reads[id],
            mentions: writes[id],
            needs: reads[id],
            sure: sure[id],
            streams: is_streamed(id),
            parses_again: matches!(
                node,
                Node::Condition { pattern: Some(_), .. } | Node::Bind { .. } | Node::Deferred
            ),
            peeks: matches!(node, Node::Peek { .. }),
        };
        if let Node::Until { delimiter } = *node {
            (flow.uses, flow.needs) = (known[delimiter].uses, known[delimiter].uses);
        }
        let mut matched = Slots::NONE;
        for child in node.parts() {
            flow.uses |= known[child].uses;
            flow.mentions |= known[child].mentions;
            flow.needs |= known[child].needs - matched;
            flow.streams |= known[child].streams;
            flow.parses_again |= known[child].parses_again;
            flow.peeks |= known[child].peeks;
            if let Node::Sequence(_) = node {
                matched |= sure[child];
            }
        }
        flow.nullable = match node {
            Node::Bytes(sets) => sets.is_empty(),
            Node::Choice(parts) => parts.iter().any(|&part| known[part].nullable),
            Node::Repeat { min: 0, .. }
            | Node::Counted { .. }
            | Node::Condition { .. }
            | Node::Same
            | Node::Until { .. }
            | Node::Deferred => true,
            Node::Filter { body, .. } => known[*body].nullable,
            _ => node.children().all(|child| known[child].nullable),
        };
        flow
    };
    fixpoint::least(nodes.len(), |id| nodes[id].children(), update)
}

/// A reference `is_noted` if it is captured or is a variable.
fn shape_of(node: &Node, known: &[Shape], is_noted: bool) -> Shape {
    let children = || node.children().map(|child| known[child]);
    let (set, is_plain_set) = match *node {
        Node::Bytes(ref sets) if sets.len() == 1 => (Some(sets[0]), true),
        Node::Choice(_) => children().fold((Some(ByteSet::EMPTY), true), |(all, plain), part| {
            let Some((all, set)) = all.zip(part.set) else { return (None, false) };
            (Some(all | set), plain && part.is_plain_set && (all & set).is_empty())
        }),
        Node::Reference(rule) => (known[rule].set, known[rule].is_plain_set && !is_noted),
        Node::Rule { body, .. } | Node::Repeat { body, min: 1, max: Some(1) } => {
            (known[body].set, known[body].is_plain_set)
        }
        Node::Sequence(ref parts) if parts.len() == 1 => {
            (known[parts[0]].set, known[parts[0]].is_plain_set)
        }
        Node::Filter { body, test, negated } => {
            let sets = known[body].set.zip(known[test].set);
            (
                sets.map(|(body, test)| if negated { body - test } else { body & test }),
                known[body].is_plain_set,
            )
        }
        _ => (None, false),
    };
    let is_blank = |set: &ByteSet| set.iter().all(|byte| byte.is_ascii_whitespace());
    let is_spacing = match node {
        Node::Bytes(sets) => sets.iter().all(is_blank),
        Node::Same | Node::Until { .. } => false,
        _ => children().all(|child| child.is_spacing),
    };
    if set.is_some() && is_plain_set {
        return Shape { set, is_plain_set, is_spacing, weight: 1, height: 1 };
    }
    let inside = children().fold(1, |sum: u32, child| sum.saturating_add(child.weight));
    let weight = match *node {
        Node::Bytes(ref sets) => sets.len().max(1).try_into().unwrap_or(u32::MAX),
        Node::Repeat { min, max, .. } => {
            inside.saturating_mul(max.unwrap_or(min).max(2).try_into().unwrap_or(u32::MAX))
        }
        Node::Bind { .. } | Node::Deferred => u32::MAX,
        _ if node.needs_context() => u32::MAX,
        _ => inside,
    };
    let height = children().map(|child| child.height).max().unwrap_or(0).saturating_add(1);
    Shape { set, is_plain_set: false, is_spacing, weight, height }
}
