//! The boundaries of captured rules: all that a parse leaves behind.

use std::fmt;

/// Which capture a mark belongs to, and what it does to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag(u32);

impl Tag {
    const CLOSE: u32 = 1;
    const IN_TAIL: u32 = 2;
    const AT_ANCHOR: u32 = 4;
    const FLAGS: u32 = 3;
    /// A capture that only gives [`Tag::open_in_tail`] something to end with.
    pub(crate) const HIDDEN: u32 = u32::MAX >> Self::FLAGS;
    /// These enclose an ascent.
    pub(crate) const ANCHOR: Self = Self((Self::HIDDEN - 1) << Self::FLAGS);
    pub(crate) const ANCHOR_END: Self = Self(Self::ANCHOR.0 | Self::CLOSE);

    pub(crate) fn open(capture: u32) -> Self {
        Self(capture << Self::FLAGS)
    }

    pub(crate) fn close(capture: u32) -> Self {
        Self(capture << Self::FLAGS | Self::CLOSE)
    }

    /// Opens a capture that ends with the one around it. Right recursion then leaves nothing to do
    /// afterwards, and the state does not grow with it.
    pub(crate) fn open_in_tail(capture: u32) -> Self {
        Self(capture << Self::FLAGS | Self::IN_TAIL)
    }

    /// The same, but it belongs where the innermost ascent began.
    pub(crate) fn at_anchor(self) -> Self {
        Self(self.0 | Self::AT_ANCHOR)
    }

    /// A step of an ascent. It is never written.
    pub(crate) fn turn(id: u32) -> Self {
        Self(id << Self::FLAGS | Self::CLOSE | Self::IN_TAIL)
    }

    pub(crate) fn is_turn(self) -> bool {
        !self.0 & (Self::CLOSE | Self::IN_TAIL) == 0
    }

    pub(crate) fn capture(self) -> usize {
        (self.0 >> Self::FLAGS) as usize
    }
}

/// The start or the end of a captured rule.
///
/// The marks of a frame come in input order and nest like brackets. They are the cheapest view of
/// a parse; a [`Frame`](crate::Frame) arranges them as a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark(u64);

impl Mark {
    pub(crate) const FILLER: Self = Self(0);

    pub(crate) fn new(tag: Tag, offset: u32) -> Self {
        Self(u64::from(tag.0) << 32 | u64::from(offset))
    }

    /// The same mark, `distance` bytes later. One addition, so that several vectorise.
    #[inline(always)]
    pub(crate) fn shifted(self, distance: usize) -> Self {
        Self(self.0.wrapping_add(distance as u64))
    }

    /// The same mark at another offset.
    pub(crate) fn at(self, offset: usize) -> Self {
        Self::new(Tag(self.tag()), offset as u32)
    }

    #[inline]
    fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// Where the rule starts or ends, counted from the start of the frame.
    #[inline]
    pub fn offset(self) -> usize {
        self.0 as u32 as usize
    }

    /// The rule's index in the list of captures that the language was compiled with.
    #[inline]
    pub fn capture(self) -> usize {
        (self.tag() >> Tag::FLAGS) as usize
    }

    /// Whether the rule starts here. If not, it ends here.
    #[inline]
    pub fn is_start(self) -> bool {
        self.tag() & Tag::CLOSE == 0
    }
}

impl fmt::Debug for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.is_start() { "start" } else { "end" };
        write!(f, "{side}({})@{}", self.capture(), self.offset())
    }
}

/// Moves the marks that an ascent wrote on its way up to where it began, the last first, and drops the
/// anchors. Gives how many marks are left. `waiting` is only for its room.
pub(crate) fn hoist(marks: &mut [Mark], waiting: &mut Vec<Mark>) -> usize {
    let mut first = marks.len();
    waiting.clear();
    for index in (0..marks.len()).rev() {
        let mark = marks[index];
        if mark.tag() == Tag::ANCHOR.0 {
            while let Some(hoisted) = waiting.pop().filter(|it| it.tag() != Tag::ANCHOR_END.0) {
                first -= 1;
                marks[first] = Mark::new(Tag(hoisted.tag() - Tag::AT_ANCHOR), mark.offset() as u32);
            }
        } else if mark.tag() & Tag::AT_ANCHOR != 0 || mark.tag() == Tag::ANCHOR_END.0 {
            waiting.push(mark);
        } else {
            first -= 1;
            marks[first] = mark;
        }
    }
    marks.copy_within(first.., 0);
    marks.len() - first
}

/// Gives each capture opened in tail position its own closing mark, and drops the hidden ones.
/// In part of a frame, what is left open ends at the last mark, and what was open before is dropped.
pub(crate) fn balance(marks: &[Mark]) -> Vec<Mark> {
    let mut balanced = Vec::with_capacity(marks.len());
    let mut open = Vec::new();
    let mut emit = |tag: fn(u32) -> Tag, of: Mark, at: Mark| {
        if of.capture() as u32 != Tag::HIDDEN {
            balanced.push(Mark::new(tag(of.capture() as u32), at.offset() as u32));
        }
    };
    for &mark in marks {
        if mark.is_start() {
            open.push(mark);
            emit(Tag::open, mark, mark);
            continue;
        }
        while let Some(innermost) = open.pop() {
            emit(Tag::close, innermost, mark);
            if innermost.tag() & Tag::IN_TAIL == 0 {
                break;
            }
        }
    }
    for (innermost, last) in open.into_iter().rev().zip(marks.last().into_iter().cycle()) {
        emit(Tag::close, innermost, *last);
    }
    balanced
}
