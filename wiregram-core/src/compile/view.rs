//! Captures that depend on the place in the grammar, as the fields of typed messages do.

use std::sync::Arc;

use hashbrown::HashMap;

/// An index into [`Vocabulary::views`](super::Vocabulary::views). A start rule is seen from the first.
pub(crate) type ViewId = u32;

/// What the rules at one place are, by name. Any other rule is looked through.
#[derive(Clone, Debug)]
pub(crate) struct View(pub(crate) HashMap<Arc<str>, Sight>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sight {
    pub(crate) capture: Option<u32>,
    /// The view inside the rule.
    pub(crate) view: ViewId,
    pub(crate) is_streamed: bool,
}
