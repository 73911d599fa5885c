//! IRC in both directions: RFC 2812 with IRCv3 message tags.
//!
//! ```
//! use futures::{SinkExt, TryStreamExt};
//! use tokio_util::codec::Framed;
//! use wiregram::irc::{Codec, Message};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), wiregram::Error> {
//! # let socket = tokio_test::io::Builder::new()
//! #     .read(b"\0\r\nPING :a b\r\n").write(b"PONG :a b\r\n").build();
//! let mut server = Framed::new(socket, Codec::new());
//! while let Some(line) = server.try_next().await? {
//!     match line {
//!         Ok(ping) if ping.is("PING") => server.send(Message::new("PONG", ping.params())?).await?,
//!         Ok(message) => println!("{message}"),
//!         Err(refusal) => eprintln!("dropped a line: {refusal}"),
//!     }
//! }
//! # Ok(())
//! # }
//! ```
//!
//! | [profile](crate::Profile) | accepts |
//! | --- | --- |
//! | strict | the specifications: 512 bytes, and 8191 more for tags; the 15th parameter takes the rest |
//! | lenient, the default | also bare LF, extra spaces, any source, any tag key, tag values that are not UTF-8, any number of parameters, lines of 16 KiB |
//!
//! Both skip empty lines, and refuse NUL and a bare CR. IRC has no character set, so fields are bytes.

mod builder;
mod codec;
mod encode;
mod index;
mod limits;
mod message;
mod source;
mod syntax;
mod tags;

pub use builder::MessageBuilder;
pub use codec::Codec;
pub use limits::Limits;
pub use message::{Message, Params};
pub use source::Source;
pub use tags::Tags;
