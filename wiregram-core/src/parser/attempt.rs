//! One frame in the making: picks the path, and turns where it stops into a verdict.

use std::sync::Arc;

use super::frame::{Names, SharedNames};
use super::shared::Shared;
use super::{Error, ErrorKind};
use crate::cache::{Cursor, NO_EPOCH, Verdict};
use crate::compile::{Mark, balance};
use crate::derive::{Bounds, Derivative, Exceeded, Expectation, FlawKind, Parses, Pauses, Stop};

/// What is asked of the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// The longest frame at its start.
    Frame,
    /// The same, and no more input will come.
    LastFrame,
    /// That all of it can begin a match.
    Prefix,
    /// That all of it matches.
    Whole,
}

impl Mode {
    #[inline]
    pub(super) fn is_framed(self) -> bool {
        matches!(self, Mode::Frame | Mode::LastFrame)
    }

    #[inline]
    fn is_last(self) -> bool {
        matches!(self, Mode::LastFrame | Mode::Whole)
    }
}

pub(super) struct Settings<'a> {
    pub(super) language: &'a Shared,
    pub(super) bounds: &'a Bounds,
    pub(super) start: usize,
    pub(super) pause: bool,
}

pub(super) enum Progress {
    Incomplete,
    Paused,
    /// `reread` bytes past the frame were taken before it proved to be the longest.
    Complete {
        len: usize,
        reread: usize,
    },
}

/// Offsets in its errors count from the start of the frame. `spent` is the work that the connection
/// has yet to earn back.
#[derive(Clone, Default)]
pub(super) struct Attempt {
    cursor: Cursor,
    /// Takes over from the cursor once the frame has left the cache.
    derivative: Option<Box<Derivative>>,
    pub(super) pauses: Pauses,
    /// Whether it was begun in a mode that notes where frames could end.
    pub(super) is_framed: bool,
    pub(super) start: usize,
    pub(super) language_id: usize,
    /// Whether anything but the fast path has touched it.
    has_advanced: bool,
    names: Option<SharedNames>,
}

impl Attempt {
    /// It must be new, or recycled.
    #[inline(always)]
    pub(super) fn begin(&mut self, settings: &Settings<'_>, is_framed: bool) {
        let epoch =
            settings.language.cache.as_ref().map_or(NO_EPOCH, |cache| cache.current_epoch());
        self.cursor.begin(epoch, settings.start);
        self.language_id = settings.language.id;
        (self.is_framed, self.start, self.pauses.wanted) =
            (is_framed, settings.start, settings.pause);
    }

    /// Clears it for another frame, unless it is too large to keep.
    #[inline(always)]
    pub(super) fn recycle(&mut self) -> bool {
        const MAX_CAPACITY: usize = 2048;
        if std::mem::take(&mut self.has_advanced) || self.cursor.peak_tails() > 0 {
            self.cursor.clear();
            self.pauses.clear();
            return self.derivative.is_none()
                && self.cursor.capacity().max(self.pauses.capacity()) <= MAX_CAPACITY;
        }
        true
    }

    #[inline]
    pub(super) fn marks(&self) -> &[Mark] {
        self.cursor.marks()
    }

    /// Frames count their references to the names here, on their own thread's cache line.
    pub(super) fn names(&mut self, names: &Arc<Names>) -> SharedNames {
        self.names.take_if(|held| !Arc::ptr_eq(&**held, names));
        self.names.get_or_insert_with(|| Arc::new(names.clone())).clone()
    }

