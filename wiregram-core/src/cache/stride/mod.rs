//! A *stride* is the transitions that some input took, fused into one step.
//!
//! In an HTTP field name, the input `: t` gives the stride "a colon, a space and a byte that can
//! begin a value; close the name at 0, open the value at 2". It is exact: any input that fits takes
//! those same transitions. Which strides exist depends on what came first, and only speed depends on that.

mod size;

use std::sync::atomic::{AtomicU8, Ordering};

use once_cell::race::OnceRef;

use super::forks::read_back;
use super::graph::{Branch, Lead, MarkBlock, REFUSED, State, Stride, Transition};
use super::lanes::{Pattern, WINDOW};
use super::machine::Machine;
use super::memory::{Operations, Push};
use super::registers::Register;
use crate::grammar::ByteSet;

/// A class up to this size is guessed to stay as it was seen, as the single space in `*(SP / HTAB)`.
const NARROW: usize = 3;
/// A run of a class up to this size that was empty is guessed to stay so, as the white space in JSON.
const RARE: usize = 6;
/// A run of a class up to this size, in a variable, is guessed to keep its length, as the digits of a size.
const DIGITS: usize = 10;

/// Adds a stride to `transition`, which the first byte of `ahead` takes from `from`.
#[cold]
pub(super) fn trace<'m>(
    machine: &Machine<'m>,
    from: &'m State<'m>,
    transition: &'m Transition<'m>,
    ahead: &[u8],
    effort: &mut usize,
) {
    let spend = |left: &AtomicU8| {
        left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |n| n.checked_sub(1))
    };
    let known = || std::iter::successors(transition.strides.get(), |stride| stride.next.get());
    let agreement = |stride: &Stride<'_>| {
        (0..stride.length)
            .zip(ahead)
            .take_while(|&(lane, &byte)| stride.pattern.holds(lane, byte))
            .count()
    };
    // The last stride stops where the others differ, so that it fits where they do not.
    let is_last = transition.traces_left.load(Ordering::Relaxed) == 1;
    let limit = known().filter(|_| is_last).map(agreement).min().unwrap_or(WINDOW).max(1);
    let window = &ahead[..ahead.len().min(WINDOW)];
    let (traced, ran_out) = follow(machine, from, window, limit, effort);
    if ran_out {
        spend(&transition.short_traces_left).ok();
        return;
    }
    let trace_from = |state| follow(machine, state, window, limit, effort).0;
    let size = traced.as_ref().and_then(|traced| size::of(machine, traced, trace_from));
    let counter = traced.as_ref().and_then(|traced| size::counter(machine, traced));
    let mut builder = machine.builder();
    if spend(&transition.traces_left).is_ok()
        && let Some(Traced { stride, joined, .. }) = traced
        && let Some(stride) = builder.stride(stride, joined.operations(), size, counter)
    {
        known().last().map_or(&transition.strides, |last| &last.next).set(stride).ok();
        if let Some(size) = stride.extra.and_then(|it| it.size.as_ref()) {
            from.size.set(size).ok();
        }
        let ends =
            known().next().is_some_and(|first| first.extra.is_none() && first.target.is_end());
        transition.leads_to_end.store(ends, Ordering::Relaxed);
        if from.first_stride.set(Stride { next: OnceRef::new(), ..*stride }).is_err() {
            let mut slots = from.more_strides.iter().chain([&transition.later_strides]);
            slots.any(|slot| slot.set(stride).is_ok());
        }
    }
}

struct Traced<'m> {
    stride: Stride<'m>,
    joined: Joined,
    /// The state that takes the last byte.
    last_state: &'m State<'m>,
}

impl Traced<'_> {
    /// The bytes that each place can hold.
    fn lanes(&self) -> Vec<ByteSet> {
        let Stride { pattern, length, .. } = self.stride;
        let taken = |lane| (0..=u8::MAX).filter(|&byte| pattern.holds(lane, byte)).collect();
        (0..length).map(taken).collect()
    }

    /// Whether the hot loop already stops at the position in `register`.
    fn has_deadline(&self, register: Register) -> bool {
        self.last_state.deadlines.iter().any(|it| it.register == register)
    }
}

