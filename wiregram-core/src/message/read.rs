//! Reads the fields of a message from its marks.
//!
//! Whatever reads a match is called just after its opening mark, and takes all marks through its
//! closing one. The start rule has neither, so the end of the marks counts as a closing one.

use std::fmt::Display;

use bytes::Bytes;

use super::Message;
use super::shape::INDEX_BITS;
use crate::call_stack::stack_address;
use crate::compile::Mark;
use crate::parser::{Error, ErrorKind, Limits};

/// Reading recurses, in frames whose size is up to the user's types and the compiler. This leaves room
/// on a thread's usual 2 MiB.
const MAX_STACK_BYTES: usize = 1 << 20;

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

pub(super) fn whole<T: Message>(bytes: &Bytes) -> Result<T, Error> {
    let schema = T::schema();
    let matched = schema.language.scan_exact(0, bytes).map_err(|error| schema.explain(error))?;
    T::read(&mut Reader::new(bytes, matched.marks(), 0, Limits::default()), 0)
}

pub struct Reader<'a> {
    frame: &'a Bytes,
    marks: std::slice::Iter<'a, Mark>,
    /// Of the frame in its stream, and the streamed bytes so far.
    offset: u64,
    /// The lengths of the streamed matches to come, if their bytes are not in the frame.
    streamed: std::slice::Iter<'a, u64>,
    depth: Depth,
}

impl<'a> Reader<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(frame: &'a Bytes, marks: &'a [Mark], offset: u64, limits: Limits) -> Self {
        Self { frame, marks: marks.iter(), offset, streamed: [].iter(), depth: Depth::new(limits) }
    }

    pub(super) fn with_streamed(self, lengths: &'a [u64]) -> Self {
        Self { streamed: lengths.iter(), ..self }
    }

    /// The index and the start of the next variant or slot, or `None` at the closing mark.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open(&mut self) -> Option<(usize, usize)> {
        let mark = self.marks.next().filter(|mark| mark.is_start())?;
        Some((mark.capture() % (1 << INDEX_BITS), mark.offset()))
    }

    /// Takes the closing mark, and gives its offset.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(&mut self) -> usize {
        self.marks.next().map_or(self.frame.len(), |mark| mark.offset())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn slice(&mut self, start: usize) -> &'a [u8] {
        &self.frame[start..self.close()]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn shared(&mut self, start: usize) -> Bytes {
        self.frame.slice(start..self.close())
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

    /// Reads a message inside this one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn nested<T>(
        &mut self,
        start: usize,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth.enter().is_none() {
            return Err(Error::limit(
                "max_depth",
                self.offset + start as u64,
                "messages nest too deeply",
            ));
        }
        let value = read(self);
        self.depth.leave();
        value
    }

    /// Reads a match with a function of the user's.
    #[inline]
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
        whole(&self.shared(start)).map_err(|error| {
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
        missing(self.offset + self.frame.len() as u64, name)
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
