//! How many top rules of the RFCs that mention ABNF compile, alone and with imports from the others.
//!
//! `RFCS=folder cargo bench --bench rfcs`. `EVERY=6` takes every sixth RFC, and `LIST=1` prints each
//! import and each failure.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs};

use wiregram::Grammar;
use wiregram::analysis::{Analysis, FindingKind};

fn main() {
    let Some(folder) = env::var_os("RFCS").map(PathBuf::from) else {
        return println!("set RFCS to a folder of rfcN.txt files");
    };
    let every = env::var("EVERY").map_or(1, |every| every.parse().expect("EVERY is a number"));
    let is_listing = env::var_os("LIST").is_some();
    let text_of = |number: u32| fs::read(folder.join(format!("rfc{number}.txt"))).ok();
    let texts = numbers(&folder).into_iter().filter_map(|number| Some((number, text_of(number)?)));
    let mut counts = BTreeMap::<String, usize>::new();
    let mut count = |what: &str, more: usize| *counts.entry(what.to_owned()).or_default() += more;
    let mut times = Vec::new();
    for (number, text) in texts.filter(|(_, text)| mentions_abnf(text)).step_by(every) {
        let has_cddl = String::from_utf8_lossy(&text).contains("CDDL");
        let Ok(alone) = Grammar::load(&format!("rfc{number}.txt"), text) else { continue };
        let (mut joined, start) = (alone.clone(), Instant::now());
        let imports = joined.import_rfcs(text_of);
        times.push(start.elapsed());
        count("imports", imports.len());
        count("imports that are guesses", imports.iter().filter(|it| it.is_guess()).count());
        imports.iter().filter(|_| is_listing).for_each(|import| println!("{number} {import:?}"));
        let mut is_whole = true;
        for rule in top_rules(&alone) {
            count("top rules", 1);
            count("top rules that compile alone", alone.compile(&rule, []).is_ok().into());
            let Err(fault) = joined.compile(&rule, []) else {
                count("top rules that compile with imports", 1);
                continue;
            };
            // CDDL looks enough like ABNF to load.
            let cause =
                if has_cddl { "the RFC uses CDDL" } else { cause(&joined, &rule, fault.message()) };
            count(&format!("top rules that fail: {cause}"), 1);
            is_whole = false;
            if is_listing {
                println!("{number} `{rule}` fails: {cause}: {}", fault.message());
            }
        }
        count("RFCs with rules", 1);
        count("RFCs whose top rules all compile with imports", is_whole.into());
    }
    counts.iter().for_each(|(what, count)| println!("{count:6} {what}"));
    times.sort();
    if let Some(longest) = times.last() {
        println!(
            "a search takes {:.0?} in the median, {longest:.0?} at most",
            times[times.len() / 2]
        );
    }
}

fn numbers(folder: &Path) -> Vec<u32> {
    let names = fs::read_dir(folder).expect("RFCS is a folder").flatten().map(|it| it.file_name());
    let mut numbers: Vec<u32> = names
        .filter_map(|name| name.to_str()?.strip_prefix("rfc")?.strip_suffix(".txt")?.parse().ok())
        .collect();
    numbers.sort_unstable();
    numbers
}

fn mentions_abnf(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text);
    text.contains("ABNF") || text.contains("Augmented BNF")
}

/// The rules that no other rule uses, and one of each such cycle of rules.
fn top_rules(grammar: &Grammar) -> Vec<String> {
    let mut tops = unused(&Analysis::new(grammar));
    // The analysis never calls the first rule unused.
    let first = grammar.rule_names().next().unwrap_or_default().to_owned();
    let leads_to_first = |top: &String| {
        Analysis::of_rule(grammar, top).is_ok_and(|it| !unused(&it).contains(&first))
    };
    if !tops.iter().any(leads_to_first) {
        tops.insert(0, first);
    }
    tops
}

fn unused(analysis: &Analysis<'_>) -> Vec<String> {
    let faults = analysis.faults();
    let unused = faults.iter().filter(|fault| fault.kind() == FindingKind::Unused);
    unused.map(|fault| fault.rule().to_owned()).collect()
}

fn cause(grammar: &Grammar, rule: &str, fault: &str) -> &'static str {
    let missing = fault.split('`').nth(1).unwrap_or_default();
    let warnings = grammar.warnings_for(rule);
    let is_warned = |words: &str| warnings.iter().any(|it| it.message().contains(words));
    if is_warned(&format!("`{missing}` is skipped")) {
        "a definition has a fault of syntax"
    } else if is_warned(&format!("`{missing}` is not imported")) {
        "an import was in doubt"
    } else if fault.contains("prose") {
        "prose"
    } else if fault.contains("not defined") {
        "a name was found nowhere"
    } else {
        "other"
    }
}
