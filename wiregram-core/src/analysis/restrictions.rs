//! Finds the comments that seem to allow less than their rule does. No parser applies them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Analysis;
use crate::grammar::{Expr, Rule, Span};

/// Words and phrases that restrict, in lower case.
const PHRASES: &[&str] = &[
    "at least",
    "at most",
    "but not",
    "cannot",
    "disallowed",
    "escaped",
    "except",
    "excepting",
    "exclude",
    "excluded",
    "excludes",
    "excluding",
    "forbidden",
    "greater than",
    "less than",
    "limited to",
    "max",
    "maximum",
    "may not",
    "minimum",
    "must",
    "no longer than",
    "no more than",
    "not allowed",
    "not including",
    "not permitted",
    "only if",
    "other than",
    "restricted",
    "shall",
    "unless",
    "up to",
];

/// A comment that seems to allow less than its rule does.
#[derive(Clone, Debug)]
pub struct Restriction {
    rule: Arc<str>,
    source_name: Option<String>,
    line: usize,
    text: String,
}

impl Restriction {
    /// The rule that the comment stands in or after.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The name given to [`Grammar::load`](crate::Grammar::load), if the comment is in such a text.
    pub fn source_name(&self) -> Option<&str> {
        self.source_name.as_deref()
    }

    /// The line on which the comment begins, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The comment, on one line.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Analysis<'_> {
    /// The comments that speak of an exception, a duty or a range of numbers. This goes by their words
    /// alone, so the rule may already say the same.
    ///
    /// ```
    /// use wiregram::{Grammar, analysis::Analysis};
    ///
    /// let grammar = Grammar::from_abnf("octet = 1*3DIGIT ; 0-255")?;
    /// assert_eq!(Analysis::new(&grammar).restrictions()[0].text(), "0-255");
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn restrictions(&self) -> Vec<Restriction> {
        let rules = self.model.instances.iter().map(|it| &it.rule).filter(|rule| !rule.is_core);
        let mut rules: Vec<(&Span, &Rule)> =
            rules.filter_map(|rule| Some((rule.span.as_ref()?, rule))).collect();
        rules.sort_by_key(|(span, _)| (&span.source.name, Arc::as_ptr(&span.source), span.line()));
        let mut found = Vec::new();
        for rules in rules.chunk_by(|(a, _), (b, _)| Arc::ptr_eq(&a.source, &b.source)) {
            let source = &rules[0].0.source;
            let lines: Vec<&str> = source.text.split('\n').collect();
            for &(span, rule) in rules {
                let restricting =
                    comments(&lines, span, rule).into_iter().filter(|it| restricts(&it.1));
                found.extend(restricting.map(|(line, text)| Restriction {
                    rule: rule.label.clone(),
                    source_name: source.name.clone(),
                    line,
                    text,
                }));
            }
        }
        found
    }
}

/// The rule's comments with their first lines. One goes on over the lines that hold nothing else.
fn comments(lines: &[&str], name: &Span, rule: &Rule) -> Vec<(usize, String)> {
    let line = |number: usize| lines.get(number - 1).copied().unwrap_or_default();
    let indent = |number| line(number).len() - line(number).trim_start().len();
    let parts = rule.expr().into_iter().flat_map(Expr::walk).filter_map(Expr::span);
    let own = parts.filter(|span| Arc::ptr_eq(&span.source, &name.source));
    let mut numbers: BTreeSet<usize> = own.chain([name]).map(Span::line).collect();
    let mut comments: Vec<(usize, String)> = Vec::new();
    let mut open_until = 0;
    while let Some(number) = numbers.pop_first() {
        let next = number + 1;
        if indent(next) > indent(name.line()) && !line(next).trim().is_empty() {
            numbers.insert(next);
        }
        let Some((before, text)) = split_comment(line(number)) else { continue };
        let text = text.trim_start_matches(';').trim();
        match comments.last_mut().filter(|_| open_until == number && before.trim().is_empty()) {
            Some((_, earlier)) => *earlier = format!("{earlier} {text}").trim().to_owned(),
            None => comments.push((number, text.to_owned())),
        }
        open_until = next;
    }
    comments
}

/// Splits at the first semicolon outside strings and prose.
fn split_comment(line: &str) -> Option<(&str, &str)> {
    let mut closer = None;
    for (at, character) in line.char_indices() {
        match (closer, character) {
            (None, ';') => return Some((&line[..at], &line[at + 1..])),
            (None, '"') => closer = Some('"'),
            (None, '<') => closer = Some('>'),
            (Some(end), _) if end == character => closer = None,
            _ => {}
        }
    }
    None
}

fn restricts(comment: &str) -> bool {
    let lower = comment.to_ascii_lowercase();
    let words = lower.split(|it: char| !it.is_ascii_alphanumeric() && it != '-');
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let spaced = format!(" {} ", words.join(" "));
    PHRASES.iter().any(|phrase| spaced.contains(&format!(" {phrase} "))) || has_range(&lower)
}

/// Whether the text has something like `0-255`, `1..12`, `1 to 31` or `0 < n`. A range of single
/// digits, or of the numbers of sections, only describes.
fn has_range(text: &str) -> bool {
    let mut spaced = text.replace("..", " to ");
    for sign in ["-", "<", ">"] {
        spaced = spaced.replace(sign, &format!(" {sign} "));
    }
    let words = spaced.split(|it: char| it.is_whitespace() || "()[],;=".contains(it));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let number = |word: &str| word.trim_end_matches('.').parse::<u64>().ok();
    let names_a_text =
        |word: &str| ["rfc", "iso", "utf", "section", "%"].iter().any(|it| word.starts_with(it));
    (2..words.len()).any(|at| {
        let is_cited = at.checked_sub(3).is_some_and(|before| names_a_text(words[before]));
        match (number(words[at - 2]), words[at - 1], number(words[at])) {
            (Some(low), "-" | "to" | "through" | "and", Some(high)) => {
                low < high && high > 9 && !is_cited
            }
            (Some(_), "<", _) | (_, "<" | ">", Some(_)) => true,
            _ => false,
        }
    })
}
