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
use crate::compile::{Program, Tag};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Successor {
    pub(super) threads: Vec<Thread>,
    /// The one old history that survives, if there were several.
    pub(super) resolves: Option<u16>,
    /// Marks that are certain.
    pub(super) marks: Vec<Tag>,
    /// Empty if there is nothing to log.
    pub(super) fork: Vec<(u16, Vec<Tag>)>,
    /// Whether a streamed rule begins or ends in any of those.
    pub(super) marks_stream: bool,
    /// The registers that get the position of the byte.
    pub(super) positions: Vec<Register>,
}

impl Successor {
    pub(super) fn of<'a>(
        program: &Program,
        closure: &Closure,
        stacks: &mut Stacks,
        leaves: impl Iterator<Item = &'a Leaf>,
        undecided: bool,
    ) -> Result<Self, Obstacle> {
        let (mut threads, mut seen) = (Vec::new(), HashSet::new());
        let (mut fork, mut stream_fork, mut turn_fork) = (Vec::new(), Vec::new(), Vec::new());
        for leaf in leaves.filter(|leaf| seen.insert((leaf.thread.place, leaf.thread.stack))) {
            let marks = closure.marks(leaf);
            let streamed: Vec<Tag> = marks
                .iter()
                .copied()
                .filter(|tag| program.vocabulary.is_streamed(tag.capture()))
                .collect();
            let turn_history = match program.has_ascents {
                true if closure.has_lost_order => threads.len() as u16,
                true => index_in(&mut turn_fork, (leaf.thread.turn_history, closure.turns(leaf))),
                false => 0,
            };
            threads.push(Thread {
                turn_history,
                history: index_in(&mut fork, (leaf.thread.history, marks)),
                stream_history: index_in(&mut stream_fork, (leaf.thread.stream_history, streamed)),
                ..leaf.thread
            });
        }
        let marks_stream = stream_fork.iter().any(|(_, marks)| !marks.is_empty());
        let positions = allocate_positions(stacks, &mut threads)?;
        let mut successor =
            Self { threads, resolves: None, marks: Vec::new(), fork, marks_stream, positions };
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

/// Where `history` stands in `known`, to which it is added if it is new.
fn index_in(known: &mut Vec<(u16, Vec<Tag>)>, history: (u16, Vec<Tag>)) -> u16 {
    let index = known.iter().position(|other| *other == history).unwrap_or(known.len());
    known.extend((index == known.len()).then_some(history));
    index as u16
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
