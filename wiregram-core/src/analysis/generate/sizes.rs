//! Size fields. One is written like any other rule, and corrected when a counted form asks for it:
//! the same rule often stands for numbers that count nothing, and those should stay large.

use std::ops::Range;
use std::sync::Arc;

use crate::grammar::expr::SizeFormat;

struct Match {
    rule: Arc<str>,
    range: Range<usize>,
    /// Something has been counted by it, so it must stay as it is.
    is_spent: bool,
}

/// The rules matched so far, in the order in which they ended.
#[derive(Default)]
pub(super) struct Matches {
    all: Vec<Match>,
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
        self.all.push(Match { rule, range, is_spent: false });
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.forget_direct_from(length);
        self.all.truncate(length);
    }

    fn forget_direct_from(&mut self, first: usize) {
        self.direct.truncate(self.direct.partition_point(|&index| index < first));
    }

    /// The match that gives the size: its index, its place, and whether it has given one before.
    pub(super) fn take_size(&mut self, rule: &str) -> Option<(usize, Range<usize>, bool)> {
        let mut nearest_first = self.direct.iter().rev().copied().chain((0..self.all.len()).rev());
        let index = nearest_first.find(|&index| self.all[index].rule.eq_ignore_ascii_case(rule))?;
        let found = &mut self.all[index];
        Some((index, found.range.clone(), std::mem::replace(&mut found.is_spent, true)))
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

/// Numbers from `wanted` up, each in its shortest spelling and padded to `width`.
pub(super) fn spellings(
    format: SizeFormat,
    wanted: u64,
    width: usize,
) -> impl Iterator<Item = (u64, Vec<u8>)> {
    // Formatting panics at widths that no size field has.
    let width = width.min(1024);
    (wanted..wanted + 3).flat_map(move |count| {
        let binary = |width: usize| {
            let digits = count.to_le_bytes().into_iter().chain(std::iter::repeat(0));
            digits.take(width.max(count.max(1).ilog(256) as usize + 1)).collect::<Vec<u8>>()
        };
        [0, width].map(|width| match format {
            SizeFormat::Decimal => (count, format!("{count:0width$}").into_bytes()),
            SizeFormat::Hex => (count, format!("{count:0width$x}").into_bytes()),
            SizeFormat::BigEndian => (count, binary(width).into_iter().rev().collect()),
            SizeFormat::LittleEndian => (count, binary(width)),
        })
    })
}
