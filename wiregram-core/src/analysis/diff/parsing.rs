//! The search of last resort, for grammars whose derivatives the terms cannot express.

use std::collections::VecDeque;

use super::derivatives::{Derivatives, one_of_each_class};
use super::found::Diff;
use super::side::Side;
use crate::grammar::ByteSet;
use crate::grammar::graph::Components;
use crate::resolve::{Node, NodeId};

/// What a parse costs in steps, before its first byte.
const PARSE_COST: u64 = 16;

/// Parses inputs in order of length.
pub(super) fn search(budget: &mut Derivatives<'_>, sides: &[Side<'_>; 2]) -> Diff {
    let alphabet = one_of_each_class(sides.iter().flat_map(distinctions));
    let mut found = Diff::EQUAL;
    let (mut inputs, mut prefixes) = (vec![Vec::new()], VecDeque::new());
    loop {
        let cost_of_byte = sides[0].cost_of_byte() + sides[1].cost_of_byte();
        for input in inputs {
            let cost = PARSE_COST + input.len() as u64 * cost_of_byte;
            if found.only.iter().all(Option::is_some) || budget.spend(cost).is_none() {
                return Diff { searched_below: Some(input.len()), ..found };
            }
            let is_alive = |side: usize| sides[side].parser(&input).check_prefix().is_ok();
            if (0..2).any(|side| found.only[side].is_none() && is_alive(side)) {
                found.consider(sides, &input);
                prefixes.push_back(input);
            }
        }
        let Some(prefix) = prefixes.pop_front() else { return found };
        inputs = alphabet.iter().map(|&byte| [&prefix[..], &[byte]].concat()).collect();
    }
}

/// The sets that a grammar tells apart. Each byte of a variable counts by itself.
fn distinctions(side: &Side<'_>) -> Vec<ByteSet> {
    let nodes = &side.resolved.nodes;
    let sets = |id: NodeId| match &nodes[id] {
        Node::Bytes(sets) => &sets[..],
        Node::Peek { set, .. } => std::slice::from_ref(set),
        _ => &[],
    };
    let variables = (0..nodes.len()).filter(|&id| side.variables.matched_by(id).is_some());
    let inside = Components::reached_from(variables.collect(), nodes.len(), |id, out| {
        out.extend(nodes[id].children())
    });
    let is_open = side.has_closures()
        || inside.order.iter().any(|&id| matches!(nodes[id], Node::Until { .. }));
    let unknown = if is_open { ByteSet::ALL } else { ByteSet::EMPTY };
    let apart = inside.order.into_iter().flat_map(sets).fold(unknown, |all, &set| all | set);
    (0..nodes.len()).flat_map(sets).copied().chain(apart.iter().map(ByteSet::from)).collect()
}
