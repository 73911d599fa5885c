//! Looks for an input with more than one parse. No search can rule one out, so this one is bounded.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::Generator;
use super::model::Model;
use crate::grammar::expr::rule;
use crate::grammar::{ByteSet, Grammar, GrammarError};
use crate::resolve::Node;
use crate::{ErrorKind, Language};

/// Longer inputs are left to the random part of the search.
const MAX_LISTED_LENGTH: usize = 64;
/// In expressions. Far past this, a single parse can take long.
const LARGE_GRAMMAR: usize = 10_000;
const RANDOM_SIZE: usize = 32;
/// A random input takes about as long to parse as this many short ones.
const RANDOM_COST: usize = 10;
/// An input counts once more for this many nodes derived, or this many expressions compiled.
const NODES_PER_TRY: usize = 2048;
const EXPRESSIONS_PER_TRY: usize = 256;

/// What [`find_ambiguity`] found.
#[derive(Clone, Debug)]
pub struct Ambiguity {
    example: Option<Vec<u8>>,
    none_shorter_than: Option<usize>,
}

impl Ambiguity {
    /// An input with more than one parse, if the search found one.
    pub fn example(&self) -> Option<&[u8]> {
        self.example.as_deref()
    }

    /// Every input shorter than this has one parse at most, so an example of this length is a shortest
    /// one. `None` if the search saw all inputs, and the rule is unambiguous.
    pub fn none_shorter_than(&self) -> Option<usize> {
        self.none_shorter_than
    }
}

/// Looks for a shortest input that `start` matches in more than one way.
///
/// It tries about `budget` inputs in order of length, with one byte standing for all that the grammar
/// treats alike. If none is ambiguous it spends as much on random inputs, and shortens what it finds.
/// Where the grammar or its derivatives are very large it tries fewer.
///
/// ```
/// use wiregram::{Grammar, analysis::find_ambiguity};
///
/// let grammar = Grammar::from_abnf(r#"sum = sum "+" sum / "1""#)?;
/// assert_eq!(find_ambiguity(&grammar, "sum", 1000)?.example(), Some(&b"1+1+1"[..]));
/// # Ok::<(), wiregram::GrammarError>(())
/// ```
///
/// # Errors
/// If `start` does not [compile](Grammar::compile).
pub fn find_ambiguity(
    grammar: &Grammar,
    start: &str,
    budget: usize,
) -> Result<Ambiguity, GrammarError> {
    let language = grammar.compile(start, [])?;
    let model = Model::new(grammar, &[rule(start)]);
    let budget = budget / (model.nodes.len() / LARGE_GRAMMAR).max(1).pow(2);
    let mut found = by_length(&language, &alphabet(&model), budget);
    if found.example.is_none()
        && found.none_shorter_than.is_some()
        && let Ok(generator) = Generator::new(grammar, start, 0)
    {
        found.example = at_random(&language, generator.size(RANDOM_SIZE), budget / RANDOM_COST);
    }
    Ok(found)
}

/// How many tries `input` counts as.
fn cost(language: &Language, input: &[u8]) -> usize {
    1 + input.len() * language.stats().peak_state_nodes.max(1) / NODES_PER_TRY
}

fn is_ambiguous(language: &Language, input: &[u8]) -> bool {
    language.forest(input).is_ok_and(|forest| forest.count().to_u64() != Some(1))
}

/// One byte of each class that the grammar tells apart, a readable one where there is a choice.
fn alphabet(model: &Model) -> Vec<u8> {
    if model.is_open() || model.nodes.iter().any(Node::needs_context) {
        return (0..=u8::MAX).collect();
    }
    let sets = model.nodes.iter().flat_map(|node| match node {
        Node::Bytes(sets) => &sets[..],
        _ => &[],
    });
    let classes = ByteSet::partition(sets.copied().collect::<HashSet<_>>());
    let readable = |byte: &u8| (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic(), *byte);
    let mut alphabet: Vec<u8> =
        classes.iter().filter_map(|class| class.iter().min_by_key(readable)).collect();
    alphabet.sort_by_key(readable);
    alphabet
}

fn by_length(language: &Language, alphabet: &[u8], budget: usize) -> Ambiguity {
    // Inputs that something valid starts with, each to be tried with every next byte.
    let mut prefixes: VecDeque<Vec<u8>> = VecDeque::new();
    let (mut inputs, mut tried) = (vec![Vec::new()], 0);
    loop {
        for input in inputs {
            let stop = |example| Ambiguity { example, none_shorter_than: Some(input.len()) };
            tried += cost(language, &input);
            match language.parse(&input).map_err(|refusal| refusal.kind()) {
                _ if tried > budget || input.len() > MAX_LISTED_LENGTH => return stop(None),
                Ok(_) if is_ambiguous(language, &input) => return stop(Some(input.clone())),
                Ok(_) | Err(ErrorKind::Truncated) => prefixes.push_back(input),
                Err(ErrorKind::Syntax) => {}
                Err(_) => return stop(None),
            }
        }
        let Some(prefix) = prefixes.pop_front() else {
            return Ambiguity { example: None, none_shorter_than: None };
        };
        inputs = alphabet.iter().map(|&byte| [&prefix[..], &[byte]].concat()).collect();
    }
}

fn at_random(language: &Language, mut generator: Generator, tries: usize) -> Option<Vec<u8>> {
    const EXAMPLES_TO_SHORTEN: usize = 8;
    let mut left = tries * RANDOM_COST;
    let inputs = (0..tries).map_while(|_| {
        let input = generator.generate().ok()?;
        left =
            left.checked_sub(cost(language, &input) + generator.compiled() / EXPRESSIONS_PER_TRY)?;
        Some(input)
    });
    let mut allowance = tries * RANDOM_COST;
    let examples =
        inputs.filter(|input| input.len() <= 8 * RANDOM_SIZE && is_ambiguous(language, input));
    examples
        .take(EXAMPLES_TO_SHORTEN)
        .map(|input| shorten(language, input, &mut allowance))
        .min_by_key(Vec::len)
}

/// Cuts pieces out of `input`, long ones first, while it stays ambiguous.
fn shorten(language: &Language, mut input: Vec<u8>, allowance: &mut usize) -> Vec<u8> {
    for length in (1..input.len().min(RANDOM_SIZE)).rev() {
        let mut at = 0;
        while at + length <= input.len() && *allowance > 0 {
            *allowance = allowance.saturating_sub(cost(language, &input));
            let shorter = [&input[..at], &input[at + length..]].concat();
            if language.parse(&shorter).is_ok() && is_ambiguous(language, &shorter) {
                input = shorter;
            } else {
                at += 1;
            }
        }
    }
    input
}
