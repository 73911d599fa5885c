//! Tells how the time to parse grows with the input.
//!
//! States that close prove it linear. Otherwise `outline` simplifies the program as far as `calls`
//! allows, and `pairs`, with its `stacks` and `values`, looks for threads that could pile up. If there
//! are none, `bound` counts how many can be alive. If there may be, `witness` tries to make them.

mod bound;
mod calls;
mod outline;
mod pairs;
mod stacks;
mod values;
mod witness;

pub use witness::Overlap;

use crate::compile::{Program, TermId};
use crate::{Exploration, Language};
use outline::{Gap, Outline};

/// What [`certify`] found.
#[derive(Clone, Debug)]
pub struct Certificate {
    exploration: Exploration,
    growth: Growth,
}

#[derive(Clone, Debug)]
enum Growth {
    Closed,
    Linear { alternatives: u64 },
    Faster(Overlap),
    Unknown(String),
}

impl Certificate {
    /// The states, as [`Language::explore`] gives them.
    pub fn exploration(&self) -> &Exploration {
        &self.exploration
    }

    /// Whether parsing a frame is sure to take time in proportion to its length, whether or not the
    /// states close. If they do not, a byte may cost more the deeper it is nested.
    pub fn is_linear(&self) -> bool {
        matches!(self.growth, Growth::Closed | Growth::Linear { .. })
    }

    /// If time is linear though the states do not close: no more alternatives than this take any one
    /// byte. Those inside the same recursive call count once, however many callers it has.
    pub fn max_alternatives(&self) -> Option<u64> {
        if let Growth::Linear { alternatives } = self.growth { Some(alternatives) } else { None }
    }

    /// Inputs that were seen to take more than linear time.
    pub fn overlap(&self) -> Option<&Overlap> {
        if let Growth::Faster(overlap) = &self.growth { Some(overlap) } else { None }
    }

    /// If there is neither a proof nor an [`overlap`](Self::overlap): what is in the way, in words.
    pub fn doubt(&self) -> Option<&str> {
        if let Growth::Unknown(cause) = &self.growth { Some(cause) } else { None }
    }
}

/// Proves that `language` parses in linear time, or looks for inputs on which it does not.
///
/// ```
/// use wiregram::{Grammar, analysis::certify};
///
/// let grammar = Grammar::from_abnf(r#"
///     sum   = term "+" sum / term
///     term  = "(" sum ")" / DIGIT
///     pairs = pairs pairs / "a"
/// "#)?;
/// assert!(certify(&grammar.compile("sum", [])?).is_linear());
/// let pairs = certify(&grammar.compile("pairs", [])?);
/// assert_eq!(pairs.overlap().unwrap().input(3), b"aaa");
/// # Ok::<(), wiregram::GrammarError>(())
/// ```
pub fn certify(language: &Language) -> Certificate {
    let exploration = language.explore();
    let growth = if exploration.is_closed() { Growth::Closed } else { growth(language) };
    Certificate { exploration, growth }
}

fn growth(language: &Language) -> Growth {
    const TOO_LARGE: &str = "the grammar has too many pairs of alternatives to follow";
    let program = &**language.program();
    let outline = match Outline::of(program) {
        Ok(outline) => outline,
        Err(Gap::TooLarge) => return Growth::Unknown(TOO_LARGE.to_owned()),
        Err(Gap::Form(form, term)) => {
            return Growth::Unknown(format!("{form} in `{}`", rule_name(program, term)));
        }
    };
    let is_finite = outline.backs.is_empty() && !outline.nodes().iter().any(|it| it.holds_values);
    let Err(clashes) = (if is_finite { Ok(()) } else { pairs::search(&outline) }) else {
        return match bound::endless_return(&outline) {
            None => Growth::Linear { alternatives: bound::alternatives(&outline) },
            Some(term) => Growth::Unknown(format!(
                "any number of nested calls of `{}` may end at one byte",
                rule_name(program, term)
            )),
        };
    };
    if let Some(overlap) = witness::find(language, &clashes) {
        return Growth::Faster(overlap);
    }
    Growth::Unknown(clashes.first().map_or(TOO_LARGE.to_owned(), |clash| {
        let (rule, input) = (rule_name(program, clash.term), clash.input.escape_ascii());
        let how = match clash.is_of_values {
            true => "with different readings of a size or a variable",
            false => "from different beginnings",
        };
        format!("after \"{input}\", `{rule}` may be under way more than once, {how}")
    }))
}

fn rule_name(program: &Program, term: TermId) -> String {
    let label = program.labels.get(program.notes(term).rule as usize);
    label.map(|label| label.to_string()).unwrap_or_default()
}
