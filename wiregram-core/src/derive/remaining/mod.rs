//! Writes a derivative out as a grammar.
//!
//! Each context becomes the language that completes it: what its own threads still need, or a
//! context that it waits for and then the rest. The root's is the derivative.

mod variables;

use hashbrown::{HashMap, HashSet};

use super::bindings::Bindings;
use super::state::{ContextId, Place, ROOT, Role, State};
use super::{Derivative, Input};
use crate::compile::{Callee, Rank, Slots, Term, TermId};
use crate::grammar::expr::{byte, choice, nothing, rule, sequence};
use crate::grammar::{Expr, Grammar, Kind};

/// Parts nested deeper than this get a rule of their own.
const MAX_INLINE_DEPTH: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Context(ContextId),
    /// The place's context is ignored.
    Rest(Place),
}

impl Derivative {
    /// New rules only, the first of which matches what may follow `input`.
    pub(crate) fn remaining(&self, input: &Input<'_>) -> Grammar {
        let mut state = self.state.clone();
        state.collect();
        let mut inside = vec![Vec::new(); state.contexts.len()];
        for thread in &state.threads {
            inside[thread.place.context as usize].push((None, thread.place));
        }
        for context in 0..state.contexts.len() as ContextId {
            for caller in state.callers_of(context) {
                inside[caller.place.context as usize]
                    .push((Some((context, caller.role)), caller.place));
            }
        }
        let mut writer = Writer {
            of: self,
            state: &state,
            input,
            inside,
            bindings: state.bindings.clone(),
            handed_back: variables::handed_back(&self.program),
            names: HashMap::new(),
            named: Vec::new(),
        };
        writer.name(Part::Context(ROOT));
        let (mut grammar, mut written) = (Grammar::new(), 0);
        while let Some((part, name)) = writer.named.get(written).cloned() {
            let body = match part {
                Part::Context(context) => writer.context(context, 0),
                Part::Rest(place) => writer.rest(place, 0),
            };
            grammar.define(&name, body).expect("each name is made once");
            written += 1;
        }
        grammar
    }
}

/// A place in a context, and the context that it waits for, if any.
type Inside = (Option<(ContextId, Role)>, Place);

struct Writer<'a> {
    of: &'a Derivative,
    state: &'a State,
    input: &'a Input<'a>,
    inside: Vec<Vec<Inside>>,
    bindings: Bindings,
    handed_back: HashMap<TermId, Slots>,
    names: HashMap<Part, Expr>,
    named: Vec<(Part, String)>,
}

