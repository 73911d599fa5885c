//! Finds the slots that each term may still read, and removes the writes that nothing reads.
//!
//! Alternatives that differ only in what is dead then merge, and share one state in the cache.

use super::{Program, Rank, Slots, Term, TermId, fixpoint};

pub(super) fn remove_dead_variables(program: &mut Program) {
    if program.variables.is_empty() {
        return;
    }
    let terms = &program.terms;
    // For each end of a call: the terms that called it, and what it may hand to them.
    let mut callers: Vec<Vec<(TermId, Slots)>> = vec![Vec::new(); terms.len()];
    for (id, term) in (0..).zip(terms) {
        let resumes_at = if let Term::Call { rest, .. } = *term { rest } else { id };
        for callee in term.callees().filter(|callee| !callee.hands_back.is_empty()) {
            callers[callee.done as usize].push((resumes_at, callee.hands_back));
        }
    }
    let inputs = |id: usize| {
        let resumptions = callers[id].iter().map(|&(term, _)| term);
        terms[id].successors().chain(resumptions).map(|id| id as usize)
    };
    let live = fixpoint::least(terms.len(), inputs, |id, known: &[Slots]| {
        let at = |term: TermId| known[term as usize];
        let after = terms[id].rest().map_or(Slots::NONE, at);
        let union = |all, more| all | more;
        match terms[id] {
            Term::Done => {
                callers[id].iter().map(|&(term, handed)| at(term) & handed).fold(after, union)
            }
            Term::Choice(ref alternatives) => {
                alternatives.iter().copied().map(at).fold(after, union)
            }
            Term::Begin { variable, .. } => after - Slots::begun(variable),
            Term::End { variable, rank, .. } if after.meets(Slots::matched(variable)) => {
                let replaced =
                    if rank == Rank::Direct { Slots::matched(variable) } else { Slots::NONE };
                (after - replaced) | Slots::begun(variable)
            }
            ref term => {
                term.callees().map(|callee| callee.takes).fold(after | program.reads(term), union)
            }
        }
    });
    for (id, term) in program.terms.iter_mut().enumerate() {
        program.notes[id].live = live[id];
        let (written, rest) = match *term {
            Term::Begin { variable, rest } => (Slots::begun(variable), rest),
            Term::End { variable, rest, .. } => (Slots::matched(variable), rest),
            Term::Spend { slots, rest } | Term::Forget { slots, rest } => (slots, rest),
            _ => continue,
        };
        if !written.meets(live[rest as usize]) {
            *term = Term::Choice([rest].into());
        }
    }
}
