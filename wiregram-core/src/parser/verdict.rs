//! Turns where a path stopped into progress or a refusal, and says what may follow.

use super::attempt::{Arrived, Attempt, Mode, Progress, Settings};
use super::wording::{Excerpt, Mismatch};
use super::{Error, ErrorKind};
use crate::compile::Mark;
use crate::derive::{Derivative, Exceeded, Expectation, FlawKind, Input, Parses, Scratch, Stop};

impl Attempt {
    #[inline(always)]
    pub(super) fn verdict(
        &mut self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        mode: Mode,
        stop: Stop,
        spent: &mut u64,
    ) -> Result<Progress, Error> {
        let (position, largest) = (self.position(), settings.bounds.frame as usize);
        let is_at_end = position == input.len();
        match stop {
            Stop::Streamed => return Ok(Progress::Piece),
            // Bytes that wait for a delimiter to be complete count too.
            _ if position > largest || matches!(stop, Stop::Starved) && input.len() > largest => {
                return Err(Error::exceeded(Exceeded::Frame, largest, settings.bounds));
            }
            Stop::Paused => return Ok(Progress::Paused),
            Stop::Flawed(flaw) if flaw.kind() != FlawKind::TooLong && mode.is_framed() => {}
            Stop::Exceeded(_) | Stop::Fault(_) | Stop::Flawed(_) => {
                return Err(self.refusal(settings, input, stop, spent));
            }
            Stop::Starved if !input.is_last => return Ok(Progress::Incomplete),
            Stop::Halted if mode == Mode::Prefix && is_at_end => return Ok(Progress::Incomplete),
            Stop::Starved | Stop::Halted => {}
        }
        let ending = match &mut self.derivative {
            _ if !mode.is_framed() && !is_at_end => None,
            Some(derivative) => {
                let ending = derivative.settle(input, &mut self.scratch);
                *spent = settings.bounds.work.saturating_sub(derivative.fuel);
                ending.map_err(|stop| self.refusal(settings, input, stop, spent))?
            }
            None => self.cursor.is_complete().then_some(position),
        };
        match ending
            .filter(|&len| if mode.is_framed() { input.distance(len) > 0 } else { len == position })
        {
            Some(len) => {
                Ok(Progress::Complete { len, reread: position - len + self.cursor.overrun() })
            }
            None if is_at_end && !mode.is_last() && !matches!(stop, Stop::Flawed(_)) => {
                Ok(Progress::Incomplete)
            }
            None => Err(self.refusal(settings, input, stop, spent)),
        }
    }

    #[cold]
    fn refusal(
        &mut self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        stop: Stop,
        spent: &mut u64,
    ) -> Error {
        let (position, program) = (self.position(), &settings.language.program);
        match stop {
            Stop::Exceeded(what) => Error::exceeded(what, position, settings.bounds),
            Stop::Fault(fault) => {
                Error::new(ErrorKind::Invalid, position as u64, fault.message().to_owned())
            }
            Stop::Flawed(flaw) => {
                let variable = program
                    .terms
                    .get(flaw.term() as usize)
                    .and_then(|term| program.reads(term).variable());
                let rule = variable.map(|variable| program.variables.name(variable).clone());
                let rule = rule.or_else(|| self.expectation(settings, input, spent).rule);
                Error::flawed(flaw.kind(), position, rule.unwrap_or_default(), settings.bounds)
            }
            Stop::Starved | Stop::Halted | Stop::Paused | Stop::Streamed => {
                let expectation = self.expectation(settings, input, spent);
                Error::mismatch(position as u64, mismatch(settings, input, position, expectation))
            }
        }
    }

    /// The refusal, if the fast path alone has brought the frame to a byte that is sure to be refused.
    /// The frame begins at `offset` in its stream.
    #[inline(always)]
    pub(super) fn dead_end(
        &self,
        settings: &Settings<'_>,
        buffered: &[u8],
        offset: u64,
    ) -> Option<Error> {
        let cache = settings.language.cache.as_ref().filter(|_| self.is_clean())?;
        let mut expectation = cache.dead_end(&self.cursor, buffered, settings.bounds)?;
        settings.name_rule(&mut expectation);
        let input = &self.input_as_it_is(settings, Arrived::buffered(buffered), Mode::Frame);
        let position = self.cursor.position();
        let mismatch = mismatch(settings, input, position, expectation);
        Some(Error::mismatch(offset.saturating_add(position as u64), mismatch))
    }

    /// What may come at the position, or after `input` if that ends in what could begin a delimiter.
    pub(super) fn expectation(
        &mut self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        spent: &mut u64,
    ) -> Expectation {
        let cache = settings.language.cache.as_ref();
        let cached = cache.and_then(|cache| {
            cache.expectation(&mut self.cursor, input, settings.bounds, &mut self.scratch)
        });
        let mut expectation = cached.unwrap_or_else(|| {
            let waits = matches!(self.run_uncached(settings, input, spent), Stop::Starved)
                && self.position() < input.len();
            let (last, scratch) = (&Input { is_last: true, ..*input }, &mut self.scratch);
            let derivative = self.derivative.as_mut().expect("the frame has left the cache");
            if !waits {
                return derivative.expectation(last, scratch);
            }
            let (mut further, scratch) = (derivative.clone(), &mut scratch.clone());
            further.run(last, scratch);
            further.expectation(last, scratch)
        });
        settings.name_rule(&mut expectation);
        expectation
    }

    /// The derivative by all of `input`, in which a delimiter that has only begun counts as none. In
    /// [`Mode::Whole`], with its parses settled.
    pub(super) fn into_derivative(
        mut self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        mode: Mode,
        mut spent: u64,
    ) -> Result<Box<Derivative>, Error> {
        let stop = self.run_uncached(settings, &Input { is_last: true, ..*input }, &mut spent);
        self.verdict(settings, input, mode, stop, &mut spent)?;
        Ok(self.derivative.expect("the frame has left the cache"))
    }

    /// All parses of all of `input`, and the marks of the preferred one.
    pub(super) fn into_parses(
        self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        spent: u64,
    ) -> Result<(Parses, Vec<Mark>), Error> {
        let derivative = self.into_derivative(settings, input, Mode::Whole, spent)?;
        let parses = derivative.into_parses(input, &mut Scratch::default());
        let with_marks = parses
            .and_then(|parses| parses.preferred(settings.bounds.work).map(|marks| (parses, marks)));
        with_marks.ok_or_else(|| Error::exceeded(Exceeded::Work, input.len(), settings.bounds))
    }
}

impl Settings<'_> {
    /// The start rule is under way where no other is.
    #[inline(always)]
    fn name_rule(&self, expectation: &mut Expectation) {
        expectation.rule.get_or_insert_with(|| self.language.names.starts[self.start].clone());
    }
}

#[inline(always)]
fn mismatch(
    settings: &Settings<'_>,
    input: &Input<'_>,
    position: usize,
    Expectation { bytes, accepts, rule }: Expectation,
) -> Mismatch {
    Mismatch {
        found: input.ahead(position).first().copied(),
        expected: bytes,
        // No frame is empty.
        could_end: accepts && !input.is_framed,
        rule,
        start: settings.start,
        excerpt: Excerpt::before(position, input, &settings.language.program.vocabulary),
        wording: settings.language.wording.clone(),
    }
}
