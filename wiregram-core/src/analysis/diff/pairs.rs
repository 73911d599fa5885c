//! Breadth-first search over pairs of derivatives by the same input.

use hashbrown::HashSet;

use super::Diff;
use super::derivatives::{Derivatives, Letter};
use super::terms::{Id, Terms};

/// What keeping a pair costs, in steps.
const PAIR_COST: u64 = 2;

struct Visit {
    pair: [Id; 2],
    /// The index of the visit that led here, and by what.
    from: Option<(u32, Letter)>,
}

impl Derivatives<'_> {
    /// Whether the two are shown to be equal within `allowance` steps.
    pub(super) fn prove_equal(&mut self, pair: [Id; 2], allowance: u64) -> bool {
        if pair[0] == pair[1] {
            return true;
        }
        if let Some(&known) = self.compared.get(&pair) {
            return known;
        }
        let limit = self.limit;
        self.limit = limit.min(self.terms.steps.saturating_add(allowance));
        let is_equal = self.spend(1).is_some() && self.search(pair, 1).equal() == Some(true);
        self.limit = limit;
        self.compared.insert(pair, is_equal);
        is_equal
    }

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
            let letters = if may_tell(0) || may_tell(1) { &alphabet[..] } else { &[] };
            found.searched_below = Some(len + 1);
            for &letter in letters {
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
