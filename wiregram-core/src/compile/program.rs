//! The compiled grammar.

use std::sync::Arc;

use hashbrown::HashMap;

use super::variables::Variables;
use super::{Callee, Size, Slots, Term, TermId};
use crate::grammar::{ByteSet, Expr, Grammar};

/// The grammar and the rules to capture: what all programs of one language share.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub(crate) grammar: Grammar,
    /// Capture indices by lower-case label.
    pub(crate) captures: HashMap<String, u32>,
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
    /// Whether it surely can, whatever the variables hold.
    pub(crate) surely_nullable: bool,
    /// The slots that may still be read.
    pub(crate) live: Slots,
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
    pub(crate) variables: Variables,
    pub(crate) sizes: Vec<Size>,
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
                | Term::End { rest, .. }
                | Term::Spend { rest, .. }
                | Term::Progressed { rest } => id = rest,
                _ => break,
            }
        }
        Some(self.notes(id).rule)
    }
}
