//! Sees, from between `Framed` and its codec, whether a frame has begun. The read buffer cannot tell:
//! a decoder may have taken the bytes out of it.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder, Framed, FramedRead};

#[derive(Debug)]
pub struct Watched<C> {
    pub(super) codec: C,
    /// Whether the decoder has been shown a byte since its last item.
    pub(super) has_begun: bool,
    /// The bytes that it has taken out of the buffer since this was last read.
    pub(super) taken: usize,
}

impl<C> Watched<C> {
    fn new(codec: C) -> Self {
        Self { codec, has_begun: false, taken: 0 }
    }
}

impl<C: Decoder> Decoder for Watched<C> {
    type Item = C::Item;
    type Error = C::Error;

    #[inline]
    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<C::Item>, C::Error> {
        let shown = buffer.len();
        self.has_begun |= shown > 0;
        let decoded = self.codec.decode(buffer);
        self.taken = self.taken.saturating_add(shown.saturating_sub(buffer.len()));
        self.has_begun &= matches!(decoded, Ok(None));
        decoded
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<C::Item>, C::Error> {
        self.has_begun = false;
        self.codec.decode_eof(buffer)
    }
}

impl<I, C: Encoder<I>> Encoder<I> for Watched<C> {
    type Error = C::Error;

    #[inline]
    fn encode(&mut self, item: I, buffer: &mut BytesMut) -> Result<(), C::Error> {
        self.codec.encode(item, buffer)
    }
}

/// `Framed` or `FramedRead`.
pub trait Framing {
    type Transport;
    type Codec;
    /// The same, with its codec watched.
    type Watching;

    fn watch(self) -> Self::Watching;
    fn unwatch(watching: Self::Watching) -> Self;
    fn watched(watching: &Self::Watching) -> &Watched<Self::Codec>;
    fn watched_mut(watching: &mut Self::Watching) -> &mut Watched<Self::Codec>;
    fn transport(watching: &Self::Watching) -> &Self::Transport;
    fn transport_mut(watching: &mut Self::Watching) -> &mut Self::Transport;
    fn buffer(watching: &Self::Watching) -> &BytesMut;
    fn buffer_mut(watching: &mut Self::Watching) -> &mut BytesMut;
}

macro_rules! framing {
    ($framed:ident, $map:path, $codec:ident, $codec_mut:ident) => {
        impl<T, C> Framing for $framed<T, C> {
            type Transport = T;
            type Codec = C;
            type Watching = $framed<T, Watched<C>>;

            fn watch(self) -> Self::Watching {
                $map(self, Watched::new)
            }
            fn unwatch(watching: Self::Watching) -> Self {
                $map(watching, |watched| watched.codec)
            }
            fn watched(watching: &Self::Watching) -> &Watched<C> {
                watching.$codec()
            }
            fn watched_mut(watching: &mut Self::Watching) -> &mut Watched<C> {
                watching.$codec_mut()
            }
            fn transport(watching: &Self::Watching) -> &T {
                watching.get_ref()
            }
            fn transport_mut(watching: &mut Self::Watching) -> &mut T {
                watching.get_mut()
            }
            fn buffer(watching: &Self::Watching) -> &BytesMut {
                watching.read_buffer()
            }
            fn buffer_mut(watching: &mut Self::Watching) -> &mut BytesMut {
                watching.read_buffer_mut()
            }
        }
    };
}

/// `Framed::map_codec` forgets the backpressure boundary.
fn map_codec<T, C, D>(framed: Framed<T, C>, map: impl FnOnce(C) -> D) -> Framed<T, D> {
    let boundary = framed.backpressure_boundary();
    let mut mapped = framed.map_codec(map);
    mapped.set_backpressure_boundary(boundary);
    mapped
}

framing!(Framed, map_codec, codec, codec_mut);
framing!(FramedRead, FramedRead::map_decoder, decoder, decoder_mut);
