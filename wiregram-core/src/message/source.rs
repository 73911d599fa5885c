//! The grammar of a derived type. The derive loads it to check the type, and the program to use it.

use crate::grammar::expr::rule;
use crate::grammar::{Grammar, GrammarError, Kind};

/// A name for messages, and the contents.
type File<'a> = (&'a str, &'a [u8]);

#[derive(Clone, Copy, Hash)]
pub struct Source<'a> {
    pub file: File<'a>,
    pub unicode: bool,
    pub imports: &'a [File<'a>],
    /// By number, the RFCs that a search for the other imports reads.
    pub rfcs: Option<&'a [(u32, &'a [u8])]>,
    pub overlays: &'a [File<'a>],
}

impl Source<'_> {
    pub fn load(&self) -> Result<Grammar, GrammarError> {
        let load = if self.unicode { Grammar::load_unicode } else { Grammar::load };
        let mut grammar = load(self.file.0, self.file.1)?;
        for &(name, contents) in self.imports {
            grammar.import(&Grammar::load(name, contents)?);
        }
        if let Some(rfcs) = self.rfcs {
            grammar.import_rfcs(|number| Some(rfcs.iter().find(|it| it.0 == number)?.1.to_vec()));
        }
        self.overlays.iter().try_for_each(|(_, contents)| grammar.overlay(contents))?;
        Ok(grammar)
    }
}

/// Makes a rule of each string that is an alternative in `parent`, so that a variant can stand for
/// it. The name is the parent's, a space and the string, which no ABNF can spell.
pub(super) fn name_literals(grammar: &mut Grammar, parent: &str) -> Result<(), GrammarError> {
    let Some(body) = grammar.resolve(parent, None)?.expr().cloned() else { return Ok(()) };
    let mut named = Vec::new();
    let body = body.rewrite(&mut |part| {
        let Kind::Choice(alternatives) = part.kind() else { return None };
        let name = |alternative: &crate::Expr| match alternative.kind() {
            Kind::Literal { bytes, .. } => {
                let mut name = format!("{parent} {}", bytes.escape_ascii());
                // Rule names ignore case, and strings may not.
                while named.iter().any(|(known, _): &(String, _)| known.eq_ignore_ascii_case(&name))
                {
                    name.push(' ');
                }
                named.push((name.clone(), alternative.clone()));
                rule(&name)
            }
            _ => alternative.clone(),
        };
        Some(crate::expr::choice(alternatives.iter().map(name)))
    });
    if !named.is_empty() {
        grammar.replace(parent, body)?;
    }
    named.into_iter().try_for_each(|(name, literal)| grammar.define(&name, literal))
}
