//! Reads the fields of a message from its marks.
//!
//! Whatever reads a match is called just after its opening mark, and takes all marks through its
//! closing one. The start rule has neither, so the end of the marks counts as a closing one.

use std::fmt::Display;

use bytes::{Bytes, BytesMut};

use super::Message;
use super::frame_bytes::FrameBytes;
use super::shape::INDEX_BITS;
use crate::call_stack::stack_address;
use crate::compile::Mark;
use crate::parser::{Error, ErrorKind, Limits, Match};

/// Reading recurses, in frames whose size is up to the user's types and the compiler. This leaves room
/// on a thread's usual 2 MiB.
const MAX_STACK_BYTES: usize = 1 << 20;

/// The most room that a list is given on a guess.
const MAX_GUESSED_BYTES: usize = 1024;

/// How deep messages may yet nest.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    left: u32,
    stack: usize,
}

impl Depth {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(limits: Limits) -> Self {
        Self { left: limits.depth().saturating_add(1), stack: stack_address() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn enter(&mut self) -> Option<()> {
        self.left = self.left.checked_sub(1)?;
        (self.stack.abs_diff(stack_address()) < MAX_STACK_BYTES).then_some(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leave(&mut self) {
        self.left += 1;
    }
}

pub(super) fn whole<T: Message>(bytes: Bytes) -> Result<T, Error> {
    let schema = T::wiregram_schema();
    let matched = schema.language.scan_exact(0, &bytes).map_err(|error| schema.explain(error))?;
    Unbuffered { frame: bytes, marks: matched.marks(), offset: 0, streamed: &[] }
        .read(0, Limits::default())
}

/// Reads the frame at the start of `buffer`, and takes it off. `wrap` makes the caller's item in its place.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn take<T: Message, Item>(
    buffer: &mut BytesMut,
    matched: &Match,
    limits: Limits,
    wrap: impl FnOnce(Result<T, Error>) -> Item,
) -> Item {
    let frame = &mut FrameBytes::at_start_of(buffer, matched.len());
    wrap(T::wiregram_read(&mut Reader::new(frame, matched.marks(), matched.offset(), limits), 0))
}

/// A frame that is in no buffer. The other fields are as in a [`Reader`].
pub(super) struct Unbuffered<'a> {
    pub(super) frame: Bytes,
    pub(super) marks: &'a [Mark],
    pub(super) offset: u64,
    pub(super) streamed: &'a [u64],
}

impl Unbuffered<'_> {
    /// Out of line, since a type's reader is large and is inlined.
    #[inline(never)]
    pub(super) fn read<T: Message>(self, start: usize, limits: Limits) -> Result<T, Error> {
        let frame = &mut FrameBytes::own(self.frame);
        let reader = Reader::new(frame, self.marks, self.offset, limits);
        T::wiregram_read(&mut Reader { streamed: self.streamed.iter(), ..reader }, start)
    }
}

pub struct Reader<'a, 'b> {
    frame: &'a mut FrameBytes<'b>,
    marks: std::slice::Iter<'a, Mark>,
    /// Of the frame in its stream, and the streamed bytes so far.
    offset: u64,
    /// The lengths of the streamed matches to come, if their bytes are not in the frame.
    streamed: std::slice::Iter<'a, u64>,
    depth: Depth,
    /// Whether a list has been given room for more than its first elements.
    has_guessed: bool,
}

impl<'a, 'b> Reader<'a, 'b> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(frame: &'a mut FrameBytes<'b>, marks: &'a [Mark], offset: u64, limits: Limits) -> Self {
        let (marks, depth) = (marks.iter(), Depth::new(limits));
        Self { frame, marks, offset, streamed: [].iter(), depth, has_guessed: false }
    }

