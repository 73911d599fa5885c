//! Answers a state's questions from the connection's registers and its input.

use super::graph::{Kind, Operand, Query, REFUSED, SizeWork, State, Work};
use super::question::Outcome;
use super::registers::{NOW, Register};
use super::slow_path::{Move, SlowPath};
use crate::compile::{DelimiterId, Pattern, Unit};
use crate::derive::{FlawKind, Found, Stop, Text, TextId, sizes};
use crate::grammar::expr::SizeFormat;

/// What a longer variable says is remembered.
const SHORT: usize = 32;

/// The outcome, and the number for the query's register.
type Answer = (Outcome, u64);

/// How far the input agreed with a variable, when the rest of it had yet to arrive.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    text: TextId,
    distance: u64,
    agreed: usize,
}

impl<'a, 'm> SlowPath<'a, 'm> {
    #[inline(always)]
    pub(super) fn answer(
        &mut self,
        from: &'m State<'m>,
        query: &'m Query<'m>,
    ) -> Move<&'m State<'m>> {
        self.cursor.memory.set(NOW, self.cursor.position as u64);
        let (outcome, result) = match &query.work {
            Work::Size(size) => self.size(size)?,
            Work::Another { counter } => match self.cursor.memory.get(*counter) {
                0 => (Outcome::No, 0),
                left => (Outcome::Yes, left - 1),
            },
            Work::Count { left, of_bytes } => {
                let from = if *of_bytes { self.input.distance(self.cursor.position) } else { 0 };
                (Outcome::Yes, from + u64::from(*left))
            }
            Work::Next(lookahead) => match self.input.ahead(self.cursor.position).first() {
                // The end of a region may settle it.
                None if !self.input.is_last => {
                    let deadline = self.deadline_here(from).ok_or(Some(Stop::Starved))?;
                    return self.machine.reached(from, deadline).ok_or(None);
                }
                next => (Outcome::of(lookahead.allows(next.copied())), 0),
            },
            Work::Fits { text, pattern } => (Outcome::of(self.fits(*text, pattern)?), 0),
            Work::Same { text, region } => self.same(*text, *region)?,
            Work::Until { delimiter, texts, region } => self.until(*delimiter, texts, *region)?,
        };
        // In this order, since a full cache has the question asked again.
        let target = self.machine.answered(from, query, outcome).ok_or(None)?;
        if let (Work::Size(SizeWork { plain: Some(size), .. }), Outcome::Yes) =
            (&query.work, outcome)
        {
            size.skip.get_or_init(|| self.machine.skip(target, query.result));
        }
        self.cursor.memory.set(query.result, result);
        Ok(target)
    }

