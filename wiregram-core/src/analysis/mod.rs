//! Tools that explain a grammar: its faults, lookahead and conflicts, how its time grows, ambiguous
//! inputs, random valid ones, and how it differs from another.
//!
//! Parsing needs none of this. The engine takes any context-free grammar, so a conflict here matters
//! only to one who writes another kind of parser, or who meant the grammar to be unambiguous.

mod ambiguity;
mod certificate;
mod diff;
mod facts;
mod faults;
mod finding;
mod generate;
mod lookahead;
mod lr0;
mod model;
mod restrictions;
mod sizes;

use std::fmt;

pub use ambiguity::{Ambiguity, find_ambiguity, find_capture_ambiguity};
pub use certificate::{Certificate, Overlap, certify};
pub use diff::{Diff, Obstacle, diff};
pub use finding::{Finding, FindingKind};
pub use generate::Generator;
pub use lookahead::Lookahead;
pub use lr0::Lr0Report;
pub use restrictions::Restriction;

use crate::grammar::expr::rule;
use crate::grammar::{Expr, Grammar, GrammarError};
use facts::Next;
use model::Model;

/// What can be told from a grammar's rules alone. It works on grammars that do not compile.
///
/// Answers are exact for plain ABNF and for differences of single bytes. For other differences,
/// intersections, counted forms and closures they tell what may be.
pub struct Analysis<'a> {
    grammar: &'a Grammar,
    start: Option<String>,
    model: Model,
    costs: Vec<u64>,
    starts: Vec<Next>,
}

impl<'a> Analysis<'a> {
    /// Looks at all of the grammar's own rules, and the imported ones that they lead to.
    pub fn new(grammar: &'a Grammar) -> Self {
        let own = grammar.rules().iter().filter(|each| !each.is_imported && each.expr().is_some());
        Self::from_roots(grammar, None, &own.map(|each| rule(&each.name)).collect::<Vec<_>>())
    }

    /// Looks at `start` and the rules that it leads to.
    ///
    /// ```
    /// use wiregram::{Grammar, analysis::Analysis};
    ///
    /// let grammar = Grammar::from_abnf("ping = \"PING\"\npong = \"PONG\"")?;
    /// let faults = Analysis::of_rule(&grammar, "pong")?.faults();
    /// assert_eq!(faults[0].warning().message(), "rule `ping` is not used");
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such rule.
    pub fn of_rule(grammar: &'a Grammar, start: &str) -> Result<Self, GrammarError> {
        grammar.resolve(start, None)?;
        Ok(Self::from_roots(grammar, Some(start.to_owned()), &[rule(start)]))
    }

    fn from_roots(grammar: &'a Grammar, start: Option<String>, roots: &[Expr]) -> Self {
        let model = Model::new(grammar, roots);
        let costs = facts::costs(&model);
        let starts = facts::starts(&model, &costs);
        Self { grammar, start, model, costs, starts }
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").field("start", &self.start).finish_non_exhaustive()
    }
}
