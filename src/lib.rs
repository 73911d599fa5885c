//! Turns ABNF into a non-blocking tokio codec.

mod abnf;
mod grammar;

pub use grammar::{ByteSet, Expr, Grammar, GrammarError, expr};
