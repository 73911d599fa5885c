//! A frame as bare marks, and the matching of one field.

use std::fmt;
use std::mem::ManuallyDrop;

use super::attempt::{Arrived, Attempt, Mode, Settings};
use super::{Error, ErrorKind, Language, Limits, pool};
use crate::cache::{Entry, Verdict};
use crate::compile::Mark;
use crate::derive::Given;

/// The extent and the marks of one frame. Its memory is used again once it is dropped, so copy out
/// what you want to keep.
pub struct Match {
    /// Never dropped in place: that code would keep every user of a match from being inlined.
    pub(super) attempt: ManuallyDrop<Option<Box<Attempt>>>,
    pub(super) len: usize,
    pub(super) offset: u64,
}

impl Match {
    #[inline]
    pub(super) fn new(attempt: Box<Attempt>, len: usize, offset: u64) -> Self {
        Self { attempt: ManuallyDrop::new(Some(attempt)), len, offset }
    }

    /// The bytes of the buffer that the frame takes.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "no frame of a stream is empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Where the frame begins in the stream.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The captures of the preferred parse. The start rule itself has no marks.
    #[inline]
    pub fn marks(&self) -> &[Mark] {
        self.attempt.as_ref().map_or(&[], |attempt| attempt.marks())
    }
}

impl Drop for Match {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(attempt) = self.attempt.take() {
            pool::give_back(attempt);
        }
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("len", &self.len).field("marks", &self.marks()).finish()
    }
}

#[cold]
fn no_such_start(start: usize) -> Error {
    Error::new(ErrorKind::Invalid, 0, format!("the language has no start rule {start}"))
}

impl Language {
    /// Matches all of `input` against the start rule with this number, with the default limits. It
    /// copies nothing and, once warm, allocates nothing: use it on the fields of a message.
    ///
    /// # Errors
    /// If the input does not match or passes a limit, or the language has no such start rule.
    #[inline(always)]
    pub fn scan_exact(&self, start: usize, input: &[u8]) -> Result<Match, Error> {
        self.scan_all(start, input, &Limits::DEFAULT, &[])
    }

    #[inline(always)]
    pub(crate) fn scan_all(
        &self,
        start: usize,
        input: &[u8],
        limits: &Limits,
        given: &[Given],
    ) -> Result<Match, Error> {
        if start >= self.0.names.starts.len() {
            return Err(no_such_start(start));
        }
        let mut attempt = pool::take();
        attempt.begin(&self.0, start, false, false);
        if attempt.fast_path(Entry::Start(start), &self.0, &limits.0, input) == Verdict::UNFINISHED
        {
            let settings = Settings { language: &self.0, bounds: &limits.0, start, given };
            attempt = finish(attempt, &settings, input)?;
        }
        self.0.note_tails(&mut attempt.cursor);
        Ok(Match::new(attempt, input.len(), 0))
    }
}

/// Takes the rest of `input`, where the hot loop has stopped.
#[inline(never)]
fn finish(
    mut attempt: Box<Attempt>,
    settings: &Settings<'_>,
    input: &[u8],
) -> Result<Box<Attempt>, Error> {
    let Settings { language, bounds, .. } = *settings;
    if attempt.fast_path(Entry::GoOn, language, bounds, input) == Verdict::UNFINISHED
        && let Err(error) = attempt.advance(settings, Arrived::buffered(input), Mode::Whole, &mut 0)
    {
        pool::clear_and_keep(attempt);
        return Err(error);
    }
    Ok(attempt)
}
