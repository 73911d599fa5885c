//! The compiled grammar.
//!
//! Every term is written as a head and the `rest` of its rule, so `a b / c` becomes
//! `Choice[Byte(a, Byte(b, Done)), Byte(c, Done)]`. The derivative of a term by a byte is then a term
//! that already exists, and only calls of rules need anything new.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Tag;
use crate::grammar::expr::SizeFormat;
use crate::grammar::{ByteSet, Continuation, Expr, Grammar};

pub(crate) type TermId = u32;

/// One bit for each rule that some counted element takes its size from.
pub(crate) type SizeMask = u32;

/// The grammar and the rules to capture: what all programs of one language share.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub(crate) grammar: Grammar,
    /// Capture indices by lower-case label.
    pub(crate) captures: HashMap<String, u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// The empty string: the rule is complete.
    Done,
    Byte {
        set: ByteSet,
        rest: TermId,
    },
    /// In order of preference. With no alternatives, nothing.
    Choice(Box<[TermId]>),
    Mark {
        tag: Tag,
        rest: TermId,
    },
    Call {
        callee: Callee,
        rest: TermId,
    },
    /// Counts its iterations. Optional ones return through `again`, which leads back here.
    Repeat {
        body: Callee,
        min: u32,
        max: Option<u32>,
        again: TermId,
        rest: TermId,
    },
    /// Begins an optional iteration of a body that could match the empty string.
    Iterate {
        rest: TermId,
    },
    /// Ends one, and fails unless it took a byte. This is why `D(*p) = D(p) *p` terminates.
    Progressed {
        rest: TermId,
    },
    SizeStart {
        size: u8,
        rest: TermId,
    },
    SizeEnd {
        size: u8,
        rest: TermId,
    },
    Counted {
        size: u8,
        format: SizeFormat,
        element: Element,
        rest: TermId,
    },
    /// Always the whole of what is called, so that both sides begin and end together.
    Filter(Filter),
    Bind {
        first: Callee,
        then: Continuation,
        rest: TermId,
    },
    /// A rule instance that is compiled only when the input reaches it.
    Late {
        reference: Expr,
        rest: TermId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Callee {
    pub(crate) entry: TermId,
    /// Where it ends.
    pub(crate) done: TermId,
    /// Whether the call counts towards the depth limit: it is recursive, and not left-recursive.
    pub(crate) nests: bool,
    /// Whether it may look at the caller's sizes.
    pub(crate) takes_sizes: bool,
    /// The sizes that it may read for itself.
    pub(crate) shadows: SizeMask,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Element {
    Byte(ByteSet),
    Rule(Callee),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) body: Callee,
    pub(crate) test: Callee,
    pub(crate) negated: bool,
    /// Greater than that of every filter inside `test`.
    pub(crate) stratum: u32,
    pub(crate) rest: TermId,
}

/// What is known about a term ahead of any input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// The rule that the term is part of, as an index into [`Program::labels`].
    pub(crate) rule: u32,
    /// The source of the term's beginning, and the term that follows that.
    pub(crate) origin: Option<(Expr, TermId)>,
    /// Holds every byte that can come next, in this rule or after it.
    pub(crate) next: ByteSet,
    /// Whether the frame may end, or a counted element begin, before another byte.
    pub(crate) may_stop: bool,
    /// Whether the rule may be complete without another byte.
    pub(crate) nullable: bool,
    /// Whether the term can reach itself without taking a byte.
    pub(crate) left_recursive: bool,
    /// Whether different parses can meet here.
    pub(crate) joins: bool,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) first_id: TermId,
    pub(crate) terms: Vec<Term>,
    pub(crate) notes: Vec<Notes>,
    pub(crate) roots: Vec<Callee>,
    /// Rule labels, nearest to the roots first.
    pub(crate) labels: Vec<Arc<str>>,
    /// The names of the size rules.
    pub(crate) sizes: Vec<Arc<str>>,
    /// Whether marks need [`balance`](super::balance).
    pub(crate) opens_in_tail: bool,
    /// Whether parsing can add programs.
    pub(crate) grows: bool,
    /// Whether a rule may derive itself over the same bytes.
    pub(crate) may_cycle: bool,
}

