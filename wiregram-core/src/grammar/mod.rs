//! Grammars as values: expressions, named rules, and errors that point into their source.
//!
//! Nothing here parses input. This module depends on no other.

mod byte_set;
mod citation;
mod compose;
mod core_rules;
mod definition;
mod dot;
mod error;
pub mod expr;
pub(crate) mod fixpoint;
mod framing;
mod gap;
pub(crate) mod graph;
mod link;
mod precedence;
mod print;
mod reach;
mod rewrite;
mod rules;
mod size;
pub(crate) mod utf8;

pub use byte_set::ByteSet;
pub(crate) use citation::rfc_number;
pub(crate) use core_rules::core_rule;
pub(crate) use definition::{Body, Rule};
pub use error::GrammarError;
pub(crate) use error::{Source, Span};
pub use expr::Expr;
pub(crate) use expr::{Continuation, Kind, MAX_NESTING};
pub(crate) use framing::nearest_form;
pub(crate) use gap::{Fillings, Gap, GapKey, GapKind};
pub(crate) use link::supplier;
pub(crate) use precedence::Level;
pub use rules::Grammar;
pub(crate) use size::{Digits, SizeField};
