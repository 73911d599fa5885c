//! Fuses the edges that some input took into one step.
//!
//! In an HTTP field name, the input `: t` gives the stride "a colon, a space and a byte that can
//! begin a value; close the name at 0, open the value at 2". It is exact: any input that fits takes
//! those same edges. Which strides exist depends on what came first, and only speed depends on that.

use std::sync::atomic::{AtomicU8, Ordering};

use once_cell::race::OnceRef;

use super::continuation::StackId;
use super::graph::{Edge, Heir, Kind, MarkBlock, REFUSED, State, Stride};
use super::lanes::{Pattern, WINDOW};
use super::ledger::Errand;
use super::machine::Machine;
use crate::compile::Mark;
use crate::grammar::ByteSet;

/// A class up to this size is guessed to stay as it was seen, as the single space in `*(SP / HTAB)`.
const NARROW: usize = 3;

/// Adds a stride to `edge`, which the first byte of `ahead` takes from `from`.
#[cold]
pub(super) fn trace<'m>(
    machine: &Machine<'m>,
    from: &'m State<'m>,
    edge: &'m Edge<'m>,
    ahead: &[u8],
) {
    let spend = |left: &AtomicU8| {
        left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |n| n.checked_sub(1))
    };
    let known = || std::iter::successors(edge.strides.get(), |stride| stride.next.get());
    let agreement = |stride: &Stride<'_>| {
        (0..stride.last as usize)
            .zip(ahead)
            .take_while(|&(lane, &byte)| stride.pattern.holds(lane, byte))
            .count()
    };
    // The last stride stops where the others differ, so that it fits where they do not.
    let is_last = edge.traces_left.load(Ordering::Relaxed) == 1;
    let limit = known().filter(|_| is_last).map(agreement).min().unwrap_or(WINDOW).max(1);
    let (stride, ran_out) = follow(machine, from, &ahead[..ahead.len().min(WINDOW)], limit);
    if ran_out {
        spend(&edge.short_traces_left).ok();
        return;
    }
    let mut builder = machine.builder();
    if spend(&edge.traces_left).is_ok()
        && let Some((stride, chores)) = stride
        && let Some(stride) = builder.stride(stride, chores.errand())
    {
        known().last().map_or(&edge.strides, |last| &last.next).set(stride).ok();
        if from.favourite.set(Stride { next: OnceRef::new(), ..*stride }).is_err() {
            from.runners_up.iter().any(|slot| slot.set(stride).is_ok());
        }
    }
}

/// The errands of several edges, joined.
#[derive(Clone, Default)]
struct Chores {
    registers: Vec<(u8, u8)>,
    push: Option<(StackId, u32)>,
    depth: u32,
}

impl Chores {
    /// Whether there was room: one errand holds one push.
    fn add(&mut self, errand: &Errand<'_>, lane: usize) -> bool {
        if self.push.is_some() && errand.push.is_some() {
            return false;
        }
        self.registers.extend(errand.registers.iter().map(|&(register, _)| (register, lane as u8)));
        self.depth = self.depth.max(self.push.map_or(0, |(_, depth)| depth) + errand.depth);
        self.push = self.push.or(errand.push);
        true
    }

    fn errand(&self) -> Errand<'_> {
        Errand { registers: &self.registers, push: self.push, depth: self.depth }
    }
}

/// The longest stride along `ahead`, and whether it was the input's end that stopped it.
fn follow<'m>(
    machine: &Machine<'m>,
    from: &'m State<'m>,
    ahead: &[u8],
    limit: usize,
) -> (Option<(Stride<'m>, Chores)>, bool) {
    let mut chores = Chores::default();
    let (mut state, mut pattern, mut longest) = (from, Pattern::ANYTHING, None);
    let (mut marks, mut forks) = (Vec::new(), Vec::<(usize, &[Heir<'m>])>::new());
    for lane in 0..limit {
        let Some(&byte) = ahead.get(lane) else { return (longest, true) };
        let class = state.class_of[usize::from(byte)];
        let Some(edge) = (class != REFUSED).then(|| machine.edge(state, class)).flatten() else {
            break;
        };
        let effects = &edge.effects;
        // Forks are fused only if they are resolved within the stride.
        let touches_older_forks =
            from.undecided && (effects.resolves.is_some() || effects.fork.is_some());
        if effects.passes_ending || touches_older_forks || !chores.add(&effects.errand, lane) {
            break;
        }
        if let Some(history) = effects.resolves {
            resolve(forks.drain(..), history, &mut marks);
        }
        marks.extend(effects.marks.iter().map(|mark| mark.shifted(lane)));
        forks.extend(effects.fork.map(|(_, heirs)| (lane, heirs)));
        let Some(block) = MarkBlock::new(&marks) else { break };
        if forks.is_empty() {
            let stride = Stride {
                pattern,
                target: edge.target,
                last: lane as u8,
                length: lane as u8 + 1,
                last_class: class,
                last_class_of: &state.class_of,
                marks: block,
                errand: None,
                next: OnceRef::new(),
            };
            longest = Some((stride, chores.clone()));
        }
        let set = state.class(class);
        let covered = narrow_to(&mut pattern, lane, set, byte);
        state = edge.target;
        let runs_on = state.run.is_some_and(|run| run.len > NARROW);
        if runs_on
            || covered < set.len() && set.len() > NARROW
            || !matches!(state.kind, Kind::Bytes)
            || !state.goes_on
        {
            break;
        }
    }
    (longest, false)
}

/// Appends the marks that `forks` hold for `history`.
pub(super) fn resolve<'m>(
    forks: impl DoubleEndedIterator<Item = (usize, &'m [Heir<'m>])>,
    mut history: u16,
    marks: &mut Vec<Mark>,
) {
    let first = marks.len();
    for (offset, heirs) in forks.rev() {
        let heir = heirs[usize::from(history)];
        marks.extend(heir.marks.iter().rev().map(|mark| mark.shifted(offset)));
        history = heir.of;
    }
    marks[first..].reverse();
}

/// Sets `lane` to the largest part of `set` around `byte` that it can hold. Returns its size.
fn narrow_to(pattern: &mut Pattern, lane: usize, set: ByteSet, byte: u8) -> usize {
    let around = |byte: u8, holds: &dyn Fn(&u8) -> bool| {
        let low = (0..=byte).rev().take_while(holds).last()?;
        Some((low, (byte..=u8::MAX).take_while(holds).last()? - low))
    };
    let both_cases =
        |byte: &u8| byte.is_ascii_lowercase() && (ByteSet::either_case(*byte) - set).is_empty();
    let exact = around(byte, &|byte| set.contains(*byte)).unwrap_or((byte, 0));
    let (fold, (low, span)) = match around(byte.to_ascii_lowercase(), &both_cases) {
        Some(folded) if 2 * (folded.1 + 1) > exact.1 => (0x20, folded),
        _ => (0, exact),
    };
    pattern.set(lane, fold, low, span);
    (usize::from(span) + 1) << u8::from(fold != 0)
}
