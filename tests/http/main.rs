//! The HTTP codecs, through the public API.

mod captures;
mod connection;
#[cfg(feature = "http")]
mod conversions;
mod encoding;
mod footprint;
mod lenient_responses;
mod limits;
mod requests;
mod responses;
mod round_trip;
mod support;
mod surplus;
mod transport;
