//! When a later definition takes the place of an earlier one that is just as sound.

use hashbrown::{HashMap, HashSet};

use super::candidates::Candidate;
use super::introduction::Claim;
use super::outline::Section;
use crate::grammar::graph::Components;
use crate::grammar::{Kind, core_rule};

/// How the trusted rules of each section hang together.
pub(super) struct Families<'a> {
    candidates: &'a [Candidate<'a>],
    /// In lower case, the names that each section defines.
    names: HashMap<Section, HashSet<String>>,
    family_of: Vec<u32>,
    /// The rules of one section that refer to each other, directly or not.
    members: HashMap<u32, Vec<usize>>,
}

impl<'a> Families<'a> {
    pub(super) fn new(candidates: &'a [Candidate<'a>]) -> Self {
        let trusted = || candidates.iter().enumerate().filter(|(_, each)| each.is_trusted());
        let (mut names, mut defined) = (HashMap::<_, HashSet<_>>::new(), HashMap::new());
        for (index, Candidate { head, section, .. }) in trusted() {
            names.entry(*section).or_default().insert(head.name.to_ascii_lowercase());
            defined.entry((*section, head.name.to_ascii_lowercase())).or_insert(index);
        }
        let mut ties = vec![Vec::new(); candidates.len()];
        for (user, candidate) in trusted() {
            for name in candidate.references() {
                if let Some(&used) = defined.get(&(candidate.section, name.to_ascii_lowercase())) {
                    ties[user].push(used);
                    ties[used].push(user);
                }
            }
        }
        let family_of = Components::of(ties.len(), |index, out| out.extend(&ties[index])).component;
        let mut members = HashMap::<_, Vec<_>>::new();
        for (index, &family) in family_of.iter().enumerate() {
            members.entry(family).or_default().push(index);
        }
        Self { candidates, names, family_of, members }
    }

    pub(super) fn supersedes(&self, later: usize, first: usize) -> bool {
        let (new, old) = (&self.candidates[later], &self.candidates[first]);
        match (new.claim, old.claim) {
            (Claim::Old, _) => false,
            (_, Claim::Old) => true,
            (Claim::New, Claim::Cited) if new.section == old.section || !old.section.is_formal => {
                true
            }
            _ => self.collects(later, first),
        }
    }

    /// Whether `later` is part of the document's syntax, and `first` a sample or an excerpt.
    fn collects(&self, later: usize, first: usize) -> bool {
        let (section, earlier) = (self.candidates[later].section, self.candidates[first].section);
        let Some(collected) = self.names.get(&section).filter(|_| section != earlier) else {
            return false;
        };
        let (size, earlier_size) = (self.family(later).len(), self.family(first).len());
        let is_weightier = match (section.is_formal, earlier.is_formal) {
            (true, false) => true,
            // Sections of one chapter give a general rule and its special cases.
            (true, true) if section.chapter == earlier.chapter => {
                !self.family(first).any(is_plainly_abnf) && size > earlier_size
            }
            (true, true) => size > earlier_size,
            (false, false) => !section.is_aside && size > 2 * earlier_size,
            (false, true) => false,
        };
        // A grammar with rules that the later one lacks is another grammar, and keeps its own.
        let is_lacking =
            |rule: &Candidate<'_>| !collected.contains(&rule.head.name.to_ascii_lowercase());
        let stands_alone = || {
            !earlier.is_aside
                && self.family(first).any(is_lacking)
                && self.family(first).any(is_plainly_abnf)
        };
        // A collected syntax spells out `#` lists for senders, which would refuse empty elements.
        is_weightier && !self.candidates[first].has_list && !stands_alone()
    }

    fn family(&self, index: usize) -> impl ExactSizeIterator<Item = &Candidate<'a>> {
        self.members[&self.family_of[index]].iter().map(|&member| &self.candidates[member])
    }
}

/// Names, strings and `/` are also what samples in other languages are made of.
fn is_plainly_abnf(rule: &Candidate<'_>) -> bool {
    rule.parts().any(|part| match part.kind() {
        Kind::Rule { name, .. } => core_rule(name).is_some_and(|core| core.name == *name),
        kind => matches!(kind, Kind::Set(_) | Kind::CodePoints(_) | Kind::Repeat { .. }),
    })
}
