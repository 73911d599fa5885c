//! Copies of expressions with parts exchanged.

use super::{Expr, Kind};

impl Expr {
    /// Rebuilds the expression from the leaves up, taking what `exchange` offers for each part.
    pub(crate) fn rewrite(&self, exchange: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        let mut kind = self.kind().clone();
        match &mut kind {
            Kind::Sequence(parts) | Kind::Choice(parts) => {
                parts.iter_mut().for_each(|part| *part = part.rewrite(exchange));
            }
            Kind::Repeat { body: only, .. }
            | Kind::Counted { element: only, .. }
            | Kind::Region { body: only, .. }
            | Kind::Until(only)
            | Kind::Peek { next: only, .. }
            | Kind::Bind { first: only, .. } => *only = only.rewrite(exchange),
            Kind::Condition { body, pattern, .. } => {
                *body = body.rewrite(exchange);
                *pattern = pattern.as_ref().map(|pattern| pattern.rewrite(exchange));
            }
            Kind::Filter { body, test, .. } => {
                (*body, *test) = (body.rewrite(exchange), test.rewrite(exchange));
            }
            _ => {}
        }
        let placed = |expr: Expr| match self.span() {
            Some(span) => expr.at(span.clone()),
            None => expr,
        };
        let rebuilt = placed(Expr::new(kind));
        exchange(&rebuilt).map_or(rebuilt, placed)
    }
}
