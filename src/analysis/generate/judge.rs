//! Asks the engine about parts of an input, so that a bad part is made again and not the whole.

use hashbrown::HashMap;

use crate::Language;
use crate::grammar::{Expr, Grammar, Kind};

/// No ABNF can name this rule.
const PART: &str = "(part)";

pub(super) struct Judge {
    grammar: Grammar,
    /// By the expression as ABNF.
    languages: HashMap<String, Option<Language>>,
}

impl Judge {
    pub(super) fn new(grammar: &Grammar) -> Self {
        Self { grammar: grammar.clone(), languages: HashMap::new() }
    }

    pub(super) fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Whether `part` is known not to match `text`. One that needs a size from outside is not judged.
    pub(super) fn refuses(&mut self, part: &Expr, text: &[u8]) -> bool {
        const MAX_KEPT: usize = 256;
        // Closures make new parts without end.
        if self.languages.len() > MAX_KEPT {
            self.languages.clear();
        }
        let compile = || {
            let mut grammar = self.grammar.clone();
            grammar.define(PART, part.clone()).ok()?;
            grammar.compile(PART, []).ok()
        };
        let refuses = |language: &Language| language.parse(text).is_err();
        // Closures all print alike.
        if part.walk().any(|inner| matches!(inner.kind(), Kind::Bind { .. })) {
            return compile().as_ref().is_some_and(refuses);
        }
        self.languages.entry(part.to_string()).or_insert_with(compile).as_ref().is_some_and(refuses)
    }
}
