//! What a syslog sender sends. It gets no answer.

use bytes::Bytes;
use wiregram::{Message, message::Text};

/// `None` stands for a `-` in the header, or for no text.
#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/syslog.abnf", rule = "SYSLOG-FRAME", recover = "between-frames")]
pub struct Record {
    #[abnf(rule = "PRIVAL")]
    pub priority: u8,
    pub version: u16,
    pub time: Option<Text>,
    pub host: Option<Text>,
    pub app: Option<Text>,
    pub process: Option<Text>,
    pub kind: Option<Text>,
    #[abnf(rule = "SD-ELEMENT")]
    pub elements: Vec<Element>,
    pub msg: Option<Bytes>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/syslog.abnf", rule = "SD-ELEMENT")]
pub struct Element {
    #[abnf(rule = "SD-ID")]
    pub id: Text,
    #[abnf(rule = "SD-PARAM")]
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/syslog.abnf", rule = "SD-PARAM")]
pub struct Parameter {
    #[abnf(rule = "PARAM-NAME")]
    pub name: Text,
    /// As it is on the wire, with its backslashes.
    #[abnf(rule = "PARAM-VALUE")]
    pub value: Text,
}
