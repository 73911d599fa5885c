//! The engine, through the public API: against independent recognisers, and feature by feature.

mod ascent;
mod bounds;
mod cases;
mod combinators;
mod context;
mod counted;
mod descent;
mod enumeration;
mod events;
mod framing;
mod framing_cases;
mod lookahead;
mod model;
mod operators;
mod properties;
mod recovery;
mod streaming;
mod streams;
mod support;
