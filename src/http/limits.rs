//! What one HTTP connection may cost.

/// Limits on what a codec reads. Passing one is a refusal of the kind
/// [`Limit`](crate::ErrorKind::Limit), at the same offset however the input is split.
///
/// ```
/// use tokio_util::codec::Decoder;
/// use wiregram::http::{Limits, ServerCodec};
///
/// let mut codec = ServerCodec::new().with_limits(Limits::default().max_body(1000));
/// let head = "PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 1001\r\n\r\n";
/// let refusal = codec.decode(&mut head.into()).unwrap_err();
/// assert_eq!((refusal.limit_name(), refusal.status()), (Some("max_body"), Some(413)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(super) head: u32,
    pub(super) fields: u32,
    pub(super) trailers: u32,
    pub(super) chunk_extensions: u32,
    pub(super) pipeline: u32,
    pub(super) body: u64,
}

impl Default for Limits {
    #[inline]
    fn default() -> Self {
        Self {
            head: 64 << 10,
            fields: 256,
            trailers: 64 << 10,
            chunk_extensions: 64 << 10,
            pipeline: 1024,
            body: 16 << 20,
        }
    }
}

impl Limits {
    /// The bytes in a head, with any empty lines before it; 64 KiB by default. They stay in the read
    /// buffer, and a head with folded lines is copied once.
    #[must_use]
    pub fn max_head(mut self, bytes: usize) -> Self {
        self.head = saturate(bytes);
        self
    }

    /// The field lines in a head, and again in the trailers; 256 by default. A continuation line
    /// counts as one. A line takes 16 bytes in the message, and up to 32 while it is being read.
    #[must_use]
    pub fn max_fields(mut self, lines: usize) -> Self {
        self.fields = saturate(lines);
        self
    }

    /// The bytes in a message's trailers, with the empty line after them; 64 KiB by default. They
    /// take memory as a head does.
    #[must_use]
    pub fn max_trailers(mut self, bytes: usize) -> Self {
        self.trailers = saturate(bytes);
        self
    }

    /// The bytes of chunk extensions in a message; 64 KiB by default. Digits of a size past the
    /// 16th count too. Each byte of content earns one back, up to the limit, so that a long stream
    /// may sign every chunk. One chunk's line at a time is in memory.
    #[must_use]
    pub fn max_chunk_extensions(mut self, bytes: usize) -> Self {
        self.chunk_extensions = saturate(bytes);
        self
    }

    /// The bytes in a body that is collected; 16 MiB by default. A declared length that would pass
    /// it is refused before its bytes arrive. Growing buffers can reserve twice as much, and the
    /// first of several chunks is copied. [`Streaming`](super::Streaming) bodies have no limit.
    #[must_use]
    pub fn max_body(mut self, bytes: usize) -> Self {
        self.body = bytes as u64;
        self
    }

    /// How often the kind of request (`HEAD`, `CONNECT`, HTTP/1.0, upgrade, other) may change among
    /// those that await a response; 1024 by default, at 8 bytes each. Later requests still pass, so
    /// that a codec can be used in one direction only, but their responses are refused.
    #[must_use]
    pub fn max_pipeline(mut self, changes: usize) -> Self {
        self.pipeline = saturate(changes);
        self
    }
}

fn saturate(count: usize) -> u32 {
    count.try_into().unwrap_or(u32::MAX)
}
