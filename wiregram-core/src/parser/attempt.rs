//! One frame in the making: picks the path, and runs it.

use std::sync::Arc;

use super::frame::{Names, SharedNames};
use super::shared::Shared;
use super::{Error, ErrorKind};
use crate::cache::{Cursor, Entry, Verdict};
use crate::compile::{Mark, balance};
use crate::derive::{Bounds, Derivative, Exceeded, Given, Input, Scratch, Stop};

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
    pub(super) fn of(is_framed: bool, is_last: bool) -> Self {
        [[Mode::Prefix, Mode::Whole], [Mode::Frame, Mode::LastFrame]][usize::from(is_framed)]
            [usize::from(is_last)]
    }

    #[inline]
    pub(super) fn is_framed(self) -> bool {
        matches!(self, Mode::Frame | Mode::LastFrame)
    }

    #[inline]
    pub(super) fn is_last(self) -> bool {
        matches!(self, Mode::LastFrame | Mode::Whole)
    }
}

pub(super) struct Settings<'a> {
    pub(super) language: &'a Shared,
    pub(super) bounds: &'a Bounds,
    pub(super) start: usize,
    pub(super) given: &'a [Given],
}

/// The bytes of a frame so far: see [`Input`].
#[derive(Clone, Copy)]
pub(super) struct Arrived<'a> {
    pub(super) kept: &'a [u8],
    pub(super) window: &'a [u8],
    pub(super) streams: bool,
}

impl<'a> Arrived<'a> {
    #[inline]
    pub(super) fn buffered(window: &'a [u8]) -> Self {
        Self { kept: &[], window, streams: false }
    }
}

pub(super) enum Progress {
    Incomplete,
    Paused,
    /// The bytes up to the position can be given away.
    Piece,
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
    pub(super) cursor: Cursor,
    /// Takes over from the cursor once the frame has left the cache.
    pub(super) derivative: Option<Box<Derivative>>,
    pub(super) scratch: Scratch,
    /// The bytes that have been taken out.
    pub(super) streamed: u64,
    pub(super) language_id: usize,
    /// Whether anything but the hot loop may have touched it.
    pub(super) has_advanced: bool,
    names: Option<SharedNames>,
}

impl Attempt {
    /// It must be new, or recycled.
    #[inline(always)]
    pub(super) fn begin(&mut self, language: &Shared, start: usize, is_framed: bool, pauses: bool) {
        self.cursor.begin(start, is_framed, pauses);
        self.language_id = language.id;
    }

    /// Whether it can be begun again as it is, once its frame is complete.
    #[inline(always)]
    pub(super) fn is_clean(&self) -> bool {
        !self.has_advanced
    }

    /// Clears it for another frame, unless it is too large to keep.
    pub(super) fn recycle(&mut self) -> bool {
        const MAX_CAPACITY: usize = 2048;
        if self.is_clean() {
            self.cursor.clear_lightly();
            return true;
        }
        self.cursor.clear();
        self.scratch.clear();
        (self.streamed, self.has_advanced) = (0, false);
        self.derivative.is_none()
            && self.cursor.capacity().max(self.scratch.pauses.capacity()) <= MAX_CAPACITY
    }

    #[inline]
    pub(super) fn marks(&self) -> &[Mark] {
        self.cursor.marks()
    }

    /// Frames count their references to the names here, on their own thread's cache line.
    #[inline]
    pub(super) fn names(&mut self, names: &Arc<Names>) -> SharedNames {
        self.names.take_if(|held| !Arc::ptr_eq(&**held, names));
        self.names.get_or_insert_with(|| Arc::new(names.clone())).clone()
    }

