//! Finds the small cycles that a run can pass over, as the space in `word *(SP word)`.

use super::Builder;
use crate::cache::closure::{Closure, Wants};
use crate::cache::continuation::Thread;
use crate::cache::graph::Key;
use crate::cache::lanes::AFTER_GAP;
use crate::cache::successor::Successor;
use crate::grammar::ByteSet;

/// These bound the time that the search adds to making a state.
const MAX_THREADS: usize = 16;
const MAX_CLASSES: usize = 12;
const MAX_PARTS: usize = 3;

/// A state with a run, and what it is made of.
#[derive(Clone, Copy)]
pub(super) struct Cycle<'a> {
    pub(super) threads: &'a [Thread],
    pub(super) closure: &'a Closure,
    pub(super) run: ByteSet,
}

impl Builder<'_> {
    /// The bytes that lead back to the state with nothing written, if bytes of its run follow them.
    pub(super) fn gaps(&mut self, cycle: Cycle<'_>, classes: &[(Successor, ByteSet)]) -> ByteSet {
        let is_small = cycle.threads.len() <= MAX_THREADS && classes.len() <= MAX_CLASSES;
        let is_plain = cycle.threads.iter().all(|thread| thread.history == 0)
            && self.program.vocabulary.streamed.is_empty();
        let others = classes.iter().filter(|(_, set)| is_small && is_plain && *set != cycle.run);
        others
            .filter(|(next, _)| self.comes_back(cycle, next, &[true], AFTER_GAP))
            .fold(ByteSet::EMPTY, |all, (_, set)| all | *set)
    }

    /// Whether any `left` bytes of the run do so after `next`. Before it, `is_silent` says which
    /// histories have passed no mark.
    fn comes_back(
        &mut self,
        cycle: Cycle<'_>,
        next: &Successor,
        is_silent: &[bool],
        left: u32,
    ) -> bool {
        let resolved = next.resolves.map_or(is_silent, |old| &is_silent[usize::from(old)..][..1]);
        let is_silent: Vec<bool> = match &next.fork[..] {
            [] => resolved.to_vec(),
            fork => fork
                .iter()
                .map(|(old, marks)| resolved[usize::from(*old)] && marks.is_empty())
                .collect(),
        };
        let depth = |threads: &[Thread]| threads.iter().map(|it| self.stacks.depth(it.stack)).max();
        if !(next.marks.is_empty() && next.positions.is_empty() && is_silent.contains(&true))
            || next.threads.len() > MAX_THREADS
            || depth(&next.threads) > depth(cycle.threads)
        {
            return false;
        }
        if left == 0 {
            return next.threads == cycle.threads && is_silent[0];
        }
        let Ok(closure) = Closure::of(&self.program, &mut self.stacks, Key::of(&next.threads))
        else {
            return false;
        };
        let may_end = cycle.closure.first_wanting(Wants::End).is_some();
        let is_plain = |wants| matches!(wants, Wants::Byte(_)) || wants == Wants::End && may_end;
        let parts =
            ByteSet::partition(closure.sets().map(|set| set & cycle.run).chain([cycle.run]));
        let parts: Vec<u8> =
            parts.iter().filter_map(|part| (*part & cycle.run).iter().next()).collect();
        let undecided = next.threads.iter().any(|thread| thread.history != 0);
        closure.leaves.iter().all(|leaf| is_plain(leaf.wants))
            && closure.deadlines == cycle.closure.deadlines
            && parts.len() <= MAX_PARTS
            && parts.into_iter().all(|byte| {
                Successor::of(
                    &self.program,
                    &closure,
                    &mut self.stacks,
                    closure.taking(byte),
                    undecided,
                )
                .is_ok_and(|after| self.comes_back(cycle, &after, &is_silent, left - 1))
            })
    }
}
