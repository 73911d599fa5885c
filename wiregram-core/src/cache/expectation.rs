//! What could come next in a state.

use super::cursor::Cursor;
use super::graph::{Key, Kind, Query, REFUSED, State, Work};
use super::machine::Machine;
use super::question::{Outcome, Question};
use super::slow_path::SlowPath;
use crate::derive::{Bounds, Expectation, Input, Scratch};
use crate::grammar::ByteSet;

impl Cursor {
    /// What could have come, if the next byte is sure to have the frame refused. Only the fast path may
    /// have touched the cursor.
    #[inline(always)]
    pub(super) fn dead_end(
        &self,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Option<Expectation> {
        let (state, &next) = (self.known_state(machine)?, input.get(self.position)?);
        let is_dead_end = state.class_of[usize::from(next)] == REFUSED
            && matches!(state.kind, Kind::Bytes)
            && state.goes_on()
            && state.ending.is_none()
            && state.deadlines.is_empty()
            && state.key.answers.is_empty()
            && self.position < bounds.frame as usize
            && self.fits_with_forks(bounds);
        is_dead_end.then(|| state.expectation(machine, state.expected))
    }

    /// `None` if the frame waits for bytes that lie further ahead.
    pub(super) fn expectation(
        &self,
        machine: &Machine<'_>,
        input: &Input<'_>,
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<Expectation> {
        let state = self.current(machine)?;
        let peek = state.key.answers.iter().position(|it| matches!(it.question, Question::Next(_)));
        if peek.is_none() && !matches!(state.kind, Kind::Ask(Query { work: Work::Next(_), .. })) {
            return self.expectation_in(machine, state, input);
        }
        // Lookahead has been told of one byte, so it is asked again for each class of the others.
        let answers = &state.key.answers[..peek.unwrap_or(state.key.answers.len())];
        let first = machine.state(Key { answers, ..state.key });
        let (input, mut untried) = (&Input { is_last: true, ..*input }, ByteSet::ALL);
        let (mut all, mut next) = (None, None);
        while all.is_none() || next.is_some() {
            let mut path = SlowPath { cursor: &mut self.clone(), machine, input, bounds, scratch };
            let (state, alike) = path.suppose(first, next)?;
            let one = path.cursor.expectation_in(machine, state, input)?;
            let (bytes, alike) = (one.bytes, if next.is_some() { alike } else { ByteSet::EMPTY });
            all.get_or_insert(Expectation { bytes: ByteSet::EMPTY, ..one }).bytes |= bytes & alike;
            untried = untried - alike;
            next = untried.iter().next();
        }
        all
    }

    fn expectation_in(
        &self,
        machine: &Machine<'_>,
        state: &State<'_>,
        input: &Input<'_>,
    ) -> Option<Expectation> {
        let here =
            self.rare.wanted.iter().filter(|wanted| wanted.0 == input.distance(self.position));
        let bytes = match state.kind {
            Kind::Bytes => state.expected | here.map(|wanted| wanted.1).collect(),
            // It has paused.
            Kind::Ask(Query { work: Work::Size(_), .. }) => ByteSet::ALL,
            _ => return None,
        };
        Some(state.expectation(machine, bytes))
    }
}

impl State<'_> {
    #[inline(always)]
    fn expectation(&self, machine: &Machine<'_>, bytes: ByteSet) -> Expectation {
        let rule = self.rule.and_then(|rule| machine.program.labels.get(rule as usize)).cloned();
        Expectation { bytes, accepts: self.ending.is_some(), rule }
    }
}

impl<'m> SlowPath<'_, 'm> {
    /// The state that would take the `next` byte, and the bytes for which it is the same.
    fn suppose(
        &mut self,
        mut state: &'m State<'m>,
        next: Option<u8>,
    ) -> Option<(&'m State<'m>, ByteSet)> {
        let mut alike = ByteSet::ALL;
        loop {
            state = match (self.deadline_here(state), state.kind) {
                (Some(deadline), _) => self.machine.reached(state, deadline)?,
                (_, Kind::Ask(query @ Query { work: Work::Next(lookahead), .. })) => {
                    let is_allowed = lookahead.allows(next);
                    alike =
                        if is_allowed { alike & lookahead.bytes } else { alike - lookahead.bytes };
                    self.machine.answered(state, query, Outcome::of(is_allowed))?
                }
                (_, Kind::Ask(query)) => self.answer(state, query).ok()?,
                (_, Kind::Pop(_)) => self.pop(state).ok()?,
                _ => return Some((state, alike)),
            };
        }
    }
}
