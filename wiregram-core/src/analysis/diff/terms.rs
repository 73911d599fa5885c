//! Expressions in a normal form, each kept once, so that most equal derivatives have one id.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::grammar::ByteSet;

pub(super) type Id = u32;

pub(super) const NOTHING: Id = 0;
pub(super) const EMPTY: Id = 1;

/// A longer sequence stays nested in another, since rules can double a length at each level.
const LONGEST_SPLICED: u8 = 200;
/// What keeping a term costs, in steps.
const TERM_COST: u64 = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Empty,
    Byte(ByteSet),
    /// One letter that is no byte: it stands for a class of recursive rules.
    Symbol(u32),
    /// Likewise for a filter that holds symbols, whose operands may match alike for different letters.
    Opaque(Id),
    /// A recursive rule, to be unfolded.
    Rule {
        index: u32,
        is_nullable: bool,
    },
    /// The derivative of that rule, while it is being taken.
    Hole(u32),
    Then(Id, Id),
    /// In order of their ids. With none, nothing.
    Either(Box<[Id]>),
    Repeat(Repeat),
    Filter {
        body: Id,
        test: Id,
        negated: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Repeat {
    pub(super) body: Id,
    pub(super) min: u64,
    pub(super) max: Option<u64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Notes {
    pub(super) is_nullable: bool,
    /// Holds every byte that it can begin with.
    pub(super) first: ByteSet,
    pub(super) has_symbol: bool,
    pub(super) has_rule: bool,
    pub(super) has_hole: bool,
    /// How many terms follow its head, saturating.
    tail_len: u8,
}

impl Term {
    pub(super) fn children(&self) -> impl Iterator<Item = Id> {
        let (list, pair): (&[Id], _) = match *self {
            Term::Either(ref all) => (all, [None, None]),
            Term::Then(a, b) | Term::Filter { body: a, test: b, .. } => (&[], [Some(a), Some(b)]),
            Term::Repeat(repeat) => (&[], [Some(repeat.body), None]),
            _ => (&[], [None, None]),
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }
}

pub(super) struct Terms {
    all: Vec<(Term, Notes)>,
    ids: HashTable<Id>,
    hasher: DefaultHashBuilder,
    /// The work so far, which also bounds the memory.
    pub(super) steps: u64,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms =
            Self { all: Vec::new(), ids: HashTable::new(), hasher: Default::default(), steps: 0 };
        terms.intern(Term::Either([].into()));
        terms.intern(Term::Empty);
        terms
    }

    pub(super) fn term(&self, id: Id) -> &Term {
        &self.all[id as usize].0
    }

    pub(super) fn notes(&self, id: Id) -> &Notes {
        &self.all[id as usize].1
    }

    /// The alternatives of `id`, or else itself.
    pub(super) fn threads<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        if let Term::Either(all) = self.term(*id) { all } else { std::slice::from_ref(id) }
    }

    pub(super) fn intern(&mut self, term: Term) -> Id {
        let hash = self.hasher.hash_one(&term);
        self.steps += 1;
        if let Some(&id) = self.ids.find(hash, |&id| *self.term(id) == term) {
            return id;
        }
        self.steps += TERM_COST;
        let (id, notes) = (self.all.len() as Id, self.notes_of(&term));
        self.all.push((term, notes));
        self.ids.insert_unique(hash, id, |&id| self.hasher.hash_one(&self.all[id as usize].0));
        id
    }

    fn notes_of(&self, term: &Term) -> Notes {
        let any =
            term.children().map(|id| self.notes(id)).fold(Notes::default(), |all, one| Notes {
                is_nullable: all.is_nullable || one.is_nullable,
                first: all.first | one.first,
                has_symbol: all.has_symbol || one.has_symbol,
                has_rule: all.has_rule || one.has_rule,
                has_hole: all.has_hole || one.has_hole,
                tail_len: 0,
            });
        match *term {
            Term::Empty => Notes { is_nullable: true, ..any },
            Term::Byte(first) => Notes { first, ..any },
            Term::Symbol(_) | Term::Opaque(_) => Notes { has_symbol: true, ..any },
            Term::Rule { is_nullable, .. } => {
                Notes { is_nullable, first: ByteSet::ALL, has_rule: true, ..any }
            }
            Term::Hole(_) => Notes { has_hole: true, ..any },
            Term::Then(head, tail) => {
                let (head, tail) = (self.notes(head), self.notes(tail));
                Notes {
                    is_nullable: head.is_nullable && tail.is_nullable,
                    first: if head.is_nullable { any.first } else { head.first },
                    tail_len: tail.tail_len.saturating_add(1),
                    ..any
                }
            }
            Term::Either(_) => any,
            Term::Repeat(repeat) => Notes { is_nullable: repeat.min == 0, ..any },
            Term::Filter { body, test, negated } => {
                let (body, test) = (self.notes(body), self.notes(test));
                let is_nullable = body.is_nullable && test.is_nullable != negated;
                Notes { is_nullable, first: body.first, ..any }
            }
        }
    }

    pub(super) fn byte(&mut self, set: ByteSet) -> Id {
        if set.is_empty() { NOTHING } else { self.intern(Term::Byte(set)) }
    }

    pub(super) fn then(&mut self, head: Id, tail: Id) -> Id {
        match (head, tail, self.term(head)) {
            (NOTHING, ..) | (_, NOTHING, _) => NOTHING,
            (EMPTY, only, _) | (only, EMPTY, _) => only,
            (.., &Term::Then(first, second)) if self.notes(head).tail_len <= LONGEST_SPLICED => {
                let tail = self.then(second, tail);
                self.intern(Term::Then(first, tail))
            }
            _ => self.intern(Term::Then(head, tail)),
        }
    }

    /// As [`then`](Self::then), and adds up the counts of neighbours that repeat the same term.
    pub(super) fn then_counting(&mut self, head: Id, tail: Id) -> Id {
        let ((first, between), (second, rest)) = (self.counted(head), self.counted(tail));
        let max = first.max.zip(second.max).map(|(a, b)| a.checked_add(b));
        match first.min.checked_add(second.min) {
            Some(min) if first.body == second.body && between == EMPTY && max != Some(None) => {
                let head = self.repeat(Repeat { body: first.body, min, max: max.flatten() });
                self.then(head, rest)
            }
            _ => self.then(head, tail),
        }
    }

    /// Any term as a repetition, and what follows that.
    fn counted(&self, id: Id) -> (Repeat, Id) {
        let (head, tail) = if let Term::Then(a, b) = *self.term(id) { (a, b) } else { (id, EMPTY) };
        match *self.term(head) {
            Term::Repeat(repeat) => (repeat, tail),
            _ => (Repeat { body: head, min: 1, max: Some(1) }, tail),
        }
    }

    pub(super) fn either(&mut self, alternatives: &[Id]) -> Id {
        let mut all = Vec::from_iter(alternatives.iter().flat_map(|it| self.threads(it)).copied());
        self.steps += all.len() as u64;
        if all.len() > 1 {
            self.join_counts(&mut all);
            let mut bytes = ByteSet::EMPTY;
            all.retain(|&id| {
                let Term::Byte(set) = *self.term(id) else { return true };
                bytes |= set;
                false
            });
            all.extend(Some(self.byte(bytes)).filter(|&id| id != NOTHING));
            all.sort_unstable();
            all.dedup();
        }
        if let [only] = all[..] { only } else { self.intern(Term::Either(all.into())) }
    }

    /// Makes one of the alternatives that differ only in counts that touch.
    fn join_counts(&mut self, all: &mut Vec<Id>) {
        let mut counted = Vec::new();
        all.retain(|&id| {
            let (repeat, tail) = self.counted(id);
            let is_once = (repeat.min, repeat.max) == (1, Some(1));
            counted.extend((!is_once).then_some((tail, repeat, id)));
            is_once
        });
        counted.sort_unstable();
        let mut counted = counted.into_iter().peekable();
        while let Some((tail, mut repeat, mut id)) = counted.next() {
            while let Some((_, next, _)) = counted.next_if(|(other, next, _)| {
                (*other, next.body) == (tail, repeat.body)
                    && repeat.max.is_none_or(|max| next.min <= max.saturating_add(1))
            }) {
                repeat.max = repeat.max.zip(next.max).map(|(a, b)| a.max(b));
                let head = self.repeat(repeat);
                id = self.then(head, tail);
            }
            all.push(id);
        }
    }

    pub(super) fn repeat(&mut self, Repeat { body, min, max }: Repeat) -> Id {
        let min = if self.notes(body).is_nullable { 0 } else { min };
        match (body, min, max) {
            (EMPTY, ..) | (_, _, Some(0)) | (NOTHING, 0, _) => return EMPTY,
            (NOTHING, ..) | (_, 1, Some(1)) => return body,
            _ => {}
        }
        let outer = Repeat { body, min, max };
        let flat =
            if let Term::Repeat(inner) = *self.term(body) { product(inner, outer) } else { None };
        self.intern(Term::Repeat(flat.unwrap_or(outer)))
    }

    pub(super) fn filter(&mut self, body: Id, test: Id, negated: bool) -> Id {
        match (self.term(body), self.term(test)) {
            _ if body == NOTHING => NOTHING,
            _ if test == NOTHING => [NOTHING, body][usize::from(negated)],
            _ if test == body => [body, NOTHING][usize::from(negated)],
            (&Term::Byte(body), &Term::Byte(test)) => {
                self.byte(if negated { body - test } else { body & test })
            }
            _ => {
                let filter = self.intern(Term::Filter { body, test, negated });
                if self.notes(filter).has_symbol {
                    self.intern(Term::Opaque(filter))
                } else {
                    filter
                }
            }
        }
    }
}

/// A repetition of a repetition as one, if its counts leave no gap. The first gap is the widest.
fn product(inner: Repeat, outer: Repeat) -> Option<Repeat> {
    let min = inner.min.checked_mul(outer.min)?;
    let max = match inner.max.zip(outer.max) {
        Some((inner, outer)) => Some(inner.checked_mul(outer)?),
        None => None,
    };
    let most_of_fewest = inner.max.unwrap_or(u64::MAX).saturating_mul(outer.min);
    let has_gap = outer.max != Some(outer.min)
        && min.checked_add(inner.min)? > most_of_fewest.saturating_add(1);
    (!has_gap).then_some(Repeat { body: inner.body, min, max })
}
