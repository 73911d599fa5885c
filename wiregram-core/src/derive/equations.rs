//! The derivative of each kind of term.
//!
//! `D(p)` is the derivative of `p` by the next byte, `null(p)` the parses of `p` that take no byte,
//! and `k` the rest of the rule. Each arm gives the thread to go on with, and leaves any others pending.

use super::FlawKind;
use super::pass::{Deriver, Next};
use super::state::{Place, Role, Thread};
use crate::compile::{Element, Program, Term};

impl Deriver<'_> {
    #[inline(always)]
    pub(super) fn derive(&mut self, program: &Program, thread: Thread) -> Next {
        let Place { term, count, idle, .. } = thread.place;
        match *program.term(term) {
            // D(empty) = nothing, and null(empty) = empty
            Term::Done => self.complete(thread),

            // D(set k) = k if the byte is in the set, else nothing
            Term::Byte { ref set, rest } => self.take(set, thread.at(rest)),

            // D(p / q) = D(p) / D(q)
            Term::Choice(ref alternatives) => self.choose(program, thread, alternatives),

            // D(p k) = D(p) k / null(p) D(k)
            Term::Call { callee, rest } => self.call(callee, thread.at(rest), Role::Resume),

            // D(p -> f) = D(p) -> f, where f notes a capture or a variable
            Term::Mark { tag, rest } => self.mark(tag, thread.at(rest)),
            Term::Begin { variable, rest } => {
                self.bind(thread.at(rest), |all, list, here| all.begin(list, variable, here))
            }
            Term::End { variable, rank, rest } => {
                self.bind(thread.at(rest), |all, list, here| all.end(list, variable, rank, here))
            }
            Term::Spend { slots, rest } => {
                self.bind(thread.at(rest), |all, list, _| all.spend(list, slots))
            }
            Term::Forget { slots, rest } => {
                self.bind(thread.at(rest), |all, list, _| all.forget(list, slots))
            }

            // D(*p) = D(p) *p, and not null(p) D(*p): an iteration must take a byte
            Term::Iterate { rest } => Ok(Some(thread.at(rest).idle())),
            Term::Progressed { .. } if idle => Ok(None),
            Term::Progressed { rest } => Ok(Some(thread.at(rest).counting(count))),

            // m*n p = p (m-1)*(n-1) p, and *n p = p *(n-1) p / empty
            Term::Repeat { body, min, .. } if count < min.into() => {
                self.call(body, thread.counting(count + 1), Role::Resume)
            }
            Term::Repeat { max: Some(max), rest, .. } if count == max.into() => {
                Ok(Some(thread.at(rest)))
            }
            Term::Repeat { body, max, again, rest, .. } => {
                let more = self.or_else(thread, rest).at(again);
                self.call(
                    body,
                    more.counting(count + u64::from(max.is_some())).idle(),
                    Role::Resume,
                )
            }

            // <size(p)> = size >>= (n -> n p), and n p = p (n-1) p
            Term::Size { size, rest } => {
                let length = self.length(program, thread.place, size);
                Ok(length.map(|length| thread.at(rest).counting(length)))
            }
            Term::Counted { rest, .. } if count == 0 => Ok(Some(thread.at(rest))),
            Term::Counted { ref element, rest } => {
                let after = if count == 1 { thread.at(rest) } else { thread.counting(count - 1) };
                match *element {
                    Element::Byte(ref set) => self.take(set, after),
                    Element::Rule(callee) => self.call(callee, after, Role::Resume),
                }
            }

            // D(p in n) = D(p) in n-1, D(p in 0) = nothing, and null(p in n) = null(p) if n = 0
            Term::Region { body, rest } => self.call_in_region(body, thread.at(rest), count),
            Term::Filled { rest } if self.is_at_region_end(thread.place) => {
                Ok(Some(thread.at(rest)))
            }
            Term::Filled { .. } => self.die_of(FlawKind::RegionUnfilled, term),

            // <p if x> = (if x) p / (unless x), where a guard is empty if it holds, else nothing
            Term::Guard { variable, pattern, holds, rest } => {
                let fits = self.fits(program, thread.place, variable, pattern)?;
                Ok((fits == holds).then(|| thread.at(rest)))
            }

            // D(<followed by set> k) = D(k) if the byte is in the set, else nothing
            Term::Peek { set, holds, rest } => {
                Ok(self.peek(program, thread.place, set, holds).then(|| thread.at(rest)))
            }

            // <same x> = x >>= (bytes -> bytes)
            Term::Same { variable, rest } => self.take_same(program, thread, variable, rest),

            // D(<until d> k) = D(k) if d begins here, else <until d> k
            Term::Until { delimiter, rest } => self.take_until(program, thread, delimiter, rest),

            // D(p & q) = D(p) & D(q), and D(p & !q) = D(p) & !D(q)
            Term::Filter(filter) => self.call_both_sides(filter, thread),

            // D(p >>= f) = (D(p) >>= f) / D(f(x)) for each x in null(p)
            Term::Bind { first, .. } => self.call(first, thread, Role::Bind),

            // A rule with parameters is a call, once it is compiled for these arguments.
            Term::Late { ref reference, rest } => {
                let callee = self.state.programs.instance(self.base, reference, self.fuel)?;
                self.call(callee, thread.at(rest), Role::Resume)
            }
        }
    }
}
