//! What a search tells its user.

use super::leads::Evidence;
use super::search::{Found, Outcome};
use crate::grammar::{Gap, GrammarError};

/// A rule that [`Grammar::import_rfcs`](crate::Grammar::import_rfcs) took from an RFC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RfcImport {
    rule: String,
    rfc: u32,
    needed_by: Option<u32>,
    evidence: Evidence,
    is_guess: bool,
    rivals: Vec<u32>,
}

impl RfcImport {
    pub(super) fn new(gap: &Gap, needed_by: Option<u32>, found: &Found) -> Self {
        let Found { rfc, evidence, rivals, .. } = found.clone();
        Self {
            rule: gap.name.clone(),
            rfc,
            needed_by,
            evidence,
            is_guess: found.is_guess(),
            rivals,
        }
    }

    /// The name, as it is written where it is needed.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The RFC that supplied it.
    pub fn rfc(&self) -> u32 {
        self.rfc
    }

    /// The RFC that needs it, unless that grammar is no RFC.
    pub fn needed_by(&self) -> Option<u32> {
        self.needed_by
    }

    /// False only if the text cites one definition for this very rule.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// Why this RFC, in a few words for people to read.
    pub fn reason(&self) -> &str {
        match self.evidence {
            Evidence::Prose => "cited in a prose value",
            Evidence::Named => "cited by name",
            Evidence::Described => "cited in a description",
            Evidence::Nearby => "cited nearby",
            Evidence::Blanket => "cited as a source of rules",
            Evidence::Updated => "listed under Updates",
            Evidence::Syntax => "cited for its syntax",
            Evidence::Referenced => "among the references",
            Evidence::Obsoleted => "listed under Obsoletes",
            Evidence::Informative => "cited in passing",
            Evidence::Indirect => "reached through another RFC",
        }
    }

    /// The other RFCs in question that define the rule differently.
    pub fn rivals(&self) -> &[u32] {
        &self.rivals
    }
}

pub(super) fn warning(gap: &Gap, outcome: &Outcome) -> Option<GrammarError> {
    let remark = match outcome {
        Outcome::Found(Found { rfc, rivals, .. }) if !rivals.is_empty() => {
            format!("is taken from RFC {rfc}, but is defined differently in {}", listed(rivals))
        }
        Outcome::Undecided(rfcs) => {
            format!(
                "is not imported: it differs between {}; import the one that is meant",
                listed(rfcs)
            )
        }
        Outcome::Unlikely(rfc) => {
            format!("is not imported: RFC {rfc} has such a rule, but nothing says that it is meant")
        }
        Outcome::Absent(rfc) => {
            format!("is not imported: it is cited from RFC {rfc}, which is missing")
        }
        Outcome::Found(_) | Outcome::Nothing => return None,
    };
    Some(GrammarError::new(format!("`{}` {remark}", gap.name), gap.span.as_ref()).about(&gap.owner))
}

fn listed(rfcs: &[u32]) -> String {
    rfcs.iter().map(|rfc| format!("RFC {rfc}")).collect::<Vec<_>>().join(" and ")
}
