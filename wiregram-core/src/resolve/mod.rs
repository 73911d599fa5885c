//! Follows rule names from the roots, and gives every expression reached a numbered node.
//!
//! Compilation and analysis both start here. Analysis must put up with any fault, so a fault is only
//! a [`Node::Unknown`] until someone asks for [`Resolved::check`].
//!
//! `operators` finds the operators of recursive rules, and for compilation `split` applies their precedence.

mod operators;
mod sets;
mod split;

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

pub(crate) use sets::byte_sets;
pub(crate) use split::{Split, Wanted};

use crate::grammar::graph::Components;
use crate::grammar::{
    Body, ByteSet, Expr, Grammar, GrammarError, Kind, MAX_NESTING, Rule, nearest_form, utf8,
};

pub(crate) type NodeId = usize;

const MAX_NODES: usize = 2_000_000;

/// How far to follow rules with parameters, of which there may be no end.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) instances: usize,
    /// The most such instances between a root and a rule.
    pub(crate) distance: u32,
}

/// The shape of an expression. Whatever is not a node, such as a size, stays in its source.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    /// One byte of each set in turn.
    Bytes(SmallVec<[ByteSet; 1]>),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u64,
        max: Option<u64>,
    },
    /// Leads to a [`Node::Rule`].
    Reference(NodeId),
    Rule {
        body: NodeId,
    },
    Counted {
        element: NodeId,
    },
    Region {
        body: NodeId,
    },
    /// The pattern is matched against earlier bytes, so it is no part of what the node matches.
    Condition {
        body: NodeId,
        pattern: Option<NodeId>,
    },
    Same,
    /// Nor is the delimiter, which is only looked for.
    Until {
        delimiter: NodeId,
    },
    /// The empty string, if it `holds` that the next byte is in the set.
    Peek {
        set: ByteSet,
        holds: bool,
    },
    Filter {
        body: NodeId,
        test: NodeId,
        negated: bool,
    },
    Bind {
        first: NodeId,
    },
    /// The body of an instance that is out of [`Reach`].
    Deferred,
    /// Prose, a rule that is not defined, lookahead at more than a byte, or too much of something.
    Unknown,
}

impl Node {
    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        let (list, second): (&[NodeId], _) = match self {
            Node::Sequence(parts) | Node::Choice(parts) => (parts, None),
            Node::Repeat { body: only, .. }
            | Node::Reference(only)
            | Node::Rule { body: only }
            | Node::Counted { element: only }
            | Node::Region { body: only }
            | Node::Until { delimiter: only }
            | Node::Bind { first: only } => (std::slice::from_ref(only), None),
            Node::Filter { body, test, .. } => (std::slice::from_ref(body), Some(*test)),
            Node::Condition { body, pattern } => (std::slice::from_ref(body), *pattern),
            Node::Bytes(_) | Node::Same | Node::Peek { .. } | Node::Deferred | Node::Unknown => {
                (&[], None)
            }
        };
        list.iter().copied().chain(second)
    }

    /// The children that match the node's own bytes.
    pub(crate) fn parts(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        let aside = match *self {
            Node::Condition { pattern, .. } => pattern,
            Node::Until { delimiter } => Some(delimiter),
            _ => None,
        };
        self.children().filter(move |&child| Some(child) != aside)
    }

    /// Whether what it matches depends on other bytes of the frame.
    pub(crate) fn needs_context(&self) -> bool {
        matches!(
            self,
            Node::Counted { .. }
                | Node::Region { .. }
                | Node::Condition { .. }
                | Node::Same
                | Node::Until { .. }
        )
    }
}

/// A rule, with one list of arguments if it takes any.
pub(crate) struct Instance {
    pub(crate) rule: Rule,
    pub(crate) node: NodeId,
}

/// Children come before their parents, except that a `Rule` may come before its body.
#[derive(Default)]
pub(crate) struct Resolved {
    pub(crate) nodes: Vec<Node>,
    /// The expression that each node stands for. That of a `Rule` is its body.
    pub(crate) sources: Vec<Expr>,
    pub(crate) roots: Vec<NodeId>,
    /// In the order in which they were reached, so nearest to the roots first.
    pub(crate) instances: Vec<Instance>,
    /// For each node, the index of the instance that holds it. Roots and [parts](Split) have none.
    pub(crate) owners: Vec<Option<u32>>,
}

