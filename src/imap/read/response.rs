//! Responses.

use super::Reader;
use super::values::is;
use crate::imap::capture::Kind;
use crate::imap::types::{
    Data, Esearch, Extension, ListEntry, Mailbox, Namespace, Response, Status, StatusAttribute,
    StatusItem, Value,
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

    /// Whether the response, which may be unfinished, can name every message of a mailbox.
    pub(in crate::imap) fn at_listing(mut self) -> bool {
        match self.peek() {
            Some(Kind::Search | Kind::Esearch | Kind::Vanished) => true,
            Some(Kind::Named) => {
                self.enter();
                self.leaf().is_some_and(|(_, name, _)| is(name, "SORT") || is(name, "THREAD"))
            }
            _ => false,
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
            Some(Kind::Id) if self.at_id_fields() => Data::Id(self.id_fields()),
            Some(Kind::Id) => Data::Other(None, Extension::new("ID", self.values())),
            Some(Kind::MailboxFlags) => Data::Flags(self.items(Kind::Flags, Self::flag)),
            Some(Kind::ListMailboxes) => Data::List(self.list_entry()),
            Some(Kind::Lsub) => Data::Lsub(self.list_entry()),
            Some(Kind::MailboxStatus) => Data::Status(self.mailbox(), self.many(Self::status_item)),
            Some(Kind::Search) => self.search_response(),
            Some(Kind::Esearch) => Data::Esearch(Box::new(self.esearch())),
            Some(Kind::Namespace) if !self.at_namespaces() => {
                Data::Other(None, Extension::new("NAMESPACE", self.values()))
            }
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

    fn search_response(&mut self) -> Data<'a> {
        let mut start = *self;
        let numbers = self.many_while(Kind::is_bare, Self::number);
        match self.inside(Kind::List, Self::try_number) {
            None => Data::Search(numbers, None),
            Some(mod_seq @ Some(_)) => Data::Search(numbers, mod_seq),
            Some(None) => {
                let mut values = start.values();
                if let Some(Value::List(mod_seq)) = values.last_mut() {
                    mod_seq.insert(0, Value::Atom("MODSEQ".into()));
                }
                Data::Other(None, Extension::new("SEARCH", values))
            }
        }
    }

    fn list_entry(&mut self) -> ListEntry<'a> {
        let mut extensions = Vec::new();
        let attributes = self.items(Kind::Flags, Self::text);
        let (delimiter, mailbox) = (self.delimiter(&mut extensions), self.listed_name());
        self.nil();
        extensions.extend(self.items(Kind::List, Self::pair));
        extensions.extend(self.many(Self::pair));
        ListEntry { attributes, delimiter, mailbox, extensions }
    }

    /// Words in parentheses after a name without quotes are part of it, unless they are extended data.
    fn listed_name(&mut self) -> Mailbox<'a> {
        let (start, name) = (*self, self.mailbox());
        let is_remark = |words: Self| {
            let is_extension_value = |mut word: Self| word.try_set().is_some() || word.at_number();
            !words.at_nothing()
                && words.places().all(|word| word.at(Kind::Atom))
                && !words.places().nth(1).is_some_and(is_extension_value)
        };
        if !(start.at(Kind::Atom) && self.list().is_some_and(is_remark)) {
            return name;
        }
        self.skip();
        Mailbox::new(start.bytes_before(self))
    }

    /// What is neither one character nor `NIL` goes to `extensions`, with no name.
    fn delimiter(&mut self, extensions: &mut Vec<Extension<'a>>) -> Option<char> {
        let text = self.field()?.filter(|text| !text.is_empty() && !is(text, "NIL"))?;
        let delimiter = text.to_str().and_then(|text| text.parse().ok());
        if delimiter.is_none() {
            extensions.push(Extension::new("", [Value::String(text)]));
        }
        delimiter
    }

    /// Whether there are three classes, or none but the first has a namespace that could be shifted.
    fn at_namespaces(self) -> bool {
        self.places().count() == 3 || self.places().skip(1).all(Self::at_nothing)
    }

    fn namespaces(&mut self) -> Vec<Namespace<'a>> {
        if self.nil() {
            return Vec::new();
        }
        let namespace = |fields: &mut Self| {
            let mut extensions = Vec::new();
            let prefix = Mailbox::new(fields.nstring().unwrap_or_default());
            let delimiter = fields.delimiter(&mut extensions);
            extensions.extend(fields.many(Self::pair));
            Namespace { prefix, delimiter, extensions }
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
            name if is(name, "TAG") && found.tag.is_none() && self.at_scalar() => {
                found.tag = Some(self.text())
            }
            name if is(name, "MIN") && found.min.is_none() => found.min = Some(self.try_number()?),
            name if is(name, "MAX") && found.max.is_none() => found.max = Some(self.try_number()?),
            name if is(name, "COUNT") && found.count.is_none() => {
                found.count = Some(self.try_number()?)
            }
            name if is(name, "MODSEQ") && found.mod_seq.is_none() => {
                found.mod_seq = Some(self.try_number()?)
            }
            name if is(name, "ALL") && found.all.is_none() => found.all = Some(self.try_set()?),
            _ => return None,
        }
        Some(())
    }
}
