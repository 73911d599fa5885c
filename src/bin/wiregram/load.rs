//! The flags that name a grammar and its start rule, for every subcommand that takes one.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use wiregram::{Grammar, Language, LanguageBuilder, Parser, RfcImport};

use crate::progress::Progress;
use crate::{Failure, warnings};

#[derive(clap::Args)]
pub struct GrammarOptions {
    /// An ABNF file, Markdown with ABNF in fenced blocks, or an RFC as text or XML
    grammar: PathBuf,
    /// Read every value above %x7F in GRAMMAR as a code point
    #[arg(long)]
    unicode: bool,
    /// Take rules that GRAMMAR uses but does not define from this one; may be repeated
    #[arg(long, value_name = "GRAMMAR")]
    with: Vec<PathBuf>,
    /// Take the rules that are still missing from the RFCs that GRAMMAR cites, in this folder of rfcN.txt files
    #[arg(long, value_name = "DIR")]
    rfcs: Option<PathBuf>,
    /// Then replace (`=`) or extend (`=/`) rules with those of this ABNF file; may be repeated
    #[arg(long, value_name = "ABNF")]
    overlay: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct StartOptions {
    /// The start rule
    #[arg(long)]
    pub rule: String,
}

#[derive(clap::Args)]
pub struct GivenOptions {
    /// The bytes that count as RULE where the input has no earlier match of it; may be repeated
    #[arg(long, value_name = "RULE=TEXT", value_parser = rule_and_text)]
    given: Vec<(String, String)>,
}

fn rule_and_text(argument: &str) -> Result<(String, String), &'static str> {
    let (rule, text) = argument.split_once('=').ok_or("expected RULE=TEXT")?;
    Ok((rule.to_owned(), text.to_owned()))
}

impl GivenOptions {
    pub fn builder<'g>(&self, grammar: &'g Grammar, start: &str) -> LanguageBuilder<'g> {
        Language::builder(grammar).start(start).given(self.given.iter().map(|(rule, _)| &**rule))
    }

    pub fn parser(&self, language: &Language) -> Parser {
        let mut parser = language.parser();
        self.given.iter().for_each(|(rule, text)| parser.set_given(rule, text.clone()));
        parser
    }
}

impl GrammarOptions {
    /// The grammar with its imports and overlays.
    pub fn load(&self) -> Result<Grammar, Failure> {
        let (grammar, imports) = self.compose(self.own()?)?;
        warnings::show_imports(&imports.unwrap_or_default());
        Ok(grammar)
    }

    /// As [`load`](Self::load), and shows the warning that matters most to `start`.
    pub fn load_and_warn(&self, start: &StartOptions) -> Result<Grammar, Failure> {
        self.load().inspect(|grammar| warnings::show_first(grammar, &start.rule))
    }

    /// The keys of `#[abnf(..)]` that load the same grammar.
    pub fn attribute_keys(&self) -> Vec<String> {
        let key = |key: &str, path: &PathBuf| format!("{key} = {:?}", path.display().to_string());
        let mut keys = vec![key("file", &self.grammar)];
        keys.extend(self.unicode.then(|| "unicode".to_owned()));
        keys.extend(self.with.iter().map(|path| key("with", path)));
        keys.extend(self.rfcs.iter().map(|path| key("rfcs", path)));
        keys.extend(self.overlay.iter().map(|path| key("overlay", path)));
        keys
    }

    pub fn own(&self) -> Result<Grammar, Failure> {
        load(&self.grammar, self.unicode)
    }

    /// Also gives what `--rfcs` supplied, if it is set.
    pub fn compose(
        &self,
        mut grammar: Grammar,
    ) -> Result<(Grammar, Option<Vec<RfcImport>>), Failure> {
        for path in &self.with {
            grammar.import(&load(path, false)?);
        }
        let imports = self.rfcs.as_ref().map(|it| import_rfcs(&mut grammar, it)).transpose()?;
        for path in &self.overlay {
            grammar
                .overlay(read(path)?)
                .map_err(|error| format!("in {}: {error}", path.display()))?;
        }
        Ok((grammar, imports))
    }
}

fn import_rfcs(grammar: &mut Grammar, folder: &Path) -> Result<Vec<RfcImport>, Failure> {
    let cannot_read = |path: &Path, error| format!("cannot read {}: {error}", path.display());
    std::fs::read_dir(folder).map_err(|error| cannot_read(folder, error))?;
    let (mut failure, mut progress) = (None, Progress::new());
    let imports = grammar.import_rfcs(|number| {
        progress.show(format_args!("looking for rules in RFC {number}"));
        let path = folder.join(format!("rfc{number}.txt"));
        match std::fs::read(&path) {
            Ok(text) => return Some(text),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => failure = Some(cannot_read(&path, error)),
        }
        None
    });
    failure.map_or(Ok(imports), |failure| Err(failure.into()))
}

fn load(path: &Path, unicode: bool) -> Result<Grammar, Failure> {
    let load = if unicode { Grammar::load_unicode } else { Grammar::load };
    Ok(load(&path.display().to_string(), read(path)?)?)
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    Ok(std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}
