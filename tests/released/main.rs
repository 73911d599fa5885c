//! The promise: what worked with release 0.1.0 keeps working.
//!
//! All of this is true of that release. Add to it at the next one, and change nothing to make it pass.

mod api;
#[cfg(feature = "cli")]
mod command_line;
mod dialect;

const GRAMMARS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/grammars");
