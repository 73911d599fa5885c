//! What a compiled grammar is made of.
//!
//! Every term is written as a head and the `rest` of its rule, so `a b / c` becomes
//! `Choice[Byte(a, Byte(b, Done)), Byte(c, Done)]`. The derivative of a term by a byte is then a term
//! that already exists, and only calls of rules need anything new.

use super::{DelimiterId, Rank, SizeId, Slots, Tag, Variable};
use crate::grammar::{ByteSet, Continuation, Expr};

pub(crate) type TermId = u32;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// The empty string: the rule is complete.
    Done,
    Byte {
        set: ByteSet,
        rest: TermId,
    },
    /// In order of preference. With no alternatives, nothing.
    Choice(Box<[TermId]>),
    Mark {
        tag: Tag,
        rest: TermId,
    },
    Call {
        callee: Callee,
        rest: TermId,
    },
    /// Counts its iterations. Optional ones return through `again`, which leads back here.
    Repeat {
        body: Callee,
        min: u32,
        max: Option<u32>,
        again: TermId,
        rest: TermId,
    },
    /// Begins an optional iteration of a body that could match the empty string.
    Iterate {
        rest: TermId,
    },
    /// Ends one, and fails unless it took a byte. This is why `D(*p) = D(p) *p` terminates.
    Progressed {
        rest: TermId,
    },
    /// A match of the variable begins here.
    Begin {
        variable: Variable,
        rest: TermId,
    },
    /// That match ends here.
    End {
        variable: Variable,
        rank: Rank,
        rest: TermId,
    },
    /// Ends a rule that uses these variables: its callers get them as [`Rank::Spent`].
    Spend {
        slots: Slots,
        rest: TermId,
    },
    /// Begins a rule that matches these variables itself, and so takes none that is spent.
    Forget {
        slots: Slots,
        rest: TermId,
    },
    /// Works out a size for `rest`, which is what it measures.
    Size {
        size: SizeId,
        rest: TermId,
    },
    Counted {
        element: Element,
        rest: TermId,
    },
    Region {
        body: Callee,
        rest: TermId,
    },
    /// The last term in the body of a region. It holds only at the region's end.
    Filled {
        rest: TermId,
    },
    /// The empty string if it `holds` that the variable has been matched and fits the pattern.
    Guard {
        variable: Variable,
        pattern: Pattern,
        holds: bool,
        rest: TermId,
    },
    /// The empty string if it `holds` that the next byte is in the set. The end of the input or of a
    /// region is in none.
    Peek {
        set: ByteSet,
        holds: bool,
        rest: TermId,
    },
    Same {
        variable: Variable,
        rest: TermId,
    },
    Until {
        delimiter: DelimiterId,
        rest: TermId,
    },
    /// Always the whole of what is called, so that both sides begin and end together.
    Filter(Filter),
    Bind {
        first: Callee,
        then: Continuation,
        rest: TermId,
    },
    /// A rule instance that is compiled only when the input reaches it.
    Late {
        reference: Expr,
        rest: TermId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Callee {
    pub(crate) entry: TermId,
    /// Where it ends.
    pub(crate) done: TermId,
    /// Whether the call counts towards the depth limit: it is recursive, and not left-recursive.
    pub(crate) nests: bool,
    /// The caller's variables that it may read.
    pub(crate) takes: Slots,
    /// The variables whose matches inside it may count for the caller.
    pub(crate) hands_back: Slots,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Element {
    Byte(ByteSet),
    Rule(Callee),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Anything,
    Byte(ByteSet),
    /// One of [`Program::roots`](super::Program::roots).
    Root {
        index: u32,
        is_regular: bool,
    },
}

impl Pattern {
    /// The root to parse with, unless [`fits_plainly`](Self::fits_plainly) will do.
    pub(crate) fn root(self) -> Option<usize> {
        if let Pattern::Root { index, .. } = self { Some(index as usize) } else { None }
    }

    #[inline]
    pub(crate) fn fits_plainly(&self, bytes: &[u8]) -> bool {
        match self {
            Pattern::Byte(set) => matches!(*bytes, [only] if set.contains(only)),
            _ => true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub(crate) body: Callee,
    pub(crate) test: Callee,
    pub(crate) negated: bool,
    /// Greater than that of every filter inside `test`.
    pub(crate) stratum: u32,
    pub(crate) rest: TermId,
}

impl Term {
    pub(crate) fn nothing() -> Self {
        Term::Choice(Box::default())
    }

    /// What follows the head, in the same rule.
    pub(crate) fn rest(&self) -> Option<TermId> {
        match *self {
            Term::Done | Term::Choice(_) => None,
            Term::Byte { rest, .. }
            | Term::Mark { rest, .. }
            | Term::Call { rest, .. }
            | Term::Repeat { rest, .. }
            | Term::Iterate { rest }
            | Term::Progressed { rest }
            | Term::Begin { rest, .. }
            | Term::End { rest, .. }
            | Term::Spend { rest, .. }
            | Term::Forget { rest, .. }
            | Term::Size { rest, .. }
            | Term::Filled { rest }
            | Term::Guard { rest, .. }
            | Term::Peek { rest, .. }
            | Term::Same { rest, .. }
            | Term::Until { rest, .. }
            | Term::Counted { rest, .. }
            | Term::Region { rest, .. }
            | Term::Filter(Filter { rest, .. })
            | Term::Bind { rest, .. }
            | Term::Late { rest, .. } => Some(rest),
        }
    }

    /// Whether it matches the empty string only for some input before or after it.
    pub(crate) fn needs_context(&self) -> bool {
        matches!(
            self,
            Term::Size { .. }
                | Term::Counted { .. }
                | Term::Region { .. }
                | Term::Filled { .. }
                | Term::Guard { .. }
                | Term::Peek { .. }
                | Term::Same { .. }
                | Term::Until { .. }
        )
    }

    /// The set of the bytes, if that is what the term counts.
    pub(crate) fn counted_bytes(&self) -> Option<ByteSet> {
        if let Term::Counted { element: Element::Byte(set), .. } = *self { Some(set) } else { None }
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = Callee> + use<> {
        let pair = match *self {
            Term::Call { callee, .. }
            | Term::Repeat { body: callee, .. }
            | Term::Region { body: callee, .. }
            | Term::Counted { element: Element::Rule(callee), .. }
            | Term::Bind { first: callee, .. } => [Some(callee), None],
            Term::Filter(filter) => [Some(filter.body), Some(filter.test)],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// Visits every term id in this term.
    pub(super) fn for_each_link(&mut self, mut visit: impl FnMut(&mut TermId)) {
        let mut call = |callee: &mut Callee, rest: &mut TermId| {
            [&mut callee.entry, &mut callee.done, rest].into_iter().for_each(&mut visit);
        };
        match self {
            Term::Done => {}
            Term::Choice(alternatives) => alternatives.iter_mut().for_each(visit),
            Term::Repeat { body, again, rest, .. } => {
                call(body, rest);
                visit(again);
            }
            Term::Filter(Filter { body, test, rest, .. }) => {
                call(body, rest);
                visit(&mut test.entry);
                visit(&mut test.done);
            }
            Term::Call { callee, rest }
            | Term::Region { body: callee, rest }
            | Term::Counted { element: Element::Rule(callee), rest, .. }
            | Term::Bind { first: callee, rest, .. } => call(callee, rest),
            Term::Byte { rest, .. }
            | Term::Mark { rest, .. }
            | Term::Iterate { rest }
            | Term::Progressed { rest }
            | Term::Begin { rest, .. }
            | Term::End { rest, .. }
            | Term::Spend { rest, .. }
            | Term::Forget { rest, .. }
            | Term::Size { rest, .. }
            | Term::Filled { rest }
            | Term::Guard { rest, .. }
            | Term::Peek { rest, .. }
            | Term::Same { rest, .. }
            | Term::Until { rest, .. }
            | Term::Counted { rest, .. }
            | Term::Late { rest, .. } => visit(rest),
        }
    }

    /// The terms that can come next in the same call.
    pub(crate) fn next_in_rule(&self) -> impl Iterator<Item = TermId> {
        let listed: &[TermId] = match self {
            Term::Choice(alternatives) => alternatives,
            Term::Repeat { again, .. } => std::slice::from_ref(again),
            _ => &[],
        };
        listed.iter().copied().chain(self.rest())
    }

    /// Those, and the entries of what it calls.
    pub(crate) fn successors(&self) -> impl Iterator<Item = TermId> {
        self.next_in_rule().chain(self.callees().map(|callee| callee.entry))
    }
}
