//! Commands.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Writer;
use crate::imap::types::{
    AppendMessage, Command, CommandBody, Continuation, Extension, ListOption, Mailbox, Modifier,
    Qresync, Secret, StatusAttribute, StoreAction, StoreData, Value,
};

/// Which commands a [`Modifier`] is for.
#[derive(Clone, Copy, PartialEq)]
enum Modified {
    Select,
    Fetch,
    Store,
}

impl Writer<'_> {
    pub(in crate::imap) fn command(&mut self, Command { tag, body }: &Command<'_>) {
        self.tag(tag).sp();
        match body {
            CommandBody::Other { uid, command } => self.raw_if(*uid, "UID ").extension(command),
            known => self.raw(&*known.name()).arguments(known),
        };
        self.raw("\r\n");
    }

    pub(in crate::imap) fn continuation(&mut self, line: &Continuation<'_>) {
        match line {
            Continuation::Done => self.raw("DONE"),
            Continuation::Sasl(message) => self.base64(message),
            Continuation::CancelSasl => self.raw("*"),
        };
        self.raw("\r\n");
    }

    fn base64(&mut self, secret: &Secret<'_>) -> &mut Self {
        self.raw(BASE64_STANDARD.encode(secret.expose()))
    }

    fn arguments(&mut self, body: &CommandBody<'_>) -> &mut Self {
        match body {
            CommandBody::Authenticate { mechanism, initial_response } => {
                self.sp().atom(mechanism).each(initial_response.as_slice(), |writer, message| {
                    writer.base64(message).raw_if(message.expose().is_empty(), "=")
                })
            }
            CommandBody::Login { user, password } => {
                self.sp().astring(user).sp().astring(password.expose())
            }
            CommandBody::Enable(names) => self.nonempty(names).each(names, |w, name| w.atom(name)),
            CommandBody::Id(fields) => self.sp().id_fields(fields),
            CommandBody::Select(mailbox, modifiers) | CommandBody::Examine(mailbox, modifiers) => {
                self.sp().astring(mailbox).modifiers(modifiers, Modified::Select)
            }
            CommandBody::Create(mailbox, parameters) => {
                self.sp().astring(mailbox).optional_list(parameters, Self::parameter)
            }
            CommandBody::Delete(mailbox)
            | CommandBody::Subscribe(mailbox)
            | CommandBody::Unsubscribe(mailbox) => self.sp().astring(mailbox),
            CommandBody::Rename { from, to, parameters } => {
                self.sp().astring(from).sp().astring(to).optional_list(parameters, Self::parameter)
            }
            CommandBody::List { selection, reference, patterns, returns } => {
                self.optional_list(selection, Self::list_option).sp().astring(reference).sp();
                self.patterns(patterns).raw_if(!returns.is_empty(), " RETURN");
                self.optional_list(returns, Self::list_option)
            }
            CommandBody::Lsub { reference, pattern } => {
                self.sp().astring(reference).sp().astring(pattern)
            }
            CommandBody::Status(mailbox, attributes) => {
                self.sp().astring(mailbox).sp().status_attributes(attributes)
            }
            CommandBody::Append(mailbox, messages) => self.sp().astring(mailbox).appended(messages),
            CommandBody::UidExpunge(set) => self.sp().set(set),
            CommandBody::Search { returns, charset, keys, .. } => {
                if let Some(options) = returns {
                    self.raw(" RETURN ").list(options, Self::parameter);
                }
                if let Some(charset) = charset {
                    self.raw(" CHARSET ").astring(charset);
                }
                self.nonempty(keys).each(keys, Self::search_key)
            }
            CommandBody::Fetch { set, attributes, modifiers, .. } => {
                self.sp().set(set).sp().fetch_attributes(attributes);
                self.modifiers(modifiers, Modified::Fetch)
            }
            CommandBody::Store { set, modifiers, action, silent, data, .. } => {
                self.sp().set(set).modifiers(modifiers, Modified::Store);
                self.sp().stored(*action, *silent, data)
            }
            CommandBody::Copy { set, mailbox, .. } | CommandBody::Move { set, mailbox, .. } => {
                self.sp().set(set).sp().astring(mailbox)
            }
            _ => self,
        }
    }

    fn patterns(&mut self, patterns: &[Mailbox<'_>]) -> &mut Self {
        match patterns {
            [only] => self.astring(only),
            _ => self.nonempty(patterns).list(patterns, |writer, pattern| writer.astring(pattern)),
        }
    }

    fn list_option(&mut self, option: &ListOption<'_>) -> &mut Self {
        match option {
            ListOption::Status(attributes) => self.raw("STATUS ").status_attributes(attributes),
            ListOption::Other(Extension { name, values }) => {
                let fits = matches!(values[..], [] | [Value::List(_)]);
                self.generic()
                    .require(fits, "an option has at most one list")
                    .atom(name)
                    .each(values, Self::value)
            }
            bare => self.keyword(bare.keyword()),
        }
    }

    fn status_attributes(&mut self, attributes: &[StatusAttribute<'_>]) -> &mut Self {
        self.nonempty(attributes).list(attributes, |writer, attribute| match attribute {
            StatusAttribute::Other(name) => writer.name(name),
            known => writer.keyword(known.keyword()),
        })
    }

    fn modifiers(&mut self, modifiers: &[Modifier<'_>], command: Modified) -> &mut Self {
        self.optional_list(modifiers, |writer, modifier| {
            let (writer, meant_for) = match modifier {
                Modifier::Condstore => (writer.keyword(modifier.keyword()), Modified::Select),
                Modifier::Qresync(known) => (writer.qresync(known), Modified::Select),
                Modifier::Vanished => (writer.keyword(modifier.keyword()), Modified::Fetch),
                Modifier::ChangedSince(value) => {
                    (writer.raw("CHANGEDSINCE ").nz_number(*value), Modified::Fetch)
                }
                Modifier::UnchangedSince(value) => {
                    (writer.raw("UNCHANGEDSINCE ").number64(*value), Modified::Store)
                }
                Modifier::Other(extension) => (writer.parameter(extension), command),
            };
            writer.require(meant_for == command, "this modifier is for another command")
        })
    }

    fn qresync(&mut self, known: &Qresync) -> &mut Self {
        self.raw("QRESYNC (").nz_number(known.uid_validity).sp().nz_number(known.mod_seq);
        self.each(known.known_uids.as_slice(), Self::known_uids);
        if let Some((numbers, uids)) = &known.samples {
            self.raw(" (").known_uids(numbers).sp().known_uids(uids).raw(")");
        }
        self.raw(")")
    }

    fn appended(&mut self, messages: &[AppendMessage<'_>]) -> &mut Self {
        // After a message that ends in an extension, only flags show where the next begins.
        let mut needs_flags = false;
        for AppendMessage { flags, date, extensions, content } in messages {
            if needs_flags || !flags.is_empty() {
                self.sp().flags(flags);
            }
            self.each(date.as_slice(), |writer, date| writer.date_time(*date));
            self.each(extensions, |writer, extension| {
                writer.one_value(extension).parameter(extension)
            });
            self.each(content.as_slice(), |writer, content| writer.content(content, true));
            needs_flags = content.is_none();
            self.require(!needs_flags || !extensions.is_empty(), "a message needs content");
        }
        self.nonempty(messages)
    }

    fn stored(&mut self, action: StoreAction, silent: bool, data: &StoreData<'_>) -> &mut Self {
        self.raw_if(action == StoreAction::Add, "+").raw_if(action == StoreAction::Remove, "-");
        let end = if silent { ".SILENT " } else { " " };
        match data {
            StoreData::Flags(flags) => self.raw("FLAGS").raw(end).flags(flags),
            StoreData::GmailLabels(labels) => self.raw("X-GM-LABELS").raw(end).labels(labels),
        }
    }
}
