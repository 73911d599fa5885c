//! Turns the marks of a frame into typed values.
//!
//! Reading cannot fail. What could be wrong was refused by the grammar, by `ranges` or by `depth`,
//! and a value of the wrong shape is kept as a generic one. Marks may also just stop, as they do in a
//! message whose literal is yet to come.

mod align;
mod body;
mod code;
mod command;
mod cursor;
mod depth;
mod envelope;
mod fetch;
mod ranges;
mod response;
mod search;
mod values;

pub(super) use cursor::Reader;
pub(super) use depth::{Gauge, check_depth};
pub(super) use ranges::check_ranges;
pub(super) use values::append_digits;
