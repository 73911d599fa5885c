//! Decides how many levels of recursive calls stay in the states. That saves their pushes and pops, but each
//! stack of such calls has states of its own, so only a small grammar with few of them can afford it.

use crate::cache::continuation::LatePushes;
use crate::compile::{Program, TermId, fixpoint};

const MOST_LEVELS: u32 = 3;
/// A larger grammar keeps none: its states may be near the budget as it is.
const MOST_CALLS_BY_TERMS: usize = 2500;
/// Of terms, over all levels. Each makes a state or two, and the default budget holds some 12,000.
const MOST_COPIES: usize = 6000;

pub(super) fn late_pushes(program: &Program) -> Option<LatePushes> {
    let terms = &program.terms;
    let nests = |id: usize| terms[id].callees().any(|callee| callee.nests);
    let mut stacks = Vec::from_iter((0..terms.len()).map(|id| usize::from(nests(id))));
    let calls: usize = stacks.iter().sum();
    if program.has_ascents || !(1..=MOST_CALLS_BY_TERMS).contains(&(calls * terms.len())) {
        return None;
    }
    let mut copies = 0;
    let fits = |_: &u32| {
        copies += go_deeper(program, &mut stacks);
        copies <= MOST_COPIES
    };
    let levels = (1..=MOST_LEVELS).take_while(fits).last()?;
    let next = |id: usize| terms[id].successors().map(|next| next as usize);
    let update = |id, known: &[bool]| nests(id) || next(id).any(|next| known[next]);
    Some(LatePushes { levels, may_nest: fixpoint::least(terms.len(), next, update) })
}

/// `stacks` counts them by the term of their innermost call. Puts one more call on each in every way, and
/// gives the number of terms that were met on the way, over all stacks.
fn go_deeper(program: &Program, stacks: &mut Vec<usize>) -> usize {
    let (outer, mut copies) = (std::mem::replace(stacks, vec![0; stacks.len()]), 0);
    for (call, count) in program.terms.iter().zip(outer).filter(|it| it.1 > 0) {
        let mut is_seen = vec![false; stacks.len()];
        let mut pending: Vec<TermId> = call.callees().map(|callee| callee.entry).collect();
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_seen[id as usize], true) {
                continue;
            }
            copies += count;
            let term = program.term(id);
            pending.extend(term.next_in_rule());
            for callee in term.callees() {
                match callee.nests {
                    true => stacks[id as usize] += count,
                    false => pending.push(callee.entry),
                }
            }
        }
    }
    copies
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Grammar;

    /// With so many kinds of bracket, of which each may hold any.
    fn levels(kinds: usize) -> u32 {
        let bracket = |kind| format!(" / \"<tag-{kind}>\" s \"</tag-{kind}>\"");
        let abnf = format!("s = \"x\"{}", String::from_iter((0..kinds).map(bracket)));
        let language = Grammar::from_abnf(abnf).unwrap().compile("s", []).unwrap();
        assert_eq!(language.explore().obstacle(), None);
        late_pushes(language.program()).map_or(0, |it| it.levels)
    }

    #[test]
    fn fewer_levels_stay_where_they_multiply_more_and_the_states_close() {
        assert_eq!([0, 4, 5, 6, 7, 8, 12, 13].map(levels), [0, 3, 2, 2, 1, 1, 1, 0]);
    }
}
