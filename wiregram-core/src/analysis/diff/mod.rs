//! Compares what two rules accept.
//!
//! Each `side` is `lower`ed to `terms`, and `pairs` of their `derivatives` are searched for one that
//! accepts on a single side. Without recursion there are only so many pairs, unless a variable has no
//! end of values. Three things make a `proof` shorter than that search, or possible at all:
//!
//! - `recursion` finds the rules that are equal, and makes them one letter.
//! - A framing form is a letter too. A `reading` says which forms are *shown* to the search, so that
//!   both sides must have them at the same place. The others are *hidden*: `threads` carry them out.
//!   `variables` leaves out the forms that make no difference.
//! - `counts` proves a pair for every value of its large counts at once.
//!
//! What has no derivatives here is left to `parsing`.

mod counts;
mod derivatives;
mod found;
mod lower;
mod pairs;
mod parsing;
mod proof;
mod reading;
mod recursion;
mod side;
mod term;
mod terms;
mod threads;
mod variables;

pub use found::{Diff, Obstacle};

use super::Generator;
use crate::grammar::{Grammar, GrammarError, Rule};
use derivatives::Derivatives;
use lower::Cuts;
use reading::Reading;
use recursion::Classes;
use side::Side;

/// Term ids have 32 bits.
const MAX_STEPS: u64 = 1 << 33;
/// A search that need never end, and each try at a proof before it, gets one in this many steps.
const SHARES: u64 = 8;
/// What a random input costs in steps, before its first byte.
const RANDOM_INPUT_COST: u64 = 2000;
const RANDOM_SIZE: usize = 48;

/// Compares the inputs that two rules accept, each given with its grammar. Trees play no part.
///
/// It takes about `steps` steps at most, each of up to 20 bytes of memory, and now and then tells
/// `progress` how many it has taken. Given enough, it decides any two rules with no recursion and no
/// closure, unless a size or `same` reads a rule of unbounded length. It proves others equal where their
/// recursive rules and those forms correspond.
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
    let all_cuts = all_cuts(sides);
    let obstacle = lasting_obstacle(sides);
    if obstacle != Some(Obstacle::Closure) && correspond(derivatives, sides, &all_cuts, steps) {
        return Diff::EQUAL;
    }
    derivatives.grant(steps / SHARES);
    if sides.iter().any(|side| side.has_closures() || side.recurses_with_forms()) {
        return Diff { obstacle, ..parsing::search(derivatives, sides) };
    }
    let readings = sides.each_ref().map(Reading::exact);
    let ids =
        Classes::of(derivatives, &readings, all_cuts[0].clone()).unfolded(derivatives, &readings);
    derivatives.grant(steps / SHARES);
    let found = match derivatives.started([0, 1].map(|side| ids[side][sides[side].root()])) {
        Some(roots) if derivatives.prove_by_induction(roots) => return Diff::EQUAL,
        Some(roots) => {
            match obstacle {
                Some(_) => derivatives.grant(steps / SHARES),
                None => derivatives.limit = steps,
            }
            derivatives.search(roots, 2)
        }
        None => Diff { searched_below: Some(0), ..Diff::EQUAL },
    };
    let passing = if derivatives.is_spent() { Obstacle::Steps } else { Obstacle::Extent };
    Diff { obstacle: obstacle.or(Some(passing)), ..found }
}

/// What no number of steps is sure to overcome.
fn lasting_obstacle(sides: &[Side<'_>; 2]) -> Option<Obstacle> {
    if sides.iter().any(Side::has_closures) {
        return Some(Obstacle::Closure);
    }
    if sides.iter().any(Side::is_recursive) {
        return Some(Obstacle::Recursion);
    }
    sides.iter().find_map(|side| {
        let variable =
            side.variables.all.variables().find(|&it| side.variables.values(it).is_none())?;
        Some(Obstacle::Unbounded(side.facts.variables.name(variable).to_string()))
    })
}

/// The ways to cut the cycles that are worth a try.
fn all_cuts(sides: &[Side<'_>; 2]) -> Vec<Cuts> {
    // A rule that one side has written out must be no symbol on the other.
    let is_shared = |rule: &Rule| {
        let is_in = |side: &Side<'_>| side.resolved.rule_node(&rule.name).is_some();
        sides.iter().all(is_in)
    };
    let choices: [&dyn Fn(&Rule) -> bool; 3] = [&is_shared, &|_| true, &|_| false];
    let mut all = choices.map(|wanted| sides.each_ref().map(|side| side.cuts(wanted))).to_vec();
    all.dedup();
    all
}

/// Whether the two are equal with recursive rules, and the forms of some variables, taken as letters.
fn correspond(
    derivatives: &mut Derivatives<'_>,
    sides: &[Side<'_>; 2],
    all_cuts: &[Cuts],
    steps: u64,
) -> bool {
    let has_letters = |readings: &[Reading<'_>; 2]| {
        readings.iter().any(|it| it.side.is_recursive() || it.shows_a_variable())
    };
    for readings in Reading::for_proofs(sides).into_iter().filter(has_letters) {
        for cuts in all_cuts {
            if derivatives.terms.steps > steps / 2 {
                return false;
            }
            derivatives.grant(steps / SHARES);
            let classes = Classes::of(derivatives, &readings, cuts.clone());
            let roots = [0, 1].map(|side| classes.symbolic[side][sides[side].root()]);
            if derivatives.prove_wholes(roots) {
                return true;
            }
        }
    }
    false
}