    /// The length of the frame, once it is complete.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.cursor.position()
    }

    /// Settles most calls. If it does not, [`advance`](Self::advance) goes on from where it stopped.
    #[inline(always)]
    pub(super) fn fast_path(
        &mut self,
        settings: &Settings<'_>,
        input: &[u8],
        whole: bool,
    ) -> Verdict {
        let Some(cache) = &settings.language.cache else { return Verdict::Unfinished };
        cache.fast_path(&mut self.cursor, input, whole, settings.bounds)
    }

    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        settings: &Settings<'_>,
        input: &[u8],
        mode: Mode,
        spent: &mut u64,
    ) -> Result<Progress, Error> {
        self.has_advanced = true;
        self.pauses.resume();
        let input = self.visible(settings, input)?;
        let stop = match self.run_cached(settings, input, mode.is_last()) {
            Some(stop) => stop,
            None => self.run_uncached(settings, input, spent).1,
        };
        let progress = self.verdict(settings, input, mode, stop, spent)?;
        let Progress::Complete { len, reread } = progress else { return Ok(progress) };
        if let Some(derivative) = self.derivative.take() {
            let marks =
                derivative.into_parses().and_then(|parses| parses.preferred(settings.bounds.work));
            self.cursor.set_frame(
                len,
                marks.ok_or_else(|| Error::exceeded(Exceeded::Work, len, settings.bounds))?,
            );
        } else if reread > 0 {
            // The marks went on past the frame, so it is read once more, alone.
            self.cursor.clear();
            self.cursor.begin(self.cursor.epoch, settings.start);
            self.advance(settings, &input[..len], Mode::Whole, spent)?;
        } else if settings.language.program.opens_in_tail {
            self.cursor.set_frame(len, balance(self.cursor.marks()));
        }
        Ok(progress)
    }

    /// One byte more than a frame may hold can show that it has ended.
    #[inline(always)]
    fn visible<'i>(&self, settings: &Settings<'_>, input: &'i [u8]) -> Result<&'i [u8], Error> {
        let (largest, position) = (settings.bounds.frame as usize, self.position());
        if position > largest {
            return Err(Error::exceeded(Exceeded::Frame, largest, settings.bounds));
        }
        if position > input.len() {
            let message = "bytes of an unfinished frame were taken out of the buffer";
            return Err(Error::new(ErrorKind::Invalid, input.len() as u64, message));
        }
        Ok(&input[..input.len().min(largest + 1)])
    }

    #[inline(always)]
    fn run_cached(&mut self, settings: &Settings<'_>, input: &[u8], last: bool) -> Option<Stop> {
        let Self { cursor, pauses, .. } = self;
        let cache = settings.language.cache.as_ref()?;
        let stop = cache.with(cursor.epoch, |machine| {
            cursor.slow_path(machine, input, last, settings.bounds, pauses)
        });
        settings.language.note_tails(cursor.peak_tails());
        stop
    }

    /// Leaves the cache, if the frame has not yet, and derives by the rest of `input`.
    fn run_uncached(
        &mut self,
        settings: &Settings<'_>,
        input: &[u8],
        spent: &mut u64,
    ) -> (&mut Derivative, Stop) {
        let Settings { language, bounds, start, .. } = *settings;
        let derivative = self.derivative.get_or_insert_with(|| {
            language.note_uncached_frame();
            self.cursor.begin(NO_EPOCH, start);
            self.has_advanced = true;
            let fuel = bounds.work.saturating_sub(spent.saturating_sub(bounds.work_per_byte));
            Box::new(Derivative::new(&language.program, start, *bounds, self.is_framed, fuel))
        });
        derivative.set_bounds(*bounds);
        let stop = derivative.run(input, &mut self.pauses);
        *spent = bounds.work.saturating_sub(derivative.fuel);
        language.note_derivative(derivative.peak_nodes);
        (derivative, stop)
    }

    pub(super) fn position(&self) -> usize {
        self.derivative.as_ref().map_or(self.cursor.position(), |derivative| derivative.position())
    }

    #[inline(always)]
    fn verdict(
        &mut self,
        settings: &Settings<'_>,
        input: &[u8],
        mode: Mode,
        stop: Stop,
        spent: &mut u64,
    ) -> Result<Progress, Error> {
        let (position, bounds) = (self.position(), settings.bounds);
        let (largest, is_at_end) = (bounds.frame as usize, position == input.len());
        let failure = |stop: Stop| match stop {
            Stop::Exceeded(what) => Error::exceeded(what, position, bounds),
            Stop::Flawed(flaw) => Error::flawed(flaw, position, &settings.language.program, bounds),
            Stop::Fault(fault) => {
                Error::new(ErrorKind::Invalid, position as u64, fault.message().to_owned())
            }
            Stop::Starved | Stop::Halted | Stop::Paused => unreachable!("that is no failure"),
        };
        match stop {
            _ if position > largest => {
                return Err(Error::exceeded(Exceeded::Frame, largest, bounds));
            }
            Stop::Paused => return Ok(Progress::Paused),
            Stop::Exceeded(_) | Stop::Fault(_) => return Err(failure(stop)),
            Stop::Flawed(flaw) if flaw.kind == FlawKind::TooLong || !mode.is_framed() => {
                return Err(failure(stop));
            }
            Stop::Starved if !mode.is_last() => return Ok(Progress::Incomplete),
            Stop::Halted if mode == Mode::Prefix && is_at_end => return Ok(Progress::Incomplete),
            Stop::Starved | Stop::Halted | Stop::Flawed(_) => {}
        }
        let ending = match &mut self.derivative {
            _ if !mode.is_framed() && !is_at_end => None,
            Some(derivative) => {
                let ending = derivative.settle(input, &self.pauses);
                *spent = bounds.work.saturating_sub(derivative.fuel);
                ending.map_err(failure)?
            }
            None if self.cursor.is_complete() => Some(position),
            None => self.cursor.latest_ending(),
        };
        match ending.filter(|&len| if mode.is_framed() { len > 0 } else { len == position }) {
            Some(len) => Ok(Progress::Complete { len, reread: position - len }),
            None if matches!(stop, Stop::Flawed(_)) => Err(failure(stop)),
            None if is_at_end && !mode.is_last() => Ok(Progress::Incomplete),
            None => {
                let mut expectation = self.expectation(settings, &input[..position], spent);
                // No frame is empty.
                expectation.accepts &= !mode.is_framed();
                Err(Error::mismatch(position, input.get(position).copied(), expectation))
            }
        }
    }

    /// What may follow `input`, which is all that has been derived.
    pub(super) fn expectation(
        &mut self,
        settings: &Settings<'_>,
        input: &[u8],
        spent: &mut u64,
    ) -> Expectation {
        let cache = settings.language.cache.as_ref();
        let cached = cache.and_then(|cache| {
            cache.with(self.cursor.epoch, |machine| self.cursor.expectation(machine))
        });
        let mut expectation = cached.unwrap_or_else(|| {
            let pauses = self.pauses.clone();
            self.run_uncached(settings, input, spent).0.expectation(input, &pauses)
        });
        expectation
            .rule
            .get_or_insert_with(|| settings.language.names.starts[settings.start].clone());
        expectation
    }

    /// The derivative by all of `input`. In [`Mode::Whole`], with its parses settled.
    pub(super) fn into_derivative(
        mut self,
        settings: &Settings<'_>,
        input: &[u8],
        mode: Mode,
        mut spent: u64,
    ) -> Result<Box<Derivative>, Error> {
        let input = self.visible(settings, input)?;
        let (_, stop) = self.run_uncached(settings, input, &mut spent);
        self.verdict(settings, input, mode, stop, &mut spent)?;
        Ok(self.derivative.expect("the frame has left the cache"))
    }

    /// All parses of all of `input`, and the marks of the preferred one.
    pub(super) fn into_parses(
        self,
        settings: &Settings<'_>,
        input: &[u8],
        spent: u64,
    ) -> Result<(Parses, Vec<Mark>), Error> {
        let parses = self.into_derivative(settings, input, Mode::Whole, spent)?.into_parses();
        let with_marks = parses
            .and_then(|parses| parses.preferred(settings.bounds.work).map(|marks| (parses, marks)));
        with_marks.ok_or_else(|| Error::exceeded(Exceeded::Work, input.len(), settings.bounds))
    }
}
