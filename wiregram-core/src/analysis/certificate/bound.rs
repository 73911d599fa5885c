//! What is left to prove once no threads clash: how many there are, and how far each can return.

use hashbrown::{HashMap, HashSet};

use super::outline::{Move, Outline};
use crate::compile::{Element, Term, TermId, fixpoint};
use crate::grammar::ByteSet;
use crate::grammar::graph::Components;

/// A recursive call from which one step can return through any number of others.
pub(super) fn endless_return(outline: &Outline<'_>) -> Option<TermId> {
    let nodes = outline.nodes();
    let is_nullable = |node: u32| outline.program.notes(outline.node(node).term).nullable;
    let silent = |id: usize| {
        nodes[id].moves.iter().filter_map(move |way| match *way {
            Move::Go(next) | Move::Note(_, next) => Some(next as usize),
            Move::Call(call) => is_nullable(call.entry).then_some(call.back as usize),
            Move::Return => None,
        })
    };
    let may_return = fixpoint::least(nodes.len(), silent, |id, known| {
        nodes[id].moves.iter().any(|way| matches!(way, Move::Return))
            || silent(id).any(|next| known[next])
    });
    let cycles = Components::of(outline.program.terms.len(), |entry, out| {
        let backs = outline.backs.get(&(entry as TermId)).into_iter().flatten();
        let open = backs.filter(|&&back| may_return[back as usize]);
        out.extend(open.filter_map(|&back| outline.node(back).recursion()).map(|it| it as usize));
    });
    cycles.cyclic.iter().position(|&is_cyclic| is_cyclic).map(|entry| entry as TermId)
}

/// The most places that can take one byte, with every count written out, and every rule but for
/// recursion.
pub(super) fn alternatives(outline: &Outline<'_>) -> u64 {
    let (program, terms) = (outline.program, &outline.program.terms);
    let taken = |term: &Term| match *term {
        Term::Byte { set, .. } | Term::Counted { element: Element::Byte(set), .. } => Some(set),
        Term::Same { .. } | Term::Until { .. } => Some(ByteSet::ALL),
        _ => None,
    };
    let classes = ByteSet::partition(terms.iter().filter_map(taken).collect::<HashSet<_>>());

    let callees = terms.iter().flat_map(Term::callees).chain(program.roots.iter().copied());
    let mut bodies: HashMap<usize, Vec<usize>> = HashMap::new();
    for entry in callees.map(|callee| callee.entry as usize) {
        bodies.entry(entry).or_insert_with(|| body(terms, entry));
    }
    let written_out = |id: usize| {
        terms[id]
            .callees()
            .filter(move |_| !outline.calls.pushes(id as TermId))
            .map(|it| it.entry as usize)
    };
    let calls = Components::of(terms.len(), |entry, out| {
        out.extend(bodies.get(&entry).into_iter().flatten().flat_map(|&id| written_out(id)));
    });

    // Rules that are left-recursive through each other loop, and so count once, together.
    let mut places: HashMap<u32, Vec<u64>> = HashMap::new();
    for (entry, body) in calls.order.iter().filter_map(|entry| Some((*entry, bodies.get(entry)?))) {
        let component = calls.component[entry];
        let mut sum = places.remove(&component).unwrap_or_else(|| vec![0; classes.len()]);
        for &id in body {
            if let Some(set) = taken(&terms[id]) {
                let takes = classes.iter().map(|&class| u64::from(!(class & set).is_empty()));
                add(&mut sum, takes);
            }
            let copies = match terms[id] {
                Term::Repeat { min, max, .. } => max.map_or(u64::from(min) + 1, u64::from),
                _ => 1,
            };
            for inner in written_out(id).filter_map(|it| places.get(&calls.component[it])) {
                add(&mut sum, inner.iter().map(|count| count.saturating_mul(copies)));
            }
        }
        places.insert(component, sum);
    }

    let mut total = vec![0; classes.len()];
    for &entry in program.roots.iter().map(|root| &root.entry).chain(outline.backs.keys()) {
        add(&mut total, places[&calls.component[entry as usize]].iter().copied());
    }
    total.into_iter().max().unwrap_or(0).max(1)
}

fn body(terms: &[Term], entry: usize) -> Vec<usize> {
    let (mut found, mut pending) = (HashSet::new(), vec![entry]);
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(terms[id].next_in_rule().map(|it| it as usize));
        }
    }
    found.into_iter().collect()
}

fn add(sum: &mut [u64], more: impl Iterator<Item = u64>) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.saturating_add(more));
}
