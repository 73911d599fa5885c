//! Picks the definition that fills one gap.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::leads::{Evidence, Lead, is_plain_word};
use super::shelf::{Shelf, folded};
use crate::abnf::rfc::document::header_numbers;
use crate::grammar::{Gap, GapKind};

/// How many RFCs in a row may only point to the next.
const MAX_HOPS: usize = 6;

/// A rule, by the index of its document on the shelf and its index there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub(super) document: usize,
    pub(super) rule: usize,
}

#[derive(Clone)]
pub(super) struct Found {
    pub(super) place: Place,
    pub(super) rfc: u32,
    pub(super) evidence: Evidence,
    /// The other RFCs in question that define the rule differently.
    pub(super) rivals: Vec<u32>,
    distance: usize,
}

impl Found {
    pub(super) fn is_guess(&self) -> bool {
        self.evidence > Evidence::Named || !self.rivals.is_empty()
    }
}

pub(super) enum Outcome {
    Found(Found),
    /// These RFCs define the rule differently, and nothing speaks for one of them.
    Undecided(Vec<u32>),
    /// Only this RFC has a rule of the name, which may be chance.
    Unlikely(u32),
    /// This RFC is cited for the rule, and there is no text of it.
    Absent(u32),
    Nothing,
}

pub(super) fn search(shelf: &mut Shelf<'_>, home: usize, gap: &Gap) -> Outcome {
    Search { shelf, visited: HashSet::from([home]) }.fill(home, gap, MAX_HOPS)
}

struct Search<'s, 'a> {
    shelf: &'s mut Shelf<'a>,
    /// The documents that were followed further, which ends cycles.
    visited: HashSet<usize>,
}

impl Search<'_, '_> {
    fn fill(&mut self, home: usize, gap: &Gap, hops: usize) -> Outcome {
        let (name, document) = (&*gap.name, self.shelf.get(home));
        let mut leads = match (gap.cited, gap.kind) {
            (Some(rfc), GapKind::Described) => {
                vec![Lead { rfc, evidence: Evidence::Described, distance: 0 }]
            }
            (Some(rfc), _) => vec![Lead { rfc, evidence: Evidence::Prose, distance: 0 }],
            (None, _) => document.leads().to(name),
        };
        leads.retain(|lead| Some(lead.rfc) != document.number);
        let (stated, others) =
            leads.split_at(leads.partition_point(|it| it.evidence <= Evidence::Described));
        let mut found = self.definitions(stated, name);
        if found.is_empty() {
            found = stated.iter().filter_map(|lead| self.passed_on(lead, name, hops)).collect();
        }
        if found.is_empty() && matches!(gap.kind, GapKind::Missing | GapKind::Base) {
            // The RFC that is missing is more likely meant than any that is at hand.
            if let Some(absent) = stated.iter().find(|it| self.shelf.fetch(it.rfc).is_none()) {
                return Outcome::Absent(absent.rfc);
            }
            found = self.guesses(stated, others, name, hops);
        }
        self.choose(home, name, found)
    }

    fn guesses(&mut self, stated: &[Lead], others: &[Lead], name: &str, hops: usize) -> Vec<Found> {
        let mut found = self.definitions(others, name);
        if found.iter().all(|it| it.evidence > Evidence::Referenced) {
            let close =
                stated.iter().chain(others).filter(|it| it.evidence <= Evidence::Referenced);
            for lead in close {
                let lead = Lead { evidence: Evidence::Indirect, ..*lead };
                match self.passed_on(&lead, name, hops) {
                    Some(onward) => found.push(onward),
                    None => found.extend(self.inherited(&lead, name, hops)),
                }
            }
        }
        found
    }

    fn definitions(&mut self, leads: &[Lead], name: &str) -> Vec<Found> {
        leads.iter().filter_map(|lead| self.definition(lead, name)).collect()
    }

    fn definition(&mut self, lead: &Lead, name: &str) -> Option<Found> {
        let Lead { rfc, evidence, distance } = *lead;
        let document = self.shelf.fetch(rfc)?;
        let held = self.shelf.get(document);
        let rule = held.definition(name)?;
        // Unless the text says where it is, `Host` is not taken for `host`.
        let is_alike =
            held.grammar().rules()[rule].label.replace('_', "-") == name.replace('_', "-");
        let place = Place { document, rule };
        (is_alike || evidence <= Evidence::Blanket || !is_plain_word(name)).then_some(Found {
            place,
            rfc,
            evidence,
            rivals: Vec::new(),
            distance,
        })
    }

