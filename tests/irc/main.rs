//! The IRC module, through its public API.

mod allocations;
mod differential;
mod encoding;
mod limits;
mod streams;
mod support;
mod syntax;
