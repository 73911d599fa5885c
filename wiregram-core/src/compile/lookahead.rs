//! Fills in the [`Notes`](super::program::Notes) that depend on the whole program.

use super::{Element, Program, Term, TermId, ascent, counters, fixpoint};
use crate::grammar::ByteSet;
use crate::grammar::graph::Components;

pub(super) fn annotate(program: &mut Program) {
    nullability(program);
    left_recursion(program);
    next_bytes(program);
    joins(program);
    counters::annotate(program);
    ascent::add_ascents(program);
    if program.has_ascents {
        nullability(program);
    }
}

fn nullability(program: &mut Program) {
    let (terms, index) = (&program.terms, |id: TermId| (id - program.first_id) as usize);
    let solve = |in_some_context: bool| {
        let inputs = |id: usize| terms[id].successors().map(index);
        fixpoint::least(terms.len(), inputs, |id, known| {
            let holds = |id| known[index(id)];
            match &terms[id] {
                Term::Choice(alternatives) => alternatives.iter().copied().any(holds),
                Term::Peek { rest, .. } => holds(*rest),
                term if term.needs_context() && !in_some_context => false,
                term => head_may_be_empty(term, holds) && term.rest().is_none_or(holds),
            }
        })
    };
    let maybe = solve(true);
    let surely = if terms.iter().any(Term::needs_context) { solve(false) } else { maybe.clone() };
    for (id, notes) in program.notes.iter_mut().enumerate() {
        (notes.nullable, notes.surely_nullable) = (maybe[id], surely[id]);
    }
}

fn head_may_be_empty(term: &Term, nullable: impl Fn(TermId) -> bool) -> bool {
    match term {
        Term::Byte { .. } => false,
        Term::Repeat { min: 0, .. } | Term::Counted { .. } => true,
        _ => term.callees().next().is_none_or(|callee| nullable(callee.entry)),
    }
}

/// Cycles that take no byte. With `whole`, only those that leave nothing to match afterwards either.
fn silent_cycles(program: &Program, whole: bool) -> Components {
    let index = |id: TermId| (id - program.first_id) as usize;
    let nullable = |id| program.notes(id).nullable;
    Components::of(program.terms.len(), |id, out| match &program.terms[id] {
        Term::Progressed { .. } => {}
        Term::Choice(alternatives) => out.extend(alternatives.iter().copied().map(index)),
        term => {
            let enters = !whole || term.rest().is_some_and(nullable);
            out.extend(term.callees().filter(|_| enters).map(|callee| index(callee.entry)));
            out.extend(term.rest().filter(|_| head_may_be_empty(term, nullable)).map(index));
        }
    })
}

fn left_recursion(program: &mut Program) {
    let cycles = silent_cycles(program, false);
    let has_cycle = |cycles: &Components| cycles.cyclic.contains(&true);
    program.may_cycle =
        program.grows || has_cycle(&cycles) && has_cycle(&silent_cycles(program, true));
    let index = |id: TermId| (id - program.first_id) as usize;
    for (id, term) in program.terms.iter_mut().enumerate() {
        program.notes[id].left_recursive = cycles.cyclic[id];
        if let Term::Call { callee, .. } = term {
            callee.nests &= !cycles.together(id, index(callee.entry));
        }
    }
}

/// What can follow a term without another byte coming first.
#[derive(Clone, Copy, Default)]
struct Next {
    bytes: ByteSet,
    may_stop: bool,
    may_fill: bool,
}

impl Next {
    const ANYTHING: Self = Self { bytes: ByteSet::ALL, may_stop: true, may_fill: true };

    fn or(self, other: Self) -> Self {
        Self {
            bytes: self.bytes | other.bytes,
            may_stop: self.may_stop || other.may_stop,
            may_fill: self.may_fill || other.may_fill,
        }
    }
}

/// Lets every rule return to all of its callers. That errs towards more bytes, which only costs time.
fn next_bytes(program: &mut Program) {
    let index = |id: TermId| (id - program.first_id) as usize;
    let mut own = vec![Next::default(); program.terms.len()];
    let mut leads_to: Vec<Vec<usize>> = vec![Vec::new(); program.terms.len()];
    for root in &program.roots {
        // A program made while parsing returns into another.
        own[index(root.done)] = if program.first_id == 0 {
            Next { may_stop: true, ..Next::default() }
        } else {
            Next::ANYTHING
        };
    }
    for (id, term) in program.terms.iter().enumerate() {
        match term {
            Term::Byte { set, .. } => own[id].bytes = *set,
            Term::Filled { .. } => own[id].may_fill = true,
            Term::Late { .. }
            | Term::Size { .. }
            | Term::Counted { .. }
            | Term::Same { .. }
            | Term::Until { .. } => own[id] = Next::ANYTHING,
            Term::Call { .. } | Term::Region { .. } | Term::Filter(_) | Term::Bind { .. } => {
                leads_to[id].extend(term.callees().map(|callee| index(callee.entry)));
            }
            _ => leads_to[id].extend(term.successors().map(index)),
        }
        for callee in term.callees() {
            match term {
                Term::Bind { .. } => own[index(callee.done)] = Next::ANYTHING,
                Term::Repeat { .. } | Term::Counted { element: Element::Rule(_), .. } => {
                    leads_to[index(callee.done)].push(id);
                }
                _ => leads_to[index(callee.done)].extend(term.rest().map(index)),
            }
        }
    }
    let groups = Components::of(own.len(), |id, out| out.extend(&leads_to[id]));
    for group in groups.order.chunk_by(|&a, &b| groups.together(a, b)) {
        let reached = group.iter().flat_map(|id| leads_to[*id].iter().chain([id]));
        let union = reached.fold(Next::default(), |all, &id| all.or(own[id]));
        for &id in group {
            own[id] = union;
            let notes = &mut program.notes[id];
            (notes.next, notes.may_stop, notes.may_fill) =
                (union.bytes, union.may_stop, union.may_fill);
        }
    }
}

fn joins(program: &mut Program) {
    let index = |id: TermId| (id - program.first_id) as usize;
    let mut ways_in = vec![0usize; program.terms.len()];
    for (id, term) in program.terms.iter().enumerate() {
        // A head that can match several lengths is many ways in.
        let varies = term.callees().next().is_some()
            || matches!(
                term,
                Term::Counted { .. } | Term::Same { .. } | Term::Until { .. } | Term::Late { .. }
            );
        for successor in term.successors() {
            ways_in[index(successor)] += 1;
        }
        if let Some(rest) = term.rest().filter(|_| varies) {
            ways_in[index(rest)] += 1;
            ways_in[id] += usize::from(matches!(
                term,
                Term::Repeat { .. } | Term::Counted { .. } | Term::Until { .. }
            ));
        }
    }
    for root in &program.roots {
        ways_in[index(root.entry)] += 1;
    }
    for (id, notes) in program.notes.iter_mut().enumerate() {
        notes.joins = ways_in[id] > 1 && !matches!(program.terms[id], Term::Done);
    }
}
