//! What a state cannot know, and so asks the connection.
//!
//! An answer takes no byte. It leads to a state with the same threads and one more answer, so the
//! marks of a position are still written all at once, by the transition that leaves it.

use super::registers::Register;
use crate::compile::{DelimiterId, Pattern, TermId, Variable};
use crate::derive::{BindingsId, FlawKind};
use crate::grammar::ByteSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// What follows from these variables, in the region that ends where this register says?
    About { subject: Subject, bindings: BindingsId, region: Option<Register> },
    /// Is one more element to come? If so, count it off.
    Another { counter: Register },
    /// Has the position reached the one in this register? It is taken not to have until a state
    /// holds the answer, so only [`Outcome::Yes`] is ever given.
    Reached { end: Register },
    /// Start a counter for the iterations `left` of the repetition at this term. For a run of bytes it
    /// holds where they end.
    Count { term: TermId, left: u32, of_bytes: bool },
    /// Is what comes next allowed?
    Next(Lookahead),
}

/// What may come next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lookahead {
    pub(super) bytes: ByteSet,
    may_end: bool,
}

impl Lookahead {
    pub(super) const ANYTHING: Self = Self { bytes: ByteSet::ALL, may_end: true };

    /// Where it `holds` that the next byte is in `set`.
    pub(super) fn of(set: ByteSet, holds: bool) -> Self {
        Self { bytes: if holds { set } else { ByteSet::ALL - set }, may_end: !holds }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { bytes: self.bytes & other.bytes, may_end: self.may_end && other.may_end }
    }

    #[inline(always)]
    pub(super) fn allows(&self, next: Option<u8>) -> bool {
        next.map_or(self.may_end, |byte| self.bytes.contains(byte))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// What does the size at this term say?
    Size(TermId),
    /// Does the variable fit the pattern?
    Fits(Variable, Pattern),
    /// Do the variable's bytes come next? If not, how many of them do?
    Same(Variable),
    /// Does the delimiter begin here? If not, where might it?
    Until(DelimiterId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    No,
    Yes,
    Flawed(FlawKind),
}

impl Outcome {
    pub(super) const COUNT: usize = 2 + FlawKind::COUNT;

    #[inline(always)]
    pub(super) fn of(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        match self {
            Self::No => 0,
            Self::Yes => 1,
            Self::Flawed(kind) => 2 + kind as usize,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Answer {
    pub(super) question: Question,
    pub(super) outcome: Outcome,
    /// Where the number that it gave has been put.
    pub(super) register: Register,
}

impl Question {
    pub(super) fn answer(self, answers: &[Answer]) -> Option<Answer> {
        answers.iter().find(|answer| answer.question == self).copied()
    }
}
