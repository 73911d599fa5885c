//! The result of a comparison.

use super::side::Side;

/// What [`diff`](super::diff) found.
#[derive(Clone, Debug)]
pub struct Diff {
    pub(super) only: [Option<Vec<u8>>; 2],
    pub(super) searched_below: Option<usize>,
    pub(super) obstacle: Option<Obstacle>,
}

/// Why two rules are neither proved equal nor told apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The steps ran out, and enough of them would decide.
    Steps,
    /// The recursive rules do not correspond.
    Recursion,
    /// A size or `same` reads this rule, whose length has no bound, and the two do not do so alike.
    Unbounded(String),
    /// A bind, or a rule with no end of arguments.
    Closure,
    /// Forms nest deeper than the search follows, or count further than a frame can.
    Extent,
}

impl Diff {
    pub(super) const EQUAL: Self =
        Self { only: [None, None], searched_below: None, obstacle: None };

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

    /// Why [`equal`](Self::equal) is `None`, if it is.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        self.obstacle.as_ref().filter(|_| self.equal().is_none())
    }

    /// Keeps `input` if just one side parses it, and has no shorter one.
    pub(super) fn consider(&mut self, sides: &[Side<'_>; 2], input: &[u8]) {
        let [first, second] = sides.each_ref().map(|side| side.accepts(input));
        let only = &mut self.only[usize::from(second)];
        if first != second && only.as_ref().is_none_or(|known| known.len() > input.len()) {
            *only = Some(input.to_vec());
        }
    }

    /// Drops an input that parsing does not bear out, and all that was claimed from its length on.
    pub(super) fn checked(mut self, sides: &[Side<'_>; 2]) -> Self {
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
