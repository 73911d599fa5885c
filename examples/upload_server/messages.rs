//! A body of `multipart/form-data`, and the header that gives its boundary.

use bytes::Bytes;
use wiregram::Message;
use wiregram::message::{Streamed, Text};

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/multipart.abnf")]
pub struct FormType {
    pub boundary: Bytes,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/multipart.abnf", given = "boundary")]
pub struct Form(pub Vec<Part>);

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/multipart.abnf")]
pub struct Part {
    pub name: Text,
    pub filename: Option<Text>,
    pub content_type: Option<Text>,
    pub content: Streamed,
}
