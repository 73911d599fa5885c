//! What commands and responses have in common.

use serde_json::{Value as Json, json};
use wiregram::imap::{Content, Extension, Flag, SeqNumber, Sequence, SequenceSet, Text, Value};

pub use crate::json::bytes;

pub fn all<T>(items: &[T], convert: impl Fn(&T) -> Json) -> Json {
    items.iter().map(convert).collect()
}

/// The fields of both objects. Unlike `json!`, it moves them, and so does not walk deep values.
pub fn merged(mut first: Json, second: Json) -> Json {
    if let (Json::Object(first), Json::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

pub fn object<const N: usize>(fields: [(&str, Json); N]) -> Json {
    fields.into_iter().collect()
}

pub fn nstring(text: &Option<Text<'_>>) -> Json {
    text.as_ref().map_or(Json::Null, bytes)
}

pub fn texts(texts: &[Text<'_>]) -> Json {
    all(texts, |text| bytes(text))
}

pub fn flags(flags: &[Flag<'_>]) -> Json {
    all(flags, |flag| bytes(flag.name()))
}

pub fn content(content: &Option<Content<'_>>) -> Json {
    content.as_ref().and_then(Content::bytes).map_or(Json::Null, bytes)
}

pub fn id_fields(fields: &[(Text<'_>, Option<Text<'_>>)]) -> Json {
    json!({ "fields": all(fields, |(name, value)| json!([bytes(name), nstring(value)])) })
}

/// A range is a pair.
pub fn set(set: &SequenceSet) -> Json {
    let end = |number| if let SeqNumber::Value(value) = number { json!(value) } else { json!("*") };
    all(set, |sequence| match *sequence {
        Sequence::One(only) => end(only),
        Sequence::Range(from, to) => json!([end(from), end(to)]),
        _ => json!("$"),
    })
}

pub fn value(generic: &Value<'_>) -> Json {
    match generic {
        Value::Number(number) => json!(number),
        Value::Atom(text) | Value::String(text) => bytes(text),
        Value::List(values) => all(values, value),
        _ => Json::Null,
    }
}

pub fn extension(extension: &Extension<'_>) -> Json {
    named(extension.name.to_ascii_uppercase(), all(&extension.values, value))
}

pub fn extensions(all_of_them: &[Extension<'_>]) -> Json {
    all(all_of_them, extension)
}

pub fn named(name: impl AsRef<[u8]>, value: Json) -> Json {
    object([("name", bytes(name)), ("value", value)])
}
