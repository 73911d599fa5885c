//! Envelopes and body structures.

use super::Writer;
use crate::imap::types::{Address, Body, BodyKind, Envelope, Part, Text, Value};

impl Writer<'_> {
    pub(super) fn envelope(&mut self, envelope: &Envelope<'_>) -> &mut Self {
        let Envelope { date, subject, from, sender, reply_to, to, cc, bcc, .. } = envelope;
        self.require(envelope.extra.is_empty(), "an envelope has no place for extra values");
        self.raw("(").nstring(date.as_deref()).sp().nstring(subject.as_deref());
        for addresses in [from, sender, reply_to, to, cc, bcc] {
            self.sp().list_or_nil("", addresses, Self::address);
        }
        self.sp().nstring(envelope.in_reply_to.as_deref());
        self.sp().nstring(envelope.message_id.as_deref()).raw(")")
    }

    fn address(&mut self, Address { name, route, mailbox, host }: &Address<'_>) -> &mut Self {
        self.list(&[name, route, mailbox, host], |writer, field| writer.nstring(field.as_deref()))
    }

    /// Extension data is written if there is some, and always if `is_extended`.
    pub(super) fn body(&mut self, body: &Body<'_>, is_extended: bool) -> &mut Self {
        let has_tail = is_extended
            || body.disposition.is_some()
            || body.location.is_some()
            || !(body.languages.is_empty() && body.extra.is_empty());
        self.raw("(");
        match &body.kind {
            BodyKind::Multipart(parts) => {
                self.nonempty(parts)
                    .joined("", parts, |writer, part| writer.body(part, is_extended));
                self.sp().string(&body.subtype);
                if has_tail || !body.parameters.is_empty() {
                    self.sp().parameters(&body.parameters);
                }
            }
            BodyKind::Single(part) => {
                self.part_fields(part, body);
                if let Some((envelope, enclosed)) = part.message.as_deref() {
                    self.sp().envelope(envelope).sp().body(enclosed, is_extended);
                }
                self.each(part.lines.as_slice(), |writer, lines| writer.number64(*lines));
                if has_tail || part.md5.is_some() {
                    self.sp().nstring(part.md5.as_deref());
                }
            }
        }
        if has_tail {
            self.extension_fields(body);
        }
        self.raw(")")
    }

    #[inline(never)]
    fn part_fields(&mut self, part: &Part<'_>, body: &Body<'_>) {
        let is = |text: &Text<'_>, name: &str| text.eq_ignore_ascii_case(name.as_bytes());
        let fits_its_type = match (&part.message, part.lines) {
            // IMAP4rev1 has no envelope for `message/global`, so that may go without.
            (None, None) if is(&part.media_type, "MESSAGE") => !is(&body.subtype, "RFC822"),
            (None, None) => !is(&part.media_type, "TEXT"),
            (None, Some(_)) => is(&part.media_type, "TEXT"),
            (Some(_), None) => false,
            (Some(_), Some(_)) => {
                is(&part.media_type, "MESSAGE")
                    && (is(&body.subtype, "RFC822") || is(&body.subtype, "GLOBAL"))
            }
        };
        self.require(fits_its_type, "this media type needs lines and a message, or takes none");
        self.require(
            part.encoding.is_some() && part.size.is_some(),
            "a part needs encoding and size",
        );
        self.string(&part.media_type).sp().string(&body.subtype).sp().parameters(&body.parameters);
        for field in [&part.id, &part.description, &part.encoding] {
            self.sp().nstring(field.as_deref());
        }
        self.sp().number32(part.size.unwrap_or(0));
    }

    #[inline(never)]
    fn extension_fields(&mut self, body: &Body<'_>) {
        self.sp().list_or_nil("", body.disposition.as_slice(), |writer, disposition| {
            writer.string(&disposition.kind).sp().parameters(&disposition.parameters)
        });
        self.sp().list_or_nil(" ", &body.languages, |writer, language| writer.string(language));
        self.sp().nstring(body.location.as_deref()).each(&body.extra, Self::body_extension);
    }

    fn body_extension(&mut self, value: &Value<'_>) -> &mut Self {
        self.generic();
        match value {
            Value::List(values) => self.nonempty(values).list(values, Self::body_extension),
            Value::Number(number) => self.number64(*number),
            Value::Atom(_) => self.require(false, "a body structure has no place for an atom"),
            _ => self.value(value),
        }
    }

    fn parameters(&mut self, parameters: &[(Text<'_>, Text<'_>)]) -> &mut Self {
        self.list_or_nil(" ", parameters, |w, (name, value)| w.string(name).sp().string(value))
    }
}