impl Writer<'_> {
    fn name(&mut self, part: Part) -> Expr {
        let named = self.names.entry(part).or_insert_with(|| {
            let mut name = match self.named.len() {
                0 => "remaining".to_owned(),
                number => format!("remaining-{number}"),
            };
            while self.of.program.vocabulary.grammar.find(&name).is_some() {
                name.push('x');
            }
            self.named.push((part, name.clone()));
            rule(&name)
        });
        named.clone()
    }

    fn context(&mut self, id: ContextId, depth: u32) -> Expr {
        let (mut alternatives, mut tests) = (Vec::new(), Vec::new());
        let mut inside = std::mem::take(&mut self.inside[id as usize]);
        let mut seen = HashSet::new();
        inside.retain(|&entry| seen.insert(entry));
        for (waits_for, mut place) in inside {
            let Some((inner, role)) = waits_for else {
                alternatives.push(self.rest(place, depth + 1));
                continue;
            };
            let shared = self.state.callers_of(inner).nth(1).is_some();
            let head = if shared || depth > MAX_INLINE_DEPTH {
                self.name(Part::Context(inner))
            } else {
                self.context(inner, depth + 1)
            };
            place.bindings = self.after_call(place);
            match role {
                Role::Resume => alternatives.push(join(vec![head, self.rest(place, depth + 1)])),
                Role::Region => {
                    let end =
                        self.state.context(inner).surroundings.region_end().unwrap_or_default();
                    let left = end - self.input.distance(self.state.position as usize);
                    alternatives.push(join(vec![
                        head.within((left as i64).into()),
                        self.rest(place, depth + 1),
                    ]));
                }
                Role::Bind => {
                    let program = self.state.programs.holding(&self.of.program, place.term);
                    let term = program.term(place.term).rest().unwrap_or(place.term);
                    let picked = Expr::new(Kind::Prose("what the closure picks".into()));
                    alternatives.push(join(vec![
                        head,
                        picked,
                        self.rest(Place { term, ..place }, depth + 1),
                    ]));
                }
                Role::FilterBody => alternatives.push(head),
                Role::Required | Role::Forbidden => tests.push((head, role)),
            }
        }
        let body = either(alternatives);
        tests.into_iter().fold(
            body,
            |body, (test, role)| if role == Role::Required { body & test } else { body - test },
        )
    }

    fn callee(&mut self, callee: Callee, from: Place, depth: u32) -> Expr {
        let bindings = self.bindings.keep(from.bindings, callee.takes);
        let place = Place { term: callee.entry, context: ROOT, bindings, count: 0, idle: false };
        if depth > MAX_INLINE_DEPTH || callee.nests {
            self.name(Part::Rest(place))
        } else {
            self.rest(place, depth + 1)
        }
    }

    /// From `place` to the end of its rule.
    fn rest(&mut self, mut place: Place, depth: u32) -> Expr {
        let program = self.state.programs.holding(&self.of.program, place.term);
        let mut parts = Vec::new();
        let mut is_first = depth == 0;
        loop {
            let (notes, mut term) = (program.notes(place.term), program.term(place.term));
            if let Some(origin) =
                notes.origin.as_ref().filter(|it| place.count == 0 && self.can_print(it, place))
            {
                let named =
                    origin.source.walk().filter(|part| matches!(part.kind(), Kind::Rule { .. }));
                let direct: Vec<_> = named
                    .flat_map(Expr::named_rules)
                    .filter_map(|name| program.variables.find(name))
                    .collect();
                for variable in origin.mentions.variables() {
                    let rank = if direct.contains(&variable) { Rank::Direct } else { Rank::Lent };
                    place.bindings = self.yet_to_come(place.bindings, variable, rank);
                }
                parts.push(origin.source.clone());
                (place.term, is_first) = (origin.after, false);
                continue;
            }
            let branches = matches!(term, Term::Choice(_));
            if branches && !is_first && (notes.joins || depth > MAX_INLINE_DEPTH) {
                parts.push(self.name(Part::Rest(Place { context: ROOT, idle: false, ..place })));
                return join(parts);
            }
            match *term {
                Term::Byte { set, .. } => parts.push(byte(set)),
                Term::Choice(ref all) => {
                    let rest = |&term: &TermId| self.rest(Place { term, ..place }, depth + 1);
                    parts.push(either(all.iter().map(rest).collect()));
                }
                Term::Call { callee, .. } => parts.push(self.callee(callee, place, depth)),
                Term::Repeat { body, min, max, .. } => {
                    let min = u64::from(min).saturating_sub(place.count);
                    let max = max.map(|max| u64::from(max) - place.count);
                    let body = self.callee(body, place, depth);
                    parts.push(Expr::new(Kind::Repeat { body, min, max }));
                }
                Term::End { variable, rank, .. } => {
                    place.bindings = self.yet_to_come(place.bindings, variable, rank)
                }
                Term::Size { size, rest } => {
                    term = program.term(rest);
                    parts.push(self.measured(
                        program,
                        &program.sizes[size as usize],
                        Place { term: rest, ..place },
                        depth,
                    ));
                }
                Term::Counted { .. } => {
                    parts.push(self.element(program, place, depth).times(place.count))
                }
                Term::Guard { variable, pattern, holds, .. } => {
                    parts.push(self.guard(program, place, variable, pattern, holds))
                }
                Term::Peek { set, holds, .. } => {
                    parts.push(Expr::new(Kind::Peek { next: byte(set), holds }))
                }
                Term::Same { variable, .. } => parts.push(self.same(program, place, variable)),
                Term::Until { delimiter, .. } => parts.push(self.until(program, place, delimiter)),
                Term::Filter(filter) => {
                    let (body, test) = (
                        self.callee(filter.body, place, depth),
                        self.callee(filter.test, place, depth),
                    );
                    parts.push(if filter.negated { body - test } else { body & test });
                }
                Term::Bind { first, ref then, .. } => {
                    parts.push(Expr::new(Kind::Bind {
                        first: self.callee(first, place, depth),
                        then: then.clone(),
                    }));
                }
                Term::Late { ref reference, .. } => parts.push(reference.clone()),
                Term::Done
                | Term::Mark { .. }
                | Term::Iterate { .. }
                | Term::Progressed { .. }
                | Term::Begin { .. }
                | Term::Forget { .. }
                | Term::Region { .. }
                | Term::Filled { .. }
                | Term::Spend { .. } => {}
            }
            let Some(rest) = term.rest() else { return join(parts) };
            let count = if matches!(term, Term::Progressed { .. }) { place.count } else { 0 };
            (place, is_first) = (Place { term: rest, count, ..place }, false);
            if term.callees().next().is_some() {
                place.bindings = self.after_call(place);
            }
        }
    }
}

/// A choice of those that a known value has not ruled out.
fn either(mut alternatives: Vec<Expr>) -> Expr {
    alternatives.retain(|it| !it.alternatives().is_empty());
    if alternatives.len() == 1 { alternatives.remove(0) } else { choice(alternatives) }
}

/// A flat sequence.
fn join(parts: Vec<Expr>) -> Expr {
    let mut flat = Vec::new();
    for part in parts {
        match part.kind() {
            Kind::Sequence(inner) => flat.extend(inner.iter().cloned()),
            Kind::Choice(none) if none.is_empty() => return nothing(),
            _ => flat.push(part),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { sequence(flat) }
}
