//! Interns a state, and works out what it needs in order to move on.

use super::Builder;
use super::gaps::Cycle;
use crate::cache::closure::{Closure, Wants};
use crate::cache::continuation::{DIFFERS, Place};
use crate::cache::graph::{
    Branch, Deadline, Exit, Key, Kind, Lead, Link, MarkBlock, Obstacle, REFUSED, State,
};
use crate::cache::lanes::Run;
use crate::cache::question::{Outcome, Question};
use crate::cache::successor::Successor;
use crate::compile::{Element, Streaming, Term, UnderWay};
use crate::grammar::ByteSet;

const MAX_THREADS: usize = 1024;
/// The most registers that a state may need beyond those of its neediest thread. Each order in which
/// threads take them is another state.
const MAX_DISPUTED_REGISTERS: usize = 5;
/// The recursive calls that the threads of a state may be inside, all told, where layers can share them.
const MAX_UNSHARED_CALLS: u32 = 256;
const POP_BUCKETS: usize = 16;

impl<'m> Builder<'m> {
    pub(in crate::cache) fn state(&mut self, key: Key<'_>) -> &'m State<'m> {
        let known: &hashbrown::HashMap<Key<'_>, &'m State<'m>> = &self.states;
        if let Some(&known) = known.get(&key) {
            return known;
        }
        let threads = self.arena.keep_all(key.threads.iter().copied());
        let key = Key {
            threads,
            answers: self.arena.keep_all(key.answers.iter().copied()),
            rule: key.rule,
        };
        let mut state = State {
            first_stride: Default::default(),
            lead: Lead::Leave(Exit::Shortcut),
            more_strides: Default::default(),
            size: Link::new(),
            transitions: &[],
            kind: Kind::Bytes,
            id: self.states.len() as u32,
            undecided: threads.iter().any(|thread| thread.history != 0),
            releases_bytes: threads.iter().all(|it| {
                it.stream_history == 0
                    && self.program.notes(it.place.term).streaming == Streaming::Releases
            }),
            depth: threads.iter().map(|thread| self.stacks.depth(thread.stack)).max().unwrap_or(0),
            deadlines: &[],
            plain_ending: None,
            ending: None,
            class_of: [REFUSED; 256],
            expected: ByteSet::EMPTY,
            flaw: None,
            open_ends: Default::default(),
            rule: key.rule.or_else(|| self.rules_under_way(key).flatten().max()),
            key,
        };
        state.kind = self.describe(&mut state).unwrap_or_else(Kind::Uncached);
        let nodes = threads.iter().map(|thread| 1 + self.stacks.height(thread.stack) as usize);
        self.largest_state = self.largest_state.max(nodes.sum());
        let state = self.arena.keep(state);
        self.states.insert(key, state);
        self.unpublished.0.push(state);
        state
    }

