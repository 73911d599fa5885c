//! The derivative of a term, remembered.

use hashbrown::{HashMap, HashSet};

use super::terms::{EMPTY, Id, NOTHING, Repeat, Term, Terms};
use crate::analysis::ambiguity::most_readable;
use crate::grammar::ByteSet;

/// Bounds the recursion of taking one derivative.
const MAX_DEPTH: usize = 600;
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
    /// The step at which to give up.
    pub(super) limit: u64,
    /// The pairs that have been compared, and whether they proved equal.
    pub(super) compared: HashMap<[Id; 2], bool>,
    known: HashMap<(Id, Letter), Id>,
    unfolding: HashSet<u32>,
    /// The term at which the recursion has just had to stop, if it can be derived on its own.
    too_deep: Option<Id>,
    progress: &'a mut dyn FnMut(u64),
    reported: u64,
}

impl<'a> Derivatives<'a> {
    pub(super) fn new(progress: &'a mut dyn FnMut(u64)) -> Self {
        Self {
            terms: Terms::new(),
            bodies: Vec::new(),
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
        (self.terms.steps <= self.limit).then_some(())
    }

    /// One letter for each class of those that `roots` tell apart.
    pub(super) fn alphabet(&mut self, roots: [Id; 2]) -> Vec<Letter> {
        let (mut pending, mut seen) = (roots.to_vec(), HashSet::new());
        let (mut sets, mut symbols) = (Vec::<ByteSet>::new(), Vec::new());
        while let Some(id) = pending.pop() {
            match *self.terms.term(id) {
                _ if !seen.insert(id) => {}
                Term::Byte(set) => sets.push(set),
                Term::Symbol(_) | Term::Opaque(_) => symbols.push(Letter::Symbol(id)),
                Term::Rule { index, .. } => pending.push(self.bodies[index as usize]),
                ref other => pending.extend(other.children()),
            }
        }
        self.terms.steps += seen.len() as u64;
        one_of_each_class(sets).into_iter().map(Letter::Byte).chain(symbols).collect()
    }

    /// `None` past the limits, and for left recursion through a filter.
    pub(super) fn of(&mut self, id: Id, letter: Letter) -> Option<Id> {
        let mut pending = vec![id];
        loop {
            let next = pending.pop()?;
            match self.derive(next, letter, 0) {
                Some(derivative) if pending.is_empty() => return Some(derivative),
                Some(_) => {}
                None => pending.extend([next, self.too_deep.take()?]),
            }
        }
    }

    fn derive(&mut self, id: Id, letter: Letter, depth: usize) -> Option<Id> {
        let notes = self.terms.notes(id);
        match (letter, self.terms.term(id)) {
            (Letter::Byte(byte), _) if !notes.first.contains(byte) => return Some(NOTHING),
            (Letter::Symbol(_), _) if !notes.has_symbol => return Some(NOTHING),
            (_, Term::Byte(_)) => return Some(EMPTY),
            (_, Term::Symbol(_) | Term::Opaque(_)) => {
                return Some(if letter == Letter::Symbol(id) { EMPTY } else { NOTHING });
            }
            _ => self.spend(1)?,
        }
        if let Some(&known) = self.known.get(&(id, letter)) {
            return Some(known);
        }
        if depth >= MAX_DEPTH {
            let notes = self.terms.notes(id);
            self.too_deep = (!notes.has_rule && !notes.has_hole).then_some(id);
            return None;
        }
        let derivative = self.derive_afresh(id, letter, depth + 1)?;
        if !self.terms.notes(derivative).has_hole {
            self.known.insert((id, letter), derivative);
        }
        Some(derivative)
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
            Term::Repeat(Repeat { body, min, max }) => {
                let derivative = self.derive(body, letter, depth)?;
                let (min, max) = (min.saturating_sub(1), max.map(|max| max - 1));
                let rest = self.terms.repeat(Repeat { body, min, max });
                self.follow(derivative, rest, &mut threads);
            }
            Term::Filter { body, test, negated } => {
                let body = self.derive(body, letter, depth)?;
                let test = self.derive(test, letter, depth)?;
                let has_hole = |id| self.terms.notes(id).has_hole;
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
        if !self.terms.notes(derivative).has_hole {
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
        let again = self.terms.repeat(Repeat { body, min: 0, max: None });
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
