//! Responses.

use super::Reader;
use super::values::is;
use crate::imap::capture::Kind;
use crate::imap::types::{
    Data, Esearch, Extension, ListEntry, Mailbox, Namespace, Response, Status, StatusAttribute,
    StatusItem,
};

impl<'a> Reader<'a, '_> {
    #[inline]
    pub(in crate::imap) fn response(mut self) -> Response<'a> {
        match self.peek() {
            Some(Kind::Number32) => Response::Data(self.numbered_data()),
            Some(Kind::Continue) => {
                self.take();
                Response::Continue { code: self.code(), text: self.text() }
            }
            Some(Kind::Tag | Kind::Status) => Response::Status {
                tag: self.take_if(Kind::Tag).map(Into::into),
                status: Status::from_keyword(self.take()).unwrap_or(Status::Bad),
                code: self.code(),
                text: self.text(),
            },
            _ => Response::Data(self.data()),
        }
    }

    #[inline]
    fn numbered_data(mut self) -> Data<'a> {
        let number = self.number();
        match self.peek() {
            Some(Kind::Exists) => Data::Exists(number),
            Some(Kind::Recent) => Data::Recent(number),
            Some(Kind::Expunge) => Data::Expunge(number),
            Some(Kind::Named) => Data::Other(Some(number), self.extension()),
            // FETCH has no capture of its own, because it is by far the most common.
            _ => Data::Fetch(number, self.fetch_items()),
        }
    }

    fn data(mut self) -> Data<'a> {
        let (mut whole, kind) = (self, self.peek());
        self.enter();
        match kind {
            Some(Kind::Capability) => Data::Capability(self.many(Self::text)),
            Some(Kind::Enabled) => Data::Enabled(self.many(Self::text)),
            Some(Kind::Id) => Data::Id(self.id_fields()),
            Some(Kind::MailboxFlags) => Data::Flags(self.items(Kind::Flags, Self::flag)),
            Some(Kind::ListMailboxes) => Data::List(self.list_entry()),
            Some(Kind::Lsub) => Data::Lsub(self.list_entry()),
            Some(Kind::MailboxStatus) => Data::Status(self.mailbox(), self.many(Self::status_item)),
            Some(Kind::Search) => Data::Search(
                self.many_while(Kind::is_bare, Self::number),
                self.inside(Kind::List, Self::try_number).flatten(),
            ),
            Some(Kind::Esearch) => Data::Esearch(Box::new(self.esearch())),
            Some(Kind::Namespace) => Data::Namespace {
                personal: self.namespaces(),
                others: self.namespaces(),
                shared: self.namespaces(),
            },
            Some(Kind::Vanished) => {
                Data::Vanished { earlier: self.take_if(Kind::Earlier).is_some(), uids: self.set() }
            }
            _ => Data::Other(None, whole.extension()),
        }
    }

    fn list_entry(&mut self) -> ListEntry<'a> {
        ListEntry {
            attributes: self.items(Kind::Flags, Self::text),
            delimiter: self.delimiter(),
            mailbox: self.mailbox(),
            extensions: self.list_extensions(),
        }
    }

    fn list_extensions(&mut self) -> Vec<Extension<'a>> {
        self.nil();
        let mut extensions = self.items(Kind::List, Self::pair);
        extensions.extend(self.many(Self::pair));
        extensions
    }

    fn delimiter(&mut self) -> Option<char> {
        if self.take_if(Kind::List).is_some() {
            return None;
        }
        String::from_utf8_lossy(&self.nstring()?).chars().next()
    }

    fn namespaces(&mut self) -> Vec<Namespace<'a>> {
        if self.nil() {
            return Vec::new();
        }
        let namespace = |fields: &mut Self| Namespace {
            prefix: Mailbox::new(fields.nstring().unwrap_or_default()),
            delimiter: fields.delimiter(),
            extensions: fields.many(Self::pair),
        };
        self.items(Kind::List, |list| list.inside(Kind::List, namespace).unwrap_or_default())
    }

    fn status_item(&mut self) -> StatusItem<'a> {
        let known = self.attempt(|item| {
            Some(match StatusAttribute::from_keyword(item.take_if(Kind::Name)?)? {
                StatusAttribute::Messages => StatusItem::Messages(item.try_number()?),
                StatusAttribute::Recent => StatusItem::Recent(item.try_number()?),
                StatusAttribute::UidNext => StatusItem::UidNext(item.try_number()?),
                StatusAttribute::UidValidity => StatusItem::UidValidity(item.try_number()?),
                StatusAttribute::Unseen => StatusItem::Unseen(item.try_number()?),
                StatusAttribute::Deleted => StatusItem::Deleted(item.try_number()?),
                StatusAttribute::Size => StatusItem::Size(item.try_number()?),
                StatusAttribute::HighestModSeq => StatusItem::HighestModSeq(item.try_number()?),
                StatusAttribute::Other(_) => return None,
            })
        });
        known.unwrap_or_else(|| StatusItem::Other(self.extension()))
    }

    fn esearch(&mut self) -> Esearch<'a> {
        let mut found = Esearch::default();
        while self.peek().is_some() {
            // The tag comes in parentheses, and from some servers so does MODSEQ.
            let group = self.inside(Kind::List, |group| {
                while group.peek().is_some() {
                    group.search_result(&mut found);
                }
            });
            if group.is_none() {
                self.search_result(&mut found);
            }
        }
        found
    }

    fn search_result(&mut self, found: &mut Esearch<'a>) {
        if self.attempt(|ahead| ahead.known_result(found)).is_none() {
            found.extensions.push(self.pair());
        }
    }

    fn known_result(&mut self, found: &mut Esearch<'a>) -> Option<()> {
        match self.take() {
            name if is(name, "UID") && !found.uid => found.uid = true,
            name if is(name, "TAG") && self.at_scalar() => found.tag = Some(self.text()),
            name if is(name, "MIN") => found.min = Some(self.try_number()?),
            name if is(name, "MAX") => found.max = Some(self.try_number()?),
            name if is(name, "COUNT") => found.count = Some(self.try_number()?),
            name if is(name, "MODSEQ") => found.mod_seq = Some(self.try_number()?),
            name if is(name, "ALL") => found.all = Some(self.try_set()?),
            _ => return None,
        }
        Some(())
    }
}
