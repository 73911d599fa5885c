//! What commands and responses have in common.

use super::Writer;
use super::writer::{SAFE, is_run_of};
use crate::imap::types::{
    Content, DateTime, Extension, Flag, SeqNumber, Sequence, SequenceSet, Text, Value,
};

impl Writer<'_> {
    pub(super) fn set(&mut self, set: &SequenceSet) -> &mut Self {
        let is_zero = |number| number == SeqNumber::Value(0);
        let is_valid = set.iter().rev().enumerate().all(|(from_end, sequence)| match *sequence {
            Sequence::One(only) => !is_zero(only),
            Sequence::Range(from, to) => !is_zero(from) && !is_zero(to),
            Sequence::Saved => from_end == 0,
        });
        self.nonempty(set).require(is_valid, "a set has no 0, and \"$\" only last").display(set)
    }

    pub(super) fn known_uids(&mut self, set: &SequenceSet) -> &mut Self {
        use {SeqNumber::Value, Sequence::*};
        let are_numbers =
            set.iter().all(|it| matches!(it, One(Value(_)) | Range(Value(_), Value(_))));
        self.require(are_numbers, "this set can hold only numbers").set(set)
    }

    /// An atom, with or without a backslash.
    pub(super) fn flag_name(&mut self, name: &[u8]) -> &mut Self {
        match name {
            [b'\\', atom @ ..] => self.raw("\\").atom(atom),
            atom => self.atom(atom),
        }
    }

    pub(super) fn flag(&mut self, flag: &Flag<'_>) -> &mut Self {
        let is_disguised = matches!(flag, Flag::Other(name) if Flag::from_keyword(name).is_some());
        self.require(!is_disguised, "a system flag has a variant of its own").flag_name(flag.name())
    }

    pub(super) fn flags(&mut self, flags: &[Flag<'_>]) -> &mut Self {
        self.list(flags, Self::flag)
    }

    /// Gmail writes its own labels like flags.
    pub(super) fn labels(&mut self, labels: &[Text<'_>]) -> &mut Self {
        self.list(labels, |writer, label| match &**label {
            [b'\\', atom @ ..] if is_run_of(SAFE.atom, atom) => writer.raw(label),
            _ => writer.astring(label),
        })
    }

    pub(super) fn date_time(&mut self, time: DateTime) -> &mut Self {
        self.raw("\"").display(time).raw("\"")
    }

    pub(super) fn content(&mut self, content: &Content<'_>, may_be_binary: bool) -> &mut Self {
        let binary = matches!(content, Content::Binary(_) | Content::Streamed { binary: true, .. });
        self.require(may_be_binary || !binary, "only APPEND and BINARY take binary content");
        match content {
            Content::Plain(bytes) | Content::Binary(bytes) => self.literal(bytes, binary),
            Content::Streamed { length, .. } => self.streamed_literal(*length, binary),
        }
    }

    pub(super) fn id_fields(&mut self, fields: &[(Text<'_>, Option<Text<'_>>)]) -> &mut Self {
        self.list_or_nil(" ", fields, |writer, (name, value)| {
            writer.string(name).sp().nstring(value.as_deref())
        })
    }

    pub(super) fn value(&mut self, value: &Value<'_>) -> &mut Self {
        self.generic();
        match value {
            Value::Nil => self.raw("NIL"),
            Value::Number(number) => self.display(number),
            Value::Atom(word) => self.word(word),
            Value::String(text) => self.string(text),
            Value::List(values) => self.list(values, Self::value),
        }
    }

    fn word(&mut self, word: &[u8]) -> &mut Self {
        self.require(is_run_of(SAFE.word, word), "this atom would need quotes").raw(word)
    }

    /// What cannot be taken for a number, a set or a flag.
    pub(super) fn name(&mut self, name: &[u8]) -> &mut Self {
        let begins_well = matches!(name, [b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'_' | b'.', ..]);
        self.generic().require(begins_well, "a name begins with a letter").word(name)
    }

    pub(super) fn extension(&mut self, extension: &Extension<'_>) -> &mut Self {
        self.name(&extension.name).each(&extension.values, Self::value)
    }

    pub(super) fn one_value(&mut self, extension: &Extension<'_>) -> &mut Self {
        self.require(extension.values.len() == 1, "this extension takes one value")
    }

    /// A name and a value, where the next word would be another name.
    pub(super) fn pair(&mut self, extension: &Extension<'_>) -> &mut Self {
        self.one_value(extension).extension(extension)
    }

    /// A name and perhaps a value, which RFC 4466 tells apart by their first bytes.
    pub(super) fn parameter(&mut self, extension: &Extension<'_>) -> &mut Self {
        let is_clear = match &extension.values[..] {
            [] | [Value::Number(_) | Value::List(_)] => true,
            [Value::Atom(set)] => matches!(set.first(), Some(b'0'..=b'9' | b'*' | b'$')),
            _ => false,
        };
        self.require(is_clear, "a parameter has one number, set or list").extension(extension)
    }
}
