//! Reads the inside of a prose value word by word.

use std::str::FromStr;

use super::cursor::Cursor;
use crate::grammar::expr::{byte, rule};
use crate::grammar::{ByteSet, Expr, core_rule};

#[derive(Clone)]
pub(super) struct Words<'a>(pub(super) Cursor<'a>);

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

    pub(super) fn symbol(&mut self, symbol: &str) -> bool {
        self.skip();
        self.0.eat(symbol)
    }

    /// A sign with white space on both sides, since names hold hyphens.
    pub(super) fn operator(&mut self, sign: char) -> bool {
        let mut ahead = self.clone();
        ahead.skip();
        let is_set_off = ahead.0.at > self.0.at;
        let found = is_set_off
            && ahead
                .0
                .rest()
                .strip_prefix(sign)
                .is_some_and(|rest| rest.starts_with(char::is_whitespace));
        if found {
            self.0.at = ahead.0.at + sign.len_utf8();
        }
        found
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        let mut ahead = self.clone();
        ahead.skip();
        let name = ahead.0.name()?;
        *self = ahead;
        Some(name)
    }

    /// Steps over the first of `phrases` that comes next.
    pub(super) fn phrase(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| {
            let mut ahead = self.clone();
            let mut next_is =
                |word| ahead.name().is_some_and(|next| next.eq_ignore_ascii_case(word));
            let found = phrase.split(' ').all(&mut next_is);
            if found {
                *self = ahead;
            }
            found
        })
    }

    pub(super) fn ascii_character(&mut self) -> bool {
        self.phrase(&["US-ASCII character", "ASCII character"])
    }

    pub(super) fn separator(&mut self) -> bool {
        self.symbol(",") | (self.phrase(&["and", "or"]) || self.symbol("&") || self.symbol("/"))
    }

    pub(super) fn operand(&mut self) -> Option<Expr> {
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
    pub(super) fn codes(&mut self) -> Option<ByteSet> {
        if self.symbol("(") {
            self.phrase(&["octets"]);
            let first: u8 = self.number()?;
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

    pub(super) fn number<T: FromStr>(&mut self) -> Option<T> {
        self.skip();
        self.0.take_while(|c| c.is_ascii_digit()).parse().ok()
    }
}
