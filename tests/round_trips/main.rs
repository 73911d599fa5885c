//! The messages of the examples: what is encoded decodes to the same value, or is refused.

mod binary;
mod support;
mod text;
