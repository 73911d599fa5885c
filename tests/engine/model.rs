//! Random grammars, in a form of the tests' own.

use fastrand::Rng;
use wiregram::expr::{
    Size, SizeFormat, byte, choice, counted, followed_by, not_followed_by, rule, same, sequence,
    until,
};
use wiregram::{ByteSet, Expr, Grammar};

use crate::{context, descent};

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
    /// A reference to a rule that later parts depend on. Variable `n` is up to `n + 1` digits.
    Variable(usize),
    /// As many of the term as the sum says, wherever its variables were matched.
    Sized(Sum, Box<Term>),
    Region(Sum, Box<Term>),
    Condition {
        body: Box<Term>,
        variable: usize,
        pattern: Option<Box<Term>>,
        negated: bool,
    },
    Same(usize),
    /// The delimiter is made of single bytes, letters in both cases, and `Same`.
    Until(Vec<Term>),
    /// Whether the next byte must be one of these, or must not.
    Peek(Vec<u8>, bool),
}

/// Variables with their factors, and a constant.
#[derive(Clone, Debug)]
pub struct Sum(pub Vec<(usize, i64)>, pub i64);

impl Sum {
    fn size(&self) -> Size {
        let field = |&(index, factor): &(usize, i64)| {
            Size::of(&variable(index), SizeFormat::Decimal) * factor
        };
        self.0.iter().map(field).fold(self.1.into(), |sum: Size, field| sum + field)
    }
}

pub const VARIABLES: usize = 2;

