//! Compares what two rules accept.
//!
//! Each `side` is `lower`ed to `terms`, and `pairs` of their `derivatives` are searched for one that
//! accepts on a single side. Without recursion there are only so many pairs. With it, `recursion`
//! first finds the rules that are equal. Grammars with `framing` are compared by shape and by parsing.

mod derivatives;
mod framing;
mod lower;
mod pairs;
mod recursion;
mod side;
mod terms;

use super::Generator;
use crate::grammar::{Grammar, GrammarError, Rule};
use crate::resolve::NodeId;
use derivatives::Derivatives;
use recursion::Classes;
use side::Side;

/// Term ids have 32 bits.
const MAX_STEPS: u64 = 1 << 33;
/// A search that need never end, and each try at a proof before it, gets one in this many steps.
const SHARES: u64 = 8;
/// What a random input costs in steps, before its first byte.
const RANDOM_INPUT_COST: u64 = 2000;
const RANDOM_SIZE: usize = 48;

/// What [`diff`] found.
#[derive(Clone, Debug)]
pub struct Diff {
    only: [Option<Vec<u8>>; 2],
    searched_below: Option<usize>,
}

impl Diff {
    const EQUAL: Self = Self { only: [None, None], searched_below: None };

    /// Whether both accept the same inputs. `None` if that is neither proved nor refuted.
    pub fn equal(&self) -> Option<bool> {
        match self.only {
            [None, None] => self.searched_below.is_none().then_some(true),
            _ => Some(false),
        }
    }

    /// An input that the first accepts and the second does not.
    pub fn only_first(&self) -> Option<&[u8]> {
        self.only[0].as_deref()
    }

    /// An input that the second accepts and the first does not.
    pub fn only_second(&self) -> Option<&[u8]> {
        self.only[1].as_deref()
    }

    /// The two agree on every input shorter than this. `None` if they are equal.
    pub fn none_shorter_than(&self) -> Option<usize> {
        self.only.iter().flatten().map(Vec::len).chain(self.searched_below).min()
    }

    /// The search covered every input shorter than this, so an input of a side's own that is no longer
    /// is a shortest one. `None` if it covered all, and a side with no such input has none.
    pub fn searched_below(&self) -> Option<usize> {
        self.searched_below
    }

    /// Keeps `input` if just one side parses it, and has no shorter one.
    fn consider(&mut self, sides: &[Side<'_>; 2], input: &[u8]) {
        let [first, second] = sides.each_ref().map(|side| side.accepts(input));
        let only = &mut self.only[usize::from(second)];
        if first != second && only.as_ref().is_none_or(|known| known.len() > input.len()) {
            *only = Some(input.to_vec());
        }
    }

    /// Drops an input that parsing does not bear out, and all that was claimed from its length on.
    fn checked(mut self, sides: &[Side<'_>; 2]) -> Self {
        for own in 0..2 {
            let is_wrong =
                |input: &mut Vec<u8>| !sides[own].accepts(input) || sides[1 - own].accepts(input);
            if let Some(input) = self.only[own].take_if(is_wrong) {
                self.searched_below = self.searched_below.into_iter().chain([input.len()]).min();
            }
        }
        self
    }
}

/// Compares the inputs that two rules accept, each given with its grammar. Trees play no part.
///
/// It takes about `steps` steps at most, each of up to 20 bytes of memory, and now and then tells
/// `progress` how many it has taken. Given enough, it decides any two rules with no recursion and no
/// framing. It proves others equal where their rules correspond.
///
/// ```
/// use wiregram::{Grammar, analysis::diff};
///
/// let old = Grammar::from_abnf("version = DIGIT \".\" DIGIT")?;
/// let new = Grammar::from_abnf("version = DIGIT [\".\" DIGIT]")?;
/// let found = diff((&old, "version"), (&new, "version"), 1_000_000, |_| ())?;
/// assert_eq!(found.equal(), Some(false));
/// assert_eq!((found.only_first(), found.only_second()), (None, Some(&b"0"[..])));
/// # Ok::<(), wiregram::GrammarError>(())
/// ```
///
/// # Errors
/// If either rule does not [compile](Grammar::compile).
pub fn diff(
    first: (&Grammar, &str),
    second: (&Grammar, &str),
    steps: u64,
    mut progress: impl FnMut(u64),
) -> Result<Diff, GrammarError> {
    let (sides, steps) = ([Side::new(first)?, Side::new(second)?], steps.min(MAX_STEPS));
    let derivatives = &mut Derivatives::new(&mut progress);
    let mut found = search(derivatives, &sides, steps).checked(&sides);
    for own in 0..2 {
        if found.searched_below.is_some() && found.only[own].is_none() {
            derivatives.grant(steps / SHARES / 2);
            at_random(derivatives, &sides, own, &mut found);
        }
    }
    Ok(found)
}

/// Tries random inputs of the side `own`, until the steps are spent.
fn at_random(
    budget: &mut Derivatives<'_>,
    sides: &[Side<'_>; 2],
    own: usize,
    found: &mut Diff,
) -> Option<()> {
    let mut generator =
        Generator::new(sides[own].grammar, sides[own].start, 0).ok()?.size(RANDOM_SIZE);
    loop {
        let input = generator.generate().ok()?;
        let cost_of_byte = sides[0].cost_of_byte() + sides[1].cost_of_byte();
        budget.spend(RANDOM_INPUT_COST + input.len() as u64 * cost_of_byte)?;
        found.consider(sides, &input);
    }
}

fn search(derivatives: &mut Derivatives<'_>, sides: &[Side<'_>; 2], steps: u64) -> Diff {
    let roots = sides.each_ref().map(Side::root);
    let is_plain = (0..2).all(|side| sides[side].is_plain[roots[side]]);
    let is_recursive = sides.iter().any(|side| side.cycles.cyclic.contains(&true));

    // A rule that one side has written out must be no symbol on the other.
    let is_shared = |rule: &Rule| {
        let is_in = |side: &Side<'_>| side.resolved.rule_node(&rule.name).is_some();
        sides.iter().all(is_in)
    };
    let choices: [&dyn Fn(&Rule) -> bool; 3] = [&is_shared, &|_| true, &|_| false];
    let mut all_cuts =
        choices.map(|wanted| sides.each_ref().map(|side| side.cuts(wanted))).to_vec();
    all_cuts.dedup();
    let mut first_classes = None;
    for cuts in all_cuts {
        derivatives.grant(steps / SHARES);
        let classes = Classes::of(derivatives, sides, cuts);
        let are_equal = |pair: [NodeId; 2]| {
            derivatives.prove_equal([0, 1].map(|side| classes.symbolic[side][pair[side]]), steps)
        };
        if (is_recursive || !is_plain) && framing::correspond(sides, are_equal) {
            return Diff::EQUAL;
        }
        first_classes.get_or_insert(classes);
    }

    derivatives.grant(steps / SHARES);
    let Some(classes) = first_classes.filter(|_| is_plain) else {
        return framing::search(derivatives, sides);
    };
    let ids = classes.unfolded(derivatives, sides);
    if !is_recursive {
        derivatives.limit = steps;
    }
    derivatives.search([0, 1].map(|side| ids[side][roots[side]]), 2)
}
