//! The bytes that one place may hold, as a deterministic automaton.
//!
//! It starts from the place's rule, but need not agree with that: the proof is of whatever it accepts.

use hashbrown::{HashMap, HashSet};

use crate::compile::fixpoint;
use crate::grammar::ByteSet;
use crate::message::write::facts::Facts;
use crate::resolve::{Node, NodeId};

/// A longer value of a rule with a maximum is left to the machine.
const MAX_COUNT: u64 = 1024;
const MAX_STATES: usize = 2048;
const MAX_POINTS: usize = 20_000;
const MAX_DEPTH: usize = 200;

/// It starts in the first state, and never comes back there. Every edge leads on to acceptance.
#[derive(Clone)]
pub(super) struct Spelling {
    pub(super) states: Vec<State>,
    /// Whether it accepts just what its rule matches.
    pub(super) is_exact: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) accepts: bool,
    pub(super) edges: Vec<(ByteSet, usize)>,
}

/// What a place can be made to do without.
#[derive(Clone, Copy)]
pub(super) enum Ban {
    Emptiness,
    FirstBytes,
    LaterBytes,
}

impl Spelling {
    pub(super) fn of(facts: &Facts, rule: NodeId) -> Self {
        let is_exact = !facts.of[rule].peeks && !facts.of[rule].needs_context;
        let mut graph = Graph { facts, points: vec![Point::default()], open: Vec::new(), is_exact };
        let end = graph.point(ByteSet::EMPTY, Vec::new());
        let start = graph.node(rule, end);
        let states = graph.determinise(vec![start], |points| points.contains(&end));
        Self { states, is_exact: graph.is_exact }
    }

    pub(super) fn ban(&mut self, ban: Ban, bytes: ByteSet) {
        let (first, later) = self.states.split_at_mut(1);
        let states = match ban {
            Ban::Emptiness => return first[0].accepts = false,
            Ban::FirstBytes => first,
            Ban::LaterBytes => later,
        };
        states.iter_mut().flat_map(|it| &mut it.edges).for_each(|edge| edge.0 = edge.0 - bytes);
        trim(&mut self.states);
        self.is_exact = false;
    }

    /// The states that one of `bytes` leads to from any of `from`, and whether each does lead on.
    pub(super) fn after(&self, from: &[usize], bytes: ByteSet) -> (Vec<usize>, bool) {
        let (mut targets, mut is_total) = (Vec::new(), true);
        for &state in from {
            let mut left = bytes;
            for &(set, target) in &self.states[state].edges {
                targets.extend((!(set & bytes).is_empty()).then_some(target));
                left = left - set;
            }
            is_total &= left.is_empty();
        }
        targets.sort_unstable();
        targets.dedup();
        (targets, is_total)
    }

    /// Whether it accepts the strings that have one byte of each set in turn, if they are all alike in that.
    pub(super) fn verdict(&self, sets: impl Iterator<Item = ByteSet>) -> Option<bool> {
        let (mut states, mut refuses_some) = (vec![0], false);
        for set in sets {
            let (next, is_total) = self.after(&states, set);
            (states, refuses_some) = (next, refuses_some || !is_total);
        }
        let accepting = states.iter().filter(|&&state| self.states[state].accepts).count();
        (accepting == 0 || accepting == states.len() && !refuses_some).then_some(accepting > 0)
    }
}

/// Drops the edges after which nothing is accepted.
fn trim(states: &mut [State]) {
    let next = |id: usize| states[id].edges.iter().filter(|it| !it.0.is_empty()).map(|it| it.1);
    let update = |id: usize, known: &[bool]| states[id].accepts || next(id).any(|it| known[it]);
    let is_alive = fixpoint::least(states.len(), next, update);
    for state in states {
        state.edges.retain(|edge| !edge.0.is_empty() && is_alive[edge.1]);
    }
}

/// Takes one of `bytes`, or nothing if there are none, and goes on to any of `next`.
#[derive(Default)]
struct Point {
    bytes: ByteSet,
    next: Vec<usize>,
}

const DEAD_END: usize = 0;

/// A rule as a nondeterministic automaton.
struct Graph<'a> {
    facts: &'a Facts,
    points: Vec<Point>,
    /// The nodes under way.
    open: Vec<NodeId>,
    is_exact: bool,
}

