//! Deep compaction, done once for all derivatives.
//!
//! `nothing` is removed from choices and annihilates sequences, and a cycle with no way out is
//! `nothing`. Each derivative is made of the terms that remain, so it is empty exactly when it has
//! none of them left.

use super::{Origin, Program, Term, TermId, fixpoint};

pub(super) fn compact(program: &mut Program, first_id: TermId) {
    remove_unproductive(&mut program.terms);
    let forward = skip_lone_alternatives(program);
    renumber(program, &forward, first_id);
}

fn remove_unproductive(terms: &mut [Term]) {
    let inputs = |id: usize| terms[id].successors().map(|id| id as usize);
    let productive = fixpoint::least(terms.len(), inputs, |id, known: &[bool]| {
        let holds = |id: TermId| known[id as usize];
        let head = match &terms[id] {
            Term::Choice(alternatives) => alternatives.iter().copied().any(holds),
            Term::Byte { set, .. } => !set.is_empty(),
            Term::Repeat { min: 0, .. } | Term::Counted { .. } => true,
            Term::Filter(filter) if filter.negated => holds(filter.body.entry),
            other => other.callees().all(|callee| holds(callee.entry)),
        };
        head && terms[id].rest().is_none_or(holds)
    });
    for (id, term) in terms.iter_mut().enumerate() {
        match term {
            _ if !productive[id] => *term = Term::nothing(),
            Term::Choice(all) => {
                *all = all.iter().copied().filter(|&id| productive[id as usize]).collect()
            }
            _ => {}
        }
    }
}

/// Where each term leads once choices of one alternative are passed over. They form no cycle: it
/// would have no way out.
fn skip_lone_alternatives(program: &mut Program) -> Vec<TermId> {
    let only = |term: &Term| match term {
        Term::Choice(alternatives) if alternatives.len() == 1 => Some(alternatives[0]),
        _ => None,
    };
    let mut forward: Vec<TermId> =
        (0..).zip(&program.terms).map(|(id, term)| only(term).unwrap_or(id)).collect();
    for start in 0..forward.len() {
        let mut end = start;
        while forward[end] as usize != end {
            end = forward[end] as usize;
        }
        let mut id = start;
        while id != end {
            id = std::mem::replace(&mut forward[id], end as TermId) as usize;
        }
    }
    for id in (0..forward.len()).filter(|&id| forward[id] as usize != id) {
        let target = forward[id] as usize;
        // A repetition's own term also stands for its later iterations, so it takes no origin. Nor
        // does the term after a source of which nothing is left.
        let wants = program.notes[target].origin.is_none()
            && !matches!(program.terms[target], Term::Repeat { .. });
        let fits = |origin: &mut Origin| wants && forward[origin.after as usize] != forward[id];
        if let Some(origin) = program.notes[id].origin.take_if(fits) {
            program.notes[target].origin = Some(origin);
        }
    }
    forward
}

/// Keeps the terms that the roots reach.
fn renumber(program: &mut Program, forward: &[TermId], first_id: TermId) {
    let mut new_ids: Vec<Option<TermId>> = vec![None; forward.len()];
    let mut kept: Vec<usize> = Vec::new();
    let mut keep = |link: &mut TermId, kept: &mut Vec<usize>| {
        let old = forward[*link as usize] as usize;
        *link = *new_ids[old].get_or_insert_with(|| {
            kept.push(old);
            first_id + kept.len() as TermId - 1
        });
    };
    for root in &mut program.roots {
        keep(&mut root.entry, &mut kept);
        keep(&mut root.done, &mut kept);
    }
    let (mut terms, mut notes) = (Vec::new(), Vec::new());
    while let Some(&old) = kept.get(terms.len()) {
        let mut term = std::mem::replace(&mut program.terms[old], Term::Done);
        let mut note = std::mem::take(&mut program.notes[old]);
        term.for_each_link(|link| keep(link, &mut kept));
        if let Some(origin) = &mut note.origin {
            keep(&mut origin.after, &mut kept);
        }
        terms.push(term);
        notes.push(note);
    }
    (program.terms, program.notes, program.first_id) = (terms, notes, first_id);
}
