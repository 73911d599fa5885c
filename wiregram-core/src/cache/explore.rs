//! Makes every state that some input can reach, to see whether they close.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::continuation::{END, StackId};
use super::crowding;
use super::graph::{Kind, Obstacle, Operand, REFUSED, State, Work};
use super::machine::Machine;
use super::question::Outcome;
use super::streaming::{Arrow, endless_hold};
use crate::derive::FlawKind;

/// Pairs of a state and the tail below it, which is what the search visits.
const MAX_PAIRS: usize = 4_000_000;

/// What [`Language::explore`](crate::Language::explore) found.
#[derive(Clone)]
pub struct Exploration {
    /// Whether each state accepts, and the rule under way there.
    states: Vec<(bool, String)>,
    arrows: Vec<Arrow>,
    cache_bytes: usize,
    obstacle: Option<String>,
    /// A rule in which streamed bytes can pile up, and whether that is for an earlier end of the frame.
    pub(crate) endless_hold: Option<(String, bool)>,
}

impl Exploration {
    /// Whether every input stays on the cached path, within the cache's budget. Parsing then takes
    /// time in proportion to the input.
    pub fn is_closed(&self) -> bool {
        self.obstacle.is_none()
    }

    /// Why the states do not close, in words.
    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// How many states there are, or were found before the search gave up.
    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// The bytes that those states take in the cache.
    pub fn cache_bytes(&self) -> usize {
        self.cache_bytes
    }

    /// The state machine in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        let mut dot =
            String::from("digraph states {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n");
        for (id, (accepts, rule)) in self.states.iter().enumerate() {
            let (label, borders) = (format!("{id} {rule}"), 1 + u8::from(*accepts));
            writeln!(dot, "  {id} [label={:?}, peripheries={borders}];", label.trim_end()).ok();
        }
        for Arrow { from, to, label, .. } in &self.arrows {
            writeln!(dot, "  {from} -> {to} [label={label:?}];").ok();
        }
        dot + "}\n"
    }
}

impl fmt::Debug for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Exploration")
            .field("states", &self.states())
            .field("obstacle", &self.obstacle))
        .finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Search<'m> {
    /// Whether to go on after an obstacle, as the proof that streamed bytes never pile up must.
    needs_all: bool,
    starts: Vec<u32>,
    /// The most deeply nested first, since nesting with no end then soon meets an obstacle. Otherwise,
    /// or if all are needed, in the order in which they were found.
    pending: BinaryHeap<(u32, Reverse<usize>, u32, StackId)>,
    seen: HashSet<(u32, StackId)>,
    /// The tails that can lie directly below each tail.
    below: HashMap<StackId, Vec<StackId>>,
    /// The states that popping each tail can give.
    popped: HashMap<StackId, Vec<&'m State<'m>>>,
    arrows: Vec<Arrow>,
    drawn: HashSet<(u32, u32)>,
    obstacle: Option<String>,
}

