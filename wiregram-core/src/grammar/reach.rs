//! What a start rule leads to, and the warnings that depend on it.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Expr, Grammar, GrammarError, Kind};

struct Reach {
    /// The lower-case label of each rule that is named, defined or not, and its rank, nearest first.
    ranks: HashMap<String, usize>,
    /// Whether a closure is on the way, which may lead to any rule.
    is_open: bool,
}

impl Grammar {
    /// The [`warnings`](Self::warnings), and those of the imports, that are about `rule` or a rule
    /// that it names, directly or not. The nearest come first.
    ///
    /// ```
    /// let grammar = wiregram::Grammar::from_abnf("s = yes\nno = 'n'\nyes = 'y'")?;
    /// assert_eq!(grammar.warnings().len(), 2);
    /// assert!(grammar.warnings_for("s").iter().map(|warning| warning.line()).eq([Some(3)]));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn warnings_for(&self, rule: &str) -> Vec<&GrammarError> {
        let ranks = self.reach(vec![rule]).ranks;
        let rank = |warning: &GrammarError| ranks.get(&warning.rule.as_ref()?.to_ascii_lowercase());
        let all = self.warnings().iter().chain(&self.imported_warnings);
        let mut reached: Vec<_> = all.filter(|warning| rank(warning).is_some()).collect();
        reached.sort_by_cached_key(|warning| rank(warning));
        reached
    }

    /// A warning for each of `captures` that none of `starts` leads to. Both are labels.
    pub(crate) fn unreached_captures(
        &self,
        starts: &[Arc<str>],
        captures: &[Arc<str>],
    ) -> Vec<GrammarError> {
        let renamed = self.rules().iter().filter(|rule| starts.contains(&rule.label));
        let names = starts.iter().chain(renamed.map(|rule| &rule.name));
        let Reach { ranks, is_open } = self.reach(names.map(|name| &**name).collect());
        let starts = starts.join("` or `");
        let unreached = captures
            .iter()
            .filter(|label| !is_open && !ranks.contains_key(&label.to_ascii_lowercase()));
        let warning = |label: &Arc<str>| {
            let message = format!("`{label}` is captured, but `{starts}` does not lead to it");
            GrammarError::new(message, self.find(label).and_then(|rule| rule.span.as_ref()))
        };
        unreached.map(warning).collect()
    }

    fn reach<'a>(&'a self, mut names: Vec<&'a str>) -> Reach {
        let mut reach = Reach { ranks: HashMap::new(), is_open: false };
        let mut is_visited = vec![false; self.rules().len()];
        let mut next = 0;
        while let Some(&name) = names.get(next) {
            next += 1;
            let label = self.find(name).map_or(name, |rule| &rule.label);
            reach.ranks.entry(label.to_ascii_lowercase()).or_insert(next);
            let Some(index) = self.index_of(name).filter(|&index| !is_visited[index]) else {
                continue;
            };
            is_visited[index] = true;
            let body = self.rules()[index].expr();
            reach.is_open |= body.is_none();
            for part in body.into_iter().flat_map(Expr::walk) {
                reach.is_open |= matches!(part.kind(), Kind::Bind { .. });
                names.extend(part.named_rules());
            }
        }
        reach
    }
}
