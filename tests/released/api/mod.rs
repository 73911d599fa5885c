//! Every released item, by its released path. The compiler does the asserting: see [`pins`].
#![allow(dead_code, reason = "these only have to compile")]
#![allow(clippy::implied_bounds_in_impls, reason = "each trait is listed for itself")]

#[macro_use]
mod pins;

mod analysis;
mod codec;
mod expr;
mod grammar;
mod http;
#[cfg(feature = "http")]
mod http_conversions;
mod imap_codecs;
mod imap_values;
mod irc;
mod parser;
mod timed;

use std::panic::{RefUnwindSafe, UnwindSafe};

/// All five auto traits.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}
