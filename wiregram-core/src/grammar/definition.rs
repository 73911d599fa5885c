//! One named rule.

use std::fmt;
use std::sync::Arc;

use super::expr::nothing;
use super::{Expr, Span};

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// What references use. Unique in its grammar.
    pub(crate) name: Arc<str>,
    /// What trees and messages show. It differs from `name` if an import had to rename the rule.
    pub(crate) label: Arc<str>,
    pub(crate) body: Body,
    /// Where the name stands in its definition.
    pub(crate) span: Option<Span>,
    pub(crate) is_core: bool,
    /// Only `=/` has been seen: the body holds additions to a rule that an import must supply.
    pub(crate) lacks_base: bool,
    pub(crate) is_imported: bool,
}

#[derive(Clone)]
pub(crate) enum Body {
    Plain(Expr),
    Parameterised { arity: usize, instantiate: Arc<Instantiate> },
}

type Instantiate = dyn Fn(&[i64]) -> Expr + Send + Sync;

impl fmt::Debug for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Body::Plain(expr) => expr.fmt(f),
            Body::Parameterised { arity, .. } => write!(f, "<closure of {arity} parameters>"),
        }
    }
}

impl Rule {
    pub(crate) fn new(name: &str, body: Body, span: Option<Span>) -> Self {
        let name: Arc<str> = name.into();
        Self {
            label: name.clone(),
            name,
            body,
            span,
            is_core: false,
            lacks_base: false,
            is_imported: false,
        }
    }

    /// Whether another grammar holds the rule's real definition.
    pub(crate) fn is_placeholder(&self) -> bool {
        self.lacks_base || self.expr().is_some_and(|body| body.cites(&self.label))
    }

    /// The RFC whose text the rule comes from.
    pub(super) fn rfc(&self) -> Option<u32> {
        self.span.as_ref()?.source.rfc
    }

    /// The body, unless the rule has parameters.
    pub(crate) fn expr(&self) -> Option<&Expr> {
        match &self.body {
            Body::Plain(expr) => Some(expr),
            Body::Parameterised { .. } => None,
        }
    }

    /// Puts the alternatives of `more` after the rule's own.
    pub(super) fn append(&mut self, more: Expr) {
        // Taking the body out leaves it unshared, so that it grows in place.
        self.body = match std::mem::replace(&mut self.body, Body::Plain(nothing())) {
            Body::Plain(own) => Body::Plain(own.or_each(&more)),
            Body::Parameterised { arity, instantiate } => Body::Parameterised {
                arity,
                instantiate: Arc::new(move |arguments| instantiate(arguments).or_each(&more)),
            },
        };
    }
}