    /// The rule that the RFC of `lead` itself takes from another.
    fn passed_on(&mut self, lead: &Lead, name: &str, hops: usize) -> Option<Found> {
        let (hops, document) = (hops.checked_sub(1)?, self.shelf.fetch(lead.rfc)?);
        let held = self.shelf.get(document);
        let is_stated = lead.evidence <= Evidence::Described;
        if !is_stated && (is_plain_word(name) || !held.text().contains(name)) {
            return None;
        }
        let gap = held.gaps().get(&folded(name)).filter(|_| self.visited.insert(document))?;
        let Outcome::Found(found) = self.fill(document, gap, hops) else { return None };
        Some(match held.rule(name).filter(|_| is_stated && gap.kind == GapKind::Base) {
            // The rule is meant with what this RFC adds to it.
            Some(rule) => Found {
                place: Place { document, rule },
                rfc: lead.rfc,
                evidence: lead.evidence,
                rivals: Vec::new(),
                distance: lead.distance,
            },
            None if found.is_guess() => Found { evidence: Evidence::Indirect, ..found },
            None => Found { evidence: lead.evidence, distance: lead.distance, ..found },
        })
    }

    /// The rule in the nearest RFC that the one of `lead` updates or obsoletes, directly or not.
    fn inherited(&mut self, lead: &Lead, name: &str, hops: usize) -> Vec<Found> {
        let (mut seen, mut generation) = (HashSet::<u32>::from([lead.rfc]), vec![*lead]);
        for _ in 0..hops {
            let older: Vec<u32> =
                generation.iter().flat_map(|it| self.amended_by(it.rfc)).collect();
            let unseen = older.into_iter().filter(|&rfc| seen.insert(rfc));
            generation = unseen.map(|rfc| Lead { rfc, ..*lead }).collect();
            let found = self.definitions(&generation, name);
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    fn amended_by(&mut self, rfc: u32) -> Vec<u32> {
        let Some(held) = self.shelf.fetch(rfc).map(|at| self.shelf.get(at)) else {
            return Vec::new();
        };
        [header_numbers(held.text(), "Updates"), header_numbers(held.text(), "Obsoletes")].concat()
    }

    fn choose(&mut self, home: usize, name: &str, mut found: Vec<Found>) -> Outcome {
        if let [only] = &found[..]
            && only.evidence <= Evidence::Syntax
        {
            return Outcome::Found(only.clone());
        }
        let document = self.shelf.get(home);
        let amended: Vec<u32> = found.iter().flat_map(|it| self.amended_by(it.rfc)).collect();
        let shelf = &*self.shelf;
        // An RFC that has several of the missing rules is hardly there by chance.
        let coverage = |found: &Found| {
            let held = shelf.get(found.place.document);
            document.gaps().values().filter(|gap| held.definition(&gap.name).is_some()).count()
        };
        let rank = |found: &Found| {
            let class = match found.evidence {
                Evidence::Nearby | Evidence::Blanket => Evidence::Nearby,
                Evidence::Updated | Evidence::Syntax | Evidence::Referenced => Evidence::Referenced,
                Evidence::Obsoleted | Evidence::Informative | Evidence::Indirect => {
                    Evidence::Indirect
                }
                stated => stated,
            };
            (
                class,
                found.distance,
                Reverse(coverage(found)),
                found.evidence,
                amended.contains(&found.rfc),
            )
        };
        let mentions = |found: &Found| document.leads().mentions(found.rfc);
        found.sort_by_cached_key(|it| (rank(it), Reverse(mentions(it)), Reverse(it.rfc)));
        let Some((best, rest)) = found.split_first() else { return Outcome::Nothing };
        let meaning = |found: &Found| shelf.get(found.place.document).meaning(found.place.rule);
        let chosen = meaning(best);
        let rivals: Vec<&Found> = rest.iter().filter(|it| meaning(it) != chosen).collect();
        let mut numbers: Vec<u32> =
            rivals.iter().map(|it| it.rfc).chain(best.rivals.clone()).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.retain(|&rfc| rfc != best.rfc);
        if rivals.iter().any(|it| rank(it) == rank(best) && mentions(best) <= 2 * mentions(it)) {
            numbers.insert(numbers.partition_point(|&rfc| rfc < best.rfc), best.rfc);
            return Outcome::Undecided(numbers);
        }
        if best.evidence > Evidence::Referenced && is_plain_word(name) && coverage(best) < 3 {
            return Outcome::Unlikely(best.rfc);
        }
        Outcome::Found(Found { rivals: numbers, ..best.clone() })
    }
}
