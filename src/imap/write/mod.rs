//! Turns typed values into bytes.

mod body;
mod command;
mod fetch;
mod outbox;
mod proof;
mod response;
mod search;
mod values;
mod writer;

pub(super) use outbox::{Outbox, invalid};
pub(super) use proof::{command_survives, response_survives};
pub use writer::LiteralMode;
use writer::Writer;
