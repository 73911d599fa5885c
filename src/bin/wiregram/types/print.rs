//! A draft as Rust.

use wiregram::expr::SizeFormat;

use super::draft::{Arity, Draft, Element, Field, Name, Type, Variant};

const WIDTH: usize = 100;
const INDENT: &str = "    ";

/// `keys` name the grammar.
pub fn module(draft: &Draft, keys: &[String]) -> String {
    let mut lines = comment(
        "A first draft, from `wiregram types`. Paths are relative to the crate's manifest.",
    );
    lines.extend(note(
        "Left as bytes, since some of their parts have no rule",
        &draft.partly_unnamed,
    ));
    lines.extend(note("Left as bytes by --max-types", &draft.beyond_limit));
    lines.push(String::new());
    let mut fields = draft.types.iter().flat_map(|it| &it.variants).flat_map(|it| &it.fields);
    lines.push("use wiregram::Message;".into());
    if fields.any(|field| field.element == Element::Bytes) {
        lines.push("use wiregram::message::Bytes;".into());
    }
    for drafted in &draft.types {
        lines.push(String::new());
        lines.extend(drafted.variants.iter().filter(|_| !drafted.is_enum).flat_map(unnamed));
        lines.push("#[derive(Clone, Debug, PartialEq, Message)]".into());
        lines.extend(attribute(keys.iter().cloned().chain(rule_key(&drafted.name))));
        lines.extend(definition(drafted, draft));
    }
    lines.join("\n") + "\n"
}

fn definition(drafted: &Type, draft: &Draft) -> Vec<String> {
    let name = &drafted.name.ident;
    if !drafted.is_enum {
        return body(&format!("pub struct {name}"), &drafted.variants[0], false, draft);
    }
    let variant = |variant: &Variant| {
        let lines = body(&variant.name.ident, variant, true, draft);
        unnamed(variant).into_iter().chain(attribute(rule_key(&variant.name))).chain(lines)
    };
    block(&format!("pub enum {name}"), drafted.variants.iter().flat_map(variant), "")
}

/// A struct or a variant, after its `head`.
fn body(head: &str, variant: &Variant, is_variant: bool, draft: &Draft) -> Vec<String> {
    let (visibility, end, block_end) = if is_variant { ("", ",", ",") } else { ("pub ", ";", "") };
    let declaration =
        |field: &Field| format!("{visibility}{}: {}", field.name.ident, type_of(field, draft));
    let mut lines = Vec::new();
    match &variant.fields[..] {
        [] => lines.push(format!("{head}{end}")),
        [whole] if whole.name.ident.is_empty() => {
            let attribute = field_attribute(whole).map(|it| it + " ").unwrap_or_default();
            lines.push(format!("{head}({attribute}{visibility}{}){end}", type_of(whole, draft)));
        }
        fields => {
            let list = Vec::from_iter(fields.iter().map(declaration)).join(", ");
            let short = format!("{head} {{ {list} }},");
            let is_plain = fields.iter().all(|field| field_attribute(field).is_none());
            if is_variant && is_plain && INDENT.len() + short.len() <= WIDTH {
                lines.push(short);
            } else {
                let field =
                    |field| field_attribute(field).into_iter().chain([declaration(field) + ","]);
                lines.extend(block(head, fields.iter().flat_map(field), block_end));
            }
        }
    }
    lines
}

fn unnamed(variant: &Variant) -> Vec<String> {
    note("Not kept, for want of a rule", &variant.unnamed)
}

fn block(head: &str, lines: impl Iterator<Item = String>, end: &str) -> Vec<String> {
    let inside = lines.map(|line| format!("{INDENT}{line}"));
    [format!("{head} {{")].into_iter().chain(inside).chain([format!("}}{end}")]).collect()
}

fn type_of(field: &Field, draft: &Draft) -> String {
    let element = match field.element {
        Element::Flag => return "bool".into(),
        Element::Bytes => "Bytes",
        // To the derive, a `Vec<u8>` with no format is bytes.
        Element::Integer("u8", SizeFormat::Decimal) if field.arity == Arity::Many => "u16",
        Element::Integer(name, _) => name,
        Element::Type(index) => &draft.types[index].name.ident,
    };
    let element = if field.is_boxed { format!("Box<{element}>") } else { element.to_owned() };
    match field.arity {
        Arity::One => element,
        Arity::Optional => format!("Option<{element}>"),
        Arity::Many => format!("Vec<{element}>"),
    }
}

fn field_attribute(field: &Field) -> Option<String> {
    let format = match field.element {
        Element::Integer(_, SizeFormat::Hex) => Some("hex"),
        Element::Integer(_, SizeFormat::BigEndian) => Some("be"),
        Element::Integer(_, SizeFormat::LittleEndian) => Some("le"),
        _ => None,
    };
    attribute(rule_key(&field.name).into_iter().chain(format.map(str::to_owned)))
}

fn rule_key(name: &Name) -> Option<String> {
    name.rule.as_ref().map(|rule| format!("rule = {rule:?}"))
}

fn attribute(keys: impl IntoIterator<Item = String>) -> Option<String> {
    let keys = Vec::from_iter(keys);
    (!keys.is_empty()).then(|| format!("#[abnf({})]", keys.join(", ")))
}

/// A comment that lists the first few `items`, if there are any.
fn note(words: &str, items: &[String]) -> Vec<String> {
    const SHOWN: usize = 12;
    let (shown, others) = items.split_at(items.len().min(SHOWN));
    let list = Vec::from_iter(shown.iter().map(|item| format!("`{item}`"))).join(", ");
    match (shown.len(), others.len()) {
        (0, _) => Vec::new(),
        (_, 0) => comment(&format!("{words}: {list}.")),
        (_, more) => comment(&format!("{words}: {list} and {more} more.")),
    }
}

fn comment(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| INDENT.len() + line.len() + word.len() < WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("// {word}")),
        }
    }
    lines
}
