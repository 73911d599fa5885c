//! Makes states and edges, and counts their bytes.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use bumpalo_herd::Herd;
use hashbrown::HashMap;
use once_cell::race::OnceRef;

use super::closure::{Closure, Leaf, Wants};
use super::continuation::{AGAIN, HOLE, StackId, Stacks, Thread};
use super::graph::{
    Counted, Edge, Effects, Graft, Heir, INTO, Kind, MarkBlock, Obstacle, Octets, REFUSED,
    STRIDES_PER_EDGE, State, Stride,
};
use super::lanes::Run;
use super::ledger::Errand;
use super::successor::Successor;
use crate::compile::{Element, Mark, Program, Tag, Term};
use crate::grammar::ByteSet;

const MAX_THREADS: usize = 1024;
const GRAFT_BUCKETS: usize = 16;

pub(super) struct Builder<'m> {
    program: Arc<Program>,
    arena: &'m Herd,
    stacks: Stacks,
    states: HashMap<&'m [Thread], &'m State<'m>>,
    runs: HashMap<ByteSet, &'m Run>,
    forks: u32,
    unpublished: (Vec<&'m State<'m>>, Vec<&'m [Heir<'m>]>),
    budget: usize,
    arena_bytes: usize,
    stride_bytes: usize,
    pub(super) largest_state: usize,
}

impl<'m> Builder<'m> {
    pub(super) fn new(program: &Arc<Program>, arena: &'m Herd, budget: usize) -> Self {
        Self {
            program: program.clone(),
            arena,
            stacks: Stacks::default(),
            states: HashMap::new(),
            runs: HashMap::new(),
            forks: 0,
            unpublished: Default::default(),
            budget,
            arena_bytes: 0,
            stride_bytes: 0,
            largest_state: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let indexes =
            48 * (self.states.capacity() + self.runs.capacity()) + 32 * self.forks as usize;
        self.arena_bytes + self.stride_bytes + self.stacks.bytes() + indexes
    }

    /// Strides have a share of their own, so they cannot crowd out a grammar whose states close. An
    /// eighth is held back for the last thing made.
    pub(super) fn has_room(&self) -> bool {
        self.bytes() - self.stride_bytes < self.budget / 8 * 5
    }

    pub(super) fn stride(
        &mut self,
        stride: Stride<'m>,
        errand: Errand<'_>,
    ) -> Option<&'m Stride<'m>> {
        let bytes = self.stride_bytes
            + size_of::<(Stride<'m>, Errand<'m>)>()
            + size_of_val(errand.registers);
        (bytes <= self.budget / 4).then(|| {
            self.stride_bytes = bytes;
            let arena = self.arena.get();
            let registers = arena.alloc_slice_copy(errand.registers);
            let errand =
                (!errand.is_empty()).then(|| &*arena.alloc(Errand { registers, ..errand }));
            &*arena.alloc(Stride { errand, ..stride })
        })
    }

    pub(super) fn publish(
        &mut self,
        states: &boxcar::Vec<&'m State<'m>>,
        forks: &boxcar::Vec<&'m [Heir<'m>]>,
    ) {
        for state in self.unpublished.0.drain(..) {
            states.push(state);
        }
        for fork in self.unpublished.1.drain(..) {
            forks.push(fork);
        }
    }

