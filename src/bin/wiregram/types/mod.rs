//! `wiregram types`
//!
//! `form` says what suits one rule, `draft` follows the rules from the start, and `print` writes Rust.

mod draft;
mod form;
mod names;
mod print;

use std::io::Write;

use wiregram::message::__private::Survey;

use crate::load::{GrammarOptions, StartOptions};
use crate::{Failure, Output};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: StartOptions,
    /// A rule that each connection may give a value for; may be repeated
    #[arg(long, value_name = "RULE")]
    given: Vec<String>,
    /// Print at most this many types, and leave the rules furthest from the start as bytes
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u16).range(1..))]
    max_types: u16,
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let grammar = options.grammar.load_and_warn(&options.start)?;
    let start = Survey::rule_named(&grammar, &options.start.rule, true)?;
    let given = Vec::from_iter(options.given.iter().map(String::as_str));
    let forms = form::Forms::new(&grammar, &start, &given)?;
    let draft = draft::Draft::new(&forms, &start, options.max_types.into());
    let mut keys = options.grammar.attribute_keys();
    keys.extend(given.iter().map(|rule| format!("given = {rule:?}")));
    Ok(output.writer.write_all(print::module(&draft, &keys).as_bytes())?)
}
