//! What FETCH asks for, and what it answers.

use super::{Body, Content, DateTime, Envelope, Extension, Flag, Text};

keywords! {
    /// What FETCH asks for. `ALL`, `FAST` and `FULL` have to stand alone.
    pub enum FetchAttribute<'a> {
        Uid = "UID",
        Flags = "FLAGS",
        InternalDate = "INTERNALDATE",
        Envelope = "ENVELOPE",
        Body = "BODY",
        BodyStructure = "BODYSTRUCTURE",
        ModSeq = "MODSEQ",
        Rfc822 = "RFC822",
        Rfc822Header = "RFC822.HEADER",
        Rfc822Size = "RFC822.SIZE",
        Rfc822Text = "RFC822.TEXT",
        All = "ALL",
        Fast = "FAST",
        Full = "FULL",
        GmailMessageId = "X-GM-MSGID",
        GmailThreadId = "X-GM-THRID",
        GmailLabels = "X-GM-LABELS",
        ;
        /// `BODY[...]`
        Section {
            /// Which bytes.
            section: Section<'a>,
            /// Which range of them.
            partial: Option<Partial>,
            /// Whether to leave `\Seen` as it is.
            peek: bool,
        },
        /// `BINARY[...]`: a part with its transfer encoding undone.
        Binary {
            /// The path to the part, from 1.
            part: Vec<u32>,
            /// Which range of its bytes.
            partial: Option<Partial>,
            /// Whether to leave `\Seen` as it is.
            peek: bool,
        },
        /// `BINARY.SIZE[...]`, with the path to the part.
        BinarySize(Vec<u32>),
        /// Any other.
        Other(Extension<'a>),
    }
}

/// A range of bytes: `<offset.length>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Partial {
    /// The first byte, from 0.
    pub offset: u64,
    /// At most how many, from 1.
    pub length: u64,
}

/// What stands between the brackets of `BODY[...]`. The default is the whole message.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Section<'a> {
    /// The path to a part, from 1. Empty for the message itself.
    pub part: Vec<u32>,
    /// Which piece of it, if not all.
    pub text: Option<SectionText<'a>>,
}

keywords! {
    /// A piece of a message or of a part.
    pub enum SectionText<'a> {
        Header = "HEADER",
        Text = "TEXT",
        Mime = "MIME",
        ;
        /// `HEADER.FIELDS`, with the names to keep.
        HeaderFields(Vec<Text<'a>>),
        /// `HEADER.FIELDS.NOT`, with the names to leave out.
        HeaderFieldsNot(Vec<Text<'a>>),
        /// Any other that a server sent. It cannot be encoded.
        Other(Extension<'a>),
    }
}

/// What a FETCH response says about a message. `None` is `NIL`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FetchItem<'a> {
    /// `UID`
    Uid(u32),
    /// `FLAGS`
    Flags(Vec<Flag<'a>>),
    /// `INTERNALDATE`
    InternalDate(DateTime),
    /// `ENVELOPE`
    Envelope(Box<Envelope<'a>>),
    /// `BODY`, which as a rule has no disposition, languages or location.
    Body(Box<Body<'a>>),
    /// `BODYSTRUCTURE`
    BodyStructure(Box<Body<'a>>),
    /// `MODSEQ`
    ModSeq(u64),
    /// `RFC822`
    Rfc822(Option<Content<'a>>),
    /// `RFC822.HEADER`
    Rfc822Header(Option<Content<'a>>),
    /// `RFC822.SIZE`
    Rfc822Size(u64),
    /// `RFC822.TEXT`
    Rfc822Text(Option<Content<'a>>),
    /// `BODY[...]`
    Section {
        /// Which bytes.
        section: Section<'a>,
        /// Where they begin, if a range was asked for.
        origin: Option<u64>,
        /// The bytes.
        content: Option<Content<'a>>,
    },
    /// `BINARY[...]`
    Binary {
        /// The path to the part.
        part: Vec<u32>,
        /// Where the bytes begin, if a range was asked for.
        origin: Option<u64>,
        /// The bytes.
        content: Option<Content<'a>>,
    },
    /// `BINARY.SIZE[...]`: the path to the part, and its size.
    BinarySize(Vec<u32>, u32),
    /// `X-GM-MSGID`
    GmailMessageId(u64),
    /// `X-GM-THRID`
    GmailThreadId(u64),
    /// `X-GM-LABELS`
    GmailLabels(Vec<Text<'a>>),
    /// Any other, or one of the above with a value that its type cannot hold. A value that a server
    /// sent with no name has an empty one.
    Other(Extension<'a>),
}
