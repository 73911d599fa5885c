//! `wiregram diff`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use serde_json::json;
use wiregram::Grammar;
use wiregram::analysis::{Diff, Obstacle, diff};

use crate::load::{GrammarOptions, StartOptions};
use crate::progress::Progress;
use crate::{Failure, Output, json, warnings};

/// The most bytes of an input that are shown to people.
const SHOWN_LEN: usize = 200;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    grammars: Grammars,
    #[command(flatten)]
    start: StartOptions,
    /// The start rule of SECOND, if it has another name there
    #[arg(long, value_name = "RULE")]
    second_rule: Option<String>,
    /// As --overlay, for GRAMMAR alone
    #[arg(long, value_name = "ABNF")]
    first_overlay: Vec<PathBuf>,
    /// As --overlay, for SECOND alone
    #[arg(long, value_name = "ABNF")]
    second_overlay: Vec<PathBuf>,
    /// Give up after about this many steps, each of up to 20 bytes of memory
    #[arg(long, value_name = "N", default_value_t = 50_000_000)]
    steps: u64,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

/// GRAMMAR and SECOND, each with the same flags.
struct Grammars([GrammarOptions; 2]);

impl Args for Grammars {
    fn augment_args(command: Command) -> Command {
        let second = clap::arg!(<SECOND> "The grammar to compare it with; the flags for GRAMMAR apply to both");
        GrammarOptions::augment_args(command)
            .arg(second.value_parser(clap::value_parser!(OsString)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Grammars {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        // An update keeps what it does not mention, except for switches.
        let switches = matches.get_flag("unicode").then_some("--unicode");
        let words = switches.into_iter().chain(["--"]).map(OsString::from);
        let update =
            GrammarOptions::augment_args_for_update(Command::new("diff").no_binary_name(true))
                .try_get_matches_from(words.chain(matches.get_one("SECOND").cloned()))?;
        let mut second = GrammarOptions::from_arg_matches(matches)?;
        second.update_from_arg_matches(&update)?;
        Ok(Self([GrammarOptions::from_arg_matches(matches)?, second]))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

fn load(options: &GrammarOptions, overlays: &[PathBuf], rule: &str) -> Result<Grammar, Failure> {
    let mut grammar = options.load()?;
    for path in overlays {
        let text = std::fs::read(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        grammar.overlay(text).map_err(|error| format!("in {}: {error}", path.display()))?;
    }
    warnings::show_first(&grammar, rule);
    grammar.compile(rule, [])?;
    Ok(grammar)
}

pub fn run(options: &Options, output: &mut Output, differs: &mut bool) -> Result<(), Failure> {
    let ([first, second], rule) = (&options.grammars.0, &*options.start.rule);
    let second_rule = options.second_rule.as_deref().unwrap_or(rule);
    let first = load(first, &options.first_overlay, rule)
        .map_err(|error| format!("in the first grammar: {error}"))?;
    let second = load(second, &options.second_overlay, second_rule)
        .map_err(|error| format!("in the second grammar: {error}"))?;

    let mut progress = Progress::new();
    let found = diff((&first, rule), (&second, second_rule), options.steps, |steps| {
        progress.show(format_args!(
            "comparing: {} of at most {} steps",
            steps.min(options.steps),
            options.steps
        ))
    });
    drop(progress);
    let found = found?;
    *differs = found.equal() == Some(false);
    if !options.json {
        return Ok(report(&found, options.steps, &mut output.writer)?);
    }
    Ok(output.line(&json!({
        "equal": found.equal(),
        "only_first": found.only_first().map(json::bytes),
        "only_second": found.only_second().map(json::bytes),
        "none_shorter_than": found.none_shorter_than(),
        "searched_below": found.searched_below(),
        "obstacle": found.obstacle().map(|it| obstacle(it, options.steps).0),
    }))?)
}

fn report(found: &Diff, steps: u64, out: &mut impl Write) -> io::Result<()> {
    match (found.equal(), found.searched_below()) {
        (Some(true), _) => return writeln!(out, "equal"),
        (None, Some(len)) => {
            writeln!(
                out,
                "not proved equal, but they agree on every input shorter than {len} bytes"
            )?;
            return found
                .obstacle()
                .map_or(Ok(()), |it| writeln!(out, "  {}", obstacle(it, steps).1));
        }
        _ => writeln!(out, "different")?,
    }
    for (name, input) in [("first: ", found.only_first()), ("second:", found.only_second())] {
        let answer = match (input, found.searched_below()) {
            (None, None) => "nothing".to_owned(),
            (None, Some(len)) => format!("nothing shorter than {len} bytes"),
            (Some(input), Some(len)) if input.len() > len => {
                format!("{}, and nothing shorter than {len} bytes", quoted(input))
            }
            (Some(input), _) => quoted(input),
        };
        writeln!(out, "  only the {name} {answer}")?;
    }
    Ok(())
}

/// Its name in JSON, and its words for people.
fn obstacle(obstacle: &Obstacle, steps: u64) -> (&'static str, String) {
    const MAYBE: &str = "so more --steps need not decide";
    match obstacle {
        Obstacle::Steps => (
            "steps",
            format!("only the limit of {steps} steps is in the way; raise it with --steps"),
        ),
        Obstacle::Recursion => {
            ("recursion", format!("their recursive rules were not found to correspond, {MAYBE}"))
        }
        Obstacle::Unbounded(rule) => (
            "unbounded",
            format!(
                "a size or `same` reads `{rule}`, whose length has no bound, and they were not found to read it alike, {MAYBE}"
            ),
        ),
        _ => (
            "extent",
            "their forms nest deeper than the search follows, or count further than a frame can"
                .to_owned(),
        ),
    }
}

fn quoted(input: &[u8]) -> String {
    match input.get(..SHOWN_LEN).filter(|_| input.len() > SHOWN_LEN) {
        Some(start) => format!("\"{}\"... ({} bytes)", start.escape_ascii(), input.len()),
        None => format!("\"{}\"", input.escape_ascii()),
    }
}
