//! Finds the recursive rules that are equal.
//!
//! All begin in one class, and a reference is only a symbol for its class, so every body is regular.
//! A class splits while its bodies differ. Once none does, the rules of a class solve the same
//! equations, and so have the same least solution, whatever they are called.

use super::derivatives::Derivatives;
use super::lower::{Cuts, lower};
use super::reading::Reading;
use super::term::{Id, Term};

/// The steps for showing that two bodies are equal.
const BODY_ALLOWANCE: u64 = 1_000_000;

pub(super) struct Classes {
    cuts: Cuts,
    /// For each rule in `cuts`, the index there of the first one that is equal to it.
    leaders: Vec<usize>,
    /// The term of each node, with symbols for those rules.
    pub(super) symbolic: [Vec<Id>; 2],
}

impl Classes {
    pub(super) fn of(
        derivatives: &mut Derivatives<'_>,
        sides: &[Reading<'_>; 2],
        cuts: Cuts,
    ) -> Self {
        let mut leaders = vec![0; cuts[0].len() + cuts[1].len()];
        loop {
            let symbol = |&leader: &usize| derivatives.terms.intern(Term::Symbol(leader as u32));
            let names = Vec::from_iter(leaders.iter().map(symbol));
            let symbolic = lower(derivatives, sides, &cuts, &names);
            let bodies = bodies(&cuts, &symbolic);
            let mut refined: Vec<usize> = Vec::new();
            for (rule, &body) in bodies.iter().enumerate() {
                // Out of steps, each rule is a class of its own, which claims nothing.
                let earlier =
                    if derivatives.spend(rule as u64 / 16).is_some() { 0..rule } else { 0..0 };
                let mut others =
                    earlier.filter(|&it| refined[it] == it && leaders[it] == leaders[rule]);
                let equal =
                    others.find(|&it| derivatives.prove_parts([bodies[it], body], BODY_ALLOWANCE));
                refined.push(equal.unwrap_or(rule));
            }
            if refined == leaders {
                return Self { cuts, leaders, symbolic };
            }
            leaders = refined;
        }
    }

    /// The term of each node, with one rule to unfold for each class.
    pub(super) fn unfolded(
        &self,
        derivatives: &mut Derivatives<'_>,
        sides: &[Reading<'_>; 2],
    ) -> [Vec<Id>; 2] {
        let rules = sides.iter().zip(&self.cuts);
        let nullable = rules.flat_map(|(it, cuts)| cuts.iter().map(|&id| it.side.nullable[id]));
        let names =
            Vec::from_iter(self.leaders.iter().zip(nullable).map(|(&leader, is_nullable)| {
                let index = (derivatives.bodies.len() + leader) as u32;
                derivatives.terms.intern(Term::Rule { index, is_nullable })
            }));
        let ids = lower(derivatives, sides, &self.cuts, &names);
        derivatives.bodies.extend(bodies(&self.cuts, &ids));
        ids
    }
}

fn bodies(cuts: &Cuts, ids: &[Vec<Id>; 2]) -> Vec<Id> {
    cuts.iter().zip(ids).flat_map(|(cuts, ids)| cuts.iter().map(|&rule| ids[rule])).collect()
}
