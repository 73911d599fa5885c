//! Finds lookahead that holds a frame back, and declarations of precedence that do nothing.

use hashbrown::HashSet;

use crate::analysis::{Analysis, Finding, FindingKind};
use crate::resolve::Node;

impl Analysis<'_> {
    /// Each lookahead that can be the last thing in a frame, outside any region.
    pub(super) fn waiting_lookahead(&self) -> impl Iterator<Item = Finding> {
        let nodes = &self.model.nodes;
        let (mut is_last, mut pending) = (vec![false; nodes.len()], self.tops());
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_last[id], true) {
                continue;
            }
            match &nodes[id] {
                Node::Region { .. } => {}
                Node::Sequence(parts) => {
                    let solid = parts.iter().rposition(|&part| !self.starts[part].or_none);
                    pending.extend(&parts[solid.unwrap_or(0)..]);
                }
                node => pending.extend(node.parts()),
            }
        }
        let waits = move |&id: &usize| is_last[id] && matches!(nodes[id], Node::Peek { .. });
        (0..nodes.len()).filter(waits).filter_map(|id| {
            let rule = &self.model.owner(id)?.label;
            let message = format!(
                "a frame that ends with this lookahead in `{rule}` waits for a byte of the next, \
                 or for the end of input"
            );
            Some(Finding::new(FindingKind::WaitingLookahead, rule, message, self.model.span(id)))
        })
    }

    /// Each declared name that is not defined, or that is in use but holds no operator.
    pub(super) fn idle_declarations(&self) -> Vec<Finding> {
        if self.grammar.levels().is_empty() {
            return Vec::new();
        }
        let operator_rules = self.model.operator_rules(self.grammar);
        let declared = operator_rules.iter().flat_map(|rule| &rule.declared);
        let mut idle: HashSet<_> = self.model.instances.iter().map(|it| &it.rule.name).collect();
        for rule in declared.filter_map(|&node| self.model.owner(node)) {
            idle.remove(&rule.name);
        }
        let names = self.grammar.levels().iter().flat_map(|level| &level.rules);
        let findings = names.filter_map(|(name, span)| {
            let why = match self.grammar.mentioned(name, None) {
                Err(undefined) => undefined.message().to_owned(),
                Ok(rule) if idle.contains(&rule.name) => format!(
                    "`{name}` is no alternative of a recursive rule that begins or ends with that rule"
                ),
                Ok(_) => return None,
            };
            let message = format!("this precedence has no effect: {why}");
            Some(Finding::new(FindingKind::Precedence, name, message, span.as_ref()))
        });
        findings.collect()
    }
}
