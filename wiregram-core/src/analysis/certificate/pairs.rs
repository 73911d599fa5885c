//! Follows every pair of threads that can read the same input.
//!
//! If no two threads can wait at one place with different calls or values behind them, there are no
//! more threads than places, and each byte costs a bounded amount. Sets of threads can be
//! exponentially many, but pairs are few. A call that both threads are inside is searched once, for
//! all of its callers.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashMap, HashSet, HashTable};

use super::outline::{Move, NodeId, Outline};
use super::stacks::{ANY, ROOT, SHARED, StackId, Stacks};
use super::values::{Events, EventsId, NO_EVENTS};
use crate::analysis::ambiguity::most_readable;
use crate::compile::TermId;
use crate::grammar::ByteSet;

const MAX_PAIRS: usize = 3_000_000;
/// Once no proof can come of it, the search goes on twice for this many pairs, to find more clashes.
const PAIRS_FOR_CLASHES: usize = 150_000;
/// Fewer will do for a small grammar.
const PAIRS_PER_NODE: usize = 100;
/// To keep of those at one term with stacks of the same heights, and of all.
const MAX_ALIKE: usize = 3;
const MAX_CLASHES: usize = 4000;
const MAX_STEPS_BACK: usize = 100_000;

/// When the engine takes two calls of a rule as one. A proof has to keep to one of these.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    SamePosition,
    SameCallers,
}

/// Two threads at one place that the engine would have to keep apart. The outline allows more than
/// the grammar does, so this may not be real; and if it is, there may never be more than a few.
pub(super) struct Clash {
    pub(super) input: Vec<u8>,
    pub(super) term: TermId,
    /// The terms that read each byte of the input.
    pub(super) readers: Vec<[TermId; 2]>,
    /// Whether they differ in their values, and not in their calls.
    pub(super) is_of_values: bool,
}

/// `Ok` if no threads clash. An error with no clash means that there were too many pairs to tell.
pub(super) fn search(outline: &Outline<'_>) -> Result<(), Vec<Clash>> {
    let mut failed = Vec::new();
    let by_callers = !outline.calls.may_be_uncached && !outline.backs.is_empty();
    for sharing in
        [Sharing::SamePosition].into_iter().chain(by_callers.then_some(Sharing::SameCallers))
    {
        let mut search = Search::new(outline, sharing);
        search.run(|search| search.clashes.is_empty() && search.pairs.len() < MAX_PAIRS);
        if search.clashes.is_empty() {
            if search.done == search.pairs.len() {
                return Ok(());
            }
            break;
        }
        failed.push(search);
    }
    let mut clashes = Vec::from_iter(failed.into_iter().flat_map(Search::more_clashes));
    clashes.sort_by_key(|clash| clash.input.len());
    Err(clashes)
}

type PairId = u32;
type CallId = u32;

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
enum Phase {
    First,
    Second,
    /// They have taken it, perhaps at the same place, and their calls have yet to be compared.
    Settle {
        met_at: Option<TermId>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    /// The call that [`SHARED`] stands for.
    call: CallId,
    threads: [Thread; 2],
    phase: Phase,
    values_differ: bool,
}

#[derive(Clone, Copy)]
enum Origin {
    Start,
    Move(PairId),
    Byte(PairId),
    /// Into a shared call, from the first caller that came to it.
    Entry(PairId),
    Exit {
        caller: PairId,
        inside: PairId,
    },
}

/// What lies around a shared call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Surroundings {
    call: CallId,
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
    /// How many of them have been advanced.
    done: usize,
    seen: HashTable<(u32, PairId)>,
    hasher: DefaultHashBuilder,
    calls: Vec<SharedCall>,
    /// By the pair that they begin with.
    call_ids: HashMap<Pair, CallId>,
    clashes: Vec<Clash>,
    alike: HashMap<(TermId, [usize; 2]), usize>,
}

