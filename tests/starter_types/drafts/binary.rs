// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
pub enum Packet {
    Row { columns: Columns },
    Publish { head: Bytes, message: MessageRule },
    Frame { payload: Bytes },
    Words { contents: Contents },
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
pub struct Columns {
    pub column: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf", rule = "message")]
pub struct MessageRule {
    pub topic: Bytes,
    #[abnf(be)]
    pub id: Option<u16>,
    pub payload: Bytes,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
pub struct Contents {
    #[abnf(be)]
    pub word: Vec<u16>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/binary.abnf")]
pub enum Column {
    Absent,
    Present { cell: Bytes },
}
