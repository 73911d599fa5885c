//! Makes a message from fields, none of which can spill into another.

use super::message::Message;
use super::syntax::Piece;
use super::tags::escape;
use crate::{Error, ErrorKind};

/// Enough for most lines in one allocation.
const USUAL_LINE: usize = 256;

impl Message {
    /// A message with no tags or source. Only the last parameter may be empty, hold a space or begin
    /// with a colon.
    ///
    /// ```
    /// use wiregram::irc::Message;
    ///
    /// assert_eq!(Message::new("PRIVMSG", ["#rust", "hi all"])?.to_string(), "PRIVMSG #rust :hi all");
    /// assert!(Message::new("PRIVMSG", ["#rust", "hi\r\nQUIT"]).is_err());
    /// # Ok::<(), wiregram::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`MessageBuilder::build`].
    pub fn new(
        command: &str,
        params: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Self, Error> {
        Self::builder(command).params(params).build()
    }

    /// Begins a message with this command: letters, or the three digits of a numeric.
    pub fn builder(command: &str) -> MessageBuilder {
        let mut builder = MessageBuilder {
            tags: Vec::new(),
            line: Vec::with_capacity(USUAL_LINE),
            command_start: 0,
            has_trailing: false,
            fault: None,
        };
        builder.line.extend_from_slice(command.as_bytes());
        if !fits(Piece::Command, command.as_bytes()) {
            builder.refuse("command", "a command is letters, or three digits");
        }
        builder
    }
}

/// The fields of a [`Message`] to be. Tags and the source may be given before or after parameters.
///
/// ```
/// use wiregram::irc::Message;
///
/// let message = Message::builder("PRIVMSG")
///     .tag("+note", "a; b")
///     .source("ann!a@example.org")
///     .param("#rust")
///     .trailing("hi")
///     .build()?;
/// assert_eq!(message.to_string(), r"@+note=a\:\sb :ann!a@example.org PRIVMSG #rust :hi");
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MessageBuilder {
    /// From the `@` on, without the space.
    tags: Vec<u8>,
    /// All after the tags.
    line: Vec<u8>,
    command_start: usize,
    has_trailing: bool,
    fault: Option<Error>,
}

fn fits(piece: Piece, bytes: &[u8]) -> bool {
    piece.scan(bytes).is_ok()
}

impl MessageBuilder {
    /// Adds a tag. The value is escaped, so it may hold anything but NUL; an empty one is left out.
    pub fn tag(mut self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Self {
        let (key, value) = (key.as_ref(), value.as_ref());
        if key.is_empty() || !fits(Piece::TagKey, key) {
            self.refuse("key", "a tag key is empty, or holds `=`, `;`, a space, CR, LF or NUL");
        }
        self.tags.push(if self.tags.is_empty() { b'@' } else { b';' });
        self.tags.extend_from_slice(key);
        if !value.is_empty() {
            self.tags.push(b'=');
            let start = self.tags.len();
            escape(value, &mut self.tags);
            if !fits(Piece::TagValue, &self.tags[start..]) {
                self.refuse("escaped-value", "a tag value holds NUL");
            }
        }
        self
    }

    /// Sets the source, such as `nick!user@host` or a server's name.
    pub fn source(mut self, source: impl AsRef<[u8]>) -> Self {
        let source = source.as_ref();
        if source.is_empty() || !fits(Piece::Source, source) {
            self.refuse("prefix", "the source is empty, or holds a space, CR, LF or NUL");
        }
        self.line.splice(..self.command_start, b":".iter().chain(source).chain(b" ").copied());
        self.command_start = source.len() + ": ".len();
        self
    }

    /// Adds a parameter. One that is empty, holds a space or begins with a colon must be the last.
    pub fn param(self, param: impl AsRef<[u8]>) -> Self {
        let param = param.as_ref();
        self.push(param, !fits(Piece::Middle, param))
    }

    /// Adds each of these as [`param`](Self::param) does.
    pub fn params(self, params: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        params.into_iter().fold(self, Self::param)
    }

    /// Adds the last parameter, always with a colon, as is usual for text that people wrote.
    pub fn trailing(self, text: impl AsRef<[u8]>) -> Self {
        self.push(text.as_ref(), true)
    }

    fn push(mut self, param: &[u8], is_trailing: bool) -> Self {
        if self.has_trailing {
            let why =
                "only the last parameter may be trailing: empty, with a space or led by a colon";
            self.refuse("middle", why);
        }
        if is_trailing && !fits(Piece::Trailing, param) {
            self.refuse("params", "a parameter holds CR, LF or NUL");
        }
        self.line.extend_from_slice(if is_trailing { b" :" } else { b" " });
        self.line.extend_from_slice(param);
        self.has_trailing = is_trailing;
        self
    }

    #[cold]
    fn refuse(&mut self, rule: &str, why: &'static str) {
        self.fault.get_or_insert_with(|| Error::new(ErrorKind::Invalid, 0, why).with_rule(rule));
    }

    /// The message. The [`Codec`](super::Codec) that encodes it checks its length.
    ///
    /// # Errors
    /// [`Invalid`](ErrorKind::Invalid), for the first field that would not be read back as it was
    /// given. [`Error::rule`] names it.
    pub fn build(self) -> Result<Message, Error> {
        let Self { tags, mut line, fault, .. } = self;
        if let Some(fault) = fault {
            return Err(fault);
        }
        if !tags.is_empty() {
            line.splice(..0, tags.into_iter().chain(*b" "));
        }
        line.extend_from_slice(b"\r\n");
        // Each field fits, so only the length of the whole can be at fault.
        Message::from_line(line).map_err(|fault| Error::new(ErrorKind::Invalid, 0, fault.message()))
    }
}
