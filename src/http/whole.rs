//! What the two codecs whose items are complete messages have in common.

macro_rules! codec {
    ($codec:ident reads $item:ident in $head:ident by $read:ident, sends $sent:ident by $send:ident) => {
        impl $codec {
            /// A codec with the strict profile and the default limits.
            #[inline]
            pub fn new() -> Self {
                Self(Endpoint::new(Section::$head))
            }

            /// The same codec, reading another profile.
            #[must_use]
            pub fn with_profile(mut self, profile: Profile) -> Self {
                self.0.incoming.reader.set_profile(profile);
                self
            }

            /// The same codec with other limits.
            #[must_use]
            pub fn with_limits(mut self, limits: Limits) -> Self {
                self.set_limits(limits);
                self
            }

            /// Changes the limits, as after a client has proved who it is.
            pub fn set_limits(&mut self, limits: Limits) {
                self.0.incoming.reader.set_limits(limits);
            }

            /// Whether a 101, or a 2xx to `CONNECT`, has ended HTTP on this connection. The read
            /// buffer then holds only bytes of the next protocol: take them with
            /// [`Framed::into_parts`](tokio_util::codec::Framed::into_parts). Decoding them is an
            /// error, and leaves them where they are.
            pub fn is_upgraded(&self) -> bool {
                self.0.incoming.reader.is_switched()
            }

            /// Whether the connection can carry no further exchange, whatever `keep_alive` says:
            /// input was refused, a server sent more than was asked for, or the body that was sent ends
            /// only with the connection.
            pub fn must_close(&self) -> bool {
                self.0.must_close()
            }

            /// Whether no message is under way, apart from any bytes in the read buffer. It is for
            /// [`Timed::idle_when`](crate::Timed::idle_when).
            pub fn is_idle(&self) -> bool {
                self.0.incoming.is_idle()
            }

            /// How many requests have not had the head of their final response.
            pub fn unanswered(&self) -> usize {
                self.0.incoming.pipeline.len()
            }
        }

        impl Default for $codec {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl Decoder for $codec {
            type Item = $item;
            type Error = Error;

            #[inline]
            fn decode(&mut self, src: &mut BytesMut) -> Result<Option<$item>, Error> {
                self.0.$read(
                    src,
                    #[inline(always)]
                    |incoming, src| incoming.message(src, $item),
                )
            }

            fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<$item>, Error> {
                self.0.$read(src, |incoming, src| {
                    incoming.last(src, |incoming, src| incoming.message(src, $item))
                })
            }
        }

        impl Encoder<$sent> for $codec {
            type Error = Error;

            fn encode(&mut self, message: $sent, dst: &mut BytesMut) -> Result<(), Error> {
                self.0.$send(&message.0, true, dst)
            }
        }
    };
}

pub(super) use codec;
