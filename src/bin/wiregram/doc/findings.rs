//! What `check` has to say, as remarks on rules.

use wiregram::analysis::{Analysis, FindingKind, certify, find_ambiguity};
use wiregram::{Grammar, GrammarError};

use crate::verdicts::{self, AMBIGUITY_SEARCH};

pub struct Remark {
    pub is_warning: bool,
    /// Names stand in backticks.
    pub message: String,
    pub rule: Option<String>,
    /// The file and the line.
    pub place: Option<(Option<String>, usize)>,
}

impl Remark {
    fn warning(warning: &GrammarError, rule: Option<&str>) -> Self {
        Self {
            is_warning: true,
            message: warning.message().to_owned(),
            rule: rule.map(str::to_owned),
            place: warning.line().map(|line| (warning.source_name().map(str::to_owned), line)),
        }
    }

    fn note(rule: &str, message: String) -> Self {
        Self { is_warning: false, message, rule: Some(rule.to_owned()), place: None }
    }
}

pub fn of_rules(grammar: &Grammar, analysis: &Analysis<'_>, start: Option<&str>) -> Vec<Remark> {
    let loading = grammar.warnings().iter().map(|warning| Remark::warning(warning, None));
    let mut remarks: Vec<_> = loading.collect();
    // What a start rule does not use is not on the page.
    let faults = analysis.faults();
    let faults = faults.iter().filter(|it| start.is_none() || it.kind() != FindingKind::Unused);
    remarks.extend(faults.map(|fault| Remark::warning(fault.warning(), Some(fault.rule()))));
    remarks.extend(analysis.restrictions().iter().map(|comment| {
        let (rule, text) = (comment.rule(), comment.text());
        let message = format!("a comment on `{rule}` may allow less, and is not applied: {text}");
        let place = Some((comment.source_name().map(str::to_owned), comment.line()));
        Remark { place, ..Remark::note(rule, message) }
    }));
    remarks
}

pub fn ambiguity(grammar: &Grammar, rule: &str) -> Option<Remark> {
    let found = find_ambiguity(grammar, rule, AMBIGUITY_SEARCH).ok()?;
    Some(Remark::note(rule, format!("`{rule}` {}", verdicts::ambiguity(&found))))
}

pub fn growth(grammar: &Grammar, rule: &str) -> Vec<Remark> {
    let all = grammar.compile(rule, []).map(|language| verdicts::growth(&certify(&language)));
    all.iter().flatten().map(|verdict| Remark::note(rule, format!("`{rule}` {verdict}"))).collect()
}
