//! Follows the threads. These are the equations of `derive` once more, with registers in place of numbers.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::{Closure, Known, Leaf, Past, Wants};
use crate::cache::continuation::{DIFFERS, END, Place, Return, Stacks, Thread};
use crate::cache::graph::{Key, Obstacle};
use crate::cache::question::{Answer, Lookahead, Outcome, Question, Subject};
use crate::cache::registers::{NOW, Register};
use crate::compile::{
    Callee, Element, MAX_COUNT_IN_STATES, Pattern, Program, Slots, Term, TermId, Variable,
};
use crate::derive::{Bindings, BindingsId, Flaw, FlawKind};
use crate::grammar::ByteSet;

// These bound the time that making one state can take.
const MAX_STEPS: usize = 20_000;
const MAX_LEAVES: usize = 2048;
const MAX_HEIGHT: u32 = 160;
/// So few iterations are cheaper as states than as a counter.
const FEW_ITERATIONS: u32 = 8;

/// Gives also the pairs of parses that met on the way, if the program has ascents.
pub(super) fn search(
    program: &Program,
    stacks: &mut Stacks,
    key: Key<'_>,
    known: Option<Known<'_>>,
) -> Result<(Closure, Vec<(Past, Past)>), Obstacle> {
    let start = |&thread| Path { thread, idle: false, lookahead: 0, last_mark: None };
    let mut search = Search {
        program,
        stacks,
        answers: key.answers,
        known,
        pending: key.threads.iter().rev().map(start).collect(),
        lookaheads: vec![Lookahead::ANYTHING],
        found: Closure::default(),
    };
    let (mut seen, mut meetings) = (HashMap::new(), Vec::new());
    while let Some(mut path) = search.pending.pop() {
        let Thread { place, stack, .. } = &mut path.thread;
        place.term = program.notes(place.term).ascent.unwrap_or(place.term);
        let notes = program.notes(place.term);
        let is_hopeless = |known: Known<'_>| {
            !notes.may_stop && known.next.is_none_or(|byte| !notes.next.contains(byte))
        };
        if known.is_some_and(is_hopeless) {
            continue;
        }
        place.bindings = search.stacks.bindings.keep(place.bindings, notes.live);
        if notes.left_recursive {
            return Err(Obstacle::LeftRecursion);
        }
        if search.stacks.height(*stack) > MAX_HEIGHT {
            return Err(Obstacle::NoSharedTail);
        }
        let regions = search.stacks.regions(*stack) | place.region.into_iter().collect();
        // Depth first, so whoever came here earlier is preferred, and has the same future.
        match seen.entry((*place, *stack, path.idle, path.lookahead)) {
            Entry::Vacant(new) => drop(new.insert(path.past())),
            Entry::Occupied(first) => {
                meetings.extend(program.has_ascents.then(|| (*first.get(), path.past())));
                continue;
            }
        }
        if seen.len() > MAX_STEPS || search.found.leaves.len() > MAX_LEAVES {
            return Err(Obstacle::TooManyAlternatives);
        }
        search.found.open_ends = search.found.open_ends | regions;
        let next = search.step(path)?;
        search.pending.extend(next);
    }
    Ok((Closure { steps: seen.len(), ..search.found }, meetings))
}

/// A thread on its way.
#[derive(Clone, Copy)]
struct Path {
    thread: Thread,
    /// Whether an optional iteration has begun and has yet to take a byte.
    idle: bool,
    /// What may come next, as an index into [`Search::lookaheads`].
    lookahead: usize,
    last_mark: Option<usize>,
}

impl Path {
    fn leaf(self, wants: Wants) -> Leaf {
        Leaf { wants, thread: self.thread, last_mark: self.last_mark }
    }

    fn past(self) -> Past {
        self.leaf(Wants::End).past()
    }

    fn with_place(self, place: Place) -> Self {
        Self { thread: Thread { place, ..self.thread }, ..self }
    }

    fn at(self, term: TermId) -> Self {
        self.with_place(self.thread.place.at(term))
    }

    fn counting(self, count: u32) -> Self {
        self.with_place(Place { count, ..self.thread.place })
    }

    fn with_counter(self, counter: Register) -> Self {
        self.with_place(Place { counter: Some(counter), ..self.thread.place })
    }

    fn idle(self) -> Self {
        Self { idle: true, ..self }
    }
}

struct Search<'a> {
    program: &'a Program,
    stacks: &'a mut Stacks,
    answers: &'a [Answer],
    known: Option<Known<'a>>,
    pending: Vec<Path>,
    lookaheads: Vec<Lookahead>,
    found: Closure,
}

