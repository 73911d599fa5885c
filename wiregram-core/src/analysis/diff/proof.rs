//! Tries to show that two terms are equal, within a budget.

use super::derivatives::Derivatives;
use super::term::{Id, Term};
use super::terms::Holds;

/// Stands for whatever follows a rule.
const AFTERWARDS: Term = Term::Symbol(u32::MAX);

impl Derivatives<'_> {
    /// Whether they have the same words, every form being a letter.
    pub(super) fn prove_equal(&mut self, pair: [Id; 2], allowance: u64) -> bool {
        if pair[0] == pair[1] {
            return true;
        }
        let allowance = allowance.min(self.limit.saturating_sub(self.terms.steps));
        match self.compared.get(&pair) {
            Some(&(known, allowed)) if known || allowance <= allowed => return known,
            _ => {}
        }
        let is_equal = self.within(allowance / 2, |this| this.prove_by_induction(pair))
            || self.within(allowance, |this| this.search(pair, 1).equal() == Some(true));
        self.compared.insert(pair, (is_equal, allowance));
        is_equal
    }

    /// Whether one can stand for the other anywhere. They must hold no hidden variable.
    pub(super) fn prove_parts(&mut self, pair: [Id; 2], allowance: u64) -> bool {
        self.prove_equal(pair, allowance) || {
            let afterwards = self.terms.intern(AFTERWARDS);
            let followed = pair.map(|id| self.terms.then(id, afterwards));
            self.prove_by_threads(followed, allowance)
        }
    }

    /// Whether they accept the same whole inputs.
    pub(super) fn prove_wholes(&mut self, pair: [Id; 2]) -> bool {
        pair[0] == pair[1]
            || self.prove_by_threads(pair, u64::MAX)
            || self.prove_equal(pair, u64::MAX)
    }

    fn prove_by_threads(&mut self, pair: [Id; 2], allowance: u64) -> bool {
        pair.iter().any(|&id| self.terms.holds(id, Holds::ACTION))
            && self.within(allowance, |this| {
                this.started(pair).is_some_and(|pair| this.prove_equal(pair, allowance))
            })
    }

    fn within(&mut self, allowance: u64, prove: impl FnOnce(&mut Self) -> bool) -> bool {
        let limit = self.limit;
        self.limit = limit.min(self.terms.steps.saturating_add(allowance));
        let is_proved = self.spend(1).is_some() && prove(self);
        self.limit = limit;
        is_proved
    }
}
