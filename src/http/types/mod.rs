//! Messages and their parts, whichever way they go.

#[cfg(feature = "http")]
mod convert;
pub(super) mod fields;
pub(super) mod message;
pub(super) mod offsets;
pub(super) mod part;
pub(super) mod request;
pub(super) mod response;
pub(super) mod target;
pub(super) mod version;
