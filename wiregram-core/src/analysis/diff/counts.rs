//! Proves a pair equal without going through its large counts.
//!
//! Where a pair keeps coming again with only its counts lower, they are written `c + g * n`, and the pair is
//! proved for every `n`. Such a pair has one derivative for all `n` while each `c` is large enough.
//! When one is not, the pair splits into the cases `0` and `n + 1`. The guess at `g` may be wrong, but
//! the pair is always one of those that it stands for, so that only costs the proof.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::derivatives::{Derivatives, MAX_DEPTH};
use super::term::{Id, LARGE_COUNT, Repeat, Term, Thread};
use super::terms::Holds;

/// What keeping a pair and its counts costs, in steps.
const HISTORY_COST: u64 = 16;
/// The most pairs of one outline that it may take for their counts to fall by the same again.
const MAX_PERIOD: usize = 16;

/// The large or growing repetitions of each side, in order.
type Repeats = [Vec<Repeat>; 2];

impl Derivatives<'_> {
    /// False at once where no count is large.
    pub(super) fn prove_by_induction(&mut self, roots: [Id; 2]) -> bool {
        roots.iter().any(|&id| self.terms.holds(id, Holds::LARGE_COUNT))
            && self.induce(roots).is_some()
    }

    fn induce(&mut self, roots: [Id; 2]) -> Option<()> {
        let alphabet = self.alphabet(roots);
        let (mut pending, mut seen) = (VecDeque::from([roots]), HashSet::new());
        let mut by_outline: HashMap<[Id; 2], Vec<Repeats>> = HashMap::new();
        while let Some(pair) = pending.pop_front() {
            if pair[0] == pair[1] || !seen.insert(pair) {
                continue;
            }
            self.spend(HISTORY_COST)?;
            let (outline, repeats) = self.outline(pair)?;
            if repeats.iter().flatten().any(|it| it.is_running_out()) {
                pending.push_back(self.recount(pair, |_, it| Repeat { growth: [0, 0], ..it })?);
                pending.push_back(self.recount(pair, |_, it| at_successor(it))?);
                continue;
            }
            if !repeats.iter().flatten().any(|it| it.grows())
                && let Some(general) = guess(by_outline.entry(outline).or_default(), &repeats)
            {
                let general = |side: usize, it| {
                    repeats[side].binary_search(&it).map_or(it, |at| general[side][at])
                };
                pending.push_back(self.recount(pair, general)?);
                continue;
            }
            let [first, second] = pair.map(|id| self.terms.notes(id).is_nullable);
            if first != second {
                return None;
            }
            for letter in self.letters(pair, &alphabet)? {
                pending.push_back([self.of(pair[0], letter)?, self.of(pair[1], letter)?]);
            }
        }
        Some(())
    }

    /// The pair with all large counts made alike, and what they were.
    fn outline(&mut self, pair: [Id; 2]) -> Option<([Id; 2], Repeats)> {
        let mut repeats = Repeats::default();
        let outline = self.recount(pair, |side, repeat| {
            repeats[side].push(repeat);
            repeat.with_counts(repeat.counts().map(|count| count.min(LARGE_COUNT)))
        })?;
        for repeats in &mut repeats {
            repeats.sort_unstable();
            repeats.dedup();
        }
        Some((outline, repeats))
    }

    fn recount(
        &mut self,
        pair: [Id; 2],
        mut change: impl FnMut(usize, Repeat) -> Repeat,
    ) -> Option<[Id; 2]> {
        let [first, second] =
            [0, 1].map(|side| self.rewrite(pair[side], &mut |it| change(side, it), 0));
        Some([first?, second?])
    }

    /// Changes the large or growing repetitions that lie in no other. No others ever grow.
    fn rewrite(
        &mut self,
        id: Id,
        change: &mut dyn FnMut(Repeat) -> Repeat,
        depth: usize,
    ) -> Option<Id> {
        if !self.terms.holds(id, Holds::LARGE_COUNT) {
            return Some(id);
        }
        self.spend(1).filter(|()| depth < MAX_DEPTH)?;
        let term = self.terms.term(id).clone();
        let mut inner = |id| self.rewrite(id, change, depth + 1);
        Some(match term {
            Term::Repeat(repeat) if repeat.is_large() || repeat.grows() => {
                self.terms.repeat(change(repeat))
            }
            Term::Then(head, tail) => {
                let (head, tail) = (inner(head)?, inner(tail)?);
                self.terms.then(head, tail)
            }
            Term::Either(all) => {
                let all = all.into_iter().map(inner).collect::<Option<Vec<_>>>()?;
                self.terms.either(&all)
            }
            Term::Filter { body, test, negated } => {
                let (body, test) = (inner(body)?, inner(test)?);
                self.terms.filter(body, test, negated)
            }
            Term::Thread(thread) => {
                let thread = Thread { rest: inner(thread.rest)?, ..*thread };
                self.terms.intern(Term::Thread(thread.into()))
            }
            _ => id,
        })
    }
}

/// The same for `n + 1`.
fn at_successor(repeat: Repeat) -> Repeat {
    let counts = [0, 1].map(|end| repeat.counts()[end].saturating_add(repeat.growth[end].into()));
    repeat.with_counts(counts)
}

/// Growing repetitions that are `latest` for some `n`, if the counts have twice fallen by the same.
fn guess(history: &mut Vec<Repeats>, latest: &Repeats) -> Option<Repeats> {
    history.drain(..history.len().saturating_sub(2 * MAX_PERIOD));
    history.push(latest.clone());
    let back = |steps: usize| &history[history.len() - 1 - steps];
    let growths = (1..history.len().div_ceil(2)).find_map(|period| {
        let growths = falls(back(period), latest)?;
        (falls(back(2 * period), back(period))? == growths).then_some(growths)
    })?;
    let (mut general, mut n) = (latest.clone(), None);
    for (repeat, growth) in general.iter_mut().flatten().zip(growths) {
        repeat.growth = growth;
        for end in (0..2).filter(|&end| growth[end] > 0) {
            let most =
                repeat.counts()[end].checked_sub(Repeat::LEAST_GROWING)? / u64::from(growth[end]);
            n = Some(n.unwrap_or(most).min(most));
        }
    }
    let n = n?;
    for repeat in general.iter_mut().flatten() {
        let [min, max] = [0, 1].map(|end| repeat.counts()[end] - n * u64::from(repeat.growth[end]));
        if repeat.max.is_some() && (min > max || repeat.growth[0] > repeat.growth[1]) {
            return None;
        }
        *repeat = repeat.with_counts([min, max]);
    }
    Some(general)
}

/// By how much each count has fallen, if none has risen.
fn falls(earlier: &Repeats, later: &Repeats) -> Option<Vec<[u32; 2]>> {
    let fall = |(earlier, later): (&Repeat, &Repeat)| {
        let of =
            |end: usize| earlier.counts()[end].checked_sub(later.counts()[end])?.try_into().ok();
        Some([of(0)?, of(1)?])
    };
    let is_alike = (0..2).all(|side| earlier[side].len() == later[side].len());
    is_alike.then(|| earlier.iter().flatten().zip(later.iter().flatten()).map(fall).collect())?
}
