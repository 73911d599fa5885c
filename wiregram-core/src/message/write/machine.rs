//! Runs a plan, going back to the latest choice whenever it fails.

use std::sync::Arc;

use super::plan::{Address, Op};
use super::variables::Saved;
use super::{Counts, Value, Writer};
use crate::compile::Variable;
use crate::parser::Error;

/// Bounds the search for a way to write a message. Each value earns more.
pub(super) const FIRST_STEPS: usize = 1 << 20;
const STEPS_PER_VALUE: usize = 1 << 10;

/// A call, a repetition, a variable or something measured, under way. Frames never change, so a choice
/// can go back to an earlier one.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    outer: usize,
    returns_to: Address,
    pub(super) start: usize,
    pub(super) variables: Saved,
    /// How many values had been taken at its start, or at that of the iteration.
    taken: usize,
    /// The iterations done.
    pub(super) count: u64,
    /// How many calls, up to this frame, have been made since a value was taken.
    idle_calls: usize,
}

#[derive(Clone, Copy)]
struct Choice {
    address: Address,
    frame: usize,
    position: usize,
    marks: usize,
    taken: usize,
    variables: Saved,
}

#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    choices: Vec<Choice>,
    /// The slot of each value taken.
    taken: Vec<usize>,
}

impl Stacks {
    pub(super) fn capacity(&self) -> usize {
        self.frames.capacity().max(self.choices.capacity())
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.frames.clear();
        self.choices.clear();
        self.taken.clear();
    }
}

/// Why a way of writing failed. Of those that got equally far, the last listed is reported.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Failure {
    Other,
    TooFew(usize),
    TooMany(usize),
    Disagrees(Variable),
    TooLarge(Variable),
    Missing(Arc<str>),
}

/// One message being written.
struct Run<'v> {
    value: &'v dyn Value,
    /// For each slot, the values taken and all that there are.
    slots: &'v mut [(usize, usize)],
    left: usize,
    address: Address,
    frame: usize,
}

impl<'a> Writer<'a> {
    /// Writes the message that the current item is.
    pub fn message(&mut self, value: &dyn Value) -> Result<(), Error> {
        self.depth.enter().ok_or_else(|| self.refusal("nests too deeply"))?;
        let (message, Counts { variant, slots: mut counts }) =
            (self.item.message.unwrap_or_default(), value.counts());
        let plan = self.plans.get(self.schema, message, variant);
        let left: usize = counts.iter().map(|slot| slot.1).sum();
        self.steps_left = self.steps_left.saturating_add(left.saturating_mul(STEPS_PER_VALUE));
        let stacks = &self.scratch.stacks;
        let (frames, choices, taken, variables) = (
            stacks.frames.len(),
            stacks.choices.len(),
            stacks.taken.len(),
            self.scratch.variables.save(),
        );
        let is_outermost = std::ptr::eq(self.item, &self.plans.root);
        let (mut run, mut furthest) =
            (Run { value, slots: &mut counts, left, address: 0, frame: 0 }, (0, Failure::Other));
        while let Some(failure) = self.run(plan, &mut run, is_outermost)? {
            furthest = furthest.max((self.scratch.stacks.taken.len(), failure));
            if self.scratch.stacks.choices.len() == choices || self.steps_left == 0 {
                return Err(self.explain(furthest.1, message, variant));
            }
            self.go_back(&mut run);
        }
        let stacks = &mut self.scratch.stacks;
        stacks.frames.truncate(frames);
        stacks.choices.truncate(choices);
        stacks.taken.truncate(taken);
        self.scratch.variables.end_scope(variables, self.plans.uses[message]);
        self.depth.leave();
        Ok(())
    }

    /// Goes on until the plan ends or fails.
    #[inline(always)]
    fn run(
        &mut self,
        plan: &'a [Op],
        run: &mut Run<'_>,
        is_outermost: bool,
    ) -> Result<Option<Failure>, Error> {
        loop {
            let op = &plan[run.address as usize];
            run.address += 1;
            let outcome = match *op {
                Op::Text(ref text) => {
                    // A copy of a known length needs no call.
                    match **text {
                        [only] => self.out.extend_from_slice(&[only]),
                        [first, second] => self.out.extend_from_slice(&[first, second]),
                        _ => self.out.extend_from_slice(text),
                    }
                    continue;
                }
                Op::Mark(mark) => {
                    self.scratch.marks.push(mark.shifted(self.out.len() - self.base));
                    continue;
                }
                Op::Take(slot) if run.slots[slot].0 == run.slots[slot].1 => {
                    Err(Failure::TooFew(slot))
                }
                Op::Take(slot) => {
                    (run.slots[slot].0, run.left) = (run.slots[slot].0 + 1, run.left - 1);
                    self.scratch.stacks.taken.push(slot);
                    continue;
                }
                Op::Item(ref item) => {
                    let slot =
                        *self.scratch.stacks.taken.last().expect("an item follows its taking");
                    (self.item, self.open_bits) = (item, None);
                    run.value.write(slot, run.slots[slot].0 - 1, self)?;
                    continue;
                }
                Op::End if run.left > 0 => Err(Failure::TooMany(
                    run.slots.iter().position(|slot| slot.0 < slot.1).unwrap_or(0),
                )),
                Op::End => match self.scratch.variables.unfilled().filter(|_| is_outermost) {
                    Some(variable) => {
                        Err(Failure::Missing(self.plans.facts.variables.name(variable).clone()))
                    }
                    None => return Ok(None),
                },
                Op::Jump(address) => {
                    run.address = address;
                    continue;
                }
                _ => self.steer(op, run),
            };
            if let Err(failure) = outcome {
                return Ok(Some(failure));
            }
        }
    }

