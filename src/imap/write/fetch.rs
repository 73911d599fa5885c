//! The attributes of FETCH, asked for and answered.

use super::Writer;
use crate::imap::types::{Content, FetchAttribute, FetchItem, Partial, Section, SectionText, Text};

impl Writer<'_> {
    pub(super) fn fetch_attributes(&mut self, attributes: &[FetchAttribute<'_>]) -> &mut Self {
        use FetchAttribute::{All, Fast, Full};
        match attributes {
            [only @ (All | Fast | Full)] => self.keyword(only.keyword()),
            _ => self.nonempty(attributes).list(attributes, |writer, attribute| {
                let is_macro = matches!(attribute, All | Fast | Full);
                writer
                    .require(!is_macro, "ALL, FAST and FULL stand alone")
                    .fetch_attribute(attribute)
            }),
        }
    }

    fn fetch_attribute(&mut self, attribute: &FetchAttribute<'_>) -> &mut Self {
        match attribute {
            FetchAttribute::Section { section, partial, peek } => {
                self.raw("BODY").raw_if(*peek, ".PEEK").section(section).partial(*partial)
            }
            FetchAttribute::Binary { part, partial, peek } => {
                self.raw("BINARY").raw_if(*peek, ".PEEK[").raw_if(!peek, "[");
                self.part(part).raw("]").partial(*partial)
            }
            FetchAttribute::BinarySize(part) => self.raw("BINARY.SIZE[").part(part).raw("]"),
            FetchAttribute::Other(extension) => self.extension(extension),
            bare => self.keyword(bare.keyword()),
        }
    }

    fn partial(&mut self, partial: Option<Partial>) -> &mut Self {
        let Some(Partial { offset, length }) = partial else { return self };
        self.raw("<").number64(offset).raw(".").nz_number(length).raw(">")
    }

    fn part(&mut self, part: &[u32]) -> &mut Self {
        self.joined(".", part, |writer, number| writer.nz_number(*number))
    }

    fn section(&mut self, Section { part, text }: &Section<'_>) -> &mut Self {
        self.raw("[").part(part).raw_if(!part.is_empty() && text.is_some(), ".");
        match text {
            None => &mut *self,
            Some(SectionText::HeaderFields(names)) => self.raw("HEADER.FIELDS ").header_list(names),
            Some(SectionText::HeaderFieldsNot(names)) => {
                self.raw("HEADER.FIELDS.NOT ").header_list(names)
            }
            Some(SectionText::Mime) if part.is_empty() => self.require(false, "MIME needs a part"),
            Some(SectionText::Other(_)) => self.require(false, "this section is not known"),
            Some(bare) => self.keyword(bare.keyword()),
        };
        self.raw("]")
    }

    fn header_list(&mut self, names: &[Text<'_>]) -> &mut Self {
        self.nonempty(names).list(names, |writer, name| writer.astring(name))
    }

    pub(super) fn fetch_item(&mut self, item: &FetchItem<'_>) -> &mut Self {
        match item {
            FetchItem::Uid(uid) => self.raw("UID ").nz_number(*uid),
            FetchItem::Flags(flags) => self.raw("FLAGS ").flags(flags),
            FetchItem::InternalDate(time) => self.raw("INTERNALDATE ").date_time(*time),
            FetchItem::Envelope(envelope) => self.raw("ENVELOPE ").envelope(envelope),
            FetchItem::Body(body) => self.raw("BODY ").body(body, false),
            FetchItem::BodyStructure(body) => self.raw("BODYSTRUCTURE ").body(body, true),
            FetchItem::ModSeq(value) => self.raw("MODSEQ (").nz_number(*value).raw(")"),
            FetchItem::Rfc822(content) => self.raw("RFC822").fetched(content, false),
            FetchItem::Rfc822Header(content) => self.raw("RFC822.HEADER").fetched(content, false),
            FetchItem::Rfc822Text(content) => self.raw("RFC822.TEXT").fetched(content, false),
            FetchItem::Rfc822Size(size) => self.raw("RFC822.SIZE ").number64(*size),
            FetchItem::Section { section, origin, content } => {
                self.raw("BODY").section(section).origin(*origin).fetched(content, false)
            }
            FetchItem::Binary { part, origin, content } => {
                self.raw("BINARY[").part(part).raw("]").origin(*origin).fetched(content, true)
            }
            FetchItem::BinarySize(part, size) => {
                self.raw("BINARY.SIZE[").part(part).raw("] ").display(size)
            }
            FetchItem::GmailMessageId(id) => self.raw("X-GM-MSGID ").display(id),
            FetchItem::GmailThreadId(id) => self.raw("X-GM-THRID ").display(id),
            FetchItem::GmailLabels(labels) => self.raw("X-GM-LABELS ").labels(labels),
            FetchItem::Other(extension) => self.pair(extension),
        }
    }

    fn origin(&mut self, origin: Option<u64>) -> &mut Self {
        let Some(origin) = origin else { return self };
        self.raw("<").number32(origin).raw(">")
    }

    fn fetched(&mut self, content: &Option<Content<'_>>, may_be_binary: bool) -> &mut Self {
        match content {
            Some(content) => self.sp().content(content, may_be_binary),
            None => self.raw(" NIL"),
        }
    }
}
