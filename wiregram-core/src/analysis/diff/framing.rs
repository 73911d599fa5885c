//! Grammars with sizes, conditions, delimiters, lookahead or closures, which have no terms.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::Diff;
use super::derivatives::{Derivatives, one_of_each_class};
use super::side::Side;
use crate::grammar::graph::Components;
use crate::grammar::{ByteSet, Kind};
use crate::resolve::{Node, NodeId};

/// What a parse costs in steps, before its first byte.
const PARSE_COST: u64 = 16;

/// Whether the two have the same shape but for names, down to plain parts that `are_equal`. Which
/// match a size reads depends on the rules around it, so none of those may be written out.
pub(super) fn correspond(
    sides: &[Side<'_>; 2],
    mut are_equal: impl FnMut([NodeId; 2]) -> bool,
) -> bool {
    let (mut pending, mut seen) = (vec![sides.each_ref().map(Side::root)], HashSet::new());
    let mut renaming = Renaming::default();
    while let Some(pair) = pending.pop() {
        if !seen.insert(pair) {
            continue;
        }
        if sides[0].is_plain[pair[0]] && sides[1].is_plain[pair[1]] {
            if !are_equal(pair) {
                return false;
            }
            continue;
        }
        let [first, second] = [0, 1].map(|side| &sides[side].resolved.nodes[pair[side]]);
        if first.children().count() != second.children().count() || !renaming.is_alike(sides, pair)
        {
            return false;
        }
        pending.extend(first.children().zip(second.children()).map(<[_; 2]>::from));
    }
    true
}

/// For each side, what the other calls its variables.
#[derive(Default)]
struct Renaming([HashMap<String, String>; 2]);

impl Renaming {
    fn allows(&mut self, first: &str, second: &str) -> bool {
        let names = [first, second].map(str::to_ascii_lowercase);
        (0..2).all(|side| {
            let (own, other) = (&names[side], &names[1 - side]);
            self.0[side].entry(own.clone()).or_insert_with(|| other.clone()) == other
        })
    }

    /// Whether two nodes agree in all but their children.
    fn is_alike(&mut self, sides: &[Side<'_>; 2], pair: [NodeId; 2]) -> bool {
        let nodes = [0, 1].map(|side| &sides[side].resolved.nodes[pair[side]]);
        let kinds = [0, 1].map(|side| sides[side].resolved.sources[pair[side]].kind());
        match (nodes, kinds) {
            ([Node::Rule { .. }, Node::Rule { .. }], _) => {
                match [0, 1].map(|side| sides[side].variable(pair[side])) {
                    [Some(a), Some(b)] => self.allows(&a.name, &b.name),
                    [a, b] => a.is_none() && b.is_none(),
                }
            }
            ([Node::Rule { .. }, _] | [_, Node::Rule { .. }], _) => false,
            (
                [Node::Sequence(_), Node::Sequence(_)]
                | [Node::Choice(_), Node::Choice(_)]
                | [Node::Reference(_), Node::Reference(_)]
                | [Node::Until { .. }, Node::Until { .. }],
                _,
            ) => true,
            ([Node::Repeat { min: a, max: b, .. }, Node::Repeat { min, max, .. }], _) => {
                (a, b) == (min, max)
            }
            ([Node::Filter { negated: a, .. }, Node::Filter { negated: b, .. }], _) => a == b,
            ([Node::Peek { set: a, holds: b }, Node::Peek { set, holds }], _) => {
                (a, b) == (set, holds)
            }
            (_, [Kind::Same(a), Kind::Same(b)]) => self.allows(a, b),
            (
                _,
                [
                    Kind::Condition { earlier: a, negated: b, .. },
                    Kind::Condition { earlier, negated, .. },
                ],
            ) => b == negated && self.allows(a, earlier),
            (
                _,
                [Kind::Counted { size: a, .. }, Kind::Counted { size: b, .. }]
                | [Kind::Region { size: a, .. }, Kind::Region { size: b, .. }],
            ) => {
                (a.constant, a.fields.len()) == (b.constant, b.fields.len())
                    && a.fields.iter().zip(&b.fields).all(|(a, b)| {
                        (a.format, a.factor) == (b.format, b.factor)
                            && self.allows(&a.rule, &b.rule)
                    })
            }
            _ => false,
        }
    }
}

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
        _ => &[],
    };
    let variables = (0..nodes.len()).filter(|&id| side.variable(id).is_some()).collect();
    let inside = Components::reached_from(variables, nodes.len(), |id, out| {
        out.extend(nodes[id].children())
    });
    let is_open = nodes.iter().any(|node| matches!(node, Node::Bind { .. } | Node::Deferred));
    let unknown = if is_open { ByteSet::ALL } else { ByteSet::EMPTY };
    let apart = inside.order.into_iter().flat_map(sets).fold(unknown, |all, &set| all | set);
    (0..nodes.len()).flat_map(sets).copied().chain(apart.iter().map(ByteSet::from)).collect()
}
