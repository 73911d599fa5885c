//! Finds the repetitions that the cache counts in a register, in place of a state for each count.

use hashbrown::HashMap;

use super::{Program, Term, TermId};
use crate::grammar::ByteSet;

/// Beyond this, a state for each count would only fill the cache.
pub(crate) const MAX_COUNT_IN_STATES: u32 = 1024;
/// A register costs a question in each iteration of a rule, but only one in a run of bytes.
const FEW_RULES: u32 = 64;

pub(super) fn annotate(program: &mut Program) {
    // A frame that is made while parsing is never cached.
    if program.first_id != 0 || !program.terms.iter().any(|it| matches!(it, Term::Repeat { .. })) {
        return;
    }
    let (sources, in_patterns) = (sources(program), in_patterns(program));
    // Whether streamed bytes can pile up is read from the states, where a counter looks endless.
    let prefers_states = !program.vocabulary.streamed.is_empty();
    for id in (0..program.end_id()).filter(|&id| !in_patterns[id as usize]) {
        let Term::Repeat { body, min, max, .. } = *program.term(id) else { continue };
        let most = max.unwrap_or(min);
        program.notes[id as usize].has_counter = match program.lone_set(body) {
            _ if program.notes(body.entry).nullable => false,
            _ if most > MAX_COUNT_IN_STATES => true,
            _ if prefers_states => false,
            Some(set) => !may_overlap(program, &sources, id, set),
            None => most > FEW_RULES,
        };
    }
}

/// The terms of the patterns after `is`, which run with no registers.
fn in_patterns(program: &Program) -> Vec<bool> {
    let entry = |term: &Term| match term {
        Term::Guard { pattern, .. } => Some(program.roots[pattern.root()?].entry),
        _ => None,
    };
    program.reached_from(program.terms.iter().filter_map(entry).collect())
}

/// For each term, those that lead to it. A call leads to its rest through the callee.
fn sources(program: &Program) -> Vec<Vec<TermId>> {
    let mut sources = vec![Vec::new(); program.terms.len()];
    for (id, term) in (0..).zip(&program.terms) {
        match *term {
            Term::Call { callee, rest } => {
                sources[callee.entry as usize].push(id);
                sources[rest as usize].push(callee.done);
            }
            // Only the way in counts for a repetition itself.
            Term::Repeat { body, rest, .. } => {
                sources[body.entry as usize].extend([id, body.done]);
                sources[rest as usize].extend([id, body.done]);
            }
            _ => term.successors().for_each(|next| sources[next as usize].push(id)),
        }
    }
    sources
}

/// Whether a run of `set` may begin inside an earlier one, as in `*(1*200ALPHA)`. Each would need a
/// register. It cannot if it begins a fixed distance after the last byte that is not in the set.
fn may_overlap(program: &Program, sources: &[Vec<TermId>], repeat: TermId, set: ByteSet) -> bool {
    const MAX_VISITS: usize = 512;
    let Term::Repeat { again, .. } = *program.term(repeat) else { return true };
    let (mut distances, mut pending, mut last) = (HashMap::new(), vec![(repeat, 0)], None);
    while let Some((id, distance)) = pending.pop() {
        match distances.insert(id, distance) {
            Some(known) if known == distance => continue,
            None if distances.len() < MAX_VISITS => {}
            _ => return true,
        }
        let mut is_first = program.roots.iter().any(|root| root.entry == id);
        for &source in sources[id as usize].iter().filter(|&&source| source != again) {
            match *program.term(source) {
                Term::Byte { set: taken, .. } if (taken & set).is_empty() => is_first = true,
                Term::Byte { .. } => pending.push((source, distance + 1)),
                Term::Counted { .. } | Term::Same { .. } | Term::Until { .. } => return true,
                _ => pending.push((source, distance)),
            }
        }
        if is_first && *last.get_or_insert(distance) != distance {
            return true;
        }
    }
    false
}
