//! Sound responses, damaged as servers do. Each value names the field that it was made for, so a
//! value that is read into another field, cut short or dropped shows.

use fastrand::Rng;
use wiregram::Profile::{Lenient, Strict};
use wiregram::imap::{Body, BodyKind, Data, Envelope, FetchItem, Response, Text};

use crate::support::response;

#[derive(Clone)]
enum Node {
    Word(String),
    Quoted(String),
    List(Vec<Node>),
}

use Node::{List, Quoted, Word};

fn nil() -> Node {
    Word("NIL".into())
}

impl Node {
    /// With no escapes, as a faulty server writes it.
    fn written(&self) -> String {
        match self {
            Word(word) => word.clone(),
            Quoted(text) => format!("\"{text}\""),
            List(nodes) => {
                let mut written = String::from("(");
                for (index, node) in nodes.iter().enumerate() {
                    let is_run = nodes[..=index].iter().all(|node| matches!(node, List(_)));
                    written += if index == 0 || is_run { "" } else { " " };
                    written += &node.written();
                }
                written + ")"
            }
        }
    }

    fn texts(&self) -> Vec<&str> {
        match self {
            Word(text) | Quoted(text) => vec![text],
            List(nodes) => nodes.iter().flat_map(Self::texts).collect(),
        }
    }

    /// Some list in it, and a place in that list.
    fn place(&mut self, random: &mut Rng) -> (&mut Vec<Node>, usize) {
        let List(nodes) = self else { unreachable!() };
        let at = random.usize(..nodes.len());
        if matches!(nodes[at], List(_)) && random.usize(..3) > 0 {
            return nodes[at].place(random);
        }
        (nodes, at)
    }
}

const DATE: &str = "Thu, 7 Mar 2024 08:05:09 +0100";
const ADDRESS_FIELDS: [&str; 6] = ["from", "sender", "reply", "to", "cc", "bcc"];

fn maybe(random: &mut Rng, node: Node) -> Node {
    if random.usize(..4) == 0 { nil() } else { node }
}

fn text(random: &mut Rng, text: &str) -> Node {
    maybe(random, Quoted(text.into()))
}

fn envelope(random: &mut Rng) -> Node {
    let mut fields = vec![text(random, DATE), text(random, "subject")];
    for field in ADDRESS_FIELDS {
        let [mailbox, host] = ["mailbox", "host"].map(|part| Quoted(format!("{field}-{part}")));
        let address = List(vec![text(random, &format!("{field}-name")), nil(), mailbox, host]);
        let addresses = List(vec![address; random.usize(1..3)]);
        fields.push(maybe(random, addresses));
    }
    fields.extend([text(random, "<parent>"), text(random, "<message>")]);
    List(fields)
}

fn parameters(random: &mut Rng) -> Node {
    let pairs = (0..random.usize(1..3)).flat_map(|_| ["key", "value"]);
    maybe(random, List(pairs.map(|text| Quoted(text.into())).collect()))
}

fn body(random: &mut Rng, depth: usize) -> Node {
    let media_type =
        ["text", "image", "message", ""][random.usize(..if depth == 0 { 2 } else { 4 })];
    let mut fields = Vec::new();
    if media_type.is_empty() {
        fields.extend([body(random, depth - 1), body(random, depth - 1)]);
        fields.extend([Quoted("subtype".into()), parameters(random)]);
    } else {
        let subtype = if media_type == "message" { "rfc822" } else { "subtype" };
        fields.extend([Quoted(media_type.into()), Quoted(subtype.into()), parameters(random)]);
        fields.extend([text(random, "<content>"), text(random, "description")]);
        fields.extend([Quoted("base64".into()), Word("7001".into())]);
        if media_type == "message" {
            fields.extend([envelope(random), body(random, depth - 1)]);
        }
        fields.extend((media_type != "image").then(|| Word("7002".into())));
        fields.push(text(random, "digest"));
    }
    // The optional fields cannot tell a missing neighbour by shape unless they are there.
    fields.push(List(vec![Quoted("attachment".into()), parameters(random)]));
    fields.extend([List(vec![Quoted("language".into())]), text(random, "location")]);
    List(fields)
}

/// Gives what a string was changed to, if one was.
fn damage(node: &mut Node, random: &mut Rng) -> Option<(String, String)> {
    let (nodes, at) = node.place(random);
    match (random.usize(..6), &mut nodes[at]) {
        (0 | 1, _) => drop(nodes.remove(at)),
        (2, _) => nodes.insert(at, nil()),
        (3, Quoted(text)) if random.bool() => nodes[at] = List(vec![Quoted(text.clone())]),
        (3, Quoted(text)) if !text.contains(' ') => nodes[at] = Word(text.clone()),
        (_, Quoted(text)) => {
            const ENDS: [&str; 11] = [
                "\\",
                " \"a\" b",
                " \"a\"",
                "\" b",
                "\"b",
                " \" a \" b",
                " \"a\" \"b\"",
                " \"a\" (b)",
                " \"a\" b \"c d\"",
                "\r\n b",
                "\\b",
            ];
            let sound = text.clone();
            *text += ENDS[random.usize(..ENDS.len())];
            return Some((sound, text.clone()));
        }
        _ => nodes.push(nil()),
    }
    None
}

