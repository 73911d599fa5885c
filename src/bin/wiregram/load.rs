//! Grammar files.

use std::path::{Path, PathBuf};

use wiregram::Grammar;

use crate::Failure;

#[derive(clap::Args)]
pub struct GrammarOptions {
    /// An ABNF file, or the plain text of an RFC
    grammar: PathBuf,
    /// Take rules that GRAMMAR uses but does not define from this one; may be repeated
    #[arg(long, value_name = "GRAMMAR")]
    with: Vec<PathBuf>,
    /// Then replace (`=`) or extend (`=/`) rules with those of this ABNF file; may be repeated
    #[arg(long, value_name = "ABNF")]
    overlay: Vec<PathBuf>,
}

impl GrammarOptions {
    /// The grammar with its imports and overlays, for a subcommand that does not list warnings itself.
    pub fn load(&self) -> Result<Grammar, Failure> {
        let grammar = self.compose(self.own()?)?;
        if let [first, others @ ..] = grammar.warnings() {
            let more = match others.len() {
                0 => String::new(),
                count => format!(" (`wiregram check` shows {count} more)"),
            };
            let (name, line) =
                (first.source_name().unwrap_or("overlay"), first.line().unwrap_or(1));
            eprintln!("warning: {name}:{line}: {}{more}", first.message());
        }
        Ok(grammar)
    }

    pub fn own(&self) -> Result<Grammar, Failure> {
        load(&self.grammar)
    }

    pub fn compose(&self, mut grammar: Grammar) -> Result<Grammar, Failure> {
        for path in &self.with {
            grammar.import(&load(path)?);
        }
        for path in &self.overlay {
            grammar
                .overlay(read(path)?)
                .map_err(|error| format!("in {}: {error}", path.display()))?;
        }
        Ok(grammar)
    }
}

fn load(path: &Path) -> Result<Grammar, Failure> {
    Ok(Grammar::load(&path.display().to_string(), read(path)?)?)
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    Ok(std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?)
}
