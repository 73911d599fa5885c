//! Follows every pair of threads that can read the same input.
//!
//! If no two threads can wait at one place with different calls or values behind them, there are no
//! more threads than places, and each byte costs a bounded amount. Sets of threads can be
//! exponentially many, but pairs are few. A call that both threads are inside is searched once, for
//! all of its callers.

use hashbrown::{HashMap, HashSet};

use super::outline::{Move, NodeId, Outline};
use super::stacks::{ANY, ROOT, SHARED, StackId, Stacks};
use super::values::{Events, EventsId, NO_EVENTS};
use crate::analysis::ambiguity::most_readable;
use crate::compile::TermId;
use crate::grammar::ByteSet;

/// Pairs to visit before giving up, and before settling for the clashes found so far.
const MAX_PAIRS: usize = 2_000_000;
const PAIRS_FOR_CLASHES: usize = 300_000;
const MAX_CLASHES: usize = 24;
const MAX_STEPS_BACK: usize = 100_000;

/// When the engine takes two calls of a rule as one. A proof has to keep to one of these.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sharing {
    SamePosition,
    SameCallers,
}

/// Two threads at one place that the engine would have to keep apart. The outline allows more than
/// the grammar does, so this may not be real; and if it is, there may never be more than a few.
pub(super) struct Clash {
    pub(super) input: Vec<u8>,
    pub(super) term: TermId,
    /// Where the two last read a byte in different rules, or else `term` twice.
    pub(super) readers: [TermId; 2],
    /// Whether they differ in their values, and not in their calls.
    pub(super) is_of_values: bool,
}

/// `Ok` if no threads clash. An error with no clash means that there were too many pairs to tell.
pub(super) fn search(outline: &Outline<'_>, sharing: Sharing) -> Result<(), Vec<Clash>> {
    let mut search = Search {
        outline,
        sharing,
        stacks: Stacks::default(),
        events: Events::new(),
        pairs: Vec::new(),
        seen: HashSet::new(),
        calls: HashMap::new(),
        clashes: Vec::new(),
    };
    for &node in &outline.starts {
        let thread = Thread { node, stack: ROOT, events: NO_EVENTS, new_calls: 0 };
        let pair = Pair { call: 0, threads: [thread; 2], first_waits: false, values_differ: false };
        search.visit(pair, Origin::Start);
    }
    let mut next = 0;
    while next < search.pairs.len() {
        let allowed = if search.clashes.is_empty() { MAX_PAIRS } else { PAIRS_FOR_CLASHES };
        if search.pairs.len() > allowed || search.clashes.len() == MAX_CLASHES {
            return Err(search.clashes);
        }
        search.advance(next as PairId);
        next += 1;
    }
    if search.clashes.is_empty() { Ok(()) } else { Err(search.clashes) }
}

type PairId = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Thread {
    node: NodeId,
    stack: StackId,
    events: EventsId,
    /// How many of the calls on top began since the last byte.
    new_calls: u32,
}

/// The first thread moves until it waits for a byte, then the second does, and then both take one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    /// The entry of the call that [`SHARED`] stands for.
    call: NodeId,
    threads: [Thread; 2],
    first_waits: bool,
    values_differ: bool,
}

#[derive(Clone, Copy)]
enum Origin {
    Start,
    Move(PairId),
    Byte(PairId),
    /// By a byte, into a shared call.
    Entry(PairId),
    Exit {
        caller: PairId,
        inside: PairId,
    },
}

/// What lies around a shared call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Surroundings {
    call: NodeId,
    stacks: [StackId; 2],
}

#[derive(Default)]
struct SharedCall {
    known: HashSet<Surroundings>,
    callers: Vec<(Surroundings, PairId)>,
    /// The pairs in which a thread is about to return from it.
    exits: Vec<PairId>,
}

struct Search<'a> {
    outline: &'a Outline<'a>,
    sharing: Sharing,
    stacks: Stacks,
    events: Events,
    pairs: Vec<(Pair, Origin)>,
    seen: HashSet<Pair>,
    calls: HashMap<NodeId, SharedCall>,
    clashes: Vec<Clash>,
}

