//! Picks the definition that fills one gap.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashSet;

use super::leads::{Evidence, Lead, is_plain_word};
use super::shelf::{Document, Shelf, folded};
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
        let is_plain = gap.kind != GapKind::Described && !gap.is_qualified;
        let evidence = if is_plain { Evidence::Prose } else { Evidence::Described };
        let cited = gap.cited.iter().chain(&gap.also_cited).enumerate();
        let mut leads = match gap.cited {
            Some(_) => cited.map(|(distance, &rfc)| Lead { rfc, evidence, distance }).collect(),
            None => document.leads().to(name),
        };
        leads.retain(|lead| Some(lead.rfc) != document.number);
        leads.retain(|lead| {
            !is_notation(lead.rfc)
                || lead.evidence == Evidence::Prose
                || lead.evidence == Evidence::Named && self.definition(lead, name).is_some()
        });
        let (stated, others) =
            leads.split_at(leads.partition_point(|it| it.evidence <= Evidence::Described));
        let mut found = Vec::new();
        for lead in stated {
            found.extend(self.definition(lead, name).or_else(|| self.passed_on(lead, name, hops)));
        }
        if found.is_empty() && matches!(gap.kind, GapKind::Missing | GapKind::Base) {
            // The RFC that is missing is more likely meant than any that is at hand.
            if let Some(absent) = stated.iter().find(|it| self.shelf.fetch(it.rfc).is_none()) {
                return Outcome::Absent(absent.rfc);
            }
            found = self.guesses(stated, others, name, hops);
        }
        choose(self.shelf, home, name, !stated.is_empty(), found)
    }

    fn guesses(&mut self, stated: &[Lead], others: &[Lead], name: &str, hops: usize) -> Vec<Found> {
        let mut found = self.definitions(others, name);
        // To cite a rule in prose is to define it too.
        for lead in others {
            if self.document(lead.rfc).is_some_and(|held| held.cites(name)) {
                found.extend(self.passed_on(lead, name, hops));
            }
        }
        if found.iter().all(|it| it.evidence > Evidence::Referenced) {
            for lead in stated.iter().chain(others).filter(|it| it.evidence <= Evidence::Referenced)
            {
                let lead = Lead { evidence: Evidence::Indirect, ..*lead };
                let may_use = !is_plain_word(name)
                    && self.document(lead.rfc).is_some_and(|held| held.text().contains(name));
                match may_use.then(|| self.passed_on(&lead, name, hops)).flatten() {
                    Some(onward) => found.push(onward),
                    None => found.extend(self.inherited(&lead, name, hops)),
                }
            }
        }
        found
    }

    fn document(&mut self, rfc: u32) -> Option<Rc<Document>> {
        self.shelf.fetch(rfc).map(|at| self.shelf.get(at))
    }

    fn definitions(&mut self, leads: &[Lead], name: &str) -> Vec<Found> {
        leads.iter().filter_map(|lead| self.definition(lead, name)).collect()
    }

    fn definition(&mut self, lead: &Lead, name: &str) -> Option<Found> {
        let Lead { rfc, evidence, distance } = *lead;
        let document = self.shelf.fetch(rfc)?;
        let held = self.shelf.get(document);
        let rule = held.definition(name)?;
        // The less the text says of where it is, the less `Host` is taken for `host`.
        let is_alike = evidence <= Evidence::Blanket
            || evidence <= Evidence::Referenced && name.contains('-')
            || held.grammar().rules()[rule].label.replace('_', "-") == name.replace('_', "-");
        let place = Place { document, rule };
        is_alike.then_some(Found { place, rfc, evidence, rivals: Vec::new(), distance })
    }

    /// The rule that the RFC of `lead` itself takes from another.
    fn passed_on(&mut self, lead: &Lead, name: &str, hops: usize) -> Option<Found> {
        let (hops, document) = (hops.checked_sub(1)?, self.shelf.fetch(lead.rfc)?);
        let held = self.shelf.get(document);
        let is_stated = lead.evidence <= Evidence::Described;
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
            None if found.evidence > Evidence::Named => {
                Found { evidence: Evidence::Indirect, ..found }
            }
            None => Found { evidence: lead.evidence, distance: lead.distance, ..found },
        })
    }

    /// The rule in the nearest RFC that the one of `lead` updates or obsoletes, directly or not.
    fn inherited(&mut self, lead: &Lead, name: &str, hops: usize) -> Vec<Found> {
        let (mut seen, mut generation) = (HashSet::<u32>::from([lead.rfc]), vec![*lead]);
        for hop in 0..hops {
            let mut older = Vec::new();
            // An RFC with a definition that failed to load does not mean an older one.
            let newer = generation.iter().filter_map(|it| self.document(it.rfc));
            for held in newer.filter(|held| !held.may_define(name)) {
                older.extend(held.updates());
                // A name that two grammars in a row have dropped is another rule's by now.
                let obsoleted = held.obsoletes();
                if hop == 0 || !obsoleted.is_empty() && held.grammar().rules().is_empty() {
                    older.extend(obsoleted);
                }
            }
            let unseen = older.into_iter().filter(|&rfc| !is_notation(rfc) && seen.insert(rfc));
            generation = unseen.map(|rfc| Lead { rfc, ..*lead }).collect();
            let found = self.definitions(&generation, name);
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }
}

