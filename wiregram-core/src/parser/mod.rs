//! One connection's state, with no I/O.
//!
//! A [`Language`] is shared. A [`Scanner`] finds frames in a buffer that its caller owns, and a
//! [`Parser`] is a scanner with a buffer of its own.

mod attempt;
mod buffered;
mod error;
mod forest;
mod frame;
mod language;
mod limits;
mod matched;
mod pool;
mod scanner;
mod shared;

pub use buffered::{Expected, Parser};
pub use error::{Error, ErrorKind};
pub use forest::Forest;
pub use frame::{Frame, Node};
pub use language::{Language, LanguageBuilder, Stats};
pub use limits::Limits;
pub use matched::Match;
pub use scanner::{Scan, Scanner};