impl Term {
    fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Sequence(parts) | Term::Choice(parts) | Term::Until(parts) => {
                parts.iter().collect()
            }
            Term::Bytes(_)
            | Term::Rule(_)
            | Term::Variable(_)
            | Term::Same(_)
            | Term::Peek(..)
            | Term::Repeat(_, _, Some(0)) => Vec::new(),
            Term::Repeat(only, ..)
            | Term::Sized(_, only)
            | Term::Region(_, only)
            | Term::Condition { body: only, .. } => vec![only],
            Term::Both(one, other) | Term::Except(one, other) | Term::Counted(one, other) => {
                vec![one, other]
            }
        }
    }

    pub fn reads(&self, variable: usize) -> bool {
        match self {
            Term::Sized(sum, _) | Term::Region(sum, _) => {
                sum.0.iter().any(|field| field.0 == variable)
            }
            Term::Condition { variable: read, .. } | Term::Same(read) => *read == variable,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Features {
    ContextFree,
    Boolean,
    Counted,
    /// Sizes that lie anywhere, mixed with recursion.
    Variables,
    /// The same, with arithmetic, regions, conditions and delimiters.
    Framing,
    /// Lookahead, also in intersections and differences.
    Lookahead,
    FramedLookahead,
    /// A start rule with binary, prefix and postfix operators, some in other rules.
    Operators,
}

impl Features {
    fn has_variables(self) -> bool {
        self == Features::Variables || self.has_framing()
    }

    fn has_framing(self) -> bool {
        matches!(self, Features::Framing | Features::FramedLookahead)
    }

    fn has_lookahead(self) -> bool {
        matches!(self, Features::Lookahead | Features::FramedLookahead)
    }
}

#[derive(Debug)]
pub struct Model {
    pub rules: Vec<Term>,
    pub captured: Vec<bool>,
    features: Features,
    alphabet: &'static [u8],
}

pub fn name(rule: usize) -> String {
    format!("r{rule}")
}

fn variable(index: usize) -> String {
    format!("v{index}")
}

impl Model {
    pub fn random(random: &mut Rng, features: Features) -> Self {
        let count = random.usize(1..=4);
        let has_numbers = features == Features::Counted || features.has_variables();
        let alphabet: &[u8] = if has_numbers { b"ab012" } else { b"abc" };
        let mut maker = Maker { random, features, count, alphabet };
        let mut rules: Vec<Term> = (0..count).map(|_| maker.term(3)).collect();
        if features == Features::Variables && maker.random.bool() {
            // Leads the start rule to look for a size inside another.
            let last = Term::Sized(maker.sum(), Box::new(maker.bytes()));
            rules[0] = Term::Sequence(vec![Term::Rule(count - 1), maker.term(1), last]);
        }
        if features == Features::Operators
            || features == Features::Lookahead && maker.random.u8(..6) == 0
        {
            maker.operators(&mut rules);
        }
        if features.has_framing() && maker.random.bool() {
            rules[0] =
                Term::Sequence(vec![Term::Variable(0), Term::Variable(1), maker.contextual(3)]);
        }
        Self {
            rules,
            captured: (0..count).map(|_| random.u8(..4) > 0).collect(),
            features,
            alphabet,
        }
    }

    /// By an independent recogniser. `None` if that cannot tell.
    pub fn accepts(&self, input: &[u8]) -> Option<bool> {
        match self.features.has_variables() {
            true => context::accepts(self, input),
            false => Some(descent::accepts(self, input)),
        }
    }

    /// Whether `rule` holds a term that passes `test`, at any depth.
    pub fn holds(&self, rule: usize, test: impl Fn(&Term) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![&self.rules[rule]], vec![rule]);
        while let Some(term) = pending.pop() {
            match *term {
                _ if test(term) => return true,
                Term::Rule(other) if !seen.contains(&other) => {
                    seen.push(other);
                    pending.push(&self.rules[other]);
                }
                _ => pending.extend(term.parts()),
            }
        }
        false
    }

    pub fn grammar(&self) -> Grammar {
        let mut grammar = Grammar::new();
        let mut sizes = 0;
        for index in (0..VARIABLES).filter(|_| self.features.has_variables()) {
            grammar
                .define(&variable(index), byte(b'0'..=b'2').repeat(1..=index as u64 + 1))
                .unwrap();
        }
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
            Term::Variable(index) => {
                out.extend((random.usize(..=*index) > 0).then_some(b'0'));
                out.push(random.u8(b'0'..=b'2'));
            }
            Term::Sized(_, element) => {
                // Mostly one of the latest digits is the right one.
                let digits = out.iter().rev().filter(|byte| byte.is_ascii_digit());
                let digit = random.choice(digits.take(2).copied().collect::<Vec<_>>());
                times(element, digit.map_or(0, |digit| usize::from(digit - b'0')), random, out);
            }
            Term::Region(_, body) => times(body, 1, random, out),
            Term::Condition { body, .. } => times(body, random.usize(..2), random, out),
            Term::Same(_) => out.extend(out.iter().copied().rfind(u8::is_ascii_digit)),
            Term::Peek(..) => {}
            Term::Until(_) => out.extend(
                (0..random.usize(..4)).filter_map(|_| random.choice(self.alphabet).copied()),
            ),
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
        Term::Variable(index) => rule(&variable(*index)),
        Term::Sized(sum, element) => of(element).counted_by(sum.size()),
        Term::Region(sum, body) => of(body).within(sum.size()),
        Term::Condition { body, variable: index, pattern, negated } => {
            match (of(body), &variable(*index), pattern.as_deref().map(of), negated) {
                (body, name, None, false) => body.when(name),
                (body, name, None, true) => body.unless(name),
                (body, name, Some(pattern), false) => body.when_is(name, pattern),
                (body, name, Some(pattern), true) => body.unless_is(name, pattern),
            }
        }
        Term::Peek(bytes, true) => followed_by(of(&Term::Bytes(bytes.clone()))),
        Term::Peek(bytes, false) => not_followed_by(of(&Term::Bytes(bytes.clone()))),
        Term::Same(index) => same(&variable(*index)),
        Term::Until(delimiter) => until(sequence(delimiter.iter().map(of))),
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
        Term::Bytes(self.set())
    }

    fn set(&mut self) -> Vec<u8> {
        let count = if self.random.u8(..4) == 0 { 2 } else { 1 };
        (0..count).map(|_| *self.random.choice(self.alphabet).unwrap()).collect()
    }

    fn terms(&mut self, count: usize, depth: usize) -> Vec<Term> {
        (0..count).map(|_| self.term(depth - 1)).collect()
    }

    fn boxed(&mut self, depth: usize) -> Box<Term> {
        Box::new(self.term(depth - 1))
    }

    /// Makes rule 0 one with operators. Rule 1 may then hold some of them, and rule 2 be its alias.
    fn operators(&mut self, rules: &mut [Term]) {
        let has_alias = self.count > 2 && self.random.bool();
        let mut alternatives = vec![self.bytes()];
        for index in 0..self.random.usize(1..=4) {
            let [left, right] =
                [(); 2].map(|()| Term::Rule(if has_alias && self.random.bool() { 2 } else { 0 }));
            let sign = if self.random.u8(..5) == 0 { self.term(1) } else { self.bytes() };
            alternatives.push(match if index == 0 { 0 } else { self.random.u8(..8) } {
                0..=1 => Term::Sequence(vec![left, sign, right]),
                2..=3 => Term::Sequence(vec![sign, right]),
                4 => Term::Sequence(vec![left, sign]),
                5 => Term::Sequence(vec![left, right]),
                6 => Term::Sequence(vec![sign, left, self.bytes()]),
                _ => sign,
            });
        }
        self.random.shuffle(&mut alternatives);
        let first = self.random.usize(..alternatives.len() - 1);
        let mut group = Term::Choice(alternatives.drain(first..first + 2).collect());
        if self.count > 1 && self.random.bool() {
            rules[1] = std::mem::replace(&mut group, Term::Rule(1));
        }
        alternatives.insert(first, group);
        rules[0] = Term::Choice(alternatives);
        if has_alias {
            rules[2] = Term::Rule(0);
        }
    }

    /// A term that sets or reads a variable.
    fn contextual(&mut self, depth: usize) -> Term {
        let variable = self.random.usize(..VARIABLES);
        let kinds = if self.features.has_framing() { 16 } else { 8 };
        match self.random.u8(..if depth == 0 { 1 } else { kinds }) {
            0..=1 => Term::Variable(variable),
            2..=3 => Term::Sequence(vec![Term::Variable(variable), self.term(depth - 1)]),
            4 => Term::Except(self.boxed(depth), Box::new(self.bytes())),
            5..=7 => Term::Sized(self.sum(), self.boxed(depth.min(2))),
            8..=10 => Term::Region(self.sum(), self.boxed(depth)),
            11..=12 => {
                let digit = Term::Bytes(vec![self.random.u8(b'0'..=b'2')]);
                let several = Term::Sequence(vec![
                    Term::Repeat(Box::new(Term::Bytes(b"01".into())), 0, None),
                    digit.clone(),
                ]);
                let pattern =
                    self.random.choice([None, Some(digit), Some(several)]).flatten().map(Box::new);
                Term::Condition {
                    body: self.boxed(depth),
                    variable,
                    pattern,
                    negated: self.random.bool(),
                }
            }
            13 => Term::Same(variable),
            _ => {
                let parts = [
                    Term::Bytes(b"a".into()),
                    Term::Bytes(b"0".into()),
                    Term::Bytes(b"Bb".into()),
                    Term::Same(variable),
                ];
                let delimiter: Vec<Term> = (0..self.random.usize(1..4))
                    .map(|_| parts[self.random.usize(..4)].clone())
                    .collect();
                let after = if self.random.u8(..4) > 0 {
                    Term::Sequence(delimiter.clone())
                } else {
                    self.bytes()
                };
                Term::Sequence(vec![Term::Until(delimiter), after])
            }
        }
    }

    fn sum(&mut self) -> Sum {
        let variable = self.random.usize(..VARIABLES);
        match self.random.u8(..if self.features.has_framing() { 8 } else { 1 }) {
            0..=2 => Sum(vec![(variable, 1)], 0),
            3..=4 => Sum(vec![(variable, self.random.i64(1..=2))], self.random.i64(-1..=2)),
            5 => Sum(vec![(0, 1), (1, -1)], 1),
            _ => Sum(Vec::new(), self.random.i64(0..=3)),
        }
    }

    fn term(&mut self, depth: usize) -> Term {
        if self.features.has_lookahead() && self.random.u8(..6) == 0 {
            let peek = Term::Peek(self.set(), self.random.u8(..3) == 0);
            let mut parts = vec![peek, self.term(depth.saturating_sub(1))];
            self.random.shuffle(&mut parts);
            return Term::Sequence(parts);
        }
        if self.features.has_variables() && self.random.u8(..3) == 0 {
            return self.contextual(depth);
        }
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
            (16..=17, Features::Boolean) | (16, Features::Lookahead) => {
                Term::Except(self.boxed(depth), self.boxed(depth))
            }
            (18, Features::Boolean | Features::Lookahead) => {
                Term::Both(self.boxed(depth), self.boxed(depth))
            }
            (16..=18, Features::Counted) => {
                Term::Counted(self.boxed(depth.min(2)), self.boxed(depth))
            }
            _ => Term::Sequence(self.terms(count, depth)),
        }
    }
}
