//! Carries out the hidden forms, which leaves words of bytes and shown letters.
//!
//! Lookahead is not decided where it stands. It becomes a demand on the bytes to come, and that is
//! derived along with the thread.

use hashbrown::HashSet;

use super::derivatives::{Derivatives, Letter, MAX_DEPTH};
use super::term::{
    ANYTHING, Binding, EMPTY, Form, Frame, Id, NOTHING, Part, Size, Term, Thread, Value,
};
use super::terms::Holds;
use crate::compile::{Rank, Slots, Variable};
use crate::derive::sizes;

/// What looking at a thread costs, in steps.
const THREAD_COST: u64 = 2;
/// What a thread inside another counts towards the depth, since it takes more stack than a term.
const NESTING_COST: usize = 6;

/// A shown `symbol` that a thread can take, and the `letter` that it is to the search.
pub(super) struct Offer {
    pub(super) letter: Id,
    symbol: Id,
    /// Whether the thread's demand is settled by it.
    settles: bool,
}

impl Derivatives<'_> {
    /// The two, with their hidden forms taking effect.
    pub(super) fn started(&mut self, pair: [Id; 2]) -> Option<[Id; 2]> {
        let [first, second] =
            pair.map(|id| self.shallowly(|this| this.start(id, Vec::new(), false, 0)));
        Some([first?, second?])
    }

    fn start(
        &mut self,
        rest: Id,
        bindings: Vec<Binding>,
        is_pattern: bool,
        depth: usize,
    ) -> Option<Id> {
        let thread = Thread { rest, ahead: ANYTHING, frames: Vec::new(), bindings, is_pattern };
        self.close(thread, depth)
    }

    /// The derivative of the thread `id`.
    pub(super) fn step(
        &mut self,
        id: Id,
        mut thread: Thread,
        letter: Letter,
        depth: usize,
    ) -> Option<Id> {
        let depth = depth + NESTING_COST;
        let Letter::Byte(byte) = letter else {
            let offer = self.offers(id)?.into_iter().find(|it| self.takes(it.letter, letter));
            let Some(Offer { symbol, settles, .. }) = offer else { return Some(NOTHING) };
            thread.rest = self.derive(thread.rest, Letter::Symbol(symbol), depth)?;
            thread.ahead = if settles { ANYTHING } else { thread.ahead };
            return self.close(thread, depth);
        };
        let mut advance = |id: &mut Id| self.derive(*id, letter, depth).map(|next| *id = next);
        advance(&mut thread.rest)?;
        advance(&mut thread.ahead)?;
        for frame in &mut thread.frames {
            match frame {
                Frame::Match(Value { text, fits }) => {
                    text.iter_mut().for_each(|text| text.push(byte));
                    fits.iter_mut().try_for_each(|(_, derivative)| advance(derivative))?;
                }
                Frame::Region { left: 0, .. } => return Some(NOTHING),
                Frame::Region { left, ahead } => {
                    *left -= 1;
                    advance(ahead)?;
                }
                Frame::Filter { test, .. } => advance(test)?,
                Frame::Scope(_) | Frame::Count(_) => {}
            }
        }
        self.close(thread, depth)
    }

    /// `None` if the meaning of some letter would depend on what is hidden, or the other way round.
    pub(super) fn offers(&mut self, id: Id) -> Option<Vec<Offer>> {
        let Term::Thread(thread) = self.terms.term(id) else { return None };
        let is_in = |test: fn(&Frame) -> bool| thread.frames.iter().any(test);
        let is_measured = is_in(|it| matches!(it, Frame::Region { .. } | Frame::Filter { .. }));
        let is_recorded = is_in(|it| matches!(it, Frame::Match(_)));
        let (rest, ahead, mut offers) = (thread.rest, thread.ahead, Vec::new());
        for symbol in self.first_symbols(&[rest]) {
            let form = match self.terms.term(symbol) {
                _ if self.is_hidden(symbol) => continue,
                Term::Shown(form) => Some(&**form),
                _ => None,
            };
            let takes_bytes = matches!(form, None | Some(Form::Same(_)));
            if is_measured
                || is_recorded && takes_bytes
                || self.terms.holds(symbol, Holds::VARIABLE)
            {
                return None;
            }
            match form {
                Some(Form::Filled) if !self.terms.notes(ahead).is_nullable => {}
                Some(Form::Filled) => offers.push(Offer { letter: symbol, symbol, settles: true }),
                // The bytes that follow are out of sight, or lie in another region.
                None | Some(Form::Same(_) | Form::Region(_)) if ahead != ANYTHING => {
                    let owing = Form::Owing { ahead, letter: symbol };
                    let letter = self.terms.intern(Term::Shown(owing.into()));
                    offers.push(Offer { letter, symbol, settles: true });
                }
                _ => offers.push(Offer { letter: symbol, symbol, settles: false }),
            }
        }
        Some(offers)
    }

    fn is_hidden(&self, symbol: Id) -> bool {
        match self.terms.term(symbol) {
            Term::Opaque(_) => !self.terms.holds(symbol, Holds::SYMBOL),
            other => matches!(other, Term::Hidden(_)),
        }
    }

    /// All that `thread` can become by hidden forms alone.
    fn close(&mut self, thread: Thread, depth: usize) -> Option<Id> {
        let (mut pending, mut seen, mut all) = (vec![thread], HashSet::new(), Vec::new());
        while let Some(mut thread) = pending.pop() {
            self.spend(THREAD_COST).filter(|()| depth < 2 * MAX_DEPTH)?;
            let is_lost = |frame: &Frame| {
                matches!(
                    frame,
                    Frame::Region { ahead: NOTHING, .. }
                        | Frame::Filter { test: NOTHING, negated: false }
                )
            };
            if thread.rest == NOTHING
                || thread.ahead == NOTHING
                || thread.frames.iter().any(is_lost)
            {
                continue;
            }
            let is_free = thread.frames.is_empty() && thread.ahead == ANYTHING;
            if is_free && !self.terms.holds(thread.rest, Holds::ACTION) {
                all.push(thread.rest);
                continue;
            }
            let notes = *self.terms.notes(thread.rest);
            thread.bindings.retain(|it| notes.needs.meets(Slots::matched(it.variable)));
            let id = self.terms.intern(Term::Thread(thread.clone().into()));
            if !seen.insert(id) {
                continue;
            }
            let mut waits = notes.is_nullable || !notes.first.is_empty();
            for symbol in self.first_symbols(&[thread.rest]) {
                if !self.is_hidden(symbol) {
                    waits = true;
                    continue;
                }
                let rest = self.derive(thread.rest, Letter::Symbol(symbol), depth)?;
                let mut next = Thread { rest, ..thread.clone() };
                if self.carry_out(symbol, &mut next, depth + NESTING_COST)? {
                    pending.push(next);
                }
            }
            all.extend(waits.then_some(id));
        }
        Some(self.terms.either(&all))
    }

    /// Whether the thread goes on.
    fn carry_out(&mut self, symbol: Id, thread: &mut Thread, depth: usize) -> Option<bool> {
        let form = match self.terms.term(symbol) {
            Term::Hidden(form) => Form::clone(form),
            &Term::Opaque(filter) => return self.begin_filter(filter, thread, depth),
            _ => return None,
        };
        match form {
            Form::Begin(_, blank) => {
                let mut value = self.blanks[blank].clone();
                value.fits.retain(|_| !thread.is_pattern);
                for (pattern, derivative) in &mut value.fits {
                    if self.terms.holds(*pattern, Holds::SYMBOL) {
                        return None;
                    }
                    *derivative = self.start(*pattern, Vec::new(), true, depth)?;
                }
                thread.frames.push(Frame::Match(value));
            }
            Form::End(variable, rank) => {
                let Frame::Match(mut value) = thread.frames.pop()? else { return None };
                for (_, derivative) in &mut value.fits {
                    let fits = self.terms.notes(*derivative).is_nullable;
                    *derivative = if fits { EMPTY } else { NOTHING };
                }
                thread.bind(Binding { variable, rank, value });
            }
            Form::Enter(variable) => {
                let outer = thread.unbind(variable);
                thread.frames.push(Frame::Scope(outer.clone()));
                outer.into_iter().filter(|it| it.rank > Rank::Spent).for_each(|it| thread.bind(it));
            }
            Form::Leave(variable) => {
                let Frame::Scope(outer) = thread.frames.pop()? else { return None };
                let inner = thread.unbind(variable).map(|it| Binding { rank: Rank::Spent, ..it });
                outer.into_iter().chain(inner).for_each(|it| thread.bind(it));
            }
            Form::Same(variable) => {
                let string = self.spell(&[Part::Same(variable)], thread);
                thread.rest = self.terms.then(string.unwrap_or(NOTHING), thread.rest);
            }
            Form::Guard { variable, pattern, holds } => {
                let fits =
                    |value: &Value| pattern.is_none_or(|it| value.fits.contains(&(it, EMPTY)));
                return Some(thread.value(variable).is_some_and(fits) == holds);
            }
            Form::Ahead { string, holds } => {
                let Some(string) = self.spell(&string, thread) else { return Some(false) };
                let begins_so = self.terms.then(string, ANYTHING);
                self.demand(thread, begins_so, holds);
            }
            Form::Count(size) => {
                let Some(count) = thread.total(&size) else { return Some(false) };
                thread.frames.push(Frame::Count(count));
            }
            Form::Element => match thread.frames.last_mut()? {
                Frame::Count(left @ 1..) => *left -= 1,
                _ => return Some(false),
            },
            Form::Counted => return Some(thread.frames.pop()? == Frame::Count(0)),
            Form::Region(size) => {
                let Some(left) = thread.total(&size) else { return Some(false) };
                let ahead = std::mem::replace(&mut thread.ahead, ANYTHING);
                thread.frames.push(Frame::Region { left, ahead });
            }
            Form::Filled => {
                let Frame::Region { left, ahead } = thread.frames.pop()? else { return None };
                let inner = std::mem::replace(&mut thread.ahead, ahead);
                return Some(left == 0 && self.terms.notes(inner).is_nullable);
            }
            Form::Filtered => {
                let Frame::Filter { test, negated } = thread.frames.pop()? else { return None };
                let ends_here = self.demand_to_end(test);
                self.demand(thread, ends_here, !negated);
            }
            Form::Jump(_) | Form::Owing { .. } => return None,
        }
        Some(true)
    }

    fn begin_filter(&mut self, filter: Id, thread: &mut Thread, depth: usize) -> Option<bool> {
        let Term::Filter { body, test, negated } = *self.terms.term(filter) else { return None };
        let test = self.start(test, thread.bindings.clone(), thread.is_pattern, depth)?;
        thread.frames.push(Frame::Filter { test, negated });
        let end = self.terms.intern(Term::Hidden(Form::Filtered.into()));
        let rest = self.terms.then(end, thread.rest);
        thread.rest = self.terms.then(body, rest);
        Some(true)
    }

    /// The bytes to come must match `future`, or must not.
    fn demand(&mut self, thread: &mut Thread, future: Id, holds: bool) {
        // A loop that takes no byte would pile up one demand without end.
        let mut earlier = thread.ahead;
        while !(holds && earlier == future) {
            match *self.terms.term(earlier) {
                Term::Filter { test, negated, .. } if (test, negated) == (future, !holds) => return,
                Term::Filter { body, .. } => earlier = body,
                _ => break,
            }
        }
        thread.ahead = match thread.ahead {
            ahead if holds && earlier == future => ahead,
            ANYTHING if holds => future,
            ahead => self.terms.filter(ahead, future, !holds),
        };
    }

    /// What the bytes to come must match, for `test` to be complete here.
    fn demand_to_end(&mut self, test: Id) -> Id {
        let demands = self.terms.threads(&test).iter().filter_map(|&id| {
            let (rest, ahead) = match self.terms.term(id) {
                Term::Thread(thread) => (thread.rest, thread.ahead),
                _ => (id, ANYTHING),
            };
            self.terms.notes(rest).is_nullable.then_some(ahead)
        });
        let demands = Vec::from_iter(demands);
        self.terms.either(&demands)
    }

    /// `None` if a variable has no match.
    fn spell(&mut self, string: &[Part], thread: &Thread) -> Option<Id> {
        let mut bytes = Vec::new();
        for &part in string {
            match part {
                Part::Byte(set) => bytes.push(self.terms.byte(set)),
                Part::Same(variable) => {
                    let text = thread.text(variable)?;
                    bytes.extend(text.iter().map(|&byte| self.terms.intern(Term::Copied(byte))));
                }
            }
        }
        Some(bytes.into_iter().rfold(EMPTY, |rest, byte| self.terms.then(byte, rest)))
    }
}

impl Thread {
    fn value(&self, variable: Variable) -> Option<&Value> {
        self.bindings.iter().find(|it| it.variable == variable).map(|it| &it.value)
    }

    fn text(&self, variable: Variable) -> Option<&[u8]> {
        self.value(variable)?.text.as_deref()
    }

    /// `None` if the size is flawed.
    fn total(&self, size: &Size) -> Option<u64> {
        let values = size.fields.iter().map(|field| {
            (self.text(field.variable).and_then(|text| field.format.read(text)), field.factor)
        });
        sizes::total(size.constant, values).ok().filter(|&total| total < u64::MAX)
    }

    fn bind(&mut self, new: Binding) {
        match self.bindings.binary_search_by_key(&new.variable, |it| it.variable) {
            Ok(index) if self.bindings[index].rank > new.rank => {}
            Ok(index) => self.bindings[index] = new,
            Err(index) => self.bindings.insert(index, new),
        }
    }

    fn unbind(&mut self, variable: Variable) -> Option<Binding> {
        let index = self.bindings.iter().position(|it| it.variable == variable)?;
        Some(self.bindings.remove(index))
    }
}
