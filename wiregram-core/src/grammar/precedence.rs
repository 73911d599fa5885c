//! Declared precedence: which alternatives of a recursive rule bind tighter.

use std::fmt;
use std::sync::Arc;

use super::{Grammar, Span};

/// One `; @left` or `; @right` line.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub(crate) is_right: bool,
    pub(crate) rules: Vec<(Arc<str>, Option<Span>)>,
}

impl Grammar {
    /// Gives the operators that `rules` name a precedence above all declared so far, and groups them
    /// from the left: `; @left add sub`.
    ///
    /// ```
    /// let mut grammar = wiregram::Grammar::from_abnf(r#"
    ///     expr = DIGIT / sub / pow
    ///     sub  = expr "-" expr
    ///     pow  = expr "^" expr
    /// "#)?;
    /// grammar.declare_left(["sub"]);
    /// grammar.declare_right(["pow"]);
    ///
    /// let forest = grammar.compile("expr", ["sub"])?.forest("1-2-3^4^5")?;
    /// assert_eq!(forest.count().to_u64(), Some(1));
    /// assert!(forest.preferred().find_all("sub").map(|sub| sub.text()).eq(["1-2-3^4^5", "1-2"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn declare_left<'a>(&mut self, rules: impl IntoIterator<Item = &'a str>) {
        self.declare([Level::of(false, rules)]);
    }

    /// As [`declare_left`](Self::declare_left), grouping from the right: `; @right pow`.
    pub fn declare_right<'a>(&mut self, rules: impl IntoIterator<Item = &'a str>) {
        self.declare([Level::of(true, rules)]);
    }

    pub(crate) fn declare(&mut self, levels: impl IntoIterator<Item = Level>) {
        for level in levels.into_iter().filter(|level| !level.rules.is_empty()) {
            self.levels.push(level);
            (self.unlinked, self.imports) = (None, Vec::new());
        }
    }

    /// The loosest first.
    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }
}

impl Level {
    fn of<'a>(is_right: bool, rules: impl IntoIterator<Item = &'a str>) -> Self {
        Self { is_right, rules: rules.into_iter().map(|name| (name.into(), None)).collect() }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_right { "; @right" } else { "; @left" })?;
        self.rules.iter().try_for_each(|(name, _)| write!(f, " {name}"))
    }
}
