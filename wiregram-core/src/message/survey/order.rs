//! Whether the fields of a type always come in the order in which it declares them.

use super::Survey;
use crate::resolve::{Node, NodeId};

/// The first and the last of some rules, by their place in a list.
type Span = (usize, usize);

impl Survey {
    /// Whether no match of one of `rules` in `parent` can follow that of a later one.
    pub fn is_in_order(&self, parent: &str, rules: &[&str]) -> bool {
        let nodes = &self.resolved.nodes;
        let places: Vec<_> = rules.iter().map(|rule| self.resolved.rule_node(rule)).collect();
        let weigh = |id: NodeId| -> Option<Span> {
            let Node::Reference(rule) = nodes[id] else { return None };
            places.iter().position(|&it| it == Some(rule)).map(|place| (place, place))
        };
        let (spans, order) = self.weighed(self.node(parent), weigh, |id, known| {
            let parts = self.parts[id].iter().filter_map(|&part| known[part]);
            parts.reduce(|all, it| (all.0.min(it.0), all.1.max(it.1)))
        });
        order.into_iter().all(|id| match (&nodes[id], spans[id]) {
            (_, None) | (Node::Choice(_) | Node::Repeat { max: Some(0 | 1), .. }, _) => true,
            (Node::Repeat { .. } | Node::Counted { .. }, Some((first, last))) => first == last,
            _ => {
                let parts = self.parts[id].iter().filter_map(|&part| spans[part]);
                parts.flat_map(<[usize; 2]>::from).is_sorted()
            }
        })
    }
}
