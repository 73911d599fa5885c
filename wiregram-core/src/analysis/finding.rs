//! One thing that an analysis has to say.

use std::fmt;

use crate::grammar::{GrammarError, Span};

/// A fault or a conflict in a rule. It prints the line and underlines the place.
#[derive(Clone, Debug)]
pub struct Finding {
    kind: FindingKind,
    rule: String,
    warning: GrammarError,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// A rule is used, or extended with `=/`, but not defined.
    Undefined,
    /// A prose value that cannot be parsed with.
    Prose,
    /// What a difference or a complement excludes leads back to it, so it has no meaning.
    RecursiveComplement,
    /// Nothing leads to a rule.
    Unused,
    /// A rule matches no input.
    Unproductive,
    /// A rule can begin with itself. That works here, but not in every parser.
    LeftRecursive,
    /// One byte does not decide between two ways on.
    Ll1Conflict,
    /// A bottom-up parser with no lookahead could end a rule or read on.
    ShiftReduce,
    /// A bottom-up parser with no lookahead could end either of two rules.
    ReduceReduce,
    /// A size is read as text, but its rule can match bytes that are no digits.
    SizeFormat,
    /// A declaration of precedence names a rule that is not defined, or holds no operator.
    Precedence,
    /// A frame can end with lookahead, and then waits for a byte of the next.
    WaitingLookahead,
}

/// Prints the name in lower case with hyphens, such as `left-recursive`.
impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Undefined => "undefined",
            Self::Prose => "prose",
            Self::RecursiveComplement => "recursive-complement",
            Self::Unused => "unused",
            Self::Unproductive => "unproductive",
            Self::LeftRecursive => "left-recursive",
            Self::Ll1Conflict => "ll1-conflict",
            Self::ShiftReduce => "shift-reduce",
            Self::ReduceReduce => "reduce-reduce",
            Self::SizeFormat => "size-format",
            Self::Precedence => "precedence",
            Self::WaitingLookahead => "waiting-lookahead",
        })
    }
}

impl Finding {
    pub(super) fn new(kind: FindingKind, rule: &str, message: String, span: Option<&Span>) -> Self {
        Self { kind, rule: rule.to_owned(), warning: GrammarError::new(message, span) }
    }

    /// What it is about.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The rule that is undefined, or else the rule that holds the place.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The message and the place.
    pub fn warning(&self) -> &GrammarError {
        &self.warning
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.warning.fmt(f)
    }
}
