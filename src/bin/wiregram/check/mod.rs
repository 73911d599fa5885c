//! `wiregram check`

mod growth;
mod readings;

use std::io::{self, Write};

use serde_json::{Value, json};
use wiregram::analysis::{
    Ambiguity, Analysis, Certificate, Finding, FindingKind, Lookahead, Lr0Report, Restriction,
    certify, find_ambiguity, find_capture_ambiguity,
};
use wiregram::{ByteSet, GrammarError, RfcImport};

use crate::json;
use crate::load::{GivenOptions, GrammarOptions, StartOptions};
use crate::output::readable;
use crate::progress::Progress;
use crate::verdicts::{self, AMBIGUITY_SEARCH, counted};
use crate::{Failure, Output, warnings};
use readings::Readings;

const RULE_HELP: &str = "Look only at what this rule leads to, and tell how its time grows";

#[derive(clap::Args)]
#[command(mut_arg("rule", |rule| rule.required(false).help(RULE_HELP)))]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: Option<StartOptions>,
    #[command(flatten)]
    given: GivenOptions,
    /// Judge the rule with these captures [default: none for its states, and all for ambiguity]
    #[arg(long, value_name = "RULES", value_delimiter = ',', requires = "rule")]
    capture: Vec<String>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Print whether each rule is nullable, and its FIRST and FOLLOW sets
    #[arg(long)]
    lookahead: bool,
    /// Print the LL(1) conflicts
    #[arg(long)]
    ll1: bool,
    /// Print the LR(0) conflicts
    #[arg(long)]
    lr0: bool,
    /// How many inputs to try in search of an ambiguous one; 0 for no search
    #[arg(long, value_name = "N", default_value_t = AMBIGUITY_SEARCH)]
    search: usize,
}

/// All that was found out before the first error, if there is one.
#[derive(Default)]
struct Report {
    rules: Vec<String>,
    imports: Option<Vec<RfcImport>>,
    loading: Vec<GrammarError>,
    faults: Vec<Finding>,
    lookahead: Option<Vec<Lookahead>>,
    ll1: Option<Vec<Finding>>,
    lr0: Option<Lr0Report>,
    ambiguity: Option<(String, Ambiguity)>,
    /// For an ambiguous start rule: two parses that differ in their captures, if any were found.
    readings: Option<Option<Readings>>,
    /// For the start rule: how its time grows, or why it cannot be compiled.
    states: Option<(String, Result<Certificate, GrammarError>)>,
    restrictions: Option<Vec<Restriction>>,
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let mut report = Report::default();
    let outcome = report.fill(options);
    if options.json {
        output.line(&report.to_json(outcome.as_ref().err()))?;
    } else {
        let mut diagnostics = io::BufWriter::new(io::stderr().lock());
        for warning in report.loading.iter().chain(report.faults.iter().map(Finding::warning)) {
            writeln!(diagnostics, "warning: {warning}\n")?;
        }
        diagnostics.flush()?;
        if outcome.is_ok() {
            report.write(&mut output.writer)?;
        }
    }
    outcome
}

