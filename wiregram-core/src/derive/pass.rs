//! One pass: applies the equations to every thread until nothing new appears, and merges the
//! threads that meet.

use std::sync::Arc;

use hashbrown::HashMap;

use super::bindings::{Bindings, BindingsId};
use super::calls::Calls;
use super::filters::Filters;
use super::forest::{NodeId, Step, Trail};
use super::junctions::Junctions;
use super::pending::{Pending, Task};
use super::state::{Place, State, Thread};
use super::{Bounds, Exceeded, Flaw, FlawKind, Input, Scratch, Stop};
use crate::compile::{Program, Tag, TermId};
use crate::grammar::ByteSet;

/// What comes next. A pass leaves out the threads that cannot take it.
#[derive(Clone, Copy)]
pub(super) enum Ahead {
    /// If `or_end`, the frame may also end before the byte.
    Byte {
        byte: u8,
        or_end: bool,
    },
    End,
    /// Every thread may take a byte. Lookahead has `seen` this one, or the end.
    Anything {
        seen: Option<u8>,
    },
}

/// The thread to go on with, if there is one.
pub(super) type Next = Result<Option<Thread>, Box<Stop>>;

/// The results of a pass, and the tables that it reuses.
#[derive(Clone, Default)]
pub(super) struct Pass {
    /// The threads of the derivative.
    pub(super) derived: Vec<Thread>,
    /// With [`Ahead::Anything`], the bytes that each of them took.
    pub(super) taken: Vec<ByteSet>,
    /// If lookahead was asked, the bytes for which it would have given the same answers.
    pub(super) alike: Option<ByteSet>,
    /// Parse-null of the whole, if it accepts the empty string.
    pub(super) accepted: Option<NodeId>,
    /// The length of counted bytes that wait to be announced, and the sizes that gave it.
    pub(super) unannounced: Option<(u64, Vec<TermId>)>,
    /// The gravest flaw that a thread died of.
    pub(super) flaw: Option<Flaw>,
    /// With [`Ahead::Anything`], the distance up to which a region or counted bytes are open.
    pub(super) open_until: u64,
    pub(super) calls: Calls,
    pub(super) filters: Filters,
    pub(super) pending: Pending,
    pub(super) junctions: Junctions,
}

/// Empties a table. Clearing takes time in proportion to the capacity, which one large pass must not set.
pub(super) fn reuse<K, V>(table: &mut HashMap<K, V>) {
    if table.capacity() > 8 * table.len() + 256 {
        *table = HashMap::new();
    } else if !table.is_empty() {
        table.clear();
    }
}

impl Pass {
    fn begin(&mut self) {
        self.derived.clear();
        self.taken.clear();
        self.pending.clear();
        (self.accepted, self.unannounced, self.flaw) = (None, None, None);
        (self.open_until, self.alike) = (0, None);
        self.junctions.clear();
        self.calls.begin();
        self.filters.begin();
    }

    fn bytes(&self) -> usize {
        (self.pending.len() + self.derived.len() + self.junctions.len()) * size_of::<Thread>()
    }
}

pub(super) struct Deriver<'a> {
    pub(super) base: &'a Arc<Program>,
    pub(super) state: &'a mut State,
    pub(super) pass: &'a mut Pass,
    pub(super) input: &'a Input<'a>,
    pub(super) ahead: Ahead,
    pub(super) bounds: &'a Bounds,
    pub(super) scratch: &'a mut Scratch,
    pub(super) fuel: &'a mut u64,
}

