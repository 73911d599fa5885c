//! Envelopes and body structures, read by position and shape.
//!
//! Each field takes the next value if that has a shape which the field can hold. A value that no
//! field can hold goes to `extra`, so nothing is lost.

use super::Reader;
use super::values::is;
use crate::imap::capture::Kind;
use crate::imap::types::{Address, Body, BodyKind, Disposition, Envelope, Part, Text, Value};

type Extra<'a> = Vec<Value<'a>>;

/// The fields that every single part has, from its type to its size.
const PART_FIELDS: usize = 7;

impl<'a> Reader<'a, '_> {
    /// A string. `()` is taken for `NIL`.
    #[inline(always)]
    fn field(&mut self, extra: &mut Extra<'a>) -> Option<Text<'a>> {
        if self.at(Kind::List) {
            self.misfit(extra);
            return None;
        }
        self.nstring()
    }

    /// Keeps the next value, unless it says nothing.
    #[cold]
    fn misfit(&mut self, extra: &mut Extra<'a>) {
        match self.peek().map(|_| self.value()) {
            None | Some(Value::Nil) => {}
            Some(Value::List(values)) if values.is_empty() => {}
            Some(Value::String(text)) if text.is_empty() => {}
            Some(value) => extra.push(value),
        }
    }

    #[inline]
    fn rest(&mut self, extra: &mut Extra<'a>) {
        while self.peek().is_some() {
            extra.push(self.value());
        }
    }

    fn skip(&mut self) {
        self.take_if(Kind::LiteralSize);
        self.take();
    }

    /// How many values are left, counting no further than `most`.
    fn left(mut self, most: usize) -> usize {
        (0..most).take_while(|_| self.peek().inspect(|_| self.skip()).is_some()).count()
    }

    pub(super) fn envelope(&mut self) -> Option<Box<Envelope<'a>>> {
        self.inside(Kind::List, |fields| {
            let mut envelope = Box::default();
            fields.envelope_fields(&mut envelope);
            envelope
        })
    }

    fn envelope_fields(&mut self, envelope: &mut Envelope<'a>) {
        let Envelope { from, sender, reply_to, to, cc, bcc, extra, .. } = envelope;
        envelope.date = self.field(extra);
        envelope.subject = self.field(extra);
        for (addresses, due) in [from, sender, reply_to, to, cc, bcc].into_iter().zip((3..9).rev())
        {
            self.addresses(addresses, due, extra);
        }
        envelope.in_reply_to = self.field(extra);
        envelope.message_id = self.field(extra);
        self.rest(extra);
    }

    /// `due` counts this field of the envelope and those after it.
    fn addresses(&mut self, addresses: &mut Vec<Address<'a>>, due: usize, extra: &mut Extra<'a>) {
        while !self.nil() && self.peek().is_some() {
            if self.inside(Kind::List, |list| list.address_list(addresses, extra)).is_some() {
                break;
            }
            // A string here is one of the last two fields come early, a piece of a subject with
            // stray quotes, or all that there is of this field.
            let left = self.left(due + 1);
            if left <= 2 {
                break;
            }
            self.misfit(extra);
            if left <= due {
                break;
            }
        }
    }

    fn address_list(&mut self, addresses: &mut Vec<Address<'a>>, extra: &mut Extra<'a>) {
        *addresses = Vec::with_capacity(1);
        while let Some(kind) = self.peek() {
            if kind == Kind::List {
                self.enter();
                if self.peek().is_some() {
                    addresses.push(self.address(extra));
                }
                self.rest(extra);
                self.leave();
            } else if addresses.is_empty() && self.is_lone_address() {
                addresses.push(self.address(extra));
            } else {
                self.misfit(extra);
            }
        }
    }

    /// Whether just four strings are left: an address without parentheses of its own.
    fn is_lone_address(mut self) -> bool {
        (0..4).all(|_| self.at_scalar().then(|| self.skip()).is_some()) && self.peek().is_none()
    }

    #[inline]
    fn address(&mut self, extra: &mut Extra<'a>) -> Address<'a> {
        Address {
            name: self.field(extra),
            route: self.field(extra),
            mailbox: self.field(extra),
            host: self.field(extra),
        }
    }

    /// `None` for anything but a list with something in it.
    pub(super) fn whole_body(&mut self) -> Option<Body<'a>> {
        (self.at(Kind::List) && self.leaf().is_none()).then(|| self.body())
    }

    /// Recurses, so the fields are read out of line.
    fn body(&mut self) -> Body<'a> {
        self.enter();
        let mut body = Body::new(BodyKind::Multipart(Vec::new()), Text::default());
        if self.at(Kind::List) || self.is_empty_multipart() {
            body.kind = BodyKind::Multipart(self.parts());
            self.multipart_fields(&mut body);
        } else {
            let mut part = self.part_fields(&mut body);
            if is(&part.media_type, "MESSAGE") {
                self.enclosed_message(&mut part);
            }
            self.part_tail(part, &mut body);
        }
        self.extension_fields(&mut body);
        self.leave();
        body
    }

    fn parts(&mut self) -> Vec<Body<'a>> {
        // A body is large, so little room is spared and none is made for `()`.
        let mut parts = Vec::with_capacity(if self.at(Kind::List) { 2 } else { 0 });
        while self.at(Kind::List) {
            match self.leaf() {
                Some((.., after)) => *self = after,
                None => parts.push(self.body()),
            }
        }
        parts
    }

    /// A multipart with no parts begins with its subtype, perhaps after `NIL`, and has no size.
    #[inline(never)]
    fn is_empty_multipart(mut self) -> bool {
        let has_type = self.nstring().is_some();
        if has_type && self.nstring().is_some() {
            return false;
        }
        (1..PART_FIELDS).all(|_| {
            let is_size = self.try_number::<u64>().is_some();
            self.skip();
            !is_size
        })
    }

    #[inline(never)]
    fn multipart_fields(&mut self, body: &mut Body<'a>) {
        body.subtype = self.nstring().or_else(|| self.nstring()).unwrap_or_default();
        body.parameters = self.parameters(&mut body.extra);
    }

    #[inline(never)]
    fn part_fields(&mut self, body: &mut Body<'a>) -> Box<Part<'a>> {
        let extra = &mut body.extra;
        let mut part = Box::<Part<'a>>::default();
        part.media_type = self.nstring().unwrap_or_default();
        body.subtype = self.nstring().unwrap_or_default();
        body.parameters = self.parameters(extra);
        // Where fields are left out, the size is the one to go by.
        let mut field = || (!self.at_size()).then(|| self.field(extra)).flatten();
        (part.id, part.description, part.encoding) = (field(), field(), field());
        part.size = self.count(extra);
        part
    }

    /// Whether a number comes next, and is not an unquoted field with more strings after it.
    #[inline]
    fn at_size(mut self) -> bool {
        self.peek().is_some_and(Kind::is_bare)
            && self.try_number::<u64>().is_some()
            && !self.at(Kind::Quoted)
    }

    #[inline]
    fn count(&mut self, extra: &mut Extra<'a>) -> Option<u64> {
        let count = self.try_number();
        if count.is_none() && self.at_scalar() {
            self.misfit(extra);
        }
        count
    }

    fn enclosed_message(&mut self, part: &mut Part<'a>) {
        if self.at(Kind::List) && !self.at_disposition() {
            let mut message = self.enclosed_envelope();
            if self.at(Kind::List) {
                message.1 = self.body();
            } else {
                self.nil();
            }
            part.message = Some(message);
        } else {
            // NIL for both the envelope and the body, as the line count after them shows.
            self.attempt(|ahead| (ahead.nil() && ahead.nil() && ahead.at_size()).then_some(()));
        }
    }

    #[inline(never)]
    fn enclosed_envelope(&mut self) -> Box<(Envelope<'a>, Body<'a>)> {
        let no_body = Body::new(BodyKind::Multipart(Vec::new()), Text::default());
        let mut message = Box::new((Envelope::default(), no_body));
        self.inside(Kind::List, |fields| fields.envelope_fields(&mut message.0));
        message
    }

    #[inline(never)]
    fn part_tail(&mut self, mut part: Box<Part<'a>>, body: &mut Body<'a>) {
        let mut ahead = *self;
        if self.peek().is_some_and(Kind::is_bare) && !ahead.nil() {
            part.lines = self.count(&mut body.extra);
        }
        if !self.at_disposition() {
            part.md5 = self.field(&mut body.extra);
        }
        body.kind = BodyKind::Single(part);
    }

    #[inline(never)]
    fn extension_fields(&mut self, body: &mut Body<'a>) {
        let extra = &mut body.extra;
        body.disposition = self.disposition(extra);
        // One NIL too many has come before it.
        if body.disposition.is_none() && self.at_disposition() {
            body.disposition = self.disposition(extra);
        }
        body.languages = match self.peek() {
            Some(Kind::List) => self.strings(extra),
            _ => self.nstring().into_iter().collect(),
        };
        body.location = self.field(extra);
        self.rest(extra);
    }

    fn strings(&mut self, extra: &mut Extra<'a>) -> Vec<Text<'a>> {
        self.items(Kind::List, |list| list.field(extra)).into_iter().flatten().collect()
    }

    /// Whether a string and its parameters come next, in parentheses.
    #[inline]
    fn at_disposition(mut self) -> bool {
        self.at(Kind::List) && {
            self.enter();
            self.nstring().is_some()
                && (self.nil() || self.take_if(Kind::List).is_some())
                && self.peek().is_none()
        }
    }

    fn disposition(&mut self, extra: &mut Extra<'a>) -> Option<Disposition<'a>> {
        let Some((kind, parameters)) = self.inside(Kind::List, |fields| {
            let read = (fields.field(extra), fields.parameters(extra));
            fields.rest(extra);
            read
        }) else {
            return self.nstring().map(|kind| Disposition { kind, parameters: Vec::new() });
        };
        (kind.is_some() || !parameters.is_empty())
            .then(|| Disposition { kind: kind.unwrap_or_default(), parameters })
    }

    /// A missing name or value is empty.
    fn parameters(&mut self, extra: &mut Extra<'a>) -> Vec<(Text<'a>, Text<'a>)> {
        if !self.at(Kind::List) {
            if !self.nil() {
                self.misfit(extra);
            }
            return Vec::new();
        }
        self.items(Kind::List, |pairs| {
            (pairs.field(extra).unwrap_or_default(), pairs.field(extra).unwrap_or_default())
        })
    }
}