impl Report {
    fn fill(&mut self, options: &Options) -> Result<(), Failure> {
        let own = options.grammar.own()?;
        self.rules = own.rule_names().map(str::to_owned).collect();
        let (grammar, imports) = options.grammar.compose(own)?;
        warnings::show_imports(imports.as_deref().unwrap_or_default());
        self.imports = imports;
        self.loading = grammar.warnings().to_vec();
        let start = options.start.as_ref().map(|start| &start.rule);
        let analysis = match start {
            Some(start) => Analysis::of_rule(&grammar, start)?,
            None => Analysis::new(&grammar),
        };
        self.faults = analysis.faults();
        if let Some(at) =
            self.faults.iter().position(|fault| fault.kind() == FindingKind::RecursiveComplement)
        {
            return Err(self.faults.remove(at).warning().clone().into());
        }
        self.lookahead = options.lookahead.then(|| analysis.lookahead());
        self.ll1 = options.ll1.then(|| analysis.ll1_conflicts());
        self.lr0 = options.lr0.then(|| analysis.lr0_conflicts());

        let is_gap =
            |fault: &Finding| matches!(fault.kind(), FindingKind::Undefined | FindingKind::Prose);
        let captures = || options.capture.iter().map(String::as_str);
        let mut progress = Progress::new();
        if let Some(start) = start {
            self.restrictions = Some(analysis.restrictions());
            // Only for left recursion do the captures decide whether a frame stays cached.
            let is_left = self.faults.iter().any(|it| it.kind() == FindingKind::LeftRecursive);
            let all = grammar.rule_names().filter(|_| is_left && options.capture.is_empty());
            let builder = options.given.builder(&grammar, start).captures(captures().chain(all));
            let states = match builder.build() {
                Err(fault) if !self.faults.iter().any(is_gap) => return Err(fault.into()),
                compiled => compiled.map(|language| {
                    if !options.capture.is_empty() {
                        language.warnings().iter().for_each(warnings::show);
                    }
                    progress.announce(format_args!("making the states of {start}"));
                    certify(&language)
                }),
            };
            self.states = Some((start.clone(), states));
        }
        if let Some(start) = start.or(self.rules.first()).filter(|_| options.search > 0) {
            progress.announce(format_args!("looking for an ambiguity in {start}"));
            // A rule that does not compile has had its warning.
            let found = find_ambiguity(&grammar, start, options.search).ok();
            self.ambiguity = found.map(|found| (start.clone(), found));
        }
        if let Some((start, _)) = self
            .ambiguity
            .as_ref()
            .filter(|(_, found)| start.is_some() && found.example().is_some())
        {
            progress.announce(format_args!("looking for an ambiguity in the captures of {start}"));
            let all = grammar.rule_names().filter(|_| options.capture.is_empty());
            let found =
                find_capture_ambiguity(&grammar, start, captures().chain(all), options.search);
            self.readings = found.ok().map(|found| found.readings().map(Readings::of));
        }
        Ok(())
    }

