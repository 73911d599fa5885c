//! The prose values that depend on other input: sizes, regions, conditions, delimiters and lookahead.

use super::words::Words;
use crate::grammar::Expr;
use crate::grammar::expr::{self, Size, SizeFormat};

pub(super) const FORMS: [fn(&mut Words<'_>) -> Option<Expr>; 7] =
    [counted, region, bits, condition, same, until, lookahead];

/// `SIZE(E)`
fn counted(words: &mut Words<'_>) -> Option<Expr> {
    let size = size(words)?;
    // No space before the bracket: `<token (obsolete)>` is a remark.
    words.0.eat("(").then_some(())?;
    let element = words.operand()?;
    words.symbol(")").then(|| element.counted_by(size))
}

/// `E in SIZE octets`
fn region(words: &mut Words<'_>) -> Option<Expr> {
    let body = words.operand()?;
    words.phrase(&["in"]).then_some(())?;
    let size = size(words)?;
    words.phrase(&["octets"]).then(|| body.within(size))
}

/// `bits 1x0x xxxx`
fn bits(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["bits"]).then_some(())?;
    let (mut mask, mut value) = (0, 0);
    for bit in (0..8).rev().map(|place| 1 << place) {
        if words.symbol("1") {
            (mask, value) = (mask | bit, value | bit);
        } else if words.symbol("0") {
            mask |= bit;
        } else if !words.symbol("x") && !words.symbol("X") {
            return None;
        }
    }
    Some(expr::bits(mask, value))
}

/// `E if X` or `E unless X`, perhaps with `is Y`.
fn condition(words: &mut Words<'_>) -> Option<Expr> {
    let body = words.operand()?;
    let negated = words.phrase(&["unless"]);
    (negated || words.phrase(&["if"])).then_some(())?;
    let earlier = words.name()?;
    let pattern = if words.phrase(&["is"]) { Some(words.operand()?) } else { None };
    Some(body.on_condition(earlier, pattern, negated))
}

/// `same X`
fn same(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["same"]).then_some(())?;
    words.name().map(expr::same)
}

/// `any OCTET until D`
fn until(words: &mut Words<'_>) -> Option<Expr> {
    words.phrase(&["any OCTET until"]).then_some(())?;
    words.operand().map(expr::until)
}

/// `followed by X` or `not followed by X`
fn lookahead(words: &mut Words<'_>) -> Option<Expr> {
    let form = if words.phrase(&["not"]) { expr::not_followed_by } else { expr::followed_by };
    words.phrase(&["followed by"]).then_some(())?;
    words.operand().map(form)
}

/// Terms joined by ` + ` and ` - `.
fn size(words: &mut Words<'_>) -> Option<Size> {
    let mut size = term(words)?;
    loop {
        if words.operator('+') {
            size = size + term(words)?;
        } else if words.operator('-') {
            size = size - term(words)?;
        } else {
            return Some(size);
        }
    }
}

/// A number, or a rule with its format, and perhaps ` * number`.
fn term(words: &mut Words<'_>) -> Option<Size> {
    let term = match words.name() {
        None => Size::from(words.number::<i64>()?),
        Some(first) => {
            let format = SizeFormat::NAMED.iter().find(|named| named.1.eq_ignore_ascii_case(first));
            // A rule may have the name of a format: `<data in hex octets>`.
            let mut ahead = words.clone();
            let ends_region = ahead.phrase(&["octets"]) && ahead.symbol(">");
            match format.filter(|_| !ends_region).and_then(|named| Some((named.0, words.name()?))) {
                Some((format, rule)) => Size::of(rule, format),
                None => Size::of(first, SizeFormat::Decimal),
            }
        }
    };
    Some(if words.operator('*') { term * words.number()? } else { term })
}
