//! The messages of the examples, and of awkward grammars: what is encoded decodes to the same value, or is refused.

mod binary;
mod shapes;
mod support;
mod text;