impl Search<'_> {
    fn visit(&mut self, pair: Pair, origin: Origin) {
        let [first, second] = pair.threads.map(|thread| self.outline.node(thread.node));
        let next = |term| match self.outline.program.notes(term) {
            // The notes do not look past the end of a region.
            notes if notes.may_fill => ByteSet::ALL,
            notes => notes.next,
        };
        let wanted = match first.takes {
            Some((set, _)) if pair.first_waits => set,
            _ => next(first.term),
        };
        if !(wanted & next(second.term)).is_empty() && self.seen.insert(pair) {
            self.pairs.push((pair, origin));
        }
    }

    fn advance(&mut self, id: PairId) {
        let (outline, pair) = (self.outline, self.pairs[id as usize].0);
        let side = usize::from(pair.first_waits);
        let thread = pair.threads[side];
        let node = outline.node(thread.node);
        let go = |search: &mut Self, thread| {
            let mut pair = pair;
            pair.threads[side] = thread;
            search.visit(pair, Origin::Move(id));
        };
        for &way in &node.moves {
            match way {
                Move::Go(node) => go(self, Thread { node, ..thread }),
                Move::Note(event, node) => {
                    let events = self.events.add(thread.events, event);
                    go(self, Thread { node, events, ..thread });
                }
                Move::Call(call) => {
                    let stack = self.stacks.push(call, thread.stack);
                    let height = self.stacks.iter(stack).count() as u32;
                    let new_calls = height.min(thread.new_calls + 1);
                    go(self, Thread { node: call.entry, stack, new_calls, ..thread });
                }
                Move::Return if thread.stack == SHARED => self.exit(id),
                Move::Return => {
                    let new_calls = thread.new_calls.saturating_sub(1);
                    if let Some((call, below)) = self.stacks.pop(thread.stack) {
                        let stack = self.stack_at(call.back, below);
                        go(self, Thread { node: call.back, stack, new_calls, ..thread });
                        continue;
                    }
                    for &node in node.recursion().iter().flat_map(|entry| &outline.backs[entry]) {
                        let stack = self.stack_at(node, ANY);
                        go(self, Thread { node, stack, new_calls, ..thread });
                    }
                }
            }
        }
        match node.takes {
            Some(_) if pair.first_waits => self.take_byte(id),
            Some(_) => self.visit(Pair { first_waits: true, ..pair }, Origin::Move(id)),
            None => {}
        }
    }

    /// Outside all recursion there is only one stack, however little was known of it.
    fn stack_at(&self, node: NodeId, known: StackId) -> StackId {
        if self.outline.node(node).recursion().is_some() { known } else { ROOT }
    }

    fn take_byte(&mut self, id: PairId) {
        let mut pair = self.pairs[id as usize].0;
        let [first, second] = pair.threads;
        let nodes = pair.threads.map(|thread| self.outline.node(thread.node));
        let takes = nodes.map(|node| node.takes.expect("both threads wait for a byte"));
        if (takes[0].0 & takes[1].0).is_empty()
            || !pair.values_differ && self.events.contradict(first.events, second.events)
        {
            return;
        }
        pair.values_differ = (pair.values_differ || first.events != second.events)
            && nodes.iter().any(|node| node.holds_values);
        let shared = self.shared_call(first, second);
        let around = shared.map(|(_, stacks)| Surroundings { call: pair.call, stacks });
        for (side, thread) in pair.threads.iter_mut().enumerate() {
            let rebased =
                around.map(|it| self.stacks.rebase(thread.stack, it.stacks[side], SHARED));
            let (_, node) = takes[side];
            let stack = rebased.unwrap_or(thread.stack);
            *thread = Thread { node, stack, events: NO_EVENTS, new_calls: 0 };
        }
        if first.node == second.node {
            let calls_agree =
                matches!(pair.threads.map(|it| it.stack), [ROOT, ROOT] | [SHARED, SHARED]);
            if !calls_agree || pair.values_differ {
                return self.clash(id, nodes[0].term, calls_agree);
            }
        }
        pair.first_waits = false;
        let Some(((call, _), around)) = shared.zip(around) else {
            // Inside a shared call, the order says which thread has which caller.
            if pair.threads.iter().all(|it| self.stacks.bottom(it.stack) != SHARED) {
                pair.call = 0;
                pair.threads.sort_unstable();
            }
            return self.visit(pair, Origin::Byte(id));
        };
        self.visit(Pair { call, ..pair }, Origin::Entry(id));
        let shared = self.calls.entry(call).or_default();
        if shared.known.insert(around) {
            shared.callers.push((around, id));
            shared.exits.clone().into_iter().for_each(|inside| self.resume(around, id, inside));
        }
    }

    /// The entry of the innermost call that the threads have come to share, and each one's stack there.
    fn shared_call(&self, first: Thread, second: Thread) -> Option<(NodeId, [StackId; 2])> {
        let calls = |thread: Thread| {
            let is_by_position = self.sharing == Sharing::SamePosition;
            let count = if is_by_position { thread.new_calls as usize } else { usize::MAX };
            self.stacks.iter(thread.stack).take(count)
        };
        let is_known = |stack| {
            self.stacks.bottom(stack) != ANY && self.stacks.iter(stack).all(|it| it.1.is_exact)
        };
        calls(first).find_map(|(mine, call)| {
            let (theirs, _) = calls(second).find(|&(theirs, other)| match self.sharing {
                Sharing::SamePosition => call.entry == other.entry,
                Sharing::SameCallers => mine == theirs && is_known(mine),
            })?;
            Some((call.entry, [mine, theirs]))
        })
    }

    fn exit(&mut self, inside: PairId) {
        let shared = self.calls.entry(self.pairs[inside as usize].0.call).or_default();
        shared.exits.push(inside);
        for (around, caller) in shared.callers.clone() {
            self.resume(around, caller, inside);
        }
    }

    /// Puts back what lies around the shared call, so that a thread can return from it.
    fn resume(&mut self, around: Surroundings, caller: PairId, inside: PairId) {
        let mut pair = Pair { call: around.call, ..self.pairs[inside as usize].0 };
        for (thread, below) in pair.threads.iter_mut().zip(around.stacks) {
            thread.stack = self.stacks.rebase(thread.stack, SHARED, below);
        }
        self.visit(pair, Origin::Exit { caller, inside });
    }

    fn clash(&mut self, id: PairId, term: TermId, is_of_values: bool) {
        let rule = |term| self.outline.program.notes(term).rule;
        if self.clashes.iter().any(|known| known.term == term) {
            return;
        }
        let steps = self.steps_back(id);
        let nodes = |&step: &PairId| {
            self.pairs[step as usize].0.threads.map(|thread| self.outline.node(thread.node))
        };
        let mut readers = steps.iter().map(|step| nodes(step).map(|node| node.term));
        let readers = readers.find(|&[one, other]| rule(one) != rule(other)).unwrap_or([term; 2]);
        let input = steps
            .iter()
            .rev()
            .map(nodes)
            .filter_map(|[first, second]| most_readable(first.takes?.0 & second.takes?.0));
        self.clashes.push(Clash { input: input.collect(), term, readers, is_of_values });
    }

    /// The pairs that took a byte on the way to `last`, from that one back.
    fn steps_back(&self, last: PairId) -> Vec<PairId> {
        let (mut steps, mut callers, mut at) = (vec![last], Vec::new(), last);
        for _ in 0..MAX_STEPS_BACK {
            let origin = self.pairs[at as usize].1;
            at = match origin {
                Origin::Start => break,
                Origin::Move(from) | Origin::Byte(from) => from,
                Origin::Entry(first_caller) => callers.pop().unwrap_or(first_caller),
                Origin::Exit { caller, inside } => {
                    callers.push(caller);
                    inside
                }
            };
            steps.extend(matches!(origin, Origin::Byte(_) | Origin::Entry(_)).then_some(at));
        }
        steps
    }
}
