//! Sizes and flags that are known only once what they stand for has been written.
//!
//! A blank is left for each. What is learnt of it goes into a list of fillings, and the output is not
//! touched until the message is complete, so going back is only cutting that list.

use bytes::BytesMut;
use smallvec::SmallVec;

use super::Writer;
use super::machine::{Failure, Frame};
use super::plan::{Blank, Matcher, Measure};
use crate::compile::{Field, Mark, Slots, Variable};
use crate::grammar::{ByteSet, Digits};

/// A match of a variable in the output.
#[derive(Clone, Copy)]
struct Entry {
    variable: Variable,
    start: usize,
    end: usize,
    /// Whether it holds nothing yet, and if it is one byte, what that may become.
    is_blank: bool,
    set: Option<ByteSet>,
    /// The entry that was the latest in scope before it.
    before: usize,
    /// Its latest filling.
    filling: Option<usize>,
}

struct Filling {
    entry: usize,
    /// The one that it replaces.
    earlier: Option<usize>,
    text: Digits,
    /// The bytes that would still do, if it is one.
    set: Option<ByteSet>,
}

/// Entries are numbered from 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Saved {
    latest: usize,
    fillings: usize,
}

#[derive(Default)]
pub(super) struct Variables {
    entries: Vec<Entry>,
    /// For each entry and each variable, the latest of its entries that is in scope there.
    in_scope: Vec<usize>,
    count: usize,
    fillings: Vec<Filling>,
    latest: usize,
}

impl Variables {
    #[inline]
    pub(super) fn begin(&mut self, count: usize) {
        self.entries.clear();
        self.in_scope.clear();
        self.fillings.clear();
        (self.latest, self.count) = (0, count);
    }

    pub(super) fn capacity(&self) -> usize {
        self.entries.capacity()
    }

    #[inline]
    pub(super) fn save(&self) -> Saved {
        Saved { latest: self.latest, fillings: self.fillings.len() }
    }

    #[inline]
    pub(super) fn restore(&mut self, saved: Saved) {
        self.latest = saved.latest;
        for undone in self.fillings.drain(saved.fillings..).rev() {
            self.entries[undone.entry - 1].filling = undone.earlier;
        }
    }

    /// Ends a rule that began at `start` and reads `uses`. What it has used is its own.
    #[inline]
    pub(super) fn end_scope(&mut self, start: Saved, uses: Slots) {
        while self.latest > start.latest
            && uses.meets(Slots::matched(self.entry(self.latest).variable))
            && !self.is_unfilled(self.latest)
        {
            self.latest = self.entry(self.latest).before;
        }
    }

    /// A blank that nothing has said anything of.
    #[inline]
    pub(super) fn unfilled(&self) -> Option<Variable> {
        let before = |&id: &usize| id.checked_sub(1).map(|index| self.entries[index].before);
        let mut in_scope =
            std::iter::successors(Some(self.latest), before).take_while(|&id| id > 0);
        in_scope.find(|&id| self.is_unfilled(id)).map(|id| self.entry(id).variable)
    }

    /// Puts the fillings into the message at `base`, and moves its marks along.
    pub(super) fn fill_in(&self, out: &mut BytesMut, base: usize, marks: &mut [Mark]) {
        let fillings =
            || self.entries.iter().filter_map(|entry| Some(&self.fillings[entry.filling?]));
        let mut shift: usize = fillings().map(|filling| self.growth(filling)).sum();
        let (mut end, mut marks) = (out.len() - base, marks.iter_mut().rev().peekable());
        out.resize(out.len() + shift, 0);
        let message = &mut out[base..];
        for filling in fillings().rev() {
            let entry = self.entry(filling.entry);
            if shift > 0 {
                message.copy_within(entry.end..end, entry.end + shift);
                while let Some(mark) = marks.next_if(|mark| mark.offset() >= entry.end) {
                    *mark = mark.shifted(shift);
                }
            }
            (shift, end) = (shift - self.growth(filling), entry.start);
            message[entry.start + shift..][..filling.text.len()].copy_from_slice(&filling.text);
        }
    }

