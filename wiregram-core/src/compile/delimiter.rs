//! Writes the rule that ends a delimited run as a fixed string.

use super::variables::Variables;
use super::{Slots, Variable};
use crate::grammar::{ByteSet, GrammarError};
use crate::resolve::{Node, NodeId, Resolved};

/// An index into [`Program::delimiters`](super::Program::delimiters).
pub(crate) type DelimiterId = u32;

/// Bounds the delimiter's own length, and ends any recursion.
const MAX_STEPS: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Delimiter(pub(crate) Vec<DelimiterPart>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DelimiterPart {
    Exact(u8),
    /// A lower-case letter that may be in either case.
    Letter(u8),
    Same(Variable),
}

impl Delimiter {
    pub(crate) fn of(
        resolved: &Resolved,
        variables: &Variables,
        root: NodeId,
    ) -> Result<Self, GrammarError> {
        Self::flatten(resolved, variables, root).ok_or_else(|| {
            let source = &resolved.sources[root];
            let message = format!("the delimiter `{source}` is not a fixed string: it may hold literals, CRLF and <same RULE>");
            GrammarError::new(message, source.span())
        })
    }

    fn flatten(resolved: &Resolved, variables: &Variables, root: NodeId) -> Option<Self> {
        let (mut parts, mut pending) = (Vec::new(), vec![root]);
        for _ in 0..MAX_STEPS {
            let Some(id) = pending.pop() else { return Some(Self(parts)) };
            match &resolved.nodes[id] {
                Node::Bytes(sets) => {
                    parts.extend(sets.iter().map(fixed).collect::<Option<Vec<_>>>()?)
                }
                Node::Same => {
                    parts.push(DelimiterPart::Same(variables.read_by(resolved, id).variable()?))
                }
                &Node::Repeat { body, min, max } if max == Some(min) && min < 1024 => {
                    pending.extend((0..min).map(|_| body));
                }
                Node::Choice(only) if only.len() == 1 => pending.extend(only),
                node @ (Node::Sequence(_) | Node::Reference(_) | Node::Rule { .. }) => {
                    pending.extend(node.children().rev())
                }
                _ => return None,
            }
        }
        None
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.0
            .iter()
            .filter_map(|part| if let DelimiterPart::Same(it) = *part { Some(it) } else { None })
    }

    pub(crate) fn reads(&self) -> Slots {
        self.variables().fold(Slots::NONE, |all, variable| all | Slots::matched(variable))
    }
}

fn fixed(set: &ByteSet) -> Option<DelimiterPart> {
    let last = set.iter().last()?;
    match set.len() {
        1 => Some(DelimiterPart::Exact(last)),
        _ => (*set == ByteSet::either_case(last)).then_some(DelimiterPart::Letter(last)),
    }
}
