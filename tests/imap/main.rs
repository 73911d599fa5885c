//! The IMAP codecs, as their users see them.

mod conversation;
mod damage;
mod extensions;
mod footprint;
mod grammar;
mod limits;
mod quirks;
mod recovery;
mod round_trip;
mod streaming;
mod support;
mod values;
