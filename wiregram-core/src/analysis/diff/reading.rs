//! Chooses the variables whose forms are shown to the search.
//!
//! Showing one spares the search its values, but both sides must then use it alike. Hiding one is exact.

use super::side::Side;
use crate::compile::{Slots, Variable};
use crate::resolve::Node;

/// Each try hides the variables with fewer values than one of these.
const FEW_VALUES: [u64; 3] = [0, 1, 1 << 10];

pub(super) struct Reading<'a> {
    pub(super) side: &'a Side<'a>,
    /// The search knows each by its index here, which pairs it with one of the other side.
    shown: Vec<Variable>,
}

impl<'a> Reading<'a> {
    pub(super) fn exact(side: &'a Side<'a>) -> Self {
        Self { side, shown: Vec::new() }
    }

    /// From the most abstract to the least.
    pub(super) fn for_proofs(sides: &'a [Side<'a>; 2]) -> Vec<[Self; 2]> {
        let mut all: Vec<[Vec<Variable>; 2]> = Vec::new();
        for few in FEW_VALUES {
            let by_values = sides.each_ref().map(|side| to_show(side, few));
            let name = |side: usize, it| sides[side].facts.variables.name(it).to_ascii_lowercase();
            let namesakes_first = [0, 1].map(|side| {
                let is_shared = |own: &String| {
                    by_values[1 - side].iter().any(|&other| name(1 - side, other) == *own)
                };
                let mut shown = by_values[side].clone();
                shown.sort_by_key(|&it| Some(name(side, it)).filter(is_shared).ok_or(()));
                shown
            });
            for shown in [namesakes_first, by_values] {
                if !all.contains(&shown) {
                    all.push(shown);
                }
            }
        }
        let read = |[first, second]: [Vec<Variable>; 2]| {
            [Self { side: &sides[0], shown: first }, Self { side: &sides[1], shown: second }]
        };
        all.into_iter().map(read).collect()
    }

    pub(super) fn shows_a_variable(&self) -> bool {
        !self.shown.is_empty()
    }

    pub(super) fn shows_any(&self, variables: Slots) -> bool {
        self.shown.iter().any(|&it| variables.meets(Slots::matched(it)))
    }

    /// What forms call the variable.
    pub(super) fn number(&self, variable: Variable) -> Variable {
        self.shown.iter().position(|&it| it == variable).map_or(variable, |at| at as Variable)
    }
}

/// All but those with fewer values than `few` that can be hidden, in order of their values.
fn to_show(side: &Side<'_>, few: u64) -> Vec<Variable> {
    let (nodes, variables) = (&side.resolved.nodes, &side.variables);
    let mut shown = (variables.all.variables())
        .filter(|&it| variables.values(it).is_none_or(|values| values >= few))
        .fold(Slots::NONE, |all, it| all | Slots::matched(it));
    let mut read_together = Vec::new();
    for (id, (node, flow)) in nodes.iter().zip(&side.facts.flow).enumerate() {
        match node {
            // The symbol for a recursive rule cannot act on a thread.
            _ if side.cycles.cyclic[id] => shown |= flow.uses | flow.mentions,
            Node::Until { .. } => read_together.push(flow.uses),
            _ => {}
        }
        read_together.push(side.facts.variables.read_by(&side.resolved, id));
    }
    read_together.retain(|it| it.variables().count() > 1);
    while let Some(at) = read_together.iter().position(|it| it.meets(shown)) {
        shown |= read_together.swap_remove(at);
    }
    let mut shown = Vec::from_iter(shown.variables());
    shown.sort_by_key(|&it| variables.values(it));
    shown
}
