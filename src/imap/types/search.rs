//! What SEARCH looks for.

use super::{Date, Extension, SequenceSet, Text};

keywords! {
    /// A test that a message passes or fails.
    pub enum SearchKey<'a> {
        All = "ALL",
        Answered = "ANSWERED",
        Deleted = "DELETED",
        Draft = "DRAFT",
        Flagged = "FLAGGED",
        New = "NEW",
        Old = "OLD",
        Recent = "RECENT",
        Seen = "SEEN",
        Unanswered = "UNANSWERED",
        Undeleted = "UNDELETED",
        Undraft = "UNDRAFT",
        Unflagged = "UNFLAGGED",
        Unseen = "UNSEEN",
        ;
        /// A field holds this text.
        Contains(SearchField, Text<'a>),
        /// `HEADER`: the header field of this name holds this text.
        Header(Text<'a>, Text<'a>),
        /// A date compares so.
        Date(DateTest, Date),
        /// `KEYWORD`
        Keyword(Text<'a>),
        /// `UNKEYWORD`
        Unkeyword(Text<'a>),
        /// `LARGER`, in bytes.
        Larger(u64),
        /// `SMALLER`, in bytes.
        Smaller(u64),
        /// Its sequence number is in the set.
        Sequence(SequenceSet),
        /// `UID`
        Uid(SequenceSet),
        /// `MODSEQ`: it, or one of its flags, has changed at or after this mod-sequence.
        ModSeq(u64, Option<Box<ModSeqEntry<'a>>>),
        /// `NOT`
        Not(Box<SearchKey<'a>>),
        /// `OR`
        Or(Box<SearchKey<'a>>, Box<SearchKey<'a>>),
        /// Keys in parentheses, all of which must hold.
        And(Vec<SearchKey<'a>>),
        /// A key of an extension, such as `X-GM-RAW`.
        Other(Extension<'a>),
    }
}

keywords! {
    /// Where [`SearchKey::Contains`] looks.
    pub enum SearchField {
        Bcc = "BCC",
        Body = "BODY",
        Cc = "CC",
        From = "FROM",
        Subject = "SUBJECT",
        Text = "TEXT",
        To = "TO",
    }
}

keywords! {
    /// How [`SearchKey::Date`] compares the date of arrival, or that of the `Date` field.
    pub enum DateTest {
        Before = "BEFORE",
        On = "ON",
        Since = "SINCE",
        SentBefore = "SENTBEFORE",
        SentOn = "SENTON",
        SentSince = "SENTSINCE",
    }
}

/// The flag whose changes [`SearchKey::ModSeq`] asks about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModSeqEntry<'a> {
    /// `/flags/` and the name of the flag.
    pub name: Text<'a>,
    /// `priv`, `shared` or `all`, in any case.
    pub scope: Text<'a>,
}
