//! The attributes of FETCH, asked for and answered.

use serde_json::{Value as Json, json};
use wiregram::imap::{
    Address, Body, BodyKind, Envelope, FetchAttribute, FetchItem, Part, Partial, Section,
    SectionText, Text,
};

use super::values::{
    all, bytes, content, extension, flags, merged, named, nstring, object, texts, value,
};

pub fn attribute(attribute: &FetchAttribute<'_>) -> Json {
    let range = |partial: &Option<Partial>| partial.map(|range| [range.offset, range.length]);
    match attribute {
        FetchAttribute::Section { section: which, partial, peek } => json!({
            "name": "BODY", "section": section(which), "partial": range(partial), "peek": peek,
        }),
        FetchAttribute::Binary { part, partial, peek } => {
            json!({ "name": "BINARY", "part": part, "partial": range(partial), "peek": peek })
        }
        FetchAttribute::BinarySize(part) => json!({ "name": "BINARY.SIZE", "part": part }),
        FetchAttribute::Other(other) => extension(other),
        bare => json!(bare.keyword()),
    }
}

fn section(Section { part, text }: &Section<'_>) -> Json {
    let text = text.as_ref().map(|text| match text {
        SectionText::HeaderFields(names) => named("HEADER.FIELDS", texts(names)),
        SectionText::HeaderFieldsNot(names) => named("HEADER.FIELDS.NOT", texts(names)),
        SectionText::Other(other) => extension(other),
        bare => json!(bare.keyword()),
    });
    json!({ "part": part, "text": text })
}

pub fn item(item: &FetchItem<'_>) -> Json {
    match item {
        FetchItem::Uid(uid) => named("UID", json!(uid)),
        FetchItem::Flags(all_flags) => named("FLAGS", flags(all_flags)),
        FetchItem::InternalDate(time) => named("INTERNALDATE", json!(time.to_string())),
        FetchItem::Envelope(fields) => named("ENVELOPE", envelope(fields)),
        FetchItem::Body(structure) => named("BODY", body(structure)),
        FetchItem::BodyStructure(structure) => named("BODYSTRUCTURE", body(structure)),
        FetchItem::ModSeq(number) => named("MODSEQ", json!(number)),
        FetchItem::Rfc822(mail) => named("RFC822", content(mail)),
        FetchItem::Rfc822Header(mail) => named("RFC822.HEADER", content(mail)),
        FetchItem::Rfc822Text(mail) => named("RFC822.TEXT", content(mail)),
        FetchItem::Rfc822Size(size) => named("RFC822.SIZE", json!(size)),
        FetchItem::Section { section: which, origin, content: mail } => {
            let place = json!({ "section": section(which), "origin": origin });
            merged(named("BODY", content(mail)), place)
        }
        FetchItem::Binary { part, origin, content: mail } => {
            merged(named("BINARY", content(mail)), json!({ "part": part, "origin": origin }))
        }
        FetchItem::BinarySize(part, size) => {
            json!({ "name": "BINARY.SIZE", "value": size, "part": part })
        }
        FetchItem::GmailMessageId(id) => named("X-GM-MSGID", json!(id)),
        FetchItem::GmailThreadId(id) => named("X-GM-THRID", json!(id)),
        FetchItem::GmailLabels(labels) => named("X-GM-LABELS", texts(labels)),
        FetchItem::Other(other) => extension(other),
        _ => Json::Null,
    }
}

fn envelope(envelope: &Envelope<'_>) -> Json {
    object([
        ("date", nstring(&envelope.date)),
        ("subject", nstring(&envelope.subject)),
        ("from", all(&envelope.from, address)),
        ("sender", all(&envelope.sender, address)),
        ("reply_to", all(&envelope.reply_to, address)),
        ("to", all(&envelope.to, address)),
        ("cc", all(&envelope.cc, address)),
        ("bcc", all(&envelope.bcc, address)),
        ("in_reply_to", nstring(&envelope.in_reply_to)),
        ("message_id", nstring(&envelope.message_id)),
        ("extra", all(&envelope.extra, value)),
    ])
}

fn address(Address { name, route, mailbox, host }: &Address<'_>) -> Json {
    object([
        ("name", nstring(name)),
        ("route", nstring(route)),
        ("mailbox", nstring(mailbox)),
        ("host", nstring(host)),
    ])
}

fn body(structure: &Body<'_>) -> Json {
    let inner = match &structure.kind {
        BodyKind::Multipart(parts) => ("parts", all(parts, body)),
        BodyKind::Single(part) => {
            ("body", part.message.as_ref().map(|inner| body(&inner.1)).into())
        }
    };
    merged(body_fields(structure), object([inner]))
}

fn body_fields(body: &Body<'_>) -> Json {
    let disposition = body.disposition.as_ref().map(|disposition| {
        json!({ "type": bytes(&disposition.kind), "parameters": pairs(&disposition.parameters) })
    });
    let own = match &body.kind {
        BodyKind::Multipart(_) => json!({ "type": "multipart" }),
        BodyKind::Single(part) => part_fields(part),
    };
    let common = object([
        ("subtype", bytes(&body.subtype)),
        ("parameters", pairs(&body.parameters)),
        ("disposition", disposition.into()),
        ("languages", texts(&body.languages)),
        ("location", nstring(&body.location)),
        ("extra", all(&body.extra, value)),
    ]);
    merged(own, common)
}

fn part_fields(part: &Part<'_>) -> Json {
    object([
        ("type", bytes(&part.media_type)),
        ("id", nstring(&part.id)),
        ("description", nstring(&part.description)),
        ("encoding", nstring(&part.encoding)),
        ("size", part.size.into()),
        ("lines", part.lines.into()),
        ("md5", nstring(&part.md5)),
        ("envelope", part.message.as_ref().map(|inner| envelope(&inner.0)).into()),
    ])
}

fn pairs(pairs: &[(Text<'_>, Text<'_>)]) -> Json {
    all(pairs, |(name, value)| json!([bytes(name), bytes(value)]))
}
