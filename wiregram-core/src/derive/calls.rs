//! Calls of rules. Each is derived once at each position, whoever waits for it, which ties left
//! recursion into a cycle.

use hashbrown::HashMap;

use super::Stop;
use super::bindings::{BindingsId, NO_BINDINGS};
use super::forest::{NodeId, Step, Trail};
use super::pass::{Deriver, Next, Pass, reuse};
use super::pending::Return;
use super::state::{
    Caller, CallerId, Context, ContextId, NO_CALLER, Place, ROOT, Role, State, Surroundings, Thread,
};
use crate::compile::{Callee, Program, Streaming, Term, TermId};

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
    /// The distance at which the call began.
    start: u64,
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

    #[inline(always)]
    fn latest_completion(&self, context: &Context) -> Option<u32> {
        (context.completed.0 == self.pass).then_some(context.completed.1)
    }
}

impl Deriver<'_> {
    #[inline(always)]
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
    #[inline(always)]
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
        let caller_id = state.callers.len() as CallerId;
        state.callers.push(caller);
        if id == new_id {
            return Ok(Some(Thread::entering(callee.entry, id, bindings)));
        }
        let mut next = self.pass.calls.latest_completion(context);
        while let Some(completion) = next {
            next = self.pass.calls.completions[completion as usize].other;
            self.resume(role, Return { caller: caller_id, completion })?;
        }
        Ok(None)
    }

    /// The thread's rule accepts the empty string here, so its callers go on.
    #[inline(always)]
    pub(super) fn complete(&mut self, thread: Thread) -> Next {
        let (calls, bindings) = (&mut self.pass.calls, thread.place.bindings);
        let context = &mut self.state.contexts[thread.place.context as usize];
        let other = calls.latest_completion(context);
        let mut next = other;
        while let Some(known) = next.map(|index| &calls.completions[index as usize]) {
            if known.bindings == bindings {
                self.state.forest.add_way(known.parses, thread.trail);
                return Ok(None);
            }
            (next, *self.fuel) = (known.other, self.fuel.saturating_sub(1));
        }
        let parses = self.state.forest.junction(thread.trail);
        let (completion, first_caller) = (calls.completions.len() as u32, context.first_caller);
        context.completed = (calls.pass, completion);
        calls.completions.push(Completion { bindings, parses, start: context.start, other });
        if thread.place.context == ROOT {
            self.pass.accepted = Some(parses);
        }
        self.resume_all(first_caller, completion).map(|()| None)
    }

    #[inline(never)]
    fn resume_all(&mut self, mut id: CallerId, completion: u32) -> Result<(), Box<Stop>> {
        let base: &Program = self.base;
        let (mut asked, may_be_in_region) =
            ((TermId::MAX, false, false), base.has_regions || base.grows);
        while let Some(&Caller { place, role, next, .. }) = self.state.callers.get(id as usize) {
            let at_end = may_be_in_region && self.is_at_region_end(place);
            if (asked.0, asked.1) != (place.term, at_end) {
                let is_viable =
                    place.term >= base.end_id() || self.is_viable(base, place.term, at_end);
                asked = (place.term, at_end, is_viable);
            }
            if asked.2 || role != Role::Resume {
                self.resume(role, Return { caller: id, completion })?;
            } else {
                self.charge(1);
            }
            id = next;
        }
        Ok(())
    }

    /// Leaves pending what a caller in this role does after its call.
    #[inline(always)]
    fn resume(&mut self, role: Role, task: Return) -> Result<(), Box<Stop>> {
        match role {
            Role::Resume | Role::Region => self.pass.pending.push_return(task),
            _ => self.resume_at_once(role, task)?,
        }
        Ok(())
    }

    #[cold]
    fn resume_at_once(&mut self, role: Role, task: Return) -> Result<(), Box<Stop>> {
        let start = self.pass.calls.completions[task.completion as usize].start;
        let thread = self.returned(task);
        if role == Role::Bind {
            let picked = self.pick(thread, start)?;
            self.pass.pending.extend(picked);
        } else {
            self.complete_side(thread, role, start);
        }
        Ok(())
    }

    /// Takes the next tasks while each only adds its parses to a place that has been reached, as most
    /// do in an ambiguous grammar. Gives their number, which is their cost.
    #[inline(never)]
    pub(super) fn merge_returns(&mut self) -> usize {
        let (here, base) = (self.distance(), &**self.base);
        let Pass { pending, calls, junctions, .. } = self.pass;
        let State { callers, contexts, forest, .. } = self.state;
        let (callers, contexts, terms) = (&callers[..], &contexts[..], &base.terms[..]);
        let (mut index, mut completion) = (u32::MAX, &calls.completions[0]);
        let (mut term, mut is_done) = (TermId::MAX, false);
        pending.settle_returns(|task| {
            let Caller { place, before, .. } = callers[task.caller as usize];
            if (index, term) != (task.completion, place.term) {
                (index, term) = (task.completion, place.term);
                completion = &calls.completions[index as usize];
                is_done = matches!(
                    terms.get(term.wrapping_sub(base.first_id) as usize),
                    Some(Term::Done)
                );
            }
            let known = if completion.bindings != NO_BINDINGS {
                None
            } else if is_done {
                let index = calls.latest_completion(&contexts[place.context as usize]);
                let latest = index.map(|index| &calls.completions[index as usize]);
                latest.filter(|it| it.bindings == place.bindings).map(|it| it.parses)
            } else {
                junctions.find(Place { idle: place.idle && completion.start == here, ..place }).ok()
            };
            let trail = Trail { before, step: Step::Completed(completion.parses) };
            known.map(|node| forest.add_way(node, trail)).is_some()
        })
    }

    /// The caller's thread, after its call.
    #[inline(always)]
    pub(super) fn returned(&mut self, task: Return) -> Thread {
        let Caller { place, before, .. } = self.state.callers[task.caller as usize];
        let completion = &self.pass.calls.completions[task.completion as usize];
        let idle = place.idle && completion.start == self.distance();
        let bindings = self.state.bindings.after_call(place.bindings, completion.bindings);
        Thread {
            place: Place { idle, bindings, ..place },
            trail: Trail { before, step: Step::Completed(completion.parses) },
        }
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