impl<'a> Search<'a> {
    fn new(outline: &'a Outline<'a>, sharing: Sharing) -> Self {
        let mut search = Self {
            outline,
            sharing,
            stacks: Stacks::default(),
            events: Events::new(),
            pairs: Vec::new(),
            done: 0,
            seen: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            calls: Vec::new(),
            call_ids: HashMap::new(),
            clashes: Vec::new(),
            alike: HashMap::new(),
        };
        for &node in &outline.starts {
            let threads = [Thread { node, stack: ROOT, events: NO_EVENTS, new_calls: 0 }; 2];
            let pair = Pair { call: 0, threads, phase: Phase::First, values_differ: false };
            search.visit(pair, Origin::Start);
        }
        search
    }

    fn run(&mut self, goes_on: impl Fn(&Self) -> bool) {
        while self.done < self.pairs.len() && goes_on(self) {
            self.advance(self.done as PairId);
            self.done += 1;
        }
    }

    /// First those that the clash just found leads to, since a pile grows from one. Then any others.
    fn more_clashes(mut self) -> Vec<Clash> {
        let others = self.done..self.done.max(self.pairs.len() - 1);
        self.done = others.end;
        let more = PAIRS_FOR_CLASHES.min(PAIRS_PER_NODE * self.outline.nodes().len());
        let enough = self.pairs.len() + more;
        self.run(|search| search.pairs.len() < enough);
        self.done = self.pairs.len();
        others.for_each(|id| self.advance(id as PairId));
        self.run(|search| search.pairs.len() < enough + more);
        self.clashes
    }

    fn visit(&mut self, pair: Pair, origin: Origin) {
        let [first, second] = pair.threads.map(|thread| self.outline.node(thread.node));
        let next = |term| match self.outline.program.notes(term) {
            // The notes do not look past the end of a region.
            notes if notes.may_fill => ByteSet::ALL,
            notes => notes.next,
        };
        let wanted = match first.takes {
            Some((set, _)) if pair.phase == Phase::Second => set,
            _ => next(first.term),
        };
        let may_go_on =
            matches!(pair.phase, Phase::Settle { .. }) || !(wanted & next(second.term)).is_empty();
        if !may_go_on {
            return;
        }
        // Half of the hash is kept beside the id, so that growing the table does not visit the pairs.
        let half = self.hasher.hash_one(pair) as u32;
        let whole = |half: u32| u64::from(half) << 32 | u64::from(half);
        let is_same =
            |&(other, id): &(u32, PairId)| other == half && self.pairs[id as usize].0 == pair;
        if let Entry::Vacant(entry) = self.seen.entry(whole(half), is_same, |it| whole(it.0)) {
            entry.insert((half, self.pairs.len() as PairId));
            self.pairs.push((pair, origin));
        }
    }

    fn advance(&mut self, id: PairId) {
        let (outline, pair) = (self.outline, self.pairs[id as usize].0);
        let side = match pair.phase {
            Phase::First => 0,
            Phase::Second => 1,
            Phase::Settle { met_at } => return self.settle(id, met_at),
        };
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
            Some(_) if pair.phase == Phase::Second => self.take_byte(id),
            Some(_) => self.visit(Pair { phase: Phase::Second, ..pair }, Origin::Move(id)),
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
        pair.values_differ = (pair.values_differ || Events::differ(first.events, second.events))
            && nodes.iter().any(|node| node.holds_values);
        for (thread, (_, node)) in pair.threads.iter_mut().zip(takes) {
            *thread = Thread { node, events: NO_EVENTS, ..*thread };
        }
        let met_at = (first.node == second.node).then_some(nodes[0].term);
        self.visit(Pair { phase: Phase::Settle { met_at }, ..pair }, Origin::Byte(id));
    }

