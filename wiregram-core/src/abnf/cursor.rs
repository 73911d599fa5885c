//! A position in a grammar's text, and the terminals that can be read from it.

use std::ops::Range;
use std::sync::Arc;

use crate::grammar::expr::{byte, caseless, literal, sequence};
use crate::grammar::{Expr, GrammarError, Kind, Source, Span};

const LAST_CODE_POINT: u32 = char::MAX as u32;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    source: &'a Arc<Source>,
    /// The source's text up to where reading must stop. Parts may be blanked; offsets are the same.
    text: &'a str,
    pub(super) at: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a Arc<Source>, text: &'a str) -> Self {
        Self { source, text, at: 0 }
    }

    /// A cursor that sees only `range`.
    pub(super) fn within(&self, range: Range<usize>) -> Self {
        Self { source: self.source, text: &self.text[..range.end], at: range.start }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn starts_line(&self) -> bool {
        self.text[..self.at].trim_end_matches([' ', '\t']).ends_with('\n')
    }

    /// Steps over `expected`, in either case, if it comes next.
    pub(super) fn eat(&mut self, expected: &str) -> bool {
        let next = self.rest().get(..expected.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(expected));
        self.at += if found { expected.len() } else { 0 };
        found
    }

    pub(super) fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    pub(super) fn skip_space(&mut self) {
        self.take_while(char::is_whitespace);
    }

    pub(super) fn skip_space_and_comments(&mut self) {
        self.skip_space();
        while self.eat(";") {
            self.take_while(|c| c != '\n');
            self.skip_space();
        }
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span { source: self.source.clone(), range: start..self.at }
    }

    pub(super) fn error_from(&self, start: usize, message: impl Into<String>) -> GrammarError {
        GrammarError::new(message, Some(&self.span_from(start)))
    }

    /// The error for whatever comes next, where `wanted` should have.
    pub(super) fn expected(&self, wanted: &str) -> GrammarError {
        let message = match self.peek() {
            Some(quote @ ('“' | '”' | '„' | '‘' | '’')) => {
                format!("found the curly quote {quote}; ABNF strings take straight quotes (\")")
            }
            Some(dash @ ('‐'..='―' | '−')) => {
                format!("found the typographic dash {dash}; ABNF takes a plain hyphen (-)")
            }
            None | Some('\n') => format!("expected {wanted}, found the end of the line"),
            Some(' ') => format!("expected {wanted}, found a space"),
            Some(c) if c.is_ascii_graphic() => format!("expected {wanted}, found `{c}`"),
            Some('\x1B') => {
                "found a terminal's escape code; save the text without colours".to_owned()
            }
            Some(c) => format!("expected {wanted}, found U+{:04X}", u32::from(c)),
        };
        self.error_from(self.at, message)
    }

    /// A rule name. Underscores are not ABNF, but older RFCs have them.
    pub(super) fn name(&mut self) -> Option<&'a str> {
        self.peek().filter(char::is_ascii_alphabetic)?;
        Some(self.take_while(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_'))
    }

    /// A quoted string or a numeric value, if one starts here.
    pub(super) fn terminal(&mut self) -> Result<Option<Expr>, GrammarError> {
        let terminal = if self.peek() == Some('"') || self.eat("%i") {
            caseless(self.quoted('"')?)
        } else if self.eat("%s") {
            literal(self.quoted('"')?)
        } else if self.eat("%") {
            self.numeric()?
        } else {
            return Ok(None);
        };
        Ok(Some(terminal))
    }

    /// A string in single quotes, which is case-sensitive, if one starts here.
    pub(super) fn single_quoted(&mut self) -> Result<Option<Expr>, GrammarError> {
        let is_apostrophe = self.text[..self.at].ends_with(char::is_alphabetic);
        if self.peek() != Some('\'') || is_apostrophe {
            return Ok(None);
        }
        let content = self.quoted('\'')?;
        // The writer may have meant a quote inside the string, or ASN.1's `'0A'H`.
        if self.peek().is_some_and(|next| next == '\'' || next.is_alphabetic()) {
            return Err(self.expected("a space after the closing single quote"));
        }
        Ok(Some(literal(content)))
    }

    fn quoted(&mut self, quote: char) -> Result<&'a str, GrammarError> {
        let start = self.at;
        if self.peek() != Some(quote) {
            return Err(self.expected("a string in double quotes"));
        }
        self.at += 1;
        let content = self.take_while(|c| matches!(c, ' '..='~') && c != quote);
        match self.peek() {
            Some(next) if next == quote => {
                self.at += 1;
                Ok(content)
            }
            None | Some('\n') => Err(self.error_from(start, "this string has no closing quote")),
            Some('“' | '”' | '‘' | '’') => Err(self.expected("a closing quote")),
            Some(other) => {
                let bytes: Vec<_> =
                    other.to_string().bytes().map(|byte| format!("{byte:02X}")).collect();
                let message = format!(
                    "a quoted string holds only printable ASCII; write {other:?} as %x{}",
                    bytes.join(".")
                );
                Err(self.error_from(self.at, message))
            }
        }
    }

    /// What follows a `%`.
    fn numeric(&mut self) -> Result<Expr, GrammarError> {
        let start = self.at - 1;
        let bases = [("x", 16), ("d", 10), ("b", 2)];
        let Some((_, radix)) = bases.into_iter().find(|(letter, _)| self.eat(letter)) else {
            return Err(self.expected("`x`, `d`, `b`, `s` or `i` after `%`"));
        };
        let first = self.value(radix)?;
        if self.eat("-") {
            let last = self.value(radix)?;
            return match (self.as_byte(first), self.as_byte(last)) {
                _ if first > last => Err(self.error_from(start, "this range runs backwards")),
                (Some(first), Some(last)) => Ok(byte(first..=last)),
                _ if first > LAST_CODE_POINT => Err(self.beyond_unicode(start)),
                // Some RFCs end their ranges where ISO 10646 once did.
                _ => Ok(Expr::new(Kind::CodePoints(first..=last.min(LAST_CODE_POINT)))),
            };
        }
        let mut values = vec![first];
        while self.eat(".") {
            values.push(self.value(radix)?);
        }
        let bytes: Option<Vec<u8>> = values.iter().map(|&value| self.as_byte(value)).collect();
        let code_point = |value| Expr::new(Kind::CodePoints(value..=value));
        match bytes.as_deref() {
            Some(&[only]) => Ok(byte(only)),
            Some(bytes) => Ok(literal(bytes)),
            _ if values.iter().any(|&value| value > LAST_CODE_POINT) => {
                Err(self.beyond_unicode(start))
            }
            _ if values.len() == 1 => Ok(code_point(first)),
            _ => Ok(sequence(values.into_iter().map(code_point))),
        }
    }

    fn as_byte(&self, value: u32) -> Option<u8> {
        u8::try_from(value).ok().filter(|byte| byte.is_ascii() || !self.source.is_unicode)
    }

    fn beyond_unicode(&self, start: usize) -> GrammarError {
        self.error_from(start, "this value is above %x10FFFF, the last code point")
    }

    fn value(&mut self, radix: u32) -> Result<u32, GrammarError> {
        let start = self.at;
        let digits = self.take_while(|c| c.is_digit(radix));
        if digits.is_empty() || self.peek().is_some_and(|c| c.is_ascii_alphanumeric()) {
            return Err(self.expected(match radix {
                2 => "a binary digit",
                10 => "a decimal digit",
                _ => "a hexadecimal digit",
            }));
        }
        u32::from_str_radix(digits, radix).map_err(|_| self.beyond_unicode(start))
    }
}
