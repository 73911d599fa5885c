//! Writes each node as terms, given the term that follows it.

mod framing;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::facts::{Facts, Flow};
use super::program::Notes;
use super::{
    Callee, Filter, Origin, Program, Rank, Sight, Size, SizeId, Slots, Tag, Term, TermId, ViewId,
    Vocabulary, regular,
};
use crate::grammar::{ByteSet, Expr, GrammarError, Kind};
use crate::resolve::{Node, NodeId, Resolved};

const MAX_TERMS: usize = 2_000_000;
/// Rules and repetitions up to this weight are written out: a call costs more than they do.
const INLINE_WEIGHT: u32 = 48;
/// The operands of a filter are written out up to this weight, to be multiplied out.
const REGULAR_WEIGHT: u32 = 20_000;
/// Bounds the recursion that writing out adds to that of one expression.
const MAX_HEIGHT: u32 = 96;

/// What an expression inherits from those around it.
#[derive(Clone, Copy)]
struct Scope {
    rule: u32,
    /// The variables that the rule uses, directly or not.
    uses: Slots,
    /// Whether everything must be written out, with no call and no counter.
    flat: bool,
    /// Whether nothing is captured, as inside a streamed rule.
    muted: bool,
    view: ViewId,
}

impl Scope {
    /// What tells the copies of one rule apart.
    fn copy(self) -> (bool, ViewId) {
        (self.muted, if self.muted { 0 } else { self.view })
    }
}

/// Gives the entries of the streamed rules too.
pub(super) fn lower(
    vocabulary: &Arc<Vocabulary>,
    resolved: &Resolved,
    facts: &Facts,
) -> Result<(Program, Vec<TermId>), GrammarError> {
    let program = Program {
        vocabulary: vocabulary.clone(),
        first_id: 0,
        terms: Vec::new(),
        notes: Vec::new(),
        roots: Vec::new(),
        labels: facts.labels.clone(),
        variables: facts.variables.clone(),
        given: facts.variables.among(&vocabulary.given),
        sizes: Vec::new(),
        delimiters: Vec::new(),
        has_regions: resolved.nodes.iter().any(|node| matches!(node, Node::Region { .. })),
        has_operators: !facts.split.parts.is_empty(),
        opens_in_tail: false,
        has_ascents: false,
        has_anchors: false,
        grows: false,
        may_cycle: false,
    };
    let mut lowering = Lowering {
        resolved,
        facts,
        program,
        entries: HashMap::new(),
        dones: HashMap::new(),
        size_ids: HashMap::new(),
        unwritten: Vec::new(),
        irregular: HashSet::new(),
        allowance: regular::TOTAL_BUDGET,
        patterns: Vec::new(),
        streamed: Vec::new(),
        fault: None,
    };
    for &root in &resolved.roots {
        let rule = match resolved.nodes[root] {
            Node::Reference(rule) => facts.label[rule],
            _ => None,
        };
        let scope = Scope {
            rule: rule.unwrap_or(0),
            uses: facts.flow[root].uses,
            flat: false,
            muted: false,
            view: 0,
        };
        let callee = lowering.callable(root, scope);
        lowering.program.roots.push(callee);
    }
    while let Some((rule, scope, callee)) = lowering.unwritten.pop() {
        lowering.write_rule(rule, scope, callee);
    }
    let Lowering { mut program, patterns, streamed, fault, .. } = lowering;
    if program.terms.len() > MAX_TERMS {
        return Err(GrammarError::new(
            format!("the grammar is too large: over {MAX_TERMS} terms"),
            None,
        ));
    }
    program.roots.extend(patterns.into_iter().map(|(_, callee)| callee));
    fault.map_or(Ok((program, streamed)), Err)
}

struct Lowering<'a> {
    resolved: &'a Resolved,
    facts: &'a Facts,
    program: Program,
    entries: HashMap<(NodeId, (bool, ViewId)), Callee>,
    /// Rules that jump to each other share their end. By component of the tail recursion.
    dones: HashMap<(u32, bool), TermId>,
    size_ids: HashMap<Size, SizeId>,
    unwritten: Vec<(NodeId, Scope, Callee)>,
    /// Filters that proved too large to multiply out.
    irregular: HashSet<NodeId>,
    /// What multiplying out may still cost.
    allowance: usize,
    /// Each by its node, or by the rule that this refers to.
    patterns: Vec<(NodeId, Callee)>,
    /// The entries of the streamed rules.
    streamed: Vec<TermId>,
    fault: Option<GrammarError>,
}

