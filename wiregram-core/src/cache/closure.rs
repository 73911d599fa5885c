//! Follows a state's threads as far as they go without a byte, in order of preference.
//!
//! These are the equations of `derive` once more, with registers in place of numbers.

use hashbrown::HashSet;

use super::continuation::{DIFFERS, END, Place, Return, Stacks, Thread};
use super::graph::{Key, Obstacle};
use super::question::{Answer, Outcome, Question, Subject};
use super::registers::{NOW, Register, RegisterSet};
use crate::compile::{Callee, Element, Pattern, Program, Slots, Tag, Term, TermId, Variable};
use crate::derive::{Bindings, BindingsId, Flaw, FlawKind};
use crate::grammar::ByteSet;

// These bound the time that making one state can take.
const MAX_STEPS: usize = 20_000;
const MAX_LEAVES: usize = 2048;
const MAX_HEIGHT: u32 = 160;
/// Each count is a state of its own, so a long counted repetition would only fill the cache.
const MAX_COUNT: u32 = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wants {
    /// The leaf's thread is the one after that byte. An empty set stands for a byte of a variable
    /// that is known not to come.
    Byte(ByteSet),
    Answer(Question),
    RegionEnd,
    /// The leaf's thread has finished its stack, which ends in the hole.
    Tail,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub(super) wants: Wants,
    pub(super) thread: Thread,
    last_mark: Option<usize>,
}

#[derive(Default)]
pub(super) struct Closure {
    pub(super) leaves: Vec<Leaf>,
    /// The registers whose position is taken not to have been reached.
    pub(super) deadlines: Vec<Register>,
    /// Those of them that surely have not.
    pub(super) ahead: RegisterSet,
    /// Those that hold the end of an open region, of counted bytes, or of a size just refused.
    pub(super) open_ends: RegisterSet,
    /// The gravest flaw that a thread died of.
    pub(super) flaw: Option<Flaw>,
    /// Each mark passed, with the one before it.
    marks: Vec<(Tag, Option<usize>)>,
}

impl Closure {
    pub(super) fn of(
        program: &Program,
        stacks: &mut Stacks,
        key: Key<'_>,
    ) -> Result<Self, Obstacle> {
        let start = |&thread| Path { thread, idle: false, last_mark: None };
        let pending = key.threads.iter().rev().map(start).collect();
        let mut search =
            Search { program, stacks, answers: key.answers, pending, found: Self::default() };
        let mut seen = HashSet::new();
        while let Some(mut path) = search.pending.pop() {
            let Thread { place, stack, .. } = &mut path.thread;
            let notes = program.notes(place.term);
            place.bindings = search.stacks.bindings.keep(place.bindings, notes.live);
            if notes.left_recursive {
                return Err(Obstacle::LeftRecursion);
            }
            if search.stacks.height(*stack) > MAX_HEIGHT {
                return Err(Obstacle::NoSharedTail);
            }
            // Depth first, so whoever came here earlier is preferred, and has the same future.
            if !seen.insert((*place, *stack, path.idle)) {
                continue;
            }
            if seen.len() > MAX_STEPS || search.found.leaves.len() > MAX_LEAVES {
                return Err(Obstacle::TooManyAlternatives);
            }
            let regions = search.stacks.regions(*stack) | place.region.into_iter().collect();
            search.found.open_ends = search.found.open_ends | regions;
            let next = search.step(path)?;
            search.pending.extend(next);
        }
        let mut found = search.found;
        if let Some(&end) =
            found.first_wanting(Wants::End).filter(|_| program.vocabulary.takes_shortest)
        {
            (found.leaves, found.deadlines) = (vec![end], Vec::new());
        }
        Ok(found)
    }

    /// The marks passed on the way to `leaf`.
    pub(super) fn marks(&self, leaf: &Leaf) -> Vec<Tag> {
        let links = std::iter::successors(leaf.last_mark, |&link| self.marks[link].1);
        let mut tags: Vec<Tag> = links.map(|link| self.marks[link].0).collect();
        tags.reverse();
        tags
    }

    pub(super) fn first_wanting(&self, wants: Wants) -> Option<&Leaf> {
        self.leaves.iter().find(|leaf| leaf.wants == wants)
    }

    pub(super) fn questions(&self) -> impl Iterator<Item = Question> {
        self.leaves
            .iter()
            .filter_map(|leaf| if let Wants::Answer(it) = leaf.wants { Some(it) } else { None })
    }

    pub(super) fn taking(&self, byte: u8) -> impl Iterator<Item = &Leaf> + Clone {
        self.leaves
            .iter()
            .filter(move |leaf| matches!(leaf.wants, Wants::Byte(set) if set.contains(byte)))
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = ByteSet> {
        self.leaves
            .iter()
            .filter_map(|leaf| if let Wants::Byte(set) = leaf.wants { Some(set) } else { None })
    }
}

/// A thread on its way.
#[derive(Clone, Copy)]
struct Path {
    thread: Thread,
    /// Whether an optional iteration has begun and has yet to take a byte.
    idle: bool,
    last_mark: Option<usize>,
}

impl Path {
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
    pending: Vec<Path>,
    found: Closure,
}

impl Search<'_> {
    /// The path to go on with. Any less preferred ones are left pending.
    fn step(&mut self, path: Path) -> Result<Option<Path>, Obstacle> {
        let Place { term, count, counter, region, .. } = path.thread.place;
        let now = u32::from(NOW);
        Ok(match *self.program.term(term) {
            Term::Done => self.complete(path),
            Term::Byte { set, rest } => self.take(set, path.at(rest)),
            Term::Choice(ref alternatives) => {
                self.pending.extend(alternatives.iter().rev().map(|&term| path.at(term)));
                None
            }
            Term::Call { callee, rest } => self.call(callee, path.at(rest)),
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
            Term::Repeat { .. } if count > MAX_COUNT => return Err(Obstacle::LargeCount),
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
            Term::Region { body, rest } => self.call_within(counter, body, path.at(rest)),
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
            Term::Filter(_) | Term::Peek { .. } => return Err(Obstacle::Filter),
            Term::Bind { .. } | Term::Late { .. } => return Err(Obstacle::Closure),
        })
    }

    fn leaf(&mut self, wants: Wants, path: Path) -> Option<Path> {
        self.found.leaves.push(Leaf { wants, thread: path.thread, last_mark: path.last_mark });
        None
    }

    fn take(&mut self, set: ByteSet, after: Path) -> Option<Path> {
        if self.has_reached(after.thread.place.region) {
            return self.die_of(FlawKind::RegionEnded, after);
        }
        let after = self.without_dead_bindings(after);
        self.leaf(Wants::Byte(set), after)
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
        self.call_within(None, callee, waiting)
    }

    /// The same, in a new `region` if there is one.
    fn call_within(
        &mut self,
        region: Option<Register>,
        callee: Callee,
        waiting: Path,
    ) -> Option<Path> {
        let bindings = self.stacks.bindings.keep(waiting.thread.place.bindings, callee.takes);
        let mut path = self.without_dead_bindings(waiting);
        let Thread { place, stack: below, .. } = path.thread;
        let saved = Place { region: region.and(place.region), ..place };
        path.thread.stack = self.stacks.push(Return {
            place: saved,
            nests: callee.nests,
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
