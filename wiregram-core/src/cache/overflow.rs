//! Where a frame goes on when the shared states cannot hold it: in states of its own, or in layers.
//! Either way it keeps its threads and its marks.

use std::sync::Arc;

use super::continuation::{END, HOLE, Place, Return, StackId, Stacks, Thread};
use super::cursor::Cursor;
use super::graph::Key;
use super::layers::Walk;
use super::machine::{Generation, Machine};
use super::question::{Answer, Outcome, Question};
use super::registers::Register;
use super::spares::{Lease, Spare};
use crate::compile::{Program, Term};
use crate::derive::{Bounds, Input, Stop};

#[derive(Clone)]
pub(super) enum Overflow {
    /// With the distance at which the frame came there.
    States(Lease<Arc<Generation>>, u64),
    Layers(Box<Walk>),
}

impl Spare for Arc<Generation> {
    fn bytes(&self) -> usize {
        self.with_dependent(|_, machine| machine.usage().1)
    }

    fn is_of_use(&self) -> bool {
        Arc::strong_count(self) == 1 && self.with_dependent(|_, machine| !machine.is_full())
    }
}

/// What a connection's frames have spent outside the shared states, and its bytes have yet to earn back.
/// It only decides how a frame is derived: the uncached path has a budget of its own.
#[derive(Clone, Copy, Default)]
pub(crate) struct Debts {
    /// In layers.
    pub(super) steps: u64,
    /// On making states.
    pub(super) effort: usize,
}

impl Debts {
    pub(crate) fn after(self, bytes: u64, bounds: &Bounds) -> Self {
        Self {
            steps: self.steps.saturating_sub(bytes.saturating_mul(bounds.work_per_byte)),
            effort: self.effort.saturating_sub(bytes.try_into().unwrap_or(usize::MAX)),
        }
    }
}

impl Cursor {
    pub(crate) fn inherit(&mut self, debts: Debts) {
        if !self.rare.has_overflowed {
            self.rare.debts = debts;
        }
    }

    /// What the connection owes if the frame ends here, if it has overflowed.
    #[inline]
    pub(crate) fn debts(&self) -> Option<Debts> {
        self.rare.has_overflowed.then_some(Debts { effort: self.rare.effort, ..self.rare.debts })
    }

    /// Gives up all ids of `machine` but those of the state and the tails.
    fn detach(&mut self, machine: &Machine<'_>) {
        self.detach_ending(machine);
        self.rare.forks.detach(machine);
    }

    pub(super) fn move_states(&mut self, from: &Machine<'_>, to: &Machine<'_>) {
        self.detach(from);
        let (old, mut new) = (from.builder(), to.builder());
        self.memory.change_tails(|tail| new.stacks.import(&old.stacks, tail));
        let Some(id) = self.state else { return };
        let (key, stacks) = (from.states[id as usize].key, &mut new.stacks);
        let mut import = |&thread: &Thread| {
            let bindings = stacks.bindings.import(&old.stacks.bindings, thread.place.bindings);
            let stack = stacks.import(&old.stacks, thread.stack);
            Thread { place: Place { bindings, ..thread.place }, stack, ..thread }
        };
        let threads: Vec<Thread> = key.threads.iter().map(&mut import).collect();
        let mut answers = key.answers.to_vec();
        for answer in &mut answers {
            if let Question::About { bindings, .. } = &mut answer.question {
                *bindings = stacks.bindings.import(&old.stacks.bindings, *bindings);
            }
        }
        self.state =
            Some(new.state(Key { threads: &threads, answers: &answers, rule: key.rule }).id);
        new.publish(&to.states, &to.forks);
    }

    /// The threads with their whole stacks, and with counts in place of counters. Where there are more
    /// of those than bytes, it is cheaper to go back to the frame's start.
    pub(super) fn unfold(&mut self, machine: &Machine<'_>) -> (Stacks, Vec<Thread>) {
        let is_worth_it =
            |id: &u32| 16 * machine.states[*id as usize].key.threads.len() < self.position;
        let Some(id) = self.state.filter(is_worth_it) else {
            self.rewind();
            return (
                Stacks::default(),
                vec![Thread::starting(machine.program.roots[self.start].entry)],
            );
        };
        self.detach(machine);
        let (key, old) = (machine.states[id as usize].key, machine.builder());
        let mut unfolding =
            Unfolding { program: &machine.program, old: &old.stacks, new: Stacks::default() };
        let (mut below, mut saved) = (END, self.memory.saved());
        for tail in self.memory.tails() {
            let registers = old.stacks.registers(tail);
            let values = saved.split_off(..registers.len()).unwrap_or_default();
            let value =
                |register| values[registers.iter().take_while(|&lower| lower < register).count()];
            below = unfolding.stack(tail, below, &value);
        }
        // The threads have yet to begin an iteration that has been counted off in place.
        let value = |register: Register| {
            let question = Question::Another { counter: register };
            let in_place = Answer { question, outcome: Outcome::Yes, register };
            self.memory.get(register) + u64::from(key.answers.contains(&in_place))
        };
        let unfold = |&thread: &Thread| Thread {
            place: unfolding.place(thread.place, &value, self.position),
            stack: unfolding.stack(thread.stack, below, &value),
            ..thread
        };
        let threads = key.threads.iter().map(unfold).collect();
        (unfolding.new, threads)
    }

    /// As [`slow_path`](Self::slow_path).
    pub(super) fn walk(&mut self, input: &Input<'_>, bounds: &Bounds) -> Option<Stop> {
        let most_marks = self.room_for_marks(bounds);
        let Some(Overflow::Layers(walk)) = &mut self.rare.overflow else { return None };
        let stop = walk.run(input, bounds);
        self.rare.debts.steps = bounds.work.saturating_sub(walk.fuel);
        let stop = stop?;
        self.position = walk.position;
        if self.is_complete || !Self::is_over(&stop, input) || self.position > bounds.frame as usize
        {
            return Some(stop);
        }
        match walk.end().filter(|&end| if input.is_framed { end > 0 } else { end == input.len() }) {
            Some(end) => {
                let (history, marks) = walk.retrace(input.window, bounds, most_marks)?;
                self.resolve(None, history);
                self.write(&marks, 0);
                (self.rare.overrun, self.position, self.is_complete) =
                    (self.position - end, end, true);
            }
            None if input.is_framed && self.has_passed_ending(0) => self.fall_back(None)?,
            None => {}
        }
        Some(stop)
    }
}

struct Unfolding<'a> {
    program: &'a Program,
    old: &'a Stacks,
    new: Stacks,
}

impl Unfolding<'_> {
    fn place(&self, place: Place, value: &impl Fn(Register) -> u64, position: usize) -> Place {
        let (Some(counter), &Term::Repeat { body, .. }) =
            (place.counter, self.program.term(place.term))
        else {
            return place;
        };
        let left = value(counter) - self.program.lone_set(body).map_or(0, |_| position as u64);
        Place { count: place.count - left as u32, counter: None, ..place }
    }

    /// `stack`, with `hole` in its hole. Nothing returns into a run of bytes, so no position is needed.
    fn stack(
        &mut self,
        stack: StackId,
        hole: StackId,
        value: &impl Fn(Register) -> u64,
    ) -> StackId {
        let returns: Vec<Return> = self.old.iter(stack).map(|(_, top)| top).collect();
        let bottom =
            if returns.last().map_or(stack, |lowest| lowest.below) == HOLE { hole } else { END };
        returns.into_iter().rfold(bottom, |below, top| {
            self.new.push(Return { place: self.place(top.place, value, 0), below, ..top })
        })
    }
}
