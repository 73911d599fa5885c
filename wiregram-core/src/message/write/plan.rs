//! Turns the rule of one variant into a program that writes it.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::facts::Facts;
use crate::compile::{Field, Mark, Slots, Tag, Variable, ViewId, fixpoint};
use crate::grammar::{ByteSet, Grammar, Kind};
use crate::message::schema::{BLIND, Content, Part, Schema};
use crate::parser::Language;
use crate::resolve::{Node, NodeId};

/// An index into a plan.
pub(super) type Address = u32;

pub(super) enum Op {
    Text(Box<[u8]>),
    Mark(Mark),
    /// Takes the next value of the slot, and fails if there is none.
    Take(usize),
    /// Writes the value that was taken last.
    Item(Item),
    /// Goes on, and comes back to the address if that fails.
    Try(Address),
    Jump(Address),
    Call(Address),
    /// From a rule that reads these variables.
    Return(Slots),
    /// Begins a repetition, a variable or something that is measured.
    Enter,
    /// Ends an iteration. Past `min` it fails unless a value was taken, if it `must_take`.
    Iterated {
        min: u64,
        max: u64,
        must_take: bool,
    },
    /// Ends a repetition.
    Leave {
        min: u64,
    },
    Variable(Variable),
    /// Leaves room for a variable whose value is worked out later.
    Blank(Blank),
    /// Ends something that is measured, and makes the size say so.
    Measure(Measure),
    Guard {
        variable: Variable,
        pattern: Option<Matcher>,
        holds: bool,
    },
    Same(Variable),
    /// Ends an intersection or a difference, which the values in it may not fit.
    Check(Matcher),
    /// The bytes of this rule or expression would have to be made up.
    Missing(Arc<str>),
    Fail,
    End,
}

#[derive(Default)]
pub(super) struct Item {
    pub(super) name: &'static str,
    /// For a message, its index among the schema's types.
    pub(super) message: Option<usize>,
    pub(super) rule: NodeId,
    pub(super) least_width: u16,
    pub(super) needs_capitals: bool,
    /// If the rule is one byte.
    pub(super) set: Option<ByteSet>,
}

pub(super) struct Blank {
    pub(super) variable: Variable,
    pub(super) rule: NodeId,
    pub(super) width: usize,
    pub(super) set: Option<ByteSet>,
}

pub(super) struct Measure {
    pub(super) fields: Box<[Field]>,
    pub(super) constant: i64,
    /// `None` to count iterations. Otherwise the bytes that do not count, and how many make one.
    pub(super) bytes: Option<(usize, usize)>,
}

/// Tells whether a rule matches some bytes.
pub(super) enum Matcher {
    Run {
        set: ByteSet,
        min: u64,
        max: u64,
    },
    /// `None` for a rule that needs more than its own bytes. Reading back will tell.
    Other(Option<Language>),
}

impl Matcher {
    fn of(grammar: &Grammar, facts: &Facts, id: NodeId) -> Self {
        if facts.of[id].peeks {
            return Self::Other(None);
        }
        let (body, min, max) = match facts.resolved.nodes[facts.meaning(id)] {
            Node::Repeat { body, min, max } => (body, min, max.unwrap_or(u64::MAX)),
            _ => (id, 1, 1),
        };
        facts.set(body).map(|set| Self::Run { set, min, max }).unwrap_or_else(|| {
            let mut grammar = grammar.clone();
            let defined = grammar.define("(part)", facts.resolved.sources[id].clone());
            Self::Other(defined.and_then(|()| grammar.compile("(part)", [])).ok())
        })
    }

    #[inline]
    pub(super) fn matches(&self, bytes: &[u8]) -> bool {
        match self {
            Self::Run { set, min, max } => {
                (*min..=*max).contains(&(bytes.len() as u64))
                    && bytes.iter().all(|&byte| set.contains(byte))
            }
            Self::Other(language) => {
                language.as_ref().is_none_or(|it| it.scan_exact(0, bytes).is_ok())
            }
        }
    }

    pub(super) fn set(&self) -> Option<ByteSet> {
        if let Self::Run { set, min: ..=1, max: 1.. } = *self { Some(set) } else { None }
    }
}

/// The plans of one schema. Each is made when its variant is first written.
pub(in crate::message) struct Plans {
    pub(super) facts: Facts,
    pub(super) root: Item,
    /// For each variable.
    pub(super) matchers: Vec<Matcher>,
    /// For each type, the variables that its rule reads.
    pub(super) uses: Vec<Slots>,
    by_type: Vec<Vec<OnceLock<Box<[Op]>>>>,
}

