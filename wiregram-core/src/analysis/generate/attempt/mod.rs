//! One random derivation, on a stack of its own.

mod framing;
mod lookahead;

use std::sync::Arc;

use super::judge::Judge;
use super::plan::Plan;
use super::random::Random;
use super::sizes::Matches;
use crate::grammar::{Expr, Kind};
use crate::resolve::{Node, NodeId};
use lookahead::Demand;

/// For all attempts at one input together.
pub(super) const MAX_STEPS: u64 = 1 << 24;
/// Alternatives and optional parts that cost more than this are passed over.
const MAX_OPTIONAL_COST: u64 = 1 << 18;
/// What planning for a closure or asking the engine is charged.
const STEPS_FOR_A_DETOUR: u64 = 256;
/// For a filter or a region.
const TRIES: u32 = 16;

#[derive(Clone)]
struct Place {
    plan: Arc<Plan>,
    node: NodeId,
    /// How many more times a derivation may choose to recurse on the way down from here.
    depth: u64,
}

impl Place {
    fn at(&self, node: NodeId) -> Self {
        Self { node, ..self.clone() }
    }

    fn source(&self) -> &Expr {
        &self.plan.model.sources[self.node]
    }

    fn recurses_into(&self, child: NodeId) -> bool {
        self.plan.model.cycles.together(self.node, child)
    }

    /// The place of a child that could have been avoided.
    fn chosen(&self, child: NodeId) -> Self {
        Self {
            depth: self.depth.saturating_sub(self.recurses_into(child).into()),
            ..self.at(child)
        }
    }
}

#[derive(Clone)]
enum Task {
    Expand {
        place: Place,
        times: u64,
    },
    /// What to do once `place`, which began at `start`, is written.
    Finish {
        place: Place,
        start: usize,
        matches: usize,
        tries: u32,
    },
}

