//! Asks the engine about parts of an input, so that a bad part is made again and not the whole.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::Language;
use crate::grammar::{Expr, Grammar, Kind};

/// No ABNF can name this rule.
const PART: &str = "(part)";

/// Past this many expressions for one input, new parts pass unjudged. The whole is parsed anyway.
const MAX_COMPILED: usize = 1 << 18;

pub(super) struct Judge {
    grammar: Grammar,
    /// By the expression as ABNF.
    languages: HashMap<String, Option<Language>>,
    /// The size of the grammar. Compiling a part can mean compiling all of it.
    expressions: usize,
    /// The expressions compiled for the latest input, at most.
    pub(super) compiled: usize,
}

impl Judge {
    pub(super) fn new(grammar: &Grammar, expressions: usize) -> Self {
        Self { grammar: grammar.clone(), languages: HashMap::new(), expressions, compiled: 0 }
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
        let may_compile = self.compiled < MAX_COMPILED;
        let mut compile = || {
            self.compiled += self.expressions;
            let mut grammar = self.grammar.clone();
            grammar.define(PART, part.clone()).ok()?;
            grammar.compile(PART, []).ok()
        };
        let refuses = |language: &Language| language.parse(text).is_err();
        // Closures all print alike.
        if part.walk().any(|inner| matches!(inner.kind(), Kind::Bind { .. })) {
            return may_compile && compile().as_ref().is_some_and(refuses);
        }
        match self.languages.entry(part.to_string()) {
            Entry::Vacant(_) if !may_compile => false,
            entry => entry.or_insert_with(compile).as_ref().is_some_and(refuses),
        }
    }
}
