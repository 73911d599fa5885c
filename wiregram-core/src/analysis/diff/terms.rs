//! Expressions in a normal form, each kept once, so that most equal derivatives have one id.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::term::{ANYTHING, EMPTY, Id, NOTHING, OCTET, Repeat, Term};
use crate::compile::Slots;
use crate::grammar::ByteSet;

/// A longer sequence stays nested in another, since rules can double a length at each level.
const LONGEST_SPLICED: u8 = 200;
/// What keeping a term costs, in steps.
const TERM_COST: u64 = 4;
const BYTES_A_STEP: u64 = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct Notes {
    /// Whether it matches the empty word, in which there is no form either.
    pub(super) is_nullable: bool,
    /// Holds every byte that it can begin with.
    pub(super) first: ByteSet,
    pub(super) holds: Holds,
    /// The hidden variables that it may read before it matches them.
    pub(super) needs: Slots,
    /// Those whose earlier match it is sure to replace.
    replaces: Slots,
    /// How many terms follow its head, saturating.
    tail_len: u8,
}

/// What there is in a term, at any depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Holds(u8);

impl Holds {
    /// A letter that is no byte.
    pub(super) const SYMBOL: Self = Self(1);
    /// A form for threads to carry out.
    pub(super) const ACTION: Self = Self(1 << 1);
    /// One of those that concerns a variable.
    pub(super) const VARIABLE: Self = Self(1 << 2);
    /// Bytes of the input, kept or about to be, so that no two bytes need be alike to it.
    pub(super) const TEXT: Self = Self(1 << 3);
    pub(super) const RULE: Self = Self(1 << 4);
    pub(super) const HOLE: Self = Self(1 << 5);
    /// A count that is large, or grows.
    pub(super) const LARGE_COUNT: Self = Self(1 << 6);
    pub(super) const NO_BYTE: Self = Self(Self::SYMBOL.0 | Self::ACTION.0);

    fn and(self, more: Self, if_so: bool) -> Self {
        if if_so { Self(self.0 | more.0) } else { self }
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
        terms.intern(Term::Byte(ByteSet::ALL));
        terms.intern(Term::Repeat(Repeat::new(OCTET, 0, None)));
        terms
    }

    pub(super) fn term(&self, id: Id) -> &Term {
        &self.all[id as usize].0
    }

    pub(super) fn notes(&self, id: Id) -> &Notes {
        &self.all[id as usize].1
    }

    pub(super) fn holds(&self, id: Id, any_of: Holds) -> bool {
        self.notes(id).holds.0 & any_of.0 != 0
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
        self.steps += TERM_COST + term.boxed_bytes() as u64 / BYTES_A_STEP;
        let (id, notes) = (self.all.len() as Id, self.notes_of(&term));
        self.all.push((term, notes));
        self.ids.insert_unique(hash, id, |&id| self.hasher.hash_one(&self.all[id as usize].0));
        id
    }