    fn settle(&mut self, id: PairId, met_at: Option<TermId>) {
        let mut pair = self.pairs[id as usize].0;
        if let Some(stacks) = self.outermost_shared_call(pair.threads) {
            return self.enter(id, stacks);
        }
        let calls_agree =
            matches!(pair.threads.map(|it| it.stack), [ROOT, ROOT] | [SHARED, SHARED]);
        if let Some(term) = met_at.filter(|_| !calls_agree || pair.values_differ) {
            self.clash(id, term, calls_agree);
        }
        pair.threads.iter_mut().for_each(|thread| thread.new_calls = 0);
        // Inside a shared call, the order says which thread has which caller.
        if pair.threads.iter().all(|it| self.stacks.bottom(it.stack) != SHARED) {
            pair.call = 0;
            pair.threads.sort_unstable();
        }
        self.visit(Pair { phase: Phase::First, ..pair }, Origin::Move(id));
    }

    /// Each thread's stack in a call that they have come to share.
    fn outermost_shared_call(&self, [first, second]: [Thread; 2]) -> Option<[StackId; 2]> {
        let calls = |thread: Thread| {
            let is_by_position = self.sharing == Sharing::SamePosition;
            let count = if is_by_position { thread.new_calls as usize } else { usize::MAX };
            self.stacks.iter(thread.stack).take(count)
        };
        let is_known = |stack| {
            self.stacks.bottom(stack) != ANY && self.stacks.iter(stack).all(|it| it.1.is_exact)
        };
        let shared = calls(first).filter_map(|(mine, call)| {
            let (theirs, _) = calls(second).find(|&(theirs, other)| match self.sharing {
                Sharing::SamePosition => call.entry == other.entry,
                Sharing::SameCallers => mine == theirs && is_known(mine),
            })?;
            Some([mine, theirs])
        });
        shared.last()
    }

    /// Sets aside `stacks`, the lower parts, until a thread returns to them.
    fn enter(&mut self, caller: PairId, stacks: [StackId; 2]) {
        let outer = self.pairs[caller as usize].0;
        let mut inner = Pair { call: 0, ..outer };
        for (thread, below) in inner.threads.iter_mut().zip(stacks) {
            thread.stack = self.stacks.rebase(thread.stack, below, SHARED);
            thread.new_calls = thread.new_calls.min(self.stacks.iter(thread.stack).count() as u32);
        }
        let call = *self.call_ids.entry(inner).or_insert_with(|| {
            self.calls.push(SharedCall::default());
            self.calls.len() as CallId - 1
        });
        self.visit(Pair { call, ..inner }, Origin::Entry(caller));
        let (around, shared) =
            (Surroundings { call: outer.call, stacks }, &mut self.calls[call as usize]);
        if shared.known.insert(around) {
            shared.callers.push((around, caller));
            shared.exits.clone().into_iter().for_each(|inside| self.resume(around, caller, inside));
        }
    }

    fn exit(&mut self, inside: PairId) {
        let shared = &mut self.calls[self.pairs[inside as usize].0.call as usize];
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
        let heights =
            self.pairs[id as usize].0.threads.map(|it| self.stacks.iter(it.stack).count());
        let known = self.alike.entry((term, heights)).or_default();
        *known += 1;
        if *known > MAX_ALIKE || self.clashes.len() == MAX_CLASHES {
            return;
        }
        let steps = self.steps_back(id);
        let nodes = |&step: &PairId| {
            self.pairs[step as usize].0.threads.map(|thread| self.outline.node(thread.node))
        };
        let readers = steps.iter().rev().map(|step| nodes(step).map(|node| node.term)).collect();
        let input = steps
            .iter()
            .rev()
            .map(nodes)
            .filter_map(|[first, second]| most_readable(first.takes?.0 & second.takes?.0));
        self.clashes.push(Clash { input: input.collect(), term, readers, is_of_values });
    }

    /// The pairs that took a byte on the way to `last`, latest first.
    fn steps_back(&self, last: PairId) -> Vec<PairId> {
        let (mut steps, mut callers, mut at) = (Vec::new(), Vec::new(), last);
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
            steps.extend(matches!(origin, Origin::Byte(_)).then_some(at));
        }
        steps
    }
}
