//! One definition for each name, out of all that reads as a rule.

use hashbrown::{HashMap, HashSet};

use super::candidates::{Candidate, Standing};
use super::introduction::Claim;
use super::precedence::Families;
use crate::abnf::definition::canonical;
use crate::grammar::{GrammarError, core_rule};

pub(super) struct Selection<'a> {
    candidates: &'a [Candidate<'a>],
    /// Each body as ABNF, which tells a repeated definition from a different one.
    printed: Vec<String>,
    /// Whether the document uses two rules whose names differ only in case, as some did before ABNF.
    tells_case: bool,
    /// For each name, the candidate that defines it.
    winners: HashMap<String, usize>,
    /// For each name that a chosen rule refers to, the first block where a trusted one does.
    first_use: HashMap<String, Option<usize>>,
    /// The blocks that hold a trusted rule.
    grammar_blocks: HashSet<usize>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(candidates: &'a [Candidate<'a>]) -> Self {
        let trusted = || candidates.iter().filter(|each| each.is_trusted());
        let print = |each: &Candidate<'_>| each.body.iter().map(canonical).collect();
        let printed: Vec<String> = candidates.iter().map(print).collect();
        let mut selection = Self {
            candidates,
            tells_case: tells_case(candidates, &printed),
            printed,
            winners: HashMap::new(),
            first_use: HashMap::new(),
            grammar_blocks: trusted().map(|each| each.block).collect(),
        };
        for candidate in trusted() {
            for name in candidate.references() {
                selection.first_use.entry(selection.key(name)).or_insert(Some(candidate.block));
            }
        }
        let families = Families::new(candidates);
        let mut best = HashMap::new();
        for (index, candidate) in candidates.iter().enumerate() {
            if candidate.body.is_err() || candidate.head.extends {
                continue;
            }
            let name = selection.key(candidate.head.name);
            let first = best.get(&name).copied();
            if first.is_none_or(|first| selection.beats(index, first)) {
                selection.winners.insert(name.clone(), index);
                best.insert(name, index);
            } else if let Some(first) = first
                && candidate.standing == Standing::Proper
                && families.supersedes(index, first)
            {
                // A repeated rule keeps its first place in the order of the rules.
                if selection.printed[index] != selection.printed[first] {
                    selection.winners.insert(name.clone(), index);
                }
                best.insert(name, index);
            }
        }
        selection.drop_doubtful_strays();
        selection
    }

    fn key(&self, name: &str) -> String {
        if self.tells_case { name.to_owned() } else { name.to_ascii_lowercase() }
    }

    /// The index of the candidate that defines `name`.
    pub(super) fn winner(&self, name: &str) -> Option<usize> {
        self.winners.get(&self.key(name)).copied()
    }

    /// Whether a candidate is the definition of its name, or a `=/` that is not out of date.
    pub(super) fn takes(&self, index: usize) -> bool {
        let Candidate { head, claim, .. } = &self.candidates[index];
        let winner = self.winner(head.name);
        let is_outdated = *claim == Claim::Old && winner.is_some_and(|winner| winner > index);
        winner == Some(index) || head.extends && !is_outdated
    }

    fn beats(&self, later: usize, first: usize) -> bool {
        let (later, first) = (&self.candidates[later], &self.candidates[first]);
        // One fixed string that nothing uses until it is defined again only shows the notation.
        let is_illustration = self.first_use.get(&self.key(first.head.name))
            == Some(&Some(later.block))
            && later.block != first.block
            && first.is_fixed_string()
            && !later.is_fixed_string();
        later.standing < first.standing || later.standing == Standing::Proper && is_illustration
    }

    /// Keeps a doubtful rule only if it stands among trusted ones, is made of them, or is needed.
    fn drop_doubtful_strays(&mut self) {
        let candidates = self.candidates;
        let is_trusted = |name| self.winner(name).is_some_and(|at| candidates[at].is_trusted());
        let belongs = |&index: &usize| {
            let candidate = &candidates[index];
            let mut own_names = candidate.references().filter(|name| core_rule(name).is_none());
            let is_alias =
                candidate.body.as_ref().is_ok_and(|body| body.named_rules().next().is_some());
            self.grammar_blocks.contains(&candidate.block)
                || !is_alias
                    && own_names.next().is_some_and(is_trusted)
                    && own_names.all(is_trusted)
        };
        let mut kept: HashSet<usize> = self.winners.values().copied().filter(belongs).collect();
        let additions = (0..candidates.len()).filter(|&index| candidates[index].head.extends);
        let mut pending: Vec<usize> = kept.iter().copied().chain(additions).collect();
        while let Some(index) = pending.pop() {
            for name in candidates[index].references().filter(|name| core_rule(name).is_none()) {
                self.first_use.entry(self.key(name)).or_default();
                pending.extend(self.winner(name).filter(|&needed| kept.insert(needed)));
            }
        }
        self.winners.retain(|_, index| kept.contains(index));
    }

    /// Whether a candidate says again what the chosen one does.
    pub(super) fn is_repeat(&self, index: usize) -> bool {
        let winner = self.winner(self.candidates[index].head.name);
        winner.is_some_and(|winner| winner != index && self.printed[winner] == self.printed[index])
    }

    /// Why a candidate is left out, if a reader of the RFC would take it for part of the grammar.
    pub(super) fn reason_to_skip(&self, index: usize) -> Option<GrammarError> {
        let Candidate { head, body, standing, block, .. } = &self.candidates[index];
        let name = head.name;
        match (body, self.winner(name)) {
            (Err(fault), winner) => {
                let matters = winner.is_none() && self.first_use.contains_key(&self.key(name))
                    || *standing == Standing::Proper && self.grammar_blocks.contains(block)
                    || head.extends;
                let message = format!("a definition of `{name}` is skipped: {}", fault.message());
                matters.then(|| GrammarError::new(message, fault.span()).about(name))
            }
            (Ok(_), Some(winner)) if *standing != Standing::Doubtful => {
                let what = if winner < index {
                    "is defined again, differently"
                } else {
                    "is only described, shown or quoted here"
                };
                let line = self.candidates[winner].head.span.line();
                let remark = format!("{what}; the definition on line {line} is used");
                (!self.is_repeat(index)).then(|| head.warning(&remark))
            }
            _ => None,
        }
    }
}

fn tells_case(candidates: &[Candidate<'_>], printed: &[String]) -> bool {
    let trusted = candidates.iter().filter(|each| each.is_trusted());
    let used: HashSet<&str> = trusted.flat_map(Candidate::references).collect();
    let mut first_of_name = HashMap::new();
    candidates.iter().zip(printed).any(|(Candidate { head, body, standing, .. }, printed)| {
        if body.is_err()
            || head.extends
            || *standing != Standing::Proper
            || !used.contains(head.name)
        {
            return false;
        }
        let first =
            first_of_name.entry(head.name.to_ascii_lowercase()).or_insert((head.name, printed));
        first.0 != head.name && !first.1.eq_ignore_ascii_case(printed)
    })
}
