//! The values of `wiregram::imap`.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Deref, RangeFrom, RangeInclusive};

use wiregram::imap::{
    Address, AppendMessage, Body, BodyKind, Code, Command, CommandBody, Content, Continuation,
    Data, Date, DateTest, DateTime, Disposition, Envelope, Esearch, Extension, FetchAttribute,
    FetchItem, Flag, ListEntry, ListOption, Mailbox, ModSeqEntry, Modifier, Namespace, Part,
    Partial, Qresync, Response, SearchField, SearchKey, Secret, Section, SectionText, SeqNumber,
    Sequence, SequenceSet, Status, StatusAttribute, StatusItem, StoreAction, StoreData, Text,
    Value,
};

use super::Auto;

functions! {
    AppendMessage::new['a](content: Content<'a>) -> AppendMessage<'a>;
    Body::new['a](kind: BodyKind<'a>, subtype: impl Into<Text<'a>>) -> Body<'a>;
    Code::keyword(this: &Code<'_>) -> Option<&'static str>;
    Command::new['a](tag: impl Into<Text<'a>>, body: CommandBody<'a>) -> Command<'a>;
    CommandBody::keyword(this: &CommandBody<'_>) -> Option<&'static str>;
    CommandBody::name(this: &CommandBody<'_>) -> Cow<'static, str>;
    Content::bytes['s](this: &'s Content<'_>) -> Option<&'s [u8]>;
    Data::name(this: &Data<'_>) -> Cow<'static, str>;
    Date::new(year: u16, month: u8, day: u8) -> Option<Date>;
    Date::year(this: Date) -> u16;
    Date::month(this: Date) -> u8;
    Date::day(this: Date) -> u8;
    DateTest::keyword(this: DateTest) -> &'static str;
    DateTime::new(date: Date, hour: u8, minute: u8, second: u8, zone_minutes: i16)
        -> Option<DateTime>;
    DateTime::from_unix_timestamp(seconds: i64) -> Option<DateTime>;
    DateTime::date(this: DateTime) -> Date;
    DateTime::time(this: DateTime) -> (u8, u8, u8);
    DateTime::zone_minutes(this: DateTime) -> i16;
    DateTime::unix_timestamp(this: DateTime) -> i64;
    Extension::new['a](name: impl Into<Text<'a>>, values: impl IntoIterator<Item = Value<'a>>)
        -> Extension<'a>;
    Extension::is['a](this: &Extension<'a>, name: &str) -> bool;
    FetchAttribute::keyword(this: &FetchAttribute<'_>) -> Option<&'static str>;
    Flag::keyword(this: &Flag<'_>) -> Option<&'static str>;
    Flag::new['a](name: impl Into<Text<'a>>) -> Flag<'a>;
    Flag::name['s, 'a](this: &'s Flag<'a>) -> &'s [u8];
    Flag::into_owned['a](this: Flag<'a>) -> Flag<'static>;
    ListEntry::new['a](mailbox: Mailbox<'a>, delimiter: Option<char>) -> ListEntry<'a>;
    ListEntry::has['a](this: &ListEntry<'a>, attribute: &str) -> bool;
    ListOption::keyword(this: &ListOption<'_>) -> Option<&'static str>;
    Mailbox::new['a](name: impl Into<Text<'a>>) -> Mailbox<'a>;
    Mailbox::from_unicode['a](name: &str) -> Mailbox<'a>;
    Mailbox::to_unicode['a](this: &Mailbox<'a>) -> Option<String>;
    Mailbox::is_inbox['a](this: &Mailbox<'a>) -> bool;
    Mailbox::into_owned['a](this: Mailbox<'a>) -> Mailbox<'static>;
    Modifier::keyword(this: &Modifier<'_>) -> Option<&'static str>;
    Namespace::new['a](prefix: Mailbox<'a>, delimiter: Option<char>) -> Namespace<'a>;
    Part::new['a](media_type: impl Into<Text<'a>>, encoding: impl Into<Text<'a>>, size: u64)
        -> Part<'a>;
    Response::tagged['a](tag: impl Into<Text<'a>>, status: Status, text: impl Into<Text<'a>>)
        -> Response<'a>;
    Response::untagged['a](status: Status, text: impl Into<Text<'a>>) -> Response<'a>;
    Response::proceed['a](text: impl Into<Text<'a>>) -> Response<'a>;
    Response::challenge['a](bytes: impl AsRef<[u8]>) -> Response<'a>;
    Response::with_code['a](this: Response<'a>, new: Code<'a>) -> Response<'a>;
    Response::to_challenge['a](this: &Response<'a>) -> Option<Vec<u8>>;
    SearchField::keyword(this: SearchField) -> &'static str;
    SearchKey::keyword(this: &SearchKey<'_>) -> Option<&'static str>;
    Secret::new['a](bytes: impl Into<Text<'a>>) -> Secret<'a>;
    Secret::expose['s, 'a](this: &'s Secret<'a>) -> &'s [u8];
    SectionText::keyword(this: &SectionText<'_>) -> Option<&'static str>;
    SequenceSet::push(this: &mut SequenceSet, sequence: impl Into<Sequence>);
    SequenceSet::ranges(this: &SequenceSet, last: u32)
        -> impl Iterator<Item = RangeInclusive<u32>> + Send + Sync;
    SequenceSet::contains(this: &SequenceSet, number: u32, last: u32) -> bool;
    Status::keyword(this: Status) -> &'static str;
    StatusAttribute::keyword(this: &StatusAttribute<'_>) -> Option<&'static str>;
    StatusItem::number(this: &StatusItem<'_>) -> Option<(StatusAttribute<'static>, u64)>;
    Text::to_str['s, 'a](this: &'s Text<'a>) -> Option<&'s str>;
    Text::into_owned['a](this: Text<'a>) -> Text<'static>;
    Text::into_cow['a](this: Text<'a>) -> Cow<'a, [u8]>;
}

structs! {
    Address['a] { name: Option<Text<'a>>, route: Option<Text<'a>>, mailbox: Option<Text<'a>>,
        host: Option<Text<'a>> }
    AppendMessage['a] { flags: Vec<Flag<'a>>, date: Option<DateTime>,
        extensions: Vec<Extension<'a>>, content: Option<Content<'a>>, .. }
    Body['a] { kind: BodyKind<'a>, subtype: Text<'a>, parameters: Vec<(Text<'a>, Text<'a>)>,
        disposition: Option<Disposition<'a>>, languages: Vec<Text<'a>>,
        location: Option<Text<'a>>, extra: Vec<Value<'a>>, .. }
    Command['a] { tag: Text<'a>, body: CommandBody<'a> }
    Disposition['a] { kind: Text<'a>, parameters: Vec<(Text<'a>, Text<'a>)> }
    Envelope['a] { date: Option<Text<'a>>, subject: Option<Text<'a>>, from: Vec<Address<'a>>,
        sender: Vec<Address<'a>>, reply_to: Vec<Address<'a>>, to: Vec<Address<'a>>,
        cc: Vec<Address<'a>>, bcc: Vec<Address<'a>>, in_reply_to: Option<Text<'a>>,
        message_id: Option<Text<'a>>, extra: Vec<Value<'a>>, .. }
    Esearch['a] { tag: Option<Text<'a>>, uid: bool, min: Option<u32>, max: Option<u32>,
        count: Option<u32>, all: Option<SequenceSet>, mod_seq: Option<u64>,
        extensions: Vec<Extension<'a>>, .. }
    Extension['a] { name: Text<'a>, values: Vec<Value<'a>>, .. }
    ListEntry['a] { attributes: Vec<Text<'a>>, delimiter: Option<char>, mailbox: Mailbox<'a>,
        extensions: Vec<Extension<'a>>, .. }
    ModSeqEntry['a] { name: Text<'a>, scope: Text<'a> }
    Namespace['a] { prefix: Mailbox<'a>, delimiter: Option<char>, extensions: Vec<Extension<'a>>,
        .. }
    Part['a] { media_type: Text<'a>, id: Option<Text<'a>>, description: Option<Text<'a>>,
        encoding: Option<Text<'a>>, size: Option<u64>, lines: Option<u64>,
        message: Option<Box<(Envelope<'a>, Body<'a>)>>, md5: Option<Text<'a>>, .. }
    Partial { offset: u64, length: u64 }
    Qresync { uid_validity: u32, mod_seq: u64, known_uids: Option<SequenceSet>,
        samples: Option<(SequenceSet, SequenceSet)> }
    Section['a] { part: Vec<u32>, text: Option<SectionText<'a>> }
}

closed_enums! {
    BodyKind['a] {
        Single(Box<Part<'a>>),
        Multipart(Vec<Body<'a>>)
    }
    Response['a] {
        Status { tag: Option<Text<'a>>, status: Status, code: Option<Code<'a>>, text: Text<'a> },
        Data(Data<'a>),
        Continue { code: Option<Code<'a>>, text: Text<'a> }
    }
    SeqNumber {
        Value(u32),
        Last
    }
    StoreAction {
        Replace, Add, Remove
    }
}

open_enums! {
    Code['a] {
        Alert,
        AlreadyExists,
        AuthenticationFailed,
        AuthorizationFailed,
        Cannot,
        ClientBug,
        Closed,
        ContactAdmin,
        Corruption,
        Expired,
        ExpungeIssued,
        HasChildren,
        InUse,
        Limit,
        NoModSeq,
        Nonexistent,
        NoPerm,
        NotSaved,
        OverQuota,
        Parse,
        PrivacyRequired,
        ReadOnly,
        ReadWrite,
        ServerBug,
        TooBig,
        TryCreate,
        UidNotSticky,
        Unavailable,
        UnknownCte,
        BadCharset(Vec<Text<'a>>),
        Capability(Vec<Text<'a>>),
        PermanentFlags(Vec<Flag<'a>>),
        UidNext(u32),
        UidValidity(u32),
        Unseen(u32),
        HighestModSeq(u64),
        Modified(SequenceSet),
        AppendUid { uid_validity: u32, uids: SequenceSet },
        CopyUid { uid_validity: u32, from: SequenceSet, to: SequenceSet },
        Other { name: Text<'a>, text: Text<'a> }
    }
    CommandBody['a] {
        Capability,
        Check,
        Close,
        Expunge,
        Idle,
        Logout,
        Namespace,
        Noop,
        StartTls,
        Unselect,
        Authenticate { mechanism: Text<'a>, initial_response: Option<Secret<'a>> },
        Login { user: Text<'a>, password: Secret<'a> },
        Enable(Vec<Text<'a>>),
        Id(Vec<(Text<'a>, Option<Text<'a>>)>),
        Select(Mailbox<'a>, Vec<Modifier<'a>>),
        Examine(Mailbox<'a>, Vec<Modifier<'a>>),
        Create(Mailbox<'a>, Vec<Extension<'a>>),
        Delete(Mailbox<'a>),
        Rename { from: Mailbox<'a>, to: Mailbox<'a>, parameters: Vec<Extension<'a>> },
        Subscribe(Mailbox<'a>),
        Unsubscribe(Mailbox<'a>),
        List { selection: Vec<ListOption<'a>>, reference: Mailbox<'a>, patterns: Vec<Mailbox<'a>>,
            returns: Vec<ListOption<'a>> },
        Lsub { reference: Mailbox<'a>, pattern: Mailbox<'a> },
        Status(Mailbox<'a>, Vec<StatusAttribute<'a>>),
        Append(Mailbox<'a>, Vec<AppendMessage<'a>>),
        UidExpunge(SequenceSet),
        Search { uid: bool, returns: Option<Vec<Extension<'a>>>, charset: Option<Text<'a>>,
            keys: Vec<SearchKey<'a>> },
        Fetch { uid: bool, set: SequenceSet, attributes: Vec<FetchAttribute<'a>>,
            modifiers: Vec<Modifier<'a>> },
        Store { uid: bool, set: SequenceSet, modifiers: Vec<Modifier<'a>>, action: StoreAction,
            silent: bool, data: StoreData<'a> },
        Copy { uid: bool, set: SequenceSet, mailbox: Mailbox<'a> },
        Move { uid: bool, set: SequenceSet, mailbox: Mailbox<'a> },
        Other { uid: bool, command: Extension<'a> }
    }
    Content['a] {
        Plain(Text<'a>),
        Binary(Text<'a>),
        Streamed { length: u64, binary: bool }
    }
    Continuation['a] {
        Done,
        Sasl(Secret<'a>),
        CancelSasl
    }
    Data['a] {
        Capability(Vec<Text<'a>>),
        Enabled(Vec<Text<'a>>),
        Id(Vec<(Text<'a>, Option<Text<'a>>)>),
        Namespace { personal: Vec<Namespace<'a>>, others: Vec<Namespace<'a>>,
            shared: Vec<Namespace<'a>> },
        List(ListEntry<'a>),
        Lsub(ListEntry<'a>),
        Status(Mailbox<'a>, Vec<StatusItem<'a>>),
        Search(Vec<u32>, Option<u64>),
        Esearch(Box<Esearch<'a>>),
        Flags(Vec<Flag<'a>>),
        Exists(u32),
        Recent(u32),
        Expunge(u32),
        Vanished { earlier: bool, uids: SequenceSet },
        Fetch(u32, Vec<FetchItem<'a>>),
        Other(Option<u32>, Extension<'a>)
    }
    DateTest {
        Before, On, Since, SentBefore, SentOn, SentSince
    }
    FetchAttribute['a] {
        Uid,
        Flags,
        InternalDate,
        Envelope,
        Body,
        BodyStructure,
        ModSeq,
        Rfc822,
        Rfc822Header,
        Rfc822Size,
        Rfc822Text,
        All,
        Fast,
        Full,
        GmailMessageId,
        GmailThreadId,
        GmailLabels,
        Section { section: Section<'a>, partial: Option<Partial>, peek: bool },
        Binary { part: Vec<u32>, partial: Option<Partial>, peek: bool },
        BinarySize(Vec<u32>),
        Other(Extension<'a>)
    }
    FetchItem['a] {
        Uid(u32),
        Flags(Vec<Flag<'a>>),
        InternalDate(DateTime),
        Envelope(Box<Envelope<'a>>),
        Body(Box<Body<'a>>),
        BodyStructure(Box<Body<'a>>),
        ModSeq(u64),
        Rfc822(Option<Content<'a>>),
        Rfc822Header(Option<Content<'a>>),
        Rfc822Size(u64),
        Rfc822Text(Option<Content<'a>>),
        Section { section: Section<'a>, origin: Option<u64>, content: Option<Content<'a>> },
        Binary { part: Vec<u32>, origin: Option<u64>, content: Option<Content<'a>> },
        BinarySize(Vec<u32>, u32),
        GmailMessageId(u64),
        GmailThreadId(u64),
        GmailLabels(Vec<Text<'a>>),
        Other(Extension<'a>)
    }
    Flag['a] {
        Seen,
        Answered,
        Flagged,
        Deleted,
        Draft,
        Recent,
        AnyKeyword,
        Other(Text<'a>)
    }
    ListOption['a] {
        Subscribed,
        Remote,
        RecursiveMatch,
        Children,
        Status(Vec<StatusAttribute<'a>>),
        Other(Extension<'a>)
    }
    Modifier['a] {
        Condstore,
        Vanished,
        Qresync(Box<Qresync>),
        ChangedSince(u64),
        UnchangedSince(u64),
        Other(Extension<'a>)
    }
    SearchField {
        Bcc, Body, Cc, From, Subject, Text, To
    }
    SearchKey['a] {
        All,
        Answered,
        Deleted,
        Draft,
        Flagged,
        New,
        Old,
        Recent,
        Seen,
        Unanswered,
        Undeleted,
        Undraft,
        Unflagged,
        Unseen,
        Contains(SearchField, Text<'a>),
        Header(Text<'a>, Text<'a>),
        Date(DateTest, Date),
        Keyword(Text<'a>),
        Unkeyword(Text<'a>),
        Larger(u64),
        Smaller(u64),
        Sequence(SequenceSet),
        Uid(SequenceSet),
        ModSeq(u64, Option<Box<ModSeqEntry<'a>>>),
        Not(Box<SearchKey<'a>>),
        Or(Box<SearchKey<'a>>, Box<SearchKey<'a>>),
        And(Vec<SearchKey<'a>>),
        Other(Extension<'a>)
    }
    SectionText['a] {
        Header,
        Text,
        Mime,
        HeaderFields(Vec<Text<'a>>),
        HeaderFieldsNot(Vec<Text<'a>>),
        Other(Extension<'a>)
    }
    Sequence {
        One(SeqNumber),
        Range(SeqNumber, SeqNumber),
        Saved
    }
    Status {
        Ok, No, Bad, Preauth, Bye
    }
    StatusAttribute['a] {
        Messages,
        Recent,
        UidNext,
        UidValidity,
        Unseen,
        Deleted,
        Size,
        HighestModSeq,
        Other(Text<'a>)
    }
    StatusItem['a] {
        Messages(u32),
        Recent(u32),
        UidNext(u32),
        UidValidity(u32),
        Unseen(u32),
        Deleted(u32),
        Size(u64),
        HighestModSeq(u64),
        Other(Extension<'a>)
    }
    StoreData['a] {
        Flags(Vec<Flag<'a>>),
        GmailLabels(Vec<Text<'a>>)
    }
    Value['a] {
        Nil,
        Number(u64),
        Atom(Text<'a>),
        String(Text<'a>),
        List(Vec<Value<'a>>)
    }
}

traits! {
    Address<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    AppendMessage<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Body<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    BodyKind<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Code<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Command<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    CommandBody<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Content<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Continuation<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Data<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Date => [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + Auto];
    DateTest => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    DateTime => [Clone + Copy + Debug + PartialEq + Eq + Hash + Display + Auto];
    Disposition<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Envelope<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Esearch<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Extension<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    FetchAttribute<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    FetchItem<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Flag<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    ListEntry<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    ListOption<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Mailbox<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash +
        Deref<Target = Text<'a>> + AsRef<[u8]> + Auto];
    ModSeqEntry<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Modifier<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Namespace<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Part<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Partial => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    Qresync => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    Response<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + From<Data<'a>> + Auto];
    SearchField => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    SearchKey<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Secret<'a> where ['a] => [Clone + Default + PartialEq + Eq + Hash + Debug + Auto];
    Section<'a> where ['a] => [Clone + Debug + Default + PartialEq + Eq + Hash + Auto];
    SectionText<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    SeqNumber => [Clone + Copy + Debug + PartialEq + Eq + Hash + Display + Auto];
    Sequence => [Clone + Copy + Debug + PartialEq + Eq + Hash + From<u32> +
        From<RangeInclusive<u32>> + From<RangeFrom<u32>> + Auto];
    SequenceSet => [Clone + Default + PartialEq + Eq + Hash + Deref<Target = [Sequence]> +
        Display + Debug + Auto];
    SequenceSet where [T: Into<Sequence>] => [From<T> + FromIterator<T>];
    Status => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    StatusAttribute<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    StatusItem<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    StoreAction => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    StoreData<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
    Text<'a> where ['a] => [Clone + Default + PartialEq + Eq + PartialOrd + Ord + Hash +
        Deref<Target = [u8]> + AsRef<[u8]> + From<Vec<u8>> + From<String> +
        for<'x> PartialEq<&'x str> + Display + Debug + Auto];
    Text<'a> where ['a, T: AsRef<[u8]> + ?Sized] => [From<&'a T>];
    Value<'a> where ['a] => [Clone + Debug + PartialEq + Eq + Hash + Auto];
}
