//! The forms that depend on earlier input.

use super::{Lowering, Scope};
use crate::compile::delimiter::Delimiter;
use crate::compile::{Element, Extent, Pattern, Size, SizeId, Term, TermId, Unit, Variable};
use crate::grammar::Kind;
use crate::resolve::{Node, NodeId};

impl Lowering<'_> {
    pub(super) fn counted(
        &mut self,
        id: NodeId,
        element: NodeId,
        rest: TermId,
        scope: Scope,
    ) -> Term {
        let may_be_empty = self.facts.flow[element].nullable;
        let (element, unit) = match self.plain_set(element, scope) {
            Some(set) => (Element::Byte(set), Unit::Bytes),
            None => (Element::Rule(self.callable(element, scope)), Unit::Elements { may_be_empty }),
        };
        let rest = self.push(Term::Counted { element, rest }, scope);
        Term::Size { size: self.size(id, unit, scope), rest }
    }

    pub(super) fn region(&mut self, id: NodeId, body: NodeId, rest: TermId, scope: Scope) -> Term {
        let done = self.push(Term::Done, scope);
        let filled = self.push(Term::Filled { rest: done }, scope);
        let entry = self.node(body, filled, scope);
        let rest = self.push(Term::Region { body: self.callee(body, entry, done), rest }, scope);
        Term::Size { size: self.size(id, Unit::Region, scope), rest }
    }

    /// A choice of two guards, of which exactly one holds.
    pub(super) fn condition(
        &mut self,
        id: NodeId,
        body: NodeId,
        pattern: Option<NodeId>,
        rest: TermId,
        scope: Scope,
    ) -> Term {
        let negated =
            matches!(self.resolved.sources[id].kind(), Kind::Condition { negated: true, .. });
        let (variable, pattern) = (self.variable_of(id), self.pattern(pattern, scope));
        let present = self.node(body, rest, scope);
        let guard =
            |(holds, rest)| self.push(Term::Guard { variable, pattern, holds, rest }, scope);
        Term::Choice([(!negated, present), (negated, rest)].map(guard).into())
    }

    pub(super) fn until(&mut self, delimiter: NodeId, rest: TermId) -> Term {
        let delimiter = Delimiter::of(self.resolved, &self.facts.variables, delimiter);
        let Ok(delimiter) = delimiter.map_err(|fault| self.fault = Some(fault)) else {
            return Term::nothing();
        };
        let known = &mut self.program.delimiters;
        let index = known.iter().position(|it| *it == delimiter).unwrap_or_else(|| {
            known.push(delimiter);
            known.len() - 1
        });
        Term::Until { delimiter: index as u32, rest }
    }

    pub(super) fn variable_of(&self, id: NodeId) -> Variable {
        self.facts.variables.read_by(self.resolved, id).variable().expect("the node reads one")
    }

    /// Equal sizes get one id, so that the cache works each out once.
    fn size(&mut self, id: NodeId, unit: Unit, scope: Scope) -> SizeId {
        let (Kind::Counted { size, .. } | Kind::Region { size, .. }) =
            self.resolved.sources[id].kind()
        else {
            unreachable!("a node has the kind of its source")
        };
        let extent = Extent { unit, may_stream: scope.muted || self.facts.flow[id].streams };
        let size = Size {
            fields: size.fields.iter().map(|field| self.facts.variables.field(field)).collect(),
            constant: size.constant,
            extent,
        };
        *self.size_ids.entry(size).or_insert_with_key(|size| {
            self.program.sizes.push(size.clone());
            self.program.sizes.len() as SizeId - 1
        })
    }

    /// A pattern longer than a byte is parsed with, as one more start rule.
    fn pattern(&mut self, pattern: Option<NodeId>, scope: Scope) -> Pattern {
        let Some(id) = pattern else { return Pattern::Anything };
        if let Some(set) = self.facts.shape[id].set {
            return Pattern::Byte(set);
        }
        let key = if let Node::Reference(rule) = self.resolved.nodes[id] { rule } else { id };
        let index = self.patterns.iter().position(|known| known.0 == key).unwrap_or_else(|| {
            let scope = Scope { uses: self.facts.flow[id].uses, flat: false, muted: true, ..scope };
            let callee = self.callable(id, scope);
            self.patterns.push((key, callee));
            self.patterns.len() - 1
        });
        let is_regular = self.facts.shape[id].weight < u32::MAX && !self.facts.flow[id].peeks;
        Pattern::Root { index: (self.resolved.roots.len() + index) as u32, is_regular }
    }
}
