//! Decides how an outgoing body is framed, and which framing field goes with it.

use crate::http::Version;
use crate::http::exchange::{Content, Exchange};
use crate::http::framing::{CODING, Declared, Fault, LENGTH};
use crate::http::types::message::Message;

/// What the encoder owes of the current message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::http) enum Owed {
    /// No message is under way.
    Nothing,
    Length(u64),
    Chunks,
    UntilClose,
    /// The body of a response to `HEAD`, which is dropped.
    Withheld,
    /// The last message ends with the connection, or another protocol follows it.
    NoMore,
}

/// A field that the encoder writes after those of the message.
#[derive(Clone, Copy)]
pub(in crate::http) enum Added {
    Length(u64),
    Chunked,
    Close,
}

pub(in crate::http) struct Plan {
    pub(in crate::http) owed: Owed,
    /// The name of fields that are left out.
    pub(in crate::http) omitted: Option<&'static str>,
    pub(in crate::http) added: Option<Added>,
}

impl Plan {
    fn new(owed: Owed, added: Option<Added>) -> Self {
        Self { owed, omitted: None, added }
    }

    fn omitting(self, name: &'static str) -> Self {
        Self { omitted: Some(name), ..self }
    }

    fn counted(bytes: u64) -> Self {
        Self::new(Owed::Length(bytes), Some(Added::Length(bytes)))
    }

    /// Follows the message's own fields. A repeated length must not be passed on as it is.
    fn following(declared: Declared) -> Option<Self> {
        Some(match declared {
            Declared::Nothing => return None,
            Declared::Length { bytes, is_repeated: true } => Self::counted(bytes).omitting(LENGTH),
            Declared::Length { bytes, .. } => Self::new(Owed::Length(bytes), None),
            Declared::Coded(codings) if codings.ends_in_chunked => Self::new(Owed::Chunks, None),
            Declared::Coded(_) => Self::new(Owed::UntilClose, Some(Added::Close)),
        })
    }

    /// For a message with no framing field, if there is a way other than closing.
    fn chosen(message: &Message, is_whole: bool, can_chunk: bool) -> Option<Self> {
        if is_whole && (message.trailers().is_empty() || !can_chunk) {
            return Some(Self::counted(message.body.len() as u64));
        }
        can_chunk.then(|| Self::new(Owed::Chunks, Some(Added::Chunked)))
    }

    pub(in crate::http) fn for_request(request: &Message, is_whole: bool) -> Result<Self, Fault> {
        if let Some(plan) = Self::following(Declared::by_request(request)?) {
            return Ok(plan);
        }
        let method = request.words()[0];
        let is_bare = request.body.is_empty() && request.trailers().is_empty();
        let anticipates_body = matches!(method, b"POST" | b"PUT" | b"PATCH");
        if method == b"CONNECT" || is_bare && !anticipates_body {
            return Ok(Self::new(Owed::Length(0), None));
        }
        Self::chosen(request, is_whole, request.version > Version::HTTP_10).ok_or(Fault::new(
            LENGTH,
            0,
            "a streamed HTTP/1.0 request needs Content-Length",
        ))
    }

    pub(in crate::http) fn for_response(
        response: &Message,
        exchange: Exchange,
        is_whole: bool,
    ) -> Result<Self, Fault> {
        let status = response.status;
        check_status(status, exchange)?;
        let declared = Declared::by(&response.headers, response.version)?;
        match exchange.content(status) {
            Content::Present => Self::for_content(response, declared, exchange, is_whole),
            Content::Forbidden => match declared {
                Declared::Nothing | Declared::Length { bytes: 0, .. } => {
                    Ok(Self::new(Owed::Length(0), None).omitting(LENGTH))
                }
                Declared::Length { .. } => Err(Fault::new(LENGTH, 0, BODILESS)),
                Declared::Coded(_) => Err(Fault::new(CODING, 0, BODILESS)),
            },
            Content::Withheld => {
                let given = response.body.len() as u64;
                let mut plan = Self::for_content(response, declared, exchange, is_whole)?;
                if is_whole
                    && given > 0
                    && matches!(plan.owed, Owed::Length(bytes) if bytes != given)
                {
                    return Err(Fault::new(
                        LENGTH,
                        0,
                        "Content-Length is not the length of the body",
                    ));
                }
                // With no body to measure, there is nothing true to add.
                if given == 0 && plan.omitted != Some(LENGTH) {
                    plan.added = None;
                }
                plan.owed = if status == 304 { Owed::Length(0) } else { Owed::Withheld };
                Ok(plan)
            }
        }
    }

    fn for_content(
        response: &Message,
        declared: Declared,
        exchange: Exchange,
        is_whole: bool,
    ) -> Result<Self, Fault> {
        let can_chunk = response.version > Version::HTTP_10 && !exchange.is_http_10();
        let chosen = || {
            Self::chosen(response, is_whole, can_chunk)
                .unwrap_or(Self::new(Owed::UntilClose, Some(Added::Close)))
        };
        match declared {
            Declared::Coded(codings) if !can_chunk && codings.has_others => {
                Err(Fault::new(CODING, 0, "an HTTP/1.0 client knows no Transfer-Encoding"))
            }
            Declared::Coded(_) if !can_chunk => Ok(chosen().omitting(CODING)),
            _ => Ok(Self::following(declared).unwrap_or_else(chosen)),
        }
    }
}

const BODILESS: &str = "a response with this status cannot have a body";

fn check_status(status: u16, exchange: Exchange) -> Result<(), Fault> {
    let message = match status {
        ..100 | 1000.. => "a status code is from 100 to 999",
        100..200 if exchange.is_http_10() => "an HTTP/1.0 client knows no 1xx response",
        101 if !exchange.offers_upgrade() => "the request offered no upgrade",
        _ => return Ok(()),
    };
    Err(Fault::new("status-code", 0, message))
}
