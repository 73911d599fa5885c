//! Response codes.

use super::Reader;
use super::values::is;
use crate::imap::capture::Kind;
use crate::imap::types::Code;

impl<'a> Reader<'a, '_> {
    pub(super) fn code(&mut self) -> Option<Code<'a>> {
        self.at(Kind::Code).then(|| {
            let (mut inner, whole) = (*self, self.take());
            inner.enter();
            let name = inner.take();
            let text = whole.get(name.len()..).unwrap_or_default().trim_ascii_start();
            let known = match text {
                [] => Code::from_keyword(name).or_else(|| inner.code_arguments(name)),
                // In place of an empty list. In parentheses it would be a keyword.
                _ if is(text, "NIL") && inner.nil() => inner.code_arguments(name),
                _ => inner.code_arguments(name),
            };
            (known.filter(|_| inner.peek().is_none()))
                .unwrap_or(Code::Other { name: name.into(), text: text.into() })
        })
    }

    fn code_arguments(&mut self, name: &[u8]) -> Option<Code<'a>> {
        Some(if is(name, "UIDNEXT") {
            Code::UidNext(self.try_number()?)
        } else if is(name, "UIDVALIDITY") {
            Code::UidValidity(self.try_number()?)
        } else if is(name, "UNSEEN") {
            Code::Unseen(self.try_number()?)
        } else if is(name, "HIGHESTMODSEQ") {
            Code::HighestModSeq(self.try_number()?)
        } else if is(name, "PERMANENTFLAGS") {
            Code::PermanentFlags(self.many_while(Kind::is_scalar, Self::flag))
        } else if is(name, "CAPABILITY") {
            Code::Capability(self.many_while(Kind::is_scalar, Self::text))
        } else if is(name, "BADCHARSET") {
            Code::BadCharset(self.many_while(Kind::is_scalar, Self::text))
        } else if is(name, "MODIFIED") {
            Code::Modified(self.try_set()?)
        } else if is(name, "APPENDUID") {
            Code::AppendUid { uid_validity: self.try_number()?, uids: self.try_set()? }
        } else if is(name, "COPYUID") {
            let uid_validity = self.try_number()?;
            Code::CopyUid { uid_validity, from: self.try_set()?, to: self.try_set()? }
        } else {
            return None;
        })
    }
}
