//! What a server sends.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{
    Code, Extension, FetchItem, Flag, ListEntry, Mailbox, Namespace, SequenceSet, StatusItem, Text,
};

/// One response.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Response<'a> {
    /// A greeting, a notice, or the end of a command.
    Status {
        /// That of the command which it completes. `None` is `*`.
        tag: Option<Text<'a>>,
        /// How things stand.
        status: Status,
        /// For programs.
        code: Option<Code<'a>>,
        /// For people. It may be empty.
        text: Text<'a>,
    },
    /// Any other untagged response.
    Data(Data<'a>),
    /// `+`: the client may go on.
    Continue {
        /// For programs.
        code: Option<Code<'a>>,
        /// For people, or a SASL challenge in base64.
        text: Text<'a>,
    },
}

impl<'a> Response<'a> {
    /// The response that completes the command with this tag.
    pub fn tagged(tag: impl Into<Text<'a>>, status: Status, text: impl Into<Text<'a>>) -> Self {
        Self::Status { tag: Some(tag.into()), status, code: None, text: text.into() }
    }

    /// A greeting or a notice.
    pub fn untagged(status: Status, text: impl Into<Text<'a>>) -> Self {
        Self::Status { tag: None, status, code: None, text: text.into() }
    }

    /// A `+` that asks for a literal, or begins IDLE.
    pub fn proceed(text: impl Into<Text<'a>>) -> Self {
        Self::Continue { code: None, text: text.into() }
    }

    /// A `+` with this SASL challenge.
    pub fn challenge(bytes: impl AsRef<[u8]>) -> Self {
        Self::proceed(BASE64_STANDARD.encode(bytes))
    }

    /// The same response with this code. [`Data`] has no place for one, and stays as it is.
    #[must_use]
    pub fn with_code(mut self, new: Code<'a>) -> Self {
        if let Self::Status { code, .. } | Self::Continue { code, .. } = &mut self {
            *code = Some(new);
        }
        self
    }

    /// The SASL challenge, if this is a `+` whose text is base64.
    pub fn to_challenge(&self) -> Option<Vec<u8>> {
        let Self::Continue { code: None, text } = self else { return None };
        BASE64_STANDARD.decode(text.trim_ascii()).ok()
    }
}

impl<'a> From<Data<'a>> for Response<'a> {
    fn from(data: Data<'a>) -> Self {
        Self::Data(data)
    }
}

keywords! {
    /// The word that a status response begins with. `PREAUTH` and `BYE` take no tag.
    pub enum Status {
        Ok = "OK",
        No = "NO",
        Bad = "BAD",
        Preauth = "PREAUTH",
        Bye = "BYE",
    }
}

/// An untagged response that is no status.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Data<'a> {
    /// `CAPABILITY`
    Capability(Vec<Text<'a>>),
    /// `ENABLED`
    Enabled(Vec<Text<'a>>),
    /// `ID`, with fields and their values. None at all is `NIL`.
    Id(Vec<(Text<'a>, Option<Text<'a>>)>),
    /// `NAMESPACE`
    Namespace {
        /// The user's own.
        personal: Vec<Namespace<'a>>,
        /// Those of other users.
        others: Vec<Namespace<'a>>,
        /// Those that belong to no user.
        shared: Vec<Namespace<'a>>,
    },
    /// `LIST`
    List(ListEntry<'a>),
    /// `LSUB`
    Lsub(ListEntry<'a>),
    /// `STATUS`
    Status(Mailbox<'a>, Vec<StatusItem<'a>>),
    /// `SEARCH`, with the highest mod-sequence of the messages if one was asked for.
    Search(Vec<u32>, Option<u64>),
    /// `ESEARCH`
    Esearch(Box<Esearch<'a>>),
    /// `FLAGS`
    Flags(Vec<Flag<'a>>),
    /// `EXISTS`, with the number of messages.
    Exists(u32),
    /// `RECENT`, with the number of such messages.
    Recent(u32),
    /// `EXPUNGE`, with a sequence number.
    Expunge(u32),
    /// `VANISHED`
    Vanished {
        /// Whether they went before the mailbox was selected, so that sequence numbers stay.
        earlier: bool,
        /// Which messages.
        uids: SequenceSet,
    },
    /// `FETCH`, with a sequence number.
    Fetch(u32, Vec<FetchItem<'a>>),
    /// A response of another extension, with any number before its name.
    Other(Option<u32>, Extension<'a>),
}

impl Data<'_> {
    /// Its name in upper case, such as `FETCH`.
    pub fn name(&self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::Capability(_) => "CAPABILITY",
            Self::Enabled(_) => "ENABLED",
            Self::Id(_) => "ID",
            Self::Namespace { .. } => "NAMESPACE",
            Self::List(_) => "LIST",
            Self::Lsub(_) => "LSUB",
            Self::Status(..) => "STATUS",
            Self::Search(..) => "SEARCH",
            Self::Esearch(_) => "ESEARCH",
            Self::Flags(_) => "FLAGS",
            Self::Exists(_) => "EXISTS",
            Self::Recent(_) => "RECENT",
            Self::Expunge(_) => "EXPUNGE",
            Self::Vanished { .. } => "VANISHED",
            Self::Fetch(..) => "FETCH",
            Self::Other(_, data) => return data.name.to_string().to_ascii_uppercase().into(),
        })
    }
}

/// The answer to a SEARCH with `RETURN`, and to any in IMAP4rev2.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Esearch<'a> {
    /// That of the command which it answers.
    pub tag: Option<Text<'a>>,
    /// Whether the numbers are UIDs.
    pub uid: bool,
    /// `MIN`
    pub min: Option<u32>,
    /// `MAX`
    pub max: Option<u32>,
    /// `COUNT`
    pub count: Option<u32>,
    /// `ALL`
    pub all: Option<SequenceSet>,
    /// `MODSEQ`
    pub mod_seq: Option<u64>,
    /// Any others, or those above with a value that their type cannot hold.
    pub extensions: Vec<Extension<'a>>,
}
