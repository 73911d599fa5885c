//! What the two codecs are set up with alike.

/// For a codec with the fields `framer` and `extended`. `$written` names the method of
/// [`Dialect`](super::Dialect) that gives the language of what the codec writes.
macro_rules! builder_methods {
    ($codec:ident, writes: $written:ident) => {
        impl Default for $codec {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl $codec {
            /// Reads with this profile, and no extensions of your own.
            #[must_use]
            pub fn with_profile(mut self, profile: $crate::Profile) -> Self {
                self.framer.set_profile(profile);
                self.extended = None;
                self
            }

            /// Reads with this profile and its extensions, and lets them be written.
            #[must_use]
            pub fn with_dialect(mut self, dialect: &$crate::imap::Dialect) -> Self {
                self.framer.set_dialect(dialect);
                self.extended = Some(dialect.$written().clone());
                self
            }

            /// Holds the peer's messages to these limits.
            #[must_use]
            pub fn with_limits(mut self, limits: $crate::imap::Limits) -> Self {
                self.set_limits(limits);
                self
            }

            /// Streams each mail or part, in APPEND or a FETCH response, that is longer than
            /// `bytes`, in constant memory: a [`Literal`](super::Literal), then its data, and in
            /// the end the message. If a refusal comes in place of the message, discard the data.
            #[must_use]
            pub fn streaming_over(mut self, bytes: u64) -> Self {
                self.framer.streams_over = bytes;
                self
            }

            /// Changes the limits, as after a login.
            pub fn set_limits(&mut self, limits: $crate::imap::Limits) {
                self.framer.set_limits(limits);
            }

            /// Whether no message is being read, apart from any bytes in the read buffer. It is for
            /// [`Timed::idle_when`](crate::Timed::idle_when).
            pub fn is_idle(&self) -> bool {
                self.framer.is_idle()
            }
        }
    };
}

pub(super) use builder_methods;
