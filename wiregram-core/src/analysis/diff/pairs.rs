//! Breadth-first search over pairs of derivatives by the same input.

use hashbrown::HashSet;

use super::derivatives::{Derivatives, Letter};
use super::found::Diff;
use super::term::Id;
use super::terms::Terms;

/// What keeping a pair costs, in steps.
const PAIR_COST: u64 = 2;

struct Visit {
    pair: [Id; 2],
    /// The index of the visit that led here, and by what.
    from: Option<(u32, Letter)>,
}

impl Derivatives<'_> {
    /// Looks for a shortest input of each side's own, until it has `wanted` of them.
    pub(super) fn search(&mut self, roots: [Id; 2], wanted: usize) -> Diff {
        let alphabet = self.alphabet(roots);
        let mut found = Diff::EQUAL;
        let (mut visits, mut seen) =
            (vec![Visit { pair: roots, from: None }], HashSet::<_>::from([roots]));
        note_last(&self.terms, &visits, &mut found);
        let (mut index, mut len, mut end_of_len) = (0, 0, 1);
        while let Some(&Visit { pair, .. }) = visits.get(index) {
            if index == end_of_len {
                (len, end_of_len) = (len + 1, visits.len());
            }
            let may_tell = |side: usize| {
                found.only[side].is_none() && !is_among(&self.terms, pair[side], pair[1 - side])
            };
            let may_tell = may_tell(0) || may_tell(1);
            found.searched_below = Some(len + 1);
            let letters = if may_tell { self.letters(pair, &alphabet) } else { Some(Vec::new()) };
            let Some(letters) = letters else { return found };
            for letter in letters {
                let [Some(first), Some(second)] = pair.map(|id| self.of(id, letter)) else {
                    return found;
                };
                if first != second && seen.insert([first, second]) {
                    visits
                        .push(Visit { pair: [first, second], from: Some((index as u32, letter)) });
                    note_last(&self.terms, &visits, &mut found);
                    self.terms.steps += PAIR_COST;
                }
            }
            if found.only.iter().flatten().count() >= wanted || self.spend(1).is_none() {
                return found;
            }
            index += 1;
        }
        Diff { searched_below: None, ..found }
    }
}

/// Whether each alternative of `part` is one of `whole`.
fn is_among(terms: &Terms, part: Id, whole: Id) -> bool {
    terms.threads(&part).iter().all(|thread| terms.threads(&whole).binary_search(thread).is_ok())
}

/// Keeps the input of the last visit, if it is the first that only one side accepts.
fn note_last(terms: &Terms, visits: &[Visit], found: &mut Diff) {
    let Some(last) = visits.last() else { return };
    let [first, second] = last.pair.map(|id| terms.notes(id).is_nullable);
    if first != second {
        found.only[usize::from(second)].get_or_insert_with(|| {
            let steps = std::iter::successors(last.from, |&(index, _)| visits[index as usize].from);
            let bytes = steps
                .filter_map(|it| if let Letter::Byte(byte) = it.1 { Some(byte) } else { None });
            Vec::from_iter(bytes).into_iter().rev().collect()
        });
    }
}
