//! How deep the typed value of a message would be.
//!
//! The engine's own limit counts rules, and not `NOT` and `OR`, which the grammar reads in a loop.
//! Offsets in these errors count from the start of the frame.

use crate::imap::capture::Kind;
use crate::{Error, Mark};

/// For all the marks of a message at once.
#[inline]
pub(in crate::imap) fn check_depth(marks: &[Mark], limit: u32) -> Result<(), Error> {
    if Gauge::is_needed(marks, limit) { Gauge::default().check(marks, limit) } else { Ok(()) }
}

/// Follows the marks of a message as they grow.
#[derive(Debug, Default)]
pub(in crate::imap) struct Gauge {
    seen: usize,
    open: Vec<Open>,
    depth: u32,
}

#[derive(Debug)]
enum Open {
    List,
    /// NOT or OR, with the keys that it still waits for.
    Operator(u8),
    Other,
}

impl Gauge {
    /// Each level takes a mark.
    #[inline]
    pub(in crate::imap) fn is_needed(marks: &[Mark], limit: u32) -> bool {
        marks.len() > limit as usize
    }

    /// Looks at the marks that it has not seen yet.
    pub(in crate::imap) fn check(&mut self, marks: &[Mark], limit: u32) -> Result<(), Error> {
        while let Some(&mark) = marks.get(self.seen) {
            match (Kind::of(mark), mark.is_start()) {
                (Kind::Not | Kind::Or | Kind::List, true) if self.depth >= limit => {
                    let message = format!("the message nests more than {limit} deep");
                    return Err(Error::limit("max_depth", mark.offset() as u64, message));
                }
                (Kind::Not, true) => self.descend(Open::Operator(1)),
                (Kind::Or, true) => self.descend(Open::Operator(2)),
                (Kind::List, true) => self.descend(Open::List),
                (_, true) => self.open.push(Open::Other),
                (Kind::Not | Kind::Or, false) => {}
                (_, false) => self.close(),
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn descend(&mut self, level: Open) {
        self.open.push(level);
        self.depth += 1;
    }

    /// What ends is a key for any operator around it, and may be its last.
    fn close(&mut self) {
        self.depth -= u32::from(matches!(self.open.pop(), Some(Open::List)));
        while self.open.pop_if(|open| matches!(open, Open::Operator(1))).is_some() {
            self.depth -= 1;
        }
        if let Some(Open::Operator(keys)) = self.open.last_mut() {
            *keys -= 1;
        }
    }
}
