//! The engine, through the public API: against independent recognisers, and feature by feature.

mod ascent;
mod descent;
mod enumeration;
mod model;
mod properties;
