//! Writes both grammars as terms. Parts that prove equal become one term, which spares the search
//! all that lies inside them.

use hashbrown::HashMap;

use super::derivatives::Derivatives;
use super::reading::Reading;
use super::term::{EMPTY, Form, Id, NOTHING, OCTET, Part, Repeat, Size, Term, Value};
use super::terms::Holds;
use super::variables::owned_by;
use crate::compile::{Delimiter, DelimiterPart, Field, Rank, Slots, Variable};
use crate::grammar::{ByteSet, Kind};
use crate::resolve::{Node, NodeId};

/// The steps for showing that two parts are equal.
const PART_ALLOWANCE: u64 = 50_000;

/// The rules at which the cycles of each side are cut.
pub(super) type Cuts = [Vec<NodeId>; 2];

/// The term of each node of each side. `names` are the terms for references to `cuts`, in their order.
pub(super) fn lower(
    derivatives: &mut Derivatives<'_>,
    readings: &[Reading<'_>; 2],
    cuts: &Cuts,
    names: &[Id],
) -> [Vec<Id>; 2] {
    let (mut shared, names) = (Shared::default(), names.split_at(cuts[0].len()));
    [(0, names.0), (1, names.1)].map(|(side, names)| {
        let reading = &readings[side];
        let ids = vec![NOTHING; reading.side.resolved.nodes.len()];
        let first_blank = derivatives.blanks.len();
        Lowering { derivatives, shared: &mut shared, reading, ids, first_blank }
            .side(&cuts[side], names)
    })
}

/// The terms of both sides so far.
#[derive(Default)]
struct Shared {
    by_label: HashMap<String, Id>,
    /// Those that the search cannot look into, or only at great cost.
    sealed: Vec<Id>,
}

struct Lowering<'a, 'p> {
    derivatives: &'a mut Derivatives<'p>,
    shared: &'a mut Shared,
    reading: &'a Reading<'a>,
    ids: Vec<Id>,
    /// The index of the blank value of the side's first variable.
    first_blank: usize,
}

impl Lowering<'_, '_> {
    fn side(mut self, cuts: &[NodeId], names: &[Id]) -> Vec<Id> {
        let side = self.reading.side;
        let blank = |variable| {
            let is_spelt = side.variables.spelt.meets(Slots::matched(variable));
            Value { text: is_spelt.then(Vec::new), fits: Vec::new() }
        };
        self.derivatives.blanks.extend(side.variables.all.variables().map(blank));
        let names: HashMap<NodeId, Id> = cuts.iter().copied().zip(names.iter().copied()).collect();
        for id in side.without(cuts).order {
            self.ids[id] = self.node(id, &names).unwrap_or(NOTHING);
        }
        self.ids
    }

    /// `None` for what does not compile, and for closures, whose terms nobody asks for.
    fn node(&mut self, id: NodeId, names: &HashMap<NodeId, Id>) -> Option<Id> {
        let (side, ids, terms) = (self.reading.side, &self.ids, &mut self.derivatives.terms);
        Some(match side.resolved.nodes[id] {
            Node::Bytes(ref sets) => sets.iter().rfold(EMPTY, |rest, &set| {
                let byte = terms.byte(set);
                terms.then(byte, rest)
            }),
            Node::Sequence(ref parts) => {
                parts.iter().rfold(EMPTY, |rest, &part| terms.then_counting(ids[part], rest))
            }
            Node::Choice(ref parts) => {
                terms.either(&Vec::from_iter(parts.iter().map(|&it| ids[it])))
            }
            Node::Repeat { body, min, max } => self.repetition(body, min, max),
            Node::Reference(rule) => {
                self.reference(id, rule, names.get(&rule).copied().unwrap_or(self.ids[rule]))
            }
            Node::Rule { body } => {
                let (label, body) =
                    (side.rule(id).map(|it| it.label.to_ascii_lowercase()), ids[body]);
                let namesake =
                    *self.shared.by_label.entry(label.unwrap_or_default()).or_insert(body);
                if self.are_equal([namesake, body]) { namesake } else { body }
            }
            Node::Filter { body, test, negated } => self.filter([ids[body], ids[test]], negated),
            Node::Peek { set, holds } => {
                self.form(Form::Ahead { string: [Part::Byte(set)].into(), holds }, false)
            }
            Node::Until { delimiter } => self.until(delimiter)?,
            Node::Same | Node::Condition { .. } | Node::Counted { .. } | Node::Region { .. } => {
                self.reader(id)?
            }
            Node::Bind { .. } | Node::Deferred | Node::Unknown => return None,
        })
    }

    fn repetition(&mut self, body: NodeId, min: u64, max: Option<u64>) -> Id {
        let (side, term) = (self.reading.side, self.ids[body]);
        let flow = side.facts.flow[body];
        if max == Some(1) || !flow.nullable || !flow.mentions.meets(side.variables.live_after[body])
        {
            return self.repeat(Repeat::new(term, min, max));
        }
        // An iteration past the minimum takes a byte, so it cannot just match a variable.
        let not_empty = self.filter([term, EMPTY], true);
        let mandatory = self.repeat(Repeat::new(term, min, Some(min)));
        let optional = self.repeat(Repeat::new(not_empty, 0, max.map(|max| max - min)));
        self.sequence([mandatory, optional])
    }

    fn repeat(&mut self, mut repeat: Repeat) -> Id {
        if repeat.is_large() {
            repeat.body = self.sealed(repeat.body);
        }
        self.derivatives.terms.repeat(repeat)
    }

    fn filter(&mut self, mut operands: [Id; 2], negated: bool) -> Id {
        if operands.iter().any(|&id| self.derivatives.terms.holds(id, Holds::NO_BYTE)) {
            operands = operands.map(|id| self.sealed(id));
        }
        self.derivatives.terms.filter(operands[0], operands[1], negated)
    }

    fn reference(&mut self, id: NodeId, rule: NodeId, mut term: Id) -> Id {
        let (facts, variables) = (&self.reading.side.facts, &self.reading.side.variables);
        let scoped = owned_by(facts, rule) & variables.contested;
        let mut scoped = Vec::from_iter(scoped.variables());
        scoped.sort_by_key(|&it| self.reading.number(it));
        for variable in scoped {
            let around = match facts.tail_recursion.cyclic[id] {
                true => [self.of(variable, Form::Jump), EMPTY],
                false => [self.of(variable, Form::Enter), self.of(variable, Form::Leave)],
            };
            term = self.sequence([around[0], term, around[1]]);
        }
        let Some((variable, rank)) = variables.matched_by(id) else { return term };
        let slot = Slots::matched(variable);
        let rank = if variables.contested.meets(slot) { rank } else { Rank::Direct };
        let blank = if self.reading.shows_any(slot) { 0 } else { self.blank(variable) };
        let begin = self.of(variable, |it| Form::Begin(it, blank));
        let end = self.of(variable, |it| Form::End(it, rank));
        self.sequence([begin, term, end])
    }

    fn until(&mut self, delimiter: NodeId) -> Option<Id> {
        let side = self.reading.side;
        let delimiter = Delimiter::of(&side.resolved, &side.facts.variables, delimiter).ok()?;
        let string = Box::from_iter(delimiter.0.iter().map(|&part| match part {
            DelimiterPart::Exact(byte) => Part::Byte(byte.into()),
            DelimiterPart::Letter(letter) => Part::Byte(ByteSet::either_case(letter)),
            DelimiterPart::Same(variable) => Part::Same(self.reading.number(variable)),
        }));
        let is_shown = self.reading.shows_any(delimiter.reads());
        let [absent, present] = [false, true]
            .map(|holds| self.form(Form::Ahead { string: string.clone(), holds }, is_shown));
        let byte = self.sequence([absent, OCTET]);
        let bytes = self.repeat(Repeat::new(byte, 0, None));
        Some(self.sequence([bytes, present]))
    }

    /// A node that reads variables itself.
    fn reader(&mut self, id: NodeId) -> Option<Id> {
        let side = self.reading.side;
        let read = side.facts.variables.read_by(&side.resolved, id);
        let (node, is_shown) = (&side.resolved.nodes[id], self.reading.shows_any(read));
        let Some(body) = node.parts().next().map(|body| self.ids[body]) else {
            return Some(self.of(read.variable()?, Form::Same));
        };
        let size = match side.resolved.sources[id].kind() {
            Kind::Counted { size, .. } | Kind::Region { size, .. } => size,
            &Kind::Condition { negated, .. } => {
                let pattern = node.children().nth(1).map(|pattern| self.ids[pattern]);
                return Some(self.condition(body, read.variable()?, pattern, negated));
            }
            _ => return None,
        };
        let mut fields = Vec::from_iter(size.fields.iter().map(|field| {
            let field = side.facts.variables.field(field);
            Field { variable: self.reading.number(field.variable), ..field }
        }));
        // Which of two fields that overflow comes first decides only how the size is flawed.
        fields.sort_by_key(|field| field.variable);
        let size = Size { fields: fields.into(), constant: size.constant };
        let fixed = u64::try_from(size.constant).ok().filter(|_| size.fields.is_empty());
        let is_byte = matches!(self.derivatives.terms.term(body), Term::Byte(_));
        let holds = |what| self.derivatives.terms.holds(body, what);
        Some(match (node, fixed) {
            (Node::Counted { .. }, Some(count)) => self.repeat(Repeat::new(body, count, fixed)),
            // So that it corresponds to the region that it amounts to.
            (Node::Counted { .. }, None) if is_byte => {
                let bytes = self.repeat(Repeat::new(body, 0, None));
                self.region(size, bytes, is_shown)
            }
            (Node::Counted { .. }, None) => {
                let [count, element, counted] = [Form::Count(size), Form::Element, Form::Counted]
                    .map(|it| self.form(it, is_shown));
                let element = self.sequence([element, body]);
                let elements = self.repeat(Repeat::new(element, 0, None));
                self.sequence([count, elements, counted])
            }
            (_, Some(len)) if !holds(Holds::NO_BYTE) => {
                let bytes = self.repeat(Repeat::new(OCTET, len, fixed));
                self.filter([bytes, body], false)
            }
            _ => self.region(size, body, is_shown || read.is_empty() && holds(Holds::SYMBOL)),
        })
    }

    fn region(&mut self, size: Size, body: Id, is_shown: bool) -> Id {
        let [region, filled] = [Form::Region(size), Form::Filled].map(|it| self.form(it, is_shown));
        self.sequence([region, body, filled])
    }

    fn condition(
        &mut self,
        body: Id,
        variable: Variable,
        pattern: Option<Id>,
        negated: bool,
    ) -> Id {
        let (pattern, blank) = (pattern.map(|it| self.sealed(it)), self.blank(variable));
        let fits = &mut self.derivatives.blanks[blank].fits;
        fits.extend(pattern.map(|it| (it, it)).filter(|it| !fits.contains(it)));
        let [present, absent] = [!negated, negated]
            .map(|holds| self.of(variable, |variable| Form::Guard { variable, pattern, holds }));
        let present = self.sequence([present, body]);
        self.derivatives.terms.either(&[present, absent])
    }

    fn blank(&self, variable: Variable) -> usize {
        self.first_blank + usize::from(variable)
    }

    /// A form of one variable.
    fn of(&mut self, variable: Variable, form: impl FnOnce(Variable) -> Form) -> Id {
        let is_shown = self.reading.shows_any(Slots::matched(variable));
        self.form(form(self.reading.number(variable)), is_shown)
    }

    fn form(&mut self, form: Form, is_shown: bool) -> Id {
        let term = if is_shown { Term::Shown } else { Term::Hidden };
        self.derivatives.terms.intern(term(form.into()))
    }

    fn sequence<const N: usize>(&mut self, parts: [Id; N]) -> Id {
        parts.into_iter().rfold(EMPTY, |rest, part| self.derivatives.terms.then(part, rest))
    }

    /// The first of the sealed terms that is equal to `term`.
    fn sealed(&mut self, term: Id) -> Id {
        let equal = self.shared.sealed.clone().into_iter().find(|&it| self.are_equal([it, term]));
        self.shared.sealed.extend(equal.is_none().then_some(term));
        equal.unwrap_or(term)
    }

    fn are_equal(&mut self, pair: [Id; 2]) -> bool {
        // Rules have no bodies to unfold yet.
        pair.iter().all(|&id| !self.derivatives.terms.holds(id, Holds::RULE))
            && self.derivatives.prove_equal(pair, PART_ALLOWANCE)
    }
}
