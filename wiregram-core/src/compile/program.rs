//! The compiled grammar.

use std::sync::Arc;

use hashbrown::HashMap;

use super::variables::Variables;
use super::{Callee, Delimiter, Size, Slots, Streaming, Term, TermId, View};
use crate::grammar::{ByteSet, Expr, Grammar, Rule};

/// The grammar and the rules to capture: what all programs of one language share.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub(crate) grammar: Grammar,
    /// Capture indices by lower-case label.
    pub(crate) captures: HashMap<String, u32>,
    /// For typed messages, in place of `captures`.
    pub(crate) views: Vec<View>,
    /// The captures that are streamed.
    pub(crate) streamed: Vec<u32>,
    /// The rules that a connection may give a value for.
    pub(crate) given: Vec<Arc<str>>,
    /// Whether a frame ends as soon as it can.
    pub(crate) takes_shortest: bool,
}

impl Vocabulary {
    pub(crate) fn has_captures(&self) -> bool {
        !(self.captures.is_empty() && self.views.is_empty())
    }

    /// A capture that the rule has somewhere: a streamed one, if it has any.
    pub(super) fn capture_of(&self, rule: &Rule) -> Option<u32> {
        let sights = self.views.iter().filter_map(|view| view.0.get(&rule.name));
        let seen = sights
            .max_by_key(|sight| (sight.is_streamed, sight.capture))
            .and_then(|sight| sight.capture);
        seen.or_else(|| self.captures.get(&rule.label.to_ascii_lowercase()).copied())
    }

    pub(crate) fn is_streamed(&self, capture: usize) -> bool {
        self.streamed.contains(&(capture as u32))
    }
}

/// What is known about a term ahead of any input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// The rule that the term is part of, as an index into [`Program::labels`].
    pub(crate) rule: u32,
    pub(crate) origin: Option<Origin>,
    /// Holds every byte that can come next, in this rule or after it.
    pub(crate) next: ByteSet,
    /// Whether the frame may end, or a size be worked out, before another byte.
    pub(crate) may_stop: bool,
    /// Whether the region may end before another byte.
    pub(crate) may_fill: bool,
    /// Whether the rule may be complete without another byte.
    pub(crate) nullable: bool,
    /// Whether it can whatever the variables hold, before some byte or the end.
    pub(crate) surely_nullable: bool,
    /// The slots that may still be read.
    pub(crate) live: Slots,
    /// Whether the term can reach itself without taking a byte.
    pub(crate) left_recursive: bool,
    /// Whether different parses can meet here.
    pub(crate) joins: bool,
    pub(crate) streaming: Streaming,
    /// Whether the cache counts this repetition in a register.
    pub(crate) has_counter: bool,
    /// The term that the cache takes in its place: see [`ascent`](super::ascent).
    pub(crate) ascent: Option<TermId>,
    /// For a call in an ascent, the recursive calls that it stands for.
    pub(crate) nesting: u32,
    /// For the way up from a corner, which stands for all its callers.
    pub(crate) under_way: Option<UnderWay>,
}

/// Of the rules that are under way at a term, the one furthest from the start rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct UnderWay {
    pub(crate) rule: Option<u32>,
    /// Whether nothing may be left of the current call, so that its caller counts too.
    pub(crate) may_be_over: bool,
}

impl UnderWay {
    pub(crate) const OVER: Self = Self { rule: None, may_be_over: true };

    pub(crate) fn or(self, other: Self) -> Self {
        Self { rule: self.rule.max(other.rule), may_be_over: self.may_be_over || other.may_be_over }
    }

    /// The same, seen from the `caller`.
    pub(crate) fn within(self, caller: Self) -> Self {
        if self.may_be_over { Self { rule: self.rule.max(caller.rule), ..caller } } else { self }
    }
}

/// The source of a term's beginning.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) source: Expr,
    /// The term that follows it.
    pub(crate) after: TermId,
    /// The variables that it may take from outside, and those that it matches.
    pub(crate) needs: Slots,
    pub(crate) mentions: Slots,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) first_id: TermId,
    pub(crate) terms: Vec<Term>,
    pub(crate) notes: Vec<Notes>,
    /// The start rules, and then the patterns of conditions.
    pub(crate) roots: Vec<Callee>,
    /// Rule labels, nearest to the roots first.
    pub(crate) labels: Vec<Arc<str>>,
    pub(crate) variables: Variables,
    /// The variables that a connection may give a value for.
    pub(crate) given: Slots,
    pub(crate) sizes: Vec<Size>,
    pub(crate) delimiters: Vec<Delimiter>,
    pub(crate) has_regions: bool,
    /// Whether a rule has been split by the precedence of its operators.
    pub(crate) has_operators: bool,
    /// Whether marks need [`balance`](super::balance).
    pub(crate) opens_in_tail: bool,
    pub(crate) has_ascents: bool,
    /// Whether the cache's marks need [`hoist`](super::hoist).
    pub(crate) has_anchors: bool,
    /// Whether parsing can add programs.
    pub(crate) grows: bool,
    /// Whether a rule may derive itself over the same bytes.
    pub(crate) may_cycle: bool,
}

impl Program {
    #[inline]
    pub(crate) fn term(&self, id: TermId) -> &Term {
        &self.terms[(id - self.first_id) as usize]
    }

    #[inline]
    pub(crate) fn notes(&self, id: TermId) -> &Notes {
        &self.notes[(id - self.first_id) as usize]
    }

    /// The variables that `term` itself reads.
    pub(crate) fn reads(&self, term: &Term) -> Slots {
        match *term {
            Term::Size { size, .. } => self.sizes[size as usize].reads(),
            Term::Until { delimiter, .. } => self.delimiters[delimiter as usize].reads(),
            Term::Guard { variable, .. } | Term::Same { variable, .. } => Slots::matched(variable),
            _ => Slots::NONE,
        }
    }

    pub(crate) fn end_id(&self) -> TermId {
        self.first_id + self.terms.len() as TermId
    }

    /// The set, if `callee` takes one byte of it and does nothing else.
    pub(crate) fn lone_set(&self, callee: Callee) -> Option<ByteSet> {
        let Term::Byte { set, rest } = *self.term(callee.entry) else { return None };
        (rest == callee.done).then_some(set)
    }

    /// Which terms those in `pending` lead to.
    pub(crate) fn reached_from(&self, mut pending: Vec<TermId>) -> Vec<bool> {
        let mut is_reached = vec![false; self.terms.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id as usize], true) {
                let term = self.term(id);
                pending.extend(term.successors().chain(term.callees().map(|callee| callee.done)));
            }
        }
        is_reached
    }

    pub(crate) fn under_way(&self, id: TermId) -> UnderWay {
        self.notes(id).under_way.unwrap_or_else(|| {
            let rule = self.rule_under_way(id);
            UnderWay { rule, may_be_over: rule.is_none() }
        })
    }

    /// The rule that is under way at `id`, or `None` if nothing is left of the current call.
    pub(crate) fn rule_under_way(&self, mut id: TermId) -> Option<u32> {
        // Marks alone can form a cycle: `a = b / "x"`, `b = a` with both captured.
        for _ in 0..self.terms.len() {
            match *self.term(id) {
                Term::Done => return None,
                Term::Mark { rest, .. }
                | Term::End { rest, .. }
                | Term::Spend { rest, .. }
                | Term::Progressed { rest } => id = rest,
                _ => break,
            }
        }
        Some(self.notes(id).rule)
    }
}
