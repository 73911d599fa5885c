//! Turns the questions of a state into work for the connection.

use super::Builder;
use crate::cache::closure::{Closure, Wants};
use crate::cache::continuation::Use;
use crate::cache::graph::{Key, Obstacle, Operand, PlainSize, Query, SizeWork, Work};
use crate::cache::question::{Question, Subject};
use crate::cache::registers::{Register, RegisterSet};
use crate::compile::{SizeId, Term, TermId, Unit, Variable};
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
        for question in
            closure.questions().filter(|&other| self.merged(first) == self.merged(other))
        {
            questions.extend((!questions.contains(&question)).then_some(question));
        }
        let mut result = self
            .registers_in_use(key)
            .allocate(Use::Counter.wanted_register())
            .ok_or(Obstacle::TooManyValues)?;
        let work = match first {
            Question::About { subject, bindings, region } => {
                self.work(subject, bindings, region, &questions)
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
            Question::Count { left, of_bytes, .. } => Work::Count { left, of_bytes },
            Question::Next(lookahead) => Work::Next(lookahead),
            Question::Reached { .. } => unreachable!("that is a deadline"),
        };
        let questions = self.arena.keep_all(questions);
        Ok(self.arena.keep(Query { work, result, targets: Default::default(), questions }))
    }

    pub(in crate::cache) fn registers_in_use(&self, key: Key<'_>) -> RegisterSet {
        self.stacks.registers_of_all(key.threads)
            | key.answers.iter().map(|answer| answer.register).collect()
    }

    fn work(
        &mut self,
        subject: Subject,
        bindings: BindingsId,
        region: Option<Register>,
        questions: &[Question],
    ) -> Work<'m> {
        let program = self.program.clone();
        let operand = |variable: Variable| {
            let span = self.stacks.bindings.get(bindings, variable);
            Operand {
                variable,
                span: span.map(|span| (span.start as Register, span.end as Register)),
            }
        };
        match subject {
            Subject::Size(term) => {
                let size = &program.sizes[self.size_at(term) as usize];
                let fields = self.arena.keep_all(
                    size.fields.iter().map(|it| (operand(it.variable), it.format, it.factor)),
                );
                let terms = self.arena.keep_all(
                    questions.iter().map(|question| size_term(*question).unwrap_or(term)),
                );
                let plain = match *fields {
                    [(Operand { span: Some(field), .. }, format, 1)] => Some(PlainSize {
                        skip: Default::default(),
                        field,
                        format,
                        constant: size.constant,
                        region,
                        counts_elements: matches!(size.extent.unit, Unit::Elements { .. }),
                        may_pause: size.extent.unit == Unit::Bytes && region.is_none(),
                    }),
                    _ => None,
                };
                Work::Size(SizeWork {
                    plain,
                    fields,
                    constant: size.constant,
                    extent: size.extent,
                    region,
                    terms,
                })
            }
            Subject::Fits(variable, pattern) => Work::Fits { text: operand(variable), pattern },
            Subject::Same(variable) => Work::Same { text: operand(variable), region },
            Subject::Until(delimiter) => {
                let texts: Vec<_> =
                    program.delimiters[delimiter as usize].variables().map(operand).collect();
                Work::Until { delimiter, texts: self.arena.keep_all(texts), region }
            }
        }
    }

    /// Equal sizes at different terms are one question while they are open together. One that comes
    /// later is asked again, since the caller may have taken the first one's bytes away.
    fn merged(&self, question: Question) -> Question {
        match question {
            Question::About { subject: Subject::Size(term), bindings, region } => {
                Question::About { subject: Subject::Size(self.size_at(term)), bindings, region }
            }
            _ => question,
        }
    }

    fn size_at(&self, term: TermId) -> SizeId {
        let Term::Size { size, .. } = *self.program.term(term) else {
            unreachable!("only sizes ask that")
        };
        size
    }
}

fn size_term(question: Question) -> Option<TermId> {
    if let Question::About { subject: Subject::Size(term), .. } = question {
        Some(term)
    } else {
        None
    }
}