    /// The ops that write no value.
    #[inline]
    fn steer(&mut self, op: &'a Op, run: &mut Run<'_>) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Failure::Other)?;
        let (position, taken) = (self.position(), self.scratch.stacks.taken.len());
        let variables = self.scratch.variables.save();
        let around = run.frame.checked_sub(1).map(|index| &self.scratch.stacks.frames[index]);
        let idle_calls = around.filter(|it| it.taken == taken).map_or(0, |it| it.idle_calls);
        let new = Frame {
            outer: run.frame,
            returns_to: run.address,
            start: position,
            variables,
            taken,
            count: 0,
            idle_calls,
        };
        match *op {
            Op::Try(address) => {
                let marks = self.scratch.marks.len();
                self.scratch.stacks.choices.push(Choice {
                    address,
                    frame: run.frame,
                    position,
                    marks,
                    taken,
                    variables,
                });
            }
            Op::Enter => self.push(new, run),
            Op::Call(address) => {
                // Left recursion needs a call for each value at most.
                (idle_calls <= run.left + 64).then_some(()).ok_or(Failure::Other)?;
                self.push(Frame { idle_calls: idle_calls + 1, ..new }, run);
                run.address = address;
            }
            Op::Return(uses) => {
                let frame = self.pop(run);
                self.scratch.variables.end_scope(frame.variables, uses);
                run.address = frame.returns_to;
            }
            Op::Iterated { min, max, must_take } => {
                let frame = self.pop(run);
                let is_idle = must_take && frame.taken == taken && frame.count >= min;
                (frame.count < max && !is_idle).then_some(()).ok_or(Failure::Other)?;
                self.push(
                    Frame {
                        taken,
                        count: frame.count + 1,
                        idle_calls: if frame.taken == taken { frame.idle_calls } else { 0 },
                        ..frame
                    },
                    run,
                );
            }
            Op::Leave { min } => {
                (self.pop(run).count >= min).then_some(()).ok_or(Failure::Other)?
            }
            Op::Variable(variable) => {
                let start = self.pop(run).start;
                self.note_variable(variable, start);
            }
            Op::Blank(ref blank) => self.leave_blank(blank),
            Op::Measure(ref measure) => {
                let frame = self.pop(run);
                self.measure(measure, &frame)?;
            }
            Op::Guard { variable, ref pattern, holds } => {
                self.guard(variable, pattern.as_ref(), holds)?
            }
            Op::Same(variable) => self.same(variable)?,
            Op::Check(ref matcher) => {
                let start = self.base + self.pop(run).start;
                matcher.matches(&self.out[start..]).then_some(()).ok_or(Failure::Other)?;
            }
            Op::Missing(ref name) => return Err(Failure::Missing(name.clone())),
            Op::Fail
            | Op::Jump(_)
            | Op::Text(_)
            | Op::Mark(_)
            | Op::Take(_)
            | Op::Item(_)
            | Op::End => {
                return Err(Failure::Other);
            }
        }
        Ok(())
    }

    /// Frames are numbered from 1.
    #[inline(always)]
    fn push(&mut self, frame: Frame, run: &mut Run<'_>) {
        self.scratch.stacks.frames.push(frame);
        run.frame = self.scratch.stacks.frames.len();
    }

    #[inline(always)]
    fn pop(&mut self, run: &mut Run<'_>) -> Frame {
        let frame = self.scratch.stacks.frames[run.frame - 1];
        run.frame = frame.outer;
        frame
    }

    fn go_back(&mut self, run: &mut Run<'_>) {
        let scratch = &mut *self.scratch;
        let choice = scratch.stacks.choices.pop().expect("there is one");
        for slot in scratch.stacks.taken.drain(choice.taken..) {
            (run.slots[slot].0, run.left) = (run.slots[slot].0 - 1, run.left + 1);
        }
        scratch.marks.truncate(choice.marks);
        scratch.variables.restore(choice.variables);
        self.out.truncate(self.base + choice.position);
        (run.address, run.frame) = (choice.address, choice.frame);
    }

    #[cold]
    fn explain(&self, failure: Failure, message: usize, variant: usize) -> Error {
        let variant = &self.schema.types[message].shape.variants[variant];
        let variable = |variable| &**self.plans.facts.variables.name(variable);
        let (name, why) = match &failure {
            Failure::Other => (variant.rule, "has no place for this combination of values"),
            Failure::TooFew(slot) => {
                (variant.slots[*slot].name, "has fewer values than the grammar needs here")
            }
            Failure::TooMany(slot) => {
                (variant.slots[*slot].name, "has a value for which the grammar has no place here")
            }
            Failure::Disagrees(it) => (variable(*it), "does not agree with what depends on it"),
            Failure::TooLarge(it) => (variable(*it), "cannot hold the size that it has to"),
            Failure::Missing(name) => {
                (&**name, "is missing: it needs a value, and no field gives one")
            }
        };
        self.refusal_of(name, why)
    }
}
