//! Refuses the grammars that resolve, but have no meaning.

use super::facts::{Facts, tops};
use super::{Slots, Vocabulary};
use crate::grammar::GrammarError;
use crate::resolve::{Node, NodeId, Resolved};

pub(super) fn check(
    vocabulary: &Vocabulary,
    resolved: &Resolved,
    facts: &Facts,
) -> Result<(), GrammarError> {
    let missing = |top: NodeId| facts.flow[top].needs - facts.flow[top].mentions;
    let never_matched = tops(resolved).map(missing).fold(Slots::NONE, |all, it| all | it)
        - facts.variables.among(&vocabulary.given);
    for (id, node) in resolved.nodes.iter().enumerate() {
        let source = &resolved.sources[id];
        let unmatched = (facts.variables.read_by(resolved, id) & never_matched).variable();
        let message = match (node, unmatched.map(|variable| facts.variables.name(variable))) {
            (Node::Counted { .. }, Some(name)) => format!("no `{name}` comes before this counted element"),
            (_, Some(name)) => format!("no `{name}` comes before this, and it is not a given rule"),
            (&Node::Filter { test, negated: true, .. }, _) if facts.recursion.together(id, test) => {
                let on_cycle = |other: NodeId| facts.label[other].filter(|_| facts.recursion.together(id, other));
                let rule = &facts.labels[(0..resolved.nodes.len()).find_map(on_cycle).unwrap_or(0) as usize];
                format!("rule `{rule}` recurses through a complement, which has no meaning")
            }
            (&Node::Condition { pattern: Some(pattern), .. }, _) if facts.flow[pattern].parses_again => {
                format!("`{}` follows `is`, so it may hold no closure and no other `is`", resolved.sources[pattern])
            }
            (Node::Filter { .. }, _) if facts.flow[id].streams => {
                "a streamed rule cannot be part of an intersection or a difference".to_owned()
            }
            (Node::Bind { .. } | Node::Deferred, _) if !vocabulary.streamed.is_empty() => {
                "a language with streamed rules can hold no bind, and no rule with no end of arguments".to_owned()
            }
            _ if facts.flow[id].streams && !facts.writes[id].is_empty() => {
                format!("a later part needs the bytes of `{source}`, so none of them can be streamed")
            }
            _ => continue,
        };
        return Err(GrammarError::new(message, source.span()));
    }
    Ok(())
}