pub(super) struct Attempt<'a> {
    judge: &'a mut Judge,
    random: &'a mut Random,
    size: usize,
    steps: &'a mut u64,
    /// Past this step only the cheapest way on is taken.
    hurry_from: u64,
    give_up_at: u64,
    /// The chance in percent of one more iteration. It varies so that some inputs are short.
    appetite: u64,
    output: Vec<u8>,
    tasks: Vec<Task>,
    matches: Matches,
    /// The length that the output should have at the end of a region whose size is fixed.
    fill_to: Option<usize>,
    /// It is dropped when the bytes before it change, or a region ends. The whole is parsed anyway.
    demand: Option<Demand>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(
        judge: &'a mut Judge,
        random: &'a mut Random,
        size: usize,
        steps: &'a mut u64,
    ) -> Self {
        let hurry_from = *steps + (size as u64).saturating_mul(64).clamp(1024, MAX_STEPS / 4);
        let (give_up_at, appetite) = (hurry_from + 4 * MAX_OPTIONAL_COST, 30 + random.below(50));
        let (output, tasks, matches) = Default::default();
        Self {
            judge,
            random,
            size,
            steps,
            hurry_from,
            give_up_at,
            appetite,
            output,
            tasks,
            matches,
            fill_to: None,
            demand: None,
        }
    }

    /// `None` if the choices made lead nowhere.
    pub(super) fn run(mut self, plan: &Arc<Plan>) -> Option<Vec<u8>> {
        let root = Place {
            plan: plan.clone(),
            node: plan.model.roots[0],
            depth: 2 + self.random.below(7),
        };
        self.give_up_at += plan.costs[root.node];
        self.push(root, 1);
        while let Some(task) = self.tasks.pop() {
            *self.steps += 1;
            match task {
                _ if *self.steps > self.give_up_at => return None,
                Task::Expand { place, times } => {
                    self.push(place.clone(), times - 1);
                    self.expand(place)?;
                }
                Task::Finish { place, start, matches, tries } => {
                    self.finish(place, start, matches, tries)?
                }
            }
            self.meet_demand()?;
        }
        Some(self.output)
    }

    fn push(&mut self, place: Place, times: u64) {
        self.tasks.extend((times > 0).then_some(Task::Expand { place, times }));
    }

    /// Writes `inside`, and then comes back to `place`.
    fn enter(&mut self, place: Place, inside: NodeId, tries: u32) {
        let (inside, start, matches) = (place.at(inside), self.output.len(), self.matches.len());
        self.tasks.push(Task::Finish { place, start, matches, tries });
        self.push(inside, 1);
    }

    fn expand(&mut self, place: Place) -> Option<()> {
        let plan = place.plan.clone();
        match plan.model.nodes[place.node] {
            Node::Bytes(ref sets) => {
                *self.steps += sets.len() as u64;
                for &set in sets {
                    self.output.push(self.random.byte(self.demanded(set))?);
                }
            }
            Node::Sequence(ref parts) => {
                parts.iter().rev().for_each(|&part| self.push(place.at(part), 1))
            }
            Node::Choice(ref alternatives) => {
                let alternative = self.alternative(&place, alternatives)?;
                self.push(alternative, 1);
            }
            Node::Repeat { body, min, max } => {
                let more = self.iterations(&place, body, max.map(|max| max - min));
                self.push(place.chosen(body), more);
                self.push(place.at(body), min);
            }
            Node::Reference(only) => self.push(place.at(only), 1),
            Node::Rule { body } if plan.is_context_free => self.push(place.at(body), 1),
            Node::Rule { body }
            | Node::Region { body }
            | Node::Filter { body, .. }
            | Node::Bind { first: body } => self.enter(place, body, 0),
            Node::Counted { element } => self.count(&place, element)?,
            Node::Condition { body, .. } => self.condition(&place, body)?,
            Node::Same => self.same(&place)?,
            Node::Until { .. } => self.delimited(&place)?,
            Node::Peek { set, holds } => self.look_ahead(set, holds),
            Node::Deferred => self.continue_with(place.source().clone(), &place)?,
            Node::Unknown => return None,
        }
        Some(())
    }

    fn finish(&mut self, place: Place, start: usize, matches: usize, tries: u32) -> Option<()> {
        let plan = place.plan.clone();
        match (&plan.model.nodes[place.node], place.source().kind()) {
            (Node::Rule { .. }, _) => {
                let name = plan.model.owner(place.node)?.name.clone();
                self.matches.end_rule(name, start..self.output.len(), matches);
            }
            (&Node::Filter { body, test, negated }, _) => {
                *self.steps += (self.output.len() - start) as u64;
                if !plan.needs_next_byte[place.node]
                    && self.judge.refuses(place.source(), &self.output[start..])
                {
                    (tries < TRIES).then_some(())?;
                    *self.steps += STEPS_FOR_A_DETOUR;
                    self.demand = None;
                    self.output.truncate(start);
                    self.matches.truncate(matches);
                    // Either side of an intersection may be the narrow one.
                    let side = if !negated && tries.is_multiple_of(2) { test } else { body };
                    self.enter(place, side, tries + 1);
                }
            }
            (&Node::Region { body }, _) => self.close_region(place, body, start, matches, tries)?,
            (_, Kind::Bind { then, .. }) => {
                self.continue_with(then.0(&self.output[start..]), &place)?
            }
            _ => {}
        }
        Some(())
    }

    /// Goes on with an expression that was not known when `from` was planned.
    fn continue_with(&mut self, expr: Expr, from: &Place) -> Option<()> {
        let plan = Plan { is_context_free: false, ..Plan::new(self.judge.grammar(), expr) };
        let node = plan.model.roots[0];
        *self.steps += STEPS_FOR_A_DETOUR + plan.costs.len() as u64;
        (plan.costs[node] <= MAX_OPTIONAL_COST).then_some(())?;
        self.push(Place { plan: Arc::new(plan), node, depth: from.depth.saturating_sub(1) }, 1);
        Some(())
    }

    /// Whether there is room for `child` where something cheaper would do.
    fn may_choose(&self, place: &Place, child: NodeId) -> bool {
        let may_recurse = place.depth > 0 && self.output.len() < self.size;
        *self.steps < self.hurry_from
            && place.plan.costs[child] <= MAX_OPTIONAL_COST
            && (may_recurse || !place.recurses_into(child))
    }

    fn alternative(&mut self, place: &Place, alternatives: &[NodeId]) -> Option<Place> {
        let plan = &place.plan;
        let cheapest = *alternatives.iter().min_by_key(|&&alternative| plan.costs[alternative])?;
        let open = alternatives
            .iter()
            .copied()
            .filter(|&each| each == cheapest || self.may_choose(place, each));
        let open: Vec<NodeId> = open.collect();
        *self.steps += alternatives.len() as u64 / 64;
        let mut ticket = self.random.below(open.iter().map(|&each| plan.variety[each]).sum());
        let drawn = open.into_iter().find(|&each| {
            let is_drawn = ticket < plan.variety[each];
            ticket = ticket.saturating_sub(plan.variety[each]);
            is_drawn
        })?;
        Some(if drawn == cheapest { place.at(drawn) } else { place.chosen(drawn) })
    }

    /// How many iterations of `body` to add to the least, of at most `room`.
    fn iterations(&mut self, place: &Place, body: NodeId, room: Option<u64>) -> u64 {
        if let Some(left) = self.fill_to.map(|end| end.saturating_sub(self.output.len()) as u64) {
            let left = left.min(room.unwrap_or(left));
            return [left, left.saturating_sub(1), self.random.below(left + 1), 0]
                [self.random.below(4) as usize];
        }
        let space = self.size.saturating_sub(self.output.len()) as u64;
        if space == 0 || !self.may_choose(place, body) {
            return 0;
        }
        match room {
            Some(room) if room <= space && !place.recurses_into(body) && self.random.chance(6) => {
                room
            }
            _ => (0..room.unwrap_or(u64::MAX))
                .take_while(|_| self.random.chance(self.appetite))
                .count() as u64,
        }
    }
}
