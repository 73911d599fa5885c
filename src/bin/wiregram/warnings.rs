//! Warnings in one line each, for the subcommands that do not list them as `check` does.

use std::collections::HashSet;

use wiregram::analysis::{Analysis, Finding, FindingKind};
use wiregram::{Grammar, GrammarError, RfcImport};

pub fn show(warning: &GrammarError) {
    eprintln!("warning: {}", in_one_line(warning));
}

/// Which RFC supplied what: a line for all rules that came the same way.
pub fn show_imports(imports: &[RfcImport]) {
    let mut lines = Vec::<((String, String), Vec<&str>)>::new();
    for import in imports {
        let user = import.needed_by().map(|rfc| format!(" to RFC {rfc}")).unwrap_or_default();
        let rivals: String =
            import.rivals().iter().map(|it| format!("; RFC {it} differs")).collect();
        let doubt = import.is_guess().then(|| format!(" (a guess: {}{rivals})", import.reason()));
        let way = (format!("RFC {} supplies", import.rfc()), user + &doubt.unwrap_or_default());
        match lines.iter_mut().find(|(known, _)| *known == way) {
            Some((_, rules)) => rules.push(import.rule()),
            None => lines.push((way, vec![import.rule()])),
        }
    }
    for ((supplier, remark), rules) in lines {
        eprintln!("note: {supplier} `{}`{remark}", rules.join("`, `"));
    }
}

/// One warning, about a rule that `start` leads to if there is such, and how many more there are.
pub fn show_first(grammar: &Grammar, start: &str) {
    let reached = grammar.warnings_for(start).first().copied();
    if let Some(first) = reached.or(grammar.warnings().first()) {
        show_with_count(grammar, &[first]);
    }
}

/// The warnings about all that `rules` lead to, in their order, and how many more there are.
pub fn show_reached(grammar: &Grammar, rules: &[&str]) {
    let mut seen = HashSet::new();
    let reached = rules.iter().flat_map(|rule| grammar.warnings_for(rule));
    let reached: Vec<_> = reached.filter(|&warning| seen.insert(&raw const *warning)).collect();
    match grammar.warnings().first() {
        // Text that was skipped belongs to no rule, and may be the cause all the same.
        Some(first) if reached.is_empty() => show_with_count(grammar, &[first]),
        _ => show_with_count(grammar, &reached),
    }
}

/// Sizes that are read as text and may hold other bytes.
pub fn show_doubtful_sizes(grammar: &Grammar, start: &str) {
    let faults =
        Analysis::of_rule(grammar, start).map(|analysis| analysis.faults()).unwrap_or_default();
    faults
        .iter()
        .filter(|fault| fault.kind() == FindingKind::SizeFormat)
        .map(Finding::warning)
        .for_each(show);
}

fn show_with_count(grammar: &Grammar, warnings: &[&GrammarError]) {
    let Some((last, earlier)) = warnings.split_last() else { return };
    earlier.iter().copied().for_each(show);
    let listed = grammar.warnings().as_ptr_range();
    let shown = warnings.iter().filter(|&&warning| listed.contains(&&raw const *warning));
    match grammar.warnings().len() - shown.count() {
        0 => show(last),
        more => eprintln!("warning: {} (`wiregram check` shows {more} more)", in_one_line(last)),
    }
}

fn in_one_line(warning: &GrammarError) -> String {
    let name = warning.source_name().unwrap_or("overlay");
    match warning.line() {
        Some(line) => format!("{name}:{line}: {}", warning.message()),
        None => warning.message().to_owned(),
    }
}
