//! HTTP/1.1 (RFC 9110 and RFC 9112), for servers, clients and proxies.
//!
//! ```
//! use futures::{SinkExt, TryStreamExt};
//! use tokio_util::codec::Framed;
//! use wiregram::http::{Response, ServerCodec};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), wiregram::Error> {
//! # let socket = tokio_test::io::Builder::new()
//! #     .read(b"GET /hello HTTP/1.1\r\nHost: a\r\n\r\n")
//! #     .write(b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n/hello")
//! #     .build();
//! let mut connection = Framed::new(socket, ServerCodec::new());
//! while let Some(request) = connection.try_next().await? {
//!     connection.send(Response::new(200).with_body(request.path().to_vec())).await?;
//!     if !request.keep_alive() {
//!         break;
//!     }
//! }
//! # Ok(())
//! # }
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | read and write complete messages | [`ServerCodec`], [`ClientCodec`] |
//! | pass bodies in constant memory | [`Streaming`], whose items are [`Part`]s |
//! | answer `Expect: 100-continue` | [`Continuing`], or [`Request::expects_continue`] on a streamed head |
//! | switch protocols, or open a tunnel | [`Request::upgrades`], [`ServerCodec::is_upgraded`] |
//! | bound what a peer can cost | [`Limits`] |
//! | use the `http` crate's types | the feature `http`, and `From` or `TryFrom` |
//!
//! The default profile is strict. [`Profile::Lenient`](crate::Profile::Lenient) adds a bare LF as a
//! line end in heads, folded field values, and a status code with no space after it. In responses
//! alone it also forgives stray white space, control bytes and lines that are no fields. Whatever
//! makes framing ambiguous is refused in both. A refusal names the [field at fault](crate::Error::rule)
//! and suggests a [status](crate::Error::status), and the connection cannot go on after it.
//!
//! Encoders write the strict form. A message that would not be read back as it was meant is an
//! error, which leaves the buffer and the codec as they were.

mod client;
mod continuing;
mod endpoint;
mod exchange;
mod framing;
mod limits;
mod read;
mod server;
mod streaming;
mod syntax;
mod types;
mod whole;
mod write;

pub use client::ClientCodec;
pub use continuing::{Arrival, Continuing};
pub use limits::Limits;
pub use server::ServerCodec;
pub use streaming::Streaming;
pub use types::fields::{Field, FieldIter, Fields};
pub use types::part::Part;
pub use types::request::Request;
pub use types::response::Response;
pub use types::target::TargetForm;
pub use types::version::Version;