/// The operations of several transitions, joined.
#[derive(Clone, Default)]
struct Joined {
    marks: Vec<MarkBlock>,
    positions: Vec<(Register, u8)>,
    push: Option<Push>,
    depth: u32,
}

impl Joined {
    /// Whether they could be joined: there is one push, and it comes after all positions.
    fn add(&mut self, more: &Operations<'_>, lane: usize) -> bool {
        let is_in_the_way = |push: Push| {
            more.push.is_some() || more.positions.iter().any(|&(it, _)| push.saved.contains(it))
        };
        if self.push.is_some_and(is_in_the_way) {
            return false;
        }
        self.positions.extend(more.positions.iter().map(|&(register, _)| (register, lane as u8)));
        self.depth = self.depth.max(self.push.map_or(0, |push| push.depth) + more.depth);
        self.push = self.push.or(more.push);
        true
    }

    fn operations(&self) -> Operations<'_> {
        Operations {
            marks: &self.marks,
            positions: &self.positions,
            push: self.push,
            depth: self.depth,
        }
    }
}

/// The longest stride along `ahead`, and whether it was the input's end that stopped it.
fn follow<'m>(
    machine: &Machine<'m>,
    from: &'m State<'m>,
    ahead: &[u8],
    limit: usize,
    effort: &mut usize,
) -> (Option<Traced<'m>>, bool) {
    let mut joined = Joined::default();
    let (mut state, mut pattern, mut longest) = (from, Pattern::ANYTHING, None);
    let (mut marks, mut forks) = (Vec::new(), Vec::<(usize, &[Branch<'m>])>::new());
    for lane in 0..limit {
        let Some(&byte) = ahead.get(lane) else { return (longest, true) };
        let class = state.class_of[usize::from(byte)];
        let Some(transition) =
            (class != REFUSED).then(|| machine.charged_transition(state, class, effort)).flatten()
        else {
            break;
        };
        let effects = &transition.effects;
        // Forks are fused only if they are resolved within the stride.
        let touches_older_forks =
            from.undecided && (effects.resolves.is_some() || effects.fork.is_some());
        // The hot loop of a machine with no memory looks for nothing but marks.
        let is_allowed =
            effects.may_fuse() && (machine.uses_memory || effects.operations.is_empty());
        if !is_allowed || touches_older_forks || !joined.add(&effects.operations, lane) {
            break;
        }
        if let Some(history) = effects.resolves {
            read_back(forks.drain(..), |branches, history| branches[history], history, &mut marks);
        }
        marks.extend(effects.marks.iter().map(|mark| mark.shifted(lane)));
        forks.extend(effects.fork.map(|(_, branches)| (lane, branches)));
        // More marks than a block holds are an operation, so they are worth it only beside another.
        let (earlier, block) = MarkBlock::split(&marks);
        let has_operations = !(effects.operations.is_empty() && joined.operations().is_empty());
        if !earlier.is_empty() && (!has_operations || lane > 0 && earlier.len() > 2) {
            break;
        }
        joined.marks = earlier;
        let set = state.class(class);
        let Some(covered) = pattern.require(lane, set, byte) else { break };
        if forks.is_empty() {
            let stride = Stride {
                pattern,
                target: transition.target,
                length: lane + 1,
                marks: block,
                extra: None,
                is_silent: false,
                next: OnceRef::new(),
            };
            longest = Some(Traced { stride, joined: joined.clone(), last_state: state });
        }
        state = transition.target;
        let is_absent = |run: ByteSet| {
            run.len() <= RARE && ahead.get(lane + 1).is_some_and(|&it| !run.contains(it))
        };
        let narrow = if joined.positions.is_empty() { NARROW } else { DIGITS };
        let goes_on = match state.lead {
            Lead::Run(run) | Lead::RunWithGaps(run) => {
                run.set.len() <= narrow || is_absent(run.set)
            }
            lead => matches!(lead, Lead::Step),
        };
        if !goes_on || covered < set.len() && set.len() > NARROW {
            break;
        }
    }
    (longest, false)
}