/// `is_cited` if the text cites RFCs for the rule, whether or not they have it.
fn choose(
    shelf: &Shelf<'_>,
    home: usize,
    name: &str,
    is_cited: bool,
    mut found: Vec<Found>,
) -> Outcome {
    if let [only] = &found[..]
        && only.evidence <= Evidence::Blanket
    {
        return Outcome::Found(only.clone());
    }
    let document = shelf.get(home);
    let held = |found: &Found| shelf.get(found.place.document);
    let amended: Vec<u32> =
        found.iter().map(held).flat_map(|it| [it.updates(), it.obsoletes()].concat()).collect();
    let class = |found: &Found| match found.evidence {
        Evidence::Nearby | Evidence::Blanket => Evidence::Nearby,
        Evidence::Updated | Evidence::Syntax | Evidence::Referenced => Evidence::Referenced,
        Evidence::Obsoleted | Evidence::Informative | Evidence::Indirect => Evidence::Indirect,
        stated => stated,
    };
    let coverage = |found: &Found| document.gaps_filled_by(found.rfc, &held(found));
    let rank = |it: &Found| {
        (class(it), it.distance, Reverse(coverage(it)), it.evidence, amended.contains(&it.rfc))
    };
    let mentions = |found: &Found| document.leads().mentions(found.rfc);
    found.sort_by_cached_key(|it| (rank(it), Reverse(mentions(it)), Reverse(it.rfc)));
    let Some((best, rest)) = found.split_first() else { return Outcome::Nothing };
    let meaning = |found: &Found| held(found).meaning(found.place.rule);
    let chosen = meaning(best);
    let rivals: Vec<&Found> = rest.iter().filter(|it| meaning(it) != chosen).collect();
    let mut numbers: BTreeSet<u32> = rivals.iter().map(|it| it.rfc).collect();
    numbers.extend(&best.rivals);
    let is_as_likely = |rival: &&Found| match best.evidence {
        _ if rank(rival) == rank(best) => mentions(best) <= 2 * mentions(rival),
        Evidence::Referenced => class(rival) == class(best) && mentions(rival) > 2 * mentions(best),
        _ => false,
    };
    let is_chance = match best.evidence {
        Evidence::Informative if is_plain_word(name) => true,
        Evidence::Syntax | Evidence::Referenced | Evidence::Informative => {
            is_cited && coverage(best) == 0
        }
        _ => false,
    };
    if rivals.iter().any(is_as_likely) || is_chance && !rivals.is_empty() {
        numbers.insert(best.rfc);
        return Outcome::Undecided(numbers.into_iter().collect());
    }
    if is_chance {
        return Outcome::Unlikely(best.rfc);
    }
    numbers.remove(&best.rfc);
    Outcome::Found(Found { rivals: numbers.into_iter().collect(), ..best.clone() })
}

/// The RFCs that define ABNF are cited by all, and their rules are mostly examples.
fn is_notation(rfc: u32) -> bool {
    [2234, 4234, 5234, 7405].contains(&rfc)
}
