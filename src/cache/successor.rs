//! What is left of a state once some of its leaves have moved on.
//!
//! While alternatives with different marks are alive, nobody knows which marks are the true ones.
//! An edge then logs a *fork*: for each new history, the old one that it continues and the marks
//! that it adds. When one history is left, the log is read back.

use hashbrown::HashSet;

use super::closure::{Closure, Leaf};
use super::continuation::Thread;
use crate::compile::{SizeMask, Tag};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Successor {
    pub(super) threads: Vec<Thread>,
    /// The one old history that survives, if there were several.
    pub(super) resolves: Option<u16>,
    /// Marks that are certain.
    pub(super) marks: Vec<Tag>,
    /// Empty if there is nothing to log.
    pub(super) fork: Vec<(u16, Vec<Tag>)>,
    pub(super) begun: SizeMask,
    pub(super) ended: SizeMask,
}

impl Successor {
    pub(super) fn of<'a>(
        closure: &Closure,
        leaves: impl Iterator<Item = &'a Leaf> + Clone,
        undecided: bool,
    ) -> Self {
        let sizes =
            |(begun, ended), leaf: &Leaf| (begun | leaf.walker.begun, ended | leaf.walker.ended);
        let (begun, ended) = leaves.clone().fold((0, 0), sizes);
        let (mut threads, mut seen, mut fork) = (Vec::new(), HashSet::new(), Vec::new());
        for leaf in leaves {
            let mut thread = Thread { history: 0, ..leaf.walker.thread };
            // What another thread writes to a size register is lost to this one.
            let (lost_start, lost_end) = (begun & !leaf.walker.begun, ended & !leaf.walker.ended);
            thread.size_begun &= !lost_start;
            thread.size_read &= !(lost_start | lost_end);
            if seen.insert(thread) {
                let history = (leaf.walker.thread.history, closure.marks(leaf));
                let index = fork.iter().position(|known| *known == history).unwrap_or_else(|| {
                    fork.push(history);
                    fork.len() - 1
                });
                threads.push(Thread { history: index as u16, ..thread });
            }
        }
        let mut successor = Self { threads, resolves: None, marks: Vec::new(), fork, begun, ended };
        successor.settle(undecided);
        successor
    }

    /// Takes out of the fork whatever all new histories agree on.
    fn settle(&mut self, undecided: bool) {
        if let Some((old, first)) = self.fork.first().cloned()
            && self.fork.iter().all(|history| history.0 == old)
        {
            let agreed = |(_, marks): &(u16, Vec<Tag>)| {
                first.iter().zip(marks).take_while(|(a, b)| a == b).count()
            };
            let shared = self.fork.iter().map(agreed).min().unwrap_or(0);
            self.resolves = undecided.then_some(old);
            self.marks = first[..shared].to_vec();
            self.fork.iter_mut().for_each(|history| *history = (0, history.1.split_off(shared)));
        }
        if (0..).zip(&self.fork).all(|(new, (old, marks))| new == *old && marks.is_empty()) {
            self.fork.clear();
        }
    }

    /// Whether moving to the new threads is all there is to it.
    pub(super) fn is_silent(&self) -> bool {
        self.resolves.is_none()
            && self.marks.is_empty()
            && self.fork.is_empty()
            && self.begun | self.ended == 0
    }
}
