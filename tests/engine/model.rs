//! Random grammars, in a form of the tests' own.

use fastrand::Rng;
use wiregram::expr::{SizeFormat, byte, choice, counted, rule, sequence};
use wiregram::{ByteSet, Expr, Grammar};

#[derive(Clone, Debug)]
pub enum Term {
    Bytes(Vec<u8>),
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Repeat(Box<Term>, usize, Option<usize>),
    Rule(usize),
    Both(Box<Term>, Box<Term>),
    Except(Box<Term>, Box<Term>),
    /// A digit up to 2, the first term, and that many of the second.
    Counted(Box<Term>, Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Features {
    ContextFree,
    Boolean,
    Counted,
}

#[derive(Debug)]
pub struct Model {
    pub rules: Vec<Term>,
    pub captured: Vec<bool>,
    alphabet: &'static [u8],
}

pub fn name(rule: usize) -> String {
    format!("r{rule}")
}

impl Model {
    pub fn random(random: &mut Rng, features: Features) -> Self {
        let count = random.usize(1..=4);
        let alphabet: &[u8] = if features == Features::Counted { b"ab012" } else { b"abc" };
        let mut maker = Maker { random, features, count, alphabet };
        let rules = (0..count).map(|_| maker.term(3)).collect();
        Self { rules, captured: (0..count).map(|_| random.u8(..4) > 0).collect(), alphabet }
    }

    pub fn grammar(&self) -> Grammar {
        let mut grammar = Grammar::new();
        let mut sizes = 0;
        for (index, term) in self.rules.iter().enumerate() {
            let body = expr(term, &mut grammar, &mut sizes);
            grammar.define(&name(index), body).unwrap();
        }
        grammar
    }

    pub fn captures(&self) -> Vec<String> {
        (0..self.rules.len()).filter(|&rule| self.captured[rule]).map(name).collect()
    }

    /// An input of at most `max` bytes that often matches, or nearly does.
    pub fn input(&self, random: &mut Rng, max: usize) -> Vec<u8> {
        let mut input = Vec::new();
        self.write(&Term::Rule(0), random, &mut input, &mut (8 * max));
        if random.u8(..4) == 0 {
            let at = random.usize(..=input.len());
            input.splice(
                at..(at + random.usize(..2)).min(input.len()),
                random.choice(self.alphabet).copied(),
            );
        }
        input.truncate(max);
        input
    }

    fn write(&self, term: &Term, random: &mut Rng, out: &mut Vec<u8>, fuel: &mut usize) {
        let Some(left) = fuel.checked_sub(1) else { return };
        *fuel = left;
        let mut times = |term: &Term, count: usize, random: &mut Rng, out: &mut Vec<u8>| {
            (0..count).for_each(|_| self.write(term, random, out, fuel));
        };
        match term {
            Term::Bytes(bytes) => out.extend(random.choice(bytes)),
            Term::Sequence(parts) => parts.iter().for_each(|part| times(part, 1, random, out)),
            Term::Choice(parts) => times(&parts[random.usize(..parts.len())], 1, random, out),
            Term::Repeat(body, min, max) => {
                times(body, random.usize(*min..=max.unwrap_or(min + 5)), random, out)
            }
            Term::Rule(rule) => times(&self.rules[*rule], 1, random, out),
            Term::Both(body, _) | Term::Except(body, _) => times(body, 1, random, out),
            Term::Counted(between, element) => {
                let count = random.u8(..3);
                out.push(b'0' + count);
                times(between, 1, random, out);
                times(element, count.into(), random, out);
            }
        }
    }
}

fn expr(term: &Term, grammar: &mut Grammar, sizes: &mut usize) -> Expr {
    let mut of = |term: &Term| expr(term, grammar, sizes);
    match term {
        Term::Bytes(bytes) => byte(bytes.iter().copied().collect::<ByteSet>()),
        Term::Sequence(parts) => sequence(parts.iter().map(of)),
        Term::Choice(parts) => choice(parts.iter().map(of)),
        Term::Repeat(body, min, Some(max)) => of(body).repeat(*min as u64..=*max as u64),
        Term::Repeat(body, min, None) => of(body).repeat(*min as u64..),
        Term::Rule(index) => rule(&name(*index)),
        Term::Both(body, test) => of(body) & of(test),
        Term::Except(body, test) => of(body) - of(test),
        Term::Counted(between, element) => {
            // A rule of its own scopes the size, so all can share one name.
            let body =
                rule("size") + of(between) + counted("size", SizeFormat::Decimal, of(element));
            grammar.define("size", byte(b'0'..=b'2')).ok();
            *sizes += 1;
            grammar.define(&format!("counted{sizes}"), body).unwrap();
            rule(&format!("counted{sizes}"))
        }
    }
}

struct Maker<'a> {
    random: &'a mut Rng,
    features: Features,
    count: usize,
    alphabet: &'a [u8],
}

impl Maker<'_> {
    fn bytes(&mut self) -> Term {
        let count = if self.random.u8(..4) == 0 { 2 } else { 1 };
        Term::Bytes((0..count).map(|_| *self.random.choice(self.alphabet).unwrap()).collect())
    }

    fn terms(&mut self, count: usize, depth: usize) -> Vec<Term> {
        (0..count).map(|_| self.term(depth - 1)).collect()
    }

    fn boxed(&mut self, depth: usize) -> Box<Term> {
        Box::new(self.term(depth - 1))
    }

    fn term(&mut self, depth: usize) -> Term {
        let (count, few) = (self.random.usize(2..=3), self.random.usize(..3));
        match (self.random.u8(..if depth == 0 { 5 } else { 20 }), self.features) {
            (0..=2, _) => self.bytes(),
            (3..=4, _) => Term::Rule(self.random.usize(..self.count)),
            (5, _) => Term::Sequence(self.terms(few, depth)),
            (6..=7, _) => {
                Term::Sequence([vec![self.bytes()], self.terms(count - 1, depth)].concat())
            }
            (8..=11, _) => Term::Choice(self.terms(count, depth)),
            (12, _) => Term::Repeat(self.boxed(depth), 0, Some(1)),
            (13..=14, _) => Term::Repeat(self.boxed(depth), few, None),
            (15, _) => Term::Repeat(
                self.boxed(depth),
                few,
                Some(few + [0, 1, 2, 60][self.random.usize(..4)]),
            ),
            (16..=17, Features::Boolean) => Term::Except(self.boxed(depth), self.boxed(depth)),
            (18, Features::Boolean) => Term::Both(self.boxed(depth), self.boxed(depth)),
            (16..=18, Features::Counted) => {
                Term::Counted(self.boxed(depth.min(2)), self.boxed(depth))
            }
            _ => Term::Sequence(self.terms(count, depth)),
        }
    }
}
