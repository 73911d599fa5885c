//! Which rules of the grammar are captured, and what each means to the reader.

use crate::Mark;

macro_rules! captures {
    ($($(#[$meta:meta])* $kind:ident: $($rule:literal)+,)+) => {
        /// What a capture holds. Rules that are read alike share a kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($(#[$meta])* $kind,)+
        }

        /// The captured rules, in the order that numbers them.
        pub(super) const RULES: &[&str] = &[$($($rule,)+)+];
        const KINDS: &[Kind] = &[$($(captures!(@each $rule $kind),)+)+];
    };
    (@each $rule:literal $kind:ident) => { Kind::$kind };
}

captures! {
    // What `check_ranges` looks at comes first, up to `Name`.
    Number32: "number",
    Number63: "number64",
    Number64: "unsigned64",
    SeqNumber: "seq-number" "seq-last-command" "range-start",
    RangeEnd: "seq-range-end" "range-end",
    Date: "date",
    DateTime: "date-time",
    /// A word that says what the values after it are.
    Name: "bare-command" "command-name" "response-name" "extension-name" "status-att" "option-tag"
        "tagged-ext-label" "condstore-param" "vanished-param" "fetch-macro" "fetch-att-name"
        "other-fetch-att" "section-name" "section-fields" "section-mime" "section-word"
        "search-state" "search-field" "search-when" "other-key-name" "other-key-alone" "code-name"
        "correlator-name" "status-count" "status-uid" "status-total" "envelope-name" "body-name"
        "internaldate-name" "size-name" "modseq-name" "rfc822-name" "att-name" "odd-content",

    /// A word that is data.
    Atom: "astring-atom" "list-atom" "nil" "auth-type" "capability" "revision" "flag-keyword"
        "flag-extension" "any-keyword" "tagged-ext-simple" "entry-type-req" "code-word" "bare"
        "loose-capability" "loose-flag" "lone-keyword" "rough-flag" "listed-name" "status-name" "bare-delimiter",
    /// With its quotes.
    Quoted: "quoted" "quoted-delimiter" "entry-flag-name" "media-message" "message-subtype"
        "media-text" "loose-quoted" "joined-quoted" "field-quoted" "att-quoted"
        "quoted-name" "lone-backslash" "backslash-ended",
    Escape: "quoted-pair" "escaped-backslash" "escaped-quote",
    LiteralSize: "literal-size",
    LiteralData: "literal-data" "literal8-data",
    Content: "content",
    Content8: "content8",
    List: "id-pairs" "seq-match-data" "list-options" "fetch-modifiers" "store-modifiers"
        "search-group" "tagged-ext-list" "tagged-ext-group" "mbox-list-extended"
        "search-sort-mod-seq" "search-correlator" "namespace-list" "namespace-descr" "string-list"
        "modseq-list" "envelope" "address-list" "address" "body" "body-params" "disposition"
        "body-extensions" "value-list" "list-1" "list-2" "list-3" "list-4" "no-delimiter"
        "nested-list" "lone-namespace" "plain-descr",
    Flags: "flag-list" "mbx-list-flags" "loose-flags" "rough-flags" "unlisted-flag",
    Set: "sequence-set" "set-with-zero",
    Base64: "initial-resp" "sasl-response",
    Tag: "tag",
    /// A name and its values.
    Named: "unknown-command" "unknown-uid-command" "unknown-response" "other-search-key"
        "att-with-options",
    /// What a user's rule matched. Its captures mean nothing to the reader.
    UserPart: "command-ext" "fetch-att-ext" "search-key-ext" "msg-att-ext" "status-val-ext",
    UserResponse: "response-ext",

    Done: "idle-done",
    CancelSasl: "sasl-cancel",
    Authenticate: "authenticate",
    Login: "login",
    Enable: "enable",
    Id: "id" "id-response",
    Create: "create",
    Delete: "delete",
    Rename: "rename",
    Subscribe: "subscribe",
    Unsubscribe: "unsubscribe",
    Select: "select",
    Examine: "examine",
    Qresync: "qresync-param",
    MailboxStatus: "status" "status-response",
    ListMailboxes: "list" "list-response",
    Lsub: "lsub" "lsub-response",
    Append: "append",
    Uid: "uid" "search-uid" "esearch-uid",
    Expunge: "uid-expunge" "expunge",
    Copy: "copy",
    Move: "move",
    Fetch: "fetch",
    BodySection: "body-section" "fetched-body",
    BodyPeek: "body-peek",
    BinarySection: "binary-section" "fetched-binary",
    BinaryPeek: "binary-peek",
    BinarySize: "binary-size",
    Origin: "origin",
    ChangedSince: "changed-since",
    UnchangedSince: "unchanged-since",
    Store: "store",
    Sign: "store-sign" "zone-sign" "non-synchronizing",
    Silent: "store-silent",
    GmailLabels: "gmail-labels",
    Search: "search" "search-response",
    Return: "search-return-opts",
    Not: "search-not",
    Or: "search-or",
    SearchText: "search-text",
    SearchDate: "search-date",
    Header: "search-header",
    Keyword: "search-keyword",
    Unkeyword: "search-unkeyword",
    Larger: "search-larger",
    Smaller: "search-smaller",
    ModSeq: "search-modsequence",

    Continue: "continue-sign",
    Status: "tagged-status" "untagged-status",
    Code: "resp-text-code",
    Text: "text" "code-text",
    Capability: "capability-data",
    Enabled: "enable-data",
    Exists: "exists",
    Recent: "recent",
    MailboxFlags: "flags-response",
    Esearch: "esearch-response",
    Namespace: "namespace-response",
    Vanished: "expunged-resp",
    Earlier: "earlier",

    /// One of the fields of a part, which are told apart by their order.
    Field: "date-field" "month-field" "zone-field" "before-nul" "skipped-size",
    Brace: "skipped-brace",
    ClosingBrace: "skipped-close",
    LineEnd: "skipped-end",
}

impl Kind {
    #[inline]
    pub(super) fn of(mark: Mark) -> Self {
        KINDS[mark.capture()]
    }

    /// Whether the mark is of a number, a date or a name. It is asked of every mark, so it reads no
    /// table.
    #[inline]
    pub(super) fn is_checked(mark: Mark) -> bool {
        const CHECKED: usize = {
            let mut count = 0;
            while KINDS[count] as u8 <= Kind::Name as u8 {
                count += 1;
            }
            count
        };
        mark.capture() < CHECKED
    }

    /// Whether it is a word without quotes.
    #[inline]
    pub(super) fn is_bare(self) -> bool {
        matches!(self, Self::Atom | Self::Number32 | Self::Number63 | Self::Number64)
    }

    /// Whether a word or a string begins with it.
    #[inline]
    pub(super) fn is_scalar(self) -> bool {
        self.is_bare() || matches!(self, Self::Quoted | Self::LiteralSize)
    }
}
