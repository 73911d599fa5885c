//! A *variable* is a rule whose bytes a later part of the grammar depends on, such as a size.

use std::sync::Arc;

use super::Field;
use crate::grammar::{Expr, Grammar, GrammarError, SizeField};
use crate::resolve::{Node, NodeId, Resolved};

pub(crate) type Variable = u8;

const MAX_VARIABLES: usize = 32;

/// A set of slots. Each variable has two: its latest match, and the start of one that is under way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Slots(u64);

impl Slots {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u64::MAX);

    pub(crate) fn matched(variable: Variable) -> Self {
        Self(1 << variable)
    }

    pub(crate) fn begun(variable: Variable) -> Self {
        Self(1 << MAX_VARIABLES << variable)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The variable of the first slot.
    pub(crate) fn variable(self) -> Option<Variable> {
        (self.0 != 0).then(|| (self.0.trailing_zeros() as usize % MAX_VARIABLES) as Variable)
    }

    /// The variables whose match is in the set.
    pub(crate) fn variables(self) -> impl Iterator<Item = Variable> {
        (0..MAX_VARIABLES as Variable).filter(move |&variable| self.meets(Self::matched(variable)))
    }

    /// Puts single slots in order.
    pub(crate) fn index(self) -> u32 {
        self.0.trailing_zeros()
    }
}

impl std::ops::BitOr for Slots {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Slots {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl std::ops::BitAnd for Slots {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl std::ops::Sub for Slots {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Where a match of a variable lies. A later match replaces it, unless the later has a lower rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Rank {
    /// Inside a finished sub-rule that uses the variable itself.
    Spent,
    /// Inside a sub-rule that does not use it.
    Lent,
    /// Directly in a rule that is under way.
    Direct,
}

/// The variables of one program, by the name of their rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variables(Vec<Arc<str>>);

impl Variables {
    pub(crate) fn of(grammar: &Grammar, resolved: &Resolved) -> Result<Self, GrammarError> {
        let mut names = Vec::new();
        for source in (0..resolved.nodes.len()).filter_map(|id| reader(resolved, id)) {
            for name in source.earlier_rules() {
                let name = &grammar.resolve_in(source, name, source.span())?.name;
                if !names.contains(name) {
                    names.push(name.clone());
                }
                if names.len() > MAX_VARIABLES {
                    let message = format!(
                        "more than {MAX_VARIABLES} rules are used as sizes, in conditions or by `same`"
                    );
                    return Err(GrammarError::new(message, source.span()));
                }
            }
        }
        Ok(Self(names))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn find(&self, name: &str) -> Option<Variable> {
        self.0.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|at| at as Variable)
    }

    /// Those of `names` that are variables.
    pub(super) fn among(&self, names: &[Arc<str>]) -> Slots {
        names
            .iter()
            .filter_map(|name| self.find(name))
            .fold(Slots::NONE, |all, it| all | Slots::matched(it))
    }

    pub(crate) fn names(&self) -> &[Arc<str>] {
        &self.0
    }

    pub(crate) fn field(&self, &SizeField { ref rule, format, factor }: &SizeField) -> Field {
        Field {
            variable: self.find(rule).expect("every length field is a variable"),
            format,
            factor,
        }
    }

    pub(crate) fn name(&self, variable: Variable) -> &Arc<str> {
        &self.0[usize::from(variable)]
    }

    /// The variables that the node itself reads.
    pub(crate) fn read_by(&self, resolved: &Resolved, id: NodeId) -> Slots {
        let names = reader(resolved, id).into_iter().flat_map(Expr::earlier_rules);
        names
            .filter_map(|name| self.find(name))
            .fold(Slots::NONE, |all, it| all | Slots::matched(it))
    }

    /// The variable that the node matches, if it is a reference to one.
    pub(crate) fn named_by(&self, resolved: &Resolved, id: NodeId) -> Slots {
        let Node::Reference(rule) = resolved.nodes[id] else { return Slots::NONE };
        let rule = resolved.owner(rule).filter(|rule| rule.expr().is_some());
        rule.and_then(|rule| self.find(&rule.name)).map_or(Slots::NONE, Slots::matched)
    }
}

/// The source of a node, unless it shares that with its body.
fn reader(resolved: &Resolved, id: NodeId) -> Option<&Expr> {
    (!matches!(resolved.nodes[id], Node::Rule { .. })).then(|| &resolved.sources[id])
}