    fn entry(&self, id: usize) -> &Entry {
        &self.entries[id - 1]
    }

    fn growth(&self, filling: &Filling) -> usize {
        let entry = self.entry(filling.entry);
        filling.text.len() - (entry.end - entry.start)
    }

    fn find(&self, variable: Variable, latest: usize) -> Option<usize> {
        Some(self.in_scope[latest.checked_sub(1)? * self.count + usize::from(variable)])
            .filter(|&id| id > 0)
    }

    fn filling(&self, id: usize) -> Option<&Filling> {
        self.entry(id).filling.map(|index| &self.fillings[index])
    }

    fn fill(&mut self, entry: usize, text: Digits, set: Option<ByteSet>) {
        let earlier = self.entries[entry - 1].filling.replace(self.fillings.len());
        self.fillings.push(Filling { entry, earlier, text, set });
    }

    fn is_unfilled(&self, id: usize) -> bool {
        self.entry(id).is_blank && self.filling(id).is_none()
    }

    /// The bytes that the entry may still become, if it is one.
    fn set(&self, id: usize) -> Option<ByteSet> {
        self.filling(id).map_or(self.entry(id).set, |filling| filling.set)
    }

    fn is_open(&self, id: usize) -> bool {
        self.is_unfilled(id) || self.set(id).is_some_and(|set| set.len() > 1)
    }

    fn text<'t>(&'t self, id: usize, message: &'t [u8]) -> &'t [u8] {
        let entry = self.entry(id);
        self.filling(id).map_or(&message[entry.start..entry.end], |filling| &filling.text)
    }

    fn add(
        &mut self,
        variable: Variable,
        start: usize,
        end: usize,
        is_blank: bool,
        set: Option<ByteSet>,
    ) {
        let first = self.in_scope.len();
        match self.latest.checked_sub(1) {
            Some(index) => {
                self.in_scope.extend_from_within(index * self.count..self.latest * self.count)
            }
            None => self.in_scope.resize(first + self.count, 0),
        }
        self.entries.push(Entry {
            variable,
            start,
            end,
            is_blank,
            set,
            before: self.latest,
            filling: None,
        });
        self.latest = self.entries.len();
        self.in_scope[first + usize::from(variable)] = self.latest;
    }

    /// Whether any byte is left.
    fn narrow(&mut self, entry: usize, set: ByteSet) -> bool {
        set.iter()
            .next()
            .map(|byte| self.fill(entry, Digits::from_slice(&[byte]), Some(set)))
            .is_some()
    }
}

