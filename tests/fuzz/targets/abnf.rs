//! Any file loads or is refused, and what loads can be printed, analysed and compiled.
#![no_main]

use wiregram::analysis::Analysis;
use wiregram::{Grammar, Limits};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for loaded in [Grammar::load("fuzz", data), Grammar::from_rfc(data)] {
        let Ok(grammar) = loaded.map_err(|error| error.to_string()) else { continue };
        grammar.warnings().iter().for_each(|warning| drop(warning.to_string()));
        Analysis::new(&grammar).faults();
        let printed = grammar.to_string();
        Grammar::from_abnf(&printed).unwrap_or_else(|error| panic!("{error}\n{printed}"));
        let Some(start) = grammar.rule_names().next() else { continue };
        let Ok(language) =
            grammar.compile(start, grammar.rule_names()).map_err(|error| error.to_string())
        else {
            continue;
        };
        let mut parser = language.parser().with_limits(Limits::default().max_work(20_000));
        parser.feed(&data[data.len().saturating_sub(2)..]);
        drop(parser.remaining().map(|remaining| remaining.to_string()));
    }
});
