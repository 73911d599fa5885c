//! What a client sends.

use std::borrow::Cow;

use super::{
    Content, DateTime, Extension, FetchAttribute, Flag, Mailbox, SearchKey, Secret, SequenceSet,
    StatusAttribute, Text,
};

/// A command with its tag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Command<'a> {
    /// What the response that completes it will begin with.
    pub tag: Text<'a>,
    /// What it asks for.
    pub body: CommandBody<'a>,
}

impl<'a> Command<'a> {
    /// A command with this tag.
    pub fn new(tag: impl Into<Text<'a>>, body: CommandBody<'a>) -> Self {
        Self { tag: tag.into(), body }
    }
}

keywords! {
    /// A command without its tag.
    pub enum CommandBody<'a> {
        Capability = "CAPABILITY",
        Check = "CHECK",
        Close = "CLOSE",
        Expunge = "EXPUNGE",
        Idle = "IDLE",
        Logout = "LOGOUT",
        Namespace = "NAMESPACE",
        Noop = "NOOP",
        StartTls = "STARTTLS",
        Unselect = "UNSELECT",
        ;
        /// `AUTHENTICATE`
        Authenticate {
            /// Such as `PLAIN`.
            mechanism: Text<'a>,
            /// The first SASL message, without its base64.
            initial_response: Option<Secret<'a>>,
        },
        /// `LOGIN`
        Login {
            /// Who logs in.
            user: Text<'a>,
            /// Their password.
            password: Secret<'a>,
        },
        /// `ENABLE`, with capabilities.
        Enable(Vec<Text<'a>>),
        /// `ID`, with fields and their values. None at all is `NIL`.
        Id(Vec<(Text<'a>, Option<Text<'a>>)>),
        /// `SELECT`
        Select(Mailbox<'a>, Vec<Modifier<'a>>),
        /// `EXAMINE`
        Examine(Mailbox<'a>, Vec<Modifier<'a>>),
        /// `CREATE`, with parameters such as `USE`.
        Create(Mailbox<'a>, Vec<Extension<'a>>),
        /// `DELETE`
        Delete(Mailbox<'a>),
        /// `RENAME`
        Rename {
            /// The name that it has.
            from: Mailbox<'a>,
            /// The name that it is to have.
            to: Mailbox<'a>,
            /// Those of RFC 4466.
            parameters: Vec<Extension<'a>>,
        },
        /// `SUBSCRIBE`
        Subscribe(Mailbox<'a>),
        /// `UNSUBSCRIBE`
        Unsubscribe(Mailbox<'a>),
        /// `LIST`
        List {
            /// Which mailboxes to consider.
            selection: Vec<ListOption<'a>>,
            /// What the patterns are relative to.
            reference: Mailbox<'a>,
            /// With the wildcards `*` and `%`. More than one needs RFC 5258.
            patterns: Vec<Mailbox<'a>>,
            /// What else to say about each.
            returns: Vec<ListOption<'a>>,
        },
        /// `LSUB`
        Lsub {
            /// What the pattern is relative to.
            reference: Mailbox<'a>,
            /// With the wildcards `*` and `%`.
            pattern: Mailbox<'a>,
        },
        /// `STATUS`
        Status(Mailbox<'a>, Vec<StatusAttribute<'a>>),
        /// `APPEND`. More than one message needs MULTIAPPEND.
        Append(Mailbox<'a>, Vec<AppendMessage<'a>>),
        /// `UID EXPUNGE`
        UidExpunge(SequenceSet),
        /// `SEARCH`
        Search {
            /// Whether it is `UID SEARCH`.
            uid: bool,
            /// The options of `RETURN`, such as `COUNT`. Even an empty list asks for ESEARCH.
            returns: Option<Vec<Extension<'a>>>,
            /// What the strings in the keys are written in.
            charset: Option<Text<'a>>,
            /// All of them must hold.
            keys: Vec<SearchKey<'a>>,
        },
        /// `FETCH`
        Fetch {
            /// Whether it is `UID FETCH`.
            uid: bool,
            /// Of which messages.
            set: SequenceSet,
            /// What to fetch.
            attributes: Vec<FetchAttribute<'a>>,
            /// Such as `CHANGEDSINCE`.
            modifiers: Vec<Modifier<'a>>,
        },
        /// `STORE`
        Store {
            /// Whether it is `UID STORE`.
            uid: bool,
            /// For which messages.
            set: SequenceSet,
            /// Such as `UNCHANGEDSINCE`.
            modifiers: Vec<Modifier<'a>>,
            /// What to do with the data.
            action: StoreAction,
            /// Whether the server need not report the result.
            silent: bool,
            /// Flags or labels.
            data: StoreData<'a>,
        },
        /// `COPY`
        Copy {
            /// Whether it is `UID COPY`.
            uid: bool,
            /// Which messages.
            set: SequenceSet,
            /// Where to.
            mailbox: Mailbox<'a>,
        },
        /// `MOVE`
        Move {
            /// Whether it is `UID MOVE`.
            uid: bool,
            /// Which messages.
            set: SequenceSet,
            /// Where to.
            mailbox: Mailbox<'a>,
        },
        /// A command of another extension.
        Other {
            /// Whether `UID` comes before its name.
            uid: bool,
            /// Its name and arguments.
            command: Extension<'a>,
        },
    }
}

impl CommandBody<'_> {
    /// Its name in upper case, such as `UID FETCH`.
    pub fn name(&self) -> Cow<'static, str> {
        let by_uid = |uid: &bool, name: &'static str| &name[if *uid { 0 } else { "UID ".len() }..];
        Cow::Borrowed(match self {
            Self::Authenticate { .. } => "AUTHENTICATE",
            Self::Login { .. } => "LOGIN",
            Self::Enable(_) => "ENABLE",
            Self::Id(_) => "ID",
            Self::Select(..) => "SELECT",
            Self::Examine(..) => "EXAMINE",
            Self::Create(..) => "CREATE",
            Self::Delete(_) => "DELETE",
            Self::Rename { .. } => "RENAME",
            Self::Subscribe(_) => "SUBSCRIBE",
            Self::Unsubscribe(_) => "UNSUBSCRIBE",
            Self::List { .. } => "LIST",
            Self::Lsub { .. } => "LSUB",
            Self::Status(..) => "STATUS",
            Self::Append(..) => "APPEND",
            Self::UidExpunge(_) => "UID EXPUNGE",
            Self::Search { uid, .. } => by_uid(uid, "UID SEARCH"),
            Self::Fetch { uid, .. } => by_uid(uid, "UID FETCH"),
            Self::Store { uid, .. } => by_uid(uid, "UID STORE"),
            Self::Copy { uid, .. } => by_uid(uid, "UID COPY"),
            Self::Move { uid, .. } => by_uid(uid, "UID MOVE"),
            Self::Other { uid, command } => {
                let prefix = if *uid { "UID " } else { "" };
                return format!("{prefix}{}", command.name).to_ascii_uppercase().into();
            }
            bare => bare.keyword().unwrap_or_default(),
        })
    }
}

/// A line that a client sends while IDLE or AUTHENTICATE is under way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Continuation<'a> {
    /// `DONE`, which ends IDLE.
    Done,
    /// A SASL message, without its base64.
    Sasl(Secret<'a>),
    /// `*`, which gives up on AUTHENTICATE.
    CancelSasl,
}

keywords! {
    /// A parameter of SELECT or EXAMINE, or a modifier of FETCH or STORE.
    pub enum Modifier<'a> {
        Condstore = "CONDSTORE",
        Vanished = "VANISHED",
        ;
        /// `QRESYNC`, for SELECT and EXAMINE.
        Qresync(Box<Qresync>),
        /// `CHANGEDSINCE`, for FETCH.
        ChangedSince(u64),
        /// `UNCHANGEDSINCE`, for STORE.
        UnchangedSince(u64),
        /// Any other.
        Other(Extension<'a>),
    }
}

/// What a client last knew of a mailbox.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qresync {
    /// Its `UIDVALIDITY`.
    pub uid_validity: u32,
    /// Its highest mod-sequence.
    pub mod_seq: u64,
    /// The UIDs that it had.
    pub known_uids: Option<SequenceSet>,
    /// Some sequence numbers, and the UIDs that they stood for.
    pub samples: Option<(SequenceSet, SequenceSet)>,
}

