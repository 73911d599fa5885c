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
}

impl GrammarOptions {
    pub fn load(&self) -> Result<Grammar, Failure> {
        let mut grammar = read(&self.grammar)?;
        for path in &self.with {
            grammar.import(&read(path)?);
        }
        Ok(grammar)
    }
}

fn read(path: &Path) -> Result<Grammar, Failure> {
    let name = path.display().to_string();
    let contents = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(Grammar::load(&name, contents)?)
}
