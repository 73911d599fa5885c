//! The derivative of a term, remembered.

use hashbrown::{HashMap, HashSet};

use super::term::{EMPTY, Form, Id, NOTHING, Repeat, Term, Value};
use super::terms::{Holds, Terms};
use crate::analysis::ambiguity::most_readable;
use crate::grammar::ByteSet;

/// Bounds the recursion of taking one derivative.
pub(super) const MAX_DEPTH: usize = 600;
const STEPS_PER_REPORT: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Letter {
    Byte(u8),
    Symbol(Id),
}

pub(super) struct Derivatives<'a> {
    pub(super) terms: Terms,
    /// What each [`Term::Rule`] unfolds to.
    pub(super) bodies: Vec<Id>,
    /// What each [`Form::Begin`](super::term::Form::Begin) begins with.
    pub(super) blanks: Vec<Value>,
    /// The step at which to give up.
    pub(super) limit: u64,
    /// The pairs that have been compared, whether they proved equal, and the steps that were allowed.
    pub(super) compared: HashMap<[Id; 2], (bool, u64)>,
    known: HashMap<(Id, Letter), Id>,
    unfolding: HashSet<u32>,
    /// The term at which the recursion has just had to stop, if it can be derived on its own.
    too_deep: Option<(Id, Letter)>,
    progress: &'a mut dyn FnMut(u64),
    reported: u64,
}

impl<'a> Derivatives<'a> {
    pub(super) fn new(progress: &'a mut dyn FnMut(u64)) -> Self {
        Self {
            terms: Terms::new(),
            bodies: Vec::new(),
            blanks: Vec::new(),
            limit: 0,
            compared: HashMap::new(),
            known: HashMap::new(),
            unfolding: HashSet::new(),
            too_deep: None,
            progress,
            reported: 0,
        }
    }

    /// Allows this many steps from now on.
    pub(super) fn grant(&mut self, steps: u64) {
        self.limit = self.terms.steps + steps;
    }

    /// `None` once the limit is passed.
    pub(super) fn spend(&mut self, steps: u64) -> Option<()> {
        self.terms.steps += steps;
        if self.terms.steps - self.reported >= STEPS_PER_REPORT {
            self.reported = self.terms.steps;
            (self.progress)(self.reported);
        }
        (!self.is_spent()).then_some(())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.terms.steps > self.limit
    }

    /// One byte for each class of those that `roots` tell apart.
    pub(super) fn alphabet(&mut self, roots: [Id; 2]) -> Vec<u8> {
        let (mut pending, mut seen) = (roots.to_vec(), HashSet::new());
        let mut sets = Vec::new();
        while let Some(id) = pending.pop() {
            match *self.terms.term(id) {
                _ if !seen.insert(id) => {}
                Term::Byte(set) => sets.push(set),
                Term::Hidden(ref form) if form.sets().next().is_some() => sets.extend(form.sets()),
                Term::Rule { index, .. } => pending.push(self.bodies[index as usize]),
                ref other => other.for_each_child(|child| pending.push(child)),
            }
        }
        self.terms.steps += seen.len() as u64;
        one_of_each_class(sets)
    }

    /// The letters to go on with from `pair`, which has been derived from roots with this `alphabet`.
    pub(super) fn letters(&mut self, pair: [Id; 2], alphabet: &[u8]) -> Option<Vec<Letter>> {
        let first = self.terms.notes(pair[0]).first | self.terms.notes(pair[1]).first;
        let mut bytes = Vec::from_iter(alphabet.iter().copied().filter(|&it| first.contains(it)));
        if pair.iter().any(|&id| self.terms.holds(id, Holds::TEXT)) {
            bytes.extend((first - bytes.iter().copied().collect()).iter());
        }
        let mut symbols = Vec::new();
        for symbol in self.first_symbols(&pair) {
            match self.terms.term(symbol) {
                Term::Thread(_) if !self.terms.holds(symbol, Holds::SYMBOL) => {}
                Term::Thread(_) => symbols.extend(self.offers(symbol)?.iter().map(|it| it.letter)),
                _ => symbols.push(symbol),
            }
        }
        symbols.sort_unstable();
        symbols.dedup();
        let symbols = symbols.into_iter().map(Letter::Symbol);
        Some(bytes.into_iter().map(Letter::Byte).chain(symbols).collect())
    }

    /// The symbols and forms that `roots` can begin with, and their threads that have some.
    pub(super) fn first_symbols(&mut self, roots: &[Id]) -> Vec<Id> {
        let (mut pending, mut seen, mut symbols) = (roots.to_vec(), HashSet::new(), Vec::new());
        while let Some(id) = pending.pop() {
            match *self.terms.term(id) {
                _ if !self.terms.holds(id, Holds::NO_BYTE) || !seen.insert(id) => {}
                Term::Then(head, _) if !self.terms.notes(head).is_nullable => pending.push(head),
                ref term @ (Term::Then(..) | Term::Either(_) | Term::Repeat(_)) => {
                    term.for_each_child(|child| pending.push(child))
                }
                _ => symbols.push(id),
            }
        }
        self.terms.steps += seen.len() as u64;
        symbols
    }

    /// `None` past the limits, and for left recursion through a filter.
    pub(super) fn of(&mut self, id: Id, letter: Letter) -> Option<Id> {
        self.shallowly(|this| this.derive(id, letter, 0))
    }

    /// Does `work` again whenever it has met a term too deep, once that has been derived on its own.
    pub(super) fn shallowly(&mut self, work: impl Fn(&mut Self) -> Option<Id>) -> Option<Id> {
        let mut pending = Vec::new();
        loop {
            let done = match pending.last() {
                Some(&(id, letter)) => self.derive(id, letter, 0),
                None => work(self),
            };
            match done {
                Some(_) if pending.pop().is_none() => return done,
                Some(_) => {}
                None => pending.push(self.too_deep.take().filter(|it| pending.last() != Some(it))?),
            }
        }
    }

