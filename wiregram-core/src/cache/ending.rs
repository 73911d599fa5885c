//! Completes a frame: where the input stopped, or at the latest earlier place where it could end.

use super::cursor::Cursor;
use super::graph::{Branch, State};
use super::machine::Machine;
use crate::compile::Mark;

/// A place that the frame has gone past.
#[derive(Clone)]
pub(super) struct PassedEnding {
    position: usize,
    /// `None` once `marks` holds all that is left to write.
    state: Option<u32>,
    written: usize,
    /// How many forks had been logged. Once the log is read back, their marks for this ending.
    forks: usize,
    marks: Vec<Mark>,
}

impl PassedEnding {
    fn ending<'m>(&self, machine: Option<&Machine<'m>>) -> Option<Branch<'m>> {
        machine?.states[self.state? as usize].ending
    }
}

impl Cursor {
    pub(super) fn pass_ending(&mut self, state: &State<'_>) {
        let (position, written, forks) = (self.position, self.written, self.rare.forks.len());
        self.rare.ending = Some(PassedEnding {
            position,
            state: Some(state.id),
            written,
            forks,
            marks: Vec::new(),
        });
    }

    /// Whether the frame, which has had `streamed` bytes taken out, could have ended earlier.
    #[inline(always)]
    pub(super) fn has_passed_ending(&self, streamed: u64) -> bool {
        self.rare.ending.as_ref().is_some_and(|ending| ending.position > 0 || streamed > 0)
    }

    /// Takes from the log of forks what the ending needs of it.
    #[inline]
    pub(super) fn save_ending(&mut self, machine: Option<&Machine<'_>>) {
        if let Some(passed) = self.rare.ending.as_mut().filter(|passed| passed.forks > 0)
            && let Some(ending) = passed.ending(machine)
        {
            self.rare.forks.read_back(
                machine,
                std::mem::take(&mut passed.forks),
                ending.history,
                &mut passed.marks,
            );
        }
    }

    #[inline(always)]
    pub(super) fn complete(
        &mut self,
        machine: &Machine<'_>,
        state: &State<'_>,
        ending: Branch<'_>,
    ) {
        if !std::mem::replace(&mut self.is_complete, true) {
            if state.undecided {
                self.resolve(Some(machine), ending.history);
            }
            self.write(ending.marks, self.position);
        }
    }

    /// Takes from `machine` all that the ending needs of it.
    pub(super) fn detach_ending(&mut self, machine: &Machine<'_>) {
        self.save_ending(Some(machine));
        if let Some(passed) = &mut self.rare.ending
            && let Some(ending) = passed.ending(Some(machine))
        {
            passed.marks.extend(ending.marks.iter().map(|mark| mark.shifted(passed.position)));
            passed.state = None;
        }
    }

    /// Goes back to the ending that was passed last, and completes the frame there.
    #[cold]
    pub(super) fn fall_back(&mut self, machine: Option<&Machine<'_>>) -> Option<()> {
        self.save_ending(machine);
        let passed = self.rare.ending.take()?;
        self.rare.overrun = self.position - passed.position;
        (self.position, self.written, self.is_complete) = (passed.position, passed.written, true);
        self.write(&passed.marks, 0);
        self.write(passed.ending(machine).map_or(&[], |ending| ending.marks), self.position);
        Some(())
    }
}
