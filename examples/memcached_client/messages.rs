//! What a memcached client sends, and what it gets back.

use bytes::Bytes;
use wiregram::{Message, message::Text};

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/memcached.abnf")]
pub enum Request {
    Store {
        verb: Verb,
        key: Bytes,
        flags: u32,
        exptime: i32,
        noreply: bool,
        data: Bytes,
    },
    Get {
        #[abnf(rule = "key")]
        keys: Vec<Bytes>,
    },
    Delete {
        key: Bytes,
        noreply: bool,
    },
    Incr {
        key: Bytes,
        amount: u64,
        noreply: bool,
    },
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Message)]
#[abnf(file = "protocols/memcached.abnf")]
pub enum Verb {
    Set,
    Add,
    Replace,
    Append,
    Prepend,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/memcached.abnf")]
pub enum Response {
    Value { key: Bytes, flags: u32, data: Bytes },
    End,
    Stored,
    NotStored,
    NotFound,
    Deleted,
    Counter { amount: u64 },
    Error { reason: Option<Text> },
    ClientError { reason: Text },
    ServerError { reason: Text },
}