impl Writer<'_> {
    /// A match of the variable has been written from `start`.
    pub(super) fn note_variable(&mut self, variable: Variable, start: usize) {
        let (end, open_bits) = (self.position(), self.open_bits.take());
        self.scratch.variables.add(
            variable,
            start,
            end,
            false,
            open_bits.filter(|_| end == start + 1),
        );
    }

    #[inline]
    pub(super) fn leave_blank(&mut self, blank: &Blank) {
        let start = self.position();
        self.out.resize(self.out.len() + blank.width, 0);
        self.scratch.variables.add(blank.variable, start, start + blank.width, true, blank.set);
    }

    /// The bytes of a variable that is not open, or else the connection's value for it.
    fn text(&self, variable: Variable, entry: Option<usize>) -> Option<&[u8]> {
        let name = self.plans.facts.variables.name(variable);
        let given = || {
            self.given
                .iter()
                .find(|given| given.0.eq_ignore_ascii_case(name))
                .map(|given| &given.1[..])
        };
        entry.map(|id| self.scratch.variables.text(id, &self.out[self.base..])).or_else(given)
    }

    pub(super) fn same(&mut self, variable: Variable) -> Result<(), Failure> {
        let variables = &self.scratch.variables;
        let text = self.text(variable, variables.find(variable, variables.latest));
        let text: SmallVec<[u8; 128]> = text
            .ok_or_else(|| Failure::Missing(self.plans.facts.variables.name(variable).clone()))?
            .into();
        self.out.extend_from_slice(&text);
        Ok(())
    }

    pub(super) fn guard(
        &mut self,
        variable: Variable,
        pattern: Option<&Matcher>,
        holds: bool,
    ) -> Result<(), Failure> {
        let variables = &mut self.scratch.variables;
        let entry = variables.find(variable, variables.latest);
        let is_met = match (entry.filter(|&id| variables.is_open(id)), pattern) {
            (Some(id), Some(pattern)) => match variables.set(id).zip(pattern.set()) {
                Some((set, fitting)) => {
                    variables.narrow(id, if holds { set & fitting } else { set - fitting })
                }
                // It is a size that is not known yet. Reading back will tell.
                None => true,
            },
            _ => {
                self.text(variable, entry)
                    .is_some_and(|text| pattern.is_none_or(|it| it.matches(text)))
                    == holds
            }
        };
        is_met.then_some(()).ok_or(Failure::Disagrees(variable))
    }

    /// Makes the size say how much has been written since `frame` began.
    pub(super) fn measure(&mut self, measure: &Measure, frame: &Frame) -> Result<(), Failure> {
        let variables = &self.scratch.variables;
        let amount = match measure.bytes {
            None => frame.count,
            Some((fixed, each)) => {
                let inside = variables.fillings[frame.variables.fillings..]
                    .iter()
                    .filter(|it| variables.entry(it.entry).start >= frame.start);
                let length = self.position() - frame.start
                    + inside.map(|filling| variables.growth(filling)).sum::<usize>();
                (length.saturating_sub(fixed) / each) as u64
            }
        };
        let (mut left, mut open) = (
            i128::from(amount) - i128::from(measure.constant),
            SmallVec::<[(&Field, usize); 2]>::new(),
        );
        for field in &measure.fields {
            match variables.find(field.variable, frame.variables.latest) {
                Some(id) if variables.is_open(id) => open.push((field, id)),
                entry => {
                    // One inside a field's own bytes is not known here. Reading back will tell.
                    let Some(text) = self.text(field.variable, entry) else { return Ok(()) };
                    let value =
                        field.format.read(text).ok_or(Failure::Disagrees(field.variable))?;
                    left = left.saturating_sub(i128::from(value) * i128::from(field.factor));
                }
            }
        }
        match open.first() {
            Some((first, _)) => {
                self.solve(&open, left).then_some(()).ok_or(Failure::TooLarge(first.variable))
            }
            None if left == 0 => Ok(()),
            None => Err(measure
                .fields
                .first()
                .map_or(Failure::Other, |field| Failure::Disagrees(field.variable))),
        }
    }

    /// Gives the `open` fields values that add up to `sum`. All but the first stay small.
    fn solve(&mut self, open: &[(&Field, usize)], sum: i128) -> bool {
        let Some((&(field, entry), earlier)) = open.split_last() else { return sum == 0 };
        let factor = i128::from(field.factor);
        if earlier.is_empty() {
            let value = if factor == 1 {
                Some(sum)
            } else {
                sum.checked_div(factor).filter(|value| value * factor == sum)
            };
            return value
                .and_then(|value| value.try_into().ok())
                .is_some_and(|value| self.fill(field, entry, value));
        }
        let saved = self.scratch.variables.save();
        (0..16).any(|small| {
            self.scratch.variables.restore(saved);
            self.fill(field, entry, small) && self.solve(earlier, sum - small as i128 * factor)
        })
    }

    /// Whether the field's rule can spell `value`.
    fn fill(&mut self, field: &Field, entry: usize, value: u128) -> bool {
        let (variables, matcher) =
            (&mut self.scratch.variables, &self.plans.matchers[usize::from(field.variable)]);
        let (Entry { start, end, .. }, mut text) = (*variables.entry(entry), Digits::new());
        field.format.write(value, end - start, &mut text);
        let fits = |text: &[u8]| {
            variables.set(entry).map_or_else(
                || matcher.matches(text),
                |set| matches!(*text, [only] if set.contains(only)),
            )
        };
        if !fits(&text) {
            text.make_ascii_uppercase();
            if field.format != crate::expr::SizeFormat::Hex || !fits(&text) {
                return false;
            }
        }
        variables.fill(entry, text, None);
        true
    }
}
