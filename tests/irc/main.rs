//! The IRC module, through its public API.

mod allocations;
mod encoding;
mod limits;
mod streams;
mod support;
mod syntax;
