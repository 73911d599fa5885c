//! Changing a grammar's rules, and joining it with other grammars.

use std::sync::Arc;

use super::link::link;
use super::{Body, Expr, Grammar, GrammarError, Rule, core_rule};

impl Grammar {
    /// Gives the rule `name` a new body. Every rule that refers to it sees the change.
    ///
    /// ```
    /// use wiregram::{Grammar, expr::literal};
    ///
    /// let mut grammar = Grammar::from_abnf("line = *VCHAR CRLF")?;
    /// grammar.replace("CRLF", literal("\r").optional() + literal("\n"))?;
    /// assert!(grammar.compile("line", [])?.parse("bare\n").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such rule.
    pub fn replace(&mut self, name: &str, body: Expr) -> Result<(), GrammarError> {
        self.mentioned(name, None)?;
        self.amend(Rule::new(name, Body::Plain(body), None))
    }

    /// Adds alternatives to the rule `name`, after those that it has: `name =/ alternatives`.
    ///
    /// ```
    /// use wiregram::{Grammar, expr::caseless};
    ///
    /// let mut grammar = Grammar::from_abnf(r#"verb = "GET""#)?;
    /// grammar.extend("verb", caseless("PUT") | caseless("POST"))?;
    /// assert!(grammar.compile("verb", [])?.parse("post").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such rule.
    pub fn extend(&mut self, name: &str, alternatives: Expr) -> Result<(), GrammarError> {
        self.amend(Rule { lacks_base: true, ..Rule::new(name, Body::Plain(alternatives), None) })
    }

    /// Takes in the rules of `other`, to supply those that this grammar lacks: names that it uses but
    /// does not define, prose such as `<host, see [URI]>`, and the base of a `=/`.
    ///
    /// Every name means first what it meant in the grammar where it was written. So own rules win,
    /// and an imported rule of the same name lives on as `name-2` for the rules that came with it;
    /// trees still show `name`. Imports also supply each other, in whatever order they come. Where two
    /// define a name, the RFC that is cited for it wins, or else the earlier import.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let mut grammar = Grammar::from_abnf(r#"
    ///     login = word "@" site
    ///     word  = 1*DIGIT
    ///     site  = <host, see [NAMES]>
    /// "#)?;
    /// grammar.import(&Grammar::from_abnf(r#"
    ///     host = word *("." word)
    ///     word = 1*ALPHA
    /// "#)?);
    /// assert!(grammar.compile("login", [])?.parse("42@example.org").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn import(&mut self, other: &Grammar) {
        // Linking starts afresh, so that a better supplier can displace an earlier one.
        *self = Self::linked(self.parts().chain([other.without_imports()]));
    }

    /// The first of `grammars`, with the others imported.
    pub(crate) fn linked(grammars: impl IntoIterator<Item: Into<Arc<Self>>>) -> Self {
        let mut grammars: Vec<_> = grammars.into_iter().map(Into::into).collect();
        let mut linked = link(grammars.clone());
        (linked.unlinked, linked.imports) = (Some(grammars.remove(0)), grammars);
        linked
    }

    /// The grammar as it was before its imports, and those that were given rather than found.
    pub(crate) fn given(&self) -> Vec<Arc<Self>> {
        self.parts().filter(|part| !part.fillings.is_found).collect()
    }

    fn parts(&self) -> impl Iterator<Item = Arc<Self>> {
        let own = self.unlinked.clone().unwrap_or_else(|| self.without_imports());
        [own].into_iter().chain(self.imports.iter().cloned())
    }

    fn without_imports(&self) -> Arc<Self> {
        let mut copy = self.clone();
        (copy.unlinked, copy.imports) = (None, Vec::new());
        Arc::new(copy)
    }

    /// Adds one `=` or `=/` of a text, in which they may come in either order.
    pub(crate) fn add(&mut self, mut rule: Rule) -> Result<(), GrammarError> {
        let cites_core = !rule.lacks_base && rule.is_placeholder();
        if let Some(core) =
            core_rule(&rule.name).filter(|core| cites_core && core.name == rule.name)
        {
            rule.body = core.body.clone();
        }
        match self.index_of(&rule.name) {
            _ if rule.lacks_base && self.find(&rule.name).is_some() => self.amend(rule),
            Some(index) if self.rules()[index].lacks_base => {
                if let Some(additions) = self.rules()[index].expr() {
                    rule.append(additions.clone());
                }
                *self.rule_mut(index) = rule;
                Ok(())
            }
            _ => self.insert(rule),
        }
    }

    /// Applies `change`: a `=/` extends a rule that must exist, a `=` replaces or adds one.
    pub(crate) fn amend(&mut self, change: Rule) -> Result<(), GrammarError> {
        let additions = change.expr().filter(|_| change.lacks_base).cloned();
        match (self.index_of(&change.name), additions) {
            (Some(index), Some(additions)) => {
                let rule = self.rule_mut(index);
                // `a = <defined elsewhere>` and `a =/ b` say no more than the latter alone.
                if !rule.lacks_base && rule.is_placeholder() {
                    (rule.body, rule.lacks_base) = (Body::Plain(additions), true);
                } else {
                    rule.append(additions);
                }
            }
            (Some(index), None) => {
                let Rule { name, label, .. } = self.rules()[index].clone();
                *self.rule_mut(index) = Rule { name, label, ..change };
            }
            (None, Some(additions)) => {
                let core = self.mentioned(&change.name, change.span.as_ref())?;
                let mut own = Rule::new(&core.name, core.body.clone(), change.span);
                own.append(additions);
                self.insert(own)?;
            }
            (None, None) => self.insert(change)?,
        }
        Ok(())
    }
}
