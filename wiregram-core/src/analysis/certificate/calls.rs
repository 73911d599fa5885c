//! Which calls the engine tells apart by more than their place in the grammar.

use hashbrown::HashSet;

use crate::cache::Plan;
use crate::compile::{Program, Term, TermId, fixpoint};
use crate::grammar::graph::Components;

pub(super) struct Calls {
    /// Whether the proof has to hold for the uncached path. That keeps apart all calls that began at
    /// different positions, where the cache merges those with the same callers.
    pub(super) may_be_uncached: bool,
    is_left_recursive: Vec<bool>,
    pushes: Vec<bool>,
    leads_to_push: Vec<bool>,
    pushed: HashSet<TermId>,
}

impl Calls {
    pub(super) fn of(program: &Program) -> Self {
        let terms = &program.terms;
        let is_used = program.reached_from(program.roots.iter().map(|root| root.entry).collect());
        let next_in_rule = |id: usize| terms[id].next_in_rule().map(|it| it as usize);
        let used = || (0..terms.len()).filter(|&id| is_used[id]);
        let entries = |id: usize| terms[id].callees().map(|callee| callee.entry as usize);
        let nests = |id: usize| terms[id].callees().any(|callee| callee.nests);

        let flat = Components::of(terms.len(), |id, out| {
            out.extend(next_in_rule(id).chain(entries(id).filter(|_| !nests(id))));
        });
        let is_left_recursive: Vec<bool> = (0..terms.len())
            .map(|id| !nests(id) && entries(id).any(|entry| flat.together(id, entry)))
            .collect();
        let has_layers = Plan::suits(program);
        let may_be_uncached = used().any(|id| is_left_recursive[id] || nests(id) && !has_layers);

        let after_bytes = used().filter_map(|id| match &terms[id] {
            Term::Mark { .. } | Term::Peek { .. } => None,
            Term::Counted { .. } | Term::Repeat { .. } => Some(id),
            term => term.rest().map(|rest| rest as usize),
        });
        let late = Components::reached_from(after_bytes.collect(), terms.len(), |id, out| {
            out.extend(next_in_rule(id))
        });
        let late = HashSet::<_>::from_iter(late.order);
        let is_endless =
            leads_to(terms, |id| flat.cyclic[id] || nests(id) || terms[id].needs_context());
        // Left recursion is a loop, unless its rule can also take bytes before the call.
        let pushes = |id: usize| match is_left_recursive[id] {
            true => late.contains(&id),
            false => nests(id) || may_be_uncached && entries(id).any(|entry| is_endless[entry]),
        };
        let pushes: Vec<bool> = (0..terms.len()).map(pushes).collect();
        Self {
            may_be_uncached,
            leads_to_push: leads_to(terms, |id| pushes[id]),
            pushed: used()
                .filter(|&id| pushes[id])
                .flat_map(entries)
                .map(|it| it as TermId)
                .collect(),
            is_left_recursive,
            pushes,
        }
    }

    pub(super) fn is_left_recursive(&self, call: TermId) -> bool {
        self.is_left_recursive[call as usize]
    }

    /// Whether the call needs a stack.
    pub(super) fn pushes(&self, call: TermId) -> bool {
        self.pushes[call as usize]
    }

    pub(super) fn leads_to_push(&self, entry: TermId) -> bool {
        self.leads_to_push[entry as usize]
    }

    /// Whether some call of the rule does.
    pub(super) fn is_pushed(&self, entry: TermId) -> bool {
        self.pushed.contains(&entry)
    }
}

fn leads_to(terms: &[Term], is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
    let inputs = |id: usize| terms[id].successors().map(|it| it as usize);
    fixpoint::least(terms.len(), inputs, |id, known| is_goal(id) || inputs(id).any(|it| known[it]))
}
