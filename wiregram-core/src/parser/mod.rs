//! One connection's state, with no I/O.
//!
//! A [`Language`] is shared. A [`Scanner`] finds frames in a buffer that its caller owns, and a
//! `splitter` takes them off it, with `streamed` pieces and `recovery`. A [`Parser`] is a splitter with
//! a buffer of its own.

mod attempt;
mod buffered;
mod builder;
mod error;
mod event;
mod forest;
mod frame;
mod language;
mod limits;
mod matched;
mod pool;
mod recovery;
mod scanner;
mod shared;
pub(crate) mod splitter;
mod streamed;
mod verdict;
mod wording;

pub use buffered::{Expected, Parser};
pub use builder::LanguageBuilder;
pub use error::{Error, ErrorKind};
pub use event::Event;
pub use forest::Forest;
pub use frame::{Frame, Node};
pub use language::{Language, Stats};
pub(crate) use limits::LARGEST_FRAME;
pub use limits::Limits;
pub use matched::Match;
pub use scanner::{Scan, Scanner};
