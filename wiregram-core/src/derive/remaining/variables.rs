//! Writes out the forms that read a variable, with its value where that is known.

use hashbrown::HashMap;

use super::{Writer, join};
use crate::compile::{
    DelimiterId, DelimiterPart, Element, Origin, Pattern, Program, Rank, Size, Slots, Term, TermId,
    Variable,
};
use crate::derive::state::Place;
use crate::derive::{BindingsId, Derivative, Input};
use crate::grammar::expr::{self, byte, caseless, guard, literal, nothing};
use crate::grammar::{Expr, Kind};

/// Where a variable is taken to lie if its match is itself part of what remains.
const YET_TO_COME: u32 = u32::MAX;

enum Value<'a> {
    Known(&'a [u8]),
    YetToCome,
    Absent,
}

/// For each term at which a call resumes, the variables that the call may have matched.
pub(super) fn handed_back(program: &Program) -> HashMap<TermId, Slots> {
    let mut all = HashMap::new();
    for (id, term) in (0..).zip(&program.terms) {
        let slots = term.callees().fold(Slots::NONE, |all, callee| all | callee.hands_back);
        let again = match *term {
            Term::Repeat { again, .. } => vec![id, again],
            Term::Counted { .. } => vec![id],
            _ => Vec::new(),
        };
        for resumed in again.into_iter().chain(term.rest()).filter(|_| !slots.is_empty()) {
            *all.entry(resumed).or_insert(Slots::NONE) |= slots;
        }
    }
    all
}

impl<'a> Writer<'a> {
    /// The bindings at `place` once the call before it, which is part of what remains, is over.
    pub(super) fn after_call(&mut self, place: Place) -> BindingsId {
        let slots = self.handed_back.get(&place.term).copied().unwrap_or(Slots::NONE);
        slots.variables().fold(place.bindings, |list, it| self.yet_to_come(list, it, Rank::Lent))
    }

    pub(super) fn yet_to_come(
        &mut self,
        list: BindingsId,
        variable: Variable,
        rank: Rank,
    ) -> BindingsId {
        let begun = self.bindings.begin(list, variable, YET_TO_COME);
        self.bindings.end(begun, variable, rank, YET_TO_COME)
    }

    fn value(&self, program: &Program, place: Place, variable: Variable) -> Value<'a> {
        let span = self.bindings.get(place.bindings, variable);
        if span.as_ref().is_some_and(|span| span.end == YET_TO_COME) {
            return Value::YetToCome;
        }
        let text = self.input.text(
            program,
            variable,
            span.map(|span| span.start as usize..span.end as usize),
        );
        text.map_or(Value::Absent, |text| Value::Known(text.bytes))
    }

    /// Whether the source can stand as it is: all that it reads is matched in what remains.
    pub(super) fn can_print(&self, origin: &Origin, place: Place) -> bool {
        let program = self.state.programs.holding(&self.of.program, place.term);
        origin.needs.variables().all(|variable| match self.value(program, place, variable) {
            Value::Known(_) => false,
            Value::YetToCome => true,
            Value::Absent => origin.mentions.meets(Slots::matched(variable)),
        })
    }

    /// What is counted at `place`, or lies in its region.
    pub(super) fn element(&mut self, program: &Program, place: Place, depth: u32) -> Expr {
        match *program.term(place.term) {
            Term::Counted { element: Element::Byte(set), .. } => byte(set),
            Term::Counted { element: Element::Rule(callee), .. }
            | Term::Region { body: callee, .. } => self.callee(callee, place, depth),
            _ => nothing(),
        }
    }

    pub(super) fn measured(
        &mut self,
        program: &Program,
        size: &Size,
        place: Place,
        depth: u32,
    ) -> Expr {
        let mut left = expr::Size::from(size.constant);
        for field in &size.fields {
            let term = match self.value(program, place, field.variable) {
                Value::YetToCome => {
                    Some(expr::Size::of(program.variables.name(field.variable), field.format))
                }
                Value::Known(text) => {
                    field.format.read(text).map(|it| i64::try_from(it).unwrap_or(i64::MAX).into())
                }
                Value::Absent => None,
            };
            let Some(term) = term else { return nothing() };
            left = left + term * field.factor;
        }
        let element = self.element(program, place, depth);
        match (program.term(place.term), u64::try_from(left.constant)) {
            (_, Err(_)) if left.fields.is_empty() => nothing(),
            (Term::Region { .. }, _) => element.within(left),
            (_, Ok(count)) if left.fields.is_empty() => element.times(count),
            _ => element.counted_by(left),
        }
    }

    pub(super) fn guard(
        &self,
        program: &Program,
        place: Place,
        variable: Variable,
        pattern: Pattern,
        holds: bool,
    ) -> Expr {
        let fits = match (self.value(program, place, variable), pattern.root()) {
            (Value::Absent, _) => false,
            (Value::Known(text), None) => pattern.fits_plainly(text),
            (Value::Known(text), Some(root)) => {
                let (program, bounds) =
                    (self.state.programs.holding(&self.of.program, place.term), self.of.bounds);
                let (input, mut fuel) =
                    (Input { given: self.input.given, ..Input::whole(text) }, bounds.work);
                Derivative::matches(program, root, &input, bounds, &mut fuel).unwrap_or(false)
            }
            (Value::YetToCome, _) => {
                return Expr::new(Kind::Prose(
                    format!("what {} decides", program.variables.name(variable)).into(),
                ));
            }
        };
        guard(fits == holds)
    }

    pub(super) fn same(&self, program: &Program, place: Place, variable: Variable) -> Expr {
        match self.value(program, place, variable) {
            Value::Known(text) => literal(&text[place.count as usize..]),
            Value::YetToCome => expr::same(program.variables.name(variable)),
            Value::Absent => nothing(),
        }
    }

    pub(super) fn until(&self, program: &Program, place: Place, delimiter: DelimiterId) -> Expr {
        let are_alike = |one: &DelimiterPart, other: &DelimiterPart| {
            matches!(
                (one, other),
                (DelimiterPart::Exact(_), DelimiterPart::Exact(_))
                    | (DelimiterPart::Letter(_), DelimiterPart::Letter(_))
            )
        };
        let runs = program.delimiters[delimiter as usize].0.chunk_by(are_alike).map(|run| {
            let bytes = run.iter().filter_map(|&part| match part {
                DelimiterPart::Exact(byte) | DelimiterPart::Letter(byte) => Some(byte),
                DelimiterPart::Same(_) => None,
            });
            match run[0] {
                DelimiterPart::Exact(_) => literal(bytes.collect::<Vec<_>>()),
                DelimiterPart::Letter(_) => caseless(bytes.collect::<Vec<_>>()),
                DelimiterPart::Same(variable) => self.same(program, place, variable),
            }
        });
        let delimiter = join(runs.collect());
        if delimiter.alternatives().is_empty() { nothing() } else { expr::until(delimiter) }
    }
}
