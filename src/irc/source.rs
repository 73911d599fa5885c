//! The sender of a message.

use std::fmt;

use super::syntax::{Part, Piece};

/// The parts of `name!user@host`, of which the last two may be absent.
///
/// ```
/// use wiregram::irc::Message;
///
/// let from_user = Message::parse(":ann!~a@user/ann AWAY")?;
/// let source = from_user.source().unwrap();
/// assert_eq!(source.nick().unwrap(), b"ann");
/// assert_eq!(source.user().unwrap(), b"~a");
/// assert_eq!(source.host().unwrap(), b"user/ann");
///
/// let from_server = Message::parse(":irc.example.org PING x")?;
/// let source = from_server.source().unwrap();
/// assert_eq!((source.name(), source.nick()), (&b"irc.example.org"[..], None));
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Source<'m> {
    name: &'m [u8],
    user: Option<&'m [u8]>,
    host: Option<&'m [u8]>,
    has_domain: bool,
}

impl<'m> Source<'m> {
    #[inline]
    pub(super) fn new(bytes: &'m [u8]) -> Self {
        let mut source = Self { name: bytes, user: None, host: None, has_domain: false };
        let Some(parts) = Piece::Source.split(bytes) else { return source };
        let mut pairs = parts.marks().as_chunks().0;
        let mut take_last = |part: Part| {
            let ([start, end], earlier) = pairs.split_last()?;
            (start.capture() == part as usize).then(|| {
                pairs = earlier;
                // One byte parts it from what comes before.
                source.name = &bytes[..start.offset() - 1];
                &bytes[start.offset()..end.offset()]
            })
        };
        (source.host, source.user) = (take_last(Part::Host), take_last(Part::User));
        source.has_domain = !pairs.is_empty();
        source
    }

    /// The nickname or the server's name: all before the first `!` or `@`.
    pub fn name(&self) -> &'m [u8] {
        self.name
    }

    /// The name, unless it is a server's: one that holds a dot and comes with no user or host.
    pub fn nick(&self) -> Option<&'m [u8]> {
        (!self.has_domain || self.user.is_some() || self.host.is_some()).then_some(self.name)
    }

    /// What follows the `!`, up to the first `@`.
    pub fn user(&self) -> Option<&'m [u8]> {
        self.user
    }

    /// What follows the first `@`.
    pub fn host(&self) -> Option<&'m [u8]> {
        self.host
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("name", &String::from_utf8_lossy(self.name))
            .field("user", &self.user.map(String::from_utf8_lossy))
            .field("host", &self.host.map(String::from_utf8_lossy))
            .finish()
    }
}
