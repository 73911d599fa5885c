//! The parts of a derivative.

use super::forest::{BEGINNING, Forest, NodeId, Trail};
use super::programs::Programs;
use super::sizes::{NO_SIZES, Sizes, SizesId};
use crate::compile::TermId;

pub(super) type ContextId = u32;
pub(super) type CallerId = u32;

/// The context of the start rule.
pub(super) const ROOT: ContextId = 0;
pub(super) const NO_CALLER: CallerId = CallerId::MAX;

/// All that decides a thread's future. Threads at equal places merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) term: TermId,
    pub(super) context: ContextId,
    pub(super) sizes: SizesId,
    /// At a repetition, the iterations done. At a counted element, those to do, or 0 before it.
    pub(super) count: u32,
    /// Whether an optional iteration has begun and has yet to take a byte.
    pub(super) idle: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Thread {
    pub(super) place: Place,
    pub(super) trail: Trail,
}

impl Thread {
    pub(super) fn entering(term: TermId, context: ContextId, sizes: SizesId) -> Self {
        Self {
            place: Place { term, context, sizes, count: 0, idle: false },
            trail: Trail::at(BEGINNING),
        }
    }

    /// The same thread further on in its rule.
    #[inline]
    pub(super) fn at(self, term: TermId, count: u32) -> Self {
        Self { place: Place { term, count, ..self.place }, ..self }
    }
}

/// A rule under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub(super) first_caller: CallerId,
    pub(super) start: u32,
    pub(super) depth: u32,
    /// The latest pass in which the rule was complete, and its parses then.
    pub(super) completed: (u64, NodeId),
}

/// What a caller does with a parse of the rule that it waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Resume,
    Bind,
    FilterBody,
    /// The other side of an intersection.
    Required,
    /// The other side of a difference.
    Forbidden,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Caller {
    pub(super) place: Place,
    pub(super) before: NodeId,
    pub(super) role: Role,
    pub(super) nests: bool,
    pub(super) next: CallerId,
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) position: u32,
    pub(super) threads: Vec<Thread>,
    pub(super) contexts: Vec<Context>,
    pub(super) callers: Vec<Caller>,
    pub(super) sizes: Sizes,
    pub(super) programs: Programs,
    pub(super) forest: Forest,
}

/// A pass only appends, so undoing one is cutting back to these lengths.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pub(super) contexts: usize,
    callers: usize,
    forest: usize,
}

impl State {
    pub(super) fn new(entry: TermId) -> Self {
        Self {
            position: 0,
            threads: vec![Thread::entering(entry, ROOT, NO_SIZES)],
            contexts: vec![Context {
                first_caller: NO_CALLER,
                start: 0,
                depth: 0,
                completed: (0, BEGINNING),
            }],
            callers: Vec::new(),
            sizes: Sizes::default(),
            programs: Programs::default(),
            forest: Forest::new(),
        }
    }

    pub(super) fn context(&self, id: ContextId) -> &Context {
        &self.contexts[id as usize]
    }

    pub(super) fn callers_of(&self, id: ContextId) -> impl Iterator<Item = &Caller> {
        let get = |id: CallerId| self.callers.get(id as usize);
        std::iter::successors(get(self.context(id).first_caller), move |caller| get(caller.next))
    }

    /// The size of the derivative, parse results aside.
    pub(super) fn nodes(&self) -> usize {
        self.threads.len() + self.contexts.len() + self.callers.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes() * size_of::<Thread>()
            + self.forest.bytes()
            + self.sizes.bytes()
            + self.programs.bytes
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            contexts: self.contexts.len(),
            callers: self.callers.len(),
            forest: self.forest.len(),
        }
    }

    pub(super) fn roll_back(&mut self, to: Checkpoint) {
        self.contexts.truncate(to.contexts);
        self.callers.truncate(to.callers);
        self.forest.truncate(to.forest);
    }
}
