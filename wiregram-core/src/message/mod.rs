//! Typed messages: your own types, decoded and encoded by a grammar.
//!
//! Derive [`Message`] for a type, and name its grammar and rule. The manual's page on typed messages
//! says how variants and fields stand for rules.

#![allow(missing_docs, reason = "what is public for derived code is hidden")]
#![cfg_attr(
    not(feature = "tokio"),
    allow(dead_code, reason = "only the codecs stream and recover")
)]

#[cfg(feature = "tokio")]
mod codec;
mod field;
mod frame_bytes;
mod integer;
mod read;
mod schema;
mod shape;
mod source;
mod streamed;
mod survey;
mod text;
mod write;

#[doc(no_inline)]
pub use bytes::{Bytes, BytesMut};

#[cfg(feature = "tokio")]
pub use codec::{Codec, Head, Incoming, IncomingCodec};
pub use streamed::Streamed;
pub use text::Text;

use crate::parser::Error;

/// What derived code and the derive itself call. It is no part of the API, and changes with them.
#[doc(hidden)]
pub mod __private {
    pub use super::field::{
        Derived, Encode, Field, IntoBytes, read_field, require_rule, write_field,
    };
    pub use super::integer::{Bits, Integer};
    pub use super::read::Reader;
    pub use super::schema::Schema;
    pub use super::shape::{Kind, MAX_PARTS, Shape, Slot, Variant};
    pub use super::source::Source;
    pub use super::survey::{Occurrences, Survey};
    pub use super::write::quick::{Amount, Measure, Place, Step, Template, Way};
    pub use super::write::quick::{Cursor, Flags, Form, Proof, Quick, Setting, Site};
    pub use super::write::quick::{byte_set, give_up, solve, write_quickly};
    pub use super::write::{Counts, Pair, Value, Writer, write_by_machine};
    pub use crate::grammar::expr::SizeFormat;

    /// Names that the user's own cannot shadow.
    pub mod prelude {
        pub use Option::{None as __None, Some as __Some};
        pub use Result::{Err as __Err, Ok as __Ok};

        pub use crate::message::write::{Comparable as _, Incomparable as _};

        pub type __Option<T> = Option<T>;
        pub type __Result<T> = Result<T, crate::parser::Error>;
    }
}

/// A type that stands for a rule of a grammar. Derive it; it cannot be implemented by hand.
///
/// ```
/// use wiregram::Message;
///
/// #[derive(Debug, PartialEq, Message)]
/// #[abnf(text = r#"
///     put   = "PUT" SP key SP size CRLF value CRLF
///     key   = 1*VCHAR
///     size  = 1*DIGIT
///     value = <size(OCTET)>
/// "#)]
/// struct Put {
///     key: String,
///     value: Vec<u8>,
/// }
///
/// let put = Put { key: "greeting".into(), value: b"hello".into() };
/// assert_eq!(put.to_bytes()?, "PUT greeting 5\r\nhello\r\n");
/// assert_eq!(Put::parse("put greeting 5\r\nhello\r\n")?, put);
/// assert!(Put { key: "two words".into(), ..put }.to_bytes().is_err());
/// # Ok::<(), wiregram::Error>(())
/// ```
pub trait Message: __private::Derived + __private::Encode {
    /// Reads all of `bytes` as one message, with the default limits. It takes `Bytes`, `BytesMut`,
    /// `Vec<u8>` or `String` with no copy, and copies a borrowed slice or string.
    ///
    /// # Errors
    /// If they do not match, pass a limit, or hold a value that its field cannot.
    #[inline]
    fn parse(bytes: impl __private::IntoBytes) -> Result<Self, Error> {
        read::whole(bytes.into_bytes())
    }

    /// The message as it goes on the wire.
    ///
    /// # Errors
    /// As [`encode`](Self::encode).
    fn to_bytes(&self) -> Result<Bytes, Error> {
        let mut buffer = BytesMut::with_capacity(64);
        self.encode(&mut buffer).map(|()| buffer.freeze())
    }

    /// Appends the message to `buffer`.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) if it would not decode to an equal value, or if the type
    /// leaves out something that the grammar needs. The buffer is then as it was.
    #[inline]
    fn encode(&self, buffer: &mut BytesMut) -> Result<(), Error> {
        write::encode(self, &[], buffer)
    }

    /// A tokio `Decoder` of this type, which is an `Encoder` of any message.
    #[cfg(feature = "tokio")]
    #[inline]
    fn codec() -> Codec<Self> {
        Codec::new()
    }
}
