//! The rules on a head that a grammar cannot say, for decoders and encoders alike.

use super::syntax::{Piece, Value, number};
use super::types::message::Message;
use super::types::target;
use super::{Field, Version};
use crate::{Error, ErrorKind};

/// A broken rule.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    blamed: &'static str,
    message: &'static str,
    /// In the head.
    offset: usize,
    status: u16,
}

impl Fault {
    #[inline]
    pub(super) fn new(blamed: &'static str, offset: usize, message: &'static str) -> Self {
        Self { blamed, message, offset, status: 400 }
    }

    pub(super) fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    /// In a frame that begins at `start` in the stream.
    #[cold]
    pub(super) fn received_at(self, start: u64) -> Error {
        self.unsendable().with_offset(start + self.offset as u64).with_status(self.status)
    }

    #[cold]
    pub(super) fn unsendable(self) -> Error {
        Error::new(ErrorKind::Invalid, 0, self.message).with_rule(self.blamed)
    }
}

pub(super) const LENGTH: &str = "Content-Length";
pub(super) const CODING: &str = "Transfer-Encoding";

/// What the fields of a head say about its body.
#[derive(Clone, Copy)]
pub(super) enum Declared {
    Nothing,
    Length { bytes: u64, is_repeated: bool },
    Coded(Codings),
}

/// The list in all lines of `Transfer-Encoding`.
#[derive(Clone, Copy, Default)]
pub(super) struct Codings {
    pub(super) ends_in_chunked: bool,
    has_chunked: bool,
    pub(super) has_others: bool,
    has_unknown: bool,
    /// Of the last line.
    offset: usize,
}

impl Declared {
    /// Refuses whatever two parsers could frame differently (RFC 9112 sections 6.1 and 6.3).
    pub(super) fn by<'f>(
        headers: impl IntoIterator<Item = Field<'f>>,
        version: Version,
    ) -> Result<Self, Fault> {
        let mut declared = Self::Nothing;
        for field in headers {
            if field.is(LENGTH) {
                declared = declared.and_length(field)?;
            } else if field.is(CODING) {
                declared = declared.and_codings(field, version)?;
            }
        }
        Ok(declared)
    }

    fn and_length(mut self, field: Field<'_>) -> Result<Self, Fault> {
        let fault = |message| Fault::new(LENGTH, field.offset, message);
        let list = Value::ContentLength.parse(field.value());
        for digits in
            list.ok_or(fault("Content-Length is not a decimal number"))?.all(Piece::Length)
        {
            let stated =
                number(digits, 10).ok_or(fault("Content-Length does not fit in 64 bits"))?;
            self = match self {
                Self::Nothing => Self::Length { bytes: stated, is_repeated: false },
                Self::Length { bytes, .. } if bytes == stated => {
                    Self::Length { bytes, is_repeated: true }
                }
                Self::Length { .. } => return Err(fault("Content-Length has differing values")),
                Self::Coded(_) => return Err(fault("Content-Length comes with Transfer-Encoding")),
            };
        }
        Ok(self)
    }

    fn and_codings(self, field: Field<'_>, version: Version) -> Result<Self, Fault> {
        let fault = |message| Err(Fault::new(CODING, field.offset, message));
        let mut codings = match self {
            _ if version == Version::HTTP_10 => return fault("HTTP/1.0 has no Transfer-Encoding"),
            Self::Length { .. } => return fault("Transfer-Encoding comes with Content-Length"),
            Self::Nothing => Codings::default(),
            Self::Coded(earlier) => earlier,
        };
        let Some(list) = Value::TransferEncoding.parse(field.value()) else {
            return fault("Transfer-Encoding is not a list of codings");
        };
        let mut is_known = false;
        for (capture, text) in list.pieces() {
            if capture == Piece::CodingParameter as usize && is_known {
                return fault("Transfer-Encoding gives a parameter to a coding that has none");
            } else if capture != Piece::Coding as usize {
                continue;
            }
            let is = |name: &str| text.eq_ignore_ascii_case(name.as_bytes());
            let is_chunked = is("chunked");
            if is_chunked && codings.has_chunked {
                return fault("Transfer-Encoding has chunked twice");
            }
            is_known = is_chunked || COMPRESSIONS.into_iter().any(is);
            codings.ends_in_chunked = is_chunked;
            codings.has_chunked |= is_chunked;
            codings.has_others |= !is_chunked;
            codings.has_unknown |= !is_known;
        }
        Ok(Self::Coded(Codings { offset: field.offset, ..codings }))
    }

    /// As [`by`](Self::by), for a request, whose body cannot run to the end of input.
    pub(super) fn by_request(request: &Message) -> Result<Self, Fault> {
        let declared = Self::by(&request.headers, request.version)?;
        let is_connect = request.words()[0] == b"CONNECT";
        // Peers disagree on whether such bytes are a body or the start of the tunnel.
        let bodiless = "CONNECT cannot have a body";
        Err(match declared {
            Self::Coded(codings) if !codings.ends_in_chunked => {
                Fault::new(CODING, codings.offset, "Transfer-Encoding does not end in chunked")
            }
            Self::Coded(codings) if codings.has_unknown => {
                Fault::new(CODING, codings.offset, "Transfer-Encoding has an unknown coding")
                    .with_status(501)
            }
            Self::Coded(codings) if is_connect => Fault::new(CODING, codings.offset, bodiless),
            Self::Length { bytes: 1.., .. } if is_connect => {
                let field = request.headers.iter().find(|field| field.is(LENGTH));
                Fault::new(LENGTH, field.map_or(0, |field| field.offset), bodiless)
            }
            _ => return Ok(declared),
        })
    }
}

/// RFC 9112 section 7.2.
const COMPRESSIONS: [&str; 5] = ["gzip", "x-gzip", "deflate", "compress", "x-compress"];

/// Checks where a request with so many `Host` lines is going (RFC 9112 section 3.2).
#[inline(always)]
pub(super) fn check_destination(
    [method, target]: [&[u8]; 2],
    target_offset: usize,
    version: Version,
    hosts: usize,
    offset_of_second_host: impl FnOnce() -> usize,
) -> Result<(), Fault> {
    if let Some(objection) = target::objection(method, target) {
        return Err(Fault::new("request-target", target_offset, objection));
    }
    match hosts {
        0 if version > Version::HTTP_10 => {
            Err(Fault::new("Host", target_offset, "Host is missing"))
        }
        0 | 1 => Ok(()),
        _ => Err(Fault::new("Host", offset_of_second_host(), "Host is given more than once")),
    }
}

/// Why a message cannot be encoded.
pub(super) fn unsendable(blamed: &'static str, message: &'static str) -> Error {
    Fault::new(blamed, 0, message).unsendable()
}
