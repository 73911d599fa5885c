//! Turns a clash into inputs whose cost grows faster than their length, and proves it by parsing them.

use hashbrown::HashSet;

use super::pairs::Clash;
use crate::compile::{Program, TermId};
use crate::derive::{Bounds, Derivative, Input, Scratch, Stop};
use crate::{Language, Limits};

/// Steps of work for all tries together, and what a try costs beside its own.
const BUDGET: u64 = 12_000_000;
const STEPS_PER_TRY: u64 = 20;
/// How far from the end of a clash's input a repeated part may begin.
const REACH: usize = 16;
const FIRST_REPEATS: usize = 8;
/// The growth has to last until an input takes this many steps, which no short count can explain.
const CONVINCING_STEPS: u64 = 500_000;

/// Inputs whose cost grows faster than their length.
#[derive(Clone, Debug)]
pub struct Overlap {
    rules: [String; 2],
    parts: Parts,
}

impl Overlap {
    /// The rules that can read the same bytes. They may be one rule, begun in two places.
    pub fn rules(&self) -> [&str; 2] {
        self.rules.each_ref().map(String::as_str)
    }

    /// The parts of such an input, and whether each is repeated. It need not be complete.
    pub fn parts(&self) -> impl Iterator<Item = (&[u8], bool)> {
        self.parts.0.iter().map(|(bytes, is_repeated)| (&bytes[..], *is_repeated))
    }

    /// The input that has each repeated part this many times.
    pub fn input(&self, repeats: usize) -> Vec<u8> {
        self.parts.input(repeats)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Parts(Vec<(Vec<u8>, bool)>);

impl Parts {
    /// Fixed and repeated parts in turn.
    fn alternating(parts: &[&[u8]]) -> Self {
        let parts = parts.iter().enumerate().filter(|(_, bytes)| !bytes.is_empty());
        Self(parts.map(|(index, bytes)| (bytes.to_vec(), index % 2 == 1)).collect())
    }

    fn input(&self, repeats: usize) -> Vec<u8> {
        let part = |(bytes, is_repeated): &(Vec<u8>, bool)| {
            bytes.repeat(if *is_repeated { repeats } else { 1 })
        };
        self.0.iter().flat_map(part).collect()
    }
}

pub(super) fn find(language: &Language, clashes: &[Clash]) -> Option<Overlap> {
    let (mut trial, mut tried) = (Trial { language, fuel: BUDGET }, HashSet::new());
    for length in 1..=REACH {
        for clash in clashes {
            for parts in candidates(&clash.input, length) {
                trial.fuel = trial.fuel.checked_sub(STEPS_PER_TRY)?;
                if tried.insert(parts.clone()) && trial.grows(&parts) {
                    let rules = overlapping(language.program(), clash, &parts);
                    return Some(Overlap { rules, parts });
                }
            }
        }
    }
    None
}

/// The last two rules to read one byte, from where the repeats begin.
fn overlapping(program: &Program, clash: &Clash, parts: &Parts) -> [String; 2] {
    let fixed = parts.0.iter().take_while(|part| !part.1).map(|part| part.0.len()).sum();
    let names = |terms: &[TermId; 2]| terms.map(|term| super::rule_name(program, term));
    let mut readers = clash.readers.iter().skip(fixed).rev().map(names);
    readers.find(|[one, other]| one != other).unwrap_or_else(|| names(&[clash.term; 2]))
}

/// The ways to repeat `length` bytes near the end of `input`: in one piece, or in two, for what piles
/// up quietly and costs only as it ends.
fn candidates(input: &[u8], length: usize) -> impl Iterator<Item = Parts> {
    (0..length.min(input.len())).flat_map(move |at_end| {
        let (before, end) = input.split_at(input.len() - at_end);
        let starts = input.len().saturating_sub(REACH)..before.len();
        starts.filter_map(move |start| {
            let (repeated, between) = before[start..].split_at_checked(length - at_end)?;
            let between = if end.is_empty() { end } else { between };
            Some(Parts::alternating(&[&before[..start], repeated, between, end]))
        })
    })
}

struct Trial<'a> {
    language: &'a Language,
    fuel: u64,
}

impl Trial<'_> {
    /// Whether each doubling of the repeats adds well over twice the work that the one before added.
    fn grows(&mut self, parts: &Parts) -> bool {
        let mut repeats = FIRST_REPEATS;
        let mut work = Vec::new();
        loop {
            let Some(steps) = self.work(&parts.input(repeats)) else { return false };
            work.push(steps);
            if let [.., short, middle, long] = work[..] {
                if 2 * long.saturating_sub(middle) <= 5 * middle.saturating_sub(short).max(1) {
                    return false;
                }
                if long >= CONVINCING_STEPS {
                    return self.defeats_cache(parts, repeats);
                }
            }
            repeats *= 2;
        }
    }

    /// The steps that `input` takes off the cached path, unless it is refused.
    fn work(&mut self, input: &[u8]) -> Option<u64> {
        let bounds = Bounds {
            frame: u32::MAX - 1,
            depth: u32::MAX,
            work: self.fuel,
            work_per_byte: 0,
            memory: usize::MAX,
        };
        let mut derivative = Derivative::new(self.language.program(), 0, bounds, false, self.fuel);
        let stop = derivative
            .run(&Input { is_last: false, ..Input::whole(input) }, &mut Scratch::default());
        let steps = self.fuel - derivative.fuel;
        self.fuel = derivative.fuel;
        matches!(stop, Stop::Starved).then_some(steps)
    }

    /// The cache merges some threads that the uncached path keeps apart, so it is asked too.
    fn defeats_cache(&self, parts: &Parts, repeats: usize) -> bool {
        let stats = |repeats| {
            let language = self.language.with_empty_cache();
            let limits = Limits::none().max_work(CONVINCING_STEPS).work_per_byte(0);
            let mut parser = language.parser().with_limits(limits);
            parser.feed(&parts.input(repeats));
            drop(parser.into_frame());
            language.stats()
        };
        let long = stats(repeats);
        long.uncached_frames > 0
            || 2 * long.peak_state_nodes > 3 * stats(repeats / 2).peak_state_nodes
    }
}