impl Program {
    #[inline]
    pub(crate) fn term(&self, id: TermId) -> &Term {
        &self.terms[(id - self.first_id) as usize]
    }

    #[inline]
    pub(crate) fn notes(&self, id: TermId) -> &Notes {
        &self.notes[(id - self.first_id) as usize]
    }

    pub(crate) fn end_id(&self) -> TermId {
        self.first_id + self.terms.len() as TermId
    }

    /// The rule that is under way at `id`, or `None` if nothing is left of the current call.
    pub(crate) fn rule_under_way(&self, mut id: TermId) -> Option<u32> {
        // Marks alone can form a cycle: `a = b / "x"`, `b = a` with both captured.
        for _ in 0..self.terms.len() {
            match *self.term(id) {
                Term::Done => return None,
                Term::Mark { rest, .. }
                | Term::SizeEnd { rest, .. }
                | Term::Progressed { rest } => id = rest,
                _ => break,
            }
        }
        Some(self.notes(id).rule)
    }
}

impl Term {
    pub(crate) fn nothing() -> Self {
        Term::Choice(Box::default())
    }

    /// What follows the head, in the same rule.
    pub(crate) fn rest(&self) -> Option<TermId> {
        match *self {
            Term::Done | Term::Choice(_) => None,
            Term::Byte { rest, .. }
            | Term::Mark { rest, .. }
            | Term::Call { rest, .. }
            | Term::Repeat { rest, .. }
            | Term::Iterate { rest }
            | Term::Progressed { rest }
            | Term::SizeStart { rest, .. }
            | Term::SizeEnd { rest, .. }
            | Term::Counted { rest, .. }
            | Term::Filter(Filter { rest, .. })
            | Term::Bind { rest, .. }
            | Term::Late { rest, .. } => Some(rest),
        }
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = Callee> + use<> {
        let pair = match *self {
            Term::Call { callee, .. }
            | Term::Repeat { body: callee, .. }
            | Term::Counted { element: Element::Rule(callee), .. }
            | Term::Bind { first: callee, .. } => [Some(callee), None],
            Term::Filter(filter) => [Some(filter.body), Some(filter.test)],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// Visits every term id in this term.
    pub(super) fn for_each_link(&mut self, mut visit: impl FnMut(&mut TermId)) {
        let mut call = |callee: &mut Callee, rest: &mut TermId| {
            [&mut callee.entry, &mut callee.done, rest].into_iter().for_each(&mut visit);
        };
        match self {
            Term::Done => {}
            Term::Choice(alternatives) => alternatives.iter_mut().for_each(visit),
            Term::Repeat { body, again, rest, .. } => {
                call(body, rest);
                visit(again);
            }
            Term::Filter(Filter { body, test, rest, .. }) => {
                call(body, rest);
                visit(&mut test.entry);
                visit(&mut test.done);
            }
            Term::Call { callee, rest }
            | Term::Counted { element: Element::Rule(callee), rest, .. }
            | Term::Bind { first: callee, rest, .. } => call(callee, rest),
            Term::Byte { rest, .. }
            | Term::Mark { rest, .. }
            | Term::Iterate { rest }
            | Term::Progressed { rest }
            | Term::SizeStart { rest, .. }
            | Term::SizeEnd { rest, .. }
            | Term::Counted { rest, .. }
            | Term::Late { rest, .. } => visit(rest),
        }
    }

    /// The terms that come directly after or inside this one.
    pub(super) fn successors(&self) -> impl Iterator<Item = TermId> {
        let listed: &[TermId] = match self {
            Term::Choice(alternatives) => alternatives,
            Term::Repeat { again, .. } => std::slice::from_ref(again),
            _ => &[],
        };
        let entries = self.callees().map(|callee| callee.entry);
        listed.iter().copied().chain(self.rest()).chain(entries)
    }
}
