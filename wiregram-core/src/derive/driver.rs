//! Runs passes over the input of one frame, within the limits.

use std::sync::Arc;

use hashbrown::HashSet;

use super::forest::{NodeId, Parses};
use super::pass::{Ahead, Deriver, Pass};
use super::state::{Checkpoint, ContextId, State, Thread};
use super::streaming::Streaming;
use super::{Bounds, Exceeded, Expectation, Found, Input, Scratch, Stop};
use crate::compile::{Element, Mark, Program, Term};
use crate::grammar::ByteSet;

/// Below this many nodes, the state is not worth collecting, and cheap to check at every byte.
const SMALL_STATE: usize = 256;

/// The nodes that a forest may have, and how many more for each byte. Past that, the frame is so
/// ambiguous that it may well be refused for work, and its forest waits until it is complete.
const EAGER_FOREST: (usize, usize) = (1 << 17, 32);

/// The derivative of a start rule by the bytes of a frame so far.
#[derive(Clone)]
pub(crate) struct Derivative {
    pub(super) program: Arc<Program>,
    start: usize,
    pub(super) state: State,
    pub(super) pass: Pass,
    pub(super) streaming: Streaming,
    pub(super) bounds: Bounds,
    /// Whether the frame may end before the input does.
    frames: bool,
    /// Whether the forest is needed on the way, or else is sure to be at the end.
    needs_forest: bool,
    /// The steps left. Each byte adds some, up to the base: work cannot be saved up for one burst.
    pub(crate) fuel: u64,
    /// The latest position at which the frame could have ended, and its parses.
    pub(super) accepted: Option<(u32, NodeId)>,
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
            start,
            state: State::new(program.roots[start].entry),
            pass: Pass::default(),
            streaming: Streaming::default(),
            bounds,
            frames,
            needs_forest: !program.vocabulary.streamed.is_empty(),
            fuel,
            accepted: None,
            collect_at: SMALL_STATE,
            unchecked: 0,
            peak_nodes: 0,
        }
    }

    /// Whether all of `input` matches a root, paid for with `fuel`.
    pub(super) fn matches(
        program: &Arc<Program>,
        root: usize,
        input: &Input<'_>,
        bounds: Bounds,
        fuel: &mut u64,
    ) -> Result<bool, Stop> {
        let (mut parse, scratch) =
            (Self::new(program, root, bounds, false, *fuel), &mut Scratch::default());
        let end = parse.run_to_end(input, scratch);
        *fuel = parse.fuel.min(*fuel);
        Ok(end? == Some(input.len()))
    }

    fn run_to_end(
        &mut self,
        input: &Input<'_>,
        scratch: &mut Scratch,
    ) -> Result<Option<usize>, Stop> {
        match self.run(input, scratch) {
            stop @ Stop::Exceeded(_) => Err(stop),
            _ => self.settle(input, scratch),
        }
    }

    pub(crate) fn position(&self) -> usize {
        self.state.position as usize
    }

    pub(crate) fn set_bounds(&mut self, bounds: Bounds) {
        self.bounds = bounds;
    }

    /// Derives by the bytes of `input` that are past the position.
    pub(crate) fn run(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Stop {
        loop {
            let piece = self.piece(input, scratch);
            // One byte more than a frame may hold can show that it has ended.
            let room = (self.bounds.frame as usize + 1).saturating_sub(self.position());
            let ahead = input.ahead(self.position());
            let ahead = if piece.is_some() { ahead } else { &ahead[..ahead.len().min(room)] };
            let step = match ahead.first() {
                Some(_) if self.skip_run(ahead, input, scratch) => Ok(()),
                Some(&byte) => self.step(input, byte, piece, scratch),
                None => Err(self.look_around(input, scratch)),
            };
            if let Err(stop) = step {
                return if piece.is_some() { Stop::Streamed } else { stop };
            }
        }
    }

    fn pass(
        &mut self,
        input: &Input<'_>,
        ahead: Ahead,
        scratch: &mut Scratch,
        fuel: &mut u64,
    ) -> Result<(), Stop> {
        let (base, state, pass, bounds) =
            (&self.program, &mut self.state, &mut self.pass, &self.bounds);
        Deriver { base, state, pass, input, ahead, bounds, scratch, fuel }.run()
    }

    /// A pass that leaves no trace. It is not charged for, since how often it runs depends on how the
    /// input was split, and it costs about what the next real one will.
    pub(super) fn trial(
        &mut self,
        input: &Input<'_>,
        ahead: Ahead,
        scratch: &mut Scratch,
    ) -> Result<(), Stop> {
        let (checkpoint, mut fuel) = (self.state.checkpoint(), self.fuel);
        let outcome = self.pass(input, ahead, scratch, &mut fuel);
        if self.pass.filters.seen && !self.pass.derived.is_empty() && outcome.is_ok() {
            self.drop_dead_threads();
        }
        self.state.roll_back(checkpoint);
        outcome
    }

    /// Stops short of the byte if it would be too late afterwards to give away a `piece`.
    fn step(
        &mut self,
        input: &Input<'_>,
        byte: u8,
        piece: Option<u64>,
        scratch: &mut Scratch,
    ) -> Result<(), Stop> {
        let (checkpoint, mut fuel) = (self.state.checkpoint(), self.fuel);
        let ahead = Ahead::Byte { byte, or_end: self.frames };
        if let Err(stop) = self.pass(input, ahead, scratch, &mut fuel) {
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
        if self.program.vocabulary.takes_shortest && self.pass.accepted.is_some() {
            self.pass.derived.clear();
        }
        let may_end = input.is_framed && self.pass.accepted.is_some();
        if piece.is_some() && (may_end || self.shared_match(&self.pass.derived) != piece) {
            self.state.roll_back(checkpoint);
            return Err(Stop::Streamed);
        }
        if self.pass.derived.is_empty() || self.pass.unannounced.is_some() {
            self.state.roll_back(checkpoint);
            return Err(self.announce(scratch).unwrap_or_else(|| self.dead_end(input, scratch)));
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
        let eager_nodes =
            EAGER_FOREST.1.saturating_mul(self.position()).saturating_add(EAGER_FOREST.0);
        if self.state.forest.len() > eager_nodes && !self.needs_forest {
            self.state.forest.discard();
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

    /// Where counted or delimited bytes are all that is going on, passes over them in one step, up to
    /// the last. Returns whether there were any.
    fn skip_run(&mut self, ahead: &[u8], input: &Input<'_>, scratch: &mut Scratch) -> bool {
        let [Thread { place, .. }] = self.state.threads[..] else { return false };
        let program = self.state.programs.holding(&self.program, place.term);
        let here = input.distance(self.position());
        let (set, left, is_counted) = match *program.term(place.term) {
            Term::Counted { element: Element::Byte(set), .. } => (set, place.count, true),
            Term::Until { delimiter, .. } => {
                match self.state.find_delimiter(program, place, delimiter, input, scratch) {
                    Found::NotBefore(end) => {
                        let region = self.state.context(place.context).surroundings.region_end();
                        (ByteSet::ALL, end.min(region.unwrap_or(end)) - here, false)
                    }
                    _ => return false,
                }
            }
            _ => return false,
        };
        let ahead = &ahead[..left.saturating_sub(1).min(ahead.len() as u64) as usize];
        let refused =
            (set != ByteSet::ALL).then(|| ahead.iter().position(|&byte| !set.contains(byte)));
        let skipped = refused.flatten().unwrap_or(ahead.len()) as u32;
        self.state.threads[0].place.count -= if is_counted { skipped.into() } else { 0 };
        self.advance(skipped);
        skipped > 0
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

    fn announce(&self, scratch: &mut Scratch) -> Option<Stop> {
        let (length, terms) = self.pass.unannounced.as_ref()?;
        Some(scratch.pauses.announce(self.position(), terms, *length))
    }

    /// At the end of what has arrived: can anything be said without the next byte?
    fn look_around(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Stop {
        if self.trial(input, Ahead::End, scratch).is_err()
            || self.pass.alike.is_some() && !input.is_last
        {
            return Stop::Starved;
        }
        if let Some(paused) = self.announce(scratch) {
            return paused;
        }
        if self.program.vocabulary.takes_shortest && self.pass.accepted.is_some() {
            return Stop::Halted;
        }
        let may_be_over = self.pass.accepted.is_some() || self.may_be_flawed();
        may_be_over.then(|| self.reason_for_halt(input, scratch)).flatten().unwrap_or(Stop::Starved)
    }

    /// The next byte fits no thread.
    fn dead_end(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Stop {
        let reason = self.may_be_flawed().then(|| self.reason_for_halt(input, scratch));
        reason.flatten().unwrap_or(Stop::Halted)
    }

    /// A pass that knows what is ahead leaves out threads before they meet the end of a region.
    fn may_be_flawed(&self) -> bool {
        self.pass.flaw.is_some()
            || self.pass.alike.is_some()
            || self.program.has_regions
            || self.program.grows
    }

    /// `None` if some byte could come next.
    fn reason_for_halt(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Option<Stop> {
        let prospect = self.prospect(input, scratch).ok().filter(|it| !it.has_threads)?;
        Some(prospect.flaw.filter(|_| !prospect.may_accept).map_or(Stop::Halted, Stop::Flawed))
    }

    /// Parse-null: notes the parses that end at the position. Returns where the latest ones end.
    pub(crate) fn settle(
        &mut self,
        input: &Input<'_>,
        scratch: &mut Scratch,
    ) -> Result<Option<usize>, Stop> {
        // Lookahead sees the first byte of the next frame.
        let next = input.ahead(self.position()).first();
        let ahead = next.map_or(Ahead::End, |&byte| Ahead::Byte { byte, or_end: true });
        let mut fuel = self.fuel;
        let outcome = self.pass(input, ahead, scratch, &mut fuel);
        self.fuel = fuel;
        outcome?;
        if let Some(parses) = self.pass.accepted {
            self.accepted = Some((self.state.position, parses));
        }
        Ok(self.accepted.map(|(position, _)| position as usize))
    }

    /// The marks of the preferred one of the parses that [`settle`](Self::settle) found.
    pub(crate) fn into_marks(self, input: &Input<'_>, scratch: &mut Scratch) -> Option<Vec<Mark>> {
        if !self.state.forest.is_kept() && !self.program.vocabulary.has_captures() {
            return Some(Vec::new());
        }
        let work = self.bounds.work;
        self.into_parses(input, scratch)?.preferred(work)
    }

    /// All of them.
    pub(crate) fn into_parses(
        mut self,
        input: &Input<'_>,
        scratch: &mut Scratch,
    ) -> Option<Parses> {
        if !self.state.forest.is_kept() {
            // The same steps again, which have been paid for.
            let (end, bounds) =
                (self.accepted?.0 as usize, Bounds { work: u64::MAX, ..self.bounds });
            let again = Self::new(&self.program, self.start, bounds, self.frames, bounds.work);
            self = Self { needs_forest: true, ..again };
            self.run_to_end(input, scratch).ok()?.filter(|&len| len == end)?;
        }
        let opens_in_tail = self.program.opens_in_tail || self.state.programs.opens_in_tail;
        let (forest, may_cycle) = (self.state.forest, self.program.may_cycle);
        self.accepted.map(|(_, root)| Parses { forest, root, opens_in_tail, may_cycle })
    }

    pub(crate) fn expectation(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Expectation {
        let (bytes, accepts) = match self.prospect(input, scratch) {
            Ok(it) => (if it.has_unannounced { ByteSet::ALL } else { it.bytes }, it.accepts_at_end),
            Err(_) => (ByteSet::ALL, self.pass.accepted.is_some()),
        };
        Expectation { bytes, accepts, rule: self.rule_under_way() }
    }

    /// The distance up to which a region or counted bytes are open, if the limits let it be found.
    /// It is charged for, since a peer can ask for it with every few bytes.
    pub(crate) fn open_until(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Option<u64> {
        let (checkpoint, mut fuel) = (self.state.checkpoint(), self.fuel);
        let input = &Input { is_last: true, ..*input };
        let seen = input.ahead(self.position()).first().copied();
        let outcome = self.pass(input, Ahead::Anything { seen }, scratch, &mut fuel);
        self.state.roll_back(checkpoint);
        self.fuel = fuel;
        outcome.ok().map(|()| self.pass.open_until)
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
