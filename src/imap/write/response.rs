//! Responses.

use super::Writer;
use super::writer::{SAFE, is_run_of};
use crate::imap::types::{
    Code, Data, Esearch, Flag, ListEntry, Namespace, Response, Status, StatusAttribute, StatusItem,
    Text, Value,
};

impl Writer<'_> {
    pub(in crate::imap) fn response(&mut self, response: &Response<'_>) {
        match response {
            Response::Status { tag: Some(tag), status, code, text } => {
                let takes_tag = !matches!(status, Status::Preauth | Status::Bye);
                self.require(takes_tag, "PREAUTH and BYE take no tag").tag(tag).sp();
                self.raw(status.keyword()).resp_text(code, text)
            }
            Response::Status { tag: None, status, code, text } => {
                self.raw("* ").raw(status.keyword()).resp_text(code, text)
            }
            Response::Continue { code, text } => self.raw("+").resp_text(code, text),
            Response::Data(data) => self.raw("* ").data(data),
        };
        self.raw("\r\n");
    }

    fn resp_text(&mut self, code: &Option<Code<'_>>, text: &[u8]) -> &mut Self {
        match code {
            Some(code) => self.raw(" [").code(code).raw("]"),
            None => {
                self.require(!text.starts_with(b"["), "text that begins with \"[\" needs a code")
            }
        };
        self.require(Self::is_line_text(text), "status text is one line of UTF-8");
        self.require(!text.starts_with(b" "), "status text cannot begin with a space")
            .sp()
            .raw(text)
    }

    fn code(&mut self, code: &Code<'_>) -> &mut Self {
        match code {
            Code::BadCharset(names) => self.raw("BADCHARSET").optional_list(names, |w, name| {
                // No literal can stand here.
                if is_run_of(SAFE.atom, name) {
                    return w.raw(name);
                }
                w.require(Self::is_line_text(name), "this is no name of a charset").quoted(name)
            }),
            Code::Capability(names) => self.raw("CAPABILITY").capabilities(names),
            Code::PermanentFlags(flags) => self.raw("PERMANENTFLAGS ").list(flags, |w, flag| {
                if *flag == Flag::AnyKeyword { w.raw(flag.name()) } else { w.flag(flag) }
            }),
            Code::UidNext(uid) => self.raw("UIDNEXT ").nz_number(*uid),
            Code::UidValidity(value) => self.raw("UIDVALIDITY ").nz_number(*value),
            Code::Unseen(number) => self.raw("UNSEEN ").nz_number(*number),
            Code::HighestModSeq(value) => self.raw("HIGHESTMODSEQ ").nz_number(*value),
            Code::Modified(set) => self.raw("MODIFIED ").set(set),
            Code::AppendUid { uid_validity, uids } => {
                self.raw("APPENDUID ").nz_number(*uid_validity).sp().known_uids(uids)
            }
            Code::CopyUid { uid_validity, from, to } => {
                self.raw("COPYUID ").nz_number(*uid_validity);
                self.sp().known_uids(from).sp().known_uids(to)
            }
            Code::Other { name, text } if text.is_empty() => self.generic().atom(name),
            Code::Other { name, text } => {
                let is_safe = is_run_of(SAFE.text, text) && !text.contains(&b']');
                self.require(is_safe, "a code is one line of ASCII with no \"]\"");
                self.generic().atom(name).sp().raw(text)
            }
            bare => self.keyword(bare.keyword()),
        }
    }

    fn capabilities(&mut self, names: &[Text<'_>]) -> &mut Self {
        let is_revision = |name: &Text<'_>| {
            name.eq_ignore_ascii_case(b"IMAP4rev1") || name.eq_ignore_ascii_case(b"IMAP4rev2")
        };
        self.require(names.iter().any(is_revision), "capabilities include IMAP4rev1 or IMAP4rev2");
        self.each(names, |writer, name| writer.atom(name))
    }

    fn data(&mut self, data: &Data<'_>) -> &mut Self {
        match data {
            Data::Exists(count) | Data::Recent(count) => self.display(count).sp(),
            Data::Expunge(number) | Data::Fetch(number, _) => self.nz_number(*number).sp(),
            Data::Other(number, extension) => {
                number.inspect(|number| _ = self.display(number).sp());
                return self.extension(extension);
            }
            _ => self,
        };
        self.raw(&*data.name());
        match data {
            Data::Capability(names) => self.capabilities(names),
            Data::Enabled(names) => self.each(names, |writer, name| writer.atom(name)),
            Data::Id(fields) => self.sp().id_fields(fields),
            Data::Namespace { personal, others, shared } => self
                .each(&[personal, others, shared], |w, all| {
                    w.list_or_nil("", all, Self::namespace)
                }),
            Data::List(entry) | Data::Lsub(entry) => self.sp().list_entry(entry),
            Data::Status(mailbox, items) => {
                self.sp().astring(mailbox).sp().list(items, Self::status_item)
            }
            Data::Search(numbers, mod_seq) => {
                self.each(numbers, |writer, number| writer.nz_number(*number));
                self.optional_list(mod_seq.as_slice(), |writer, value| {
                    writer.nonempty(numbers).raw("MODSEQ ").nz_number(*value)
                })
            }
            Data::Esearch(found) => self.esearch(found),
            Data::Flags(flags) => self.sp().flags(flags),
            Data::Vanished { earlier, uids } => {
                self.raw_if(*earlier, " (EARLIER)").sp().known_uids(uids)
            }
            Data::Fetch(_, items) => self.nonempty(items).sp().list(items, Self::fetch_item),
            Data::Exists(_) | Data::Recent(_) | Data::Expunge(_) | Data::Other(..) => self,
        }
    }

    fn delimiter(&mut self, delimiter: Option<char>) -> &mut Self {
        let Some(delimiter) = delimiter else { return self.raw("NIL") };
        let mut buffer = [0; 4];
        let bytes = delimiter.encode_utf8(&mut buffer).as_bytes();
        self.require(Self::is_line_text(bytes), "this cannot be a delimiter").quoted(bytes)
    }

    fn list_entry(&mut self, entry: &ListEntry<'_>) -> &mut Self {
        self.list(&entry.attributes, |writer, name| {
            writer
                .require(name.starts_with(b"\\"), "an attribute needs its backslash")
                .flag_name(name)
        });
        self.sp().delimiter(entry.delimiter).sp().astring(&entry.mailbox);
        self.optional_list(&entry.extensions, |writer, item| {
            writer.one_value(item).string(&item.name).each(&item.values, Self::value)
        })
    }

    fn namespace(&mut self, namespace: &Namespace<'_>) -> &mut Self {
        self.raw("(").string(&namespace.prefix).sp().delimiter(namespace.delimiter);
        self.each(&namespace.extensions, |writer, item| {
            let is_string = |value: &Value<'_>| matches!(value, Value::String(_));
            let fits = matches!(&item.values[..], [Value::List(values)]
                if !values.is_empty() && values.iter().all(is_string));
            writer.require(fits, "this extension takes one list of strings");
            writer.string(&item.name).each(&item.values, Self::value)
        });
        self.raw(")")
    }

    fn status_item(&mut self, item: &StatusItem<'_>) -> &mut Self {
        if let StatusItem::Other(extension) = item {
            return self.pair(extension);
        }
        let Some((attribute, number)) = item.number() else { return self };
        self.keyword(attribute.keyword()).sp();
        match attribute {
            StatusAttribute::UidNext | StatusAttribute::UidValidity => self.nz_number(number),
            _ => self.number64(number),
        }
    }

    fn esearch(&mut self, found: &Esearch<'_>) -> &mut Self {
        self.optional_list(found.tag.as_slice(), |writer, tag| writer.raw("TAG ").string(tag));
        self.raw_if(found.uid, " UID");
        self.each(found.min.as_slice(), |writer, min| writer.raw("MIN ").nz_number(*min));
        self.each(found.max.as_slice(), |writer, max| writer.raw("MAX ").nz_number(*max));
        self.each(found.count.as_slice(), |writer, count| writer.raw("COUNT ").display(count));
        self.each(found.all.as_slice(), |writer, all| writer.raw("ALL ").set(all));
        self.each(found.mod_seq.as_slice(), |writer, value| {
            writer.raw("MODSEQ ").nz_number(*value)
        });
        self.each(&found.extensions, |writer, item| writer.one_value(item).parameter(item))
    }
}
