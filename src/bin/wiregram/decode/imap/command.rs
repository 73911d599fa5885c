//! Commands.

use serde_json::{Value as Json, json};
use wiregram::imap::{
    AppendMessage, Command, CommandBody, Continuation, ListOption, Modifier, SearchKey,
    StatusAttribute, StoreAction, StoreData,
};

use super::fetch::attribute;
use super::values::{
    all, bytes, content, extension, extensions, flags, id_fields, merged, named, nstring, object,
    set, texts, value,
};

pub fn command(Command { tag, body }: &Command<'_>) -> Json {
    merged(json!({ "tag": bytes(tag), "name": body.name() }), arguments(body))
}

pub fn continuation(line: &Continuation<'_>) -> Json {
    match line {
        Continuation::Sasl(message) => {
            json!({ "tag": null, "name": null, "sasl": bytes(message.expose()) })
        }
        Continuation::CancelSasl => json!({ "tag": null, "name": "*" }),
        _ => json!({ "tag": null, "name": "DONE" }),
    }
}

fn arguments(body: &CommandBody<'_>) -> Json {
    match body {
        CommandBody::Authenticate { mechanism, initial_response } => json!({
            "mechanism": bytes(mechanism),
            "initial_response": initial_response.as_ref().map(|message| bytes(message.expose())),
        }),
        CommandBody::Login { user, password } => {
            json!({ "user": bytes(user), "password": bytes(password.expose()) })
        }
        CommandBody::Enable(names) => json!({ "capabilities": texts(names) }),
        CommandBody::Id(fields) => id_fields(fields),
        CommandBody::Select(mailbox, modifiers) | CommandBody::Examine(mailbox, modifiers) => {
            object([("mailbox", bytes(mailbox)), ("parameters", all(modifiers, modifier))])
        }
        CommandBody::Create(mailbox, parameters) => {
            object([("mailbox", bytes(mailbox)), ("parameters", extensions(parameters))])
        }
        CommandBody::Delete(mailbox)
        | CommandBody::Subscribe(mailbox)
        | CommandBody::Unsubscribe(mailbox) => json!({ "mailbox": bytes(mailbox) }),
        CommandBody::Rename { from, to, parameters } => object([
            ("from", bytes(from)),
            ("to", bytes(to)),
            ("parameters", extensions(parameters)),
        ]),
        CommandBody::List { selection, reference, patterns, returns } => object([
            ("selection", all(selection, list_option)),
            ("reference", bytes(reference)),
            ("patterns", all(patterns, |pattern| bytes(pattern))),
            ("return", all(returns, list_option)),
        ]),
        CommandBody::Lsub { reference, pattern } => {
            json!({ "reference": bytes(reference), "pattern": bytes(pattern) })
        }
        CommandBody::Status(mailbox, attributes) => {
            json!({ "mailbox": bytes(mailbox), "attributes": all(attributes, status_attribute) })
        }
        CommandBody::Append(mailbox, messages) => {
            object([("mailbox", bytes(mailbox)), ("messages", all(messages, appended))])
        }
        CommandBody::UidExpunge(uids) => json!({ "set": set(uids) }),
        CommandBody::Search { returns, charset, keys, .. } => object([
            ("return", returns.as_deref().map(extensions).into()),
            ("charset", nstring(charset)),
            ("keys", all(keys, search_key)),
        ]),
        CommandBody::Fetch { set: messages, attributes, modifiers, .. } => object([
            ("set", set(messages)),
            ("attributes", all(attributes, attribute)),
            ("modifiers", all(modifiers, modifier)),
        ]),
        CommandBody::Store { set: messages, modifiers, action, silent, data, .. } => {
            let target = object([("set", set(messages)), ("modifiers", all(modifiers, modifier))]);
            merged(target, stored(*action, *silent, data))
        }
        CommandBody::Copy { set: messages, mailbox, .. }
        | CommandBody::Move { set: messages, mailbox, .. } => {
            json!({ "set": set(messages), "mailbox": bytes(mailbox) })
        }
        CommandBody::Other { command, .. } => object([("values", all(&command.values, value))]),
        _ => json!({}),
    }
}

fn stored(action: StoreAction, silent: bool, data: &StoreData<'_>) -> Json {
    let action = match action {
        StoreAction::Replace => "replace",
        StoreAction::Add => "add",
        StoreAction::Remove => "remove",
    };
    let data = match data {
        StoreData::Flags(stored) => json!({ "flags": flags(stored) }),
        StoreData::GmailLabels(labels) => json!({ "labels": texts(labels) }),
        _ => json!({}),
    };
    merged(json!({ "action": action, "silent": silent }), data)
}

fn appended(message: &AppendMessage<'_>) -> Json {
    object([
        ("flags", flags(&message.flags)),
        ("date", message.date.map(|date| date.to_string()).into()),
        ("extensions", extensions(&message.extensions)),
        ("content", content(&message.content)),
    ])
}

fn modifier(modifier: &Modifier<'_>) -> Json {
    match modifier {
        Modifier::Qresync(known) => json!({
            "name": "QRESYNC",
            "uid_validity": known.uid_validity,
            "mod_seq": known.mod_seq,
            "known_uids": known.known_uids.as_ref().map(set),
            "samples": known.samples.as_ref().map(|(numbers, uids)| [set(numbers), set(uids)]),
        }),
        Modifier::ChangedSince(since) => named("CHANGEDSINCE", json!(since)),
        Modifier::UnchangedSince(since) => named("UNCHANGEDSINCE", json!(since)),
        Modifier::Other(other) => extension(other),
        bare => json!(bare.keyword()),
    }
}

fn list_option(option: &ListOption<'_>) -> Json {
    match option {
        ListOption::Status(attributes) => named("STATUS", all(attributes, status_attribute)),
        ListOption::Other(other) => extension(other),
        bare => json!(bare.keyword()),
    }
}

fn status_attribute(attribute: &StatusAttribute<'_>) -> Json {
    match attribute {
        StatusAttribute::Other(name) => bytes(name.to_ascii_uppercase()),
        known => json!(known.keyword()),
    }
}

fn search_key(key: &SearchKey<'_>) -> Json {
    match key {
        SearchKey::Not(key) => named("NOT", search_key(key)),
        SearchKey::Or(left, right) => named("OR", all(&[left, right], |key| search_key(key))),
        SearchKey::And(keys) => all(keys, search_key),
        simple => simple_key(simple),
    }
}

fn simple_key(key: &SearchKey<'_>) -> Json {
    match key {
        SearchKey::Contains(field, text) => named(field.keyword(), bytes(text)),
        SearchKey::Header(name, text) => named("HEADER", json!([bytes(name), bytes(text)])),
        SearchKey::Date(test, date) => named(test.keyword(), json!(date.to_string())),
        SearchKey::Keyword(name) => named("KEYWORD", bytes(name)),
        SearchKey::Unkeyword(name) => named("UNKEYWORD", bytes(name)),
        SearchKey::Larger(size) => named("LARGER", json!(size)),
        SearchKey::Smaller(size) => named("SMALLER", json!(size)),
        SearchKey::Sequence(messages) => json!({ "set": set(messages) }),
        SearchKey::Uid(uids) => named("UID", set(uids)),
        SearchKey::ModSeq(since, entry) => {
            let entry = entry.as_ref().map(|entry| [bytes(&entry.name), bytes(&entry.scope)]);
            json!({ "name": "MODSEQ", "value": since, "entry": entry })
        }
        SearchKey::Other(other) => extension(other),
        bare => json!(bare.keyword()),
    }
}