    fn describe(&mut self, state: &mut State<'m>) -> Result<Kind<'m>, Obstacle> {
        let threads = state.key.threads;
        if threads.len() > MAX_THREADS {
            return Err(Obstacle::TooManyAlternatives);
        }
        let calls = threads.iter().map(|thread| self.stacks.depth(thread.stack)).sum::<u32>();
        if self.has_layers && calls > MAX_UNSHARED_CALLS {
            return Err(Obstacle::NoSharedTail);
        }
        let neediest = threads.iter().map(|thread| self.stacks.registers_of(thread).len()).max();
        if self.stacks.registers_of_all(threads).len()
            > neediest.unwrap_or(0) + MAX_DISPUTED_REGISTERS
        {
            return Err(Obstacle::TooManyValues);
        }
        let closure = Closure::of(&self.program, &mut self.stacks, state.key)?;
        state.open_ends = closure.open_ends;
        if closure.first_wanting(Wants::Tail).is_some() {
            return Ok(Kind::Pop(self.arena.links(POP_BUCKETS)));
        }
        let question = closure.questions().next();
        if matches!(question, None | Some(Question::Next(_))) {
            let deadline = |&register| Deadline {
                register,
                is_ahead: closure.ahead.contains(register),
                target: Link::new(),
            };
            state.deadlines = self.arena.keep_all(closure.deadlines.iter().map(deadline));
        }
        if let Some(first) = question {
            return self.query(state.key, &closure, first).map(Kind::Ask);
        }
        self.classify_bytes(state, &closure)?;
        state.ending = closure.first_wanting(Wants::End).map(|leaf| Branch {
            history: leaf.thread.history,
            marks: self.arena.marks(&closure.marks(leaf)),
        });
        let is_plain = !state.undecided && !self.program.opens_in_tail && !self.program.has_anchors;
        state.plain_ending =
            state.ending.filter(|_| is_plain).and_then(|it| MarkBlock::new(it.marks));
        // After lookahead, a flaw may be the fault of the next byte.
        let is_over = closure.sets().next().is_none() && state.ending.is_none();
        state.flaw = closure.flaw.filter(|_| is_over && !closure.has_peeked);
        Ok(Kind::Bytes)
    }

    /// Puts the bytes that have the same successor into one class.
    fn classify_bytes(&mut self, state: &mut State<'m>, closure: &Closure) -> Result<(), Obstacle> {
        let mut classes: Vec<(Successor, ByteSet)> = Vec::new();
        for part in ByteSet::partition(closure.sets()) {
            let leaves = closure.taking(part.iter().next().unwrap_or_default());
            let successor =
                Successor::of(&self.program, closure, &mut self.stacks, leaves, state.undecided)?;
            match classes.iter_mut().find(|class| class.0 == successor) {
                Some(class) => class.1 |= part,
                None if successor.threads.is_empty() => {}
                None => classes.push((successor, part)),
            }
        }
        if classes.len() > usize::from(u8::MAX) {
            return Err(Obstacle::TooManyAlternatives);
        }
        state.lead = match (classes.is_empty(), state.deadlines.is_empty()) {
            (false, _) => Lead::Step,
            (true, false) => Lead::Leave(Exit::Shortcut),
            (true, true) => Lead::Leave(Exit::End),
        };
        for (class, (successor, set)) in (REFUSED + 1..=u8::MAX).zip(&classes) {
            set.iter().for_each(|byte| state.class_of[usize::from(byte)] = class);
            state.expected |= *set;
            let stays = Key::of(&successor.threads) == state.key;
            if stays && successor.is_silent() && self.shared_tail(state.key.threads).is_none() {
                let gaps =
                    self.gaps(Cycle { threads: state.key.threads, closure, run: *set }, &classes);
                state.lead = self.run(*set, gaps);
            }
        }
        state.transitions = self.arena.links(classes.len() + 1);
        Ok(())
    }

    fn run(&mut self, set: ByteSet, gaps: ByteSet) -> Lead<'m> {
        if set == ByteSet::ALL {
            return Lead::Leave(Exit::Skip);
        }
        let run = *self
            .runs
            .entry((set, gaps))
            .or_insert_with(|| self.arena.keep(Run::within(set).with_gaps(gaps)));
        if run.has_gaps() { Lead::RunWithGaps(run) } else { Lead::Run(run) }
    }

    /// The innermost unfinished rule of each thread. A state names the furthest from the start rule.
    pub(super) fn rules_under_way(&self, key: Key<'m>) -> impl Iterator<Item = Option<u32>> {
        let is_finished = move |place: Place| {
            let answer =
                |question: Question| question.answer(key.answers).map(|answer| answer.outcome);
            place.counter.is_some_and(|counter| match self.program.term(place.term) {
                Term::Counted { element: Element::Rule(_), .. } => {
                    answer(Question::Another { counter }) == Some(Outcome::No)
                }
                Term::Until { .. } | Term::Repeat { .. } => false,
                _ => answer(Question::Reached { end: counter }).is_some() && place.count != DIFFERS,
            })
        };
        let of_place = move |place: Place| {
            let rest = self.program.term(place.term).rest().filter(|_| is_finished(place));
            self.program.under_way(rest.unwrap_or(place.term))
        };
        let of_thread = move |thread| {
            self.stacks.places(thread).map(of_place).fold(UnderWay::OVER, UnderWay::within).rule
        };
        key.threads.iter().map(of_thread)
    }
}
