//! Response codes.

use super::{Flag, SequenceSet, Text};

keywords! {
    /// What a status response says in brackets, for programs to read.
    pub enum Code<'a> {
        Alert = "ALERT",
        AlreadyExists = "ALREADYEXISTS",
        AuthenticationFailed = "AUTHENTICATIONFAILED",
        AuthorizationFailed = "AUTHORIZATIONFAILED",
        Cannot = "CANNOT",
        ClientBug = "CLIENTBUG",
        Closed = "CLOSED",
        ContactAdmin = "CONTACTADMIN",
        Corruption = "CORRUPTION",
        Expired = "EXPIRED",
        ExpungeIssued = "EXPUNGEISSUED",
        HasChildren = "HASCHILDREN",
        InUse = "INUSE",
        Limit = "LIMIT",
        NoModSeq = "NOMODSEQ",
        Nonexistent = "NONEXISTENT",
        NoPerm = "NOPERM",
        NotSaved = "NOTSAVED",
        OverQuota = "OVERQUOTA",
        Parse = "PARSE",
        PrivacyRequired = "PRIVACYREQUIRED",
        ReadOnly = "READ-ONLY",
        ReadWrite = "READ-WRITE",
        ServerBug = "SERVERBUG",
        TooBig = "TOOBIG",
        TryCreate = "TRYCREATE",
        UidNotSticky = "UIDNOTSTICKY",
        Unavailable = "UNAVAILABLE",
        UnknownCte = "UNKNOWN-CTE",
        ;
        /// `BADCHARSET`, with any that the server does support.
        BadCharset(Vec<Text<'a>>),
        /// `CAPABILITY`
        Capability(Vec<Text<'a>>),
        /// `PERMANENTFLAGS`
        PermanentFlags(Vec<Flag<'a>>),
        /// `UIDNEXT`
        UidNext(u32),
        /// `UIDVALIDITY`
        UidValidity(u32),
        /// `UNSEEN`, with the sequence number of the first such message.
        Unseen(u32),
        /// `HIGHESTMODSEQ`
        HighestModSeq(u64),
        /// `MODIFIED`, with the messages that STORE left alone.
        Modified(SequenceSet),
        /// `APPENDUID`
        AppendUid {
            /// Of the mailbox.
            uid_validity: u32,
            /// Of the new messages.
            uids: SequenceSet,
        },
        /// `COPYUID`
        CopyUid {
            /// Of the mailbox copied to.
            uid_validity: u32,
            /// The UIDs of the originals.
            from: SequenceSet,
            /// Those of the copies, in the same order.
            to: SequenceSet,
        },
        /// Any other, or one of the above with arguments that its type cannot hold.
        Other {
            /// The first word.
            name: Text<'a>,
            /// The rest as it was sent, which may be empty.
            text: Text<'a>,
        },
    }
}
