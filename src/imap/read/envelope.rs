//! Envelopes. A sound one is read in one pass, and any other is [aligned](super::align).

use super::Reader;
use super::align::Shape;
use crate::imap::capture::Kind;
use crate::imap::dialect::PartRule;
use crate::imap::types::{Address, Envelope, Text, Value};

const ENVELOPE: [Shape; 10] = {
    let (subject, id) =
        (Shape::TextUnlike(PartRule::MailDate), Shape::TextLike(PartRule::MessageId));
    let list = Shape::Addresses;
    [Shape::Text, subject, list, list, list, list, list, list, id, id]
};
const ADDRESS: [Shape; 4] =
    [Shape::Text, Shape::TextLike(PartRule::SourceRoute), Shape::Text, Shape::Text];

impl<'a> Reader<'a, '_> {
    /// `None` if the next value cannot be read as one.
    pub(super) fn envelope(&mut self) -> Option<Box<Envelope<'a>>> {
        let (fields, mut envelope) = (self.list()?, Box::<Envelope<'a>>::default());
        *self = fields;
        if self.sound_envelope(&mut envelope).is_none() {
            *envelope = fields.damaged_envelope()?;
            *self = fields;
        }
        self.leave();
        Some(envelope)
    }

    #[inline]
    fn sound_envelope(&mut self, envelope: &mut Envelope<'a>) -> Option<()> {
        let Envelope { from, sender, reply_to, to, cc, bcc, extra, .. } = envelope;
        (envelope.date, envelope.subject) = (self.field()?, self.field()?);
        for addresses in [from, sender, reply_to, to, cc, bcc] {
            if !self.nil() {
                *addresses = self.inside(Kind::List, |list| list.addresses(extra))?;
            }
        }
        (envelope.in_reply_to, envelope.message_id) = (self.field()?, self.field()?);
        self.peek().is_none().then_some(())
    }

    #[cold]
    fn damaged_envelope(self) -> Option<Envelope<'a>> {
        let mut extra = Vec::new();
        let [date, subject, lists @ .., in_reply_to, message_id] =
            self.align(usize::MAX, ENVELOPE, &mut extra)?;
        let [from, sender, reply_to, to, cc, bcc] = lists.map(|place| {
            let list = place.and_then(Self::list);
            list.map(|mut list| list.addresses(&mut extra)).unwrap_or_default()
        });
        let [date, subject, in_reply_to, message_id] =
            [date, subject, in_reply_to, message_id].map(|place| place?.nstring());
        Some(Envelope {
            date,
            subject,
            from,
            sender,
            reply_to,
            to,
            cc,
            bcc,
            in_reply_to,
            message_id,
            extra,
        })
    }

    /// Whether an envelope comes next that has one string before its addresses, and that no date:
    /// a subject, or a date in an odd form.
    pub(super) fn at_undated_envelope(self) -> bool {
        self.list().is_some_and(|fields| {
            let mut values = fields.places();
            let first = values.next().filter(Self::at_scalar);
            // The test for a date is a scan, so it comes last.
            values.next().and_then(Self::list).is_some_and(|list| list.at(Kind::List))
                && first.is_some_and(|it| !it.has_shape(Shape::TextLike(PartRule::MailDate)))
        })
    }

    /// The next value, if it is a string, `NIL` or `()`.
    #[inline(always)]
    pub(super) fn field(&mut self) -> Option<Option<Text<'a>>> {
        let (field, after) = match self.leaf() {
            Some((Kind::Quoted, [_, content @ .., _], after)) => (Some(content.into()), after),
            Some((Kind::Atom, b"NIL", after) | (Kind::List, _, after)) => (None, after),
            _ => self.rare_field()?,
        };
        *self = after;
        Some(field)
    }

    /// By value, so that the caller's reader can stay in registers.
    #[cold]
    fn rare_field(mut self) -> Option<(Option<Text<'a>>, Self)> {
        self.at_scalar().then(|| (self.nstring(), self))
    }

    fn addresses(&mut self, extra: &mut Vec<Value<'a>>) -> Vec<Address<'a>> {
        let mut addresses = Vec::with_capacity(1);
        if self.at_scalar() {
            // One without parentheses of its own.
            addresses.extend(self.attempt(Self::sound_address));
        }
        while self.peek().is_some() {
            if let Some(mut fields) = self.list()
                && let Some(address) = fields.sound_address()
            {
                addresses.push(address);
                fields.leave();
                *self = fields;
            } else {
                addresses.extend(self.damaged_address(extra));
            }
        }
        addresses
    }

    #[inline(always)]
    fn sound_address(&mut self) -> Option<Address<'a>> {
        let (name, route) = (self.field()?, self.field()?);
        let address = Address { name, route, mailbox: self.field()?, host: self.field()? };
        self.peek().is_none().then_some(address)
    }

    /// Half an address would pass for a group, so it is left over whole unless all of it is certain.
    #[cold]
    fn damaged_address(&mut self, extra: &mut Vec<Value<'a>>) -> Option<Address<'a>> {
        let mut doubtful = Vec::new();
        let places = self.list().and_then(|it| it.align(usize::MAX, ADDRESS, &mut doubtful));
        match places.map(|places| places.map(|place| place?.nstring())) {
            Some([name, route, mailbox @ Some(_), host @ Some(_)]) if doubtful.is_empty() => {
                self.skip();
                Some(Address { name, route, mailbox, host })
            }
            _ => {
                self.leave_over(extra);
                None
            }
        }
    }
}
