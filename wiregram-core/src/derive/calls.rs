//! Calls of rules. Each is derived once at each position, whoever waits for it, which ties left
//! recursion into a cycle.

use hashbrown::HashMap;

use super::Stop;
use super::bindings::BindingsId;
use super::forest::{NodeId, Step, Trail};
use super::pass::{Deriver, Next, reuse};
use super::state::{
    Caller, CallerId, Context, ContextId, NO_CALLER, Place, ROOT, Role, Surroundings, Thread,
};
use crate::compile::{Callee, Streaming, Term, TermId};

/// The calls that began and ended in one pass.
#[derive(Clone, Default)]
pub(super) struct Calls {
    /// Tells this pass from all others.
    pass: u64,
    begun: HashMap<(TermId, BindingsId, Surroundings), ContextId>,
    completions: Vec<Completion>,
    /// Whether a context got deeper after it had been called.
    pub(super) deepened: bool,
}

/// The parses of a call that end here and hand the same bindings back.
#[derive(Clone, Copy)]
struct Completion {
    bindings: BindingsId,
    parses: NodeId,
    /// The index of another one of the same call.
    other: Option<u32>,
}

impl Calls {
    pub(super) fn begin(&mut self) {
        self.pass += 1;
        self.deepened = false;
        self.completions.clear();
        reuse(&mut self.begun);
    }

    fn latest_completion(&self, context: &Context) -> Option<u32> {
        (context.completed.0 == self.pass).then_some(context.completed.1)
    }
}

impl Deriver<'_> {
    #[inline]
    pub(super) fn call(&mut self, callee: Callee, waiting: Thread, role: Role) -> Next {
        self.call_within(
            self.state.context(waiting.place.context).surroundings,
            callee,
            waiting,
            role,
        )
    }

    pub(super) fn call_in_region(&mut self, body: Callee, waiting: Thread, length: u64) -> Next {
        let around = self.state.context(waiting.place.context).surroundings;
        self.call_within(around.in_region(self.distance() + length), body, waiting, Role::Region)
    }

    /// Makes `waiting` wait for `callee`, which is derived only for the first that does so here.
    fn call_within(
        &mut self,
        mut surroundings: Surroundings,
        callee: Callee,
        waiting: Thread,
        role: Role,
    ) -> Next {
        let (start, state) = (self.distance(), &mut *self.state);
        if self.input.streams && self.base.notes(callee.entry).streaming != Streaming::Outside {
            surroundings = surroundings.streamed(start);
        }
        let bindings = state.bindings.keep(waiting.place.bindings, callee.takes);
        let outer = state.context(waiting.place.context);
        let depth = outer.depth + u32::from(callee.nests);
        let outermost_end = outer.outermost_end.max(surroundings.region_end().unwrap_or(0));
        let new_id = state.contexts.len() as ContextId;
        let id =
            *self.pass.calls.begun.entry((callee.entry, bindings, surroundings)).or_insert(new_id);
        if id == new_id {
            state.contexts.push(Context {
                first_caller: NO_CALLER,
                start,
                surroundings,
                outermost_end,
                depth,
                completed: (0, 0),
            });
        }
        let context = &mut state.contexts[id as usize];
        context.outermost_end = context.outermost_end.max(outermost_end);
        self.pass.calls.deepened |= depth > context.depth;
        let caller = Caller {
            place: waiting.place,
            before: state.forest.node(waiting.trail),
            role,
            nests: callee.nests,
            next: std::mem::replace(&mut context.first_caller, state.callers.len() as CallerId),
        };
        state.callers.push(caller);
        if id == new_id {
            return Ok(Some(Thread::entering(callee.entry, id, bindings)));
        }
        let (start, mut next) = (context.start, self.pass.calls.latest_completion(context));
        while let Some(completion) = next.map(|index| self.pass.calls.completions[index as usize]) {
            next = completion.other;
            self.resume(caller, start, completion)?;
        }
        Ok(None)
    }

    /// The thread's rule accepts the empty string here, so its callers go on.
    pub(super) fn complete(&mut self, thread: Thread) -> Next {
        let (calls, bindings) = (&mut self.pass.calls, thread.place.bindings);
        let context = &mut self.state.contexts[thread.place.context as usize];
        let other = calls.latest_completion(context);
        let mut next = other;
        while let Some(known) = next.map(|index| calls.completions[index as usize]) {
            if known.bindings == bindings {
                self.state.forest.add_way(known.parses, thread.trail);
                return Ok(None);
            }
            (next, *self.fuel) = (known.other, self.fuel.saturating_sub(1));
        }
        let completion =
            Completion { bindings, parses: self.state.forest.junction(thread.trail), other };
        context.completed = (calls.pass, calls.completions.len() as u32);
        calls.completions.push(completion);
        if thread.place.context == ROOT {
            self.pass.accepted = Some(completion.parses);
        }
        let (start, mut next) = (context.start, context.first_caller);
        while let Some(&caller) = self.state.callers.get(next as usize) {
            next = caller.next;
            let term = caller.place.term;
            if caller.role != Role::Resume
                || term >= self.base.end_id()
                || self.is_viable(self.base, term, self.is_at_region_end(caller.place))
            {
                self.resume(caller, start, completion)?;
            } else {
                self.charge(1);
            }
        }
        Ok(None)
    }

    /// Leaves pending what `caller` does after a call that began at `start`.
    #[inline]
    fn resume(&mut self, caller: Caller, start: u64, completion: Completion) -> Result<(), Stop> {
        let idle = caller.place.idle && start == self.distance();
        let bindings = self.state.bindings.after_call(caller.place.bindings, completion.bindings);
        let thread = Thread {
            place: Place { idle, bindings, ..caller.place },
            trail: Trail { before: caller.before, step: Step::Completed(completion.parses) },
        };
        match caller.role {
            Role::Resume | Role::Region => self.pass.pending.push(thread),
            Role::Bind => {
                let picked = self.pick(thread, start)?;
                self.pass.pending.extend(picked);
            }
            side => self.complete_side(thread, side, start),
        }
        Ok(())
    }

    /// The first part of a bind is complete, so its closure picks the second.
    #[cold]
    fn pick(&mut self, thread: Thread, start: u64) -> Next {
        let program = self.program_of(thread.place.term);
        let Term::Bind { ref then, rest, .. } = *program.term(thread.place.term) else {
            unreachable!("only a bind waits in this role")
        };
        // A language with closures streams nothing, so its distances are positions.
        let matched = &self.input.window[start as usize..self.state.position as usize];
        let callee = self.state.programs.bind(self.base, then, matched, self.fuel)?;
        self.call(callee, thread.at(rest), Role::Resume)
    }
}
