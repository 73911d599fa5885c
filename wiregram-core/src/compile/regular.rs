//! Multiplies out an intersection or difference of regular operands.
//!
//! The test is made deterministic, and each term of the body is paired with a state of the test.
//! The result is ordinary terms, with the body's marks and preferences. Compaction then removes
//! the pairs that can never succeed, which makes refusals exact.

use hashbrown::{HashMap, HashSet};

use super::program::Notes;
use super::{Program, Term, TermId};
use crate::grammar::ByteSet;

/// Terms visited before we give up, and leave the filter to the derivative.
const BUDGET: usize = 200_000;
/// The same for all products of one grammar together.
pub(super) const TOTAL_BUDGET: usize = 25 * BUDGET;

/// `None` if an operand is not flat, or the product is too large. Its cost comes off `allowance`.
pub(super) fn product(
    program: &mut Program,
    body: TermId,
    test: TermId,
    negated: bool,
    rest: TermId,
    allowance: &mut usize,
) -> Option<TermId> {
    let mut product = Product {
        first_id: program.terms.len() as TermId,
        program,
        spent: 0,
        allowance,
        tests: Vec::new(),
        test_ids: HashMap::new(),
        pairs: Vec::new(),
        pair_ids: HashMap::new(),
    };
    let test = product.test_state(vec![test])?;
    let start = product.pair(Pair::At { body, test });
    let mut written = Vec::new();
    while let Some(&pair) = product.pairs.get(written.len()) {
        written.push(product.write(pair, negated, rest)?);
    }
    for (term, rule) in written {
        program.terms.push(term);
        program.notes.push(Notes { rule, ..Notes::default() });
    }
    Some(start)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pair {
    At {
        body: TermId,
        test: usize,
    },
    /// The part of a byte term on which the test moves to `test`.
    Part {
        body: TermId,
        set: ByteSet,
        rest: TermId,
        test: usize,
    },
}

#[derive(Clone)]
struct TestState {
    accepts: bool,
    /// A partition of all bytes, and the terms that each part leads to.
    moves: Vec<(ByteSet, Vec<TermId>)>,
}

struct Product<'a> {
    program: &'a Program,
    first_id: TermId,
    spent: usize,
    allowance: &'a mut usize,
    tests: Vec<TestState>,
    test_ids: HashMap<Vec<TermId>, usize>,
    pairs: Vec<Pair>,
    pair_ids: HashMap<Pair, TermId>,
}

impl Product<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.spent += steps;
        *self.allowance = self.allowance.saturating_sub(steps);
        (self.spent <= BUDGET).then_some(())
    }

    fn pair(&mut self, pair: Pair) -> TermId {
        *self.pair_ids.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.first_id + self.pairs.len() as TermId - 1
        })
    }

    fn write(&mut self, pair: Pair, negated: bool, after: TermId) -> Option<(Term, u32)> {
        self.spend(4)?;
        let (Pair::At { body, test } | Pair::Part { body, test, .. }) = pair;
        let rule = self.program.notes(body).rule;
        if let Pair::Part { set, rest, .. } = pair {
            return Some((
                Term::Byte { set, rest: self.pair(Pair::At { body: rest, test }) },
                rule,
            ));
        }
        let term = match self.program.term(body).clone() {
            Term::Done if self.tests[test].accepts != negated => Term::Choice([after].into()),
            Term::Done => Term::nothing(),
            Term::Byte { set: allowed, rest } => {
                let mut parts = Vec::new();
                for (set, targets) in self.tests[test].moves.clone() {
                    let set = set & allowed;
                    if !set.is_empty() {
                        let test = self.test_state(targets)?;
                        parts.push(self.pair(Pair::Part { body, set, rest, test }));
                    }
                }
                Term::Choice(parts.into())
            }
            // The body may look ahead. The test may not, since its states are made without the next byte.
            mut silent if is_silent(&silent) || matches!(silent, Term::Peek { .. }) => {
                silent.for_each_link(|link| *link = self.pair(Pair::At { body: *link, test }));
                silent
            }
            _ => return None,
        };
        Some((term, rule))
    }

    fn test_state(&mut self, terms: Vec<TermId>) -> Option<usize> {
        if let Some(&id) = self.test_ids.get(&terms) {
            return Some(id);
        }
        let (mut pending, mut seen) = (terms.clone(), HashSet::new());
        let (mut accepts, mut steps) = (false, Vec::new());
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            match self.program.term(id) {
                Term::Done => accepts = true,
                Term::Byte { set, rest } => steps.push((*set, *rest)),
                silent if is_silent(silent) => pending.extend(silent.successors()),
                _ => return None,
            }
        }
        self.spend(seen.len())?;
        let mut moves: Vec<(ByteSet, Vec<TermId>)> = Vec::new();
        for part in ByteSet::partition(steps.iter().map(|step| step.0)) {
            let taken = steps.iter().filter(|step| !(step.0 & part).is_empty());
            let mut targets: Vec<TermId> = taken.map(|step| step.1).collect();
            targets.sort_unstable();
            targets.dedup();
            match moves.iter_mut().find(|known| known.1 == targets) {
                Some(known) => known.0 |= part,
                None => moves.push((part, targets)),
            }
        }
        self.tests.push(TestState { accepts, moves });
        self.test_ids.insert(terms, self.tests.len() - 1);
        Some(self.tests.len() - 1)
    }
}

/// Whether the term takes no byte and calls nothing.
fn is_silent(term: &Term) -> bool {
    matches!(
        term,
        Term::Choice(_)
            | Term::Mark { .. }
            | Term::Iterate { .. }
            | Term::Progressed { .. }
            | Term::Begin { .. }
            | Term::End { .. }
    )
}
