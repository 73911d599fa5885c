//! From messages to bytes. `plan` picks the framing, and `head` and `body` keep to it.

pub(super) mod body;
pub(super) mod head;
pub(super) mod plan;
