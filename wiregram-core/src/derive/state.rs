//! The parts of a derivative.

use std::ops::Range;

use super::bindings::{Bindings, BindingsId, NO_BINDINGS};
use super::forest::{BEGINNING, Forest, NodeId, Trail};
use super::programs::Programs;
use super::{Found, Input, Scratch};
use crate::compile::{DelimiterId, Program, TermId, Variable};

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
    /// At a repetition, the iterations done. At a counted element, those to do. At `same`, the bytes done.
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
    /// The distance at which it began.
    pub(super) start: u64,
    pub(super) surroundings: Surroundings,
    /// Of the outermost region, or 0.
    pub(super) outermost_end: u64,
    pub(super) depth: u32,
    /// The latest pass in which the rule was complete, and the index of its last completion there.
    pub(super) completed: (u64, u32),
}

/// What a call inherits from those around it, as distances. Calls are shared only where it is equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Surroundings {
    region_end: u64,
    streamed_from: u64,
}

impl Surroundings {
    const NOWHERE: u64 = u64::MAX;
    const NONE: Self = Self { region_end: Self::NOWHERE, streamed_from: Self::NOWHERE };

    /// Of the innermost region.
    #[inline]
    pub(super) fn region_end(self) -> Option<u64> {
        Some(self.region_end).filter(|&end| end != Self::NOWHERE)
    }

    /// The start of the streamed rule.
    pub(super) fn streamed_from(self) -> Option<u64> {
        Some(self.streamed_from).filter(|&start| start != Self::NOWHERE)
    }

    pub(super) fn in_region(self, region_end: u64) -> Self {
        Self { region_end, ..self }
    }

    /// Inside a streamed rule, which begins `here` unless it has already.
    pub(super) fn streamed(self, here: u64) -> Self {
        Self { streamed_from: self.streamed_from.min(here), ..self }
    }
}

/// What a caller does with a parse of the rule that it waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Resume,
    /// The same, after a region.
    Region,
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
                surroundings: Surroundings::NONE,
                outermost_end: 0,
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

    /// Where the match of `variable` that counts lies.
    pub(super) fn span(&self, list: BindingsId, variable: Variable) -> Option<Range<usize>> {
        self.bindings.get(list, variable).map(|span| span.start as usize..span.end as usize)
    }

    pub(super) fn find_delimiter(
        &self,
        program: &Program,
        place: Place,
        delimiter: DelimiterId,
        input: &Input<'_>,
        scratch: &mut Scratch,
    ) -> Found {
        let text = |variable| input.text(program, variable, self.span(place.bindings, variable));
        let region = self.context(place.context).surroundings.region_end();
        scratch.searches.find(
            &program.delimiters[delimiter as usize],
            text,
            input,
            self.position as usize,
            region,
        )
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
