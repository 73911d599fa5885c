//! Text as HTML. All that comes from a grammar passes through here.

use std::collections::HashSet;

use wiregram::Expr;
use wiregram_core::inspect;

/// Control characters, and those that reorder the text around them, are spelt out.
pub fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\n' | '\t' => html.push(character),
            '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                html.extend(character.escape_default());
            }
            _ if character.is_control() => html.extend(character.escape_default()),
            _ => html.push(character),
        }
    }
    html
}

/// Bytes as text, with escapes that look unlike the text.
pub fn bytes(input: &[u8]) -> String {
    let mut html = String::new();
    for chunk in input.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.encode_utf8(&mut [0; 4]) {
                text if character.is_ascii_control() || !is_visible(character) => {
                    html += &format!("<i>{}</i>", text.as_bytes().escape_ascii());
                }
                text => html += &escaped(text),
            }
        }
        if !chunk.invalid().is_empty() {
            html += &format!("<i>{}</i>", chunk.invalid().escape_ascii());
        }
    }
    html
}

fn is_visible(character: char) -> bool {
    character.is_ascii() || character.is_alphanumeric()
}

/// The `id` of a rule's section.
pub fn anchor(name: &str) -> String {
    escaped(&name.to_ascii_lowercase())
}

/// The rules that can be linked to, in lower case.
pub struct Links(HashSet<String>);

impl Links {
    pub fn to<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self(names.map(str::to_ascii_lowercase).collect())
    }

    /// Those that `expr` names. Other words in it only happen to be names.
    pub fn within(&self, expr: &Expr) -> Self {
        Self::to(inspect::mentions(expr).filter(|name| self.has(name)))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name.to_ascii_lowercase())
    }

    /// A link, if `name` has a section.
    pub fn name(&self, name: &str) -> String {
        if self.has(name) {
            format!("<a href=\"#{}\">{}</a>", anchor(name), escaped(name))
        } else {
            escaped(name)
        }
    }

    /// Words with links and no other elements, which suits SVG too.
    pub fn words(&self, words: &str) -> String {
        let html = |(kind, text)| if kind == Token::Name { self.name(text) } else { escaped(text) };
        tokens(words).map(html).collect()
    }

    /// ABNF with links and colours.
    pub fn abnf(&self, abnf: &str) -> String {
        let span = |class, html| format!("<span class=\"{class}\">{html}</span>");
        let html = |(kind, text)| match kind {
            Token::Name => self.name(text),
            Token::Comment => span("comment", escaped(text)),
            Token::Terminal => span("value", escaped(text)),
            Token::Prose => span("prose", format!("&lt;{}", self.words(&text[1..]))),
            Token::Other => escaped(text),
        };
        tokens(abnf).map(html).collect()
    }

    /// A message in which names stand in backticks.
    pub fn message(&self, message: &str) -> String {
        let mut html = String::new();
        let mut rest = message;
        while let Some((before, after)) = rest.split_once('`')
            && let Some((name, after)) = after.split_once('`')
        {
            html += &escaped(before);
            html += &if self.has(name) { self.name(name) } else { escaped(&format!("`{name}`")) };
            rest = after;
        }
        html + &escaped(rest)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    Name,
    Comment,
    Terminal,
    Prose,
    Other,
}

/// Cuts any text into pieces, as ABNF would be.
pub fn tokens(mut rest: &str) -> impl Iterator<Item = (Token, &str)> {
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let after = &rest[first.len_utf8()..];
        let until = |ends: &dyn Fn(char) -> bool| after.find(ends).unwrap_or(after.len());
        let through = |end: char| after.find(end).map_or(after.len(), |at| at + 1);
        let is_in_name = |it: char| it.is_ascii_alphanumeric() || matches!(it, '-' | '_');
        let (kind, length) = match first {
            ';' => (Token::Comment, until(&|it| it == '\n')),
            '"' | '\'' => (Token::Terminal, through(first)),
            '<' => (Token::Prose, through('>')),
            '%' => (Token::Terminal, until(&|it| !is_in_name(it) && it != '.')),
            'a'..='z' | 'A'..='Z' => (Token::Name, until(&|it| !is_in_name(it))),
            _ => (Token::Other, 0),
        };
        let token;
        (token, rest) = rest.split_at(first.len_utf8() + length);
        Some((kind, token))
    })
}
