//! A rule as its author wrote it, with its comments.

use std::collections::{BTreeSet, HashMap};

use wiregram::Grammar;
use wiregram_core::inspect::{self, Definition, Place};

use super::markup::{Token, tokens};

pub struct Written<'g> {
    /// The comments that stand apart before it, such as a heading, as paragraphs.
    pub preface: Vec<String>,
    pub abnf: String,
    /// The file and the number of each of its lines.
    pub lines: Vec<(Option<&'g str>, usize)>,
}

/// The files that rules come from, by the address of their text.
#[derive(Default)]
pub struct Texts<'g>(HashMap<*const str, Lines<'g>>);

impl<'g> Texts<'g> {
    pub fn of(&mut self, rule: &Definition<'g>) -> Written<'g> {
        let mut written = Written { preface: Vec::new(), abnf: String::new(), lines: Vec::new() };
        // An overlay or an import may add alternatives from another file.
        for places in rule.places.chunk_by(|a, b| std::ptr::eq(a.text, b.text)) {
            let Place { file, text, line: head, .. } = places[0];
            let lines = self.0.entry(text).or_insert_with(|| Lines(text.split('\n').collect()));
            let numbers = lines.around(places);
            if written.lines.is_empty() {
                written.preface = lines.preface(numbers.first().copied().unwrap_or(head));
            }
            let abnf = lines.without_margin(&numbers);
            let is_xml = text.trim_start().starts_with('<');
            written.abnf += &if is_xml { without_entities(&abnf) } else { abnf };
            written.lines.extend(numbers.into_iter().map(|number| (file, number)));
        }
        if !reads_back(&written.abnf, rule) {
            written.abnf = printed(rule, &written.abnf);
        }
        written
    }
}

/// Lines are only a guess at a rule's text, and loading may have changed the rule.
fn reads_back(abnf: &str, rule: &Definition<'_>) -> bool {
    let is_unicode = rule.places.first().is_some_and(|place| place.is_unicode);
    let load = if is_unicode { Grammar::load_unicode } else { Grammar::load };
    load("", abnf).is_ok_and(|alone| {
        let body = inspect::definition(&alone, rule.name).map(|it| it.body.to_string());
        alone.rule_names().count() == 1
            && body.is_some_and(|body| body.eq_ignore_ascii_case(&rule.body.to_string()))
    })
}

/// The rule as it was understood, under the comments of `abnf`.
fn printed(rule: &Definition<'_>, abnf: &str) -> String {
    let comments = abnf.lines().flat_map(tokens).filter(|&(kind, _)| kind == Token::Comment);
    let comments: String = comments.flat_map(|(_, text)| [text, "\n"]).collect();
    format!("{comments}{} {} {}", rule.name, if rule.lacks_base { "=/" } else { "=" }, rule.body)
}

fn without_entities(xml: &str) -> String {
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities.iter().fold(xml.to_owned(), |text, (entity, plain)| text.replace(entity, plain))
}

struct Lines<'g>(Vec<&'g str>);

impl Lines<'_> {
    /// Lines count from 1, and those outside the text are blank.
    fn get(&self, number: usize) -> &str {
        self.0.get(number.wrapping_sub(1)).map_or("", |line| line.trim_end())
    }

    fn indent(&self, number: usize) -> usize {
        self.get(number).bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    fn is_comment(&self, number: usize) -> bool {
        self.get(number).trim_start().starts_with(';')
    }

    fn is_code(&self, number: usize) -> bool {
        !self.get(number).is_empty() && !self.is_comment(number)
    }

    /// The lines of `places`, with those that continue them and the comments that touch them.
    fn around(&self, places: &[Place<'_>]) -> BTreeSet<usize> {
        let margin = places.iter().map(|place| self.indent(place.line)).min().unwrap_or(0);
        let mut numbers = BTreeSet::new();
        for line in places.iter().map(|place| place.line) {
            if !numbers.insert(line) {
                continue;
            }
            let leads = |&above: &usize| self.is_comment(above) && self.indent(above) <= margin;
            numbers.extend((1..line).rev().take_while(leads));
            let continues = |&below: &usize| {
                self.indent(below) > margin && (self.is_comment(below) || !self.is_head(below))
            };
            let last = (line + 1..).take_while(continues).last().unwrap_or(line);
            // Comments at the margin belong to the next rule, if they touch it.
            let end = (last + 1..).find(|&below| !self.is_comment(below)).unwrap_or(last);
            numbers.extend(line..if self.is_code(end) { last + 1 } else { end });
        }
        numbers
    }

    fn is_head(&self, number: usize) -> bool {
        let mut marks = tokens(self.get(number)).filter(|(_, text)| !text.trim().is_empty());
        matches!((marks.next(), marks.next()), (Some((Token::Name, _)), Some((_, "="))))
    }

    /// The blocks of comments above the line `first` that touch no rule.
    fn preface(&self, first: usize) -> Vec<String> {
        let code = (1..first).rev().find(|&above| self.is_code(above));
        let after_code = code.map_or(1, |code| code + 1);
        let free = (after_code..first).skip_while(|&it| code.is_some() && self.is_comment(it));
        let words = |number| self.get(number).trim_start().trim_start_matches(';').trim();
        let lines: Vec<&str> = free.map(words).collect();
        let blocks = lines.split(|line| line.is_empty()).filter(|block| !block.is_empty());
        blocks.map(|block| block.join("\n")).collect()
    }

    fn without_margin(&self, numbers: &BTreeSet<usize>) -> String {
        let margin = numbers.iter().map(|&number| self.indent(number)).min().unwrap_or(0);
        numbers.iter().flat_map(|&number| [&self.get(number)[margin..], "\n"]).collect()
    }
}