impl Resolved {
    pub(crate) fn new<'a>(
        grammar: &Grammar,
        roots: impl IntoIterator<Item = &'a Expr>,
        reach: Reach,
    ) -> Self {
        let mut resolver = Resolver {
            grammar,
            reach,
            out: Self::default(),
            known: HashMap::new(),
            unvisited: VecDeque::new(),
            peeks: Vec::new(),
            owner: None,
            distance: 0,
        };
        resolver.out.roots = roots.into_iter().map(|root| resolver.node(root)).collect();
        while let Some((rule, distance)) = resolver.unvisited.pop_front() {
            (resolver.owner, resolver.distance) = (resolver.out.owners[rule], distance);
            let body = resolver.node(&resolver.out.sources[rule].clone());
            resolver.out.nodes[rule] = Node::Rule { body };
        }
        resolver.settle_peeks();
        resolver.out
    }

    fn push(&mut self, node: Node, source: Expr, owner: Option<u32>) -> NodeId {
        self.nodes.push(node);
        self.sources.push(source);
        self.owners.push(owner);
        self.nodes.len() - 1
    }

    /// Cycles of any references.
    pub(crate) fn cycles(&self) -> Components {
        Components::of(self.nodes.len(), |id, out| out.extend(self.nodes[id].children()))
    }

    /// The rule that holds `node`.
    pub(crate) fn owner(&self, node: NodeId) -> Option<&Rule> {
        Some(&self.instances[self.owners[node]? as usize].rule)
    }

    /// The node of the rule with this name, if it has been reached.
    pub(crate) fn rule_node(&self, name: &str) -> Option<NodeId> {
        self.instances
            .iter()
            .find(|instance| instance.rule.name.eq_ignore_ascii_case(name))
            .map(|instance| instance.node)
    }

    /// The [parts](Node::parts) of a node that can be in a tree, which the test of a filter cannot.
    pub(crate) fn matched_parts(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<'_> {
        let node = &self.nodes[id];
        node.parts().take(if let Node::Filter { .. } = node { 1 } else { usize::MAX })
    }

    /// The first fault that keeps the grammar from being parsed with.
    pub(crate) fn check(&self, grammar: &Grammar) -> Result<(), GrammarError> {
        // A fault in what is looked for comes first, since it is why that is no set.
        let is_peek = |&id: &NodeId| matches!(self.sources[id].kind(), Kind::Peek { .. });
        let ids = 0..self.nodes.len();
        for id in ids.clone().filter(|id| !is_peek(id)).chain(ids.filter(is_peek)) {
            let (node, source) = (&self.nodes[id], &self.sources[id]);
            let message = match (node, source.kind()) {
                _ if id > MAX_NODES => {
                    format!("the grammar is too large: over {MAX_NODES} expressions")
                }
                (Node::Rule { .. }, _) => {
                    if let Some(rule) = self.owner(id).filter(|rule| rule.lacks_base) {
                        grammar.resolve(&rule.name, None)?;
                    }
                    continue;
                }
                (Node::Unknown, Kind::Rule { name, arguments }) => {
                    grammar.resolve(name, source.span())?;
                    format!("rule `{name}` does not take {} arguments", arguments.len())
                }
                (Node::Unknown, Kind::Prose(text)) => {
                    let advice = nearest_form(text).unwrap_or("write it as ABNF");
                    format!("the prose value <{text}> cannot be parsed with; {advice}")
                }
                (Node::Unknown, Kind::Peek { next, .. }) => wide_lookahead(next),
                (Node::Unknown, _) => format!("an expression nests more than {MAX_NESTING} deep"),
                _ => continue,
            };
            return Err(GrammarError::new(message, source.span()));
        }
        Ok(())
    }
}

/// What to tell the author of lookahead at `next`, which is no set.
pub(crate) fn wide_lookahead(next: &Expr) -> String {
    format!("lookahead sees one byte, but `{next}` is not a set of single bytes")
}

struct Resolver<'a> {
    grammar: &'a Grammar,
    /// What is left of it.
    reach: Reach,
    out: Resolved,
    known: HashMap<(Arc<str>, Box<[i64]>), NodeId>,
    /// Rules whose body has yet to be resolved, with their distance.
    unvisited: VecDeque<(NodeId, u32)>,
    /// Each lookahead, what it looks for, and whether that must come.
    peeks: Vec<(NodeId, NodeId, bool)>,
    owner: Option<u32>,
    /// How many instances of rules with parameters lie between a root and the current rule.
    distance: u32,
}

