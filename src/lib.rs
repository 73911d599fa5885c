//! Turns ABNF into a non-blocking tokio codec.
//!
//! ```
//! use futures::TryStreamExt;
//! use tokio_util::codec::FramedRead;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let socket = &b"PUT greeting 5\r\nhello\r\n"[..];
//! let grammar = wiregram::Grammar::from_abnf(r#"
//!     put   = "PUT" SP key SP size CRLF value CRLF
//!     key   = 1*VCHAR
//!     size  = 1*DIGIT
//!     value = <size(OCTET)>
//! "#)?;
//! let puts = grammar.compile("put", ["key", "value"])?; // once, for all connections
//!
//! let mut frames = FramedRead::new(socket, puts.codec());
//! while let Some(frame) = frames.try_next().await? {
//!     println!("{:?} = {:?}", frame.find("key"), frame.find("value"));
//! #   assert_eq!(frame.get("value"), Some(&b"hello"[..]));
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
//! | write a grammar | [`Grammar`], from ABNF, an RFC's text or [combinators](expr) |
//! | compile it | [`Grammar::compile`], which gives a [`Language`] to share |
//! | read frames | [`FrameCodec`] with tokio, or [`Parser`] with no I/O |
//! | look inside one | [`Frame`], or [`Forest`] for every parse |
//! | write a codec with its own types | [`FrameCodec::map`], or [`Scanner`] for full control |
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
    Match, Message, Node, ParseCount, Parser, Scan, Scanner, Stats, Timed, analysis, expr, message,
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
