//! Search keys.

use super::Reader;
use super::values::date;
use crate::imap::capture::Kind;
use crate::imap::types::{DateTest, ModSeqEntry, SearchField, SearchKey};

impl<'a> Reader<'a, '_> {
    pub(super) fn search_key(&mut self) -> SearchKey<'a> {
        match self.peek() {
            Some(Kind::Not) => {
                self.take();
                SearchKey::Not(self.operand())
            }
            Some(Kind::Or) => {
                self.take();
                SearchKey::Or(self.operand(), self.operand())
            }
            Some(Kind::List) => SearchKey::And(self.items(Kind::List, Self::search_key)),
            _ => self.simple_key(),
        }
    }

    fn operand(&mut self) -> Box<SearchKey<'a>> {
        Box::new(self.search_key())
    }

    /// Out of line, so that its locals are not part of every level.
    #[inline(never)]
    fn simple_key(&mut self) -> SearchKey<'a> {
        let known = self.attempt(|ahead| match ahead.peek()? {
            Kind::Name => SearchKey::from_keyword(ahead.take()),
            Kind::Set => Some(SearchKey::Sequence(ahead.set())),
            kind => ahead.inside(kind, |key| key.key_with_arguments(kind))?,
        });
        known.unwrap_or_else(|| SearchKey::Other(self.extension()))
    }

    fn key_with_arguments(&mut self, kind: Kind) -> Option<SearchKey<'a>> {
        Some(match kind {
            Kind::SearchText => {
                SearchKey::Contains(SearchField::from_keyword(self.take())?, self.text())
            }
            Kind::SearchDate => {
                SearchKey::Date(DateTest::from_keyword(self.take())?, date(self.take())?)
            }
            Kind::Header => SearchKey::Header(self.text(), self.text()),
            Kind::Keyword => SearchKey::Keyword(self.text()),
            Kind::Unkeyword => SearchKey::Unkeyword(self.text()),
            Kind::Larger => SearchKey::Larger(self.number()),
            Kind::Smaller => SearchKey::Smaller(self.number()),
            Kind::Uid => SearchKey::Uid(self.set()),
            Kind::ModSeq => {
                let entry = (self.at(Kind::Quoted))
                    .then(|| Box::new(ModSeqEntry { name: self.text(), scope: self.text() }));
                SearchKey::ModSeq(self.number(), entry)
            }
            _ => return None,
        })
    }
}
