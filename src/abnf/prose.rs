//! Prose values, `<...>`: differences and counted elements are understood, the rest is kept as text.

use super::cursor::Cursor;
use super::elements::one_or;
use crate::grammar::expr::{SizeFormat, byte, choice, counted, rule};
use crate::grammar::{Expr, GrammarError, Kind};

/// Reads the prose value whose `<` comes next.
pub(super) fn read(cursor: &mut Cursor<'_>) -> Result<Expr, GrammarError> {
    let start = cursor.at;
    cursor.eat("<");
    for form in [difference, counted_elements, double_quote] {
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

/// Up to the first `>`, passing over those of `<">`, which older RFCs write inside prose.
fn length_of_text(rest: &str) -> Option<usize> {
    rest.match_indices('>').map(|(at, _)| at).find(|&at| !rest[..at].ends_with("<\""))
}

/// `any X except Y, Z and W`
fn difference(words: &mut Words<'_>) -> Option<Expr> {
    words.keyword(&["any"])?;
    let body = words.operand()?;
    words.symbol(",");
    words.keyword(&["except", "excepting", "excluding"])?;
    words.keyword(&["for"]);
    let mut excluded = vec![words.operand()?];
    while words.symbol(",") | words.keyword(&["and", "or"]).is_some() || words.symbol("/") {
        excluded.push(words.operand()?);
    }
    Some(body - one_or(excluded, choice))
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
    words.0.eat("(").then_some(())?;
    let element = words.operand()?;
    words.symbol(")").then(|| counted(size, format, element))
}

/// `<">`
fn double_quote(words: &mut Words<'_>) -> Option<Expr> {
    words.0.eat("\"").then(|| byte(b'"'))
}

struct Words<'a>(Cursor<'a>);

impl<'a> Words<'a> {
    fn symbol(&mut self, symbol: &str) -> bool {
        self.0.skip_space();
        self.0.eat(symbol)
    }

    fn name(&mut self) -> Option<&'a str> {
        let mut ahead = self.0.clone();
        ahead.skip_space();
        let name = ahead.name()?;
        self.0 = ahead;
        Some(name)
    }

    fn keyword(&mut self, spellings: &[&str]) -> Option<()> {
        let mut ahead = Words(self.0.clone());
        let word = ahead.name()?;
        spellings.iter().any(|spelling| word.eq_ignore_ascii_case(spelling)).then(|| *self = ahead)
    }

    fn operand(&mut self) -> Option<Expr> {
        self.0.skip_space();
        let start = self.0.at;
        let operand = match self.name() {
            Some(name) => rule(name),
            None if self.0.eat("<\">") => byte(b'"'),
            None => self.0.terminal().ok()??,
        };
        Some(operand.at(self.0.span_from(start)))
    }
}
