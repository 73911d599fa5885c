//! Reads ABNF (RFC 5234 and RFC 7405), alone or inside the text of an RFC, into a [`Grammar`].

mod cursor;
mod definition;
mod elements;
mod encoding;
mod file;
mod prose;
mod rfc;

use std::sync::{Arc, OnceLock};

use crate::grammar::{Grammar, GrammarError, Source};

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
        read_file(&source(None, text.as_ref()))
    }

    /// Finds the rules in the plain text of an RFC, as published.
    ///
    /// Page breaks, examples and code are passed over. Of two definitions the first wins, unless it
    /// is only prose or an example. [`warnings`](Self::warnings) tells what was skipped.
    ///
    /// ```
    /// let grammar = wiregram::Grammar::from_rfc(r#"
    /// 2.  Greetings
    ///
    ///    A client opens with a list of names:
    ///
    ///      greeting = "HELLO" SP 1#name
    ///
    /// Doe                       Informational                     [Page 2]
    ///
    /// RFC 0000                    Greetings                     April 2030
    ///
    ///                 CRLF
    ///      name     = 1*ALPHA
    /// "#)?;
    /// assert!(grammar.compile("greeting", [])?.parse("HELLO ann, bob\r\n").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the text holds no rule.
    pub fn from_rfc(text: impl AsRef<[u8]>) -> Result<Self, GrammarError> {
        let source = source(None, text.as_ref());
        with_rules(rfc::read(&source)?, &source)
    }

    /// Reads the contents of a file that holds either ABNF or an RFC. Messages call it `name`.
    ///
    /// It is an RFC if it has an RFC's header or page footers, or numbered sections of running text.
    /// Anything else must be valid ABNF throughout.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let error = Grammar::load("pair.abnf", "pair = key \"=\" (value").unwrap_err();
    /// assert!(error.to_string().contains("pair.abnf:1:16"));
    /// ```
    ///
    /// # Errors
    /// As [`from_abnf`](Self::from_abnf), and if the file holds no rule.
    pub fn load(name: &str, contents: impl AsRef<[u8]>) -> Result<Self, GrammarError> {
        let source = source(Some(name), contents.as_ref());
        let grammar = match read_file(&source) {
            Err(_) if rfc::document::is_document(&source.text) => rfc::read(&source),
            read => read,
        };
        with_rules(grammar?, &source)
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
        let (mut changed, mut defined, mut warnings) = (self.clone(), Self::new(), Vec::new());
        let rules = file::read(&source(None, abnf.as_ref()), &mut warnings)?;
        let (additions, definitions): (Vec<_>, _) =
            rules.into_iter().partition(|rule| rule.lacks_base);
        definitions.into_iter().try_for_each(|rule| defined.add(rule))?;
        defined
            .rules()
            .iter()
            .cloned()
            .chain(additions)
            .try_for_each(|rule| changed.amend(rule))?;
        changed.warn_of(warnings);
        *self = changed;
        Ok(())
    }
}

fn source(name: Option<&str>, contents: &[u8]) -> Arc<Source> {
    let text = encoding::decode(contents);
    let (rfc, references) = (rfc::document::number(&text), rfc::document::references(&text));
    Arc::new(Source {
        name: name.map(str::to_owned),
        text,
        rfc,
        references,
        index: OnceLock::new(),
    })
}

fn read_file(source: &Arc<Source>) -> Result<Grammar, GrammarError> {
    let (mut grammar, mut warnings) = (Grammar::new(), Vec::new());
    file::read(source, &mut warnings)?.into_iter().try_for_each(|rule| grammar.add(rule))?;
    grammar.warn_of(warnings);
    Ok(grammar)
}

fn with_rules(grammar: Grammar, source: &Source) -> Result<Grammar, GrammarError> {
    if grammar.rules().is_empty() {
        let name = source.name.as_deref().unwrap_or("the text");
        return Err(GrammarError::new(format!("{name} holds no ABNF rules"), None));
    }
    Ok(grammar)
}
