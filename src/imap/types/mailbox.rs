//! Mailboxes, and what LIST, STATUS and NAMESPACE say about them.

use std::ops::Deref;

use base64::Engine;
use base64::alphabet::IMAP_MUTF7;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};

use super::{Extension, Text};

const UTF7: GeneralPurpose = GeneralPurpose::new(&IMAP_MUTF7, NO_PAD);

/// The name of a mailbox, as it is sent. IMAP4rev1 writes it in modified UTF-7, IMAP4rev2 in UTF-8.
///
/// ```
/// use wiregram::imap::Mailbox;
///
/// let drafts = Mailbox::from_unicode("Entwürfe & Notizen");
/// assert_eq!(*drafts, "Entw&APw-rfe &- Notizen");
/// assert_eq!(drafts.to_unicode().unwrap(), "Entwürfe & Notizen");
/// assert!(Mailbox::new("inbox").is_inbox());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mailbox<'a>(Text<'a>);

impl<'a> Mailbox<'a> {
    /// A name that is sent as these bytes.
    pub fn new(name: impl Into<Text<'a>>) -> Self {
        Self(name.into())
    }

    /// A name that is sent in modified UTF-7.
    pub fn from_unicode(name: &str) -> Self {
        let is_direct = |unit: &u16| (0x20..0x7F).contains(unit);
        let units: Vec<u16> = name.encode_utf16().collect();
        let mut encoded = String::new();
        for run in units.chunk_by(|a, b| !is_direct(a) && !is_direct(b)) {
            match run {
                [0x26] => encoded.push_str("&-"),
                [unit] if is_direct(unit) => encoded.push(char::from(*unit as u8)),
                _ => {
                    let bytes: Vec<u8> = run.iter().flat_map(|unit| unit.to_be_bytes()).collect();
                    encoded.extend(["&", &UTF7.encode(bytes), "-"]);
                }
            }
        }
        Self(encoded.into())
    }

    /// Decodes modified UTF-7, and passes UTF-8 through. `None` if the name is neither, or is not
    /// spelt as [`from_unicode`](Self::from_unicode) would: it could hide a delimiter, or pass for
    /// another mailbox.
    pub fn to_unicode(&self) -> Option<String> {
        let name = self.to_str()?;
        if !name.is_ascii() || !name.contains('&') {
            return Some(name.to_owned());
        }
        let mut pieces = name.split('&');
        let mut decoded = pieces.next()?.to_owned();
        for piece in pieces {
            let (shifted, direct) = piece.split_once('-')?;
            let bytes = UTF7.decode(shifted).ok()?;
            let (units, []) = bytes.as_chunks() else { return None };
            if units.is_empty() {
                decoded.push('&');
            }
            for character in char::decode_utf16(units.iter().copied().map(u16::from_be_bytes)) {
                decoded.push(character.ok()?);
            }
            decoded.push_str(direct);
        }
        (*Self::from_unicode(&decoded) == name).then_some(decoded)
    }

    /// Whether it is `INBOX`, the one name that has no case.
    pub fn is_inbox(&self) -> bool {
        self.eq_ignore_ascii_case(b"INBOX")
    }

    /// A copy that outlives the frame.
    pub fn into_owned(self) -> Mailbox<'static> {
        Mailbox(self.0.into_owned())
    }
}

impl<'a> Deref for Mailbox<'a> {
    type Target = Text<'a>;

    fn deref(&self) -> &Text<'a> {
        &self.0
    }
}

impl AsRef<[u8]> for Mailbox<'_> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// One mailbox in the answer to LIST or LSUB.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ListEntry<'a> {
    /// Such as `\HasChildren` and `\Sent`, with the backslash.
    pub attributes: Vec<Text<'a>>,
    /// What separates the levels of a name, if there are levels.
    pub delimiter: Option<char>,
    /// The name.
    pub mailbox: Mailbox<'a>,
    /// Such as `CHILDINFO` and `OLDNAME`.
    pub extensions: Vec<Extension<'a>>,
}

impl<'a> ListEntry<'a> {
    /// An entry with no attributes.
    pub fn new(mailbox: Mailbox<'a>, delimiter: Option<char>) -> Self {
        Self { mailbox, delimiter, ..Self::default() }
    }

    /// Whether it has this attribute, in any case.
    pub fn has(&self, attribute: &str) -> bool {
        self.attributes.iter().any(|own| own.eq_ignore_ascii_case(attribute.as_bytes()))
    }
}

/// One prefix in the answer to NAMESPACE.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Namespace<'a> {
    /// What the names in it begin with.
    pub prefix: Mailbox<'a>,
    /// What separates the levels of a name, if there are levels.
    pub delimiter: Option<char>,
    /// Each has one list of strings.
    pub extensions: Vec<Extension<'a>>,
}

impl<'a> Namespace<'a> {
    /// A namespace with no extensions.
    pub fn new(prefix: Mailbox<'a>, delimiter: Option<char>) -> Self {
        Self { prefix, delimiter, extensions: Vec::new() }
    }
}

keywords! {
    /// What STATUS asks for.
    pub enum StatusAttribute<'a> {
        Messages = "MESSAGES",
        Recent = "RECENT",
        UidNext = "UIDNEXT",
        UidValidity = "UIDVALIDITY",
        Unseen = "UNSEEN",
        Deleted = "DELETED",
        Size = "SIZE",
        HighestModSeq = "HIGHESTMODSEQ",
        ;
        /// Any other, by its name.
        Other(Text<'a>),
    }
}

/// What STATUS answers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatusItem<'a> {
    /// `MESSAGES`
    Messages(u32),
    /// `RECENT`
    Recent(u32),
    /// `UIDNEXT`
    UidNext(u32),
    /// `UIDVALIDITY`
    UidValidity(u32),
    /// `UNSEEN`
    Unseen(u32),
    /// `DELETED`
    Deleted(u32),
    /// `SIZE`, in bytes.
    Size(u64),
    /// `HIGHESTMODSEQ`
    HighestModSeq(u64),
    /// Any other, or one of the above whose value is no such number.
    Other(Extension<'a>),
}

impl StatusItem<'_> {
    /// What it answers and with which number, unless it is [`Other`](Self::Other).
    pub fn number(&self) -> Option<(StatusAttribute<'static>, u64)> {
        Some(match *self {
            Self::Messages(count) => (StatusAttribute::Messages, count.into()),
            Self::Recent(count) => (StatusAttribute::Recent, count.into()),
            Self::UidNext(uid) => (StatusAttribute::UidNext, uid.into()),
            Self::UidValidity(value) => (StatusAttribute::UidValidity, value.into()),
            Self::Unseen(count) => (StatusAttribute::Unseen, count.into()),
            Self::Deleted(count) => (StatusAttribute::Deleted, count.into()),
            Self::Size(bytes) => (StatusAttribute::Size, bytes),
            Self::HighestModSeq(value) => (StatusAttribute::HighestModSeq, value),
            Self::Other(_) => return None,
        })
    }
}
