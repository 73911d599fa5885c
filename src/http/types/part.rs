//! The items of the streaming form.

use bytes::Bytes;

use crate::http::Fields;

/// A piece of a [`Request`](crate::http::Request) or a [`Response`](crate::http::Response). Each message is one
/// `Head`, any number of `Data` and one `End`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part<M> {
    /// The start line and the headers. If the message holds any body, that is its first data: a
    /// decoded one does only if the codec began to stream in the middle of it.
    Head(M),
    /// Content, without its chunked coding. A decoder cuts it as it arrives, and never gives none.
    Data(Bytes),
    /// The end of the message, with its trailers.
    End(Fields),
}

impl<M> Part<M> {
    /// The end of a message that has no trailers.
    pub const fn end() -> Self {
        Self::End(Fields::new())
    }

    pub(in crate::http) fn map<N>(self, convert: impl FnOnce(M) -> N) -> Part<N> {
        match self {
            Self::Head(head) => Part::Head(convert(head)),
            Self::Data(data) => Part::Data(data),
            Self::End(trailers) => Part::End(trailers),
        }
    }
}
