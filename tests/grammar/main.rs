//! Grammars as values.

mod composition;
