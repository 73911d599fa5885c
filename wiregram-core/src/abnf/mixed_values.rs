//! Values from `%x80` to `%xFF` are bytes, which a grammar of code points seldom means.

use crate::grammar::{Expr, GrammarError, Kind, Rule};

/// A warning for each of `rules` that has such a value, if they or `others` have code points.
pub(super) fn warnings(rules: &[Rule], others: &[Rule]) -> Vec<GrammarError> {
    let is_code_point = |part: &Expr| matches!(part.kind(), Kind::CodePoints(_));
    if !rules.iter().chain(others).flat_map(written_parts).any(is_code_point) {
        return Vec::new();
    }
    let warning = |rule: &Rule| {
        let value = written_parts(rule).find(|part| match part.kind() {
            Kind::Set(set) => set.iter().any(|byte| !byte.is_ascii()),
            Kind::Literal { bytes, .. } => !bytes.is_ascii(),
            _ => false,
        })?;
        let message = format!(
            "`{}` matches raw bytes above %x7F here, though other values are code points; \
             `--unicode` or `Grammar::load_unicode` reads a whole grammar file as code points",
            rule.label
        );
        Some(GrammarError::new(message, value.span()).about(&rule.label))
    };
    rules.iter().filter_map(warning).collect()
}

/// Without those that a core rule brought.
fn written_parts(rule: &Rule) -> impl Iterator<Item = &Expr> {
    rule.expr().into_iter().flat_map(Expr::walk).filter(|part| part.span().is_some())
}
