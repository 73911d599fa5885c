//! One step backwards: the first thread of a node that becomes a given thread of its derivative.

use std::ops::Range;

use super::derive::Move;
use super::memo::Memo;
use super::nodes::{Entry, LEAF, NOTHING, NodeId};
use super::plan::Class;

#[derive(Clone)]
pub(super) struct Source {
    /// A node of that thread alone.
    pub(super) thread: NodeId,
    /// The marks that it passes.
    pub(super) tags: Range<u32>,
    /// Whether ending the layer before the byte is preferred to it.
    is_after_end: bool,
}

impl Memo {
    /// `target` is a node of one thread, or [`NOTHING`] for the end of the layer.
    #[inline(always)]
    pub(super) fn source(
        &mut self,
        node: NodeId,
        class: Class,
        target: NodeId,
    ) -> Option<Option<Source>> {
        match self.tables.sources.get(&(node, target, class)) {
            Some(known) => Some(known.clone()),
            None => {
                let found = self.find_source(node, class, target)?;
                self.tables.sources.insert((node, target, class), found.clone());
                Some(found)
            }
        }
    }

    /// Goes through the threads in the order in which `derive` does.
    fn find_source(
        &mut self,
        node: NodeId,
        class: Class,
        target: NodeId,
    ) -> Option<Option<Source>> {
        self.spend(1 + self.nodes.indices(node).len() / 2)?;
        let wanted = self.nodes.entries(target).first().copied();
        let wanted_in =
            |local| wanted.filter(|it| it.local == local && it.inner != LEAF).map(|it| it.inner);
        let mut is_after_end = false;
        for index in self.nodes.indices(node) {
            let entry @ Entry { local, inner } = self.nodes.entry(index);
            let inside = match wanted_in(local).filter(|_| inner != LEAF) {
                Some(target) => self.source(inner, class, target)?,
                None => None,
            };
            let is_preferred = inside.as_ref().is_some_and(|it| !it.is_after_end);
            if !is_preferred && (inner == LEAF || self.derive(inner, class)?.may_end) {
                for index in self.moves(local, class)?.indices {
                    let (step, tags) = self.tables.moves[index as usize].clone();
                    let more_tags = match step {
                        Move::Take(thread) => (Some(thread) == wanted).then_some(0..0),
                        Move::Enter { start, local } => match wanted_in(local) {
                            Some(target) => self.source(start, class, target)?.map(|it| it.tags),
                            None => None,
                        },
                        Move::End => wanted.is_none().then_some(0..0),
                    };
                    if let Some(more_tags) = more_tags {
                        return self
                            .source_in(entry, class, [tags, more_tags], is_after_end)
                            .map(Some);
                    }
                    is_after_end |= matches!(step, Move::End);
                }
            }
            if let Some(Source { thread: inner, tags, .. }) = inside {
                return Some(Some(Source {
                    thread: self.single(Entry { local, inner }),
                    tags,
                    is_after_end,
                }));
            }
        }
        Some(None)
    }

    /// The thread of `entry` that ends any layer inside it, and then passes `tags`.
    fn source_in(
        &mut self,
        mut entry: Entry,
        class: Class,
        tags: [Range<u32>; 2],
        is_after_end: bool,
    ) -> Option<Source> {
        let mut ending = 0..0;
        if entry.inner != LEAF {
            Source { thread: entry.inner, tags: ending, .. } =
                self.source(entry.inner, class, NOTHING)??;
        }
        let all = &mut self.tables.tags;
        let first = all.len();
        for part in [ending].into_iter().chain(tags) {
            all.extend_from_within(part.start as usize..part.end as usize);
        }
        let tags = first as u32..u32::try_from(all.len()).ok()?;
        self.spend(tags.len() / 8)?;
        Some(Source { thread: self.single(entry), tags, is_after_end })
    }
}
