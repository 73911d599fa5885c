//! The command line. `docs/cli.md` is its reference.

mod check;
mod decode;
mod diff;
mod doc;
mod explain;
mod generate;
mod input;
mod json;
mod load;
mod output;
mod parse;
mod progress;
mod tree;
mod types;
mod verdicts;
mod warnings;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use output::Output;

/// Bad usage, an unreadable file or a bad grammar: exit status 2.
type Failure = Box<dyn std::error::Error>;

/// Turns ABNF into a streaming parser.
#[derive(Parser)]
#[command(name = "wiregram", version)]
enum Command {
    /// Decode a built-in protocol, and print one line a message
    Decode(decode::Options),
    /// Parse input as a rule of a grammar, and print its tree
    Parse(parse::Options),
    /// Report a grammar's faults, and how well it parses
    Check(check::Options),
    /// Compare what a rule accepts in two grammars
    Diff(diff::Options),
    /// Make random valid inputs for a rule
    Generate(generate::Options),
    /// Show what is left of a grammar after a prefix
    Explain(explain::Options),
    /// Print Rust types for a rule, as a first draft
    Types(types::Options),
    /// Print an HTML page with a railroad diagram for each rule
    Doc(doc::Options),
}

fn main() -> ExitCode {
    let mut output = Output::new();
    let mut differs = false;
    let outcome = match Command::parse() {
        Command::Decode(options) => decode::run(&options, &mut output),
        Command::Parse(options) => parse::run(&options, &mut output),
        Command::Check(options) => check::run(&options, &mut output),
        Command::Diff(options) => diff::run(&options, &mut output, &mut differs),
        Command::Generate(options) => generate::run(&options, &mut output),
        Command::Explain(options) => explain::run(&options, &mut output),
        Command::Types(options) => types::run(&options, &mut output),
        Command::Doc(options) => doc::run(&options, &mut output),
    };
    let flushed = output.flush().map_err(Failure::from);
    let reader_left = |failure: &Failure| {
        failure.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe)
    };
    match outcome.and(flushed) {
        Err(failure) if !reader_left(&failure) => {
            eprintln!("error: {failure}");
            ExitCode::from(2)
        }
        _ => ExitCode::from(u8::from(differs || output.has_refused())),
    }
}
