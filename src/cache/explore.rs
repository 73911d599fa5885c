//! Makes every state that some input can reach, to see whether they close.

use std::collections::VecDeque;
use std::fmt::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::continuation::{END, StackId};
use super::graph::{INTO, Kind, Obstacle, PAST, REFUSED, State};
use super::machine::Machine;

/// Pairs of a state and the tail below it, which is what the search visits.
const MAX_PAIRS: usize = 4_000_000;

/// What [`Language::explore`](crate::Language::explore) found.
#[derive(Clone)]
pub struct Exploration {
    /// Whether each state accepts, and the rule under way there.
    states: Vec<(bool, String)>,
    edges: Vec<(u32, u32, String)>,
    cache_bytes: usize,
    obstacle: Option<String>,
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
        for (from, to, label) in &self.edges {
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
    pending: VecDeque<(&'m State<'m>, StackId)>,
    seen: HashSet<(u32, StackId)>,
    /// The tails that can lie directly below each tail.
    below: HashMap<StackId, Vec<StackId>>,
    /// The states that grafting each tail can give.
    grafted: HashMap<StackId, Vec<&'m State<'m>>>,
    edges: Vec<(u32, u32, String)>,
    drawn: HashSet<(u32, u32)>,
    obstacle: Option<String>,
}

pub(super) fn explore(machine: &Machine<'_>) -> Exploration {
    let mut search = Search::default();
    if search.run(machine).is_none() {
        search.obstacle.get_or_insert_with(|| "the states do not fit in the cache".to_owned());
    }
    let describe =
        |(_, state): (usize, &&State<'_>)| (state.ending.is_some(), rule_name(machine, state));
    Exploration {
        states: machine.states.iter().map(describe).collect(),
        edges: search.edges,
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
            self.pending.push_back((state, tail));
        }
    }

    fn run(&mut self, machine: &Machine<'m>) -> Option<()> {
        for start in 0..machine.program.roots.len() {
            self.visit(machine.start(start)?, END);
        }
        while let Some((state, tail)) = self.pending.pop_front() {
            (self.seen.len() < MAX_PAIRS).then_some(())?;
            let classes = match state.kind {
                Kind::Bytes => REFUSED + 1..=(state.edges.len() - 1) as u8,
                Kind::Counted(counted) => PAST..=if counted.bytes.is_some() { PAST } else { INTO },
                Kind::Graft(_) => {
                    self.graft(state, machine.graft(state, tail)?, tail);
                    continue;
                }
                Kind::Uncached(obstacle) => {
                    let rule = rule_name(machine, state);
                    self.obstacle.get_or_insert_with(|| {
                        format!("{} in or after `{rule}`", explain(obstacle))
                    });
                    continue;
                }
            };
            for class in classes {
                self.follow(machine, state, class, tail)?;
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
        let edge = machine.edge(from, class)?;
        let pushed = edge.effects.errand.push.map(|(pushed, _)| pushed);
        if self.drawn.insert((from.id, class.into())) {
            let label = match from.kind {
                Kind::Counted(_) if class == INTO => "one more".to_owned(),
                Kind::Counted(_) => "counted".to_owned(),
                _ => from.class(class).to_string(),
            };
            let push = pushed.map(|tail| format!("\npush {tail}")).unwrap_or_default();
            self.edges.push((from.id, edge.target.id, label + &push));
        }
        if let Some(pushed) =
            pushed.filter(|pushed| !self.below.entry(*pushed).or_default().contains(&tail))
        {
            self.below.entry(pushed).or_default().push(tail);
            for state in self.grafted.get(&pushed).cloned().unwrap_or_default() {
                self.visit(state, tail);
            }
        }
        self.visit(edge.target, pushed.unwrap_or(tail));
        Some(())
    }

    fn graft(&mut self, from: &State<'m>, to: &'m State<'m>, tail: StackId) {
        self.edges.push((from.id, to.id, format!("pop {tail}")));
        self.grafted.entry(tail).or_default().push(to);
        for below in self.below.get(&tail).cloned().unwrap_or_default() {
            self.visit(to, below);
        }
    }
}

fn explain(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::LeftRecursion => "left recursion",
        Obstacle::TooManyAlternatives => "too many alternatives alive at once",
        Obstacle::NoSharedTail => "nesting that the alternatives do not agree on",
        Obstacle::LargeCount => "a repetition counted past 1024",
        Obstacle::AmbiguousCount => "a counted element beside other alternatives",
        Obstacle::Filter => "an intersection or difference of recursive or very large operands",
        Obstacle::Closure => "a bind, or a rule with no end of arguments",
    }
}
