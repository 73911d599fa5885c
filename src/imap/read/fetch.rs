//! The attributes of FETCH, asked for and answered.

use super::Reader;
use super::cursor::FEW;
use super::values::{date_time, is};
use crate::imap::capture::Kind;
use crate::imap::types::{
    Content, Extension, FetchAttribute, FetchItem, Partial, Section, SectionText, Value,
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
                Kind::List if !self.at_nameless_list() => {
                    items.extend(self.items(Kind::List, Self::fetch_item));
                }
                _ if self.at_nameless() => {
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
            Some(Kind::Flags) => {
                let (mut start, flags) = (*self, self.items(Kind::Flags, Self::flag));
                // Without parentheses, a word may be the name of the value after it.
                match self.at_nameless().then(|| start.take()) {
                    Some(word @ [first, ..]) if *first != b'(' => {
                        FetchItem::Other(Extension::new("FLAGS", [Value::Atom(word.into())]))
                    }
                    _ => FetchItem::Flags(flags),
                }
            }
            Some(Kind::UserPart) => FetchItem::Other(self.extension()),
            _ => self.attempt(Self::typed_item).unwrap_or_else(|| self.generic_item()),
        }
    }

    /// Whether a value comes next where an attribute is due.
    #[inline]
    fn at_nameless(&self) -> bool {
        matches!(self.peek(), Some(Kind::List | Kind::Atom | Kind::Quoted | Kind::LiteralSize))
    }

    /// Whether a list comes next that holds values, and not attributes in parentheses of their own.
    pub(super) fn at_nameless_list(self) -> bool {
        self.list().is_some_and(|mut list| {
            list.peek().is_some_and(|kind| kind != Kind::Atom) || list.nil()
        })
    }

    #[cold]
    fn generic_item(&mut self) -> FetchItem<'a> {
        if !self.at(Kind::BodySection) && !self.at(Kind::BinarySection) {
            return FetchItem::Other(self.pair());
        }
        let start = *self;
        self.take();
        self.take_if(Kind::Origin);
        FetchItem::Other(Extension::new(start.bytes_before(self), [self.value()]))
    }

    /// `None` if the value is no mail: a list, a cut string, or the name of the value after it.
    fn fetched(&mut self) -> Option<Option<Content<'a>>> {
        let is_word = self.at(Kind::Atom);
        if self.at(Kind::List) {
            return self.field().map(|_| None);
        }
        let is_cut = self.at(Kind::Quoted) && { *self }.take().ends_with(b" \"");
        let content = self.content();
        // In `"a " b " c"`, the rest of the string passes for an attribute.
        if is_cut
            && self.at(Kind::Name)
            && self.places().nth(1).is_some_and(|mut it| it.take().starts_with(b"\" "))
        {
            return None;
        }
        let is_name = is_word && content.is_some() && self.at_nameless();
        (!is_name).then_some(content)
    }

    fn typed_item(&mut self) -> Option<FetchItem<'a>> {
        Some(match self.peek()? {
            Kind::BodySection => FetchItem::Section {
                section: self.section(),
                origin: self.inside(Kind::Origin, Self::number),
                content: self.fetched()?,
            },
            Kind::BinarySection => FetchItem::Binary {
                part: self.section().part,
                origin: self.inside(Kind::Origin, Self::number),
                content: self.fetched()?,
            },
            Kind::BinarySize => FetchItem::BinarySize(self.section().part, self.try_number()?),
            _ => return self.named_item(),
        })
    }

    fn named_item(&mut self) -> Option<FetchItem<'a>> {
        Some(match FetchAttribute::from_keyword(self.take())? {
            FetchAttribute::Uid => FetchItem::Uid(self.try_number()?),
            FetchAttribute::Flags => {
                FetchItem::Flags(self.inside(Kind::List, |flags| flags.many(Self::flag))?)
            }
            FetchAttribute::InternalDate => FetchItem::InternalDate(date_time(self.take())?),
            FetchAttribute::Rfc822Size => FetchItem::Rfc822Size(self.try_number()?),
            FetchAttribute::Envelope => FetchItem::Envelope(self.envelope()?),
            FetchAttribute::Body => FetchItem::Body(self.whole_body()?),
            FetchAttribute::BodyStructure => FetchItem::BodyStructure(self.whole_body()?),
            FetchAttribute::ModSeq => FetchItem::ModSeq(
                self.inside(Kind::List, |list| list.try_number().filter(|_| list.peek().is_none()))
                    .unwrap_or_else(|| self.try_number())?,
            ),
            FetchAttribute::Rfc822 => FetchItem::Rfc822(self.fetched()?),
            FetchAttribute::Rfc822Header => FetchItem::Rfc822Header(self.fetched()?),
            FetchAttribute::Rfc822Text => FetchItem::Rfc822Text(self.fetched()?),
            FetchAttribute::GmailMessageId => FetchItem::GmailMessageId(self.try_number()?),
            FetchAttribute::GmailThreadId => FetchItem::GmailThreadId(self.try_number()?),
            FetchAttribute::GmailLabels => {
                FetchItem::GmailLabels(self.inside(Kind::List, |labels| labels.many(Self::text))?)
            }
            _ => return None,
        })
    }
}