    fn notes_of(&self, term: &Term) -> Notes {
        let mut any = Notes::default();
        term.for_each_child(|id| {
            let one = self.notes(id);
            any.is_nullable |= one.is_nullable;
            any.first |= one.first;
            any.holds = any.holds.and(one.holds, true);
            any.needs |= one.needs;
        });
        let holding = |more, if_so| Notes { holds: any.holds.and(more, if_so), ..any };
        let letter = |notes| Notes { is_nullable: false, first: ByteSet::EMPTY, ..notes };
        match *term {
            Term::Empty => Notes { is_nullable: true, ..any },
            Term::Byte(first) => Notes { first, ..any },
            Term::Copied(byte) => Notes { first: byte.into(), ..holding(Holds::TEXT, true) },
            Term::Symbol(_) | Term::Shown(_) => holding(Holds::SYMBOL, true),
            Term::Opaque(_) => letter(holding(Holds::ACTION, true)),
            Term::Hidden(ref form) => {
                let (reads, replaces) = (form.reads(), form.replaces());
                let is_of_variable = !reads.is_empty() || form.is_of_match();
                let holds = any.holds.and(Holds::ACTION, true).and(Holds::VARIABLE, is_of_variable);
                Notes { holds, needs: reads, replaces, ..letter(any) }
            }
            Term::Thread(ref thread) => {
                let (rest, ahead) = (self.notes(thread.rest), self.notes(thread.ahead));
                Notes {
                    is_nullable: rest.is_nullable && ahead.is_nullable,
                    first: rest.first & ahead.first,
                    ..holding(Holds::TEXT, thread.keeps_text())
                }
            }
            Term::Rule { is_nullable, .. } => {
                Notes { is_nullable, first: ByteSet::ALL, ..holding(Holds::RULE, true) }
            }
            Term::Hole(_) => holding(Holds::HOLE, true),
            Term::Then(head, tail) => {
                let (head, tail) = (self.notes(head), self.notes(tail));
                Notes {
                    is_nullable: head.is_nullable && tail.is_nullable,
                    first: if head.is_nullable { any.first } else { head.first },
                    needs: head.needs | (tail.needs - head.replaces),
                    replaces: head.replaces | tail.replaces,
                    tail_len: tail.tail_len.saturating_add(1),
                    ..any
                }
            }
            Term::Either(_) => any,
            Term::Repeat(repeat) => Notes {
                is_nullable: repeat.min == 0,
                ..holding(Holds::LARGE_COUNT, repeat.is_large() || repeat.grows())
            },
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
                let head = self.repeat(Repeat::new(first.body, min, max.flatten()));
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
            _ => (Repeat::new(head, 1, Some(1)), tail),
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
            let is_once = repeat == Repeat::new(repeat.body, 1, Some(1));
            counted.extend((!is_once).then_some((tail, repeat, id)));
            is_once
        });
        counted.sort_unstable();
        let mut counted = counted.into_iter().peekable();
        while let Some((tail, mut repeat, mut id)) = counted.next() {
            while let Some((_, next, _)) = counted.next_if(|(other, next, _)| {
                (*other, next.body, next.growth) == (tail, repeat.body, repeat.growth)
                    && repeat.max.is_none_or(|max| next.min <= max.saturating_add(1))
            }) {
                repeat.max = repeat.max.zip(next.max).map(|(a, b)| a.max(b));
                let head = self.repeat(repeat);
                id = self.then(head, tail);
            }
            all.push(id);
        }
    }

    pub(super) fn repeat(&mut self, mut outer: Repeat) -> Id {
        if self.notes(outer.body).is_nullable {
            (outer.min, outer.growth[0]) = (0, 0);
        }
        let Repeat { body, min, max, .. } = outer;
        match (body, min, max) {
            _ if outer.grows() => return self.intern(Term::Repeat(outer)),
            (EMPTY, ..) | (_, _, Some(0)) | (NOTHING, 0, _) => return EMPTY,
            (NOTHING, ..) | (_, 1, Some(1)) => return body,
            _ => {}
        }
        let flat =
            if let Term::Repeat(inner) = *self.term(body) { product(inner, outer) } else { None };
        self.intern(Term::Repeat(flat.unwrap_or(outer)))
    }

    pub(super) fn filter(&mut self, body: Id, test: Id, negated: bool) -> Id {
        match (self.term(body), self.term(test)) {
            _ if body == NOTHING => NOTHING,
            _ if test == NOTHING => [NOTHING, body][usize::from(negated)],
            _ if test == body || test == ANYTHING => [body, NOTHING][usize::from(negated)],
            (&Term::Byte(body), &Term::Byte(test)) => {
                self.byte(if negated { body - test } else { body & test })
            }
            _ => {
                let filter = self.intern(Term::Filter { body, test, negated });
                if self.holds(filter, Holds::NO_BYTE) {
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
    (!has_gap).then_some(Repeat::new(inner.body, min, max))
}