pub(super) fn explore(machine: &Machine<'_>, is_framed: bool) -> Exploration {
    let streams = !machine.program.vocabulary.streamed.is_empty();
    let mut search = Search { needs_all: streams, ..Search::default() };
    if search.run(machine).is_none() {
        search.obstacle.get_or_insert_with(|| crowding::cause(machine));
    }
    let describe =
        |(_, state): (usize, &&State<'_>)| (state.ending.is_some(), rule_name(machine, state));
    let hold =
        streams.then(|| endless_hold(machine, &search.starts, &search.arrows, is_framed)).flatten();
    let endless_hold = hold.map(|(state, has_ended)| (rule_name(machine, state), has_ended));
    Exploration {
        states: machine.states.iter().map(describe).collect(),
        endless_hold,
        arrows: search.arrows,
        cache_bytes: machine.usage().1,
        obstacle: search.obstacle,
    }
}

fn rule_name(machine: &Machine<'_>, state: &State<'_>) -> String {
    let label = state.rule.and_then(|rule| machine.program.labels.get(rule as usize));
    label.map(|label| label.to_string()).unwrap_or_default()
}

impl<'m> Search<'m> {
    fn visit(&mut self, state: &'m State<'m>, tail: StackId) {
        if self.seen.insert((state.id, tail)) {
            let urgency = if self.needs_all { 0 } else { state.depth };
            self.pending.push((urgency, Reverse(self.seen.len()), state.id, tail));
        }
    }

    fn run(&mut self, machine: &Machine<'m>) -> Option<()> {
        for start in 0..machine.program.roots.len() {
            let state = machine.start(start)?;
            self.starts.push(state.id);
            self.visit(state, END);
        }
        while let Some((_, _, id, tail)) = self.pending.pop() {
            let state = machine.states[id as usize];
            (self.seen.len() < MAX_PAIRS).then_some(())?;
            (self.needs_all || self.obstacle.is_none()).then_some(())?;
            match state.kind {
                Kind::Bytes => {
                    for class in REFUSED + 1..=(state.transitions.len() - 1) as u8 {
                        self.follow(machine, state, class, tail)?;
                    }
                }
                Kind::Ask(query) => {
                    for (outcome, label) in outcomes(&query.work) {
                        self.link(state, machine.answered(state, query, outcome)?, label, tail);
                    }
                }
                Kind::Pop(_) => self.pop(state, machine.pop(state, tail)?.target, tail),
                Kind::Uncached(obstacle) => {
                    let rule = rule_name(machine, state);
                    self.obstacle.get_or_insert_with(|| {
                        format!("{} in or after `{rule}`", explain(obstacle))
                    });
                }
            }
            for deadline in state.deadlines.iter().filter(|deadline| !deadline.is_ahead) {
                self.link(state, machine.reached(state, deadline)?, "at its end", tail);
            }
        }
        Some(())
    }

    fn follow(
        &mut self,
        machine: &Machine<'m>,
        from: &'m State<'m>,
        class: u8,
        tail: StackId,
    ) -> Option<()> {
        let transition = machine.transition(from, class)?;
        let pushed = transition.effects.operations.push.map(|push| push.tail);
        if self.drawn.insert((from.id, class.into())) {
            let push = pushed.map(|tail| format!("\npush {tail}")).unwrap_or_default();
            let label = format!("{}{push}", from.class(class));
            self.arrows.push(Arrow {
                from: from.id,
                to: transition.target.id,
                takes_byte: true,
                label,
            });
        }
        if let Some(pushed) =
            pushed.filter(|pushed| !self.below.entry(*pushed).or_default().contains(&tail))
        {
            self.below.entry(pushed).or_default().push(tail);
            for state in self.popped.get(&pushed).cloned().unwrap_or_default() {
                self.visit(state, tail);
            }
        }
        self.visit(transition.target, pushed.unwrap_or(tail));
        Some(())
    }

    /// Follows a link that takes no byte.
    fn link(&mut self, from: &State<'m>, to: &'m State<'m>, label: &str, tail: StackId) {
        if self.drawn.insert((from.id, !to.id)) {
            self.arrows.push(Arrow {
                from: from.id,
                to: to.id,
                takes_byte: false,
                label: label.to_owned(),
            });
        }
        self.visit(to, tail);
    }

    fn pop(&mut self, from: &State<'m>, to: &'m State<'m>, tail: StackId) {
        self.arrows.push(Arrow {
            from: from.id,
            to: to.id,
            takes_byte: false,
            label: format!("pop {tail}"),
        });
        self.popped.entry(tail).or_default().push(to);
        for below in self.below.get(&tail).cloned().unwrap_or_default() {
            self.visit(to, below);
        }
    }
}

/// The outcomes that a query can have, with a label for each.
pub(super) fn outcomes(work: &Work<'_>) -> Vec<(Outcome, &'static str)> {
    let flaw =
        |is_possible: bool, kind, label| is_possible.then_some((Outcome::Flawed(kind), label));
    let missing = |texts: &[Operand]| {
        flaw(texts.iter().any(|text| text.span.is_none()), FlawKind::Missing, "missing")
    };
    let (yes, no, flaws) = match work {
        Work::Size(size) => {
            let subtracts = size.constant < 0 || size.fields.iter().any(|field| field.2 < 0);
            let flaws = vec![
                flaw(true, FlawKind::NoNumber, "no number"),
                flaw(subtracts, FlawKind::Negative, "below zero"),
                flaw(size.region.is_some(), FlawKind::PastRegion, "past the region"),
                flaw(true, FlawKind::TooLong, "too long"),
            ];
            ("size", None, flaws)
        }
        Work::Another { .. } => ("one more", Some("counted"), Vec::new()),
        Work::Count { .. } => ("count", None, Vec::new()),
        Work::Next(_) => ("may follow", Some("may not follow"), Vec::new()),
        Work::Fits { .. } => ("fits", Some("does not fit"), Vec::new()),
        Work::Same { text, .. } => ("same", Some("differs"), vec![missing(&[*text])]),
        Work::Until { texts, .. } => ("delimiter", Some("no delimiter"), vec![missing(texts)]),
    };
    [Some((Outcome::Yes, yes)), no.map(|no| (Outcome::No, no))]
        .into_iter()
        .chain(flaws)
        .flatten()
        .collect()
}

fn explain(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::LeftRecursion => {
            "left recursion behind more than choices, or around sizes or streams"
        }
        Obstacle::AmbiguousAscent => "left recursion that captures an input in several ways",
        Obstacle::TooManyAlternatives => "too many alternatives alive at once",
        Obstacle::NoSharedTail => "nesting that the alternatives do not agree on",
        Obstacle::LargeCount => "a repetition counted past 1024",
        Obstacle::TooManyValues => "too many readings of a size alive at once",
        Obstacle::EmptyElements => "a counted element that may be empty",
        Obstacle::Pattern => "a rule after `is` that recurses or counts",
        Obstacle::Filter => "an intersection or difference of recursive or very large operands",
        Obstacle::Closure => "a bind, or a rule with no end of arguments",
    }
}
