//! From bytes to messages. `reader` walks through a message's sections, `head` turns their marks into
//! values, and `incoming` makes items of those.

mod head;
pub(super) mod incoming;
mod reader;
pub(super) mod refusal;
mod repair;
pub(super) mod surplus;
