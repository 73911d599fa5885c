//! What a stream yields when its language streams rules or recovers.

use bytes::Bytes;

use super::{Error, Frame};

/// One step through a stream: see [`Parser::next_event`](crate::Parser::next_event).
///
/// Each match of a [streamed rule](crate::LanguageBuilder::stream) gives a `Head` and then any number
/// of `Piece`s. They are whole only once the `Frame` has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A streamed rule begins. This holds the bytes since the frame began, or since its last streamed
    /// rule ended, and the captures that are certain to begin in them. Those that are still open end
    /// with it. The last is the streamed rule, with no bytes.
    Head(Frame),
    /// More bytes of that rule, never none. They are split off the buffer, not copied.
    Piece(Bytes),
    /// A finished frame. Its streamed rules are in the tree, but their bytes are left out.
    Frame(Frame),
    /// A frame was refused, and its rest is dropped as it arrives. Only with a
    /// [recovery rule](crate::LanguageBuilder::recover).
    Refusal(Error),
}
