//! One step: the derivative by one byte, and parse-null before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::forest::{BEGINNING, NodeId, Step, Trail};
use super::sizes::{NO_SIZES, SizesId};
use super::state::{
    Caller, CallerId, Context, ContextId, NO_CALLER, Place, ROOT, Role, State, Thread,
};
use super::{Bounds, Exceeded, Pauses, Stop};
use crate::compile::{Callee, Element, Program, Term, TermId};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

/// What comes next. A pass leaves out the threads that cannot take it.
#[derive(Clone, Copy)]
pub(super) enum Ahead {
    /// If `or_end`, the frame may also end before the byte.
    Byte {
        byte: u8,
        or_end: bool,
    },
    End,
    Anything,
}

/// The results of a pass, and the tables that it reuses.
#[derive(Clone, Default)]
pub(super) struct Pass {
    /// The threads of the derivative.
    pub(super) derived: Vec<Thread>,
    /// With [`Ahead::Anything`], the bytes that each of them took.
    pub(super) taken: Vec<ByteSet>,
    /// Parse-null of the whole, if it accepts the empty string.
    pub(super) accepted: Option<NodeId>,
    /// Counted elements that wait to be announced, and their length.
    pub(super) unannounced: (Vec<TermId>, u64),
    pub(super) too_long: bool,
    pub(super) bad_size: bool,
    /// Whether a context got deeper after it had been called.
    pub(super) deepened: bool,
    pub(super) saw_filter: bool,
    number: u64,
    pending: Vec<Thread>,
    junctions: HashMap<Place, NodeId>,
    calls: HashMap<(TermId, SizesId), ContextId>,
    filters: HashMap<ContextId, Sides>,
    /// Differences whose body is complete, innermost first.
    undecided: BinaryHeap<(u32, TermId, Reverse<u32>, ContextId)>,
}

/// Which sides of a filter are complete at this position.
#[derive(Clone, Copy, Default)]
struct Sides {
    body: Option<Thread>,
    test: bool,
}

impl Pass {
    fn begin(&mut self) {
        fn reuse<K, V>(table: &mut HashMap<K, V>) {
            // Clearing takes time in proportion to the capacity, which one large pass must not set.
            if table.capacity() > 8 * table.len() + 256 {
                *table = HashMap::new();
            } else if !table.is_empty() {
                table.clear();
            }
        }
        self.number += 1;
        self.derived.clear();
        self.taken.clear();
        self.pending.clear();
        self.undecided.clear();
        self.unannounced.0.clear();
        (self.accepted, self.too_long, self.bad_size, self.deepened) = (None, false, false, false);
        reuse(&mut self.junctions);
        reuse(&mut self.calls);
        reuse(&mut self.filters);
    }

    pub(super) fn bytes(&self) -> usize {
        (self.pending.len() + self.derived.len() + self.junctions.capacity()) * size_of::<Thread>()
    }
}

pub(super) struct Deriver<'a> {
    pub(super) base: &'a Arc<Program>,
    pub(super) state: &'a mut State,
    pub(super) pass: &'a mut Pass,
    pub(super) input: &'a [u8],
    pub(super) ahead: Ahead,
    pub(super) bounds: &'a Bounds,
    pub(super) pauses: &'a Pauses,
    pub(super) fuel: &'a mut u64,
}

