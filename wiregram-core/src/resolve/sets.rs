//! Finds the nodes that are no more than a set of single bytes.

use super::Node;
use crate::grammar::ByteSet;
use crate::grammar::graph::Components;

/// `cycles` are those of the nodes' children.
pub(crate) fn byte_sets(nodes: &[Node], cycles: &Components) -> Vec<Option<ByteSet>> {
    let mut sets: Vec<Option<ByteSet>> = vec![None; nodes.len()];
    for &id in &cycles.order {
        sets[id] = match nodes[id] {
            Node::Bytes(ref bytes) if bytes.len() == 1 => Some(bytes[0]),
            Node::Reference(only)
            | Node::Rule { body: only }
            | Node::Repeat { body: only, min: 1, max: Some(1) } => sets[only],
            Node::Sequence(ref parts) if parts.len() == 1 => sets[parts[0]],
            Node::Choice(ref parts) => {
                parts.iter().try_fold(ByteSet::EMPTY, |all, &part| Some(all | sets[part]?))
            }
            Node::Filter { body, test, negated } => {
                let kept = sets[test].map(|test| if negated { !test } else { test });
                sets[body].zip(kept).map(|(body, kept)| body & kept)
            }
            _ => None,
        };
    }
    sets
}
