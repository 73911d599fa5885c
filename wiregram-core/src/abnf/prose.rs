//! Prose values, `<...>`. Forms with one exact meaning are understood; the rest is kept as text.

use super::cursor::Cursor;
use super::framing;
use super::words::Words;
use crate::grammar::expr::{any_of, byte};
use crate::grammar::{ByteSet, Expr, GrammarError, Kind};

/// Reads the prose value whose `<` comes next.
pub(super) fn read(cursor: &mut Cursor<'_>) -> Result<Expr, GrammarError> {
    let start = cursor.at;
    cursor.eat("<");
    for form in [filtered, ascii_characters, double_quote].into_iter().chain(framing::FORMS) {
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

/// `any ASCII character`, `ASCII SP, space, 0x20`, `ASCII CR (carriage return)`, or a description with
/// codes: `US-ASCII bell (7)`, `any US-ASCII digit "0".."9"`,
/// `any ASCII control (octets 0 - 31) and DEL (127)`.
fn ascii_characters(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["any"]);
    let mut ahead = Words(words.0.clone());
    if ahead.ascii_character() && ahead.0.rest().starts_with('>') {
        *words = ahead;
        return Some(byte(0..=0x7F));
    }
    words.phrase(&["US-ASCII", "ASCII"]).then_some(())?;
    let mut ahead = Words(words.0.clone());
    let named = ahead.name().and_then(ascii_name);
    if let Some((named, rest)) = named.zip(after_gloss(ahead.clone())) {
        *words = rest;
        return Some(byte(named));
    }
    let named = named.filter(|_| ahead.symbol(","));
    let mut set: ByteSet = named.into_iter().collect();
    while !words.0.rest().starts_with('>') {
        if let Some(word) = words.name() {
            let negations = ["except", "excepting", "excluding", "but", "not", "other", "without"];
            (!negations.contains(&word)).then_some(())?;
        } else if !words.symbol(",") && !named.is_some_and(|it| words.symbol(&format!("{it:#04X}")))
        {
            set |= words.codes()?;
        }
    }
    (!set.is_empty()).then(|| byte(set))
}

/// What follows `(carriage return)`, if that ends the prose.
fn after_gloss(mut words: Words<'_>) -> Option<Words<'_>> {
    let glosses = ["carriage return", "line feed", "linefeed", "space", "horizontal tab", "null"];
    (words.symbol("(") && words.phrase(&glosses)).then_some(())?;
    (words.symbol(")") && words.0.rest().starts_with('>')).then_some(words)
}

/// `<">`
fn double_quote(words: &mut Words<'_>) -> Option<Expr> {
    words.0.eat("\"").then(|| byte(b'"'))
}
