//! How much of the real world a protocol codec puts up with.

/// Which grammar a protocol codec reads. Encoders always write the strict form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// What the RFCs allow.
    Strict,
    /// Also what deployed peers are known to send. Each protocol's module lists it.
    Lenient,
}
