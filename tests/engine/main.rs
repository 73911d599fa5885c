//! The engine, through the public API: against independent recognisers, and feature by feature.

mod ascent;
mod bounds;
mod cached_forms;
mod cases;
mod combinators;
mod context;
mod counted;
mod descent;
mod diff;
mod diff_forms;
mod enumeration;
mod events;
mod framing;
mod framing_cases;
#[path = "../../benches/linear/inputs.rs"]
mod inputs;
mod lookahead;
mod model;
mod operators;
mod overflow;
mod properties;
mod recovery;
mod streaming;
mod streams;
mod support;
mod warm_sizes;
mod wording;
