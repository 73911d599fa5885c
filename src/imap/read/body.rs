//! Body structures, read by position and shape.
//!
//! A value that no field is sure to hold goes to `extra`. `None` means that not even the type of
//! some part is sure, and the whole structure is then kept as a generic value.

use super::Reader;
use super::align::Shape;
use super::values::is;
use crate::imap::capture::Kind;
use crate::imap::dialect::PartRule;
use crate::imap::types::{Body, BodyKind, Disposition, Envelope, Part, Text, Value};

type Extra<'a> = Vec<Value<'a>>;
type Parameters<'a> = Vec<(Text<'a>, Text<'a>)>;

/// The fields of a single part before its size.
const HEAD: [Shape; 6] = [
    Shape::TextLike(PartRule::MediaType),
    Shape::TextUnlike(PartRule::MediaType),
    Shape::Parameters,
    Shape::TextLike(PartRule::MessageId),
    Shape::TextUnlike(PartRule::TransferEncoding),
    Shape::TextLike(PartRule::TransferEncoding),
];

impl<'a> Reader<'a, '_> {
    /// `None` too for anything but a list with something in it.
    pub(super) fn whole_body(&mut self) -> Option<Box<Body<'a>>> {
        self.list()?.peek()?;
        let body = self.body()?;
        // More parts here mean that a multipart lacks its parentheses, and this was only its first.
        (!self.at_nameless_list()).then(|| Box::new(body))
    }

    /// Recurses, so the fields are read out of line.
    fn body(&mut self) -> Option<Body<'a>> {
        self.enter();
        let mut body = Body::new(BodyKind::Multipart(Vec::new()), Text::default());
        if self.at(Kind::List) || self.is_empty_multipart() {
            body.kind = BodyKind::Multipart(self.parts()?);
            self.multipart_fields(&mut body);
        } else {
            let mut part = self.part_fields(&mut body)?;
            if is(&part.media_type, "MESSAGE") {
                self.enclosed_message(&mut part)?;
            }
            self.part_tail(part, &mut body);
        }
        self.extension_fields(&mut body);
        self.leave();
        Some(body)
    }

    fn parts(&mut self) -> Option<Vec<Body<'a>>> {
        // A body is large, so little room is spared and none is made for `()`.
        let mut parts = Vec::with_capacity(if self.at(Kind::List) { 2 } else { 0 });
        while self.at(Kind::List) {
            match self.leaf() {
                Some((.., after)) => *self = after,
                None => parts.push(self.body()?),
            }
        }
        Some(parts)
    }

    /// A multipart with no parts begins with its subtype, perhaps after `NIL`, and has no size.
    #[inline(never)]
    fn is_empty_multipart(mut self) -> bool {
        let first = self.nstring();
        if first.is_some() && self.nstring().is_some() {
            return false;
        }
        !first.is_some_and(|first| PartRule::MediaType.matches(&first))
            && !self.places().take(2 * HEAD.len()).any(Self::at_number)
    }

    #[inline(never)]
    fn multipart_fields(&mut self, body: &mut Body<'a>) {
        if matches!(&body.kind, BodyKind::Multipart(parts) if parts.is_empty()) {
            self.nil();
        }
        match self.whole_field().flatten() {
            Some(subtype) => body.subtype = subtype,
            None => return self.leave_all_over(&mut body.extra),
        }
        if self.at_known_disposition() {
            return;
        }
        match self.parameters(&mut body.extra) {
            Some(parameters) => body.parameters = parameters,
            None => self.leave_all_over(&mut body.extra),
        }
    }

    #[inline(never)]
    fn part_fields(&mut self, body: &mut Body<'a>) -> Option<Box<Part<'a>>> {
        let mut part = Box::<Part<'a>>::default();
        if self.attempt(|ahead| ahead.sound_head(&mut part, body)).is_none() {
            self.damaged_head(&mut part, body)?;
        }
        // A number after NIL is the size or the count of lines.
        if self.attempt(|ahead| (ahead.nil() && ahead.at_number()).then_some(())).is_some() {
            self.leave_all_over(&mut body.extra);
        }
        part.size = self.count(&mut body.extra);
        Some(part)
    }

    #[inline]
    fn sound_head(&mut self, part: &mut Part<'a>, body: &mut Body<'a>) -> Option<()> {
        part.media_type = self.whole_field()?.unwrap_or_default();
        body.subtype = self.whole_field()?.unwrap_or_default();
        body.parameters = self.parameters(&mut body.extra)?;
        (part.id, part.description) = (self.whole_field()?, self.whole_field()?);
        // A number here is the size, come early.
        let is_early = self.peek()?.is_bare() && self.at_number();
        part.encoding = self.whole_field()?;
        let is_late = self
            .peek()
            .is_some_and(|kind| !kind.is_bare() && !self.at_number() && !self.at_disposition());
        // Parameters that are not in pairs may be the rest of a subtype with quotes in it.
        let is_cut = !body.extra.is_empty() && body.subtype.contains(&b'"');
        (!is_early && !is_late && !is_cut).then_some(())
    }

    /// Where fields are left out or added, the size is the one to go by.
    #[cold]
    fn damaged_head(&mut self, part: &mut Part<'a>, body: &mut Body<'a>) -> Option<()> {
        // A number after an enclosed message counts its lines.
        let mut values = self.places().take(2 * HEAD.len()).enumerate();
        let (size, is_number) = values
            .find(|&(index, it)| it.at_number() || index >= HEAD.len() && !it.at_scalar())
            .map_or((usize::MAX, false), |(index, it)| (index, it.at_number()));
        body.extra.clear();
        let [media_type, subtype, parameters, id, description, encoding] =
            self.align(size, HEAD, &mut body.extra)?;
        part.media_type = media_type?.nstring()?;
        [part.id, part.description, part.encoding] =
            [id, description, encoding].map(|place| place?.nstring());
        body.subtype = subtype.and_then(|mut it| it.nstring()).unwrap_or_default();
        body.parameters =
            parameters.and_then(|mut it| it.parameters(&mut body.extra)).unwrap_or_default();
        (0..self.places().take(size).count()).for_each(|_| self.skip());
        if !is_number {
            self.leave_all_over(&mut body.extra);
        }
        Some(())
    }

    #[inline]
    fn count(&mut self, extra: &mut Extra<'a>) -> Option<u64> {
        let count = self.try_number();
        if count.is_none() && self.at_scalar() {
            self.leave_over(extra);
        }
        count
    }

    fn enclosed_message(&mut self, part: &mut Part<'a>) -> Option<()> {
        if self.at(Kind::List) && !self.at_disposition() {
            let mut message = self.enclosed_envelope()?;
            if self.at(Kind::List) {
                message.1 = self.body()?;
            } else {
                self.nil();
            }
            part.message = Some(message);
        } else {
            // NIL for both the envelope and the body, as the line count after them shows.
            let at_lines = |ahead: &Self| ahead.at(Kind::Atom) && ahead.at_number();
            self.attempt(|ahead| (ahead.nil() && ahead.nil() && at_lines(ahead)).then_some(()));
        }
        Some(())
    }

    #[inline(never)]
    fn enclosed_envelope(&mut self) -> Option<Box<(Envelope<'a>, Body<'a>)>> {
        let no_body = Body::new(BodyKind::Multipart(Vec::new()), Text::default());
        Some(Box::new((*self.envelope()?, no_body)))
    }

    #[inline(never)]
    fn part_tail(&mut self, mut part: Box<Part<'a>>, body: &mut Body<'a>) {
        let has_lines = part.message.is_some() || is(&part.media_type, "TEXT");
        let is_word = self.peek().is_some_and(Kind::is_bare) && !self.at_nothing();
        if is_word || has_lines && self.at_number() {
            part.lines = self.count(&mut body.extra);
        }
        if self.at(Kind::Atom) && self.at_number() {
            self.leave_all_over(&mut body.extra);
        } else if !self.at_disposition() {
            part.md5 = self.field_or_leave_all(&mut body.extra);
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
        match self.attempt(Self::languages) {
            Some(languages) => body.languages = languages,
            None => self.leave_all_over(extra),
        }
        body.location = self.field_or_leave_all(extra);
        while self.peek().is_some() {
            extra.push(self.value());
        }
    }

    /// After a value that is out of shape, nothing says which fields the others are.
    fn leave_all_over(&mut self, extra: &mut Extra<'a>) {
        while self.peek().is_some() {
            self.leave_over(extra);
        }
    }

    /// As [`field`](Self::field), where no count of fields would show that a string was cut.
    #[inline(always)]
    fn whole_field(&mut self) -> Option<Option<Text<'a>>> {
        if self.at_cut_string() { None } else { self.field() }
    }

    fn field_or_leave_all(&mut self, extra: &mut Extra<'a>) -> Option<Text<'a>> {
        self.whole_field().unwrap_or_else(|| {
            self.leave_all_over(extra);
            None
        })
    }

    fn languages(&mut self) -> Option<Vec<Text<'a>>> {
        let listed = self.inside(Kind::List, |list| list.many(Self::whole_field));
        let languages = match listed {
            None if self.peek().is_none() || self.nil() => return Some(Vec::new()),
            None => vec![self.whole_field()],
            Some(languages) => languages,
        };
        languages.into_iter().filter(|it| it != &Some(None)).map(Option::flatten).collect()
    }

    /// Whether a string and its parameters come next, in parentheses.
    #[inline]
    fn at_disposition(self) -> bool {
        self.list().is_some_and(|mut fields| {
            fields.nstring().is_some()
                && (fields.nil() || fields.take_if(Kind::List).is_some())
                && fields.peek().is_none()
        })
    }

    /// Whether the next value begins with a type of disposition, and is no list of parameters.
    fn at_known_disposition(self) -> bool {
        let mut fields = self.list().unwrap_or(self);
        let kind = fields.nstring();
        (!self.at(Kind::List) || !fields.at_scalar() || fields.nil())
            && kind.is_some_and(|kind| PartRule::DispositionType.matches(&kind))
    }

    fn disposition(&mut self, extra: &mut Extra<'a>) -> Option<Disposition<'a>> {
        if self.peek().is_none() || self.nil() {
            return None;
        }
        if !self.at_disposition() && !self.at_known_disposition() {
            if self.list().map_or(self.at_nothing(), |it| it.places().all(Self::at_nothing)) {
                self.skip();
            } else {
                self.leave_all_over(extra);
            }
            return None;
        }
        let listed = self.inside(Kind::List, |fields| {
            let (kind, parameters) = (fields.text(), fields.parameters(extra).unwrap_or_default());
            fields.leave_all_over(extra);
            Disposition { kind, parameters }
        });
        listed.or_else(|| Some(Disposition { kind: self.text(), parameters: Vec::new() }))
    }

    /// `None` if the next value is a string. A list that is not in pairs is left over.
    fn parameters(&mut self, extra: &mut Extra<'a>) -> Option<Parameters<'a>> {
        if !self.at(Kind::List) {
            return (self.at_scalar() && self.at_nothing())
                .then(|| self.skip())
                .map(|()| Vec::new());
        }
        let pairs = self.attempt(|ahead| ahead.inside(Kind::List, Self::pairs)?);
        if pairs.is_none() {
            self.leave_over(extra);
        }
        Some(pairs.unwrap_or_default())
    }

    /// A value of `NIL` is empty.
    fn pairs(&mut self) -> Option<Parameters<'a>> {
        let (mut pairs, are_bare) = (Vec::new(), self.at(Kind::Atom));
        while self.peek().is_some() {
            // One name without quotes is a piece of the value before it.
            if self.at(Kind::Atom) && !are_bare {
                return None;
            }
            pairs.push((self.whole_field()??, self.whole_field()?.unwrap_or_default()));
        }
        Some(pairs)
    }
}
