//! Commands.

use super::Reader;
use super::values::{date_time, is};
use crate::imap::capture::Kind;
use crate::imap::types::{
    AppendMessage, Command, CommandBody, ListOption, Modifier, Qresync, Secret, StatusAttribute,
    StoreAction, StoreData,
};

impl<'a> Reader<'a, '_> {
    pub(in crate::imap) fn command(mut self) -> Command<'a> {
        let tag = self.take().into();
        let uid = self.at(Kind::Uid);
        if uid {
            self.enter();
        }
        Command { tag, body: self.command_body(uid) }
    }

    fn command_body(mut self, uid: bool) -> CommandBody<'a> {
        let (mut whole, kind) = (self, self.peek());
        self.enter();
        match kind {
            Some(Kind::Fetch) => CommandBody::Fetch {
                uid,
                set: self.set(),
                attributes: self.many_while(|kind| kind != Kind::List, Self::fetch_attribute),
                modifiers: self.items(Kind::List, Self::modifier),
            },
            Some(Kind::Store) => self.store(uid),
            Some(Kind::Search) => CommandBody::Search {
                uid,
                returns: self.inside(Kind::Return, |options| options.many(Self::extension)),
                charset: self.at_scalar().then(|| self.text()),
                keys: self.many(Self::search_key),
            },
            Some(Kind::Copy) => CommandBody::Copy { uid, set: self.set(), mailbox: self.mailbox() },
            Some(Kind::Move) => CommandBody::Move { uid, set: self.set(), mailbox: self.mailbox() },
            Some(Kind::Expunge) => CommandBody::UidExpunge(self.set()),
            Some(Kind::Append) => CommandBody::Append(self.mailbox(), self.many(Self::appended)),
            Some(Kind::Authenticate) => CommandBody::Authenticate {
                mechanism: self.text(),
                // An empty response is written "=", so no bytes here are only a trailing space.
                initial_response: (self.leaf().filter(|(_, text, _)| !text.is_empty()))
                    .map(|_| self.base64()),
            },
            Some(Kind::Login) => {
                CommandBody::Login { user: self.text(), password: Secret::new(self.text()) }
            }
            Some(Kind::Enable) => CommandBody::Enable(self.many(Self::text)),
            Some(Kind::Id) => CommandBody::Id(self.id_fields()),
            Some(Kind::Select) => CommandBody::Select(self.mailbox(), self.many(Self::modifier)),
            Some(Kind::Examine) => CommandBody::Examine(self.mailbox(), self.many(Self::modifier)),
            Some(Kind::Create) => CommandBody::Create(self.mailbox(), self.many(Self::extension)),
            Some(Kind::Delete) => CommandBody::Delete(self.mailbox()),
            Some(Kind::Rename) => CommandBody::Rename {
                from: self.mailbox(),
                to: self.mailbox(),
                parameters: self.many(Self::extension),
            },
            Some(Kind::Subscribe) => CommandBody::Subscribe(self.mailbox()),
            Some(Kind::Unsubscribe) => CommandBody::Unsubscribe(self.mailbox()),
            Some(Kind::ListMailboxes) => CommandBody::List {
                selection: self.items(Kind::List, Self::list_option),
                reference: self.mailbox(),
                patterns: self.many_while(Kind::is_scalar, Self::mailbox),
                returns: self.items(Kind::List, Self::list_option),
            },
            Some(Kind::Lsub) => {
                CommandBody::Lsub { reference: self.mailbox(), pattern: self.mailbox() }
            }
            Some(Kind::MailboxStatus) => {
                CommandBody::Status(self.mailbox(), self.many(Self::status_attribute))
            }
            _ => (whole.keyword(CommandBody::from_keyword))
                .unwrap_or_else(|| CommandBody::Other { uid, command: whole.extension() }),
        }
    }

    /// The next name, if `lookup` knows it and no value follows.
    #[inline]
    pub(super) fn keyword<T>(&mut self, lookup: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        self.attempt(|ahead| lookup(ahead.take_if(Kind::Name)?).filter(|_| !ahead.at_scalar()))
    }

    fn store(&mut self, uid: bool) -> CommandBody<'a> {
        let (set, modifiers) = (self.set(), self.items(Kind::List, Self::modifier));
        let action = match self.take_if(Kind::Sign) {
            Some(b"+") => StoreAction::Add,
            Some(_) => StoreAction::Remove,
            None => StoreAction::Replace,
        };
        let are_labels = self.take_if(Kind::GmailLabels).is_some();
        let silent = self.take_if(Kind::Silent).is_some();
        if self.at(Kind::Flags) {
            self.enter();
        }
        let data = if are_labels {
            StoreData::GmailLabels(self.many(Self::text))
        } else {
            StoreData::Flags(self.many(Self::flag))
        };
        CommandBody::Store { uid, set, modifiers, action, silent, data }
    }

    fn appended(&mut self) -> AppendMessage<'a> {
        AppendMessage {
            flags: self.items(Kind::Flags, Self::flag),
            date: self.take_if(Kind::DateTime).and_then(date_time),
            extensions: self.many_while(|kind| kind == Kind::Name, Self::extension),
            content: self.content(),
        }
    }

    fn modifier(&mut self) -> Modifier<'a> {
        (self.inside(Kind::ChangedSince, Self::number).map(Modifier::ChangedSince))
            .or_else(|| {
                self.inside(Kind::UnchangedSince, Self::number).map(Modifier::UnchangedSince)
            })
            .or_else(|| self.inside(Kind::Qresync, Self::qresync).map(Modifier::Qresync))
            .or_else(|| self.keyword(Modifier::from_keyword))
            .unwrap_or_else(|| Modifier::Other(self.extension()))
    }

    fn qresync(&mut self) -> Box<Qresync> {
        Box::new(Qresync {
            uid_validity: self.number(),
            mod_seq: self.number(),
            known_uids: self.at(Kind::Set).then(|| self.set()),
            samples: self.inside(Kind::List, |sets| (sets.set(), sets.set())),
        })
    }

    fn list_option(&mut self) -> ListOption<'a> {
        let known = self.attempt(|ahead| match (ahead.take(), ahead.at(Kind::List)) {
            (name, false) => ListOption::from_keyword(name),
            (name, true) if is(name, "STATUS") => ahead.inside(Kind::List, |list| {
                let attributes = list.many_while(Kind::is_bare, Self::status_attribute);
                list.peek().is_none().then_some(ListOption::Status(attributes))
            })?,
            _ => None,
        });
        known.unwrap_or_else(|| ListOption::Other(self.extension()))
    }

    fn status_attribute(&mut self) -> StatusAttribute<'a> {
        let name = self.text();
        StatusAttribute::from_keyword(&name).unwrap_or(StatusAttribute::Other(name))
    }
}
