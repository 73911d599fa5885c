//! Turns the marks of a frame into typed values.
//!
//! Reading cannot fail. What could be wrong was refused by the grammar or by [`check`], and a value
//! of the wrong shape is kept as a generic one. Marks may also just stop, as they do in a message
//! whose literal is yet to come.

mod body;
mod check;
mod code;
mod command;
mod cursor;
mod fetch;
mod response;
mod search;
mod values;

pub(super) use check::{check_depth, check_ranges};
pub(super) use cursor::Reader;
pub(super) use values::append_digits;
