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
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        let (first, rest) = text.split_at(text.find(|c| !is_in_name(c)).unwrap_or(text.len()));
        let label = text.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
        let listed = label.and_then(|(label, _)| self.span()?.source.references.get(label));
        let rfc = listed.copied().or_else(|| rfc_number(text));
        let has_place = rfc.is_some() || label.is_some() || text.contains("ection ");
        let second = rest.split(|c| !is_in_name(c)).find(|word| !word.is_empty());
        let rule = match second {
            None => first,
            Some(_) if is_pointer(first) && has_place => owner?,
            Some(second) if has_place && (is_pointer(second) || rest.starts_with(" [")) => first,
            Some(_) => return None,
        };
        rule.starts_with(|c: char| c.is_ascii_alphabetic()).then_some(Citation { rule, rfc })
    }

    /// Whether this body only says that the rule `owner` is defined elsewhere.
    pub(crate) fn cites(&self, owner: &str) -> bool {
        self.citation(Some(owner)).is_some_and(|cited| cited.rule.eq_ignore_ascii_case(owner))
    }
}

fn is_pointer(word: &str) -> bool {
    ["see", "defined", "specified", "imported", "as", "from", "in", "per", "section", "rfc"]
        .contains(
            &word.trim_end_matches(|c: char| c.is_ascii_digit()).to_ascii_lowercase().as_str(),
        )
}

/// The first `RFC 1234` in `text`.
pub(crate) fn rfc_number(text: &str) -> Option<u32> {
    text.split("RFC").skip(1).find_map(|rest| {
        let rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '-');
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    })
}
