//! Intersections and differences. Both sides are derived together, and the body's parses pass where
//! the test is complete too, or where it is not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::pass::{Deriver, Next, reuse};
use super::state::{ContextId, Role, Thread};
use crate::compile::{Filter, Term, TermId};

/// The filters of which a side is complete in this pass.
#[derive(Clone, Default)]
pub(super) struct Filters {
    /// Whether any pass has met a filter.
    pub(super) seen: bool,
    sides: HashMap<ContextId, Sides>,
    /// Differences whose body is complete, innermost first.
    undecided: BinaryHeap<(u64, TermId, Reverse<u32>, ContextId)>,
}

#[derive(Clone, Default)]
struct Sides {
    /// Threads that have finished the body, and wait for the verdict of the test.
    bodies: SmallVec<[Thread; 1]>,
    test: bool,
}

impl Filters {
    pub(super) fn begin(&mut self) {
        self.undecided.clear();
        reuse(&mut self.sides);
    }

    pub(super) fn are_decided(&self) -> bool {
        self.undecided.is_empty()
    }
}

impl Deriver<'_> {
    pub(super) fn call_both_sides(&mut self, filter: Filter, thread: Thread) -> Next {
        self.pass.filters.seen = true;
        let role = if filter.negated { Role::Forbidden } else { Role::Required };
        let test = self.call(filter.test, thread, role)?;
        self.pass.pending.extend(test);
        self.call(filter.body, thread, Role::FilterBody)
    }

    /// One side of a filter that began at `start` is complete.
    #[cold]
    pub(super) fn complete_side(&mut self, thread: Thread, side: Role, start: u64) {
        let program = self.program_of(thread.place.term);
        let Term::Filter(filter) = *program.term(thread.place.term) else {
            unreachable!("only a filter waits in these roles")
        };
        let (filters, context) = (&mut self.pass.filters, thread.place.context);
        let sides = filters.sides.entry(context).or_default();
        if side == Role::FilterBody {
            sides.bodies.push(thread.at(filter.rest));
        } else {
            sides.test = true;
        }
        if filter.negated && side == Role::FilterBody {
            filters.undecided.push((start, program.first_id, Reverse(filter.stratum), context));
        } else if !filter.negated && sides.test {
            self.pass.pending.extend(sides.bodies.drain(..));
        }
    }

    /// Once nothing else is pending, a forbidden side that is not complete never will be here.
    pub(super) fn decide_difference(&mut self) -> Option<Thread> {
        let Filters { undecided, sides, .. } = &mut self.pass.filters;
        std::iter::from_fn(|| undecided.pop()).find_map(|(.., context)| {
            sides.get_mut(&context).filter(|sides| !sides.test)?.bodies.pop()
        })
    }
}