keywords! {
    /// A selection option or a return option of LIST.
    pub enum ListOption<'a> {
        Subscribed = "SUBSCRIBED",
        Remote = "REMOTE",
        RecursiveMatch = "RECURSIVEMATCH",
        Children = "CHILDREN",
        ;
        /// `STATUS`
        Status(Vec<StatusAttribute<'a>>),
        /// Any other, such as `SPECIAL-USE`.
        Other(Extension<'a>),
    }
}

/// One message of APPEND.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AppendMessage<'a> {
    /// The flags that it starts with.
    pub flags: Vec<Flag<'a>>,
    /// When it is to have arrived.
    pub date: Option<DateTime>,
    /// Those of RFC 4466, each with one value.
    pub extensions: Vec<Extension<'a>>,
    /// The mail, unless the last extension supplies it, as `CATENATE` and `UTF8` do.
    pub content: Option<Content<'a>>,
}

impl<'a> AppendMessage<'a> {
    /// A message with no flags or date.
    pub fn new(content: Content<'a>) -> Self {
        Self { content: Some(content), ..Self::default() }
    }
}

/// What STORE does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoreAction {
    /// `FLAGS`
    Replace,
    /// `+FLAGS`
    Add,
    /// `-FLAGS`
    Remove,
}

/// What STORE does it with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StoreData<'a> {
    /// `FLAGS`
    Flags(Vec<Flag<'a>>),
    /// `X-GM-LABELS`
    GmailLabels(Vec<Text<'a>>),
}
