//! Runs passes over the input of one frame, within the limits.

use std::sync::Arc;

use hashbrown::HashSet;

use super::forest::{NodeId, Parses};
use super::pass::{Ahead, Deriver, Pass};
use super::state::{Checkpoint, ContextId, State};
use super::{Bounds, Exceeded, Expectation, Pauses, Stop};
use crate::compile::{Element, Program, Term};
use crate::grammar::ByteSet;

/// Below this many nodes, the state is not worth collecting, and cheap to check at every byte.
const SMALL_STATE: usize = 256;

/// The derivative of a start rule by the bytes of a frame so far.
#[derive(Clone)]
pub(crate) struct Derivative {
    pub(super) program: Arc<Program>,
    pub(super) state: State,
    pass: Pass,
    bounds: Bounds,
    /// Whether the frame may end before the input does.
    frames: bool,
    /// The steps left. Each byte adds some, up to the base: work cannot be saved up for one burst.
    pub(crate) fuel: u64,
    /// The latest position at which the frame could have ended, and its parses.
    accepted: Option<(u32, NodeId)>,
    collect_at: usize,
    /// Steps since filters were last checked for a dead side.
    unchecked: u64,
    pub(crate) peak_nodes: usize,
}

impl Derivative {
    pub(crate) fn new(
        program: &Arc<Program>,
        start: usize,
        bounds: Bounds,
        frames: bool,
        fuel: u64,
    ) -> Self {
        Self {
            program: program.clone(),
            state: State::new(program.roots[start].entry),
            pass: Pass::default(),
            bounds,
            frames,
            fuel,
            accepted: None,
            collect_at: SMALL_STATE,
            unchecked: 0,
            peak_nodes: 0,
        }
    }

    pub(crate) fn position(&self) -> usize {
        self.state.position as usize
    }

    pub(crate) fn set_bounds(&mut self, bounds: Bounds) {
        self.bounds = bounds;
    }

    /// Derives by the bytes of `input` that are past the position.
    pub(crate) fn run(&mut self, input: &[u8], pauses: &mut Pauses) -> Stop {
        loop {
            self.skip_counted(input);
            let step = match input.get(self.position()) {
                Some(&byte) => self.step(input, byte, pauses),
                None => Err(self.look_around(input, pauses)),
            };
            if let Err(stop) = step {
                return stop;
            }
        }
    }

    fn pass(
        &mut self,
        input: &[u8],
        ahead: Ahead,
        pauses: &Pauses,
        fuel: &mut u64,
    ) -> Result<(), Stop> {
        let (base, state, pass, bounds) =
            (&self.program, &mut self.state, &mut self.pass, &self.bounds);
        Deriver { base, state, pass, input, ahead, bounds, pauses, fuel }.run()
    }

    /// A pass that leaves no trace. It is not charged for, since how often it runs depends on how the
    /// input was split, and it costs about what the next real one will.
    fn trial(&mut self, input: &[u8], ahead: Ahead, pauses: &Pauses) -> Result<(), Stop> {
        let (checkpoint, mut fuel) = (self.state.checkpoint(), self.fuel);
        let outcome = self.pass(input, ahead, pauses, &mut fuel);
        if self.pass.filters.seen && !self.pass.derived.is_empty() && outcome.is_ok() {
            self.drop_dead_threads();
        }
        self.state.roll_back(checkpoint);
        outcome
    }

    fn step(&mut self, input: &[u8], byte: u8, pauses: &mut Pauses) -> Result<(), Stop> {
        let (checkpoint, mut fuel) = (self.state.checkpoint(), self.fuel);
        let ahead = Ahead::Byte { byte, or_end: self.frames };
        if let Err(stop) = self.pass(input, ahead, pauses, &mut fuel) {
            self.state.roll_back(checkpoint);
            self.fuel = fuel;
            return Err(stop);
        }
        if self.pass.filters.seen {
            self.unchecked += self.fuel - fuel;
            if self.state.nodes() <= SMALL_STATE.max(self.unchecked as usize) {
                self.unchecked = 0;
                self.drop_dead_threads();
            }
        }
        if self.pass.derived.is_empty() || self.pass.unannounced.is_some() {
            self.state.roll_back(checkpoint);
            return Err(self.announce(pauses).unwrap_or_else(|| self.dead_end(input, pauses)));
        }
        if self.depth(checkpoint) > self.bounds.depth {
            self.state.roll_back(checkpoint);
            return Err(Stop::Exceeded(Exceeded::Depth));
        }
        if let Some(parses) = self.pass.accepted {
            self.accepted = Some((self.state.position, parses));
        }
        std::mem::swap(&mut self.state.threads, &mut self.pass.derived);
        self.fuel = fuel;
        self.advance(1);
        self.peak_nodes = self.peak_nodes.max(self.state.nodes());
        if self.state.nodes() > self.collect_at {
            self.state.collect();
            self.collect_at = SMALL_STATE + 2 * self.state.nodes();
        }
        if self.state.bytes() > self.bounds.memory
            || self.state.forest.len() > NodeId::MAX as usize / 2
        {
            return Err(Stop::Exceeded(Exceeded::Memory));
        }
        Ok(())
    }

    fn advance(&mut self, bytes: u32) {
        self.state.position += bytes;
        let earned = self.bounds.work_per_byte.saturating_mul(bytes.into());
        self.fuel = self.fuel.saturating_add(earned).min(self.bounds.work);
    }

