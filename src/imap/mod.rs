//! IMAP4rev1 and IMAP4rev2, for servers and for clients.
//!
//! ```
//! use bytes::BytesMut;
//! use tokio_util::codec::Decoder;
//! use wiregram::imap::{ClientCodec, Data, FetchItem, Flag, FromServer, Response};
//!
//! let mut input = BytesMut::from("* 12 FETCH (UID 4827 FLAGS (\\Seen))\r\n");
//! let Some(FromServer::Response(frame)) = ClientCodec::new().decode(&mut input)? else { panic!() };
//! let items = vec![FetchItem::Uid(4827), FetchItem::Flags(vec![Flag::Seen])];
//! assert_eq!(frame.response(), Response::Data(Data::Fetch(12, items)));
//! # Ok::<(), wiregram::Error>(())
//! ```
//!
//! A decoder yields a frame that owns its bytes and is already known to be valid. One call reads it
//! as a [`Command`] or a [`Response`] whose strings borrow from it. The encoders take the same types,
//! and choose between atom, quoted string and literal so that no text can change the structure of a
//! message. What the strict grammar cannot hold is an [`Invalid`](crate::ErrorKind::Invalid) error,
//! and leaves the buffer as it was.
//!
//! A bad message is a [`Refusal`], and decoding goes on. Only input that ends inside a message, and
//! plain text behind STARTTLS, end the stream with an error.
//!
//! | to | use |
//! | --- | --- |
//! | write a server | [`ServerCodec`], which yields [`FromClient`] |
//! | write a client | [`ClientCodec`], which yields [`FromServer`] |
//! | handle large mail in constant memory | `streaming_over` on either, and [`Content::Streamed`] |
//! | add an extension in ABNF | [`Dialect`] |
//! | bound what a peer can cost | [`Limits`] |
//!
//! Both codecs are [lenient](crate::Profile::Lenient) by default. They then also take bare LF, stray
//! spaces, 8-bit text, Gmail's items, and unknown commands, responses and attributes. Where a
//! server's brackets, strings and literals are sound, one odd field does not cost the response: it
//! is kept as a generic [`Value`]. A known command with broken arguments stays refused.

mod builder;
mod capture;
mod client;
mod decode;
mod dialect;
mod item;
mod limits;
mod read;
mod server;
mod tls;
mod types;
mod write;

pub use client::{ClientCodec, Resume};
pub use dialect::Dialect;
pub use item::{
    CommandFrame, FromClient, FromServer, Literal, LiteralData, Refusal, ResponseFrame,
};
pub use limits::Limits;
pub use server::ServerCodec;
pub use tls::into_tls_transport;
pub use types::{
    Address, AppendMessage, Body, BodyKind, Code, Command, CommandBody, Content, Continuation,
    Data, Date, DateTest, DateTime, Disposition, Envelope, Esearch, Extension, FetchAttribute,
    FetchItem, Flag, ListEntry, ListOption, Mailbox, ModSeqEntry, Modifier, Namespace, Part,
    Partial, Qresync, Response, SearchField, SearchKey, Secret, Section, SectionText, SeqNumber,
    Sequence, SequenceSet, Status, StatusAttribute, StatusItem, StoreAction, StoreData, Text,
    Value,
};
pub use write::LiteralMode;
