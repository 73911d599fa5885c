//! A recogniser for models whose parts depend on earlier matches, written from the manual.
//!
//! It finds every way in which a term can end, with what is then known of each variable. Rules are
//! memoized, and the whole is repeated until no more ways are found.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::descent::Descent;
use crate::model::{Model, Sum, Term, VARIABLES};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Standing {
    /// In a finished sub-rule that uses the variable itself.
    Used,
    InSubRule,
    Direct,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Earlier {
    text: Vec<u8>,
    standing: Standing,
    /// Whether it was matched during the current rule.
    is_new: bool,
    /// Whether it prevailed over a later one. Right recursion is a loop, in which it would not have.
    is_contested: bool,
}

/// A position, and the match of each variable that counts there.
type Point = (usize, [Option<Earlier>; VARIABLES]);
type Points = BTreeSet<Point>;

struct Search<'a> {
    model: &'a Model,
    input: &'a [u8],
    /// For each rule, the variables that it uses at any depth.
    uses: Vec<[bool; VARIABLES]>,
    known: HashMap<(Scope, Point), Points>,
    entered: HashSet<(Scope, Point)>,
    grew: bool,
    is_open_question: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Scope {
    rule: usize,
    /// Of the input, or of the innermost region.
    end: usize,
}

/// `None` if the answer rests on whether a recursive rule counts as a loop.
pub fn accepts(model: &Model, input: &[u8]) -> Option<bool> {
    let uses = (0..model.rules.len())
        .map(|rule| std::array::from_fn(|it| model.holds(rule, |term| term.reads(it))))
        .collect();
    let (known, entered) = Default::default();
    let mut search =
        Search { model, input, uses, known, entered, grew: false, is_open_question: false };
    loop {
        search.entered.clear();
        let ends =
            search.ends(&Term::Rule(0), Scope { rule: 0, end: input.len() }, &Point::default());
        if !std::mem::take(&mut search.grew) {
            return (!search.is_open_question).then(|| ends.iter().any(|end| end.0 == input.len()));
        }
    }
}

impl Search<'_> {
    fn after(&mut self, term: &Term, scope: Scope, from: &Points) -> Points {
        from.iter().flat_map(|point| self.ends(term, scope, point)).collect()
    }

    fn times(&mut self, count: usize, term: &Term, scope: Scope, from: &Point) -> Points {
        (0..count).fold([from.clone()].into(), |from, _| self.after(term, scope, &from))
    }

    fn ends(&mut self, term: &Term, scope: Scope, from: &Point) -> Points {
        let ahead = &self.input[from.0..scope.end];
        let further = |bytes: usize| (from.0 + bytes, from.1.clone());
        match term {
            Term::Bytes(bytes) => ahead
                .first()
                .filter(|byte| bytes.contains(byte))
                .map(|_| further(1))
                .into_iter()
                .collect(),
            Term::Sequence(parts) => parts
                .iter()
                .fold([from.clone()].into(), |from, part| self.after(part, scope, &from)),
            Term::Choice(parts) => {
                parts.iter().flat_map(|part| self.ends(part, scope, from)).collect()
            }
            Term::Repeat(body, 0, Some(1)) => {
                self.ends(body, scope, from).into_iter().chain([from.clone()]).collect()
            }
            Term::Repeat(body, min, max) => {
                let mut all = self.times(*min, body, scope, from);
                let mut latest = all.clone();
                for _ in (*min..max.unwrap_or(usize::MAX)).take(self.input.len()) {
                    let longer = |point: &Point| {
                        let mut ends = self.ends(body, scope, point);
                        ends.retain(|end| end.0 > point.0);
                        ends
                    };
                    latest = latest.iter().flat_map(longer).collect();
                    all.extend(latest.clone());
                }
                all
            }
            Term::Rule(rule) => self.call(Scope { rule: *rule, ..scope }, from),
            Term::Both(body, test) | Term::Except(body, test) => {
                let (tested, mut ends) =
                    (self.ends(test, scope, from), self.ends(body, scope, from));
                ends.retain(|end| {
                    tested.iter().any(|it| it.0 == end.0) == matches!(term, Term::Both(..))
                });
                ends
            }
            Term::Variable(variable) => {
                let standing = if self.uses[scope.rule][*variable] {
                    Standing::Direct
                } else {
                    Standing::InSubRule
                };
                let note = |mut end: Point| {
                    let text = self.input[from.0..end.0].to_vec();
                    offer(
                        &mut end.1[*variable],
                        Earlier { text, standing, is_new: true, is_contested: false },
                    );
                    end
                };
                let digits =
                    ahead.iter().take(variable + 1).take_while(|byte| b"012".contains(byte));
                (1..=digits.count()).map(further).map(note).collect()
            }
            Term::Sized(sum, element) => match self.total(sum, from) {
                Some(count) => self.times(count, element, scope, from),
                None => Points::new(),
            },
            Term::Region(sum, body) => {
                let Some(length) = self.total(sum, from).filter(|&length| length <= ahead.len())
                else {
                    return Points::new();
                };
                let mut ends = self.ends(body, Scope { end: from.0 + length, ..scope }, from);
                ends.retain(|end| end.0 == from.0 + length);
                ends
            }
            Term::Condition { body, variable, pattern, negated } => {
                let fits = |text: &[u8]| {
                    pattern.as_ref().is_none_or(|it| {
                        Descent::new(self.model, text, false).exactly(it, 0) >> text.len() & 1 == 1
                    })
                };
                let holds = from.1[*variable].as_ref().is_some_and(|earlier| fits(&earlier.text));
                self.text(*variable, from);
                if holds != *negated { self.ends(body, scope, from) } else { [from.clone()].into() }
            }
            Term::Same(variable) => self
                .text(*variable, from)
                .filter(|text| ahead.starts_with(text))
                .map(|text| further(text.len()))
                .into_iter()
                .collect(),
            Term::Until(delimiter) => {
                let delimiter = Term::Sequence(delimiter.clone());
                (0..=ahead.len())
                    .map(further)
                    .find(|at| !self.ends(&delimiter, scope, at).is_empty())
                    .into_iter()
                    .collect()
            }
            Term::Peek(bytes, holds) => {
                let is_next = ahead.first().is_some_and(|byte| bytes.contains(byte));
                (is_next == *holds).then(|| from.clone()).into_iter().collect()
            }
            Term::Counted(..) => panic!("that needs no context"),
        }
    }

    fn call(&mut self, callee: Scope, from: &Point) -> Points {
        let inherit = |variable: usize| {
            let names_it = || {
                self.model.holds(
                    callee.rule,
                    |term| matches!(*term, Term::Variable(it) if it == variable),
                )
            };
            let earlier = from.1[variable]
                .clone()
                .filter(|it| it.standing != Standing::Used || !names_it())?;
            Some(Earlier { is_new: false, ..earlier })
        };
        let inherited = std::array::from_fn(inherit);
        let key = (callee, (from.0, inherited));
        if self.entered.insert(key.clone()) {
            let ends = self.ends(&self.model.rules[callee.rule], callee, &key.1);
            let known = self.known.entry(key.clone()).or_default();
            self.grew |= !ends.is_subset(known);
            known.extend(ends);
        }
        let back = |(end, inner): &Point| {
            let mut outer = from.1.clone();
            for (variable, found) in inner.iter().enumerate() {
                let Some(found) = found.clone().filter(|found| found.is_new) else { continue };
                let standing = if self.uses[callee.rule][variable] {
                    Standing::Used
                } else {
                    Standing::InSubRule
                };
                offer(&mut outer[variable], Earlier { standing, ..found });
            }
            (*end, outer)
        };
        self.known.get(&key).into_iter().flatten().map(back).collect()
    }

    fn text<'p>(&mut self, variable: usize, at: &'p Point) -> Option<&'p [u8]> {
        let earlier = at.1[variable].as_ref()?;
        self.is_open_question |= earlier.is_contested && earlier.standing == Standing::Used;
        Some(&earlier.text)
    }

    fn total(&mut self, sum: &Sum, at: &Point) -> Option<usize> {
        let add = |total: i64, &(variable, factor): &(usize, i64)| {
            Some(
                total
                    + factor
                        * str::from_utf8(self.text(variable, at)?).ok()?.parse::<i64>().ok()?,
            )
        };
        sum.0.iter().try_fold(sum.1, add)?.try_into().ok()
    }
}

fn offer(known: &mut Option<Earlier>, later: Earlier) {
    match known {
        Some(known) if known.standing > later.standing => {
            known.is_contested |= later.standing == Standing::Used
        }
        _ => *known = Some(later),
    }
}