    /// Where counted bytes are all that is going on, passes over them in one step, up to the last.
    fn skip_counted(&mut self, input: &[u8]) {
        let [thread] = &mut self.state.threads[..] else { return };
        if thread.place.count < 2 {
            return;
        }
        let program = self.state.programs.holding(&self.program, thread.place.term);
        let Term::Counted { element: Element::Byte(set), .. } = program.term(thread.place.term)
        else {
            return;
        };
        let ahead = &input[self.state.position as usize..];
        let ahead = &ahead
            [..ahead.len().min(usize::try_from(thread.place.count - 1).unwrap_or(usize::MAX))];
        let refused =
            (*set != ByteSet::ALL).then(|| ahead.iter().position(|&byte| !set.contains(byte)));
        let skipped = refused.flatten().unwrap_or(ahead.len()) as u32;
        thread.place.count -= u64::from(skipped);
        self.advance(skipped);
    }

    fn drop_dead_threads(&mut self) {
        let live = self.state.live_contexts(&self.pass.derived);
        let Pass { derived, taken, .. } = &mut self.pass;
        let mut threads = derived.iter();
        taken.retain(|_| threads.next().is_some_and(|thread| live[thread.place.context as usize]));
        derived.retain(|thread| live[thread.place.context as usize]);
    }

    /// The deepest nesting of any derived thread.
    fn depth(&mut self, before: Checkpoint) -> u32 {
        // A late, deeper caller also deepens what was called in between. Only programs made while
        // parsing can have cycles that nest, and there the first caller's depth has to do.
        let mut changed = self.pass.calls.deepened && !self.program.grows;
        while std::mem::take(&mut changed) {
            for id in before.contexts..self.state.contexts.len() {
                let callers = self.state.callers_of(id as ContextId);
                let depths = callers
                    .map(|by| self.state.context(by.place.context).depth + u32::from(by.nests));
                let depth = depths.max().unwrap_or(0);
                changed |= std::mem::replace(&mut self.state.contexts[id].depth, depth) != depth;
            }
        }
        self.pass
            .derived
            .iter()
            .map(|thread| self.state.context(thread.place.context).depth)
            .max()
            .unwrap_or(0)
    }

    fn announce(&self, pauses: &mut Pauses) -> Option<Stop> {
        let (length, terms) = self.pass.unannounced.as_ref()?;
        Some(pauses.announce(self.position(), terms, *length))
    }

    /// At the end of what has arrived: can anything be said without the next byte?
    fn look_around(&mut self, input: &[u8], pauses: &mut Pauses) -> Stop {
        if self.trial(input, Ahead::End, pauses).is_err() {
            return Stop::Starved;
        }
        if let Some(paused) = self.announce(pauses) {
            return paused;
        }
        let may_be_over = self.pass.accepted.is_some() || self.pass.flaw.is_some();
        if may_be_over
            && self.trial(input, Ahead::Anything, pauses).is_ok()
            && self.pass.derived.is_empty()
        {
            return self.reason_for_halt();
        }
        Stop::Starved
    }

    /// The next byte fits no thread.
    fn dead_end(&mut self, input: &[u8], pauses: &Pauses) -> Stop {
        if self.pass.flaw.is_some()
            && self.trial(input, Ahead::Anything, pauses).is_ok()
            && self.pass.derived.is_empty()
        {
            return self.reason_for_halt();
        }
        Stop::Halted
    }

    fn reason_for_halt(&self) -> Stop {
        match self.pass {
            Pass { accepted: None, flaw: Some(flaw), .. } => Stop::Flawed(flaw),
            _ => Stop::Halted,
        }
    }

    /// Parse-null: notes the parses that end at the position. Returns where the latest ones end.
    pub(crate) fn settle(&mut self, input: &[u8], pauses: &Pauses) -> Result<Option<usize>, Stop> {
        let mut fuel = self.fuel;
        let outcome = self.pass(input, Ahead::End, pauses, &mut fuel);
        self.fuel = fuel;
        outcome?;
        if let Some(parses) = self.pass.accepted {
            self.accepted = Some((self.state.position, parses));
        }
        Ok(self.accepted.map(|(position, _)| position as usize))
    }

    /// The parses that [`settle`](Self::settle) found.
    pub(crate) fn into_parses(self) -> Option<Parses> {
        let opens_in_tail = self.program.opens_in_tail || self.state.programs.opens_in_tail;
        let (forest, may_cycle) = (self.state.forest, self.program.may_cycle);
        self.accepted.map(|(_, root)| Parses { forest, root, opens_in_tail, may_cycle })
    }

    pub(crate) fn expectation(&mut self, input: &[u8], pauses: &Pauses) -> Expectation {
        let bytes = match self.trial(input, Ahead::Anything, pauses) {
            Ok(()) if self.pass.unannounced.is_none() => {
                self.pass.taken.iter().fold(ByteSet::EMPTY, |all, &set| all | set)
            }
            _ => ByteSet::ALL,
        };
        Expectation { bytes, accepts: self.pass.accepted.is_some(), rule: self.rule_under_way() }
    }

    /// Of the innermost unfinished rule of each thread, the one furthest from the start rule.
    fn rule_under_way(&self) -> Option<Arc<str>> {
        let mut pending: Vec<_> = self.state.threads.iter().map(|thread| thread.place).collect();
        let (mut seen, mut deepest) = (HashSet::new(), None);
        while let Some(place) = pending.pop() {
            let program = self.state.programs.holding(&self.program, place.term);
            match program.rule_under_way(place.term) {
                Some(rule) => {
                    let label = program.labels.get(rule as usize);
                    deepest = deepest.max(label.map(|label| (program.first_id, rule, label)));
                }
                None if seen.insert(place.context) => {
                    pending.extend(self.state.callers_of(place.context).map(|caller| caller.place));
                }
                None => {}
            }
        }
        deepest.map(|(.., label)| label.clone())
    }
}
