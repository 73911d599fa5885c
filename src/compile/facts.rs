//! What lowering needs to know about each node.

use super::resolve::{Node, NodeId, Nodes};
use super::{SizeMask, fixpoint};
use crate::grammar::graph::Components;
use crate::grammar::{ByteSet, GrammarError};

pub(super) struct Facts {
    pub(super) flow: Vec<Flow>,
    pub(super) shape: Vec<Shape>,
    /// Cycles of any references.
    pub(super) recursion: Components,
    /// Cycles of references that are each the last thing in their rule.
    pub(super) tail_recursion: Components,
    /// The size that a node reads, if it is a reference to a size rule.
    pub(super) size_named: Vec<SizeMask>,
}

/// Facts that go round cycles.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Flow {
    /// May match the empty string. It errs towards yes.
    pub(super) nullable: bool,
    /// Sizes that something inside is counted by.
    pub(super) uses: SizeMask,
    /// Size rules that something inside refers to.
    pub(super) mentions: SizeMask,
    /// Sizes that may be used before the node has read them itself.
    pub(super) needs: SizeMask,
    /// Sizes that the rule holding the node should read.
    pub(super) wants: SizeMask,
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

    pub(super) fn plain_set(&self) -> Option<ByteSet> {
        self.set.filter(|_| self.is_plain_set)
    }
}

impl Facts {
    pub(super) fn of(resolved: &Nodes) -> Result<Self, GrammarError> {
        let nodes = &resolved.nodes;
        let size_named: Vec<SizeMask> =
            nodes.iter().map(|node| size_named(node, resolved)).collect();
        let recursion = Components::of(nodes.len(), |id, out| out.extend(nodes[id].children()));
        let tail_recursion = Components::of(nodes.len(), |id, out| match &nodes[id] {
            Node::Sequence(parts) => out.extend(parts.last()),
            Node::Choice(_) | Node::Rule { .. } | Node::Repeat { min: 0 | 1, max: Some(1), .. } => {
                out.extend(nodes[id].children());
            }
            Node::Reference { rule, .. } if size_named[id] == 0 => out.push(*rule),
            _ => {}
        });
        let mut shape = vec![Shape::UNBOUNDED; nodes.len()];
        for &id in recursion.order.iter().filter(|&&id| !recursion.cyclic[id]) {
            shape[id] = shape_of(&nodes[id], &shape, size_named[id] != 0);
        }
        let facts =
            Self { flow: flows(nodes, &size_named), shape, recursion, tail_recursion, size_named };
        facts.check(resolved)?;
        Ok(facts)
    }

    fn check(&self, resolved: &Nodes) -> Result<(), GrammarError> {
        let missing = |&root: &NodeId| self.flow[root].needs & !self.flow[root].mentions;
        let never_read = resolved.roots.iter().map(missing).fold(0, |all, sizes| all | sizes);
        for (id, node) in resolved.nodes.iter().enumerate() {
            let message = match *node {
                Node::Filter { test, negated: true, .. } if self.recursion.together(id, test) => {
                    let on_cycle = |(other, node): (NodeId, &Node)| match node {
                        Node::Rule { label, .. } if self.recursion.together(id, other) => *label,
                        _ => None,
                    };
                    let rule = resolved.nodes.iter().enumerate().find_map(on_cycle).unwrap_or(0);
                    let rule = &resolved.labels[rule as usize];
                    format!("rule `{rule}` recurses through a complement, which has no meaning")
                }
                Node::Counted { size, .. } if never_read >> size & 1 == 1 => {
                    format!(
                        "no `{}` comes before this counted element",
                        resolved.sizes[size as usize].0
                    )
                }
                _ => continue,
            };
            return Err(GrammarError::new(message, resolved.sources[id].span()));
        }
        Ok(())
    }
}

fn size_named(node: &Node, resolved: &Nodes) -> SizeMask {
    let Node::Reference { rule, .. } = *node else { return 0 };
    resolved.sizes.iter().position(|size| size.1 == Some(rule)).map_or(0, |size| 1 << size)
}

fn flows(nodes: &[Node], size_named: &[SizeMask]) -> Vec<Flow> {
    // The sizes that a node is sure to have read when it ends, as its own rule sees it.
    let mut reads = size_named.to_vec();
    for (id, node) in nodes.iter().enumerate() {
        let of_children = node.children().map(|child| reads[child]);
        reads[id] |= match node {
            Node::Sequence(_) | Node::Repeat { min: 1, max: None | Some(1), .. } => {
                of_children.fold(0, |all, sizes| all | sizes)
            }
            Node::Choice(_) => of_children.fold(SizeMask::MAX, |all, sizes| all & sizes),
            _ => 0,
        };
    }
    let update = |id: NodeId, known: &[Flow]| {
        let node = &nodes[id];
        let mut flow = Flow { mentions: size_named[id], ..Flow::default() };
        let mut read = 0;
        for child in node.children() {
            flow.uses |= known[child].uses;
            flow.mentions |= known[child].mentions;
            flow.wants |= known[child].wants;
            flow.needs |= known[child].needs & !read;
            if let Node::Sequence(_) = node {
                read |= reads[child];
            }
        }
        match *node {
            Node::Counted { size, .. } => {
                flow.uses |= 1 << size;
                flow.needs |= 1 << size;
                flow.wants |= 1 << size;
            }
            Node::Reference { .. } => flow.wants = flow.needs,
            _ => {}
        }
        flow.nullable = match node {
            Node::Set(_) => false,
            Node::Literal(sets) => sets.is_empty(),
            Node::Choice(parts) => parts.iter().any(|&part| known[part].nullable),
            Node::Repeat { min: 0, .. } | Node::Counted { .. } | Node::Late => true,
            Node::Filter { body, .. } => known[*body].nullable,
            _ => node.children().all(|child| known[child].nullable),
        };
        flow
    };
    fixpoint::least(nodes.len(), |id| nodes[id].children(), update)
}

fn shape_of(node: &Node, known: &[Shape], is_size: bool) -> Shape {
    let children = || node.children().map(|child| known[child]);
    let (set, is_plain_set) = match *node {
        Node::Set(set) => (Some(set), true),
        Node::Choice(_) => children().fold((Some(ByteSet::EMPTY), true), |(all, plain), part| {
            let Some((all, set)) = all.zip(part.set) else { return (None, false) };
            (Some(all | set), plain && part.is_plain_set && (all & set).is_empty())
        }),
        Node::Reference { rule, capture } => {
            (known[rule].set, known[rule].is_plain_set && capture.is_none() && !is_size)
        }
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
        Node::Set(set) => is_blank(set),
        Node::Literal(sets) => sets.iter().all(is_blank),
        _ => children().all(|child| child.is_spacing),
    };
    if set.is_some() && is_plain_set {
        return Shape { set, is_plain_set, is_spacing, weight: 1, height: 1 };
    }
    let inside = children().fold(1, |sum: u32, child| sum.saturating_add(child.weight));
    let weight = match *node {
        Node::Literal(ref sets) => sets.len().max(1).try_into().unwrap_or(u32::MAX),
        Node::Repeat { min, max, .. } => inside.saturating_mul(max.unwrap_or(min).max(2)),
        Node::Counted { .. } | Node::Bind { .. } | Node::Late => u32::MAX,
        _ => inside,
    };
    let height = children().map(|child| child.height).max().unwrap_or(0).saturating_add(1);
    Shape { set, is_plain_set: false, is_spacing, weight, height }
}
