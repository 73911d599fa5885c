//! The parts of a derivative.

use super::bindings::{Bindings, BindingsId, NO_BINDINGS};
use super::forest::{BEGINNING, Forest, NodeId, Trail};
use super::programs::Programs;
use crate::compile::{TermId, Variable};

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
    pub(super) bindings: BindingsId,
    /// At a repetition, the iterations done. At a counted element, those to do.
    pub(super) count: u64,
    /// Whether an optional iteration has begun and has yet to take a byte.
    pub(super) idle: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Thread {
    pub(super) place: Place,
    pub(super) trail: Trail,
}

impl Thread {
    pub(super) fn entering(term: TermId, context: ContextId, bindings: BindingsId) -> Self {
        Self {
            place: Place { term, context, bindings, count: 0, idle: false },
            trail: Trail::at(BEGINNING),
        }
    }

    /// The same thread further on in its rule.
    #[inline]
    pub(super) fn at(self, term: TermId) -> Self {
        Self { place: Place { term, count: 0, ..self.place }, ..self }
    }

    #[inline]
    pub(super) fn counting(self, count: u64) -> Self {
        Self { place: Place { count, ..self.place }, ..self }
    }

    #[inline]
    pub(super) fn idle(self) -> Self {
        Self { place: Place { idle: true, ..self.place }, ..self }
    }
}

/// A rule under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub(super) first_caller: CallerId,
    pub(super) start: u32,
    pub(super) depth: u32,
    /// The latest pass in which the rule was complete, and the index of its last completion there.
    pub(super) completed: (u64, u32),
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
    pub(super) bindings: Bindings,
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
            threads: vec![Thread::entering(entry, ROOT, NO_BINDINGS)],
            contexts: vec![Context {
                first_caller: NO_CALLER,
                start: 0,
                depth: 0,
                completed: (0, 0),
            }],
            callers: Vec::new(),
            bindings: Bindings::default(),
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

    /// The bytes of the match of `variable` that counts.
    pub(super) fn text<'a>(
        &self,
        list: BindingsId,
        variable: Variable,
        input: &'a [u8],
    ) -> Option<&'a [u8]> {
        let span = self.bindings.get(list, variable)?;
        input.get(span.start as usize..span.end as usize)
    }

    /// The size of the derivative, parse results aside.
    pub(super) fn nodes(&self) -> usize {
        self.threads.len() + self.contexts.len() + self.callers.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes() * size_of::<Thread>()
            + self.forest.bytes()
            + self.bindings.bytes()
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
