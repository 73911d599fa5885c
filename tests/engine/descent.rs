//! Memoized recursive descent. A rule that is entered again at the same place gives the ends found
//! so far, and the whole is repeated until no more are found.

use std::collections::{HashMap, HashSet};

use crate::model::{Model, Term};

/// One bit for each position at which a match can end.
pub type Ends = u64;

pub struct Descent<'a> {
    model: &'a Model,
    input: &'a [u8],
    /// Whether any bytes may follow the input. They all count as its last position but one.
    is_open: bool,
    known: HashMap<(usize, usize), Ends>,
    entered: HashSet<(usize, usize)>,
    grew: bool,
    /// A difference needs the final answer for its right side, so that gets a search of its own.
    exact: HashMap<(*const Term, usize), Ends>,
}

pub fn positions(ends: Ends) -> impl Iterator<Item = usize> {
    (0..64).filter(move |at| ends >> at & 1 == 1)
}

pub fn accepts(model: &Model, input: &[u8]) -> bool {
    ends(model, input) >> input.len() & 1 == 1
}

/// Where a match at the start of `input` can end. Lookahead sees the bytes after it.
pub fn ends(model: &Model, input: &[u8]) -> Ends {
    Descent::new(model, input, false).exactly(&Term::Rule(0), 0)
}

/// Whether some match begins with `input`. For context-free models only.
pub fn is_prefix(model: &Model, input: &[u8]) -> bool {
    Descent::new(model, input, true).exactly(&Term::Rule(0), 0) >> input.len() != 0
}

impl<'a> Descent<'a> {
    pub fn new(model: &'a Model, input: &'a [u8], is_open: bool) -> Self {
        let (known, entered, exact) = Default::default();
        Self { model, input, is_open, known, entered, grew: false, exact }
    }

    pub fn forget_differences(&mut self) {
        self.exact.clear();
    }

    pub fn exactly(&mut self, term: &Term, from: usize) -> Ends {
        loop {
            self.entered.clear();
            let ends = self.ends(term, 1 << from);
            if !std::mem::take(&mut self.grew) {
                return ends;
            }
        }
    }

    fn ends(&mut self, term: &Term, from: Ends) -> Ends {
        match term {
            _ if from == 0 => 0,
            Term::Sequence(parts) => parts.iter().fold(from, |from, part| self.ends(part, from)),
            Term::Choice(parts) => parts.iter().fold(0, |all, part| all | self.ends(part, from)),
            Term::Repeat(body, min, max) => {
                let mut all = (0..*min).fold(from, |from, _| self.ends(body, from));
                for _ in *min..max.unwrap_or(usize::MAX) {
                    let more = self.ends(body, all) & !all;
                    if more == 0 {
                        break;
                    }
                    all |= more;
                }
                all
            }
            _ => positions(from).fold(0, |all, at| all | self.ends_from(term, at)),
        }
    }

    fn ends_from(&mut self, term: &Term, at: usize) -> Ends {
        match term {
            Term::Bytes(bytes) => match self.input.get(at) {
                Some(byte) => Ends::from(bytes.contains(byte)) << (at + 1),
                None => Ends::from(self.is_open) << (self.input.len() + 1),
            },
            Term::Peek(bytes, holds) => {
                Ends::from(self.input.get(at).is_some_and(|it| bytes.contains(it)) == *holds) << at
            }
            Term::Rule(rule) => {
                if self.entered.insert((*rule, at)) {
                    let ends = self.ends(&self.model.rules[*rule], 1 << at);
                    let known = self.known.entry((*rule, at)).or_default();
                    self.grew |= ends & !*known != 0;
                    *known |= ends;
                }
                self.known.get(&(*rule, at)).copied().unwrap_or(0)
            }
            Term::Both(body, test) => self.ends(body, 1 << at) & self.ends(test, 1 << at),
            Term::Except(body, test) => {
                let search = || Descent::new(self.model, self.input, false).exactly(test, at);
                let forbidden = *self.exact.entry((&raw const **test, at)).or_insert_with(search);
                self.ends(body, 1 << at) & !forbidden
            }
            Term::Counted(between, element) => match self.input.get(at) {
                Some(digit @ b'0'..=b'2') => {
                    let first = self.ends(between, 1 << (at + 1));
                    (b'0'..*digit).fold(first, |from, _| self.ends(element, from))
                }
                _ => 0,
            },
            Term::Sequence(_) | Term::Choice(_) | Term::Repeat(..) => self.ends(term, 1 << at),
            _ => panic!("that needs a context"),
        }
    }
}
