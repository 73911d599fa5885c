//! Looks for an input with more than one parse. No search can rule one out, so this one is bounded.

use std::collections::VecDeque;
use std::ops::Range;

use hashbrown::HashSet;

use super::Generator;
use super::model::Model;
use crate::grammar::expr::rule;
use crate::grammar::{ByteSet, Grammar, GrammarError};
use crate::resolve::Node;
use crate::{ErrorKind, Frame, Language};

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
/// The parses of one input to compare with the preferred one.
const MAX_TREES: usize = 64;

/// What [`find_ambiguity`] found.
#[derive(Clone, Debug)]
pub struct Ambiguity {
    example: Option<Vec<u8>>,
    none_shorter_than: Option<usize>,
    readings: Option<[Frame; 2]>,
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

    /// After [`find_capture_ambiguity`]: the preferred tree of the example, and one that differs.
    pub fn readings(&self) -> Option<&[Frame; 2]> {
        self.readings.as_ref()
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
    let is_ambiguous = |input: &[u8]| {
        language.forest(input).is_ok_and(|forest| forest.count().to_u64() != Some(1))
    };
    Ok(search(grammar, start, Judge { language: &language, is_ambiguous: &is_ambiguous }, budget))
}

/// As [`find_ambiguity`], for an input whose parses differ in what they capture. That is the kind of
/// ambiguity that lets two parsers read one message in two ways.
///
/// Of an input with very many parses only some are compared, so to find nothing proves nothing.
///
/// ```
/// use wiregram::{Grammar, analysis::find_capture_ambiguity};
///
/// let grammar = Grammar::from_abnf("pair = key \"=\" *VCHAR\nkey = *VCHAR")?;
/// let found = find_capture_ambiguity(&grammar, "pair", ["key"], 1000)?;
/// let [preferred, other] = found.readings().unwrap();
/// assert_eq!(found.example(), Some(&b"=="[..]));
/// assert_eq!([preferred.get("key"), other.get("key")], [Some(&b"="[..]), Some(b"")]);
/// # Ok::<(), wiregram::GrammarError>(())
/// ```
///
/// # Errors
/// If `start` does not [compile](Grammar::compile) with these captures.
pub fn find_capture_ambiguity<'a>(
    grammar: &Grammar,
    start: &str,
    captures: impl IntoIterator<Item = &'a str>,
    budget: usize,
) -> Result<Ambiguity, GrammarError> {
    let language = grammar.compile(start, captures)?;
    let is_ambiguous = |input: &[u8]| readings(&language, input).is_some();
    let judge = Judge { language: &language, is_ambiguous: &is_ambiguous };
    let found = search(grammar, start, judge, budget);
    Ok(Ambiguity { readings: found.example().and_then(|it| readings(&language, it)), ..found })
}

fn readings(language: &Language, input: &[u8]) -> Option<[Frame; 2]> {
    let forest = language.forest(input).ok()?;
    fn captures(tree: &Frame) -> impl Iterator<Item = (usize, &str, Range<usize>)> {
        tree.root().walk().map(|(depth, node)| (depth, node.rule(), node.span()))
    }
    let differs = |tree: &Frame| captures(tree).ne(captures(forest.preferred()));
    let other = forest.trees().take(MAX_TREES).find(differs)?;
    Some([forest.preferred().clone(), other])
}

/// Tells the inputs that a search is after.
#[derive(Clone, Copy)]
struct Judge<'a> {
    language: &'a Language,
    is_ambiguous: &'a dyn Fn(&[u8]) -> bool,
}

fn search(grammar: &Grammar, start: &str, judge: Judge<'_>, budget: usize) -> Ambiguity {
    let model = Model::new(grammar, &[rule(start)]);
    let budget = budget / (model.nodes.len() / LARGE_GRAMMAR).max(1).pow(2);
    let mut found = by_length(judge, &alphabet(&model), budget);
    if found.example.is_none()
        && found.none_shorter_than.is_some()
        && let Ok(generator) = Generator::new(grammar, start, 0)
    {
        found.example = at_random(judge, generator.size(RANDOM_SIZE), budget / RANDOM_COST);
    }
    found
}

/// How many tries `input` counts as.
fn cost(language: &Language, input: &[u8]) -> usize {
    1 + input.len() * language.stats().peak_state_nodes.max(1) / NODES_PER_TRY
}

fn unreadability(byte: &u8) -> impl Ord + use<> {
    (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic(), *byte)
}

pub(super) fn most_readable(set: ByteSet) -> Option<u8> {
    set.iter().min_by_key(unreadability)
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
    let mut alphabet: Vec<u8> = classes.into_iter().filter_map(most_readable).collect();
    alphabet.sort_by_key(unreadability);
    alphabet
}

fn by_length(judge: Judge<'_>, alphabet: &[u8], budget: usize) -> Ambiguity {
    let Judge { language, is_ambiguous } = judge;
    // Inputs that something valid starts with, each to be tried with every next byte.
    let mut prefixes: VecDeque<Vec<u8>> = VecDeque::new();
    let (mut inputs, mut tried) = (vec![Vec::new()], 0);
    loop {
        for input in inputs {
            let stop = |example| Ambiguity {
                example,
                none_shorter_than: Some(input.len()),
                readings: None,
            };
            tried += cost(language, &input);
            match language.parse(&input).map_err(|refusal| refusal.kind()) {
                _ if tried > budget || input.len() > MAX_LISTED_LENGTH => return stop(None),
                Ok(_) if is_ambiguous(&input) => return stop(Some(input.clone())),
                Ok(_) | Err(ErrorKind::Truncated) => prefixes.push_back(input),
                Err(ErrorKind::Syntax) => {}
                Err(_) => return stop(None),
            }
        }
        let Some(prefix) = prefixes.pop_front() else {
            return Ambiguity { example: None, none_shorter_than: None, readings: None };
        };
        inputs = alphabet.iter().map(|&byte| [&prefix[..], &[byte]].concat()).collect();
    }
}

fn at_random(judge: Judge<'_>, mut generator: Generator, tries: usize) -> Option<Vec<u8>> {
    const EXAMPLES_TO_SHORTEN: usize = 8;
    let Judge { language, is_ambiguous } = judge;
    let mut left = tries * RANDOM_COST;
    let inputs = (0..tries).map_while(|_| {
        let input = generator.generate().ok()?;
        left =
            left.checked_sub(cost(language, &input) + generator.compiled() / EXPRESSIONS_PER_TRY)?;
        Some(input)
    });
    let mut allowance = tries * RANDOM_COST;
    let examples = inputs.filter(|input| input.len() <= 8 * RANDOM_SIZE && is_ambiguous(input));
    examples
        .take(EXAMPLES_TO_SHORTEN)
        .map(|input| shorten(judge, input, &mut allowance))
        .min_by_key(Vec::len)
}

/// Cuts pieces out of `input`, long ones first, while it stays ambiguous.
fn shorten(judge: Judge<'_>, mut input: Vec<u8>, allowance: &mut usize) -> Vec<u8> {
    let Judge { language, is_ambiguous } = judge;
    for length in (1..input.len().min(RANDOM_SIZE)).rev() {
        let mut at = 0;
        while at + length <= input.len() && *allowance > 0 {
            *allowance = allowance.saturating_sub(cost(language, &input));
            let shorter = [&input[..at], &input[at + length..]].concat();
            if language.parse(&shorter).is_ok() && is_ambiguous(&shorter) {
                input = shorter;
            } else {
                at += 1;
            }
        }
    }
    input
}
