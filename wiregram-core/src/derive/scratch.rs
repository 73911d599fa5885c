//! What a frame remembers beside its derivative. Both paths use it, and one may go on from the other.

use hashbrown::HashMap;

use super::delimiters::Searches;
use super::{Pauses, TextId};
use crate::compile::TermId;
use crate::grammar::expr::SizeFormat;

#[derive(Clone, Default)]
pub(crate) struct Scratch {
    pub(crate) pauses: Pauses,
    pub(crate) searches: Searches,
    /// Any number of elements may refer to one variable, so a long one is read only once.
    pub(crate) numbers: HashMap<(TextId, SizeFormat), Option<u64>>,
    /// The same for whether it fits a pattern, by the pattern's entry.
    pub(crate) patterns: HashMap<(TextId, TermId), bool>,
}

impl Scratch {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.pauses.clear();
        self.searches.forget_frame();
        if !self.numbers.is_empty() || !self.patterns.is_empty() {
            (self.numbers, self.patterns) = Default::default();
        }
    }

    /// Variables inside a streamed rule come and go without end.
    pub(crate) fn forget_variables_in_window(&mut self) {
        self.numbers.retain(|(text, _), _| !matches!(text, TextId::InWindow { .. }));
        self.patterns.retain(|(text, _), _| !matches!(text, TextId::InWindow { .. }));
    }
}
