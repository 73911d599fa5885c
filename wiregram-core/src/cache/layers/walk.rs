//! One frame's way through the layers: forwards as its bytes arrive, and backwards once it is complete.

use super::memo::Memo;
use super::nodes::{NOTHING, NodeId};
use super::plan::{Class, END};
use crate::cache::continuation::{Stacks, Thread};
use crate::cache::spares::{Lease, Spare};
use crate::compile::Mark;
use crate::derive::{Bounds, Exceeded, Expectation, Input, Stop};
use crate::grammar::ByteSet;

/// With no recursion, nodes that did not fit in the states hardly repeat, and a small memo is faster.
const FLAT_BUDGET: usize = 2 << 20;

/// The steps that a frame may take in layers, and how many more for each byte. Past that, its threads
/// are so entangled that a forest is likely to be cheaper.
const MOST_STEPS: (u64, u64) = (300_000, 1500);

/// Methods give `None` when the frame has to be derived by other means.
#[derive(Clone)]
pub(in crate::cache) struct Walk {
    memo: Lease<Memo>,
    /// The size of the memo at which it is next emptied, and the least that may be.
    limit: usize,
    budget: usize,
    /// Each thread with which the walk began, and its history.
    origins: Vec<(NodeId, u16)>,
    /// Where it began, and where the memo has been emptied since. The nodes between are made again.
    checkpoints: Vec<(usize, NodeId)>,
    /// The nodes from the last checkpoint up to the current one, if there is anything to capture.
    trail: Vec<NodeId>,
    current: NodeId,
    pub(in crate::cache) position: usize,
    /// The latest position at which the frame could have ended, and what came next.
    accepted: Option<(usize, Class)>,
    pub(in crate::cache) fuel: u64,
    steps: u64,
    pub(in crate::cache) peak_entries: usize,
}

impl Walk {
    /// Goes on from `threads`, whose stacks lie in `stacks` and need no registers.
    pub(in crate::cache) fn new(
        mut memo: Lease<Memo>,
        budget: usize,
        (stacks, threads): (&Stacks, &[Thread]),
        position: usize,
        fuel: u64,
    ) -> Option<Self> {
        let is_charged = memo.plan.is_recursive;
        memo.begin(if is_charged { fuel } else { u64::MAX });
        let budget = if is_charged { budget } else { budget.min(FLAT_BUDGET) };
        let mut origins = Vec::new();
        for thread in threads {
            memo.spend(stacks.height(thread.stack) as usize)?;
            let stack = memo.stacks.import(stacks, thread.stack);
            let entry = memo.layered(Thread { stack, ..*thread });
            origins.push((memo.single(entry), thread.history));
            memo.lists.push(entry);
        }
        let (current, _) = memo.prune(0, 0, threads.len())?;
        let (checkpoints, trail) = (vec![(position, current)], Vec::new());
        let (limit, accepted) = (budget, None);
        Some(Self {
            memo,
            limit,
            budget,
            origins,
            checkpoints,
            trail,
            current,
            position,
            accepted,
            fuel,
            steps: 0,
            peak_entries: 0,
        })
    }

    /// With no recursion, the grammar itself bounds each step.
    #[inline(always)]
    fn with_fuel<T>(&mut self, act: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let is_charged = self.memo.plan.is_recursive;
        self.memo.begin(if is_charged { self.fuel } else { u64::MAX });
        let outcome = act(self);
        self.fuel = if is_charged { self.memo.fuel } else { self.fuel };
        outcome
    }

    /// Derives by the bytes of `input` past the position.
    pub(in crate::cache) fn run(&mut self, input: &Input<'_>, bounds: &Bounds) -> Option<Stop> {
        let stop = self.with_fuel(|walk| walk.take(input.ahead(walk.position), bounds))?;
        self.peak_entries = self.peak_entries.max(self.memo.nodes.entries(self.current).len());
        if !matches!(stop, Stop::Starved) {
            return Some(stop);
        }
        // This is not charged for, since how often it runs depends on how the input was split.
        let ending = self.memo.derive(self.current, END)?;
        if !ending.may_end
            || !input.is_last && (ending.has_peeked || self.next_bytes().next().is_some())
        {
            return Some(Stop::Starved);
        }
        self.accepted = Some((self.position, END));
        Some(Stop::Halted)
    }

