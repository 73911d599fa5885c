//! Prose values that point at a rule of another document: `<host, see [URI], Section 3.2.2>`.

use super::{Expr, Kind};

pub(crate) struct Citation<'a> {
    pub(crate) rule: &'a str,
    pub(super) rfc: Option<u32>,
}

impl Expr {
    /// What this prose value cites. If it is the whole body of a rule, `owner` is that rule, which
    /// is what `<defined in RFC 3629>` means.
    pub(crate) fn citation<'a>(&'a self, owner: Option<&'a str>) -> Option<Citation<'a>> {
        let Kind::Prose(text) = self.kind() else { return None };
        let (first, rest) = text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()));
        let rfc = self.cited_rfc();
        let has_place = rfc.is_some() || label(text).is_some() || text.contains("ection ");
        if let Some(rule) = rule_in_phrase(text).filter(|_| has_place) {
            return Some(Citation { rule, rfc });
        }
        let second = rest.split(|c| !is_in_name(c)).find(|word| !word.is_empty());
        let rule = match second {
            None => first,
            Some(_) if is_pointer(first) && has_place => owner?,
            Some(second) if has_place && (is_pointer(second) || rest.starts_with(" [")) => first,
            Some(_) => return None,
        };
        rule.starts_with(|c: char| c.is_ascii_alphabetic()).then_some(Citation { rule, rfc })
    }

    /// The RFC that this prose value names, whatever else it says.
    pub(super) fn cited_rfc(&self) -> Option<u32> {
        let Kind::Prose(text) = self.kind() else { return None };
        let listed = label(text).and_then(|label| self.span()?.source.references.get(label));
        listed.copied().or_else(|| rfc_number(text))
    }

    /// Whether this body only says that the rule `owner` is defined elsewhere.
    pub(crate) fn cites(&self, owner: &str) -> bool {
        self.citation(Some(owner)).is_some_and(|cited| cited.rule.eq_ignore_ascii_case(owner))
    }
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

fn label(text: &str) -> Option<&str> {
    Some(text.split_once('[')?.1.split_once(']')?.0)
}

/// The name in `name definition from ..`, `the "name" rule of ..` or `defined as name by ..`.
fn rule_in_phrase(text: &str) -> Option<&str> {
    const NOUNS: &str = "definition rule production element syntax construct abnf";
    let is_among =
        |word: &str, words: &str| words.split(' ').any(|it| it.eq_ignore_ascii_case(word));
    let words: Vec<&str> = text.split(|c| !is_in_name(c)).filter(|word| !word.is_empty()).collect();
    let leads_on = |word| is_pointer(word) || is_among(word, "of by");
    let start = words.iter().position(|word| !is_among(word, "a an the as defined by see"))?;
    let name = match (&words[..start], &words[start..]) {
        (_, &[name, noun, next, ..]) if is_among(noun, NOUNS) && leads_on(next) => name,
        ([.., "defined" | "Defined", "as"], &[name, "by" | "in", ..]) => name,
        ([.., "the" | "The"], &[name, "in" | "from", ..]) if name.contains('-') => name,
        _ => return None,
    };
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && !is_pointer(name)
        && !is_among(name, NOUNS)
        && !is_among(name, "same formal above corresponding");
    (is_name && !has_limit(text)).then_some(name)
}

/// Whether prose may mean less, or other, than the rule that it cites.
pub(super) fn has_limit(text: &str) -> bool {
    const LIMITS: &str = "except excepting excluding but not without with only";
    text.split(|c| !is_in_name(c))
        .any(|word| LIMITS.split(' ').any(|it| it.eq_ignore_ascii_case(word)))
}

fn is_pointer(word: &str) -> bool {
    ["see", "defined", "specified", "imported", "as", "from", "in", "per", "section", "rfc"]
        .contains(
            &word.trim_end_matches(|c: char| c.is_ascii_digit()).to_ascii_lowercase().as_str(),
        )
}

/// The first `RFC 1234` in `text`.
pub(crate) fn rfc_number(text: &str) -> Option<u32> {
    rfc_numbers(text).next()
}

pub(super) fn rfc_numbers(text: &str) -> impl Iterator<Item = u32> {
    text.split("RFC").skip(1).filter_map(|rest| {
        let rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '-');
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    })
}
