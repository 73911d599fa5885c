//! A set of named rules.

use std::sync::Arc;

use hashbrown::HashMap;

use super::core_rules::{CORE_RULES, core_rule};
use super::{Body, Expr, Fillings, GrammarError, Level, Rule, Span};

/// Named rules, loaded from ABNF or built from [combinators](crate::expr).
///
/// Names ignore case. The core rules of RFC 5234 need no definition, and a rule of the same name
/// takes their place. [`compile`](Self::compile) makes a grammar ready to parse with.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    rules: Vec<Rule>,
    by_lower_case_name: HashMap<String, usize>,
    pub(super) levels: Vec<Level>,
    warnings: Vec<GrammarError>,
    /// Those of the imports, which matter only where a start rule reaches their rules.
    pub(super) imported_warnings: Vec<GrammarError>,
    /// The grammar as it was before `imports`. A change of any rule makes them part of it for good.
    pub(super) unlinked: Option<Arc<Grammar>>,
    pub(super) imports: Vec<Arc<Grammar>>,
    pub(crate) fillings: Fillings,
}

impl Grammar {
    /// A grammar with only the core rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the rule `name = body`.
    ///
    /// # Errors
    /// If the grammar already defines `name`.
    pub fn define(&mut self, name: &str, body: Expr) -> Result<(), GrammarError> {
        self.insert(Rule::new(name, Body::Plain(body), None))
    }

    /// Adds a rule with `N` integer parameters, used through [`call`](crate::expr::call).
    ///
    /// `body` must be pure. Each list of arguments makes one ordinary rule; where there is no end
    /// to them, the later ones are made as the input reaches them, off the cached path.
    ///
    /// ```
    /// use wiregram::Grammar;
    /// use wiregram::expr::{call, guard, literal, rule};
    ///
    /// // An expression whose operators all bind at least as tightly as `least`.
    /// let mut grammar = Grammar::new();
    /// grammar.define_with("expr", |[least]| {
    ///     let infix = |operator, level| {
    ///         guard(level >= least) + call("expr", [level]) + literal(operator) + call("expr", [level + 1])
    ///     };
    ///     infix("+", 1) | infix("*", 2) | rule("DIGIT")
    /// })?;
    /// grammar.define("sum", call("expr", [1]))?;
    ///
    /// let forest = grammar.compile("sum", ["expr"])?.forest("1+2*3+4")?;
    /// assert_eq!(forest.count().to_u64(), Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the grammar already defines `name`.
    pub fn define_with<const N: usize>(
        &mut self,
        name: &str,
        body: impl Fn([i64; N]) -> Expr + Send + Sync + 'static,
    ) -> Result<(), GrammarError> {
        let instantiate = Arc::new(move |given: &[i64]| body(std::array::from_fn(|at| given[at])));
        self.insert(Rule::new(name, Body::Parameterised { arity: N, instantiate }, None))
    }

    /// The names of the rules, in order of definition and the imported ones last, without the
    /// implicit core rules.
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().map(|rule| &*rule.name)
    }

    /// What loading skipped, guessed or let pass. See [`analysis`](crate::analysis) for faults in the
    /// rules themselves.
    ///
    /// ```
    /// let grammar = wiregram::Grammar::from_abnf(r#"bit = "0" | "1""#)?;
    /// assert!(grammar.warnings()[0].message().contains("`|` is not RFC 5234"));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn warnings(&self) -> &[GrammarError] {
        &self.warnings
    }

    pub(crate) fn warn_of(&mut self, warnings: impl IntoIterator<Item = GrammarError>) {
        self.warnings.extend(warnings);
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub(crate) fn insert(&mut self, rule: Rule) -> Result<(), GrammarError> {
        if let Some(first) = self.index_of(&rule.name) {
            let place =
                self.rules[first].span.as_ref().map(|span| format!(" on line {}", span.line()));
            let message =
                format!("`{}` is already defined{}", rule.name, place.unwrap_or_default());
            return Err(GrammarError::new(message, rule.span.as_ref()));
        }
        self.push(rule);
        Ok(())
    }

    /// Adds a rule whose name is known to be free.
    pub(super) fn push(&mut self, rule: Rule) {
        self.by_lower_case_name.insert(rule.name.to_ascii_lowercase(), self.rules.len());
        self.rules.push(rule);
        (self.unlinked, self.imports) = (None, Vec::new());
    }

    pub(super) fn rule_mut(&mut self, index: usize) -> &mut Rule {
        (self.unlinked, self.imports) = (None, Vec::new());
        &mut self.rules[index]
    }

    /// Where the grammar's own rule of this name stands in [`rules`](Self::rules).
    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.by_lower_case_name.get(&name.to_ascii_lowercase()).copied()
    }

    /// IMAP's older RFCs write `_` where the newer ones write `-`.
    pub(crate) fn index_of_any_spelling(&self, name: &str) -> Option<usize> {
        let spellings = [name, &name.replace('_', "-"), &name.replace('-', "_")];
        spellings.iter().find_map(|name| self.index_of(name))
    }

    /// The grammar's own rule of this name, or else the core rule.
    pub(crate) fn find(&self, name: &str) -> Option<&Rule> {
        match self.index_of(name) {
            Some(index) => Some(&self.rules[index]),
            None => core_rule(name),
        }
    }

    /// As [`find`](Self::find), with an error that points at `used_at` and offers the nearest name.
    pub(crate) fn resolve(
        &self,
        name: &str,
        used_at: Option<&Span>,
    ) -> Result<&Rule, GrammarError> {
        let rule = self.mentioned(name, used_at)?;
        if rule.lacks_base {
            let message = format!("rule `{}` is extended with `=/` but not defined", rule.label);
            return Err(GrammarError::new(message, rule.span.as_ref()));
        }
        Ok(rule)
    }

    /// As [`resolve`](Self::resolve), but a rule that has only a `=/` will do.
    pub(crate) fn mentioned(
        &self,
        name: &str,
        used_at: Option<&Span>,
    ) -> Result<&Rule, GrammarError> {
        self.find(name).ok_or_else(|| {
            let hint = self.nearest(name).map(|near| format!("; did you mean `{near}`?"));
            GrammarError::new(
                format!("rule `{name}` is not defined{}", hint.unwrap_or_default()),
                used_at,
            )
        })
    }

    fn nearest(&self, name: &str) -> Option<&str> {
        let wanted = name.to_ascii_lowercase();
        let tolerance = wanted.len().div_ceil(3);
        (self.rules.iter().chain(CORE_RULES.iter()))
            .filter(|rule| {
                wanted.len() <= 64 && rule.name.len().abs_diff(wanted.len()) <= tolerance
            })
            .map(|rule| {
                (strsim::osa_distance(&wanted, &rule.name.to_ascii_lowercase()), &*rule.name)
            })
            .filter(|&(distance, _)| distance <= tolerance && distance < wanted.len())
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, near)| near)
    }
}
