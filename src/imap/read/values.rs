//! Strings, numbers, sets, dates and generic values.

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::general_purpose::{GeneralPurpose, PAD};

use super::Reader;
use super::depth::check_depth;
use crate::imap::capture::Kind;
use crate::imap::dialect::PartRule;
use crate::imap::limits::Limits;
use crate::imap::types::{
    Content, Date, DateTime, Extension, Flag, MONTHS, Mailbox, Secret, SeqNumber, Sequence,
    SequenceSet, Text, Value,
};

/// The grammar does not ask that the unused bits of the last character be zero.
const BASE64: GeneralPurpose =
    GeneralPurpose::new(&STANDARD, PAD.with_decode_allow_trailing_bits(true));

/// `None` if these are not digits, or the number does not fit.
#[inline]
pub(in crate::imap) fn append_digits(number: u64, digits: &[u8]) -> Option<u64> {
    digits.iter().try_fold(number, |number, &digit| {
        let digit = char::from(digit).to_digit(10)?;
        number.checked_mul(10)?.checked_add(digit.into())
    })
}

#[inline]
pub(super) fn decimal<T: TryFrom<u64>>(digits: &[u8]) -> Option<T> {
    append_digits(0, digits).filter(|_| !digits.is_empty())?.try_into().ok()
}

#[inline]
pub(super) fn is(word: &[u8], keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword.as_bytes())
}

pub(super) fn date(text: &[u8]) -> Option<Date> {
    Reader::new(text, PartRule::Date.scan(text).ok()?.marks()).day_fields()
}

pub(super) fn date_time(text: &[u8]) -> Option<DateTime> {
    let matched = PartRule::DateTime.scan(text).ok()?;
    let mut fields = Reader::new(text, matched.marks());
    let date = fields.day_fields()?;
    let (hour, minute, second) =
        (decimal(fields.take())?, decimal(fields.take())?, decimal(fields.take())?);
    let sign = if fields.take() == b"-" { -1 } else { 1 };
    let (hours, minutes): (i16, i16) = (decimal(fields.take())?, decimal(fields.take())?);
    DateTime::new(date, hour, minute, second, sign * (hours * 60 + minutes))
        .filter(|_| minutes < 60)
}