impl Resolver<'_> {
    fn node(&mut self, expr: &Expr) -> NodeId {
        let node = match expr.kind() {
            _ if self.out.nodes.len() > MAX_NODES => Node::Unknown,
            Kind::Set(set) => Node::Bytes(smallvec![*set]),
            Kind::Literal { bytes, ignore_case } => {
                let set = if *ignore_case { ByteSet::either_case } else { ByteSet::from };
                Node::Bytes(bytes.iter().copied().map(set).collect())
            }
            Kind::CodePoints(range) => {
                let encodings = self.node(&utf8::encode_range(range));
                self.out.sources[encodings] = expr.clone();
                return encodings;
            }
            // What stands beside a failed guard is never needed, and may recurse without end.
            Kind::Sequence(parts) if parts.iter().any(|part| part.alternatives().is_empty()) => {
                Node::Choice(Vec::new())
            }
            Kind::Sequence(parts) => Node::Sequence(self.nodes(parts)),
            Kind::Choice(parts) => Node::Choice(self.nodes(parts)),
            Kind::Repeat { max: Some(0), .. } => Node::Bytes(SmallVec::new()),
            &Kind::Repeat { ref body, min, max } => {
                Node::Repeat { body: self.node(body), min, max }
            }
            Kind::Rule { name, arguments } => {
                self.instance(expr, name, arguments).map_or(Node::Unknown, Node::Reference)
            }
            Kind::Counted { element, .. } => Node::Counted { element: self.node(element) },
            Kind::Region { body, .. } => Node::Region { body: self.node(body) },
            Kind::Condition { body, pattern, .. } => Node::Condition {
                body: self.node(body),
                pattern: pattern.as_ref().map(|it| self.node(it)),
            },
            Kind::Same(_) => Node::Same,
            Kind::Until(delimiter) => Node::Until { delimiter: self.node(delimiter) },
            &Kind::Filter { ref body, ref test, negated } => {
                Node::Filter { body: self.node(body), test: self.node(test), negated }
            }
            &Kind::Peek { ref next, holds } => {
                let next = self.node(next);
                self.peeks.push((self.out.nodes.len(), next, holds));
                Node::Unknown
            }
            Kind::Bind { first, .. } => Node::Bind { first: self.node(first) },
            Kind::Prose(_) | Kind::TooDeep => Node::Unknown,
        };
        self.out.push(node, expr.clone(), self.owner)
    }

    fn nodes(&mut self, parts: &[Expr]) -> Vec<NodeId> {
        parts.iter().map(|part| self.node(part)).collect()
    }

    /// The sets are known only once all rules are.
    fn settle_peeks(&mut self) {
        if self.peeks.is_empty() {
            return;
        }
        let sets = byte_sets(&self.out.nodes, &self.out.cycles());
        for &(id, next, holds) in &self.peeks {
            self.out.nodes[id] = sets[next].map_or(Node::Unknown, |set| Node::Peek { set, holds });
        }
    }

    fn instance(&mut self, reference: &Expr, name: &str, arguments: &[i64]) -> Option<NodeId> {
        let rule = self.grammar.find(name)?;
        let key = (rule.name.clone(), arguments.into());
        if let Some(&node) = self.known.get(&key) {
            return Some(node);
        }
        let body = match &rule.body {
            Body::Plain(body) if arguments.is_empty() => Some((body.clone(), self.distance)),
            Body::Parameterised { arity, instantiate } if *arity == arguments.len() => {
                let is_in_reach = self.reach.instances > 0 && self.distance < self.reach.distance;
                self.reach.instances = self.reach.instances.saturating_sub(1);
                is_in_reach.then(|| (instantiate(arguments), self.distance + 1))
            }
            _ => return None,
        };
        let (node, owner) = (self.out.nodes.len(), Some(self.out.instances.len() as u32));
        let source = body.as_ref().map_or(reference, |(body, _)| body);
        self.out.push(Node::Rule { body: node + 1 }, source.clone(), owner);
        self.out.instances.push(Instance { rule: rule.clone(), node });
        self.known.insert(key, node);
        match body {
            Some((_, distance)) => self.unvisited.push_back((node, distance)),
            None => drop(self.out.push(Node::Deferred, reference.clone(), owner)),
        }
        Some(node)
    }
}
