//! The equations that read a variable: sizes, conditions, `same` and delimiters.

use super::pass::{Ahead, Deriver, Next};
use super::state::{Place, Thread};
use super::{Derivative, Flaw, FlawKind, Found, Input, Stop, Text, sizes};
use crate::compile::{DelimiterId, Pattern, Program, SizeId, TermId, Unit, Variable};
use crate::grammar::ByteSet;

impl<'a> Deriver<'a> {
    fn text(&self, program: &Program, place: Place, variable: Variable) -> Option<Text<'a>> {
        self.input.text(program, variable, self.state.span(place.bindings, variable))
    }

    /// `None` if the thread goes no further: the size is flawed, or has to be announced first.
    pub(super) fn length(&mut self, program: &Program, place: Place, size: SizeId) -> Option<u64> {
        let (size, position) = (&program.sizes[size as usize], self.state.position as usize);
        let values = size.fields.iter().map(|field| {
            let text = self.text(program, place, field.variable).map_or(&[][..], |text| text.bytes);
            self.charge(text.len() / 8);
            (field.format.read(text), field.factor)
        });
        let total = sizes::total(size.constant, values);
        let mut length = total.map_err(|kind| self.note_flaw(kind, place.term)).ok()?;
        let region = self.state.context(place.context).surroundings.region_end();
        if self.input.pauses && size.extent.unit == Unit::Bytes && region.is_none() {
            let Some(expected) = self.scratch.pauses.length(position, place.term, length) else {
                let (first, terms) = self.pass.unannounced.get_or_insert((length, Vec::new()));
                terms.extend((*first == length).then_some(place.term));
                return None;
            };
            length = expected;
        }
        let Err(kind) =
            sizes::admit(length, size.extent, position, region, self.input, self.bounds)
        else {
            return Some(length);
        };
        self.pass.open_until = self.pass.open_until.max(sizes::refused_end(
            kind,
            length,
            size.extent,
            self.distance(),
        ));
        self.note_flaw(kind, place.term);
        None
    }

    /// Whether the variable has been matched, and fits the pattern.
    pub(super) fn fits(
        &mut self,
        program: &Program,
        place: Place,
        variable: Variable,
        pattern: Pattern,
    ) -> Result<bool, Stop> {
        let Some(text) = self.text(program, place, variable) else { return Ok(false) };
        let Some(root) = pattern.root() else { return Ok(pattern.fits_plainly(text.bytes)) };
        let key = (text.id, program.roots[root].entry);
        if let Some(&fits) = self.scratch.patterns.get(&key) {
            return Ok(fits);
        }
        let input = Input { given: self.input.given, ..Input::whole(text.bytes) };
        let fits = Derivative::matches(
            &self.program_of(place.term),
            root,
            &input,
            *self.bounds,
            self.fuel,
        )?;
        self.scratch.patterns.insert(key, fits);
        Ok(fits)
    }

    /// The thread's count is how many of the variable's bytes it has taken.
    pub(super) fn take_same(
        &mut self,
        program: &Program,
        thread: Thread,
        variable: Variable,
        rest: TermId,
    ) -> Next {
        let Some(text) = self.text(program, thread.place, variable) else {
            return self.die_of(FlawKind::Missing, thread.place.term);
        };
        match text.bytes[thread.place.count as usize..] {
            [] => Ok(Some(thread.at(rest))),
            [last] => self.take(&last.into(), thread.at(rest)),
            [next, ..] => self.take(&next.into(), thread.counting(thread.place.count + 1)),
        }
    }

    pub(super) fn take_until(
        &mut self,
        program: &Program,
        thread: Thread,
        delimiter: DelimiterId,
        rest: TermId,
    ) -> Next {
        match self.state.find_delimiter(program, thread.place, delimiter, self.input, self.scratch)
        {
            Found::Here => Ok(Some(thread.at(rest))),
            Found::NotBefore(_) => self.take(&ByteSet::ALL, thread),
            Found::Undecided => Err(Stop::Starved.into()),
            Found::MissingVariable => self.die_of(FlawKind::Missing, thread.place.term),
        }
    }

    pub(super) fn die_of(&mut self, kind: FlawKind, term: TermId) -> Next {
        self.note_flaw(kind, term);
        Ok(None)
    }

    fn note_flaw(&mut self, kind: FlawKind, term: TermId) {
        self.pass.flaw = self.pass.flaw.max(Some(Flaw::new(kind, term)));
    }

    /// Notes how far the regions and the counted bytes reach that the thread is in.
    #[inline(always)]
    pub(super) fn note_open_ends(&mut self, program: &Program, place: Place) {
        if let Ahead::Anything { .. } = self.ahead {
            let counted = program.term(place.term).counted_bytes().filter(|_| place.count > 0);
            let run_end = counted.map_or(0, |_| self.distance() + place.count);
            self.pass.open_until = self
                .pass
                .open_until
                .max(run_end)
                .max(self.state.context(place.context).outermost_end);
        }
    }
}
