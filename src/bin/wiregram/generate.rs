//! `wiregram generate`

use std::io::Write;

use serde_json::json;
use wiregram::analysis::Generator;

use crate::json;
use crate::load::{GrammarOptions, StartOptions};
use crate::{Failure, Output};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: StartOptions,
    /// How many inputs to make
    #[arg(long, value_name = "N", default_value_t = 10)]
    count: u64,
    /// The same seed gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Add no more optional parts once an input has this many bytes
    #[arg(long, value_name = "N", default_value_t = 256)]
    size: usize,
    /// Write the inputs as they are, with nothing between them, in place of JSON
    #[arg(long)]
    raw: bool,
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let grammar = options.grammar.load_and_warn(&options.start)?;
    let mut generator =
        Generator::new(&grammar, &options.start.rule, options.seed)?.size(options.size);
    for _ in 0..options.count {
        let input = generator.generate()?;
        if options.raw {
            output.writer.write_all(&input)?;
        } else {
            output.line(&json!({ "input": json::bytes(&input) }))?;
        }
    }
    Ok(())
}
