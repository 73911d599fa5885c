//! Turns typed values into bytes.

mod body;
mod command;
mod fetch;
mod outbox;
mod response;
mod search;
mod values;
mod writer;

pub(super) use outbox::{Outbox, invalid};
pub use writer::LiteralMode;
use writer::Writer;
