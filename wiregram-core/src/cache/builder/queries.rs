//! Turns the questions of a state into work for the connection.

use super::Builder;
use crate::cache::closure::{Closure, Wants};
use crate::cache::continuation::Use;
use crate::cache::graph::{Key, Obstacle, Query, Span, Work};
use crate::cache::question::Question;
use crate::cache::registers::{Register, RegisterSet};
use crate::compile::{Size, Term, TermId, Variable};
use crate::derive::BindingsId;

impl<'m> Builder<'m> {
    /// The query for `first`, and for the other open questions that are sure to have its answer.
    pub(super) fn query(
        &mut self,
        key: Key<'_>,
        closure: &Closure,
        first: Question,
    ) -> Result<&'m Query<'m>, Obstacle> {
        let mut questions = Vec::new();
        for question in closure.questions().filter(|&other| self.are_alike(first, other)) {
            questions.extend((!questions.contains(&question)).then_some(question));
        }
        let mut result = self
            .registers_in_use(key)
            .allocate(Use::Counter.wanted_register())
            .ok_or(Obstacle::TooManyValues)?;
        let work = match first {
            Question::Size { term, bindings } => {
                let Size { field, unit } = *self.size_at(term);
                let term_of = |question: &Question| {
                    if let Question::Size { term, .. } = *question { term } else { term }
                };
                let terms = self.arena.keep_all(questions.iter().map(term_of));
                Work::Size {
                    field: self.span(bindings, field.variable),
                    format: field.format,
                    unit,
                    terms,
                }
            }
            Question::Another { counter } => {
                // Counting in place keeps the states the same from one element to the next.
                let mut others =
                    closure.leaves.iter().filter(|leaf| leaf.wants != Wants::Answer(first));
                if !others.any(|leaf| self.stacks.registers_of(&leaf.thread).contains(counter)) {
                    result = counter;
                }
                Work::Another { counter }
            }
            Question::Reached { .. } => unreachable!("that is a deadline"),
        };
        let questions = self.arena.keep_all(questions);
        Ok(self.arena.keep(Query { work, result, targets: Default::default(), questions }))
    }

    pub(super) fn registers_in_use(&self, key: Key<'_>) -> RegisterSet {
        self.stacks.registers_of_all(key.threads)
            | key.answers.iter().map(|answer| answer.register).collect()
    }

    fn are_alike(&self, one: Question, other: Question) -> bool {
        match (one, other) {
            (
                Question::Size { term, bindings },
                Question::Size { term: other, bindings: others },
            ) => bindings == others && self.size_at(term) == self.size_at(other),
            _ => one == other,
        }
    }

    fn size_at(&self, term: TermId) -> &Size {
        let Term::Size { size, .. } = *self.program.term(term) else {
            unreachable!("only sizes ask that")
        };
        &self.program.sizes[size as usize]
    }

    fn span(&self, bindings: BindingsId, variable: Variable) -> Span {
        let span = self.stacks.bindings.get(bindings, variable).expect("the closure has looked");
        Span { start: span.start as Register, end: span.end as Register }
    }
}
