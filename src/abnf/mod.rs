//! Reads ABNF (RFC 5234 and RFC 7405) into a [`Grammar`].

mod cursor;
mod definition;
mod elements;
mod encoding;
mod file;
mod prose;

use std::sync::Arc;

use crate::grammar::{Grammar, GrammarError, Source};
use cursor::Cursor;

impl Grammar {
    /// Reads rules written in ABNF.
    ///
    /// The text may be indented, and saved in UTF-8, UTF-16 or Latin-1 with any line ends. Rules
    /// that it uses but does not define are no error until [`compile`](Self::compile) reaches them.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let grammar = Grammar::from_abnf(r#"
    ///     netstring = length ":" <length(OCTET)> ","
    ///     length    = 1*9DIGIT
    /// "#)?;
    /// assert!(grammar.rule_names().eq(["netstring", "length"]));
    ///
    /// let error = Grammar::from_abnf("digit = %x39-30").unwrap_err();
    /// assert_eq!((error.line(), error.column()), (Some(1), Some(9)));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    ///
    /// # Errors
    /// At the first fault of syntax, or if a rule is defined twice.
    pub fn from_abnf(text: impl AsRef<[u8]>) -> Result<Self, GrammarError> {
        let source = Arc::new(Source { name: None, text: encoding::decode(text.as_ref()) });
        file::read(&Cursor::new(&source, &source.text))
    }

    /// Lays more ABNF over this grammar: `=` replaces a rule or adds one, and `=/` extends one.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let mut grammar = Grammar::from_abnf("command = verb CRLF\nverb = \"GET\"")?;
    /// grammar.overlay(r#"
    ///     verb =/ "PUT"
    ///     CRLF =  [CR] LF
    /// "#)?;
    /// assert!(grammar.compile("command", [])?.parse("PUT\n").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`from_abnf`](Self::from_abnf), and if there is no rule for a `=/` to extend. The grammar
    /// is then unchanged.
    pub fn overlay(&mut self, abnf: impl AsRef<[u8]>) -> Result<(), GrammarError> {
        let mut changed = self.clone();
        for rule in Self::from_abnf(abnf)?.rules() {
            changed.amend(rule.clone())?;
        }
        *self = changed;
        Ok(())
    }
}
