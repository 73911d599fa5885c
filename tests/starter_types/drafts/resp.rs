// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/resp.abnf")]
pub enum Value {
    SimpleString { text: Bytes },
    SimpleError { text: Bytes },
    Integer { number: i64 },
    BulkString { content: Bytes },
    Array { value: Vec<Value> },
    Null(Null),
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/resp.abnf")]
pub enum Null {
    #[abnf(rule = "$")]
    Dollar,
    #[abnf(rule = "*")]
    Star,
}
