//! Makes the byte after a lookahead agree with it.

use super::{Attempt, TRIES, Task};
use crate::grammar::ByteSet;

/// What lookahead asks of the byte at one place, and how to go back there.
pub(super) struct Demand {
    at: usize,
    /// That of the first lookahead there, and of all so far.
    first: Next,
    all: Next,
    tasks: Vec<Task>,
    matches: usize,
    tries: u32,
}

#[derive(Clone, Copy)]
struct Next {
    bytes: ByteSet,
    may_end: bool,
}

impl Attempt<'_> {
    pub(super) fn look_ahead(&mut self, set: ByteSet, holds: bool) {
        let next = Next { bytes: if holds { set } else { !set }, may_end: !holds };
        if let Some(Demand { all, .. }) = &mut self.demand {
            *all = Next { bytes: all.bytes & next.bytes, may_end: all.may_end && next.may_end };
            return;
        }
        *self.steps += self.tasks.len() as u64 / 16;
        let (at, tasks, matches) = (self.output.len(), self.tasks.clone(), self.matches.len());
        self.demand = Some(Demand { at, first: next, all: next, tasks, matches, tries: 0 });
    }

    /// The part of `set` that may come next, or all of it if none may.
    pub(super) fn demanded(&self, set: ByteSet) -> ByteSet {
        let demand = self.demand.as_ref().filter(|it| it.at == self.output.len());
        demand.map(|it| it.all.bytes & set).filter(|both| !both.is_empty()).unwrap_or(set)
    }

    /// Once the next byte is written, or none will be: if it is not as demanded, goes back to choose
    /// again. `None` if that has failed too often.
    pub(super) fn meet_demand(&mut self) -> Option<()> {
        let is_due = |it: &mut Demand| self.output.len() > it.at || self.tasks.is_empty();
        let Some(demand) = self.demand.take_if(is_due) else { return Some(()) };
        let Next { bytes, may_end } = demand.all;
        if self.output.get(demand.at).map_or(may_end, |&byte| bytes.contains(byte)) {
            return Some(());
        }
        (demand.tries < TRIES).then_some(())?;
        *self.steps += demand.tasks.len() as u64 / 16;
        self.output.truncate(demand.at);
        self.matches.truncate(demand.matches);
        self.tasks.clone_from(&demand.tasks);
        self.demand = Some(Demand { all: demand.first, tries: demand.tries + 1, ..demand });
        Some(())
    }
}