impl Plans {
    pub(in crate::message) fn new(schema: &Schema) -> Self {
        let shape = schema.types[0].shape;
        let facts = Facts::new(&schema.grammar, shape.rule);
        let matcher = |name: &Arc<str>| {
            facts
                .resolved
                .rule_node(name)
                .map_or(Matcher::Other(None), |id| Matcher::of(&schema.grammar, &facts, id))
        };
        Self {
            matchers: facts.variables.names().iter().map(matcher).collect(),
            root: Item { name: shape.name, message: Some(0), ..Item::default() },
            uses: schema
                .types
                .iter()
                .map(|it| {
                    facts
                        .resolved
                        .rule_node(it.shape.rule)
                        .map_or(Slots::NONE, |id| facts.of[id].uses)
                })
                .collect(),
            by_type: schema
                .types
                .iter()
                .map(|it| it.shape.variants.iter().map(|_| OnceLock::new()).collect())
                .collect(),
            facts,
        }
    }

    #[inline]
    pub(super) fn get(&self, schema: &Schema, message: usize, variant: usize) -> &[Op] {
        self.by_type[message][variant].get_or_init(|| {
            let root = &schema.types[message].root;
            plan(&schema.grammar, &self.facts, &schema.views, root, variant).into()
        })
    }
}

/// For one variant of the type whose part is `root`.
pub(super) fn plan(
    grammar: &Grammar,
    facts: &Facts,
    views: &[Vec<Part>],
    root: &Part,
    variant: usize,
) -> Vec<Op> {
    let (ops, label, rules, unwritten, wanted) = Default::default();
    let mut planner =
        Planner { grammar, facts, views, variant, ops, label, rules, unwritten, wanted };
    planner.plan(root);
    planner.ops
}

struct Planner<'a> {
    grammar: &'a Grammar,
    facts: &'a Facts,
    views: &'a [Vec<Part>],
    variant: usize,
    ops: Vec<Op>,
    /// The latest address that something jumps to. Text is not joined across it.
    label: usize,
    /// For each rule in a view, the calls of it.
    rules: HashMap<(NodeId, ViewId), Vec<usize>>,
    unwritten: Vec<(NodeId, ViewId)>,
    /// For each view, whether each node holds one of its parts.
    wanted: HashMap<ViewId, Vec<bool>>,
}