impl Lowering<'_> {
    fn push(&mut self, term: Term, scope: Scope) -> TermId {
        self.program.terms.push(term);
        self.program.notes.push(Notes { rule: scope.rule, ..Notes::default() });
        self.program.terms.len() as TermId - 1
    }

    fn write_rule(&mut self, rule: NodeId, caller: Scope, callee: Callee) {
        let flow = self.facts.flow[rule];
        let scope = Scope {
            rule: self.facts.label[rule].unwrap_or(0),
            uses: flow.uses,
            flat: false,
            ..caller
        };
        let own = flow.uses & callee.hands_back;
        let mut rest = callee.done;
        if !own.is_empty() {
            rest = self.push(Term::Spend { slots: own, rest }, scope);
        }
        rest = self.node(rule, rest, scope);
        if !own.is_empty() {
            rest = self.push(Term::Forget { slots: own, rest }, scope);
        }
        self.program.terms[callee.entry as usize] = Term::Choice([rest].into());
    }

    /// The set, if the node is no more than one.
    fn plain_set(&self, id: NodeId, scope: Scope) -> Option<ByteSet> {
        let view = self.program.vocabulary.views.get(scope.view as usize);
        let is_blind = scope.muted || view.is_some_and(|view| view.0.is_empty());
        let is_unseen = is_blind && self.facts.flow[id].mentions.is_empty();
        self.facts.shape[id].set.filter(|_| is_unseen || self.facts.shape[id].is_plain_set)
    }

    fn node(&mut self, id: NodeId, rest: TermId, scope: Scope) -> TermId {
        let first_new = self.program.terms.len();
        if first_new > MAX_TERMS {
            return rest;
        }
        let term = self.head(id, rest, scope);
        if term as usize >= first_new && !matches!(self.resolved.nodes[id], Node::Rule { .. }) {
            self.note_origin(term, id, self.resolved.sources[id].clone(), rest);
        }
        term
    }

    fn note_origin(&mut self, term: TermId, id: NodeId, source: Expr, after: TermId) {
        let Flow { needs, mentions, .. } = self.facts.flow[id];
        self.program.notes[term as usize].origin = Some(Origin { source, after, needs, mentions });
    }

    fn head(&mut self, id: NodeId, rest: TermId, scope: Scope) -> TermId {
        if let Some(set) = self.plain_set(id, scope) {
            return self.push(Term::Byte { set, rest }, scope);
        }
        let term = match self.resolved.nodes[id] {
            Node::Bytes(ref sets) => {
                return sets
                    .iter()
                    .rfold(rest, |rest, &set| self.push(Term::Byte { set, rest }, scope));
            }
            Node::Sequence(ref parts) => {
                return parts.iter().rfold(rest, |rest, &part| self.node(part, rest, scope));
            }
            Node::Choice(ref parts) => self.choice(parts, rest, scope),
            Node::Repeat { body, min, max } => {
                // No frame reaches 4 GiB, so larger counts behave as that one does.
                let min = u32::try_from(min).unwrap_or(u32::MAX);
                return self.repeat(
                    body,
                    min,
                    max.and_then(|max| max.try_into().ok()),
                    rest,
                    scope,
                );
            }
            Node::Reference(rule) => return self.reference(id, rule, rest, scope),
            Node::Rule { body } => {
                // An error "in CRLF" says less than one in the rule around it.
                let label = self.facts.label[id].filter(|_| !self.facts.shape[id].is_spacing);
                return self.node(body, rest, Scope { rule: label.unwrap_or(scope.rule), ..scope });
            }
            Node::Counted { element } => self.counted(id, element, rest, scope),
            Node::Region { body } => self.region(id, body, rest, scope),
            Node::Condition { body, pattern } => self.condition(id, body, pattern, rest, scope),
            Node::Same => Term::Same { variable: self.variable_of(id), rest },
            Node::Until { delimiter } => self.until(delimiter, rest),
            Node::Peek { set, holds } => Term::Peek { set, holds, rest },
            Node::Filter { body, test, negated } => {
                return self.filter(id, body, test, negated, rest, scope);
            }
            Node::Bind { first } => {
                let Kind::Bind { then, .. } = self.resolved.sources[id].kind() else {
                    unreachable!("a node has the kind of its source")
                };
                self.program.grows = true;
                Term::Bind { first: self.callable(first, scope), then: then.clone(), rest }
            }
            Node::Deferred => {
                self.program.grows = true;
                Term::Late { reference: self.resolved.sources[id].clone(), rest }
            }
            Node::Unknown => unreachable!("the grammar has been checked"),
        };
        self.push(term, scope)
    }

    /// Neighbouring sets become one, unless they overlap: that would lose a parse.
    fn choice(&mut self, parts: &[NodeId], rest: TermId, scope: Scope) -> Term {
        let mut alternatives: Vec<TermId> = Vec::new();
        let mut gathered: Option<ByteSet> = None;
        for &part in parts {
            let set = self.plain_set(part, scope);
            match (gathered.zip(set), alternatives.last()) {
                (Some((earlier, set)), Some(&last)) if (earlier & set).is_empty() => {
                    gathered = Some(earlier | set);
                    self.program.terms[last as usize] = Term::Byte { set: earlier | set, rest };
                }
                _ => {
                    gathered = set;
                    alternatives.push(match set {
                        Some(set) => self.push(Term::Byte { set, rest }, scope),
                        None => self.node(part, rest, scope),
                    });
                }
            }
        }
        Term::Choice(alternatives.into())
    }

    fn repeat(
        &mut self,
        body: NodeId,
        min: u32,
        max: Option<u32>,
        rest: TermId,
        scope: Scope,
    ) -> TermId {
        let copies = max.unwrap_or(min.saturating_add(1));
        let small = self.facts.shape[body].weight.saturating_mul(copies) <= INLINE_WEIGHT;
        let nullable = self.facts.flow[body].nullable;
        let (optional, mandatory) = match max {
            Some(1) if min == 1 => (rest, 1),
            Some(1) => {
                let present = self.node(body, rest, scope);
                (self.push(Term::Choice([present, rest].into()), scope), 0)
            }
            None if min == 0 || (min == 1 && !nullable) || small || scope.flat => {
                let head = self.push(Term::nothing(), scope);
                let iteration = self.iteration(body, head, scope);
                self.program.terms[head as usize] = Term::Choice([iteration, rest].into());
                self.note_origin(head, body, self.resolved.sources[body].clone().star(), rest);
                // The last mandatory iteration can be the loop's own body.
                if min > 0 && !nullable { (iteration, min - 1) } else { (head, min) }
            }
            Some(max) if small || scope.flat => {
                let one_more = |after, _| {
                    let iteration = self.iteration(body, after, scope);
                    self.push(Term::Choice([iteration, rest].into()), scope)
                };
                ((min..max).fold(rest, one_more), min)
            }
            _ => {
                let body = self.callable(body, scope);
                let again = self.program.terms.len() as TermId + 1;
                let head = self.push(Term::Repeat { body, min, max, again, rest }, scope);
                self.push(Term::Progressed { rest: head }, scope);
                // This takes the origin, which is true only before the first iteration.
                return self.push(Term::Choice([head].into()), scope);
            }
        };
        (0..mandatory).fold(optional, |rest, _| self.node(body, rest, scope))
    }

    /// An iteration past the minimum.
    fn iteration(&mut self, body: NodeId, rest: TermId, scope: Scope) -> TermId {
        if !self.facts.flow[body].nullable {
            return self.node(body, rest, scope);
        }
        let rest = self.push(Term::Progressed { rest }, scope);
        let rest = self.node(body, rest, scope);
        self.push(Term::Iterate { rest }, scope)
    }

    /// What the reference `id` to `rule` captures here.
    fn sight(&self, id: NodeId, rule: NodeId, scope: Scope) -> Sight {
        let vocabulary = &self.program.vocabulary;
        let through = Sight { capture: None, view: scope.view, is_streamed: false };
        match vocabulary.views.get(scope.view as usize) {
            _ if scope.muted => through,
            Some(view) => self
                .resolved
                .owner(rule)
                .and_then(|rule| view.0.get(&rule.name))
                .copied()
                .unwrap_or(through),
            None => {
                let capture = self.facts.capture[id];
                Sight {
                    capture,
                    is_streamed: capture.is_some_and(|it| vocabulary.is_streamed(it as usize)),
                    ..through
                }
            }
        }
    }

    fn reference(&mut self, id: NodeId, rule: NodeId, mut rest: TermId, scope: Scope) -> TermId {
        let Sight { capture, view, is_streamed } = self.sight(id, rule, scope);
        let (facts, scope) = (self.facts, Scope { view, ..scope });
        if facts.tail_recursion.cyclic[id] && !is_streamed {
            // Nothing is left to come back for, so the call is a jump.
            let entry = self.rule(rule, scope).entry;
            let Some(capture) = capture else {
                return self.push(Term::Choice([entry].into()), scope);
            };
            self.program.opens_in_tail = true;
            return self.push(Term::Mark { tag: Tag::open_in_tail(capture), rest: entry }, scope);
        }
        let may_open_in_tail = facts.tail_recursion.cyclic[rule]
            && !scope.muted
            && !is_streamed
            && self.program.vocabulary.has_captures();
        self.program.opens_in_tail |= may_open_in_tail;
        let capture = capture.or(may_open_in_tail.then_some(Tag::HIDDEN));
        let rank = if facts.writes[id].meets(scope.uses) { Rank::Direct } else { Rank::Lent };
        let variable = (facts.writes[id] & (scope.uses | facts.unbound)).variable();

        if let Some(variable) = variable {
            rest = self.push(Term::End { variable, rank, rest }, scope);
        }
        if let Some(capture) = capture {
            rest = self.push(Term::Mark { tag: Tag::close(capture), rest }, scope);
        }
        let (flow, shape) = (facts.flow[rule], facts.shape[rule]);
        let wanted_inline = (scope.flat || shape.weight <= INLINE_WEIGHT) && !is_streamed;
        rest = if wanted_inline && shape.height <= MAX_HEIGHT && flow.uses.is_empty() {
            self.node(rule, rest, Scope { uses: Slots::NONE, ..scope })
        } else {
            let scope = Scope { muted: scope.muted || is_streamed, ..scope };
            let nests = facts.recursion.cyclic[id] && !facts.split.level_references.contains(&id);
            let callee = Callee { nests, ..self.rule(rule, scope) };
            self.streamed.extend(is_streamed.then_some(callee.entry));
            self.push(Term::Call { callee, rest }, scope)
        };
        if let Some(capture) = capture {
            rest = self.push(Term::Mark { tag: Tag::open(capture), rest }, scope);
        }
        variable.map_or(rest, |variable| self.push(Term::Begin { variable, rest }, scope))
    }

    /// A rule to call. Its body is written later, so that chains of rules do not recurse here.
    fn rule(&mut self, rule: NodeId, scope: Scope) -> Callee {
        if let Some(&callee) = self.entries.get(&(rule, scope.copy())) {
            return callee;
        }
        let component = (self.facts.tail_recursion.component[rule], scope.muted);
        let done =
            self.dones.get(&component).copied().unwrap_or_else(|| self.push(Term::Done, scope));
        let entry = self.push(Term::nothing(), scope);
        let callee = self.callee(rule, entry, done);
        self.dones.insert(component, done);
        self.entries.insert((rule, scope.copy()), callee);
        self.unwritten.push((rule, scope, callee));
        callee
    }

    /// Any node as something to call.
    fn callable(&mut self, id: NodeId, scope: Scope) -> Callee {
        let done = self.push(Term::Done, scope);
        let entry = self.node(id, done, scope);
        self.callee(id, entry, done)
    }

    fn callee(&self, id: NodeId, entry: TermId, done: TermId) -> Callee {
        let flow = self.facts.flow[id];
        // Part of a rule matches variables for the whole of it.
        let is_rule = matches!(self.resolved.nodes[id], Node::Rule { .. });
        let hands_back = flow.mentions & if is_rule { self.facts.unbound } else { Slots::ALL };
        Callee { entry, done, nests: false, takes: flow.needs, hands_back }
    }

    fn filter(
        &mut self,
        id: NodeId,
        body: NodeId,
        test: NodeId,
        negated: bool,
        rest: TermId,
        scope: Scope,
    ) -> TermId {
        let shape = self.facts.shape[id];
        if shape.weight <= REGULAR_WEIGHT
            && shape.height <= MAX_HEIGHT
            && self.allowance > 0
            && !self.irregular.contains(&id)
        {
            let flat = Scope { flat: true, ..scope };
            let (body, test) = (self.callable(body, flat).entry, self.callable(test, flat).entry);
            match regular::product(
                &mut self.program,
                body,
                test,
                negated,
                rest,
                &mut self.allowance,
            ) {
                Some(product) => return product,
                None => drop(self.irregular.insert(id)),
            }
        }
        let done = self.push(Term::Done, scope);
        let body = self.callable(body, scope);
        let test = Callee { hands_back: Slots::NONE, ..self.callable(test, scope) };
        let stratum = self.facts.recursion.component[id];
        let entry =
            self.push(Term::Filter(Filter { body, test, negated, stratum, rest: done }), scope);
        self.push(Term::Call { callee: self.callee(id, entry, done), rest }, scope)
    }
}