    fn to_json(&self, failure: Option<&Failure>) -> Value {
        let errors = failure.map(|failure| match failure.downcast_ref::<GrammarError>() {
            Some(error) => located("grammar", error),
            None => json!({ "kind": "file", "message": failure.to_string() }),
        });
        let loading = self.loading.iter().map(|warning| located("loading", warning));
        let mut line = json!({
            "rules": self.rules,
            "errors": Vec::from_iter(errors),
            "warnings": loading.chain(self.faults.iter().map(finding)).collect::<Value>(),
        });
        if let Some(imports) = &self.imports {
            line["imports"] = imports.iter().map(imported).collect();
        }
        if let Some(rules) = &self.lookahead {
            let bytes = |set: ByteSet| set.iter().collect::<Value>();
            let rules = rules.iter().map(|rule| {
                json!({
                    "rule": rule.rule(),
                    "nullable": rule.is_nullable(),
                    "first": bytes(rule.first()),
                    "follow": bytes(rule.follow()),
                    "may_end_input": rule.may_end_input(),
                })
            });
            line["lookahead"] = rules.collect();
        }
        if let Some(conflicts) = &self.ll1 {
            line["ll1"] = json!({ "conflicts": conflicts.iter().map(finding).collect::<Value>() });
        }
        if let Some(report) = &self.lr0 {
            let conflicts: Value = report.conflicts().iter().map(finding).collect();
            line["lr0"] = json!({ "conflicts": conflicts, "complete": report.is_complete() });
        }
        if let Some((rule, found)) = &self.ambiguity {
            line["ambiguity"] = json!({
                "rule": rule,
                "input": found.example().map(json::bytes),
                "none_shorter_than": found.none_shorter_than(),
            });
        }
        if let Some(readings) = &self.readings {
            line["ambiguity"]["captures"] = readings.as_ref().map(Readings::to_json).into();
        }
        if let Some((rule, Err(fault))) = &self.states {
            line["cannot_compile"] = located("grammar", fault);
            line["cannot_compile"]["rule"] = rule.as_str().into();
        }
        if let Some((rule, Ok(certificate))) = &self.states {
            line["states"] = growth::to_json(rule, certificate);
        }
        if let Some(comments) = &self.restrictions {
            let comments = comments.iter().map(|it| {
                json!({ "rule": it.rule(), "file": it.source_name(), "line": it.line(), "text": it.text() })
            });
            line["restrictions"] = comments.collect();
        }
        line
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for rule in self.lookahead.iter().flatten() {
            let shown =
                |set: ByteSet| if set.is_empty() { "no byte".to_owned() } else { set.to_string() };
            let nullable = if rule.is_nullable() { " (nullable)" } else { "" };
            let follow = match (rule.follow(), rule.may_end_input()) {
                (set, false) => shown(set),
                (ByteSet::EMPTY, true) => "the end".to_owned(),
                (set, true) => format!("{set}, or the end"),
            };
            writeln!(out, "{}{nullable}\n  first:  {}", rule.rule(), shown(rule.first()))?;
            writeln!(out, "  follow: {follow}\n")?;
        }
        let lr0 = self.lr0.as_ref().map(Lr0Report::conflicts);
        for conflict in self.ll1.iter().flatten().chain(lr0.unwrap_or_default()) {
            writeln!(out, "{conflict}\n")?;
        }
        let restrictions = self.restrictions.as_deref().unwrap_or_default();
        if !restrictions.is_empty() {
            writeln!(
                out,
                "note: comments are not applied, and these may allow less than their rules:"
            )?;
            for comment in restrictions {
                let (file, line) = (comment.source_name().unwrap_or("grammar"), comment.line());
                let text = readable(comment.text().as_bytes());
                writeln!(out, "  {file}:{line}: `{}`: {text}", comment.rule())?;
            }
            writeln!(out)?;
        }
        let warnings = self.loading.len() + self.faults.len();
        writeln!(out, "{}, {}", counted(self.rules.len(), "rule"), counted(warnings, "warning"))?;
        if let Some(conflicts) = &self.ll1 {
            writeln!(out, "{}", counted(conflicts.len(), "LL(1) conflict"))?;
        }
        if let Some(report) = &self.lr0 {
            let caveat =
                if report.is_complete() { "" } else { " in an approximation of the grammar" };
            writeln!(out, "{}{caveat}", counted(report.conflicts().len(), "LR(0) conflict"))?;
        }
        if let Some((rule, found)) = &self.ambiguity {
            writeln!(out, "`{rule}` {}", verdicts::ambiguity(found))?;
        }
        match &self.readings {
            Some(Some(readings)) => readings.write(out)?,
            Some(None) => {
                writeln!(out, "no input was found whose parses differ in their captures")?
            }
            None => {}
        }
        if let Some((rule, Err(fault))) = &self.states {
            writeln!(out, "`{rule}` cannot be compiled: {}", fault.message())?;
        }
        if let Some((rule, Ok(certificate))) = &self.states {
            verdicts::growth(certificate)
                .iter()
                .try_for_each(|it| writeln!(out, "`{rule}` {it}"))?;
        }
        Ok(())
    }
}

fn located(kind: &str, error: &GrammarError) -> Value {
    json!({
        "kind": kind,
        "message": error.message(),
        "file": error.source_name(),
        "line": error.line(),
        "column": error.column(),
    })
}

fn imported(import: &RfcImport) -> Value {
    json!({
        "rule": import.rule(),
        "rfc": import.rfc(),
        "needed_by": import.needed_by(),
        "guess": import.is_guess(),
        "reason": import.reason(),
        "rivals": import.rivals(),
    })
}

fn finding(finding: &Finding) -> Value {
    let mut fields = located(&finding.kind().to_string(), finding.warning());
    fields["rule"] = finding.rule().into();
    fields
}
