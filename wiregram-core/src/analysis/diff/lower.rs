//! Writes both grammars as terms. Parts that prove equal become one term, which spares the search
//! all that lies inside them.

use hashbrown::HashMap;

use super::derivatives::Derivatives;
use super::side::Side;
use super::terms::{EMPTY, Id, NOTHING, Repeat};
use crate::resolve::{Node, NodeId};

/// The steps for showing that two parts are equal.
const PART_ALLOWANCE: u64 = 50_000;
/// A count that is dear to go through.
const LARGE_COUNT: u64 = 64;

/// The rules at which the cycles of each side are cut.
pub(super) type Cuts = [Vec<NodeId>; 2];

/// The term of each node of each side. `names` are the terms for references to `cuts`, in their order.
pub(super) fn lower(
    derivatives: &mut Derivatives<'_>,
    sides: &[Side<'_>; 2],
    cuts: &Cuts,
    names: &[Id],
) -> [Vec<Id>; 2] {
    let mut lowering = Lowering { derivatives, by_label: HashMap::new(), repeated: Vec::new() };
    let (first, second) = names.split_at(cuts[0].len());
    [lowering.side(&sides[0], &cuts[0], first), lowering.side(&sides[1], &cuts[1], second)]
}

struct Lowering<'a, 'p> {
    derivatives: &'a mut Derivatives<'p>,
    /// The terms of the rules so far.
    by_label: HashMap<String, Id>,
    /// The bodies of large repetitions.
    repeated: Vec<Id>,
}

impl Lowering<'_, '_> {
    fn side(&mut self, side: &Side<'_>, cuts: &[NodeId], names: &[Id]) -> Vec<Id> {
        let names: HashMap<NodeId, Id> = cuts.iter().copied().zip(names.iter().copied()).collect();
        let mut ids = vec![NOTHING; side.resolved.nodes.len()];
        for id in side.without(cuts).order {
            let terms = &mut self.derivatives.terms;
            ids[id] = match side.resolved.nodes[id] {
                Node::Bytes(ref sets) => sets.iter().rfold(EMPTY, |rest, &set| {
                    let byte = terms.byte(set);
                    terms.then(byte, rest)
                }),
                Node::Sequence(ref parts) => {
                    parts.iter().rfold(EMPTY, |rest, &part| terms.then_counting(ids[part], rest))
                }
                Node::Choice(ref parts) => {
                    terms.either(&Vec::from_iter(parts.iter().map(|&it| ids[it])))
                }
                Node::Repeat { body, min, max } => {
                    self.repeat(Repeat { body: ids[body], min, max })
                }
                Node::Reference(rule) => names.get(&rule).copied().unwrap_or(ids[rule]),
                Node::Rule { body } => {
                    let label = side.rule(id).map(|rule| rule.label.to_ascii_lowercase());
                    let namesake =
                        *self.by_label.entry(label.unwrap_or_default()).or_insert(ids[body]);
                    if self.are_equal([namesake, ids[body]]) { namesake } else { ids[body] }
                }
                Node::Filter { body, test, negated } => terms.filter(ids[body], ids[test], negated),
                _ => NOTHING,
            };
        }
        ids
    }

    fn repeat(&mut self, mut repeat: Repeat) -> Id {
        if repeat.max.unwrap_or(repeat.min) >= LARGE_COUNT {
            match self.repeated.clone().into_iter().find(|&it| self.are_equal([it, repeat.body])) {
                Some(equal) => repeat.body = equal,
                None => self.repeated.push(repeat.body),
            }
        }
        self.derivatives.terms.repeat(repeat)
    }

    fn are_equal(&mut self, pair: [Id; 2]) -> bool {
        // Rules have no bodies to unfold yet.
        pair.iter().all(|&id| !self.derivatives.terms.notes(id).has_rule)
            && self.derivatives.prove_equal(pair, PART_ALLOWANCE)
    }
}