impl Deriver<'_> {
    /// Derives every thread, until nothing new appears.
    pub(super) fn run(mut self) -> Result<(), Stop> {
        self.pass.begin();
        self.pass.pending.extend(self.state.threads.iter().rev());
        let (base, mut steps) = (self.base, 0u32);
        while let Some(first) = self.pass.pending.pop().or_else(|| self.decide_difference()) {
            let mut current = Some(first);
            while let Some(thread) = current {
                *self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Exceeded(Exceeded::Work))?;
                steps = steps.wrapping_add(1);
                if steps.is_multiple_of(1024)
                    && self.state.bytes() + self.pass.bytes() > self.bounds.memory
                {
                    return Err(Stop::Exceeded(Exceeded::Memory));
                }
                current = if thread.place.term < base.end_id() {
                    self.derive(base, thread)?
                } else {
                    self.derive(&self.program_of(thread.place.term), thread)?
                };
            }
        }
        // Charges for more than a step saturate, and the last of them must not go unpaid.
        if *self.fuel == 0 { Err(Stop::Exceeded(Exceeded::Work)) } else { Ok(()) }
    }

    /// The equations. Returns the thread to go on with; any others are left pending.
    #[inline(always)]
    fn derive(&mut self, program: &Program, mut thread: Thread) -> Result<Option<Thread>, Stop> {
        let Place { term, count, .. } = thread.place;
        if program.notes(term).joins && !self.is_first_at_place(&mut thread) {
            return Ok(None);
        }
        let position = self.state.position;
        Ok(match *program.term(term) {
            // D(empty) = nothing, and null(empty) = empty
            Term::Done => self.complete(thread)?,
            // D(set k) = k if the byte is in the set, else nothing
            Term::Byte { ref set, rest } => self.take(set, thread.at(rest, 0)),
            // D(p / q) = D(p) / D(q)
            Term::Choice(ref alternatives) => self.choose(program, thread, alternatives),
            // D(p -> f) = D(p) -> f
            Term::Mark { tag, rest } => {
                thread.trail = self.state.forest.extend(thread.trail, Step::Passed(tag, position));
                Some(thread.at(rest, 0))
            }
            // D(p k) = D(p) k / null(p) D(k)
            Term::Call { callee, rest } => self.call(callee, thread.at(rest, 0), Role::Resume)?,
            // D(m*n p) = D(p) (m-1)*(n-1) p
            Term::Repeat { body, min, .. } if count < min => {
                self.call(body, thread.at(term, count + 1), Role::Resume)?
            }
            Term::Repeat { max, rest, .. } if max == Some(count) => Some(thread.at(rest, 0)),
            Term::Repeat { body, max, again, rest, .. } => {
                let before = self.state.forest.node(thread.trail);
                let chose =
                    |index| Thread { trail: Trail { before, step: Step::Chose(index) }, ..thread };
                self.pass.pending.push(chose(1).at(rest, 0));
                let mut more = chose(0).at(again, count + u32::from(max.is_some()));
                more.place.idle = true;
                self.call(body, more, Role::Resume)?
            }
            // D(*p) = D(p) *p, and not null(p) D(*p)
            Term::Iterate { rest } => {
                thread.place.idle = true;
                Some(thread.at(rest, 0))
            }
            Term::Progressed { rest } => (!thread.place.idle).then(|| thread.at(rest, count)),
            Term::SizeStart { size, rest } => {
                thread.place.sizes = self.state.sizes.start(thread.place.sizes, size, position);
                Some(thread.at(rest, 0))
            }
            Term::SizeEnd { size, rest } => {
                thread.place.sizes = self.state.sizes.end(thread.place.sizes, size, position);
                Some(thread.at(rest, 0))
            }
            Term::Counted { size, format, element, rest } => {
                self.counted(thread, size, format, element, rest)?
            }
            // D(p & q) = D(p) & D(q), and D(p & !q) = D(p) & !D(q)
            Term::Filter(filter) => {
                self.pass.saw_filter = true;
                let role = if filter.negated { Role::Forbidden } else { Role::Required };
                let test = self.call(filter.test, thread, role)?;
                self.pass.pending.extend(test);
                self.call(filter.body, thread, Role::FilterBody)?
            }
            // D(p >>= f) = (D(p) >>= f) / D(f(x)) for each x in null(p)
            Term::Bind { first, .. } => self.call(first, thread, Role::Bind)?,
            Term::Late { ref reference, rest } => {
                let callee = self.state.programs.instance(self.base, reference, self.fuel)?;
                self.call(callee, thread.at(rest, 0), Role::Resume)?
            }
        })
    }

    fn program_of(&self, term: TermId) -> Arc<Program> {
        self.state.programs.holding(self.base, term).clone()
    }

    /// `p k / q k` is `(p / q) k`: a later thread at the same place only adds its parses.
    #[inline]
    fn is_first_at_place(&mut self, thread: &mut Thread) -> bool {
        let pass = &mut *self.pass;
        let alone =
            pass.pending.is_empty() && pass.junctions.is_empty() && pass.undecided.is_empty();
        if alone && !self.base.may_cycle {
            return true;
        }
        match pass.junctions.entry(thread.place) {
            Entry::Occupied(known) => self.state.forest.add_way(*known.get(), thread.trail),
            Entry::Vacant(new) => {
                thread.trail = Trail::at(*new.insert(self.state.forest.junction(thread.trail)));
                return true;
            }
        }
        false
    }

    #[inline]
    fn take(&mut self, set: &ByteSet, mut after: Thread) -> Option<Thread> {
        match self.ahead {
            Ahead::Byte { byte, .. } if set.contains(byte) => {}
            Ahead::Anything => self.pass.taken.push(*set),
            _ => return None,
        }
        after.place.idle = false;
        self.pass.derived.push(after);
        None
    }

    #[inline]
    fn is_viable(&self, program: &Program, term: TermId) -> bool {
        let notes = program.notes(term);
        match self.ahead {
            Ahead::Byte { byte, or_end } => notes.next.contains(byte) || (or_end && notes.may_stop),
            Ahead::End => notes.may_stop,
            Ahead::Anything => true,
        }
    }

    #[inline]
    fn choose(
        &mut self,
        program: &Program,
        thread: Thread,
        alternatives: &[TermId],
    ) -> Option<Thread> {
        *self.fuel = self.fuel.saturating_sub(alternatives.len() as u64 / 8);
        let first = alternatives.iter().position(|&term| self.is_viable(program, term))?;
        let mut before = None;
        for (index, &term) in alternatives.iter().enumerate().skip(first + 1).rev() {
            if self.is_viable(program, term) {
                let before = *before.get_or_insert_with(|| self.state.forest.node(thread.trail));
                let trail = Trail { before, step: Step::Chose(index as u32) };
                self.pass.pending.push(Thread { trail, ..thread }.at(term, 0));
            }
        }
        // Where only one alternative is viable, no two parses differ, and nothing is recorded.
        let trail =
            before.map_or(thread.trail, |before| Trail { before, step: Step::Chose(first as u32) });
        Some(Thread { trail, ..thread }.at(alternatives[first], 0))
    }

    /// Makes `waiting` wait for `callee`, which is derived only for the first that does so here.
    fn call(
        &mut self,
        callee: Callee,
        waiting: Thread,
        role: Role,
    ) -> Result<Option<Thread>, Stop> {
        let state = &mut *self.state;
        let sizes = if callee.takes_sizes { waiting.place.sizes } else { NO_SIZES };
        let depth = state.context(waiting.place.context).depth + u32::from(callee.nests);
        let new_id = state.contexts.len() as ContextId;
        let id = *self.pass.calls.entry((callee.entry, sizes)).or_insert(new_id);
        if id == new_id {
            let start = state.position;
            state.contexts.push(Context {
                first_caller: NO_CALLER,
                start,
                depth,
                completed: (0, BEGINNING),
            });
        }
        let context = &mut state.contexts[id as usize];
        self.pass.deepened |= depth > context.depth;
        let caller = Caller {
            place: waiting.place,
            before: state.forest.node(waiting.trail),
            role,
            nests: callee.nests,
            next: std::mem::replace(&mut context.first_caller, state.callers.len() as CallerId),
        };
        state.callers.push(caller);
        match *context {
            _ if id == new_id => Ok(Some(Thread::entering(callee.entry, id, sizes))),
            Context { completed: (pass, parses), start, .. } if pass == self.pass.number => {
                self.resume(caller, start, parses)
            }
            _ => Ok(None),
        }
    }

    /// The thread's rule accepts the empty string here, so its callers go on.
    fn complete(&mut self, thread: Thread) -> Result<Option<Thread>, Stop> {
        let context = &mut self.state.contexts[thread.place.context as usize];
        if context.completed.0 == self.pass.number {
            self.state.forest.add_way(context.completed.1, thread.trail);
            return Ok(None);
        }
        let parses = self.state.forest.junction(thread.trail);
        context.completed = (self.pass.number, parses);
        if thread.place.context == ROOT {
            self.pass.accepted = Some(parses);
        }
        let (start, mut next) = (context.start, context.first_caller);
        while let Some(&caller) = self.state.callers.get(next as usize) {
            next = caller.next;
            let term = caller.place.term;
            if caller.role != Role::Resume
                || term >= self.base.end_id()
                || self.is_viable(self.base, term)
            {
                let resumed = self.resume(caller, start, parses)?;
                self.pass.pending.extend(resumed);
            } else {
                *self.fuel = self.fuel.saturating_sub(1);
            }
        }
        Ok(None)
    }

    #[inline]
    fn resume(
        &mut self,
        caller: Caller,
        start: u32,
        parses: NodeId,
    ) -> Result<Option<Thread>, Stop> {
        let idle = caller.place.idle && start == self.state.position;
        let thread = Thread {
            place: Place { idle, ..caller.place },
            trail: Trail { before: caller.before, step: Step::Completed(parses) },
        };
        if caller.role == Role::Resume {
            Ok(Some(thread))
        } else {
            self.meet(thread, caller.role, start)
        }
    }

    /// One part of a bind or a filter is complete.
    #[cold]
    fn meet(&mut self, thread: Thread, role: Role, start: u32) -> Result<Option<Thread>, Stop> {
        let program = self.program_of(thread.place.term);
        match *program.term(thread.place.term) {
            Term::Bind { ref then, rest, .. } => {
                let matched = &self.input[start as usize..self.state.position as usize];
                let callee = self.state.programs.bind(self.base, then, matched, self.fuel)?;
                self.call(callee, thread.at(rest, 0), Role::Resume)
            }
            Term::Filter(filter) => {
                let context = thread.place.context;
                let sides = self.pass.filters.entry(context).or_default();
                if role != Role::FilterBody {
                    sides.test = true;
                } else {
                    sides.body = Some(thread.at(filter.rest, 0));
                    if filter.negated {
                        self.pass.undecided.push((
                            start,
                            program.first_id,
                            Reverse(filter.stratum),
                            context,
                        ));
                    }
                }
                Ok(sides.body.filter(|_| sides.test && !filter.negated))
            }
            _ => unreachable!("only binds and filters wait in these roles"),
        }
    }

    /// Once nothing else is pending, a forbidden side that is not complete never will be here.
    fn decide_difference(&mut self) -> Option<Thread> {
        let Pass { undecided, filters, .. } = &mut *self.pass;
        std::iter::from_fn(|| undecided.pop()).find_map(|(.., context)| {
            let sides = filters[&context];
            sides.body.filter(|_| !sides.test)
        })
    }

    /// `<size(p)>` is `size >>= (n -> n p)`.
    fn counted(
        &mut self,
        thread: Thread,
        size: u8,
        format: SizeFormat,
        element: Element,
        rest: TermId,
    ) -> Result<Option<Thread>, Stop> {
        let remaining = match thread.place.count {
            0 => self.declared(thread.place, size, format, element),
            remaining => Some(remaining),
        };
        let after = match remaining {
            None => return Ok(None),
            Some(0) => return Ok(Some(thread.at(rest, 0))),
            Some(1) => thread.at(rest, 0),
            Some(remaining) => thread.at(thread.place.term, remaining - 1),
        };
        match element {
            Element::Byte(set) => Ok(self.take(&set, after)),
            Element::Rule(callee) => self.call(callee, after, Role::Resume),
        }
    }

    fn declared(
        &mut self,
        place: Place,
        size: u8,
        format: SizeFormat,
        element: Element,
    ) -> Option<u32> {
        let text = self.state.sizes.text(place.sizes, size, self.input).unwrap_or_default();
        *self.fuel = self.fuel.saturating_sub(text.len() as u64 / 8);
        let Some(mut length) = format.read(text) else {
            self.pass.bad_size = true;
            return None;
        };
        let position = self.state.position;
        if let Element::Byte(_) = element {
            let Some(expected) = self.pauses.length(position as usize, place.term, length) else {
                self.pass.unannounced.0.push(place.term);
                self.pass.unannounced.1 = length;
                return None;
            };
            length = expected;
        }
        let fits = length <= u64::from(self.bounds.frame.saturating_sub(position));
        self.pass.too_long |= !fits;
        fits.then_some(length as u32)
    }
}
