//! Search keys.

use super::Writer;
use super::writer::{SAFE, is_run_of};
use crate::imap::types::{ModSeqEntry, SearchKey};

impl Writer<'_> {
    pub(super) fn search_key(&mut self, key: &SearchKey<'_>) -> &mut Self {
        match key {
            SearchKey::Not(key) => self.raw("NOT ").search_key(key),
            SearchKey::Or(left, right) => self.raw("OR ").search_key(left).sp().search_key(right),
            SearchKey::And(keys) => self.nonempty(keys).list(keys, Self::search_key),
            simple => self.simple_key(simple),
        }
    }

    /// Out of line, so that its locals are not part of every level.
    #[inline(never)]
    fn simple_key(&mut self, key: &SearchKey<'_>) -> &mut Self {
        match key {
            SearchKey::Contains(field, text) => self.raw(field.keyword()).sp().astring(text),
            SearchKey::Header(name, text) => self.raw("HEADER ").astring(name).sp().astring(text),
            SearchKey::Date(test, date) => self.raw(test.keyword()).sp().display(date),
            SearchKey::Keyword(name) => self.raw("KEYWORD ").atom(name),
            SearchKey::Unkeyword(name) => self.raw("UNKEYWORD ").atom(name),
            SearchKey::Larger(size) => self.raw("LARGER ").number64(*size),
            SearchKey::Smaller(size) => self.raw("SMALLER ").number64(*size),
            SearchKey::Sequence(set) => self.set(set),
            SearchKey::Uid(set) => self.raw("UID ").set(set),
            SearchKey::ModSeq(value, entry) => {
                self.raw("MODSEQ").each(entry.as_slice(), |writer, entry| writer.entry(entry));
                self.sp().number64(*value)
            }
            SearchKey::Other(extension) => self.extension(extension),
            bare => self.keyword(bare.keyword()),
        }
    }

    fn entry(&mut self, ModSeqEntry { name, scope }: &ModSeqEntry<'_>) -> &mut Self {
        let is_flag = name.split_at_checked("/flags/".len()).is_some_and(|(path, flag)| {
            path.eq_ignore_ascii_case(b"/flags/")
                && is_run_of(SAFE.atom, flag.strip_prefix(b"\\").unwrap_or(flag))
        });
        let is_scope =
            [&b"priv"[..], b"shared", b"all"].iter().any(|s| s.eq_ignore_ascii_case(scope));
        self.require(is_flag && is_scope, "this is no entry of a flag").quoted(name).sp().raw(scope)
    }
}
