//! The matches that later parts depend on. A length field is written like any other rule, and
//! corrected when a size asks for it: the same rule often stands for numbers that count nothing, and
//! those should stay large.

use std::ops::Range;
use std::sync::Arc;

use crate::grammar::expr::SizeFormat;

pub(super) struct Match {
    rule: Arc<str>,
    pub(super) range: Range<usize>,
    /// Something has used it.
    is_spent: bool,
    /// Something depends on its bytes, so they must stay as they are.
    pub(super) is_fixed: bool,
}

/// The rules matched so far, in the order in which they ended.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) all: Vec<Match>,
    /// Those named directly by a rule that is still open.
    direct: Vec<usize>,
}

impl Matches {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// Records a rule that began when there were `before` matches.
    pub(super) fn end_rule(&mut self, rule: Arc<str>, range: Range<usize>, before: usize) {
        self.forget_direct_from(before);
        self.direct.push(self.all.len());
        self.all.push(Match { rule, range, is_spent: false, is_fixed: false });
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.forget_direct_from(length);
        self.all.truncate(length);
    }

    fn forget_direct_from(&mut self, first: usize) {
        self.direct.truncate(self.direct.partition_point(|&index| index < first));
    }

    /// The match of `rule` that counts, among the first `known`. Of those in sub-rules, one that nothing
    /// has depended on comes first. `or_spent` says whether another will do.
    pub(super) fn earlier(&self, rule: &str, known: usize, or_spent: bool) -> Option<usize> {
        let direct = self.direct.iter().rev().copied().filter(|&index| index < known);
        let inside =
            |is_spent| (0..known).rev().filter(move |&index| self.all[index].is_spent == is_spent);
        let mut nearest_first =
            direct.chain(inside(false)).chain(inside(true).filter(|_| or_spent));
        nearest_first.find(|&index| self.all[index].rule.eq_ignore_ascii_case(rule))
    }

    /// Uses the match at `index`, and gives its range.
    pub(super) fn spend(&mut self, index: usize, reads_bytes: bool) -> Range<usize> {
        let found = &mut self.all[index];
        (found.is_spent, found.is_fixed) = (true, found.is_fixed || reads_bytes);
        found.range.clone()
    }

    /// Follows the match at `index` being rewritten to fill `range`.
    pub(super) fn move_offsets(
        &mut self,
        index: usize,
        range: Range<usize>,
        moved: impl Fn(usize) -> usize,
    ) {
        for each in &mut self.all {
            each.range = moved(each.range.start)..moved(each.range.end);
        }
        self.all[index].range = range;
    }
}

/// A number in its shortest spelling, and padded to `width`.
pub(super) fn spellings(format: SizeFormat, number: u64, width: usize) -> [Vec<u8>; 2] {
    [0, width].map(|width| {
        let mut text = crate::grammar::Digits::new();
        format.write(number.into(), width, &mut text);
        text.into_vec()
    })
}
