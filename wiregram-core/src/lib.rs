//! The engine of `wiregram`: turns ABNF into a parser that takes bytes as they arrive.
//!
//! It does no I/O and holds no protocol, so it suits blocking sockets and WebAssembly. The feature
//! `tokio` adds a codec and deadlines. `wiregram` re-exports all of it, and the examples in these docs
//! use that name.
//!
//! ```
//! use std::io::Read;
//!
//! # let mut socket = &b"colour=red\n"[..];
//! let grammar = wiregram_core::Grammar::from_abnf("pair = 1*ALPHA \"=\" value LF\nvalue = *VCHAR")?;
//! let mut parser = grammar.compile("pair", ["value"])?.parser();
//! let mut chunk = [0; 4096];
//! while let read @ 1.. = socket.read(&mut chunk)? {
//!     parser.feed(&chunk[..read]);
//!     while let Some(pair) = parser.next_frame()? {
//!         assert_eq!(pair.get("value"), Some(&b"red"[..]));
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(unreachable_pub)]

mod abnf;
pub mod analysis;
mod cache;
mod call_stack;
#[cfg(feature = "tokio")]
mod codec;
mod compile;
mod derive;
mod grammar;
#[doc(hidden)]
pub mod inspect;
pub mod message;
mod parser;
mod resolve;

pub use abnf::RfcImport;
pub use cache::Exploration;
#[cfg(feature = "tokio")]
pub use codec::{Deadlines, EventCodec, FrameCodec, MapCodec, Timed};
pub use compile::Mark;
pub use derive::ParseCount;
pub use grammar::{ByteSet, Expr, Grammar, GrammarError, expr};
pub use message::Message;
pub use parser::{
    Error, ErrorKind, Event, Expected, Forest, Frame, Language, LanguageBuilder, Limits, Match,
    Node, Parser, Scan, Scanner, Stats,
};