    #[inline(always)]
    fn text(&self, operand: Operand) -> Option<Text<'a>> {
        let position = |register| self.cursor.memory.get(register) as usize;
        let span = operand.span.map(|(start, end)| position(start)..position(end));
        self.input.text(&self.machine.program, operand.variable, span)
    }

    #[inline(always)]
    fn region_end(&self, region: Option<Register>) -> Option<u64> {
        region.map(|register| self.cursor.memory.get(register))
    }

    /// Gives the distance at which the bytes end, or how many elements there are.
    #[inline(always)]
    fn size(&mut self, size: &SizeWork<'m>) -> Move<Answer> {
        let total = match *size.fields {
            [(text, format, factor)] => {
                sizes::total(size.constant, [(self.number(text, format), factor)].into_iter())
            }
            _ => self.total_of_many(size),
        };
        let mut length = match total {
            Ok(length) => length,
            Err(flaw) => return Ok((Outcome::Flawed(flaw), 0)),
        };
        let (position, region) = (self.cursor.position, self.region_end(size.region));
        let (distance, pauses) = (self.input.distance(position), &mut self.scratch.pauses);
        if self.input.pauses && size.extent.unit == Unit::Bytes && region.is_none() {
            let expected = pauses.length(position, size.terms[0], length);
            length = expected.ok_or_else(|| Some(pauses.announce(position, size.terms, length)))?;
        }
        Ok(match sizes::admit(length, size.extent, position, region, self.input, self.bounds) {
            Ok(()) if matches!(size.extent.unit, Unit::Elements { .. }) => (Outcome::Yes, length),
            Ok(()) => (Outcome::Yes, distance + length),
            Err(flaw) => {
                (Outcome::Flawed(flaw), sizes::refused_end(flaw, length, size.extent, distance))
            }
        })
    }

    #[inline(never)]
    fn total_of_many(&mut self, size: &SizeWork<'m>) -> Result<u64, FlawKind> {
        let values =
            size.fields.iter().map(|&(text, format, factor)| (self.number(text, format), factor));
        sizes::total(size.constant, values)
    }

    #[inline(always)]
    fn number(&mut self, operand: Operand, format: SizeFormat) -> Option<u64> {
        let text = self.text(operand)?;
        if text.bytes.len() <= SHORT {
            format.read_short(text.bytes).or_else(|| format.read(text.bytes))
        } else {
            self.long_number(text, format)
        }
    }

    #[cold]
    fn long_number(&mut self, text: Text<'_>, format: SizeFormat) -> Option<u64> {
        *self.scratch.numbers.entry((text.id, format)).or_insert_with(|| format.read(text.bytes))
    }

    #[inline]
    fn fits(&mut self, operand: Operand, pattern: &Pattern) -> Move<bool> {
        let Some(text) = self.text(operand) else { return Ok(false) };
        let Some(root) = pattern.root() else { return Ok(pattern.fits_plainly(text.bytes)) };
        let key =
            (text.bytes.len() > SHORT).then(|| (text.id, self.machine.program.roots[root].entry));
        if let Some(&fits) = key.and_then(|key| self.scratch.patterns.get(&key)) {
            return Ok(fits);
        }
        let fits = self.matches(root, text.bytes).ok_or(None)?;
        self.scratch.patterns.extend(key.map(|key| (key, fits)));
        Ok(fits)
    }

    /// The root is regular, so its states need no memory.
    fn matches(&self, root: usize, bytes: &[u8]) -> Option<bool> {
        let is_cached = |state: &&State<'_>| matches!(state.kind, Kind::Bytes);
        let mut state = self.machine.start(root).filter(is_cached)?;
        for &byte in bytes {
            match state.class_of[usize::from(byte)] {
                REFUSED => return Some(false),
                class => {
                    state = Some(self.machine.transition(state, class)?.target).filter(is_cached)?
                }
            }
        }
        Some(state.ending.is_some())
    }

    /// Gives the distance up to which the input agrees with the variable, and whether that is all of it.
    fn same(&mut self, operand: Operand, region: Option<Register>) -> Move<Answer> {
        let Some(text) = self.text(operand) else {
            return Ok((Outcome::Flawed(FlawKind::Missing), 0));
        };
        let (distance, ahead) =
            (self.input.distance(self.cursor.position), self.input.ahead(self.cursor.position));
        let room = self.region_end(region).map_or(u64::MAX, |end| end - distance);
        let wanted = &text.bytes[..room.min(text.bytes.len() as u64) as usize];
        let rare = &mut self.cursor.rare;
        let known = rare
            .comparison
            .filter(|it| (it.text, it.distance) == (text.id, distance))
            .map_or(0, |it| it.agreed);
        let agreed = known
            + wanted.iter().zip(ahead).skip(known).take_while(|(one, other)| one == other).count();
        let end = distance + agreed as u64;
        if agreed < wanted.len() && agreed == ahead.len() && !self.input.is_last {
            rare.comparison = Some(Comparison { text: text.id, distance, agreed });
            return Err(Some(Stop::Starved));
        }
        if let Some(&byte) = wanted.get(agreed) {
            rare.wanted.retain(|wanted| wanted.0 >= distance);
            rare.wanted.push((end, byte));
        }
        Ok((if agreed >= text.bytes.len() { Outcome::Yes } else { Outcome::No }, end))
    }

    /// Gives the distance at which to ask again.
    fn until(
        &mut self,
        delimiter: DelimiterId,
        operands: &[Operand],
        region: Option<Register>,
    ) -> Move<Answer> {
        let (program, input, memory) = (&self.machine.program, self.input, &self.cursor.memory);
        let text = |variable| {
            let span = operands.iter().find(|operand| operand.variable == variable)?.span;
            input.text(
                program,
                variable,
                span.map(|(start, end)| memory.get(start) as usize..memory.get(end) as usize),
            )
        };
        let (delimiter, region) =
            (&program.delimiters[delimiter as usize], self.region_end(region));
        match self.scratch.searches.find(delimiter, text, input, self.cursor.position, region) {
            Found::Here => Ok((Outcome::Yes, 0)),
            Found::NotBefore(distance) => Ok((Outcome::No, distance)),
            Found::Undecided => Err(Some(Stop::Starved)),
            Found::MissingVariable => Ok((Outcome::Flawed(FlawKind::Missing), 0)),
        }
    }
}
