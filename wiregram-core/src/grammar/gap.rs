//! What a grammar leaves to other documents, and which of their rules was found for each.

use std::sync::Arc;

use hashbrown::HashMap;

use super::citation::{has_limit, rfc_numbers};
use super::{Expr, Grammar, GrammarError, Kind, Rule, Span, core_rule};

/// What all gaps of a grammar that must be filled alike have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GapKey {
    /// In lower case: a name that is not defined, or a rule that stands for another's or adds to it.
    Name(String),
    /// The text of a prose value that cites a rule by name.
    Prose(Arc<str>),
}

impl GapKey {
    pub(super) fn name(name: &str) -> Self {
        Self::Name(name.to_ascii_lowercase())
    }
}

#[derive(Clone)]
pub(crate) struct Gap {
    pub(crate) key: GapKey,
    /// The rule that is wanted.
    pub(crate) name: String,
    /// The RFC that a prose value names.
    pub(crate) cited: Option<u32>,
    /// Any others that it names, and whether it says more than where the rule is.
    pub(crate) also_cited: Vec<u32>,
    pub(crate) is_qualified: bool,
    pub(crate) kind: GapKind,
    /// The label of the rule that holds it.
    pub(crate) owner: Arc<str>,
    pub(crate) span: Option<Span>,
}

impl Gap {
    fn in_prose(mut self, prose: &Expr) -> Self {
        if let Kind::Prose(text) = prose.kind() {
            self.also_cited = rfc_numbers(text).filter(|&rfc| Some(rfc) != self.cited).collect();
            self.is_qualified = !self.also_cited.is_empty() || has_limit(text);
        }
        self
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GapKind {
    Missing,
    /// The base of a `=/`.
    Base,
    /// Prose that describes its rule and names an RFC, which may have a rule of that name.
    Described,
    /// It may be no other document's: a core rule in another case, or a rule that failed to load.
    Doubtful,
}

/// How a grammar takes part in a link with RFCs that were searched for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fillings {
    /// For each gap, the index of a grammar in the link, and the name of its rule.
    pub(crate) of_gap: HashMap<GapKey, (usize, Arc<str>)>,
    /// Such a grammar fills only the gaps that it was found for, whatever else its names match.
    pub(crate) is_found: bool,
    /// Of the search. They are kept apart so that a new search replaces them.
    pub(crate) warnings: Vec<GrammarError>,
}

impl Grammar {
    /// The gaps in one of this grammar's rules.
    pub(crate) fn gaps_in(&self, rule: &Rule) -> Vec<Gap> {
        let Some(body) = rule.expr() else { return Vec::new() };
        let gap = |key, name: &str, cited, kind, span: Option<&Span>| Gap {
            key,
            name: name.to_owned(),
            cited,
            also_cited: Vec::new(),
            is_qualified: false,
            kind,
            owner: rule.label.clone(),
            span: span.or(rule.span.as_ref()).cloned(),
        };
        let whole = |cited, kind| gap(GapKey::name(&rule.name), &rule.label, cited, kind, None);
        let mut gaps = Vec::new();
        if rule.lacks_base {
            gaps.push(whole(None, GapKind::Base));
        } else if rule.is_placeholder() {
            return vec![whole(body.cited_rfc(), GapKind::Missing).in_prose(body)];
        } else if let (None, Some(rfc)) = (body.citation(Some(&rule.label)), body.cited_rfc()) {
            return vec![whole(Some(rfc), GapKind::Described).in_prose(body)];
        }
        for part in body.walk() {
            if let (Kind::Prose(text), Some(cited)) = (part.kind(), part.citation(None))
                && (cited.rfc.is_some()
                    || self.find(cited.rule).is_none_or(|own| *own.name != *cited.rule))
            {
                let key = GapKey::Prose(text.clone());
                gaps.push(
                    gap(key, cited.rule, cited.rfc, GapKind::Missing, part.span()).in_prose(part),
                );
            }
            for name in part.named_rules().filter(|name| self.index_of(name).is_none()) {
                let kind = match core_rule(name) {
                    Some(core) if *core.name == *name => continue,
                    None if !self.warns_about(name) => GapKind::Missing,
                    _ => GapKind::Doubtful,
                };
                gaps.push(gap(GapKey::name(name), name, None, kind, part.span()));
            }
        }
        gaps
    }

    fn warns_about(&self, name: &str) -> bool {
        let mut rules = self.warnings().iter().filter_map(|warning| warning.rule.as_ref());
        rules.any(|rule| rule.eq_ignore_ascii_case(name))
    }

    /// Marks the rule `start` and all that it leads to in `is_reached`, and gives those that were not.
    pub(crate) fn mark_reached(&self, start: usize, is_reached: &mut [bool]) -> Vec<&Rule> {
        let (mut pending, mut fresh) = (vec![start], Vec::new());
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_reached[index], true) {
                let rule = &self.rules()[index];
                let parts = rule.expr().into_iter().flat_map(Expr::walk);
                pending
                    .extend(parts.flat_map(Expr::named_rules).filter_map(|it| self.index_of(it)));
                fresh.push(rule);
            }
        }
        fresh
    }

    /// The marked rules, with the warnings about them.
    pub(crate) fn excerpt(&self, is_kept: &[bool]) -> Self {
        let mut excerpt = Self::new();
        let kept = self.rules().iter().zip(is_kept).filter(|&(_, &is_kept)| is_kept);
        kept.for_each(|(rule, _)| excerpt.push(rule.clone()));
        let is_dropped = |name: &str| self.index_of(name).is_some_and(|index| !is_kept[index]);
        let warnings = self.warnings().iter();
        excerpt.warn_of(warnings.filter(|it| !it.rule.as_deref().is_none_or(is_dropped)).cloned());
        excerpt
    }
}