impl Graph<'_> {
    fn point(&mut self, bytes: ByteSet, next: Vec<usize>) -> usize {
        self.points.push(Point { bytes, next });
        self.points.len() - 1
    }

    fn byte(&mut self, set: ByteSet, next: usize) -> usize {
        if set.is_empty() { DEAD_END } else { self.point(set, vec![next]) }
    }

    fn left_out(&mut self) -> usize {
        self.is_exact = false;
        DEAD_END
    }

    /// The point from which a match of the node leads to `next`.
    fn node(&mut self, id: NodeId, next: usize) -> usize {
        if let Some(set) = self.facts.set(id) {
            return self.byte(set, next);
        }
        if self.open.contains(&id) || self.open.len() > MAX_DEPTH || self.points.len() > MAX_POINTS
        {
            return self.left_out();
        }
        self.open.push(id);
        let start = match self.facts.resolved.nodes[id] {
            Node::Bytes(ref sets) => sets.iter().rfold(next, |next, &set| self.byte(set, next)),
            Node::Sequence(ref parts) => parts.iter().rfold(next, |next, &it| self.node(it, next)),
            Node::Choice(ref parts) => {
                let starts = parts.iter().map(|&part| self.node(part, next)).collect();
                self.point(ByteSet::EMPTY, starts)
            }
            Node::Repeat { body, min, max } => self.repeat(body, min, max, next),
            Node::Counted { element } => self.repeat(element, 0, None, next),
            Node::Reference(body) | Node::Rule { body } | Node::Region { body } => {
                self.node(body, next)
            }
            Node::Filter { body, test, negated } => self.filter(body, test, negated, next),
            Node::Peek { .. } => self.point(ByteSet::EMPTY, vec![next]),
            _ => self.left_out(),
        };
        self.open.pop();
        start
    }

    fn repeat(&mut self, body: NodeId, min: u64, max: Option<u64>, next: usize) -> usize {
        if min > MAX_COUNT {
            return self.left_out();
        }
        let mut start = self.point(ByteSet::EMPTY, vec![next]);
        if let Some(max) = max {
            self.is_exact &= max <= MAX_COUNT;
            for _ in min..max.min(MAX_COUNT) {
                let more = self.node(body, start);
                start = self.point(ByteSet::EMPTY, vec![more, next]);
            }
        } else {
            let more = self.node(body, start);
            self.points[start].next.push(more);
        }
        (0..min).fold(start, |next, _| self.node(body, next))
    }

    fn filter(&mut self, body: NodeId, test: NodeId, negated: bool, next: usize) -> usize {
        let ends = [(); 2].map(|()| self.point(ByteSet::EMPTY, Vec::new()));
        let starts = vec![self.node(body, ends[0]), self.node(test, ends[1])];
        let accepts = |at: &[usize]| at.contains(&ends[0]) && at.contains(&ends[1]) != negated;
        let (states, first) = (self.determinise(starts, accepts), self.points.len());
        self.points.resize_with(first + states.len(), Point::default);
        for (id, state) in states.iter().enumerate() {
            let edges = state.edges.iter().map(|&(set, target)| self.byte(set, first + target));
            self.points[first + id].next = edges.chain(state.accepts.then_some(next)).collect();
        }
        first
    }

    /// The points that `pending` lead to with no byte, and that take one or are an end.
    fn closure(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some(id) = pending.pop() {
            let Point { bytes, next } = &self.points[id];
            match seen.insert(id) && id != DEAD_END {
                true if bytes.is_empty() && !next.is_empty() => pending.extend(next),
                true => found.push(id),
                false => {}
            }
        }
        found.sort_unstable();
        found
    }

    fn determinise(
        &mut self,
        starts: Vec<usize>,
        accepts: impl Fn(&[usize]) -> bool,
    ) -> Vec<State> {
        let (mut subsets, mut ids) = (vec![self.closure(starts)], HashMap::new());
        let (mut states, mut work) = (Vec::new(), 0);
        while let Some(subset) = subsets.get(states.len()).cloned() {
            let mut state = State { accepts: accepts(&subset), edges: Vec::new() };
            let points = || subset.iter().map(|&id| &self.points[id]);
            for part in ByteSet::partition(points().map(|point| point.bytes)) {
                let taking = points().filter(|point| !(point.bytes & part).is_empty());
                let targets = self.closure(taking.flat_map(|it| it.next.clone()).collect());
                work += targets.len();
                if subsets.len() >= MAX_STATES || work > 10 * MAX_POINTS {
                    self.is_exact = false;
                    break;
                }
                let target = *ids.entry(targets).or_insert_with_key(|targets| {
                    subsets.push(targets.clone());
                    subsets.len() - 1
                });
                match state.edges.iter_mut().find(|edge| edge.1 == target) {
                    Some(edge) => edge.0 |= part,
                    None => state.edges.push((part, target)),
                }
            }
            states.push(state);
        }
        trim(&mut states);
        states
    }
}
