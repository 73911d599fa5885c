//! The log of forks: marks that are not yet certain.

use hashbrown::HashMap;

use super::graph::Branch;
use super::machine::Machine;
use crate::compile::Mark;

#[derive(Clone, Default)]
pub(super) struct ForkLog {
    /// The position and id of each fork.
    forks: Vec<(u32, u32)>,
    /// The most marks that reading them back can give.
    most_marks: usize,
    /// How many of the forks come from states that the frame has left. Their ids are into `copies`.
    detached: usize,
    copies: Vec<Box<[CopiedBranch]>>,
}

type CopiedBranch = (u16, Box<[Mark]>);

impl ForkLog {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.forks.clear();
        self.most_marks = 0;
        if self.detached > 0 {
            (self.detached, self.copies) = (0, Vec::new());
        }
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

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.forks.len()
    }

    /// Copies from `machine` all that the log needs of it.
    pub(super) fn detach(&mut self, machine: &Machine<'_>) {
        let mut ids = HashMap::new();
        for (_, id) in &mut self.forks[self.detached..] {
            *id = *ids.entry(*id).or_insert_with_key(|&id| {
                let branches = machine.forks[id as usize];
                self.most_marks += branches.iter().map(|it| 2 + it.marks.len()).sum::<usize>();
                self.copies.push(branches.iter().map(|it| (it.history, it.marks.into())).collect());
                self.copies.len() as u32 - 1
            });
        }
        self.detached = self.forks.len();
    }

    /// Appends the marks of a history that was alive after the first `count` forks.
    pub(super) fn read_back(
        &self,
        machine: Option<&Machine<'_>>,
        count: usize,
        history: u16,
        marks: &mut Vec<Mark>,
    ) {
        let branch = |(index, id): (usize, u32), history: usize| match machine {
            Some(machine) if index >= self.detached => machine.forks[id as usize][history],
            _ => {
                let (history, marks) = &self.copies[id as usize][history];
                Branch { history: *history, marks }
            }
        };
        let forks = self.forks[..count].iter().enumerate();
        read_back(
            forks.map(|(index, &(at, id))| (at as usize, (index, id))),
            branch,
            history,
            marks,
        );
    }
}

/// Appends the marks that `forks` hold for `history`.
pub(super) fn read_back<'m, Fork>(
    forks: impl DoubleEndedIterator<Item = (usize, Fork)>,
    branch: impl Fn(Fork, usize) -> Branch<'m>,
    mut history: u16,
    marks: &mut Vec<Mark>,
) {
    let first = marks.len();
    for (offset, fork) in forks.rev() {
        let branch = branch(fork, history.into());
        marks.extend(branch.marks.iter().rev().map(|mark| mark.shifted(offset)));
        history = branch.history;
    }
    marks[first..].reverse();
}
