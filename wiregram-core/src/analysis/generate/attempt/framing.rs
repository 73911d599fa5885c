//! Makes sizes, conditions and delimiters agree with what came before.

use super::{Attempt, MAX_OPTIONAL_COST, Place, STEPS_FOR_A_DETOUR, TRIES, Task};
use crate::analysis::generate::sizes::spellings;
use crate::grammar::expr::{Size, rule};
use crate::grammar::{ByteSet, Kind, SizeField};
use crate::resolve::NodeId;

impl Attempt<'_> {
    pub(super) fn count(&mut self, place: &Place, element: NodeId) -> Option<()> {
        let Kind::Counted { size, .. } = place.source().kind() else { return None };
        let (wanted, known) = (self.iterations(place, element, Some(20)), self.matches.len());
        let stride = size.fields.first().map_or(1, |field| field.factor.unsigned_abs().min(64));
        let count = match (wanted..wanted + 2 + stride)
            .find(|&count| self.make_size_say(size, count, known))
        {
            Some(count) => count,
            None => self.written_size(size, known).filter(|&count| count <= MAX_OPTIONAL_COST)?,
        };
        self.spend(size, known);
        self.push(place.chosen(element), count);
        Some(())
    }

    /// The body has been written from `start`, when there were `known` matches. If the size cannot be
    /// made to say its length, the body is tried again, and filled up to what the size says.
    pub(super) fn close_region(
        &mut self,
        place: Place,
        body: NodeId,
        start: usize,
        known: usize,
        tries: u32,
    ) -> Option<()> {
        let Kind::Region { size, .. } = place.source().kind() else { return None };
        let length = (self.output.len() - start) as u64;
        (self.fill_to, self.demand) = (None, None);
        if self.written_size(size, known) == Some(length) || self.make_size_say(size, length, known)
        {
            self.spend(size, known);
            return Some(());
        }
        (tries < TRIES).then_some(())?;
        *self.steps += STEPS_FOR_A_DETOUR;
        self.output.truncate(start);
        self.matches.truncate(known);
        let said = self.written_size(size, known).filter(|&length| length <= MAX_OPTIONAL_COST);
        self.fill_to = said.map(|length| start + length as usize);
        self.enter(place, body, tries + 1);
        Some(())
    }

    pub(super) fn condition(&mut self, place: &Place, body: NodeId) -> Option<()> {
        let Kind::Condition { earlier, pattern, negated, .. } = place.source().kind() else {
            return None;
        };
        let holds = self.earlier(earlier, false).is_some_and(|index| {
            let text = &self.output[self.matches.spend(index, pattern.is_some())];
            pattern.as_ref().is_none_or(|it| !self.judge.refuses(it, text))
        });
        self.push(place.at(body), u64::from(holds != *negated));
        Some(())
    }

    pub(super) fn same(&mut self, place: &Place) -> Option<()> {
        let index = self.earlier(place.source().earlier_rules().next()?, true)?;
        let text = self.matches.spend(index, true);
        *self.steps += text.len() as u64;
        self.output.extend_from_within(text);
        Some(())
    }

    /// Bytes that hold the delimiter by chance are found out when the whole is parsed.
    pub(super) fn delimited(&mut self, place: &Place) -> Option<()> {
        for _ in 0..self.iterations(place, place.node, None) {
            self.output.push(self.random.byte(ByteSet::ALL)?);
        }
        Some(())
    }

    fn earlier(&mut self, rule: &str, or_spent: bool) -> Option<usize> {
        *self.steps += self.matches.len() as u64 / 16;
        self.matches.earlier(rule, self.matches.len(), or_spent)
    }

    fn spend(&mut self, size: &Size, known: usize) {
        let found: Vec<_> = size
            .fields
            .iter()
            .filter_map(|it| self.matches.earlier(&it.rule, known, true))
            .collect();
        for index in found {
            self.matches.spend(index, true);
        }
    }

    fn written(&self, field: &SizeField, known: usize) -> Option<i128> {
        let found = &self.matches.all[self.matches.earlier(&field.rule, known, true)?];
        Some(
            i128::from(field.format.read(&self.output[found.range.clone()])?)
                * i128::from(field.factor),
        )
    }

    fn written_size(&self, size: &Size, known: usize) -> Option<u64> {
        let add = |sum: i128, field| sum.checked_add(self.written(field, known)?);
        size.fields.iter().try_fold(size.constant.into(), add)?.try_into().ok()
    }

    /// Makes the later fields small, and solves for the first that is still free.
    fn make_size_say(&mut self, size: &Size, wanted: u64, known: usize) -> bool {
        *self.steps += (self.matches.len() + self.tasks.len()) as u64 / 16;
        let is_free = |field: &&SizeField| {
            field.factor != 0
                && self
                    .matches
                    .earlier(&field.rule, known, true)
                    .is_some_and(|it| !self.matches.all[it].is_fixed)
        };
        let free: Vec<&SizeField> = size.fields.iter().filter(is_free).collect();
        let Some((&solved, others)) = free.split_first() else { return false };
        for other in others {
            let small = self.random.below(4);
            self.rewrite(other, small, known);
        }
        let mut rest = size.fields.iter().filter(|&field| !std::ptr::eq(field, solved));
        let left = rest.try_fold(i128::from(wanted) - i128::from(size.constant), |left, it| {
            left.checked_sub(self.written(it, known)?)
        });
        let value = left
            .filter(|left| left % i128::from(solved.factor) == 0)
            .and_then(|left| (left / i128::from(solved.factor)).try_into().ok());
        value.is_some_and(|value| self.rewrite(solved, value, known))
    }

    /// Whether the field's rule can spell `value`.
    fn rewrite(&mut self, field: &SizeField, value: u64, known: usize) -> bool {
        let Some(index) = self.matches.earlier(&field.rule, known, true) else { return false };
        let old = self.matches.all[index].range.clone();
        let mut spellings = spellings(field.format, value, old.len()).into_iter();
        let Some(text) = spellings.find(|text| !self.judge.refuses(&rule(&field.rule), text))
        else {
            return false;
        };
        let end = old.start + text.len();
        let moved = |offset: usize| {
            if offset >= old.end { offset - old.end + end } else { offset.min(end) }
        };
        self.matches.move_offsets(index, old.start..end, moved);
        for task in &mut self.tasks {
            if let Task::Finish { start, matches, .. } = task
                && *matches > index
            {
                *start = moved(*start);
            }
        }
        self.output.splice(old, text);
        self.demand = None;
        true
    }
}
