//! The engine, through the public API: against independent recognisers, and feature by feature.

mod ascent;
mod bounds;
mod combinators;
mod context;
mod counted;
mod descent;
mod enumeration;
mod model;
mod properties;
mod streams;
mod support;
