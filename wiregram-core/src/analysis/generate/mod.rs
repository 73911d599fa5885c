//! Random inputs that a rule accepts.

mod attempt;
mod judge;
mod plan;
mod random;
mod sizes;

use std::fmt;
use std::sync::Arc;

use super::facts::ENDLESS;
use crate::Language;
use crate::grammar::expr::rule;
use crate::grammar::{Grammar, GrammarError};
use attempt::{Attempt, MAX_STEPS};
use judge::Judge;
use plan::Plan;
use random::Random;

const ATTEMPTS: u32 = 1000;

/// Makes random valid inputs for a rule. The same grammar and seed give the same inputs.
///
/// Every alternative gets its turn, and recursion always ends. Size fields agree with what they
/// count. Where a grammar has differences, intersections, counted forms, lookahead or closures, each
/// input is parsed before it is handed out.
///
/// ```
/// use wiregram::Grammar;
/// use wiregram::analysis::Generator;
///
/// let grammar = Grammar::from_abnf(r#"
///     value = size ":" <size(OCTET)> / "[" *value "]"
///     size  = 1*DIGIT
/// "#)?;
/// let values = grammar.compile("value", [])?;
/// let mut generator = Generator::new(&grammar, "value", 7)?;
/// for _ in 0..100 {
///     assert!(values.parse(generator.generate()?).is_ok());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Generator {
    start: String,
    plan: Arc<Plan>,
    language: Language,
    judge: Judge,
    random: Random,
    size: usize,
}

impl Generator {
    /// A generator for the rule `start`.
    ///
    /// # Errors
    /// If `start` does not [compile](Grammar::compile), matches nothing, or matches only inputs of
    /// many megabytes.
    pub fn new(grammar: &Grammar, start: &str, seed: u64) -> Result<Self, GrammarError> {
        let language = grammar.compile(start, [])?;
        let plan = Arc::new(Plan::new(grammar, rule(start)));
        let (judge, random) = (Judge::new(grammar, plan.costs.len()), Random(seed));
        let generator = Self { start: start.to_owned(), plan, language, judge, random, size: 256 };
        match generator.plan.costs[generator.plan.model.roots[0]] {
            ENDLESS => Err(generator.error("matches no input")),
            cost if cost > MAX_STEPS => {
                Err(generator.error("matches only inputs too long to make"))
            }
            _ => Ok(generator),
        }
    }

    /// Once an input has `bytes` bytes, it is finished with no more optional parts. The default is 256.
    #[must_use]
    pub fn size(mut self, bytes: usize) -> Self {
        self.size = bytes;
        self
    }

    /// The next input.
    ///
    /// # Errors
    /// If a bounded number of tries finds none. That takes a difference, an intersection, a size or a
    /// closure that few inputs or none get past.
    pub fn generate(&mut self) -> Result<Vec<u8>, GrammarError> {
        let mut steps = 0;
        self.judge.compiled = 0;
        for _ in 0..ATTEMPTS {
            let attempt = Attempt::new(&mut self.judge, &mut self.random, self.size, &mut steps);
            match attempt.run(&self.plan) {
                Some(input) if self.plan.is_context_free || self.language.parse(&input).is_ok() => {
                    return Ok(input);
                }
                _ if steps > MAX_STEPS => break,
                _ => {}
            }
        }
        Err(self.error("accepted none of the inputs tried; it may match very few, or none"))
    }

    /// About how many expressions were compiled to make the latest input.
    pub(super) fn compiled(&self) -> usize {
        self.judge.compiled
    }

    fn error(&self, remark: &str) -> GrammarError {
        let span = self.judge.grammar().find(&self.start).and_then(|rule| rule.span.as_ref());
        GrammarError::new(format!("rule `{}` {remark}", self.start), span)
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").field("start", &self.start).finish_non_exhaustive()
    }
}
