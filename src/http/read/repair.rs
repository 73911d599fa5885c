//! Fields as the lenient profile reads them: folded, with white space before the colon, or among
//! lines that are no fields.

use crate::Mark;
use crate::http::syntax::Landmark;
use crate::http::types::fields::trim;
use crate::http::{Field, Fields};

/// The fields in `frame` from `start` on, which have these `marks`. Their values are still folded.
pub(super) fn as_written<'f>(
    frame: &'f [u8],
    mut start: usize,
    marks: &[Mark],
) -> impl Iterator<Item = Field<'f>> {
    let mut marks = marks.iter().filter(|&&mark| !Landmark::Fold.has(mark));
    let mut gap = None;
    std::iter::from_fn(move || {
        loop {
            let (&open, end) = (marks.next()?, marks.next()?.offset());
            if Landmark::NameGap.has(open) {
                gap = Some(open.offset());
                continue;
            }
            let line = std::mem::replace(&mut start, end);
            if !Landmark::StrayEnd.has(open) {
                let name = &frame[line..gap.take().unwrap_or(open.offset())];
                return Some(Field::new(name, &frame[open.offset() + 1..end], line));
            }
        }
    })
}

/// A copy of those fields in which each fold, with the white space around it, is one space.
#[cold]
pub(super) fn repaired(frame: &[u8], start: usize, marks: &[Mark]) -> Fields {
    let ends = marks.iter().filter(|&&mark| !mark.is_start() && !Landmark::is_flaw(mark));
    let folds = marks.iter().filter(|&&mark| mark.is_start() && Landmark::Fold.has(mark));
    let mut folds = folds.map(|mark| mark.offset()).peekable();
    let unfold = |(field, end): (Field<'_>, &Mark)| {
        let (mut start, end) = (end.offset() - field.rest.len(), end.offset());
        let mut value = Vec::new();
        while start < end {
            let line_end = folds.next_if(|&fold| fold < end).unwrap_or(end);
            value.extend_from_slice(trim(&frame[start..line_end]));
            value.push(b' ');
            start = line_end;
        }
        (field.name().to_owned(), value)
    };
    as_written(frame, start, marks).zip(ends).map(unfold).collect()
}