impl Search<'_> {
    /// The path to go on with. Any less preferred ones are left pending.
    fn step(&mut self, path: Path) -> Result<Option<Path>, Obstacle> {
        let Place { term, count, counter, region, .. } = path.thread.place;
        let now = u32::from(NOW);
        Ok(match *self.program.term(term) {
            // A byte that is taken can be filtered. For all else, the next byte has to be seen.
            ref term if path.lookahead != 0 && self.needs_next_byte(term, path) => {
                let answer = self.ask(Question::Next(self.lookaheads[path.lookahead]), path);
                answer
                    .filter(|it| it.outcome == Outcome::Yes)
                    .map(|_| Path { lookahead: 0, ..path })
            }
            Term::Peek { set, holds, rest } => self.peek(set, holds, path.at(rest)),
            Term::Done => self.complete(path),
            Term::Byte { set, rest } => self.take(set, path.at(rest)),
            Term::Choice(ref alternatives) => {
                self.pending.extend(alternatives.iter().rev().map(|&term| path.at(term)));
                None
            }
            Term::Call { callee, rest } if self.is_layer(callee, rest) => {
                self.leaf(Wants::Layer { entry: callee.entry, nests: callee.nests }, path.at(rest))
            }
            Term::Call { callee, rest } => {
                self.call_within(None, self.program.notes(term).nesting, callee, path.at(rest))
            }
            Term::Mark { tag, rest } => {
                self.found.marks.push((tag, path.last_mark));
                Some(Path { last_mark: Some(self.found.marks.len() - 1), ..path.at(rest) })
            }
            Term::Begin { variable, rest } => {
                self.bind(path.at(rest), |all, list| all.begin(list, variable, now))
            }
            Term::End { variable, rank, rest } => {
                self.bind(path.at(rest), |all, list| all.end(list, variable, rank, now))
            }
            Term::Spend { slots, rest } => {
                self.bind(path.at(rest), |all, list| all.spend(list, slots))
            }
            Term::Forget { slots, rest } => {
                self.bind(path.at(rest), |all, list| all.forget(list, slots))
            }
            Term::Iterate { rest } => Some(path.at(rest).idle()),
            Term::Progressed { rest } => (!path.idle).then(|| path.at(rest).counting(count)),
            Term::Repeat { body, min, rest, .. } if counter.is_some() => {
                self.count_off(body, (count > min).then_some(rest), path)
            }
            Term::Repeat { body, min, max, .. } if self.counts_up_to(path, min, max).is_some() => {
                let last = self.counts_up_to(path, min, max).unwrap_or(count);
                let of_bytes = self.program.lone_set(body).is_some();
                let answer = self.ask(Question::Count { term, left: last - count, of_bytes }, path);
                answer.map(|answer| path.counting(last).with_counter(answer.register))
            }
            Term::Repeat { .. }
                if count > MAX_COUNT_IN_STATES
                    && self.known.is_none()
                    && !self.program.notes(term).has_counter =>
            {
                return Err(Obstacle::LargeCount);
            }
            Term::Repeat { body, min, .. } if count < min => {
                self.call(body, path.counting(count + 1))
            }
            Term::Repeat { max, rest, .. } if max == Some(count) => Some(path.at(rest)),
            Term::Repeat { body, max, again, rest, .. } => {
                self.pending.push(path.at(rest));
                self.call(body, path.at(again).counting(count + u32::from(max.is_some())).idle())
            }
            Term::Size { rest, .. } => self
                .ask_about(Subject::Size(term), path)
                .map(|answer| path.at(rest).with_counter(answer.register)),
            Term::Counted { element: Element::Byte(_), rest } if self.has_reached(counter) => {
                Some(path.at(rest))
            }
            Term::Counted { element: Element::Byte(set), .. } => {
                self.found.open_ends = self.found.open_ends | counter.into_iter().collect();
                // They are known to end within the region.
                let after = self.without_dead_bindings(path);
                self.leaf(Wants::Byte(set), after)
            }
            Term::Counted { element: Element::Rule(callee), rest } => {
                // Such elements could be counted off again and again at one position.
                if self.program.notes(callee.entry).nullable {
                    return Err(Obstacle::EmptyElements);
                }
                let counter = counter.expect("a size comes before what it counts");
                self.ask(Question::Another { counter }, path).and_then(|answer| {
                    match answer.outcome {
                        Outcome::Yes => self.call(callee, path.with_counter(answer.register)),
                        _ => Some(path.at(rest)),
                    }
                })
            }
            Term::Region { body, rest } => self.call_within(counter, 0, body, path.at(rest)),
            Term::Filled { rest } if self.has_reached(region) => Some(path.at(rest)),
            Term::Filled { .. } => {
                self.leaf(Wants::RegionEnd, path);
                self.die_of(FlawKind::RegionUnfilled, path)
            }
            Term::Guard { variable, pattern, holds, rest } => {
                (self.guard(variable, pattern, path)? == Some(holds)).then(|| path.at(rest))
            }
            Term::Same { variable, .. } if counter.is_none() => {
                self.ask_about(Subject::Same(variable), path).map(|answer| {
                    path.with_counter(answer.register).counting(if answer.outcome == Outcome::Yes {
                        0
                    } else {
                        DIFFERS
                    })
                })
            }
            Term::Same { .. } if !self.has_reached(counter) => self.take(ByteSet::ALL, path),
            Term::Same { .. } if count == DIFFERS => self.take(ByteSet::EMPTY, path),
            Term::Same { rest, .. } => Some(path.at(rest)),
            Term::Until { .. } if counter.is_some() && !self.has_reached(counter) => {
                self.take(ByteSet::ALL, path)
            }
            Term::Until { delimiter, rest } => self
                .ask_about(Subject::Until(delimiter), path)
                .and_then(|answer| match answer.outcome {
                    Outcome::Yes => Some(path.at(rest)),
                    _ => {
                        self.add_deadline(answer.register);
                        self.found.ahead =
                            self.found.ahead | [answer.register].into_iter().collect();
                        self.take(ByteSet::ALL, path.with_counter(answer.register))
                    }
                }),
            Term::Filter(_) => return Err(Obstacle::Filter),
            Term::Bind { .. } | Term::Late { .. } => return Err(Obstacle::Closure),
        })
    }

    fn leaf(&mut self, wants: Wants, path: Path) -> Option<Path> {
        self.found.leaves.push(path.leaf(wants));
        None
    }

    /// A callee that may be empty is entered at once, since what follows it may take the byte.
    fn is_layer(&self, callee: Callee, rest: TermId) -> bool {
        self.known.is_some_and(|known| known.ends_layer[rest as usize][usize::from(callee.nests)])
            && !self.program.notes(callee.entry).nullable
    }

    fn peek(&mut self, set: ByteSet, holds: bool, after: Path) -> Option<Path> {
        let wanted = Lookahead::of(set, holds);
        if self.has_reached(after.thread.place.region) {
            return wanted.allows(None).then_some(after);
        }
        self.found.has_peeked = true;
        if let Some(known) = self.known {
            return wanted.allows(known.next).then_some(after);
        }
        let both = self.lookaheads[after.lookahead].and(wanted);
        let lookahead = self.lookaheads.iter().position(|it| *it == both).unwrap_or_else(|| {
            self.lookaheads.push(both);
            self.lookaheads.len() - 1
        });
        Some(Path { lookahead, ..after })
    }

    fn needs_next_byte(&self, term: &Term, path: Path) -> bool {
        match term {
            Term::Done => path.thread.stack == END,
            Term::Peek { .. } => false,
            _ => term.needs_context(),
        }
    }

    /// The count that a counter would reach, if one begins here. None does before the first iteration,
    /// which most paths never make.
    fn counts_up_to(&self, path: Path, min: u32, max: Option<u32>) -> Option<u32> {
        let Place { term, count, .. } = path.thread.place;
        let last = if count == 1 && min > 1 { min } else { max.filter(|_| count == min.max(1))? };
        let has_counter = self.known.is_none() && self.program.notes(term).has_counter;
        (has_counter && last.saturating_sub(count) > FEW_ITERATIONS).then_some(last)
    }

    /// One more iteration if the counter allows it, or else the `exit` if the repetition may end.
    fn count_off(&mut self, body: Callee, exit: Option<TermId>, path: Path) -> Option<Path> {
        let place = path.thread.place;
        let finished = path.with_place(Place { counter: None, ..place });
        let Some(set) = self.program.lone_set(body) else {
            let answer = self.ask(Question::Another { counter: place.counter? }, path)?;
            if answer.outcome != Outcome::Yes {
                return Some(finished);
            }
            self.pending.extend(exit.map(|rest| path.at(rest)));
            return self.call(body, path.with_counter(answer.register));
        };
        if self.has_reached(place.counter) {
            return Some(finished);
        }
        self.pending.extend(exit.map(|rest| path.at(rest)));
        self.take(set, path)
    }

    fn take(&mut self, set: ByteSet, after: Path) -> Option<Path> {
        if self.has_reached(after.thread.place.region) {
            return self.die_of(FlawKind::RegionEnded, after);
        }
        let after = self.without_dead_bindings(after);
        let allowed = set & self.lookaheads[after.lookahead].bytes;
        if allowed.is_empty() && !set.is_empty() {
            return None;
        }
        self.leaf(Wants::Byte(allowed), after)
    }

    fn without_dead_bindings(&mut self, mut path: Path) -> Path {
        let place = &mut path.thread.place;
        place.bindings =
            self.stacks.bindings.keep(place.bindings, self.program.notes(place.term).live);
        path
    }

    fn bind(
        &mut self,
        mut path: Path,
        change: impl FnOnce(&mut Bindings, BindingsId) -> BindingsId,
    ) -> Option<Path> {
        path.thread.place.bindings = change(&mut self.stacks.bindings, path.thread.place.bindings);
        Some(path)
    }

    /// Enters `callee`, to come back to where `waiting` is.
    fn call(&mut self, callee: Callee, waiting: Path) -> Option<Path> {
        self.call_within(None, 0, callee, waiting)
    }

    /// The same, in a new `region` if there is one, and with more `nesting`.
    fn call_within(
        &mut self,
        region: Option<Register>,
        nesting: u32,
        callee: Callee,
        waiting: Path,
    ) -> Option<Path> {
        let bindings = self.stacks.bindings.keep(waiting.thread.place.bindings, callee.takes);
        let mut path = self.without_dead_bindings(waiting);
        let Thread { place, stack: below, .. } = path.thread;
        let saved = Place { region: region.and(place.region), ..place };
        path.thread.stack = self.stacks.push(Return {
            place: saved,
            nesting: nesting + u32::from(callee.nests),
            is_region: region.is_some(),
            below,
        });
        Some(path.with_place(Place {
            bindings,
            region: region.or(place.region),
            ..place.at(callee.entry)
        }))
    }

    fn complete(&mut self, mut path: Path) -> Option<Path> {
        let Thread { place, stack, .. } = path.thread;
        let Some(top) = self.stacks.top(stack) else {
            return self.leaf(if stack == END { Wants::End } else { Wants::Tail }, path);
        };
        let bindings = self.stacks.bindings.after_call(top.place.bindings, place.bindings);
        let region = if top.is_region { top.place.region } else { place.region };
        path.thread.stack = top.below;
        Some(path.with_place(Place { bindings, region, ..top.place }))
    }

    fn guard(
        &mut self,
        variable: Variable,
        pattern: Pattern,
        path: Path,
    ) -> Result<Option<bool>, Obstacle> {
        let is_matched = self.stacks.bindings.get(path.thread.place.bindings, variable).is_some();
        Ok(match pattern {
            _ if !is_matched && !self.program.given.meets(Slots::matched(variable)) => Some(false),
            Pattern::Anything if is_matched => Some(true),
            Pattern::Root { is_regular: false, .. } => return Err(Obstacle::Pattern),
            _ => self
                .ask_about(Subject::Fits(variable, pattern), path)
                .map(|answer| answer.outcome == Outcome::Yes),
        })
    }

    /// Asks about the variables that the term reads. A flawed answer ends the path.
    fn ask_about(&mut self, subject: Subject, path: Path) -> Option<Answer> {
        let Place { term, bindings, region, .. } = path.thread.place;
        let bindings =
            self.stacks.bindings.keep(bindings, self.program.reads(self.program.term(term)));
        let answer = self.ask(Question::About { subject, bindings, region }, path)?;
        let Outcome::Flawed(kind) = answer.outcome else { return Some(answer) };
        self.found.open_ends = self.found.open_ends | [answer.register].into_iter().collect();
        self.die_of(kind, path).and(None)
    }

    /// The answer, if the state holds it. Otherwise the path waits here.
    fn ask(&mut self, question: Question, path: Path) -> Option<Answer> {
        let answer = question.answer(self.answers);
        if answer.is_none() {
            self.leaf(Wants::Answer(question), path);
        }
        answer
    }

    fn has_reached(&mut self, end: Option<Register>) -> bool {
        let Some(end) = end else { return false };
        let has_reached = Question::Reached { end }.answer(self.answers).is_some();
        if !has_reached {
            self.add_deadline(end);
        }
        has_reached
    }

    fn add_deadline(&mut self, end: Register) {
        if !self.found.deadlines.contains(&end) {
            self.found.deadlines.push(end);
        }
    }

    fn die_of(&mut self, kind: FlawKind, path: Path) -> Option<Path> {
        self.found.flaw = self.found.flaw.max(Some(Flaw::new(kind, path.thread.place.term)));
        None
    }
}
