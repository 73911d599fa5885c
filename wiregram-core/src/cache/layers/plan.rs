//! What is settled for a grammar before any layer is made.

use hashbrown::{HashMap, HashSet};

use crate::compile::{Callee, Program, Term, TermId};
use crate::grammar::ByteSet;
use crate::grammar::graph::Components;

/// Bytes that no term tells apart, or [`END`].
pub(super) type Class = u16;

pub(super) const END: Class = 256;

/// A rule that can be entered in more ways than this at one position gets a layer of its own.
const MOST_WAYS_IN: u32 = 4;

pub(crate) struct Plan {
    class_of: [u8; 256],
    /// One of each class.
    bytes: Vec<u8>,
    /// By term: whether a call that returns there is a layer, if it does not nest and if it does.
    pub(super) ends_layer: Vec<[bool; 2]>,
    pub(super) is_recursive: bool,
    pub(super) has_lookahead: bool,
}

impl Plan {
    /// Layers have no registers, and keep the grammar's own order of preference.
    pub(crate) fn suits(program: &Program) -> bool {
        let suits = |term: &Term| match term {
            Term::Peek { .. } => true,
            Term::Filter(_) | Term::Bind { .. } | Term::Late { .. } => false,
            _ => !term.needs_context(),
        };
        !program.has_ascents
            && program.vocabulary.streamed.is_empty()
            && program.terms.iter().all(suits)
            && !program.notes.iter().any(|notes| notes.left_recursive)
    }

    pub(in crate::cache) fn of(program: &Program) -> Self {
        let set = |term: &Term| match *term {
            Term::Byte { set, .. } | Term::Peek { set, .. } => Some(set),
            _ => None,
        };
        let sets: HashSet<ByteSet> = program.terms.iter().filter_map(set).collect();
        let (mut class_of, mut bytes) = ([0; 256], Vec::new());
        for part in ByteSet::partition(sets.into_iter().chain([ByteSet::ALL])) {
            part.iter().for_each(|byte| class_of[usize::from(byte)] = bytes.len() as u8);
            bytes.extend(part.iter().next());
        }
        let layers = Calls::of(program).layers();
        let mut ends = vec![[None; 2]; program.terms.len()];
        for term in &program.terms {
            if let Term::Call { callee, rest } = *term {
                let (known, is_layer) = (
                    &mut ends[rest as usize][usize::from(callee.nests)],
                    layers.contains(&callee.entry),
                );
                // Calls that return alike cannot be told apart, and a recursive one needs its layer.
                *known = Some(if callee.nests {
                    is_layer || *known == Some(true)
                } else {
                    is_layer && *known != Some(false)
                });
            }
        }
        let ends_layer: Vec<_> =
            ends.into_iter().map(|pair| pair.map(|it| it == Some(true))).collect();
        Self {
            class_of,
            bytes,
            is_recursive: ends_layer.as_flattened().contains(&true),
            ends_layer,
            has_lookahead: program.terms.iter().any(|term| matches!(term, Term::Peek { .. })),
        }
    }

    #[inline(always)]
    pub(super) fn class_of(&self, byte: u8) -> Class {
        self.class_of[usize::from(byte)].into()
    }

    pub(super) fn byte_of(&self, class: Class) -> Option<u8> {
        self.bytes.get(usize::from(class)).copied()
    }

    /// Each class of bytes, with one of them.
    pub(super) fn classes(&self) -> impl Iterator<Item = (Class, u8)> {
        (0..).zip(self.bytes.iter().copied())
    }
}

/// The rules that are called, and whom each calls.
struct Calls {
    entries: Vec<TermId>,
    calls: Vec<Vec<Call>>,
}

#[derive(Clone, Copy)]
struct Call {
    callee: usize,
    nests: bool,
    /// Whether it may come before any byte of the caller.
    is_first: bool,
}

impl Calls {
    fn of(program: &Program) -> Self {
        let (mut entries, mut index_of) = (Vec::new(), HashMap::new());
        let mut index = |entry: TermId, entries: &mut Vec<TermId>| {
            *index_of.entry(entry).or_insert_with(|| {
                entries.push(entry);
                entries.len() - 1
            })
        };
        for root in &program.roots {
            index(root.entry, &mut entries);
        }
        let mut calls = Vec::new();
        while let Some(&entry) = entries.get(calls.len()) {
            let call = |(callee, is_first): (Callee, bool)| Call {
                callee: index(callee.entry, &mut entries),
                nests: callee.nests,
                is_first,
            };
            calls.push(callees(program, entry).into_iter().map(call).collect());
        }
        Self { entries, calls }
    }

    /// Few layers make a step cheap, and enough of them keep the lists short.
    fn layers(&self) -> HashSet<TermId> {
        let mut is_layer = self.one_on_each_cycle();
        let first_calls =
            |caller: usize| self.calls[caller].iter().filter(|it| it.is_first && it.nests);
        let order = Components::of(self.calls.len(), |id, out| {
            out.extend(first_calls(id).map(|it| it.callee))
        });
        let mut ways_in = vec![0u32; self.calls.len()];
        for &caller in order.order.iter().rev() {
            is_layer[caller] |= ways_in[caller] > MOST_WAYS_IN;
            let ways = if is_layer[caller] { 1 } else { ways_in[caller].max(1) };
            first_calls(caller).for_each(|call| ways_in[call.callee] += ways);
        }
        self.entries.iter().zip(is_layer).filter(|it| it.1).map(|it| *it.0).collect()
    }

    fn one_on_each_cycle(&self) -> Vec<bool> {
        let count = self.calls.len();
        let (mut is_layer, mut is_seen, mut is_open) =
            (vec![false; count], vec![false; count], vec![false; count]);
        for start in 0..count {
            // Each rule on the path, the calls that it has left, and the latest rule entered by nesting.
            let mut path = Vec::new();
            if !std::mem::replace(&mut is_seen[start], true) {
                path.push((start, self.calls[start].iter(), None));
            }
            while let Some((rule, calls, nested)) = path.last_mut() {
                let call = calls.next();
                is_open[*rule] = call.is_some();
                let Some(&Call { callee, nests, .. }) = call else {
                    path.pop();
                    continue;
                };
                let nested = if nests { Some(callee) } else { *nested };
                if !std::mem::replace(&mut is_seen[callee], true) {
                    path.push((callee, self.calls[callee].iter(), nested));
                } else if let Some(nested) = nested.filter(|_| is_open[callee]) {
                    is_layer[nested] = true;
                }
            }
        }
        is_layer
    }
}

/// What the rule at `entry` calls, and whether it may do so before any byte.
fn callees(program: &Program, entry: TermId) -> Vec<(Callee, bool)> {
    let (mut first, mut later) = (vec![entry], Vec::new());
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    while let Some((id, is_first)) =
        first.pop().map(|id| (id, true)).or_else(|| Some((later.pop()?, false)))
    {
        match *program.term(id) {
            _ if !seen.insert(id) => {}
            Term::Call { callee, rest } => {
                found.push((callee, is_first));
                let is_first = is_first && program.notes(callee.entry).nullable;
                if is_first { &mut first } else { &mut later }.push(rest);
            }
            Term::Byte { rest, .. } => later.push(rest),
            ref term => if is_first { &mut first } else { &mut later }.extend(term.successors()),
        }
    }
    found
}