    fn keep<T>(&mut self, value: T) -> &'m T {
        self.arena_bytes += size_of::<T>();
        self.arena.get().alloc(value)
    }

    fn keep_all<T>(&mut self, values: impl ExactSizeIterator<Item = T>) -> &'m [T] {
        self.arena_bytes += values.len() * size_of::<T>();
        self.arena.get().alloc_slice_fill_iter(values)
    }

    fn slots<T>(&mut self, count: usize) -> &'m [OnceRef<'m, T>] {
        self.keep_all((0..count).map(|_| OnceRef::new()))
    }

    fn marks(&mut self, tags: &[Tag]) -> &'m [Mark] {
        self.keep_all(tags.iter().map(|&tag| Mark::new(tag, 0)))
    }

    fn run(&mut self, set: ByteSet) -> &'m Run {
        let run = self.runs.get(&set).copied().unwrap_or_else(|| self.keep(Run::within(set)));
        self.runs.insert(set, run);
        run
    }

    pub(super) fn state(&mut self, threads: &[Thread]) -> &'m State<'m> {
        if let Some(&known) = self.states.get(threads) {
            return known;
        }
        let mut state = State {
            run: None,
            favourite: Default::default(),
            runners_up: Default::default(),
            edges: &[],
            kind: Kind::Bytes,
            id: self.states.len() as u32,
            goes_on: false,
            undecided: threads.iter().any(|thread| thread.history != 0),
            depth: threads.iter().map(|thread| self.stacks.depth(thread.stack)).max().unwrap_or(0),
            plain_ending: None,
            ending: None,
            class_of: [REFUSED; 256],
            expected: ByteSet::EMPTY,
            rule: self.stacks.rule_under_way(&self.program, threads),
            threads: self.keep_all(threads.iter().copied()),
        };
        state.kind = self.describe(&mut state).unwrap_or_else(Kind::Uncached);
        let nodes = threads.iter().map(|thread| 1 + self.stacks.height(thread.stack) as usize);
        self.largest_state = self.largest_state.max(nodes.sum());
        let state = self.keep(state);
        self.states.insert(state.threads, state);
        self.unpublished.0.push(state);
        state
    }

    fn describe(&mut self, state: &mut State<'m>) -> Result<Kind<'m>, Obstacle> {
        if state.threads.len() > MAX_THREADS {
            return Err(Obstacle::TooManyAlternatives);
        }
        let closure = Closure::of(&self.program, &mut self.stacks, state.threads)?;
        if closure.wanting(Wants::Tail).next().is_some() {
            return Ok(Kind::Graft(self.slots(GRAFT_BUCKETS)));
        }
        if closure.wanting(Wants::Count).next().is_some() {
            let counted =
                self.counted(&closure, state.undecided).ok_or(Obstacle::AmbiguousCount)?;
            state.edges = self.slots(usize::from(INTO) + 1);
            return Ok(Kind::Counted(self.keep(counted)));
        }
        let mut classes: Vec<(Successor, ByteSet)> = Vec::new();
        for part in ByteSet::partition(closure.sets()) {
            let byte = part.iter().next().unwrap_or_default();
            let successor = Successor::of(&closure, closure.taking(byte), state.undecided);
            match classes.iter_mut().find(|class| class.0 == successor) {
                Some(class) => class.1 |= part,
                None if successor.threads.is_empty() => {}
                None => classes.push((successor, part)),
            }
        }
        if classes.len() > usize::from(u8::MAX) {
            return Err(Obstacle::TooManyAlternatives);
        }
        for (class, (successor, set)) in (REFUSED + 1..=u8::MAX).zip(&classes) {
            set.iter().for_each(|byte| state.class_of[usize::from(byte)] = class);
            state.expected |= *set;
            let stays = successor.threads == state.threads && successor.is_silent();
            if stays && self.stacks.shared_tail(&self.program, state.threads).is_none() {
                state.run = Some(self.run(*set));
            }
        }
        state.edges = self.slots(classes.len() + 1);
        state.goes_on = !classes.is_empty();
        if let Some(leaf) = closure.wanting(Wants::End).next() {
            state.ending = Some(Heir {
                of: leaf.walker.thread.history,
                marks: self.marks(&closure.marks(leaf)),
            });
        }
        let is_plain = !state.undecided && !self.program.opens_in_tail;
        state.plain_ending =
            state.ending.filter(|_| is_plain).and_then(|it| MarkBlock::new(it.marks));
        Ok(Kind::Bytes)
    }

    /// `None` unless every leaf is about to count the same thing by the same register.
    fn counted(&mut self, closure: &Closure, undecided: bool) -> Option<Counted<'m>> {
        let program = self.program.clone();
        let of_leaf = |leaf: &Leaf| match *program.term(leaf.walker.thread.term) {
            _ if leaf.wants != Wants::Count || leaf.walker.idle => None,
            Term::Counted { size, format, element: Element::Byte(set), .. } => {
                Some((size, format, Some(set)))
            }
            Term::Counted { size, format, element: Element::Rule(callee), .. } => {
                let is_plain = closure.leaves.len() == 1 && !program.notes(callee.entry).nullable;
                is_plain.then_some((size, format, None))
            }
            _ => None,
        };
        let first = closure.leaves.first()?;
        let (size, format, set) = of_leaf(first)?;
        let is_again = first.walker.thread.count == AGAIN;
        let arrived = Successor::of(closure, closure.leaves.iter(), undecided).threads;
        let agree = closure.leaves.iter().all(|leaf| of_leaf(leaf) == Some((size, format, set)));
        let have_size = is_again || arrived.iter().all(|thread| thread.size_read >> size & 1 == 1);
        (agree && have_size).then(|| Counted {
            size: (!is_again).then_some((size, format)),
            bytes: set.map(|set| Octets { set, run: (set != ByteSet::ALL).then(|| self.run(set)) }),
            terms: self.keep_all(arrived.iter().map(|thread| thread.term)),
            rule: arrived.iter().map(|thread| program.notes(thread.term).rule).max(),
        })
    }

    pub(super) fn edge(&mut self, from: &'m State<'m>, class: u8) -> &'m Edge<'m> {
        let program = self.program.clone();
        let mut closure =
            Closure::of(&program, &mut self.stacks, from.threads).expect("it gave the state edges");
        let (mut successor, mut tail);
        if let Kind::Counted(_) = from.kind {
            tail = self.count_off(&mut closure, class == INTO);
            successor = Successor::of(&closure, closure.leaves.iter(), from.undecided);
        } else {
            let byte = from.class(class).iter().next().unwrap_or_default();
            (successor, tail) =
                (Successor::of(&closure, closure.taking(byte), from.undecided), None);
        }
        tail = tail.or_else(|| self.stacks.shared_tail(&program, &successor.threads));
        if let Some(tail) = tail {
            successor
                .threads
                .iter_mut()
                .for_each(|it| it.stack = self.stacks.rebase(it.stack, tail, HOLE));
        }
        let target = self.state(&successor.threads);
        let push = tail.map(|tail| (tail, self.stacks.depth(tail)));
        let deepens = push.is_some() || target.depth > from.depth;
        let errand = Errand {
            registers: self
                .keep_all(Errand::registers_of(successor.begun, successor.ended).into_iter()),
            push,
            depth: if deepens { push.map_or(0, |(_, depth)| depth) + target.depth } else { 0 },
        };
        let effects = Effects {
            passes_ending: from.ending.is_some() && target.ending.is_none(),
            resolves: successor.resolves,
            marks: self.marks(&successor.marks),
            fork: self.fork(&successor.fork),
            fork_marks: successor.fork.iter().map(|(_, tags)| tags.len() as u32).max().unwrap_or(0),
            errand,
        };
        let simple = !effects.passes_ending;
        let plain =
            simple && errand.is_empty() && effects.resolves.is_none() && effects.fork.is_none();
        self.keep(Edge {
            target,
            strides: OnceRef::new(),
            traces_left: AtomicU8::new(if simple { STRIDES_PER_EDGE } else { 0 }),
            short_traces_left: AtomicU8::new(STRIDES_PER_EDGE),
            plain: MarkBlock::new(effects.marks).filter(|_| plain),
            effects,
        })
    }

    /// Moves the leaves past their counted element, or `into` it. In that case the way back is a
    /// tail, so that the connection can keep the count beside it.
    fn count_off(&mut self, closure: &mut Closure, into: bool) -> Option<StackId> {
        let mut tail = None;
        for Leaf { walker, .. } in &mut closure.leaves {
            let term = walker.thread.term;
            match *self.program.term(term) {
                Term::Counted { element: Element::Rule(callee), .. } if into => {
                    *walker = walker.at(term, AGAIN).entering(callee, &mut self.stacks);
                    tail = Some(walker.thread.stack);
                }
                ref counted => *walker = walker.at(counted.rest().unwrap_or(term), 0),
            }
        }
        tail
    }

    fn fork(&mut self, histories: &[(u16, Vec<Tag>)]) -> Option<(u32, &'m [Heir<'m>])> {
        histories.first()?;
        let heirs: Vec<_> =
            histories.iter().map(|(of, tags)| Heir { of: *of, marks: self.marks(tags) }).collect();
        let heirs = self.keep_all(heirs.into_iter());
        self.unpublished.1.push(heirs);
        self.forks += 1;
        Some((self.forks - 1, heirs))
    }

    pub(super) fn graft(&mut self, onto: &'m State<'m>, tail: StackId) -> &'m Graft<'m> {
        let grafted = |&thread: &Thread| Thread {
            stack: self.stacks.rebase(thread.stack, HOLE, tail),
            ..thread
        };
        let threads: Vec<Thread> = onto.threads.iter().map(grafted).collect();
        let target = self.state(&threads);
        self.keep(Graft { tail, target, next: OnceRef::new() })
    }
}
