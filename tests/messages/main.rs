//! Typed messages, as a user derives them.

mod binary;
mod choosing;
mod codecs;
mod fields;
mod nesting;
mod order;
mod rfcs;
mod sharing;
mod sizes;
mod text;

use std::fmt::Debug;

use bytes::BytesMut;
use wiregram::{ErrorKind, Message};

/// `value` is written as `wire`, and read from it.
#[track_caller]
fn both_ways<T: Message + Debug + PartialEq>(value: T, wire: impl AsRef<[u8]>) {
    let wire = wire.as_ref();
    assert_eq!(
        value.to_bytes().unwrap().escape_ascii().to_string(),
        wire.escape_ascii().to_string()
    );
    assert_eq!(T::parse(wire).unwrap(), value);
}

/// Encoding fails with `words`, and leaves the buffer alone.
#[track_caller]
fn refused(value: impl Message, words: &str) {
    let mut buffer = BytesMut::from("before");
    let error = value.encode(&mut buffer).unwrap_err();
    assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(words), "{error}");
    assert_eq!(buffer, "before");
}
