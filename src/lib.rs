//! Turns ABNF into a non-blocking tokio codec.
//!
//! ```
//! use wiregram::Message;
//!
//! #[derive(Debug, PartialEq, Message)]
//! #[abnf(text = r#"
//!     put   = "PUT" SP key SP size CRLF value CRLF
//!     key   = 1*VCHAR
//!     size  = 1*DIGIT
//!     value = <size(OCTET)>
//! "#)]
//! struct Put {
//!     key: String,
//!     value: Vec<u8>,
//! }
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), wiregram::Error> {
//! # use futures::TryStreamExt;
//! # let socket = &b"PUT greeting 5\r\nhello\r\n"[..];
//! let mut puts = tokio_util::codec::FramedRead::new(socket, Put::codec());
//! while let Some(put) = puts.try_next().await? {
//!     assert_eq!(Put { key: "copy".into(), ..put }.to_bytes()?, "PUT copy 5\r\nhello\r\n");
//! }
//! # Ok(())
//! # }
//! ```
//!
//! A connection's state is the Brzozowski derivative of the grammar by the bytes so far. Any
//! context-free grammar works, with length fields too, and bad input is refused at the first byte
//! that no message could hold.
//!
//! | to | use |
//! | --- | --- |
//! | read and write your own types | [`Message`](trait@Message), and [`message`] |
//! | write a grammar | [`Grammar`], from ABNF, an RFC's text or [combinators](expr) |
//! | compile it | [`Grammar::compile`], which gives a [`Language`] to share |
//! | read frames | [`FrameCodec`] with tokio, or [`Parser`] with no I/O |
//! | look inside one | [`Frame`], or [`Forest`] for every parse |
//! | write a codec by hand | [`FrameCodec::map`], or [`Scanner`] for full control |
//! | bound what a peer can cost | [`Limits`], and [`Timed`] for slow peers |
//! | speak a built-in protocol | [`http`], [`imap`] or [`irc`] |
//! | find faults in a grammar, or make inputs for it | [`analysis`] |

#![warn(unreachable_pub)]

pub mod http;
pub mod imap;
pub mod irc;
mod profile;

pub use profile::Profile;
#[doc(inline)]
pub use wiregram_core::{
    ByteSet, Deadlines, Error, ErrorKind, Event, EventCodec, Expected, Exploration, Expr, Forest,
    Frame, FrameCodec, Grammar, GrammarError, Language, LanguageBuilder, Limits, MapCodec, Mark,
    Match, Message, Node, ParseCount, Parser, RfcImport, Scan, Scanner, Stats, Timed, analysis,
    expr, message,
};
#[cfg(feature = "macros")]
#[doc(inline)]
pub use wiregram_macros::Message;

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($page:ident = $path:literal,)*) => {$(
            #[doc = include_str!($path)]
            mod $page {}
        )*};
    }

    pages! {
        readme = "../README.md",
        architecture = "../docs/architecture.md",
        framing = "../docs/framing.md",
        grammars = "../docs/grammars.md",
        guide = "../docs/guide.md",
        http = "../docs/http.md",
        imap = "../docs/imap.md",
        irc = "../docs/irc.md",
        messages = "../docs/messages.md",
    }
}