impl Planner<'_> {
    fn plan(&mut self, root: &Part) {
        match self.facts.resolved.rule_node(root.rule) {
            Some(rule) => self.part(root, rule),
            None => self.ops.push(Op::Fail),
        }
        self.ops.push(Op::End);
        let mut entries = HashMap::new();
        while let Some((rule, view)) = self.unwritten.pop() {
            entries.insert((rule, view), self.here());
            self.parts(rule, view);
            self.ops.push(Op::Return(self.facts.of[rule].uses));
        }
        for (key, calls) in &self.rules {
            calls.iter().for_each(|&call| self.ops[call] = Op::Call(entries[key]));
        }
    }

    fn here(&mut self) -> Address {
        self.label = self.ops.len();
        self.label as Address
    }

    /// Adds an op whose address is filled in by [`land`](Self::land).
    fn leap(&mut self, op: fn(Address) -> Op) -> usize {
        self.ops.push(op(0));
        self.ops.len() - 1
    }

    fn land(&mut self, leap: usize) {
        let here = self.here();
        if let Op::Try(address) | Op::Jump(address) = &mut self.ops[leap] {
            *address = here;
        }
    }

    fn part_for(&self, rule: NodeId, view: ViewId) -> Option<Part> {
        let name = &self.facts.resolved.owner(rule)?.name;
        self.views[view as usize].iter().find(|part| *part.rule == **name).copied()
    }

    fn is_wanted(&mut self, id: NodeId, view: ViewId) -> bool {
        if !self.wanted.contains_key(&view) {
            let resolved = &self.facts.resolved;
            let update = |id: NodeId, known: &[bool]| match resolved.nodes[id] {
                Node::Reference(rule) if self.part_for(rule, view).is_some() => true,
                _ => resolved.matched_parts(id).any(|part| known[part]),
            };
            let wanted =
                fixpoint::least(resolved.nodes.len(), |id| resolved.nodes[id].children(), update);
            self.wanted.insert(view, wanted);
        }
        self.wanted[&view][id]
    }

    fn is_fixed(&mut self, id: NodeId, view: ViewId) -> bool {
        let fact = self.facts.of[id];
        !self.is_wanted(id, view) && !fact.needs_context && fact.mentions.is_empty()
    }

    fn parts(&mut self, id: NodeId, view: ViewId) {
        self.facts.resolved.matched_parts(id).for_each(|part| self.node(part, view));
    }

    fn node(&mut self, id: NodeId, view: ViewId) {
        if self.is_fixed(id, view) {
            return self.fixed(id);
        }
        match self.facts.resolved.nodes[id] {
            Node::Choice(ref alternatives) => {
                let alternatives: Vec<NodeId> = alternatives
                    .iter()
                    .copied()
                    .filter(|&it| !self.is_other_variant(it, view))
                    .collect();
                self.either(alternatives.len(), |planner, index| {
                    planner.node(alternatives[index], view)
                });
            }
            Node::Repeat { body, min, max } => {
                self.repeat(body, min, max.unwrap_or(u64::MAX), view);
                self.ops.push(Op::Leave { min });
            }
            Node::Reference(rule) => self.reference(id, rule, view),
            Node::Counted { element }
                if self.is_fixed(element, view) && self.facts.fixed_text(element).is_err() =>
            {
                self.missing(id)
            }
            Node::Counted { element } => {
                self.repeat(element, 0, u64::MAX, view);
                self.measure(id, None);
            }
            Node::Region { body } => {
                self.ops.push(Op::Enter);
                self.node(body, view);
                self.measure(id, Some((0, 1)));
            }
            Node::Condition { body, pattern } => self.condition(id, body, pattern, view),
            // With a blank inside, the bytes are not known yet. Reading back will tell.
            Node::Filter { .. } if self.facts.of[id].mentions.is_empty() => {
                self.ops.push(Op::Enter);
                self.parts(id, view);
                self.ops.push(Op::Check(Matcher::of(self.grammar, self.facts, id)));
            }
            Node::Same => self.ops.push(Op::Same(self.variable_read_by(id))),
            _ => self.parts(id, view),
        }
    }

    fn fixed(&mut self, id: NodeId) {
        let is_joinable = self.label < self.ops.len();
        match (self.facts.fixed_text(id), self.ops.last_mut()) {
            (Ok(text), _) if text.is_empty() => {}
            (Ok(text), Some(Op::Text(before))) if is_joinable => {
                *before = [&before[..], &text].concat().into()
            }
            (Ok(text), _) => self.ops.push(Op::Text(text.into())),
            (Err(inner), _) => {
                self.missing(if self.facts.resolved.owner(inner).is_some_and(|rule| rule.is_core) {
                    id
                } else {
                    inner
                })
            }
        }
    }

    fn missing(&mut self, id: NodeId) {
        let name = self.facts.resolved.owner(id).map_or_else(
            || self.facts.resolved.sources[id].to_string().into(),
            |rule| rule.label.clone(),
        );
        self.ops.push(Op::Missing(name));
    }

    fn is_other_variant(&self, id: NodeId, view: ViewId) -> bool {
        let Node::Reference(rule) = self.facts.resolved.nodes[id] else { return false };
        self.part_for(rule, view)
            .and_then(|part| part.variant)
            .is_some_and(|variant| variant != self.variant)
    }

    /// The first of `count` ways that leads to the end.
    fn either(&mut self, count: usize, mut way: impl FnMut(&mut Self, usize)) {
        let Some(last) = count.checked_sub(1) else { return self.ops.push(Op::Fail) };
        let mut exits = Vec::new();
        for index in 0..last {
            let next = self.leap(Op::Try);
            way(self, index);
            exits.push(self.leap(Op::Jump));
            self.land(next);
        }
        way(self, last);
        exits.into_iter().for_each(|exit| self.land(exit));
    }

    /// As many iterations as there are values for, or else as few as will do.
    fn repeat(&mut self, body: NodeId, min: u64, max: u64, view: ViewId) {
        self.ops.push(Op::Enter);
        let (again, must_take) = (self.here(), self.is_wanted(body, view));
        let mut exit = self.leap(Op::Try);
        if !must_take {
            let more = std::mem::replace(&mut exit, self.leap(Op::Jump));
            self.land(more);
        }
        self.node(body, view);
        self.ops.push(Op::Iterated { min, max, must_take });
        self.ops.extend((max > 1).then_some(Op::Jump(again)));
        self.land(exit);
    }

    fn condition(&mut self, id: NodeId, body: NodeId, pattern: Option<NodeId>, view: ViewId) {
        let negated =
            matches!(self.facts.resolved.sources[id].kind(), Kind::Condition { negated: true, .. });
        let variable = self.variable_read_by(id);
        // The body if it has values to take, else nothing, else the body all the same.
        self.either(3, |planner, way| {
            let pattern = pattern.map(|id| Matcher::of(planner.grammar, planner.facts, id));
            planner.ops.push(Op::Guard { variable, pattern, holds: (way != 1) != negated });
            if way != 1 {
                planner.ops.push(Op::Enter);
                planner.node(body, view);
                planner.ops.extend([
                    Op::Iterated { min: u64::from(way == 2), max: 1, must_take: true },
                    Op::Leave { min: 0 },
                ]);
            }
        });
    }

    fn variable_read_by(&self, id: NodeId) -> Variable {
        self.facts.variables.read_by(&self.facts.resolved, id).variable().unwrap_or_default()
    }

    fn measure(&mut self, id: NodeId, bytes: Option<(usize, usize)>) {
        let (Kind::Counted { size, .. } | Kind::Region { size, .. }) =
            self.facts.resolved.sources[id].kind()
        else {
            return;
        };
        let fields = size.fields.iter().map(|field| self.facts.variables.field(field)).collect();
        self.ops.push(Op::Measure(Measure { fields, constant: size.constant, bytes }));
    }

    fn reference(&mut self, id: NodeId, rule: NodeId, view: ViewId) {
        let (part, facts) = (self.part_for(rule, view), self.facts);
        let slots = facts.variables.named_by(&facts.resolved, id);
        let Some(variable) = slots.variable() else { return self.inside(part, rule, view) };
        let set = facts.set(rule);
        if !self.is_wanted(id, view)
            && (slots.meets(facts.sizes) || slots.meets(facts.tested) && set.is_some())
        {
            let width = facts.of[rule].least.unwrap_or(1).clamp(1, 1024);
            return self.ops.push(Op::Blank(Blank { variable, rule, width, set }));
        }
        self.ops.push(Op::Enter);
        self.inside(part, rule, view);
        self.ops.push(Op::Variable(variable));
    }

    fn inside(&mut self, part: Option<Part>, rule: NodeId, view: ViewId) {
        match part {
            Some(part) => self.part(&part, rule),
            None if self.is_fixed(rule, view) => self.fixed(rule),
            None => self.call(rule, view),
        }
    }

    fn call(&mut self, rule: NodeId, view: ViewId) {
        let call = self.leap(Op::Call);
        let calls = self.rules.entry((rule, view)).or_default();
        self.unwritten.extend(calls.is_empty().then_some((rule, view)));
        calls.push(call);
    }

    fn part(&mut self, part: &Part, rule: NodeId) {
        if part.variant.is_some_and(|variant| variant != self.variant) {
            return self.ops.push(Op::Fail);
        }
        let mark =
            |tag: fn(u32) -> Tag| part.capture.map(|capture| Op::Mark(Mark::new(tag(capture), 0)));
        self.ops.extend(part.slot.map(Op::Take).into_iter().chain(mark(Tag::open)));
        let fact = self.facts.of[rule];
        let item = Item {
            name: part.name,
            message: None,
            rule,
            least_width: fact.least.unwrap_or(0).min(1024) as u16,
            needs_capitals: !fact.alphabet.contains(b'a'),
            set: self.facts.set(rule),
        };
        match part.content {
            Content::Parts(view) if self.is_fixed(rule, view) => self.fixed(rule),
            // Where no variable has a scope to end, a call would only cost time.
            Content::Parts(view)
                if view != BLIND
                    && (fact.uses.is_empty()
                        || part.capture.is_none()
                        || part.variant.is_some()) =>
            {
                self.parts(rule, view)
            }
            Content::Parts(view) => self.call(rule, view),
            Content::Message(message) => {
                self.ops.push(Op::Item(Item { message: Some(message), ..item }))
            }
            Content::Leaf | Content::Streamed => self.leaf(item, rule),
        }
        self.ops.extend(mark(Tag::close));
    }

    /// A leaf's length gives any size that lies outside it, if all else in it has a fixed width.
    fn leaf(&mut self, item: Item, rule: NodeId) {
        let (facts, whole) = (self.facts, self.facts.meaning(rule));
        let parts = if let Node::Sequence(parts) = &facts.resolved.nodes[whole] {
            &parts[..]
        } else {
            std::slice::from_ref(&whole)
        };
        let mut varying = parts
            .iter()
            .filter(|&&part| facts.width(part).is_none())
            .map(|&part| facts.meaning(part));
        let fixed = parts.iter().filter_map(|&part| facts.width(part)).sum();
        let is_outside = |&id: &NodeId| {
            !facts
                .variables
                .read_by(&facts.resolved, id)
                .meets(facts.of[rule].mentions - facts.of[id].mentions)
        };
        let measured =
            varying.next().filter(|_| varying.next().is_none()).filter(is_outside).and_then(|id| {
                match facts.resolved.nodes[id] {
                    Node::Counted { element } => {
                        Some((id, facts.width(element).filter(|&width| width > 0)?))
                    }
                    Node::Region { .. } => Some((id, 1)),
                    _ => None,
                }
            });
        self.ops.extend(measured.map(|_| Op::Enter));
        self.ops.push(Op::Item(item));
        if let Some((id, each)) = measured {
            self.measure(id, Some((fixed, each)));
        }
    }
}