    /// The index and the start of the next variant or slot, or `None` at the closing mark.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open(&mut self) -> Option<(usize, usize)> {
        let mark = self.marks.next().filter(|mark| mark.is_start())?;
        Some((mark.capture() % (1 << INDEX_BITS), mark.offset()))
    }

    /// The start of the next slot, if it has this index.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_if(&mut self, index: usize) -> Option<usize> {
        let (mark, later) = self.marks.as_slice().split_first()?;
        (mark.is_start() && mark.capture() % (1 << INDEX_BITS) == index).then(|| {
            self.marks = later.iter();
            mark.offset()
        })
    }

    /// Takes the closing mark, and gives its offset.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(&mut self) -> usize {
        self.marks.next().map_or(self.frame.len, |mark| mark.offset())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn slice(&mut self, start: usize) -> &[u8] {
        let end = self.close();
        self.frame.get(start..end)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn shared(&mut self, start: usize) -> Bytes {
        let end = self.close();
        self.frame.share(start..end, self.marks.as_slice())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn marks_left(&self) -> usize {
        self.marks.len()
    }

    /// Adds the element that was just read, when `marks_before` were left after its opening one. The first
    /// list of a frame gets room at once for as many such elements as the other marks could hold.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<T>(&mut self, list: &mut Vec<T>, element: T, marks_before: usize) {
        if !self.has_guessed {
            let left = self.marks.len() as u32;
            let more = left.checked_div(marks_before as u32 + 1 - left).unwrap_or(0) as usize;
            *list = Vec::with_capacity(1 + more.min(MAX_GUESSED_BYTES / size_of::<T>().max(1)));
            self.has_guessed = true;
        }
        list.push(element);
    }

    /// Passes the opening mark that a start rule has if it is streamed.
    pub(super) fn skip_opening(&mut self) {
        if self.marks.as_slice().first().is_some_and(|mark| mark.is_start()) {
            self.marks.next();
        }
    }

    /// How many bytes of the streamed match just read were given away.
    pub(super) fn given_away(&mut self) -> u64 {
        let length = self.streamed.next().copied().unwrap_or(0);
        self.offset += length;
        length
    }

    /// Goes into a message inside this one, and gives its start. That may be of an `inner` rule's match.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn enter(&mut self, start: usize, inner: Option<&str>) -> Result<usize, Error> {
        if self.depth.enter().is_none() {
            return Err(Error::limit(
                "max_depth",
                self.offset + start as u64,
                "messages nest too deeply",
            ));
        }
        let Some(inner) = inner else { return Ok(start) };
        self.open().map(|(_, start)| start).ok_or_else(|| self.missing(inner))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leave(&mut self, was_inner: bool) {
        self.depth.leave();
        if was_inner {
            self.close();
        }
    }

    /// Reads a match with a function of the user's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn convert<T, E: Display>(
        &mut self,
        start: usize,
        decode: impl FnOnce(&[u8]) -> Result<T, E>,
    ) -> Result<T, Error> {
        decode(self.slice(start)).map_err(|why| self.invalid(start, &why))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn invalid(&self, at: usize, why: &dyn Display) -> Error {
        invalid(self.offset + at as u64, why)
    }

    /// Reads a message of another grammar.
    pub fn apart<T: Message>(&mut self, start: usize) -> Result<T, Error> {
        whole(self.shared(start)).map_err(|error| {
            let offset = self.offset + start as u64 + error.offset();
            error.with_offset(offset)
        })
    }

    /// Says which field an error is in, unless it names one further inside.
    #[cold]
    pub fn blame(error: Error, rule: &str) -> Error {
        if error.rule().is_some() || error.kind() != ErrorKind::Invalid {
            return error;
        }
        Error::new(ErrorKind::Invalid, error.offset(), format!("{} in {rule}", error.message()))
            .with_rule(rule)
    }

    /// A field has had no match. That can only be in the head of a streamed message.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn missing(&self, name: &str) -> Error {
        missing(self.offset + self.frame.len as u64, name)
    }
}

/// No call gets the reader itself, which can then stay in the processor's registers.
#[cold]
fn invalid(offset: u64, why: &dyn Display) -> Error {
    Error::new(ErrorKind::Invalid, offset, why.to_string())
}

#[cold]
fn missing(offset: u64, name: &str) -> Error {
    invalid(offset, &format_args!("`{name}` has not arrived"))
}
