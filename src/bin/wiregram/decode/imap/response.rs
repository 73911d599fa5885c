//! Responses.

use serde_json::{Value as Json, json};
use wiregram::imap::{Code, Data, Namespace, Response, StatusItem};

use super::fetch::item;
use super::values::{
    all, bytes, extension, extensions, flags, id_fields, merged, named, nstring, object, set,
    texts, value,
};

pub fn response(response: &Response<'_>) -> Json {
    match response {
        Response::Status { tag, status, code: said, text } => json!({
            "tag": tag.as_ref().map_or(json!("*"), bytes),
            "name": status.keyword(),
            "code": said.as_ref().map(code),
            "text": bytes(text),
        }),
        Response::Continue { code: said, text } => {
            json!({ "tag": "+", "name": null, "code": said.as_ref().map(code), "text": bytes(text) })
        }
        Response::Data(sent) => merged(json!({ "tag": "*", "name": sent.name() }), data(sent)),
    }
}

fn code(code: &Code<'_>) -> Json {
    match code {
        Code::BadCharset(names) => named("BADCHARSET", texts(names)),
        Code::Capability(names) => named("CAPABILITY", texts(names)),
        Code::PermanentFlags(kept) => named("PERMANENTFLAGS", flags(kept)),
        Code::UidNext(uid) => named("UIDNEXT", json!(uid)),
        Code::UidValidity(number) => named("UIDVALIDITY", json!(number)),
        Code::Unseen(number) => named("UNSEEN", json!(number)),
        Code::HighestModSeq(number) => named("HIGHESTMODSEQ", json!(number)),
        Code::Modified(messages) => named("MODIFIED", set(messages)),
        Code::AppendUid { uid_validity, uids } => {
            json!({ "name": "APPENDUID", "uid_validity": uid_validity, "uids": set(uids) })
        }
        Code::CopyUid { uid_validity, from, to } => json!({
            "name": "COPYUID", "uid_validity": uid_validity, "from": set(from), "to": set(to),
        }),
        Code::Other { name, text } => {
            json!({ "name": bytes(name.to_ascii_uppercase()), "text": bytes(text) })
        }
        bare => json!({ "name": bare.keyword() }),
    }
}

fn data(data: &Data<'_>) -> Json {
    match data {
        Data::Capability(names) | Data::Enabled(names) => json!({ "capabilities": texts(names) }),
        Data::Id(fields) => id_fields(fields),
        Data::Namespace { personal, others, shared } => object([
            ("personal", all(personal, namespace)),
            ("others", all(others, namespace)),
            ("shared", all(shared, namespace)),
        ]),
        Data::List(entry) | Data::Lsub(entry) => object([
            ("attributes", texts(&entry.attributes)),
            ("delimiter", json!(entry.delimiter)),
            ("mailbox", bytes(&entry.mailbox)),
            ("extensions", extensions(&entry.extensions)),
        ]),
        Data::Status(mailbox, items) => {
            object([("mailbox", bytes(mailbox)), ("items", all(items, status_item))])
        }
        Data::Search(numbers, mod_seq) => json!({ "numbers": numbers, "mod_seq": mod_seq }),
        Data::Esearch(found) => object([
            ("correlator", nstring(&found.tag)),
            ("uid", found.uid.into()),
            ("min", found.min.into()),
            ("max", found.max.into()),
            ("count", found.count.into()),
            ("all", found.all.as_ref().map(set).into()),
            ("mod_seq", found.mod_seq.into()),
            ("extensions", extensions(&found.extensions)),
        ]),
        Data::Flags(defined) => json!({ "flags": flags(defined) }),
        Data::Exists(number) | Data::Recent(number) | Data::Expunge(number) => {
            json!({ "number": number })
        }
        Data::Vanished { earlier, uids } => json!({ "earlier": earlier, "uids": set(uids) }),
        Data::Fetch(number, items) => {
            object([("number", json!(number)), ("items", all(items, item))])
        }
        Data::Other(number, other) => {
            object([("number", json!(number)), ("values", all(&other.values, value))])
        }
        _ => json!({}),
    }
}

fn namespace(namespace: &Namespace<'_>) -> Json {
    object([
        ("prefix", bytes(&namespace.prefix)),
        ("delimiter", json!(namespace.delimiter)),
        ("extensions", extensions(&namespace.extensions)),
    ])
}

fn status_item(item: &StatusItem<'_>) -> Json {
    match (item, item.number()) {
        (StatusItem::Other(other), _) => extension(other),
        (_, Some((attribute, number))) => json!({ "name": attribute.keyword(), "value": number }),
        _ => Json::Null,
    }
}
