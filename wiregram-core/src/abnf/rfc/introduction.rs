//! What the text above a block of rules says of them.

use super::extent::{Gap, Layout};
use super::outline::has_word;
use crate::grammar::rfc_number;

/// A document that changes another's rule often quotes it first.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Claim {
    #[default]
    None,
    /// They are out of date.
    Old,
    /// They may be another RFC's.
    Cited,
    /// They take the place of others.
    New,
}

const OLD: &[&str] =
    &["old", "original", "originally", "previous", "previously", "former", "formerly", "existing"];
const NEW: &[&str] = &[
    "new",
    "replace",
    "replaces",
    "replaced",
    "update",
    "updates",
    "updated",
    "changes",
    "changed",
    "modifies",
    "modified",
    "revised",
    "redefined",
    "correct",
    "corrected",
    "becomes",
];
const ADDING: &[&str] = &["add", "adds", "added", "extend", "extends", "extended"];
/// Keeps a text without blank lines from being read once for each of its rules.
const MAX_LINES: usize = 20;

/// The claim of the paragraph that ends on line `last`.
pub(super) fn claim(layout: &Layout<'_>, last: usize) -> Claim {
    let earliest = last.saturating_sub(MAX_LINES);
    let first = (earliest..=last).rfind(|&index| layout.gap_before(index) != Gap::None);
    let first = first.unwrap_or(earliest);
    let range = layout.lines[first].range.start..layout.lines[last].range.end;
    let paragraph = layout.text.within(range).rest().replace('\n', " ");
    let sentence = paragraph.rsplit(". ").next().unwrap_or_default();
    let says = |words| has_word(sentence, words);
    if says(OLD) && !says(NEW) && !says(ADDING) && sentence.ends_with(':') {
        Claim::Old
    } else if has_word(&paragraph, NEW) || sentence.ends_with("should read:") {
        Claim::New
    } else if rfc_number(sentence).is_some() && !says(&["notation"]) {
        Claim::Cited
    } else {
        Claim::None
    }
}

pub(super) fn is_of_example(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    let sentence = line.rsplit(". ").next().unwrap_or_default();
    !sentence.ends_with('.') && has_word(sentence, &["example", "examples", "instance", "sample"])
        || line.ends_with("e.g.,")
        || line.ends_with("e.g.:")
}
