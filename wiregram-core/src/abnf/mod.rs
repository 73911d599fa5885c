//! Reads ABNF (RFC 5234 and RFC 7405), alone or inside a document, into a [`Grammar`].

mod cursor;
mod definition;
mod elements;
mod encoding;
mod file;
mod framing;
mod imports;
mod levels;
mod markup;
mod mixed_values;
mod prose;
mod rfc;
mod words;

use std::sync::{Arc, OnceLock};

use crate::grammar::{Grammar, GrammarError, Source};
use cursor::Cursor;
pub use imports::RfcImport;
use markup::Excerpts;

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
    /// At the first fault of syntax, or if a rule is defined twice, differently.
    pub fn from_abnf(text: impl AsRef<[u8]>) -> Result<Self, GrammarError> {
        read_file(&Arc::new(source(None, text.as_ref()))).map(with_mixed_values_noted)
    }

    /// Finds the rules in the plain text of an RFC, as published.
    ///
    /// Page breaks, examples and code are passed over. The formal or collected syntax wins over
    /// samples and quoted old rules. [`warnings`](Self::warnings) tells what was skipped.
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
        let source = Arc::new(source(None, text.as_ref()));
        finish(rfc::read(&source)?, &source)
    }

    /// Reads the contents of a file that holds ABNF, Markdown, or an RFC as text or as XML. Messages
    /// call it `name`.
    ///
    /// The contents tell which it is. Markdown has fenced blocks, and an RFC's text has its header
    /// or page footers, or numbered sections of running text. Anything else must be valid ABNF throughout.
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
        read_any(source(Some(name), contents.as_ref()))
    }

    /// As [`load`](Self::load), for a grammar of code points: every value above `%x7F` is one, and
    /// is matched as UTF-8. Imports, overlays and the core rule `OCTET` keep their meaning.
    ///
    /// ```
    /// let grammar = wiregram::Grammar::load_unicode("word.abnf", "word = 1*(ALPHA / %xC0-FF)")?;
    /// assert!(grammar.compile("word", [])?.parse("café").is_ok());
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn load_unicode(name: &str, contents: impl AsRef<[u8]>) -> Result<Self, GrammarError> {
        read_any(Source { is_unicode: true, ..source(Some(name), contents.as_ref()) })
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
        let source = Arc::new(source(None, abnf.as_ref()));
        let rules = file::read(&Cursor::new(&source, &source.text), &mut warnings)?;
        warnings.extend(mixed_values::warnings(&rules, self.rules()));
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
        levels::declare(&Cursor::new(&source, &source.text), &mut changed);
        *self = changed;
        Ok(())
    }
}

fn source(name: Option<&str>, contents: &[u8]) -> Source {
    let text = encoding::decode(contents);
    let (rfc, references) = (rfc::document::number(&text), rfc::document::references(&text));
    Source {
        name: name.map(str::to_owned),
        text,
        rfc,
        references,
        is_unicode: false,
        origins: Vec::new(),
        index: OnceLock::new(),
    }
}

fn read_any(source: Source) -> Result<Grammar, GrammarError> {
    let source = Arc::new(source);
    let grammar = read_file(&source).or_else(|fault| match markup::excerpts(&source)? {
        Some(Excerpts { text, origins, blocks }) => {
            let source = Arc::new(Source { origins, ..Source::clone(&source) });
            let is_document = rfc::document::is_document(&source.text);
            rfc::read_blocks(&Cursor::new(&source, &text), &blocks, is_document)
        }
        None if rfc::document::is_document(&source.text) => rfc::read(&source),
        None => Err(fault),
    })?;
    finish(grammar, &source)
}

fn read_file(source: &Arc<Source>) -> Result<Grammar, GrammarError> {
    let (mut grammar, mut warnings) = (Grammar::new(), Vec::new());
    let rules = file::read(&Cursor::new(source, &source.text), &mut warnings)?;
    rules.into_iter().try_for_each(|rule| grammar.add(rule))?;
    grammar.warn_of(warnings);
    levels::declare(&Cursor::new(source, &source.text), &mut grammar);
    Ok(grammar)
}

fn finish(grammar: Grammar, source: &Source) -> Result<Grammar, GrammarError> {
    if grammar.rules().is_empty() {
        let name = source.name.as_deref().unwrap_or("the text");
        return Err(GrammarError::new(format!("{name} holds no ABNF rules"), None));
    }
    Ok(with_mixed_values_noted(grammar))
}

fn with_mixed_values_noted(mut grammar: Grammar) -> Grammar {
    grammar.warn_of(mixed_values::warnings(grammar.rules(), &[]));
    grammar
}
