//! `wiregram doc`

mod diagram;
mod example;
mod findings;
mod list;
mod markup;
mod page;
mod written;

use std::collections::{HashMap, HashSet};

use wiregram::Grammar;
use wiregram::analysis::Analysis;
use wiregram_core::inspect::{self, Definition};

use crate::load::{GrammarOptions, StartOptions};
use crate::progress::Progress;
use crate::{Failure, Output};
use page::{Entry, Page};
use written::Texts;

const RULE_HELP: &str = "Show only what this rule leads to, and tell how its time grows";

#[derive(clap::Args)]
#[command(mut_arg("rule", |rule| rule.required(false).help(RULE_HELP)))]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: Option<StartOptions>,
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let grammar = options.grammar.load()?;
    let start = options.start.as_ref().map(|start| start.rule.as_str());
    let analysis = match start {
        Some(start) => Analysis::of_rule(&grammar, start)?,
        None => Analysis::new(&grammar),
    };
    let definitions = shown_rules(&grammar, start);
    let (count, mut texts, mut progress) = (definitions.len(), Texts::default(), Progress::new());
    let mut entries = Vec::new();
    for definition in definitions {
        progress.show(format_args!("rule {} of {count}", entries.len() + 1));
        let (written, example) = (texts.of(&definition), example::of(&grammar, definition.name));
        entries.push(Entry { definition, written, example });
    }
    let mut findings = findings::of_rules(&grammar, &analysis, start);
    if let Some(first) = entries.first().map(|entry| entry.definition.name) {
        progress.announce(format_args!("checking {first}"));
        findings.extend(findings::ambiguity(&grammar, first));
        findings.extend(start.into_iter().flat_map(|_| findings::growth(&grammar, first)));
    }
    drop(progress);
    Ok(Page::new(&grammar, &entries, &findings, start).write(&mut output.writer)?)
}

/// What `start` or else the grammar's own rules lead to: `start`, then the rest as defined, and then
/// the core rules.
fn shown_rules<'g>(grammar: &'g Grammar, start: Option<&'g str>) -> Vec<Definition<'g>> {
    let is_own = |name: &&str| inspect::definition(grammar, name).is_some_and(|it| !it.is_imported);
    let mut pending: Vec<&str> = match start {
        Some(start) => vec![start],
        None => grammar.rule_names().filter(is_own).collect(),
    };
    let (mut seen, mut shown) = (HashSet::new(), Vec::new());
    while let Some(name) = pending.pop() {
        if seen.insert(name.to_ascii_lowercase())
            && let Some(definition) = inspect::definition(grammar, name)
        {
            pending.extend(inspect::mentions(definition.body));
            shown.push(definition);
        }
    }
    let ranks: HashMap<&str, usize> = grammar.rule_names().zip(0..).collect();
    shown.sort_by_key(|rule| {
        let is_start = start.is_some_and(|start| start.eq_ignore_ascii_case(rule.name));
        (!is_start, rule.is_core, ranks.get(rule.name), rule.name)
    });
    shown
}