/// What each typed field holds, beside what it was made to hold.
#[derive(Default)]
struct Fields(Vec<(String, String)>);

impl Fields {
    fn add(&mut self, meant: &str, got: Option<&Text<'_>>) {
        let got = got.filter(|text| !text.is_empty());
        self.0.extend(got.map(|got| (meant.to_owned(), got.to_string())));
    }

    fn envelope(&mut self, it: &Envelope<'_>) {
        let texts = [&it.date, &it.subject, &it.in_reply_to, &it.message_id];
        for (meant, got) in [DATE, "subject", "<parent>", "<message>"].into_iter().zip(texts) {
            self.add(meant, got.as_ref());
        }
        let lists = [&it.from, &it.sender, &it.reply_to, &it.to, &it.cc, &it.bcc];
        for (field, address) in ADDRESS_FIELDS
            .iter()
            .zip(lists)
            .flat_map(|(field, list)| list.iter().map(move |it| (field, it)))
        {
            let parts = [&address.name, &address.route, &address.mailbox, &address.host];
            for (part, got) in ["name", "route", "mailbox", "host"].into_iter().zip(parts) {
                self.add(&format!("{field}-{part}"), got.as_ref());
            }
        }
    }

    fn body(&mut self, it: &Body<'_>) {
        self.add(
            if it.subtype.starts_with(b"rfc822") { "rfc822" } else { "subtype" },
            Some(&it.subtype),
        );
        let disposition = it.disposition.as_ref();
        self.add("attachment", disposition.map(|it| &it.kind));
        for (key, value) in
            it.parameters.iter().chain(disposition.iter().flat_map(|it| &it.parameters))
        {
            self.add("key", Some(key));
            self.add("value", Some(value));
        }
        it.languages.iter().for_each(|language| self.add("language", Some(language)));
        self.add("location", it.location.as_ref());
        let part = match &it.kind {
            BodyKind::Multipart(parts) => return parts.iter().for_each(|part| self.body(part)),
            BodyKind::Single(part) => part,
        };
        let mut types = ["text", "image", "message"].into_iter();
        let meant = types.find(|name| part.media_type.starts_with(name.as_bytes()));
        self.add(meant.unwrap_or("a media type"), Some(&part.media_type));
        let texts = [&part.id, &part.description, &part.encoding, &part.md5];
        for (meant, got) in ["<content>", "description", "base64", "digest"].into_iter().zip(texts)
        {
            self.add(meant, got.as_ref());
        }
        for (meant, got) in [("7001", part.size), ("7002", part.lines)] {
            self.add(meant, got.map(|number| number.to_string().into()).as_ref());
        }
        if let Some((envelope, body)) = part.message.as_deref() {
            self.envelope(envelope);
            self.body(body);
        }
    }
}

#[test]
fn no_typed_field_holds_the_value_of_another() {
    let (mut random, mut typed, mut faults) = (Rng::with_seed(10), 0, Vec::new());
    for round in 0..30_000 {
        let (name, mut node) = match round % 2 {
            0 => ("ENVELOPE", envelope(&mut random)),
            _ => ("BODYSTRUCTURE", body(&mut random, round % 3)),
        };
        let line = |node: &Node| format!("* 1 FETCH ({name} {} UID 9)\r\n", node.written());
        response(Strict, line(&node)).unwrap();
        let changed = damage(&mut node, &mut random);
        let input = line(&node);
        // Damage that gives another sound response cannot be seen.
        if changed.is_none() && response(Strict, &input).is_ok() {
            continue;
        }
        let Ok(frame) = response(Lenient, &input) else { continue };
        let Response::Data(Data::Fetch(1, items)) = frame.response() else { panic!("{input}") };
        assert_eq!(items.last(), Some(&FetchItem::Uid(9)), "{input}");
        let mut fields = Fields::default();
        match &items[0] {
            FetchItem::Envelope(envelope) => fields.envelope(envelope),
            FetchItem::BodyStructure(body) => fields.body(body),
            _ => {}
        }
        typed += usize::from(!fields.0.is_empty());
        let wrong =
            fields.0.into_iter().find(|pair| pair.0 != pair.1 && Some(pair) != changed.as_ref());
        faults.extend(wrong.map(|(meant, got)| format!("{meant} is {got:?} in {input}")));
        let shown = format!("{items:?}");
        let is_whole =
            |text: &&str| *text != "NIL" && changed.as_ref().is_none_or(|it| it.1 != *text);
        let lost = node.texts().into_iter().filter(is_whole).find(|text| !shown.contains(text));
        faults.extend(lost.map(|text| format!("{text} is lost from {input}")));
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(25)].concat()
    );
    assert!(typed > 15_000, "{typed}");
}