    pub(super) fn derive(&mut self, id: Id, letter: Letter, depth: usize) -> Option<Id> {
        let notes = self.terms.notes(id);
        match (letter, self.terms.term(id)) {
            (Letter::Byte(byte), _) if !notes.first.contains(byte) => return Some(NOTHING),
            (Letter::Symbol(_), _) if !self.terms.holds(id, Holds::NO_BYTE) => {
                return Some(NOTHING);
            }
            (_, Term::Byte(_) | Term::Copied(_)) => return Some(EMPTY),
            (_, Term::Symbol(_) | Term::Opaque(_) | Term::Shown(_) | Term::Hidden(_)) => {
                return Some(if self.takes(id, letter) { EMPTY } else { NOTHING });
            }
            _ => self.spend(1)?,
        }
        if let Some(&known) = self.known.get(&(id, letter)) {
            return Some(known);
        }
        if depth >= MAX_DEPTH {
            let is_tied = self.terms.holds(id, Holds::RULE) || self.terms.holds(id, Holds::HOLE);
            self.too_deep = (!is_tied).then_some((id, letter));
            return None;
        }
        let derivative = self.derive_afresh(id, letter, depth + 1)?;
        if !self.terms.holds(derivative, Holds::HOLE) {
            self.known.insert((id, letter), derivative);
        }
        Some(derivative)
    }

    /// Where a symbol may come with no demand on what follows, it may with any.
    pub(super) fn takes(&self, symbol: Id, letter: Letter) -> bool {
        let Letter::Symbol(id) = letter else { return false };
        let is_owing =
            |form: &Form| matches!(*form, Form::Owing { letter, .. } if letter == symbol);
        id == symbol || matches!(self.terms.term(id), Term::Shown(form) if is_owing(form))
    }

    fn derive_afresh(&mut self, id: Id, letter: Letter, depth: usize) -> Option<Id> {
        let mut threads = Vec::new();
        match self.terms.term(id).clone() {
            Term::Either(all) => {
                for one in all {
                    threads.push(self.derive(one, letter, depth)?);
                }
            }
            Term::Then(..) => {
                let mut rest = id;
                while let Term::Then(head, tail) = *self.terms.term(rest) {
                    self.spend(1)?;
                    let derivative = self.derive(head, letter, depth)?;
                    self.follow(derivative, tail, &mut threads);
                    rest = if self.terms.notes(head).is_nullable { tail } else { NOTHING };
                }
                threads.push(self.derive(rest, letter, depth)?);
            }
            Term::Thread(thread) => return self.step(id, *thread, letter, depth),
            Term::Repeat(repeat) if repeat.is_running_out() => return None,
            Term::Repeat(repeat @ Repeat { body, min, max, .. }) => {
                let derivative = self.derive(body, letter, depth)?;
                let (min, max) = (min.saturating_sub(1), max.map(|max| max - 1));
                let rest = self.terms.repeat(Repeat { min, max, ..repeat });
                self.follow(derivative, rest, &mut threads);
            }
            Term::Filter { body, test, negated } => {
                let body = self.derive(body, letter, depth)?;
                let test = self.derive(test, letter, depth)?;
                let has_hole = |id| self.terms.holds(id, Holds::HOLE);
                return (!has_hole(body) && !has_hole(test))
                    .then(|| self.terms.filter(body, test, negated));
            }
            Term::Rule { index, .. } if !self.unfolding.insert(index) => {
                return Some(self.terms.intern(Term::Hole(index)));
            }
            Term::Rule { index, .. } => {
                let derivative = self.derive(self.bodies[index as usize], letter, depth);
                self.unfolding.remove(&index);
                return Some(self.solve(derivative?, index));
            }
            _ => {}
        }
        Some(self.terms.either(&threads))
    }

    fn follow(&mut self, head: Id, tail: Id, threads: &mut Vec<Id>) {
        for thread in self.terms.threads(&head).to_vec() {
            threads.push(self.terms.then(thread, tail));
        }
    }

    /// Arden's rule: the least `x` with `x = x a / b` is `b *a`.
    fn solve(&mut self, derivative: Id, rule: u32) -> Id {
        if !self.terms.holds(derivative, Holds::HOLE) {
            return derivative;
        }
        let (mut loops, mut exits) = (Vec::new(), Vec::new());
        for thread in self.terms.threads(&derivative).to_vec() {
            let (mut head, mut tails) = (thread, Vec::new());
            while let Term::Then(first, tail) = *self.terms.term(head) {
                head = first;
                tails.push(tail);
            }
            if *self.terms.term(head) == Term::Hole(rule) {
                loops.push(tails.into_iter().fold(EMPTY, |rest, tail| self.terms.then(tail, rest)));
            } else {
                exits.push(thread);
            }
        }
        let body = self.terms.either(&loops);
        let again = self.terms.repeat(Repeat::new(body, 0, None));
        let threads = Vec::from_iter(exits.into_iter().map(|exit| self.terms.then(exit, again)));
        self.terms.either(&threads)
    }
}

/// One byte of each class that `sets` tell apart. Letters and digits come first, to make inputs readable.
pub(super) fn one_of_each_class(sets: impl IntoIterator<Item = ByteSet>) -> Vec<u8> {
    let classes = ByteSet::partition(HashSet::<_>::from_iter(sets));
    let mut bytes = Vec::from_iter(classes.into_iter().filter_map(most_readable));
    bytes.sort_by_key(|it| {
        (!it.is_ascii_lowercase(), !it.is_ascii_alphanumeric(), !it.is_ascii_graphic(), *it)
    });
    bytes
}
