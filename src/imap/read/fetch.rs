//! The attributes of FETCH, asked for and answered.

use super::Reader;
use super::cursor::FEW;
use super::values::{date_time, is};
use crate::imap::capture::Kind;
use crate::imap::types::{
    Extension, FetchAttribute, FetchItem, Partial, Section, SectionText, Value,
};

impl<'a> Reader<'a, '_> {
    pub(super) fn fetch_attribute(&mut self) -> FetchAttribute<'a> {
        match self.peek() {
            Some(Kind::Name) => {
                let name = self.take();
                FetchAttribute::from_keyword(name)
                    .unwrap_or_else(|| FetchAttribute::Other(Extension::new(name, [])))
            }
            Some(kind @ (Kind::BodySection | Kind::BodyPeek)) => FetchAttribute::Section {
                section: self.section(),
                partial: self.partial(),
                peek: kind == Kind::BodyPeek,
            },
            Some(kind @ (Kind::BinarySection | Kind::BinaryPeek)) => FetchAttribute::Binary {
                part: self.section().part,
                partial: self.partial(),
                peek: kind == Kind::BinaryPeek,
            },
            Some(Kind::BinarySize) => FetchAttribute::BinarySize(self.section().part),
            _ => FetchAttribute::Other(self.extension()),
        }
    }

    fn partial(&mut self) -> Option<Partial> {
        self.at(Kind::Number63).then(|| Partial { offset: self.number(), length: self.number() })
    }

    fn section(&mut self) -> Section<'a> {
        self.enter();
        let part = self.many_while(|kind| kind == Kind::Number32, Self::number);
        let text = self.at(Kind::Name).then(|| {
            self.keyword(SectionText::from_keyword).unwrap_or_else(|| match self.take() {
                name if is(name, "HEADER.FIELDS") => {
                    SectionText::HeaderFields(self.many(Self::text))
                }
                name if is(name, "HEADER.FIELDS.NOT") => {
                    SectionText::HeaderFieldsNot(self.many(Self::text))
                }
                name => SectionText::Other(Extension::new(name, [Value::List(self.values())])),
            })
        });
        self.leave();
        Section { part, text }
    }

    #[inline]
    pub(super) fn fetch_items(&mut self) -> Vec<FetchItem<'a>> {
        let mut items = Vec::with_capacity(FEW);
        while let Some(kind) = self.peek() {
            match kind {
                Kind::List => items.extend(self.items(Kind::List, Self::fetch_item)),
                Kind::Atom | Kind::Quoted | Kind::LiteralSize => {
                    items.push(FetchItem::Other(Extension::new("", [self.value()])));
                }
                _ => items.push(self.fetch_item()),
            }
        }
        items
    }

    #[inline]
    fn fetch_item(&mut self) -> FetchItem<'a> {
        match self.peek() {
            Some(Kind::Number32) => FetchItem::Uid(self.number()),
            Some(Kind::Flags) => FetchItem::Flags(self.items(Kind::Flags, Self::flag)),
            Some(Kind::BodySection) => FetchItem::Section {
                section: self.section(),
                origin: self.inside(Kind::Origin, Self::number),
                content: self.content(),
            },
            Some(Kind::BinarySection) => FetchItem::Binary {
                part: self.section().part,
                origin: self.inside(Kind::Origin, Self::number),
                content: self.content(),
            },
            Some(Kind::UserPart) => FetchItem::Other(self.extension()),
            _ => self.attempt(Self::named_item).unwrap_or_else(|| FetchItem::Other(self.pair())),
        }
    }

    fn named_item(&mut self) -> Option<FetchItem<'a>> {
        if self.at(Kind::BinarySize) {
            return Some(FetchItem::BinarySize(self.section().part, self.try_number()?));
        }
        Some(match FetchAttribute::from_keyword(self.take())? {
            FetchAttribute::Uid => FetchItem::Uid(self.try_number()?),
            FetchAttribute::Flags => {
                FetchItem::Flags(self.inside(Kind::List, |flags| flags.many(Self::flag))?)
            }
            FetchAttribute::InternalDate => FetchItem::InternalDate(date_time(self.take())?),
            FetchAttribute::Rfc822Size => FetchItem::Rfc822Size(self.try_number()?),
            FetchAttribute::Envelope => FetchItem::Envelope(self.envelope()?),
            FetchAttribute::Body => FetchItem::Body(Box::new(self.whole_body()?)),
            FetchAttribute::BodyStructure => FetchItem::BodyStructure(Box::new(self.whole_body()?)),
            FetchAttribute::ModSeq => FetchItem::ModSeq(
                self.inside(Kind::List, |list| list.try_number().filter(|_| list.peek().is_none()))
                    .unwrap_or_else(|| self.try_number())?,
            ),
            FetchAttribute::Rfc822 => FetchItem::Rfc822(self.content()),
            FetchAttribute::Rfc822Header => FetchItem::Rfc822Header(self.content()),
            FetchAttribute::Rfc822Text => FetchItem::Rfc822Text(self.content()),
            FetchAttribute::GmailMessageId => FetchItem::GmailMessageId(self.try_number()?),
            FetchAttribute::GmailThreadId => FetchItem::GmailThreadId(self.try_number()?),
            FetchAttribute::GmailLabels => {
                FetchItem::GmailLabels(self.inside(Kind::List, |labels| labels.many(Self::text))?)
            }
            _ => return None,
        })
    }
}
