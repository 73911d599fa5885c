//! Lays out the page.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use wiregram::{Grammar, GrammarError};
use wiregram_core::inspect::{self, Definition};

use super::diagram;
use super::findings::Remark;
use super::markup::{self, Links, anchor, escaped};
use super::written::Written;

const MAX_EXAMPLE: usize = 240;
/// A longer list of findings starts folded.
const MAX_OPEN_FINDINGS: usize = 6;

pub struct Entry<'g> {
    pub definition: Definition<'g>,
    pub written: Written<'g>,
    pub example: Result<Vec<u8>, GrammarError>,
}

/// What the rest of the grammar says about one rule.
#[derive(Default)]
struct Context<'a> {
    users: Vec<&'a str>,
    remarks: Vec<&'a Remark>,
    precedence: Vec<String>,
}

pub struct Page<'a> {
    title: String,
    entries: &'a [Entry<'a>],
    remarks: &'a [Remark],
    links: Links,
    /// By anchor.
    contexts: HashMap<String, Context<'a>>,
}

impl<'a> Page<'a> {
    pub fn new(
        grammar: &Grammar,
        entries: &'a [Entry<'a>],
        remarks: &'a [Remark],
        start: Option<&str>,
    ) -> Self {
        let mut contexts: HashMap<String, Context<'a>> = HashMap::new();
        let mut owners = HashMap::new();
        for Entry { definition, written, .. } in entries {
            owners.extend(written.lines.iter().map(|&line| (line, definition.name)));
            for used in inspect::mentions(definition.body) {
                let users = &mut contexts.entry(anchor(used)).or_default().users;
                if users.last() != Some(&definition.name) {
                    users.push(definition.name);
                }
            }
        }
        for remark in remarks {
            let owner = remark.place.as_ref().and_then(|it| owners.get(&(it.0.as_deref(), it.1)));
            if let Some(rule) = owner.copied().or(remark.rule.as_deref()) {
                contexts.entry(anchor(rule)).or_default().remarks.push(remark);
            }
        }
        let count = inspect::levels(grammar).count();
        for ((is_right, rules), level) in inspect::levels(grammar).zip(1..) {
            let side = if is_right { "right" } else { "left" };
            let words =
                format!("level {level} of {count} (the last binds tightest), from the {side}");
            for rule in rules {
                contexts.entry(anchor(rule)).or_default().precedence.push(words.clone());
            }
        }
        let rules = grammar.rule_names().filter_map(|name| inspect::definition(grammar, name));
        let own = rules.filter(|rule| !rule.is_imported);
        let file = own.filter_map(|rule| rule.places.first()?.file).next().map(file_name);
        let title = Vec::from_iter(file.into_iter().chain(start)).join(": ");
        let links = Links::to(entries.iter().map(|entry| entry.definition.name));
        Self { title, entries, remarks, links, contexts }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (title, style) = (escaped(&self.title), include_str!("style.css"));
        write!(out, include_str!("head.html"), title = title, style = style)?;
        self.write_index(out)?;
        writeln!(out, "<main>")?;
        self.write_findings(out)?;
        self.entries.iter().try_for_each(|entry| self.write_rule(out, entry))?;
        writeln!(out, "</main>\n</body>\n</html>")
    }

    fn write_index(&self, out: &mut impl Write) -> io::Result<()> {
        let mut names: Vec<_> = self.entries.iter().map(|entry| entry.definition.name).collect();
        names.sort_by_cached_key(|name| name.to_ascii_lowercase());
        writeln!(out, "<nav aria-label=\"Rules\">")?;
        names.iter().try_for_each(|name| writeln!(out, "{}", self.links.name(name)))?;
        writeln!(out, "</nav>")
    }

    fn write_findings(&self, out: &mut impl Write) -> io::Result<()> {
        let warnings = self.remarks.iter().filter(|remark| remark.is_warning).count();
        let rules = self.entries.iter().filter(|entry| !entry.definition.is_core).count();
        let counts =
            [(rules, "rule"), (warnings, "warning"), (self.remarks.len() - warnings, "note")];
        let counts = counts.map(|(n, noun)| format!("{n} {noun}{}", if n == 1 { "" } else { "s" }));
        let open = if self.remarks.len() <= MAX_OPEN_FINDINGS { " open" } else { "" };
        writeln!(out, "<details{open}><summary>{}</summary>", counts.join(", "))?;
        self.write_remarks(out, self.remarks)?;
        writeln!(out, "</details>")
    }

    fn write_remarks(
        &self,
        out: &mut impl Write,
        remarks: impl IntoIterator<Item = &'a Remark>,
    ) -> io::Result<()> {
        for Remark { is_warning, message, place, .. } in remarks {
            let class = if *is_warning { "warning" } else { "note" };
            let place = place.as_ref().map(|(file, line)| location(file.as_deref(), *line));
            let (message, place) = (self.links.message(message), place.unwrap_or_default());
            writeln!(out, "<p class=\"{class}\">{message} <small>{place}</small></p>")?;
        }
        Ok(())
    }

    fn write_rule(&self, out: &mut impl Write, entry: &Entry<'_>) -> io::Result<()> {
        let Entry { definition: rule, written, example } = entry;
        for paragraph in &written.preface {
            // Rows of dashes only underline a heading.
            let words = paragraph.trim_matches(['-', '=', ' ', '\n']);
            let class =
                if paragraph.starts_with(['-', '=']) { "preface heading" } else { "preface" };
            writeln!(out, "<p class=\"{class}\">{}</p>", escaped(words))?;
        }
        let (id, no_context) = (anchor(rule.name), Context::default());
        let context = self.contexts.get(&id).unwrap_or(&no_context);
        let origin = match rule.places.first() {
            Some(place) => location(place.file, place.line),
            None => "core rule".to_owned(),
        };
        writeln!(out, "<section id=\"{id}\">")?;
        writeln!(out, "<h2>{} <small>{origin}</small></h2>", self.links.name(rule.name))?;
        writeln!(out, "<figure>{}</figure>", diagram::svg(rule.name, rule.body, &self.links))?;
        let abnf = self.links.within(rule.body).abnf(written.abnf.trim_end());
        writeln!(out, "<pre>{abnf}</pre>\n<dl>")?;
        writeln!(out, "<dt>Example</dt><dd>{}</dd>", self.example(example))?;
        for words in &context.precedence {
            writeln!(out, "<dt>Precedence</dt><dd>{words}</dd>")?;
        }
        if !context.users.is_empty() {
            let users: Vec<_> = context.users.iter().map(|name| self.links.name(name)).collect();
            writeln!(out, "<dt>Used by</dt><dd class=\"users\">{}</dd>", users.join(", "))?;
        }
        writeln!(out, "</dl>")?;
        self.write_remarks(out, context.remarks.iter().copied())?;
        writeln!(out, "</section>")
    }

    fn example(&self, example: &Result<Vec<u8>, GrammarError>) -> String {
        match example {
            Ok(input) if input.is_empty() => "<small>the empty string</small>".to_owned(),
            Ok(input) => {
                let shown = markup::bytes(&input[..input.len().min(MAX_EXAMPLE)]);
                let more = match input.len().saturating_sub(MAX_EXAMPLE) {
                    0 => String::new(),
                    cut => format!(" <small>and {cut} more</small>"),
                };
                format!("<samp>{shown}</samp>{more}")
            }
            Err(fault) => format!("<small>none: {}</small>", self.links.message(fault.message())),
        }
    }
}

/// A page gets published, and the folders of its author are no part of it.
fn file_name(path: &str) -> &str {
    Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path)
}

fn location(file: Option<&str>, line: usize) -> String {
    format!("{}:{line}", escaped(file.map_or("overlay", file_name)))
}
