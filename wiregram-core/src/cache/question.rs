//! What a state cannot know, and so asks the connection.
//!
//! An answer takes no byte. It leads to a state with the same threads and one more answer, so the
//! marks of a position are still written all at once, by the transition that leaves it.

use super::registers::Register;
use crate::compile::TermId;
use crate::derive::{BindingsId, FlawKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// What does the size at this term say?
    Size { term: TermId, bindings: BindingsId },
    /// Is one more element to come? If so, count it off.
    Another { counter: Register },
    /// Has the position reached the one in this register? It is taken not to have until a state
    /// holds the answer, so only [`Outcome::Yes`] is ever given.
    Reached { end: Register },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    No,
    Yes,
    Flawed(FlawKind),
}

impl Outcome {
    pub(super) const ALL: [Self; 4] =
        [Self::No, Self::Yes, Self::Flawed(FlawKind::NoNumber), Self::Flawed(FlawKind::TooLong)];

    /// Its place in [`ALL`](Self::ALL).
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
