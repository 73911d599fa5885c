//! Prose values, `<...>`. Forms with one exact meaning are understood; the rest is kept as text.

use super::cursor::Cursor;
use crate::grammar::expr::{SizeFormat, any_of, byte, counted, rule};
use crate::grammar::{ByteSet, Expr, GrammarError, Kind, core_rule};

/// Reads the prose value whose `<` comes next.
pub(super) fn read(cursor: &mut Cursor<'_>) -> Result<Expr, GrammarError> {
    let start = cursor.at;
    cursor.eat("<");
    for form in [filtered, counted_elements, ascii_characters, double_quote] {
        let mut words = Words(cursor.clone());
        if let Some(meaning) = form(&mut words).filter(|_| words.symbol(">")) {
            *cursor = words.0;
            return Ok(meaning);
        }
    }
    let Some(length) = length_of_text(cursor.rest()) else {
        return Err(cursor.error_from(start, "this prose value has no closing `>`"));
    };
    let words: Vec<_> = cursor.rest()[..length].split_whitespace().collect();
    cursor.at += length + 1;
    Ok(Expr::new(Kind::Prose(words.join(" ").into())))
}

/// Up to the closing `>`. Older RFCs write `<">` inside prose, and `; =>` in comments beside it.
pub(super) fn length_of_text(rest: &str) -> Option<usize> {
    let closes = |&at: &usize| !rest[..at].ends_with("<\"") && !rest[..at].ends_with("; =");
    rest.match_indices('>').map(|(at, _)| at).find(closes)
}

/// The byte that RFCs mean by one of ASCII's names, which they often leave undefined.
pub(super) fn ascii_name(name: &str) -> Option<u8> {
    match name {
        "NUL" => Some(0),
        "HT" => Some(b'\t'),
        "LF" => Some(b'\n'),
        "CR" => Some(b'\r'),
        "SP" | "SPACE" => Some(b' '),
        "DEL" => Some(0x7F),
        _ => None,
    }
}

/// `any X except Y, Z and W`, perhaps with `but including V`; or `any X that is also Y`.
fn filtered(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["any single", "any one", "any"]);
    words.symbol("(US-ASCII)");
    let body = if words.ascii_character() { byte(0..=0x7F) } else { words.operand()? };
    if words.phrase(&["that is also"]) {
        return Some(body & words.operand()?);
    }
    words.symbol(",");
    let except = ["except for", "except", "excepting", "excluding", "other than", "but not"];
    words.phrase(&except).then_some(())?;
    let mut excluded = vec![words.operand()?];
    let mut included = Vec::new();
    while words.separator() | words.phrase(&["but"]) {
        let including = words.phrase(&["including"]) || !included.is_empty();
        if including { &mut included } else { &mut excluded }.push(words.operand()?);
    }
    included.insert(0, body - any_of(excluded));
    Some(any_of(included))
}

/// `size(element)`, perhaps after a format.
fn counted_elements(words: &mut Words<'_>) -> Option<Expr> {
    let mut size = words.name()?;
    let mut format = SizeFormat::Decimal;
    if let Some(second) = words.name() {
        format = match size.to_ascii_lowercase().as_str() {
            "hex" => SizeFormat::Hex,
            "be" => SizeFormat::BigEndian,
            "le" => SizeFormat::LittleEndian,
            _ => return None,
        };
        size = second;
    }
    // No space before the bracket: `<token (obsolete)>` is a remark.
    words.0.rest().starts_with('(').then_some(())?;
    words.symbol("(");
    let element = words.operand()?;
    words.symbol(")").then(|| counted(size, format, element))
}

/// `any ASCII character`, `ASCII CR, carriage return`, or a description with codes: `US-ASCII
/// bell (7)`, `any US-ASCII digit "0".."9"`, `any ASCII control (octets 0 - 31) and DEL (127)`.
fn ascii_characters(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["any"]);
    let mut ahead = Words(words.0.clone());
    if ahead.ascii_character() && ahead.0.rest().starts_with('>') {
        *words = ahead;
        return Some(byte(0..=0x7F));
    }
    words.phrase(&["US-ASCII", "ASCII"]).then_some(())?;
    let mut ahead = Words(words.0.clone());
    let named = ahead.name().and_then(ascii_name).filter(|_| ahead.symbol(","));
    let mut set: ByteSet = named.into_iter().collect();
    while !words.0.rest().starts_with('>') {
        if let Some(word) = words.name() {
            let negations = ["except", "excepting", "excluding", "but", "not", "other", "without"];
            (!negations.contains(&word)).then_some(())?;
        } else if !words.symbol(",") {
            set |= words.codes()?;
        }
    }
    (!set.is_empty()).then(|| byte(set))
}

/// `<">`
fn double_quote(words: &mut Words<'_>) -> Option<Expr> {
    words.0.eat("\"").then(|| byte(b'"'))
}

struct Words<'a>(Cursor<'a>);

impl<'a> Words<'a> {
    /// Skips white space, and a comment set off from prose that goes on in the next line.
    fn skip(&mut self) {
        while self.0.take_while(char::is_whitespace).len() > 1 && self.0.peek() == Some(';') {
            let mut ahead = self.0.clone();
            ahead.take_while(|c| c != '\n' && c != '<');
            if ahead.peek() != Some('\n') {
                return;
            }
            self.0 = ahead;
        }
    }

    fn symbol(&mut self, symbol: &str) -> bool {
        self.skip();
        self.0.eat(symbol)
    }

    fn name(&mut self) -> Option<&'a str> {
        let mut ahead = Words(self.0.clone());
        ahead.skip();
        let name = ahead.0.name()?;
        *self = ahead;
        Some(name)
    }

    /// Steps over the first of `phrases` that comes next.
    fn phrase(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| {
            let mut ahead = Words(self.0.clone());
            let mut next_is =
                |word| ahead.name().is_some_and(|next| next.eq_ignore_ascii_case(word));
            let found = phrase.split(' ').all(&mut next_is);
            if found {
                *self = ahead;
            }
            found
        })
    }

    fn ascii_character(&mut self) -> bool {
        self.phrase(&["US-ASCII character", "ASCII character"])
    }

    fn separator(&mut self) -> bool {
        self.symbol(",") | (self.phrase(&["and", "or"]) || self.symbol("&") || self.symbol("/"))
    }

    fn operand(&mut self) -> Option<Expr> {
        self.skip();
        let start = self.0.at;
        let operand = match self.name() {
            Some(name) => {
                let is_core =
                    |name: &&str| core_rule(name).is_some_and(|core| *core.name == **name);
                rule(name.strip_suffix('s').filter(is_core).unwrap_or(name))
            }
            None if self.0.eat("<\">") => byte(b'"'),
            None => self.0.terminal().ok()??,
        };
        Some(operand.at(self.0.span_from(start)))
    }

    /// `(13)`, `(octets 0 - 31)` or `"a".."z"`
    fn codes(&mut self) -> Option<ByteSet> {
        if self.symbol("(") {
            self.phrase(&["octets"]);
            let first = self.number()?;
            let last = if self.symbol("-") { self.number()? } else { first };
            return self.symbol(")").then(|| (first..=last).into());
        }
        let &[b'"', first, b'"', b'.', b'.', b'"', last, b'"', ..] = self.0.rest().as_bytes()
        else {
            return None;
        };
        self.0.at += r#""a".."z""#.len();
        Some((first..=last).into())
    }

    fn number(&mut self) -> Option<u8> {
        self.skip();
        self.0.take_while(|c| c.is_ascii_digit()).parse().ok()
    }
}