    fn take(&mut self, bytes: &[u8], bounds: &Bounds) -> Option<Stop> {
        let (has_trail, plan) =
            (self.memo.program.vocabulary.has_captures(), self.memo.plan.clone());
        let most_fuel = if plan.is_recursive { bounds.work } else { u64::MAX };
        for &byte in bytes {
            let (memo, class) = (&mut *self.memo, plan.class_of(byte));
            let fuel = memo.fuel;
            let derived = memo.derive(self.current, class)?;
            let next = memo.union(derived.before, derived.after)?;
            if derived.may_end {
                self.accepted = Some((self.position, class));
            }
            if next == NOTHING {
                return Some(Stop::Halted);
            }
            if memo.nodes.summary(next).depth > bounds.depth {
                return Some(Stop::Exceeded(Exceeded::Depth));
            }
            if has_trail {
                self.trail.push(self.current);
            }
            (self.current, self.position) = (next, self.position + 1);
            self.steps += fuel - memo.fuel;
            if plan.is_recursive && self.steps > MOST_STEPS.0 + MOST_STEPS.1 * self.position as u64
            {
                return None;
            }
            let may_have_grown = memo.fuel != fuel || self.position.is_multiple_of(1024);
            memo.fuel = memo.fuel.saturating_add(bounds.work_per_byte).min(most_fuel);
            if may_have_grown && self.bytes() > self.limit.min(bounds.memory) {
                self.checkpoints.extend(has_trail.then_some((self.position, next)));
                self.forget(&mut { NOTHING });
                self.limit = self.budget.max(4 * self.bytes());
                (self.bytes() <= bounds.memory / 2).then_some(())?;
            }
        }
        Some(Stop::Starved)
    }

    fn bytes(&self) -> usize {
        self.memo.bytes() + size_of_val(&self.trail[..]) + size_of_val(&self.checkpoints[..])
    }

    /// Empties the memo of all but what is still needed, and `thread`.
    #[cold]
    fn forget(&mut self, thread: &mut NodeId) {
        let mut roots = vec![&mut self.current, thread];
        roots.extend(self.origins.iter_mut().map(|origin| &mut origin.0));
        roots.extend(self.checkpoints.iter_mut().map(|checkpoint| &mut checkpoint.1));
        self.memo.keep_only(&mut roots);
        self.trail.clear();
    }

    /// The classes that may come next. One that is too dear to try counts.
    fn next_bytes(&mut self) -> impl Iterator<Item = Class> {
        let classes = self.memo.plan.classes().count() as Class;
        (0..classes).filter(|&class| {
            self.memo
                .derive(self.current, class)
                .is_none_or(|it| it.before.max(it.after) != NOTHING)
        })
    }

    pub(in crate::cache) fn expectation(&mut self) -> Expectation {
        self.memo.begin(self.fuel);
        let classes: Vec<Class> = self.next_bytes().collect();
        let memo = &mut *self.memo;
        let bytes: ByteSet =
            (0..=u8::MAX).filter(|&it| classes.contains(&memo.plan.class_of(it))).collect();
        let rule = memo
            .under_way(self.current)
            .and_then(|rule| memo.program.labels.get(rule as usize))
            .cloned();
        Expectation {
            bytes,
            accepts: memo.derive(self.current, END).is_some_and(|it| it.may_end),
            rule,
        }
    }

    /// The latest position at which the frame could have ended.
    pub(in crate::cache) fn end(&self) -> Option<usize> {
        self.accepted.map(|(end, _)| end)
    }

    /// The history that the preferred parse up to the [`end`](Self::end) began with, and its marks
    /// since, if there are at most `most_marks`.
    pub(in crate::cache) fn retrace(
        &mut self,
        frame: &[u8],
        bounds: &Bounds,
        most_marks: usize,
    ) -> Option<(u16, Vec<Mark>)> {
        let ((end, last_class), plan) = (self.accepted?, self.memo.plan.clone());
        if !self.memo.program.vocabulary.has_captures() {
            return Some((0, Vec::new()));
        }
        // Forwards, each byte was paid for. Backwards costs as much, and so may going forwards again.
        let earned = bounds.work_per_byte.saturating_mul(end as u64).saturating_add(bounds.work);
        self.memo.begin(if plan.is_recursive { earned.saturating_mul(2) } else { u64::MAX });
        let (mut thread, mut marks, mut last) = (NOTHING, Vec::new(), end);
        self.trail.push(self.current);
        while let Some(&(first, _)) = self.checkpoints.last() {
            if first <= last && self.trail.is_empty() {
                self.forget(&mut thread);
                self.trail.push(self.checkpoints.last()?.1);
                for &byte in &frame[first..last] {
                    let derived = self.memo.derive(*self.trail.last()?, plan.class_of(byte))?;
                    self.trail.push(self.memo.union(derived.before, derived.after)?);
                }
            }
            let memo = &mut *self.memo;
            for (position, &node) in (first..last + 1).zip(&self.trail).rev() {
                let class =
                    if position == end { last_class } else { plan.class_of(frame[position]) };
                let source = memo.source(node, class, thread)??;
                let tags = &memo.tables.tags[source.tags.start as usize..source.tags.end as usize];
                marks.extend(tags.iter().rev().map(|&tag| Mark::new(tag, position as u32)));
                (marks.len() <= most_marks).then_some(())?;
                thread = source.thread;
            }
            last = last.min(first.saturating_sub(1));
            self.checkpoints.pop();
            self.trail.clear();
        }
        marks.reverse();
        Some((self.origins.iter().find(|origin| origin.0 == thread)?.1, marks))
    }
}
