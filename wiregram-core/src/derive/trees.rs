//! Lists the parses in a forest, one at a time.

use super::forest::{NodeId, Parses};
use crate::compile::Mark;

/// An odometer over the ambiguous nodes of a parse. Each turn moves the last one that can move, and
/// lets those after it start again. First ways never cycle, so each parse is finite.
pub(crate) struct Trees<'a> {
    parses: &'a Parses,
    ways: Option<Vec<NodeId>>,
}

impl<'a> Trees<'a> {
    pub(crate) fn new(parses: &'a Parses) -> Self {
        Self { parses, ways: Some(Vec::new()) }
    }
}

impl Iterator for Trees<'_> {
    type Item = Vec<Mark>;

    fn next(&mut self) -> Option<Vec<Mark>> {
        let (forest, mut ways) = (&self.parses.forest, self.ways.take()?);
        let mut met = 0;
        let marks = self.parses.marks(|node| {
            if forest.next_way(node).is_none() {
                return Some(node);
            }
            if met == ways.len() {
                ways.push(node);
            }
            met += 1;
            Some(ways[met - 1])
        });
        while let Some(last) = ways.pop() {
            if let Some(next) = forest.next_way(last) {
                ways.push(next);
                self.ways = Some(ways);
                break;
            }
        }
        marks
    }
}
