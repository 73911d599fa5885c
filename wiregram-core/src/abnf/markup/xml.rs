//! The `sourcecode` and `artwork` elements of an RFC's XML form (RFC 7991).

use std::sync::Arc;

use hashbrown::HashMap;
use xmlparser::{ElementEnd, EntityDefinition, Reference, StrSpan, Stream, Token, Tokenizer};

use super::{Content, Excerpts};
use crate::abnf::cursor::Cursor;
use crate::grammar::{GrammarError, Source};

/// An element that holds code.
struct Block {
    content: Content,
    /// Where it starts among the excerpts.
    start: usize,
    /// How many elements are open, from this one inwards.
    depth: usize,
}

pub(super) fn is_xml(text: &str) -> bool {
    let mut rest = text.trim_start();
    // Markdown too may begin with comments.
    while let Some((_, after)) = rest.strip_prefix("<!--").and_then(|rest| rest.split_once("-->")) {
        rest = after.trim_start();
    }
    ["<?xml", "<?rfc", "<!DOCTYPE rfc", "<rfc"].iter().any(|start| rest.starts_with(start))
}

pub(super) fn excerpts(source: &Arc<Source>) -> Result<Excerpts, GrammarError> {
    let fault = |at: usize, cause: &str| {
        let text = Cursor::new(source, &source.text).within(at..at);
        text.error_from(at, format!("this is not well-formed XML: {cause}"))
    };
    let (mut excerpts, mut entities) = (Excerpts::default(), HashMap::new());
    let (mut open, mut read) = (None::<Block>, 0);
    // The last two elements that began outside a block.
    let (mut parent, mut element) = ("", "");
    // XML allows nothing before its declaration, but people paste it after a blank line.
    let margin = source.text.len() - source.text.trim_start().len();
    for token in Tokenizer::from(&source.text[margin..]) {
        let token = token.map_err(|error| fault(margin + read, &error.to_string()))?;
        let at = margin + token.span().start();
        read = token.span().end();
        match (token, &mut open) {
            (
                Token::EntityDeclaration {
                    name,
                    definition: EntityDefinition::EntityValue(value),
                    ..
                },
                _,
            ) => {
                entities.entry(name.as_str()).or_insert(only_character(&value));
            }
            (Token::ElementStart { local, .. }, None) => {
                (parent, element) = (element, local.as_str());
                if matches!(element, "sourcecode" | "artwork") {
                    open = Some(Block {
                        content: Content::Unknown,
                        start: excerpts.text.len(),
                        depth: 1,
                    });
                }
            }
            (Token::ElementStart { .. }, Some(block)) => block.depth += 1,
            (Token::Attribute { local, value, .. }, Some(block @ Block { depth: 1, .. }))
                if local == "type" =>
            {
                block.content = Content::labelled(&value);
            }
            (Token::Attribute { local, value, .. }, None)
                if local == "title" && element == "section" =>
            {
                push_heading(&mut excerpts, &value, at);
            }
            (Token::Text { text }, None) if (parent, element) == ("section", "name") => {
                push_heading(&mut excerpts, &text, at);
                element = "";
            }
            (Token::ElementEnd { end: ElementEnd::Open, .. }, _) => {}
            (Token::ElementEnd { .. }, Some(block)) => {
                block.depth -= 1;
                if let Some(block) = open.take_if(|block| block.depth == 0) {
                    excerpts.end_block(block.start, block.content, at);
                }
            }
            (_, None | Some(Block { content: Content::Other, .. })) => {}
            (Token::Cdata { text, .. }, _) => excerpts.push(&text, margin + text.start()),
            (Token::Text { text }, _) => push_unescaped(&mut excerpts, text, at, &entities),
            _ => {}
        }
    }
    match open {
        Some(_) => Err(fault(source.text.trim_end().len(), "it ends inside a block of code")),
        None => Ok(excerpts),
    }
}

/// As Markdown has it. Headings tell a collected syntax from samples.
fn push_heading(excerpts: &mut Excerpts, title: &str, origin: usize) {
    excerpts.push(&format!("# {}\n\n", title.replace('\n', " ")), origin);
}

/// An entity that is not known as one character becomes U+FFFD, which only a comment or prose takes.
fn push_unescaped(
    excerpts: &mut Excerpts,
    text: StrSpan<'_>,
    origin: usize,
    entities: &HashMap<&str, Option<char>>,
) {
    let mut stream = Stream::from(text.as_str());
    while !stream.at_end() {
        let at = origin + stream.pos();
        excerpts.push(&stream.consume_bytes(|_, byte| byte != b'&'), at);
        let at = origin + stream.pos();
        let character = match stream.try_consume_reference() {
            Some(Reference::Char(character)) => Some(character),
            Some(Reference::Entity(name)) => entities.get(name).copied().flatten(),
            None if stream.try_consume_byte(b'&') => Some('&'),
            None => return,
        };
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        excerpts.push(character.encode_utf8(&mut [0; 4]), at);
    }
}

fn only_character(value: &str) -> Option<char> {
    let mut stream = Stream::from(value);
    match stream.try_consume_reference() {
        Some(Reference::Char(character)) if stream.at_end() => Some(character),
        _ => value.parse().ok(),
    }
}
