//! `wiregram::analysis`.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use wiregram::analysis::{
    Ambiguity, Analysis, Finding, FindingKind, Generator, Lookahead, Lr0Report, find_ambiguity,
};
use wiregram::{ByteSet, Grammar, GrammarError};

use super::Auto;

functions! {
    Ambiguity::example(this: &Ambiguity) -> Option<&[u8]>;
    Ambiguity::none_shorter_than(this: &Ambiguity) -> Option<usize>;
    Analysis::faults(this: &Analysis<'_>) -> Vec<Finding>;
    Analysis::lookahead(this: &Analysis<'_>) -> Vec<Lookahead>;
    Analysis::ll1_conflicts(this: &Analysis<'_>) -> Vec<Finding>;
    Analysis::lr0_conflicts(this: &Analysis<'_>) -> Lr0Report;
    Analysis::new['a](grammar: &'a Grammar) -> Analysis<'a>;
    Analysis::of_rule['a](grammar: &'a Grammar, start: &str) -> Result<Analysis<'a>, GrammarError>;
    Finding::kind(this: &Finding) -> FindingKind;
    Finding::rule(this: &Finding) -> &str;
    Finding::warning(this: &Finding) -> &GrammarError;
    Generator::new(grammar: &Grammar, start: &str, seed: u64) -> Result<Generator, GrammarError>;
    Generator::size(this: Generator, bytes: usize) -> Generator;
    Generator::generate(this: &mut Generator) -> Result<Vec<u8>, GrammarError>;
    Lookahead::rule(this: &Lookahead) -> &str;
    Lookahead::is_nullable(this: &Lookahead) -> bool;
    Lookahead::first(this: &Lookahead) -> ByteSet;
    Lookahead::follow(this: &Lookahead) -> ByteSet;
    Lookahead::may_end_input(this: &Lookahead) -> bool;
    Lr0Report::conflicts(this: &Lr0Report) -> &[Finding];
    Lr0Report::is_complete(this: &Lr0Report) -> bool;
    find_ambiguity(grammar: &Grammar, start: &str, budget: usize)
        -> Result<Ambiguity, GrammarError>;
}

open_enums! {
    FindingKind {
        Undefined, Prose, RecursiveComplement, Unused, Unproductive, LeftRecursive, Ll1Conflict,
        ShiftReduce, ReduceReduce
    }
}

traits! {
    Ambiguity => [Clone + Debug + Auto];
    Analysis<'a> where ['a] => [Send + Sync + Unpin + Debug];
    Finding => [Clone + Debug + Display + Auto];
    FindingKind => [Clone + Copy + Debug + PartialEq + Eq + Hash + Display + Auto];
    Generator => [Send + Sync + Unpin + Debug];
    Lookahead => [Clone + Debug + Auto];
    Lr0Report => [Clone + Debug + Auto];
}
