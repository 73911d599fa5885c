//! Which field each value of a damaged record was meant for.
//!
//! Envelopes, addresses and the head of a body part name no fields, so one value too few or too many
//! shifts the others. Their shapes allow only some readings. A value keeps a field if all of those
//! agree on it, and is left over otherwise:
//!
//! ```text
//! ("Ann" "ann" "example.org")    "ann" is no route, so the route is what is missing
//! ("Ann" NIL "ann")              "ann" is the mailbox or the host, and is left over
//! ```

use super::Reader;
use super::values::decimal;
use crate::imap::capture::Kind;
use crate::imap::dialect::PartRule;
use crate::imap::types::Value;

/// What a field can hold, besides nothing.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Text,
    TextLike(PartRule),
    TextUnlike(PartRule),
    Addresses,
    Parameters,
}

/// For each value, the field that it goes to.
type Reading = Vec<Option<usize>>;

impl<'a> Reader<'a, '_> {
    /// Whether the next value is `NIL`, `""` or `()`.
    pub(super) fn at_nothing(mut self) -> bool {
        match self.list() {
            Some(list) => list.peek().is_none(),
            None => self.nstring().is_none_or(|text| text.is_empty()),
        }
    }

    pub(super) fn has_shape(mut self, shape: Shape) -> bool {
        match (shape, self.list()) {
            _ if self.at_nothing() => true,
            (Shape::Addresses, Some(list)) => {
                list.at(Kind::List) || list.at_nothing() || list.places().take(5).count() == 4
            }
            (Shape::Parameters, Some(_)) => true,
            (Shape::Text, None) => true,
            (Shape::TextLike(rule), None) => rule.matches(&self.text()),
            (Shape::TextUnlike(rule), None) => !rule.matches(&self.text()),
            _ => false,
        }
    }

    /// Whether the next value is digits, with or without quotes.
    #[inline]
    pub(super) fn at_number(mut self) -> bool {
        self.at_scalar() && decimal::<u64>(&self.text()).is_some()
    }

    /// Whether the next string ends in a space and a word follows it, as in `"a " b " c"`.
    #[inline(always)]
    pub(super) fn at_cut_string(self) -> bool {
        matches!(self.leaf(), Some((Kind::Quoted, [.., b' ', _], after)) if after.at_word())
    }

    /// Whether a word comes next that is neither `NIL` nor a number.
    #[cold]
    fn at_word(self) -> bool {
        self.at(Kind::Atom) && !self.at_nothing() && !self.at_number()
    }

    /// Keeps the next value as a generic one, unless it says nothing.
    #[cold]
    pub(super) fn leave_over(&mut self, extra: &mut Vec<Value<'a>>) {
        if self.at_nothing() { self.skip() } else { extra.push(self.value()) }
    }

    /// The place of each field among the next `count` values. Those that are left over go to
    /// `extra`. `None` if there is no reading at all.
    #[cold]
    pub(super) fn align<const FIELDS: usize>(
        self,
        count: usize,
        shapes: [Shape; FIELDS],
        extra: &mut Vec<Value<'a>>,
    ) -> Option<[Option<Self>; FIELDS]> {
        let values: Vec<Self> = self.places().take(count.min(2 * FIELDS + 1)).collect();
        // A quote in a string may be where the damage is, and then no value can be trusted.
        let has_quote = |mut value: Self| {
            value.at_cut_string() || value.at(Kind::Quoted) && value.text().contains(&b'"')
        };
        if values.len() > 2 * FIELDS || values.iter().copied().any(has_quote) {
            return None;
        }
        let fits = |value: usize, field: usize| values[value].has_shape(shapes[field]);
        let readings = match values.len().cmp(&FIELDS) {
            std::cmp::Ordering::Less => with_gaps(values.len(), FIELDS, fits)?,
            std::cmp::Ordering::Equal => with_one_misfit(FIELDS, fits)?,
            std::cmp::Ordering::Greater => {
                let (last, is_empty) =
                    (values.len() - 1, |value: usize| values[value].at_nothing());
                // What looks like the last field was not added after it.
                let ends_in_last_field = matches!(shapes[FIELDS - 1], Shape::TextLike(_))
                    && !is_empty(last)
                    && fits(last, FIELDS - 1);
                with_surplus(values.len(), FIELDS, fits, |value| {
                    ends_in_last_field || is_empty(value)
                })
            }
        };
        let (first, others) = readings.split_first()?;
        let mut fields = [None; FIELDS];
        for (index, mut value) in values.iter().copied().enumerate() {
            match first[index].filter(|_| others.iter().all(|other| other[index] == first[index])) {
                Some(field) => fields[field] = Some(value),
                None => value.leave_over(extra),
            }
        }
        Some(fields)
    }
}

/// Each value as early as it fits, and as late. Every other reading lies between the two.
fn with_gaps(
    values: usize,
    fields: usize,
    fits: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Reading>> {
    let (mut forwards, mut backwards) = (0..fields, 0..fields);
    let early: Reading = (0..values).map(|value| forwards.find(|&it| fits(value, it))).collect();
    let mut late: Reading =
        (0..values).rev().map(|value| backwards.rfind(|&it| fits(value, it))).collect();
    late.reverse();
    (!early.contains(&None)).then(|| vec![early, late])
}

/// Two values out of shape could be the ends of a shifted run.
fn with_one_misfit(fields: usize, fits: impl Fn(usize, usize) -> bool) -> Option<Vec<Reading>> {
    let reading: Reading = (0..fields).map(|field| fits(field, field).then_some(field)).collect();
    (reading.iter().flatten().count() + 1 >= fields).then(|| vec![reading])
}

/// The surplus as one run, anywhere. If it can be at the end, only a run of `rivals` competes.
fn with_surplus(
    values: usize,
    fields: usize,
    fits: impl Fn(usize, usize) -> bool,
    rivals: impl Fn(usize) -> bool,
) -> Vec<Reading> {
    let surplus = values - fields;
    let reading = |start: usize| {
        let field = |value: usize| match value.checked_sub(start) {
            None => Some(value),
            Some(past) => (past >= surplus).then(|| value - surplus),
        };
        let all_fit = (0..values).all(|value| field(value).is_none_or(|it| fits(value, it)));
        all_fit.then(|| (0..values).map(field).collect())
    };
    let can_trail = reading(fields).is_some();
    let is_rival =
        |&start: &usize| !can_trail || start == fields || (start..start + surplus).all(&rivals);
    (0..=fields).filter(is_rival).filter_map(reading).collect()
}
