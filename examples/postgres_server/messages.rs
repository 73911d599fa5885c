//! The messages of PostgreSQL's start-up and simple queries.

use bytes::Bytes;
use wiregram::Message;
use wiregram::message::Text;

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub enum Opening {
    Startup(Vec<Parameter>),
    SslRequest,
    GssencRequest,
    CancelRequest { process_id: [u8; 4], secret_key: [u8; 4] },
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub struct NoEncryption;

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub enum Frontend {
    Query { sql: Text },
    Terminate,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub enum Backend {
    DataRow(Vec<Column>),
    RowDescription(Vec<Field>),
    CommandComplete { tag: Text },
    EmptyQueryResponse,
    ReadyForQuery { status: [u8; 1] },
    ErrorResponse(Vec<Detail>),
    AuthenticationOk,
    ParameterStatus { name: Text, text: Text },
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub enum Column {
    Null,
    Present { value: Bytes },
}

#[derive(Debug, Clone, Default, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
#[rustfmt::skip]
pub struct Field {
    #[abnf(rule = "text")] pub name: Text,
    #[abnf(be)] pub table_oid: u32,
    #[abnf(be)] pub attribute: i16,
    #[abnf(be)] pub type_oid: u32,
    #[abnf(be)] pub type_size: i16,
    #[abnf(be)] pub type_modifier: i32,
    #[abnf(be)] pub format: u16,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub struct Parameter {
    pub name: Text,
    pub text: Text,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/postgres.abnf")]
pub struct Detail {
    pub code: [u8; 1],
    pub text: Text,
}
