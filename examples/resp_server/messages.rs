//! What a Redis client sends, and what it gets back.

use bytes::Bytes;
use wiregram::Message;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/resp.abnf")]
pub enum Command {
    MultiBulk {
        #[abnf(rule = "content")]
        words: Vec<Bytes>,
        #[abnf(rule = "misfit")]
        misfits: Vec<Bytes>,
    },
    Inline {
        verb: Option<Bytes>,
        #[abnf(rule = "word")]
        words: Vec<Bytes>,
    },
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/resp.abnf")]
pub enum Value {
    SimpleString { text: Bytes },
    SimpleError { text: Bytes },
    Integer { number: i64 },
    BulkString { content: Bytes },
    Array(Vec<Value>),
    Null,
}
