//! Envelopes and body structures.

use super::{Text, Value};

/// The main header fields of a mail, with MIME encodings still in them. `None` and an empty list
/// are `NIL`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Envelope<'a> {
    /// `Date`, as the sender wrote it.
    pub date: Option<Text<'a>>,
    /// `Subject`
    pub subject: Option<Text<'a>>,
    /// `From`
    pub from: Vec<Address<'a>>,
    /// `Sender`
    pub sender: Vec<Address<'a>>,
    /// `Reply-To`
    pub reply_to: Vec<Address<'a>>,
    /// `To`
    pub to: Vec<Address<'a>>,
    /// `Cc`
    pub cc: Vec<Address<'a>>,
    /// `Bcc`
    pub bcc: Vec<Address<'a>>,
    /// `In-Reply-To`
    pub in_reply_to: Option<Text<'a>>,
    /// `Message-ID`
    pub message_id: Option<Text<'a>>,
    /// What a server sent that fits no field. It must be empty for encoding.
    pub extra: Vec<Value<'a>>,
}

/// An address. With no `host` it opens the group called `mailbox`, and with neither it closes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address<'a> {
    /// The name to show.
    pub name: Option<Text<'a>>,
    /// The source route, which is obsolete.
    pub route: Option<Text<'a>>,
    /// What comes before the `@`.
    pub mailbox: Option<Text<'a>>,
    /// What comes after it.
    pub host: Option<Text<'a>>,
}

/// The MIME structure of a mail or of a part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Body<'a> {
    /// One part or several.
    pub kind: BodyKind<'a>,
    /// Such as `plain` or `mixed`, in the case that it was sent in.
    pub subtype: Text<'a>,
    /// The parameters of `Content-Type`.
    pub parameters: Vec<(Text<'a>, Text<'a>)>,
    /// `Content-Disposition`
    pub disposition: Option<Disposition<'a>>,
    /// `Content-Language`
    pub languages: Vec<Text<'a>>,
    /// `Content-Location`
    pub location: Option<Text<'a>>,
    /// Further extension data, and what a server sent that fits no field.
    pub extra: Vec<Value<'a>>,
}

impl<'a> Body<'a> {
    /// A body with no parameters or extension data.
    pub fn new(kind: BodyKind<'a>, subtype: impl Into<Text<'a>>) -> Self {
        Self {
            kind,
            subtype: subtype.into(),
            parameters: Vec::new(),
            disposition: None,
            languages: Vec::new(),
            location: None,
            extra: Vec::new(),
        }
    }
}

/// What a [`Body`] is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BodyKind<'a> {
    /// Anything but a multipart.
    Single(Box<Part<'a>>),
    /// The parts, of which only a faulty server sends none.
    Multipart(Vec<Body<'a>>),
}

/// The fields that a multipart lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Part<'a> {
    /// Such as `text`, in the case that it was sent in.
    pub media_type: Text<'a>,
    /// `Content-ID`
    pub id: Option<Text<'a>>,
    /// `Content-Description`
    pub description: Option<Text<'a>>,
    /// `Content-Transfer-Encoding`. Only a faulty server leaves it out.
    pub encoding: Option<Text<'a>>,
    /// In bytes, as encoded. Only a faulty server leaves it out.
    pub size: Option<u64>,
    /// For text and for an enclosed message.
    pub lines: Option<u64>,
    /// For `message/rfc822` and `message/global`.
    pub message: Option<Box<(Envelope<'a>, Body<'a>)>>,
    /// `Content-MD5`
    pub md5: Option<Text<'a>>,
}

impl<'a> Part<'a> {
    /// A part with the fields that every part has.
    pub fn new(media_type: impl Into<Text<'a>>, encoding: impl Into<Text<'a>>, size: u64) -> Self {
        let (media_type, encoding) = (media_type.into(), Some(encoding.into()));
        Self { media_type, encoding, size: Some(size), ..Self::default() }
    }
}

/// `Content-Disposition`
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Disposition<'a> {
    /// Such as `attachment`.
    pub kind: Text<'a>,
    /// Such as `filename`.
    pub parameters: Vec<(Text<'a>, Text<'a>)>,
}
