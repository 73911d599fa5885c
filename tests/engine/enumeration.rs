//! Lists every parse by brute force, straight from the definitions.

use std::collections::HashSet;
use std::ops::Range;

use wiregram::Frame;

use crate::descent::{Descent, positions};
use crate::model::{Model, Term, name};

/// Depth, rule and span of each capture, in preorder.
pub type Tree = Vec<(usize, String, Range<usize>)>;

/// The choices made, leftmost first, and the tree. The least is the preferred parse.
type Parse = (Vec<usize>, Tree);

#[derive(Debug, PartialEq)]
pub enum Uncountable {
    /// A rule derives itself over one span.
    Infinite,
    TooMany,
}

pub fn tree(frame: &Frame) -> Tree {
    frame
        .root()
        .walk()
        .skip(1)
        .map(|(depth, node)| (depth - 1, node.rule().to_owned(), node.span()))
        .collect()
}

/// The trees of all parses, the preferred one first.
pub fn trees(model: &Model, input: &[u8]) -> Result<Vec<Tree>, Uncountable> {
    trees_of_frame(model, input, input.len())
}

/// The same for the first `len` bytes of `input`.
pub fn trees_of_frame(model: &Model, input: &[u8], len: usize) -> Result<Vec<Tree>, Uncountable> {
    let descent = Descent::new(model, input, false);
    let mut lister = Lister { model, input, descent, open: HashSet::new(), fuel: 20_000 };
    let mut parses = lister.parses(&model.rules[0], 0..len)?;
    parses.sort_by(|one, other| one.0.cmp(&other.0));
    Ok(parses.into_iter().map(|parse| parse.1).collect())
}

struct Lister<'a> {
    model: &'a Model,
    input: &'a [u8],
    descent: Descent<'a>,
    open: HashSet<(usize, Range<usize>)>,
    fuel: usize,
}

type Parses = Result<Vec<Parse>, Uncountable>;

fn chosen(index: usize, mut parses: Vec<Parse>) -> Vec<Parse> {
    parses.iter_mut().for_each(|parse| parse.0.insert(0, index));
    parses
}

impl Lister<'_> {
    fn matches(&mut self, term: &Term, span: &Range<usize>) -> bool {
        // The search remembers terms by address, so one that has seen a temporary cannot be kept.
        self.descent.forget_differences();
        self.descent.exactly(term, span.start) >> span.end & 1 == 1
    }

    fn spend(&mut self, steps: usize) -> Result<(), Uncountable> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Uncountable::TooMany)?;
        Ok(())
    }

    /// `first`, which takes at least `least` bytes, and then `second`.
    fn pairs(&mut self, first: &Term, second: &Term, span: Range<usize>, least: usize) -> Parses {
        let mut all = Vec::new();
        self.descent.forget_differences();
        for middle in positions(self.descent.exactly(first, span.start)) {
            if (span.start + least..=span.end).contains(&middle)
                && self.matches(second, &(middle..span.end))
            {
                let (heads, tails) = (
                    self.parses(first, span.start..middle)?,
                    self.parses(second, middle..span.end)?,
                );
                self.spend(heads.len() * tails.len())?;
                for (head, tail) in
                    heads.iter().flat_map(|head| tails.iter().map(move |tail| (head, tail)))
                {
                    all.push(([&head.0[..], &tail.0].concat(), [&head.1[..], &tail.1].concat()));
                }
            }
        }
        Ok(all)
    }

    fn parses(&mut self, term: &Term, span: Range<usize>) -> Parses {
        self.spend(20)?;
        if !self.matches(term, &span) {
            return Ok(Vec::new());
        }
        match term {
            Term::Sequence(parts) if !parts.is_empty() => {
                self.pairs(&parts[0], &Term::Sequence(parts[1..].to_vec()), span, 0)
            }
            Term::Bytes(_) | Term::Peek(..) | Term::Sequence(_) | Term::Repeat(_, _, Some(0)) => {
                Ok(vec![Parse::default()])
            }
            Term::Choice(parts) => {
                let each = parts
                    .iter()
                    .enumerate()
                    .map(|(index, part)| Ok(chosen(index, self.parses(part, span.clone())?)));
                each.collect::<Result<Vec<_>, _>>().map(|all| all.concat())
            }
            Term::Repeat(body, 0, Some(1)) => {
                self.parses(&Term::Choice(vec![(**body).clone(), Term::Sequence(Vec::new())]), span)
            }
            Term::Repeat(body, min, max) => self.repetitions(body, *min, *max, span),
            Term::Rule(rule) => {
                if !self.open.insert((*rule, span.clone())) {
                    return Err(Uncountable::Infinite);
                }
                let mut parses = self.parses(&self.model.rules[*rule], span.clone())?;
                self.open.remove(&(*rule, span.clone()));
                for (_, tree) in parses.iter_mut().filter(|_| self.model.captured[*rule]) {
                    tree.iter_mut().for_each(|node| node.0 += 1);
                    tree.insert(0, (0, name(*rule), span.clone()));
                }
                Ok(parses)
            }
            Term::Both(body, _) | Term::Except(body, _) => self.parses(body, span),
            Term::Counted(between, element) => {
                let elements =
                    vec![(**element).clone(); usize::from(self.input[span.start] - b'0')];
                self.pairs(between, &Term::Sequence(elements), span.start + 1..span.end, 0)
            }
            _ => panic!("that needs a context"),
        }
    }

    fn repetitions(
        &mut self,
        body: &Term,
        min: usize,
        max: Option<usize>,
        span: Range<usize>,
    ) -> Parses {
        if min == 0 && span.is_empty() {
            return Ok(chosen(1, vec![Parse::default()]));
        }
        let fewer = max.map(|max| max - 1);
        // One optional iteration that is left over is still an iteration, not `[body]`.
        let rest = match (min.saturating_sub(1), fewer) {
            (0, Some(1)) => Term::Choice(vec![
                Term::Except(Box::new(body.clone()), Box::new(Term::Sequence(Vec::new()))),
                Term::Sequence(Vec::new()),
            ]),
            (min, max) => Term::Repeat(Box::new(body.clone()), min, max),
        };
        Ok(chosen(0, self.pairs(body, &rest, span, usize::from(min == 0))?))
    }
}