impl<'a> Reader<'a, '_> {
    fn day_fields(&mut self) -> Option<Date> {
        let (day, month, year) = (decimal(self.take())?, self.take(), self.take());
        let month = MONTHS.iter().position(|name| is(month, name))?;
        Date::new(decimal(year).filter(|_| year.len() == 4)?, month as u8 + 1, day)
    }

    /// The content of the next word or string.
    #[inline(always)]
    pub(super) fn text(&mut self) -> Text<'a> {
        let (content, after) = match self.leaf() {
            Some((Kind::Quoted, [_, content @ .., _], after)) => (content, after),
            Some((Kind::LiteralSize, ..)) | None => return self.rare_text(),
            Some((_, word, after)) => (word, after),
        };
        *self = after;
        content.into()
    }

    #[inline(never)]
    fn rare_text(&mut self) -> Text<'a> {
        if self.at(Kind::Quoted) {
            return self.unescaped().into();
        }
        self.take_if(Kind::LiteralSize);
        self.take().into()
    }

    fn unescaped(&mut self) -> Vec<u8> {
        let (mut content, mut start) = (Vec::new(), self.offset() + 1);
        self.enter();
        while self.at(Kind::Escape) {
            content.extend_from_slice(self.bytes.get(start..self.offset()).unwrap_or_default());
            start = self.offset() + 1;
            self.take();
        }
        let closing_quote = self.leave().saturating_sub(1);
        content.extend_from_slice(self.bytes.get(start..closing_quote).unwrap_or_default());
        content
    }

    /// Passes the next value if it is `NIL`.
    #[inline(always)]
    pub(super) fn nil(&mut self) -> bool {
        let nil = self.leaf().filter(|&(kind, word, _)| kind == Kind::Atom && is(word, "NIL"));
        nil.map(|(.., after)| *self = after).is_some()
    }

    #[inline(always)]
    pub(super) fn nstring(&mut self) -> Option<Text<'a>> {
        if self.nil() || !self.at_scalar() { None } else { Some(self.text()) }
    }

    pub(super) fn mailbox(&mut self) -> Mailbox<'a> {
        Mailbox::new(self.text())
    }

    #[inline]
    pub(super) fn flag(&mut self) -> Flag<'a> {
        Flag::new(self.text())
    }

    pub(in crate::imap) fn base64(&mut self) -> Secret<'static> {
        // A lone "=" stands for no bytes.
        Secret::new(BASE64.decode(self.take()).unwrap_or_default())
    }

    /// The next value, if it is a number that fits, with or without quotes.
    #[inline]
    pub(super) fn try_number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.attempt(|ahead| match ahead.peek()? {
            Kind::Quoted => decimal(&ahead.text()),
            kind if kind.is_bare() => decimal(ahead.take()),
            _ => None,
        })
    }

    /// A number whose range has been checked.
    #[inline]
    pub(super) fn number<T: TryFrom<u64> + Default>(&mut self) -> T {
        decimal(self.take()).unwrap_or_default()
    }

    #[inline]
    pub(super) fn set(&mut self) -> SequenceSet {
        self.inside(Kind::Set, Self::sequences).flatten().unwrap_or_default()
    }

    /// The next word, if it is a set.
    pub(super) fn try_set(&mut self) -> Option<SequenceSet> {
        self.attempt(|ahead| {
            let word = ahead.take_if(Kind::Atom)?;
            Reader::new(word, PartRule::Set.scan(word).ok()?.marks()).sequences()
        })
    }

    #[inline]
    fn sequences(&mut self) -> Option<SequenceSet> {
        let end = |text: &[u8]| match text {
            b"*" => Some(SeqNumber::Last),
            digits => decimal(digits).map(SeqNumber::Value),
        };
        let mut set = SequenceSet::default();
        while let Some(from) = self.take_if(Kind::SeqNumber) {
            set.push(match (from, self.take_if(Kind::RangeEnd)) {
                (b"$", _) => Sequence::Saved,
                (_, Some(to)) => Sequence::Range(end(from)?, end(to)?),
                (_, None) => Sequence::One(end(from)?),
            });
        }
        Some(set)
    }

    /// Mail, as a literal or in any other form. Anything but a string is `None`.
    pub(super) fn content(&mut self) -> Option<Content<'a>> {
        let Some(kind @ (Kind::Content | Kind::Content8)) = self.peek() else {
            return self.nstring().map(Content::Plain);
        };
        self.inside(kind, |literal| {
            let (length, bytes) = (literal.number::<u64>(), literal.take());
            match kind == Kind::Content8 {
                binary if bytes.len() as u64 != length => Content::Streamed { length, binary },
                true => Content::Binary(bytes.into()),
                false => Content::Plain(bytes.into()),
            }
        })
    }

    pub(super) fn value(&mut self) -> Value<'a> {
        match self.peek() {
            Some(Kind::List) => {
                self.enter();
                let values = self.many(Self::value);
                self.leave();
                Value::List(values)
            }
            _ => self.scalar(),
        }
    }

    fn scalar(&mut self) -> Value<'a> {
        if let Some(Kind::Quoted | Kind::LiteralSize) = self.peek() {
            return Value::String(self.text());
        }
        match self.take() {
            word if is(word, "NIL") => Value::Nil,
            word @ [b'0', _, ..] => Value::Atom(word.into()),
            word => decimal(word).map_or(Value::Atom(word.into()), Value::Number),
        }
    }

    /// The values up to the next capture that is none.
    pub(super) fn values(&mut self) -> Vec<Value<'a>> {
        self.many_while(|kind| kind.is_scalar() || kind == Kind::List, Self::value)
    }

    /// A name and its values.
    pub(super) fn extension(&mut self) -> Extension<'a> {
        match self.peek() {
            Some(Kind::UserPart | Kind::UserResponse) => user_extension(self.take()),
            Some(Kind::Named) => self.inside(Kind::Named, Self::extension).unwrap_or_default(),
            _ => Extension { name: self.text(), values: self.values() },
        }
    }

    /// A name and one value.
    pub(super) fn pair(&mut self) -> Extension<'a> {
        let name = self.text();
        Extension::new(name, self.peek().map(|_| self.value()))
    }

    /// The arguments of ID, in either direction.
    pub(super) fn id_fields(&mut self) -> Vec<(Text<'a>, Option<Text<'a>>)> {
        let field = |fields: &mut Self| (fields.text(), fields.id_value());
        if self.at(Kind::List) || self.nil() {
            return self.items(Kind::List, field);
        }
        self.many(field)
    }

    /// Whether the arguments of ID are one run of pairs, with no string cut at a quote.
    pub(super) fn at_id_fields(self) -> bool {
        let is_whole = |mut value: Self| {
            !(value.at_cut_string() || value.at(Kind::Atom) && value.take().contains(&b'"'))
        };
        let values = self.list().unwrap_or(self);
        let count = values.places().count();
        (count <= 1 || count.is_multiple_of(2))
            && values.places().all(is_whole)
            && !(self.at(Kind::List) && self.places().count() > 1)
    }

    /// A list is kept as it was sent, so that the later fields stay in pairs.
    fn id_value(&mut self) -> Option<Text<'a>> {
        let is_empty = self.leaf().is_some();
        match self.take_if(Kind::List) {
            Some(list) => (!is_empty).then(|| list.into()),
            None => self.nstring(),
        }
    }
}

/// What has no generic form is all name.
fn user_extension(text: &[u8]) -> Extension<'_> {
    let matched = PartRule::Extension.scan(text).ok();
    let matched =
        matched.filter(|matched| check_depth(matched.marks(), Limits::default().depth).is_ok());
    matched
        .map_or(Extension::new(text, []), |matched| Reader::new(text, matched.marks()).extension())
}