    /// The length of the frame, once it is complete.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.cursor.position()
    }

    /// Settles most calls. If it does not, [`Entry::GoOn`] and then [`advance`](Self::advance)
    /// take over where it stopped. The caller [notes the tails](Shared::note_tails).
    #[inline(always)]
    pub(super) fn fast_path(
        &mut self,
        entry: Entry,
        language: &Shared,
        bounds: &Bounds,
        input: &[u8],
    ) -> Verdict {
        let Some(cache) = &language.cache else { return Verdict::UNFINISHED };
        self.has_advanced |= matches!(entry, Entry::GoOn);
        cache.fast_path(entry, &mut self.cursor, input, bounds)
    }

    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        settings: &Settings<'_>,
        bytes: Arrived<'_>,
        mode: Mode,
        spent: &mut u64,
    ) -> Result<Progress, Error> {
        self.has_advanced = true;
        self.scratch.pauses.resume();
        self.check_position(settings, bytes)?;
        let input = &self.input_as_it_is(settings, bytes, mode);
        let stop = match self.run_cached(settings, input) {
            Some(Stop::Streamed) if !settings.language.streams_cached => {
                self.run_uncached(settings, input, spent)
            }
            Some(stop) => stop,
            // What has been taken out cannot be derived again.
            None if self.streamed > 0 && self.derivative.is_none() => {
                Stop::Exceeded(Exceeded::Memory)
            }
            None => self.run_uncached(settings, input, spent),
        };
        let progress = self.verdict(settings, input, mode, stop, spent)?;
        let Progress::Complete { len, .. } = progress else { return Ok(progress) };
        if let Some(derivative) = self.derivative.take() {
            let marks = derivative.into_marks(input, &mut self.scratch);
            self.cursor.set_frame(
                len,
                marks.ok_or_else(|| Error::exceeded(Exceeded::Work, len, settings.bounds))?,
            );
            return Ok(progress);
        }
        if settings.language.program.has_anchors {
            self.cursor.hoist();
        }
        if settings.language.program.opens_in_tail {
            self.cursor.set_frame(len, balance(self.cursor.marks()));
        }
        Ok(progress)
    }

    #[inline(always)]
    pub(super) fn input<'i>(
        &self,
        settings: &Settings<'i>,
        bytes: Arrived<'i>,
        mode: Mode,
    ) -> Result<Input<'i>, Error> {
        self.check_position(settings, bytes).map(|()| self.input_as_it_is(settings, bytes, mode))
    }

    #[inline(always)]
    fn check_position(&self, settings: &Settings<'_>, bytes: Arrived<'_>) -> Result<(), Error> {
        let (largest, position) = (settings.bounds.frame as usize, self.position());
        if position > largest {
            return Err(Error::exceeded(Exceeded::Frame, largest, settings.bounds));
        }
        let len = bytes.kept.len() + bytes.window.len();
        if position > len {
            let message = "bytes of an unfinished frame were taken out of the buffer";
            return Err(Error::new(ErrorKind::Invalid, len.min(position) as u64, message));
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn input_as_it_is<'i>(
        &self,
        settings: &Settings<'i>,
        bytes: Arrived<'i>,
        mode: Mode,
    ) -> Input<'i> {
        let Arrived { kept, window, streams } = bytes;
        // One byte more than a frame may hold can show that it has ended. Streamed bytes go past that.
        let most = if streams {
            u32::MAX as usize - kept.len()
        } else {
            settings.bounds.frame as usize + 1
        };
        Input {
            kept,
            window: &window[..window.len().min(most)],
            streamed: self.streamed,
            is_last: mode.is_last() && (!streams || window.len() <= most),
            is_framed: mode.is_framed(),
            streams,
            pauses: self.cursor.pauses,
            given: settings.given,
        }
    }

    #[inline(always)]
    fn run_cached(&mut self, settings: &Settings<'_>, input: &Input<'_>) -> Option<Stop> {
        let Self { cursor, scratch, .. } = self;
        let Settings { language, bounds, .. } = *settings;
        let was_shared = cursor.is_shared;
        let stop = language.cache.as_ref()?.slow_path(cursor, input, bounds, scratch);
        language.note_tails(cursor);
        if !cursor.is_shared {
            self.note_overflow(settings, was_shared);
        }
        stop
    }

    #[cold]
    fn note_overflow(&mut self, settings: &Settings<'_>, was_shared: bool) {
        if was_shared {
            settings.language.note_uncached_frame();
        }
        settings.language.note_derivative(self.cursor.peak_entries());
    }

    /// Leaves the cache, if the frame has not yet, and derives by the rest of `input`.
    pub(super) fn run_uncached(
        &mut self,
        settings: &Settings<'_>,
        input: &Input<'_>,
        spent: &mut u64,
    ) -> Stop {
        let Settings { language, bounds, start, .. } = *settings;
        let derivative = self.derivative.get_or_insert_with(|| {
            if self.cursor.is_shared {
                language.note_uncached_frame();
            }
            self.cursor.leave();
            self.has_advanced = true;
            Box::new(Derivative::new(
                &language.program,
                start,
                *bounds,
                self.cursor.is_framed,
                bounds.first_fuel(*spent),
            ))
        });
        derivative.set_bounds(*bounds);
        let stop = derivative.run(input, &mut self.scratch);
        *spent = bounds.work.saturating_sub(derivative.fuel);
        language.note_derivative(derivative.peak_nodes);
        stop
    }

    pub(super) fn position(&self) -> usize {
        self.derivative.as_ref().map_or(self.cursor.position(), |derivative| derivative.position())
    }

    /// The bytes of the stream that are not in the frame.
    #[inline]
    pub(super) fn left_out(&self) -> u64 {
        self.streamed.saturating_add(self.scratch.pauses.detached_bytes)
    }

    /// After [`Progress::Piece`]: see [`Cursor::take_ways`].
    pub(super) fn take_ways(&mut self, settings: &Settings<'_>, first: usize) -> Vec<Vec<Mark>> {
        match (&mut self.derivative, &settings.language.cache) {
            (Some(derivative), _) => Some(derivative.take_ways()),
            (None, cache) => cache.as_ref().and_then(|it| it.take_ways(&mut self.cursor, first)),
        }
        .unwrap_or_default()
    }

    /// The bytes from `start` to the position have been taken out.
    pub(super) fn cut(&mut self, start: usize) {
        self.streamed += (self.position() - start) as u64;
        self.scratch.forget_variables_in_window();
        match &mut self.derivative {
            Some(derivative) => derivative.cut(start),
            None => self.cursor.cut(start),
        }
    }

    /// After a refusal, the distance up to which a region or counted bytes are open, if it is known.
    pub(super) fn open_until(
        &mut self,
        settings: &Settings<'_>,
        bytes: Arrived<'_>,
        spent: &mut u64,
    ) -> Option<u64> {
        let input = &self.input_as_it_is(settings, bytes, Mode::LastFrame);
        let cache = settings.language.cache.as_ref();
        let cached = cache.and_then(|cache| {
            cache.open_until(&mut self.cursor, input, settings.bounds, &mut self.scratch)
        });
        cached.or_else(|| {
            if self.derivative.is_none() && self.streamed == 0 {
                self.run_uncached(settings, input, spent);
            }
            let derivative = self.derivative.as_mut()?;
            let end = derivative.open_until(input, &mut self.scratch);
            *spent = settings.bounds.work.saturating_sub(derivative.fuel);
            end
        })
    }
}
