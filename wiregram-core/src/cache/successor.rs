//! What is left of a state once some of its leaves have taken a byte.
//!
//! While alternatives with different marks are alive, nobody knows which marks are the true ones.
//! A transition then logs a *fork*: for each new history, the old one that it continues and the marks
//! that it adds. When one history is left, the log is read back.

use hashbrown::HashSet;

use super::closure::{Closure, Leaf};
use super::continuation::{Stacks, Thread, Use};
use super::graph::Obstacle;
use super::registers::{NOW, Register};
use crate::compile::Tag;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Successor {
    pub(super) threads: Vec<Thread>,
    /// The one old history that survives, if there were several.
    pub(super) resolves: Option<u16>,
    /// Marks that are certain.
    pub(super) marks: Vec<Tag>,
    /// Empty if there is nothing to log.
    pub(super) fork: Vec<(u16, Vec<Tag>)>,
    /// The registers that get the position of the byte.
    pub(super) positions: Vec<Register>,
}

impl Successor {
    pub(super) fn of<'a>(
        closure: &Closure,
        stacks: &mut Stacks,
        leaves: impl Iterator<Item = &'a Leaf>,
        undecided: bool,
    ) -> Result<Self, Obstacle> {
        let (mut threads, mut seen, mut fork) = (Vec::new(), HashSet::new(), Vec::new());
        for leaf in leaves.filter(|leaf| seen.insert((leaf.thread.place, leaf.thread.stack))) {
            let history = (leaf.thread.history, closure.marks(leaf));
            let index = fork.iter().position(|known| *known == history).unwrap_or_else(|| {
                fork.push(history);
                fork.len() - 1
            });
            threads.push(Thread { history: index as u16, ..leaf.thread });
        }
        let positions = allocate_positions(stacks, &mut threads)?;
        let mut successor = Self { threads, resolves: None, marks: Vec::new(), fork, positions };
        successor.settle(undecided);
        Ok(successor)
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
            && self.positions.is_empty()
    }
}

/// Gives a free register to each start and end of a variable that lies at [`NOW`].
fn allocate_positions(
    stacks: &mut Stacks,
    threads: &mut [Thread],
) -> Result<Vec<Register>, Obstacle> {
    let mut used = stacks.registers_of_all(threads);
    if !used.contains(NOW) {
        return Ok(Vec::new());
    }
    // Each register that was wanted, and the one that was free.
    let mut allocated: Vec<(Register, Register)> = Vec::new();
    let mut rename = |register, purpose: Use| {
        if register != NOW {
            return register;
        }
        let wanted = purpose.wanted_register();
        allocated.iter().find(|known| known.0 == wanted).map(|known| known.1).unwrap_or_else(|| {
            let free = used.allocate(wanted).unwrap_or(NOW);
            allocated.push((wanted, free));
            free
        })
    };
    for thread in threads {
        thread.place = stacks.rename_at(thread.place, &mut rename);
        thread.stack = stacks.rename(thread.stack, &mut rename);
    }
    let positions: Vec<Register> = allocated.into_iter().map(|(_, free)| free).collect();
    if positions.contains(&NOW) { Err(Obstacle::TooManyValues) } else { Ok(positions) }
}
