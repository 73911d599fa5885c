//! Walks over marks.

use crate::Mark;
use crate::imap::capture::Kind;

/// Room for this many items is quicker to get at once than by growing.
pub(super) const FEW: usize = 4;

/// A place among the captures of a frame. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(in crate::imap) struct Reader<'a, 'm> {
    pub(super) bytes: &'a [u8],
    marks: &'m [Mark],
}

impl<'a, 'm> Reader<'a, 'm> {
    #[inline]
    pub(in crate::imap) fn new(bytes: &'a [u8], marks: &'m [Mark]) -> Self {
        Self { bytes, marks }
    }

    /// The kind of the next capture, unless the one around it ends first.
    #[inline]
    pub(in crate::imap) fn peek(&self) -> Option<Kind> {
        self.marks.first().filter(|mark| mark.is_start()).map(|&mark| Kind::of(mark))
    }

    #[inline]
    pub(super) fn at(&self, kind: Kind) -> bool {
        self.peek() == Some(kind)
    }

    #[inline]
    pub(super) fn at_scalar(&self) -> bool {
        self.peek().is_some_and(Kind::is_scalar)
    }

    /// The bytes from the next mark up to the last one that `later` has passed.
    pub(super) fn bytes_before(&self, later: &Self) -> &'a [u8] {
        let passed = self.marks.len().saturating_sub(later.marks.len());
        let end = self.marks[..passed].last().map_or(0, |mark| mark.offset());
        self.bytes.get(self.offset()..end).unwrap_or_default()
    }

    /// Where the next mark lies.
    #[inline]
    pub(in crate::imap) fn offset(&self) -> usize {
        self.marks.first().map_or(self.bytes.len(), |mark| mark.offset())
    }

    /// Goes into the next capture.
    #[inline]
    pub(in crate::imap) fn enter(&mut self) {
        self.marks = self.marks.get(1..).unwrap_or_default();
    }

    /// Passes the rest of the capture that it is in, and gives the offset of its end.
    #[inline]
    pub(super) fn leave(&mut self) -> usize {
        let mut depth = 0_usize;
        while let Some(mark) = self.marks.split_off_first() {
            match (mark.is_start(), depth) {
                (true, _) => depth += 1,
                (false, 0) => return mark.offset(),
                (false, _) => depth -= 1,
            }
        }
        self.bytes.len()
    }

    /// The next capture and the place after it, if nothing is captured inside it.
    #[inline(always)]
    pub(super) fn leaf(&self) -> Option<(Kind, &'a [u8], Self)> {
        let ([start, end], marks) = self.marks.split_first_chunk()?;
        let bytes = self.bytes.get(start.offset()..end.offset())?;
        (start.is_start() && !end.is_start())
            .then(|| (Kind::of(*start), bytes, Self { marks, ..*self }))
    }

    /// Passes the next capture, if there is one, and gives its bytes.
    #[inline(always)]
    pub(in crate::imap) fn take(&mut self) -> &'a [u8] {
        let Some((_, bytes, after)) = self.leaf() else { return self.take_nested() };
        *self = after;
        bytes
    }

    #[inline(never)]
    fn take_nested(&mut self) -> &'a [u8] {
        match self.marks {
            [start, rest @ ..] if start.is_start() => {
                self.marks = rest;
                self.bytes.get(start.offset()..self.leave()).unwrap_or_default()
            }
            _ => &[],
        }
    }

    #[inline]
    pub(in crate::imap) fn take_if(&mut self, kind: Kind) -> Option<&'a [u8]> {
        self.at(kind).then(|| self.take())
    }

    /// Reads inside the next capture, if it is of this kind, and goes past it.
    #[inline]
    pub(super) fn inside<T>(&mut self, kind: Kind, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.at(kind).then(|| {
            self.enter();
            let value = read(self);
            self.leave();
            value
        })
    }

    /// Reads items for as long as `goes_on` likes the next capture.
    #[inline]
    pub(super) fn many_while<T>(
        &mut self,
        goes_on: impl Fn(Kind) -> bool,
        mut read: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        if !self.peek().is_some_and(&goes_on) {
            return Vec::new();
        }
        let mut items = Vec::with_capacity(FEW);
        while self.peek().is_some_and(&goes_on) {
            let before = self.marks.len();
            items.push(read(self));
            // A user's grammar can put a capture where no reader expects one.
            if self.marks.len() == before {
                self.take();
            }
        }
        items
    }

    /// Reads items up to the end of the capture that it is in.
    #[inline]
    pub(super) fn many<T>(&mut self, read: impl FnMut(&mut Self) -> T) -> Vec<T> {
        self.many_while(|_| true, read)
    }

    /// The items of the next capture, if it is of this kind.
    #[inline]
    pub(super) fn items<T>(&mut self, kind: Kind, read: impl FnMut(&mut Self) -> T) -> Vec<T> {
        self.inside(kind, |inner| inner.many(read)).unwrap_or_default()
    }

    /// The place of each value up to the end of the capture that it is in.
    pub(super) fn places(mut self) -> impl Iterator<Item = Self> {
        // A value is passed only once the next is asked for, since it may be long.
        let mut is_first = true;
        std::iter::from_fn(move || {
            if !std::mem::take(&mut is_first) {
                self.skip();
            }
            self.peek().map(|_| self)
        })
    }

    /// Passes the next value.
    pub(super) fn skip(&mut self) {
        self.take_if(Kind::LiteralSize);
        self.take();
    }

    /// The place inside the next value, if that is a list.
    #[inline]
    pub(super) fn list(mut self) -> Option<Self> {
        self.at(Kind::List).then(|| {
            self.enter();
            self
        })
    }

    /// Keeps its place only if `read` succeeds.
    #[inline]
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }
}