impl Deriver<'_> {
    pub(super) fn run(mut self) -> Result<(), Stop> {
        self.pass.begin();
        self.pass.pending.extend(self.state.threads.iter().rev().copied());
        let (base, end_of_base, mut steps) = (&**self.base, self.base.end_id(), 0u32);
        loop {
            if self.pass.pending.has_run_of_returns() {
                let merged = self.merge_returns();
                self.charge(merged);
                steps = steps.wrapping_add(merged as u32);
            }
            let mut current = Some(match self.pass.pending.pop() {
                Some(Task::Derive(thread)) => thread,
                Some(Task::Resume(task)) => self.returned(task),
                None => match self.decide_difference() {
                    Some(thread) => thread,
                    None => break,
                },
            });
            while let Some(thread) = current {
                *self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Exceeded(Exceeded::Work))?;
                steps = steps.wrapping_add(1);
                if steps.is_multiple_of(1024)
                    && self.state.bytes() + self.pass.bytes() > self.bounds.memory
                {
                    return Err(Stop::Exceeded(Exceeded::Memory));
                }
                current = if thread.place.term < end_of_base {
                    self.visit(base, thread).map_err(|stop| *stop)?
                } else {
                    self.visit_late(thread).map_err(|stop| *stop)?
                };
            }
        }
        // Charges for more than a step saturate, and the last of them must not go unpaid.
        if *self.fuel == 0 { Err(Stop::Exceeded(Exceeded::Work)) } else { Ok(()) }
    }

    #[inline(always)]
    fn visit(&mut self, program: &Program, mut thread: Thread) -> Next {
        let notes = program.notes(thread.place.term);
        thread.place.bindings = self.state.bindings.keep(thread.place.bindings, notes.live);
        if notes.joins && !self.is_first_at_place(&mut thread) {
            return Ok(None);
        }
        self.note_open_ends(program, thread.place);
        self.derive(program, thread)
    }

    /// For a term of a program that was made while parsing.
    #[inline(never)]
    fn visit_late(&mut self, thread: Thread) -> Next {
        self.visit(&self.program_of(thread.place.term), thread)
    }

    pub(super) fn program_of(&self, term: TermId) -> Arc<Program> {
        self.state.programs.holding(self.base, term).clone()
    }

    #[inline]
    pub(super) fn distance(&self) -> u64 {
        self.input.distance(self.state.position as usize)
    }

    #[inline]
    pub(super) fn is_at_region_end(&self, place: Place) -> bool {
        self.state.context(place.context).surroundings.region_end() == Some(self.distance())
    }

    pub(super) fn charge(&mut self, steps: usize) {
        *self.fuel = self.fuel.saturating_sub(steps as u64);
    }

    /// `p k / q k` is `(p / q) k`: a later thread at the same place only adds its parses.
    #[inline(always)]
    fn is_first_at_place(&mut self, thread: &mut Thread) -> bool {
        let pass = &mut *self.pass;
        let alone =
            pass.junctions.len() == 0 && pass.pending.len() == 0 && pass.filters.are_decided();
        if alone && !self.base.may_cycle {
            return true;
        }
        pass.junctions.reserve();
        match pass.junctions.find(thread.place) {
            Ok(known) => self.state.forest.add_way(known, thread.trail),
            Err(vacancy) => {
                let node = self.state.forest.junction(thread.trail);
                pass.junctions.fill(vacancy, thread.place, node);
                thread.trail = Trail::at(node);
                return true;
            }
        }
        false
    }

    /// Puts `after` into the derivative, if the next byte is in `set`.
    #[inline(always)]
    pub(super) fn take(&mut self, set: &ByteSet, mut after: Thread) -> Next {
        if self.is_at_region_end(after.place) {
            return self.die_of(FlawKind::RegionEnded, after.place.term);
        }
        match self.ahead {
            Ahead::Byte { byte, .. } if set.contains(byte) => {}
            Ahead::Anything { .. } => self.pass.taken.push(*set),
            _ => return Ok(None),
        }
        after.place.idle = false;
        self.pass.derived.push(after);
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, tag: Tag, thread: Thread) -> Next {
        let trail = self.state.forest.extend(thread.trail, Step::Passed(tag, self.state.position));
        Ok(Some(Thread { trail, ..thread }))
    }

    /// `change` gets the thread's bindings and the position.
    pub(super) fn bind(
        &mut self,
        mut thread: Thread,
        change: impl FnOnce(&mut Bindings, BindingsId, u32) -> BindingsId,
    ) -> Next {
        let State { bindings, position, .. } = self.state;
        thread.place.bindings = change(bindings, thread.place.bindings, *position);
        Ok(Some(thread))
    }

    #[inline(always)]
    pub(super) fn is_viable(
        &self,
        program: &Program,
        term: TermId,
        is_at_region_end: bool,
    ) -> bool {
        let notes = program.notes(term);
        match self.ahead {
            Ahead::Anything { .. } => true,
            _ if is_at_region_end => notes.may_fill,
            Ahead::Byte { byte, or_end } => notes.next.contains(byte) || (or_end && notes.may_stop),
            Ahead::End => notes.may_stop,
        }
    }

    #[inline(always)]
    pub(super) fn choose(
        &mut self,
        program: &Program,
        thread: Thread,
        alternatives: &[TermId],
    ) -> Next {
        self.charge(alternatives.len() / 8);
        let at_end = self.is_at_region_end(thread.place);
        let Some(first) =
            alternatives.iter().position(|&term| self.is_viable(program, term, at_end))
        else {
            return Ok(None);
        };
        let mut before = None;
        for (index, &term) in alternatives.iter().enumerate().skip(first + 1).rev() {
            if self.is_viable(program, term, at_end) {
                let before = *before.get_or_insert_with(|| self.state.forest.node(thread.trail));
                let trail = Trail { before, step: Step::Chose(index as u32) };
                self.pass.pending.push(Thread { trail, ..thread }.at(term));
            }
        }
        // Where only one alternative is viable, no two parses differ, and nothing is recorded.
        let trail =
            before.map_or(thread.trail, |before| Trail { before, step: Step::Chose(first as u32) });
        Ok(Some(Thread { trail, ..thread }.at(alternatives[first])))
    }

    /// Gives `thread` as the preferred side of a choice, and leaves the `other` pending.
    pub(super) fn or_else(&mut self, thread: Thread, other: TermId) -> Thread {
        let before = self.state.forest.node(thread.trail);
        let chose = |index| Thread { trail: Trail { before, step: Step::Chose(index) }, ..thread };
        self.pass.pending.push(chose(1).at(other));
        chose(0)
    }
}
