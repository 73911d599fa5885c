//! The log of forks: marks that are not yet certain.

use super::graph::Branch;
use super::machine::Machine;
use crate::compile::Mark;

#[derive(Clone, Default)]
pub(super) struct ForkLog {
    /// The position and id of each fork.
    forks: Vec<(u32, u32)>,
    /// The most marks that reading them back can give.
    most_marks: usize,
}

impl ForkLog {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.forks.clear();
        self.most_marks = 0;
    }

    pub(super) fn capacity(&self) -> usize {
        self.forks.capacity()
    }

    /// The memory that the log takes and may come to stand for, in marks.
    #[inline(always)]
    pub(super) fn weight(&self) -> usize {
        self.most_marks + self.forks.len() / 2
    }

    #[inline(always)]
    pub(super) fn push(&mut self, position: usize, id: u32, most_marks: u32) {
        self.forks.push((position as u32, id));
        self.most_marks += most_marks as usize;
    }

    pub(super) fn len(&self) -> usize {
        self.forks.len()
    }

    /// Appends the marks of a history that was alive after the first `count` forks.
    pub(super) fn read_back(
        &self,
        machine: &Machine<'_>,
        count: usize,
        history: u16,
        marks: &mut Vec<Mark>,
    ) {
        let forks =
            self.forks[..count].iter().map(|&(at, id)| (at as usize, machine.forks[id as usize]));
        read_back(forks, history, marks);
    }
}

/// Appends the marks that `forks` hold for `history`.
pub(super) fn read_back<'m>(
    forks: impl DoubleEndedIterator<Item = (usize, &'m [Branch<'m>])>,
    mut history: u16,
    marks: &mut Vec<Mark>,
) {
    let first = marks.len();
    for (offset, branches) in forks.rev() {
        let branch = branches[usize::from(history)];
        marks.extend(branch.marks.iter().rev().map(|mark| mark.shifted(offset)));
        history = branch.history;
    }
    marks[first..].reverse();
}
