//! What the generator knows about an expression before it makes any choice.

use crate::analysis::facts;
use crate::analysis::model::Model;
use crate::grammar::{Expr, Grammar};
use crate::resolve::Node;

/// One alternative is at most this many times likelier than another.
const MAX_VARIETY: u64 = 16;

pub(super) struct Plan {
    pub(super) model: Model,
    pub(super) costs: Vec<u64>,
    /// About how many alternatives lie below each node. Weighing by it keeps those deep inside a
    /// grammar from being starved by the single keywords beside them.
    pub(super) variety: Vec<u64>,
    /// Whether a node may fail only because no byte follows, so that it cannot be judged alone.
    pub(super) needs_next_byte: Vec<bool>,
    /// Whether everything derived from the plan is valid, with no need to ask the engine.
    pub(super) is_context_free: bool,
}

impl Plan {
    pub(super) fn new(grammar: &Grammar, root: Expr) -> Self {
        let model = Model::new(grammar, &[root]);
        let variety = model.solve(1, |id, variety| {
            let below = model.nodes[id].parts().map(|child| variety[child]);
            let own = match model.nodes[id] {
                Node::Choice(_) => below.sum(),
                _ => below.max().unwrap_or(1),
            };
            own.clamp(1, MAX_VARIETY)
        });
        let needs_next_byte = model.solve(false, |id, known| match &model.nodes[id] {
            Node::Peek { holds, .. } => *holds,
            node => node.parts().any(|part| known[part]),
        });
        let depends_on_input = |node: &Node| {
            node.needs_context() || matches!(node, Node::Filter { .. } | Node::Peek { .. })
        };
        let is_context_free = !model.is_open() && !model.nodes.iter().any(depends_on_input);
        Self { costs: facts::costs(&model), model, variety, needs_next_byte, is_context_free }
    }
}
