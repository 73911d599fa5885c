//! A grammar as numbered nodes with names followed. Unlike compilation, it puts up with any fault.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::grammar::graph::Components;
use crate::grammar::{Body, ByteSet, Expr, Grammar, Kind, Rule, Span, utf8};

pub(super) type NodeId = usize;

/// There may be no end to the instances of rules with parameters.
const MAX_INSTANCES_WITH_ARGUMENTS: usize = 256;

pub(super) enum Node {
    /// One byte of each set in turn.
    Bytes(Vec<ByteSet>),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u64,
        max: Option<u64>,
    },
    /// A reference to a [`Node::Rule`].
    Call(NodeId),
    Rule {
        body: NodeId,
    },
    Counted {
        element: NodeId,
    },
    Filter {
        body: NodeId,
        test: NodeId,
        negated: bool,
    },
    Bind {
        first: NodeId,
    },
    /// A call with arguments that was not followed.
    Deferred,
    /// Prose, or a rule that is not defined.
    Unknown,
}

impl Node {
    pub(super) fn children(&self) -> Vec<NodeId> {
        match *self {
            Node::Sequence(ref parts) | Node::Choice(ref parts) => parts.clone(),
            Node::Repeat { body: only, .. }
            | Node::Call(only)
            | Node::Rule { body: only }
            | Node::Counted { element: only }
            | Node::Bind { first: only } => vec![only],
            Node::Filter { body, test, .. } => vec![body, test],
            Node::Bytes(_) | Node::Deferred | Node::Unknown => Vec::new(),
        }
    }
}

/// A rule, with one list of arguments if it takes any.
pub(super) struct Instance {
    pub(super) rule: Rule,
    pub(super) node: NodeId,
}

pub(super) struct Model {
    pub(super) nodes: Vec<Node>,
    /// The expression that each node stands for.
    pub(super) sources: Vec<Expr>,
    pub(super) roots: Vec<NodeId>,
    /// Those reached, in the order in which they were.
    pub(super) instances: Vec<Instance>,
    /// For each node, the index of the instance that holds it. Roots have none.
    owners: Vec<Option<usize>>,
    pub(super) parents: Vec<Vec<NodeId>>,
    pub(super) cycles: Components,
}

impl Model {
    pub(super) fn new(grammar: &Grammar, roots: &[Expr]) -> Self {
        let mut builder = Builder::new(grammar);
        let roots = roots.iter().map(|root| builder.lower(root)).collect();
        while let Some((index, body)) = builder.unvisited.pop_front() {
            builder.owner = Some(index);
            let node = builder.instances[index].node;
            builder.nodes[node] = Node::Rule { body: builder.lower(&body) };
        }
        let Builder { mut nodes, sources, instances, owners, .. } = builder;
        let cycles = Components::of(nodes.len(), |id, out| out.extend(nodes[id].children()));
        fold_byte_filters(&mut nodes, &cycles);
        let mut parents = vec![Vec::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            node.children().into_iter().for_each(|child| parents[child].push(id));
        }
        Self { nodes, sources, roots, instances, owners, parents, cycles }
    }

    /// The rule that holds `node`.
    pub(super) fn owner(&self, node: NodeId) -> Option<&Rule> {
        Some(&self.instances[self.owners[node]?].rule)
    }

    /// Where `node` begins, or else where its rule does.
    pub(super) fn span(&self, node: NodeId) -> Option<&Span> {
        let own = self.sources[node].walk().find_map(Expr::span);
        let is_rule = matches!(self.nodes[node], Node::Rule { .. });
        own.filter(|_| !is_rule).or_else(|| self.owner(node)?.span.as_ref())
    }

    /// Whether closures may lead to rules that the model does not have.
    pub(super) fn is_open(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Bind { .. } | Node::Deferred))
    }

    /// The fixed point from `initial` of `update`, which must move each value one way only. A node is
    /// not visited until all below it, cycles aside, have their final values.
    pub(super) fn solve<T: Clone + PartialEq>(
        &self,
        initial: T,
        update: impl Fn(NodeId, &[T]) -> T,
    ) -> Vec<T> {
        let mut rank = vec![0; self.nodes.len()];
        self.cycles.order.iter().enumerate().for_each(|(position, &id)| rank[id] = position);
        let mut values = vec![initial; self.nodes.len()];
        let mut pending: BTreeSet<usize> = (0..self.nodes.len()).collect();
        // Sweeps go upwards, so that a wide choice is not visited anew for each alternative.
        let mut from = 0;
        while let Some(&lowest) = pending.first() {
            let in_same_cycle = |&&at: &&usize| {
                self.cycles.together(self.cycles.order[at], self.cycles.order[lowest])
            };
            let position = *pending.range(from..).next().filter(in_same_cycle).unwrap_or(&lowest);
            pending.remove(&position);
            from = position;
            let id = self.cycles.order[position];
            let value = update(id, &values);
            if value != values[id] {
                values[id] = value;
                pending.extend(self.parents[id].iter().map(|&parent| rank[parent]));
            }
        }
        values
    }
}

struct Builder<'a> {
    grammar: &'a Grammar,
    nodes: Vec<Node>,
    sources: Vec<Expr>,
    owners: Vec<Option<usize>>,
    instances: Vec<Instance>,
    known: HashMap<(Arc<str>, Box<[i64]>), NodeId>,
    unvisited: VecDeque<(usize, Expr)>,
    owner: Option<usize>,
    with_arguments: usize,
}

impl<'a> Builder<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let (nodes, sources, owners, instances, known, unvisited) = Default::default();
        Self {
            grammar,
            nodes,
            sources,
            owners,
            instances,
            known,
            unvisited,
            owner: None,
            with_arguments: 0,
        }
    }

    fn lower(&mut self, expr: &Expr) -> NodeId {
        let mut lower_all = |parts: &[Expr]| parts.iter().map(|part| self.lower(part)).collect();
        let node = match expr.kind() {
            Kind::Set(set) => Node::Bytes(vec![*set]),
            Kind::Literal { bytes, ignore_case } => {
                let set = if *ignore_case { ByteSet::either_case } else { ByteSet::from };
                Node::Bytes(bytes.iter().copied().map(set).collect())
            }
            Kind::CodePoints(range) => return self.lower(&utf8::encode_range(range)),
            // What stands beside a failed guard may recurse without end.
            Kind::Sequence(parts) if parts.iter().any(|part| part.alternatives().is_empty()) => {
                Node::Choice(Vec::new())
            }
            Kind::Sequence(parts) => Node::Sequence(lower_all(parts)),
            Kind::Choice(parts) => Node::Choice(lower_all(parts)),
            Kind::Repeat { max: Some(0), .. } => Node::Bytes(Vec::new()),
            &Kind::Repeat { ref body, min, max } => {
                Node::Repeat { body: self.lower(body), min, max }
            }
            Kind::Rule { name, arguments } => self.call(name, arguments),
            Kind::Counted { element, .. } => Node::Counted { element: self.lower(element) },
            &Kind::Filter { ref body, ref test, negated } => {
                Node::Filter { body: self.lower(body), test: self.lower(test), negated }
            }
            Kind::Bind { first, .. } => Node::Bind { first: self.lower(first) },
            Kind::Prose(_) | Kind::TooDeep => Node::Unknown,
        };
        self.push(node, expr, self.owner)
    }

    fn push(&mut self, node: Node, source: &Expr, owner: Option<usize>) -> NodeId {
        self.nodes.push(node);
        self.sources.push(source.clone());
        self.owners.push(owner);
        self.nodes.len() - 1
    }

    fn call(&mut self, name: &str, arguments: &[i64]) -> Node {
        let Some(rule) = self.grammar.find(name) else { return Node::Unknown };
        let key = (rule.name.clone(), arguments.into());
        if let Some(&node) = self.known.get(&key) {
            return Node::Call(node);
        }
        let body = match &rule.body {
            Body::Plain(body) if arguments.is_empty() => body.clone(),
            Body::Parameterised { arity, instantiate } if *arity == arguments.len() => {
                self.with_arguments += 1;
                if self.with_arguments > MAX_INSTANCES_WITH_ARGUMENTS {
                    return Node::Deferred;
                }
                instantiate(arguments)
            }
            _ => return Node::Unknown,
        };
        let index = self.instances.len();
        let node = self.push(Node::Unknown, &body, Some(index));
        self.instances.push(Instance { rule: rule.clone(), node });
        self.known.insert(key, node);
        self.unvisited.push_back((index, body));
        Node::Call(node)
    }
}

/// Works out `<any CHAR except CR>` and its like, so that what is said about them is exact. The node
/// keeps no children, but the rules below it stay in the model.
fn fold_byte_filters(nodes: &mut [Node], cycles: &Components) {
    let mut sets: Vec<Option<ByteSet>> = vec![None; nodes.len()];
    for &id in &cycles.order {
        sets[id] = match nodes[id] {
            Node::Bytes(ref bytes) if bytes.len() == 1 => Some(bytes[0]),
            Node::Call(only) | Node::Rule { body: only } => sets[only],
            Node::Choice(ref parts) => {
                parts.iter().try_fold(ByteSet::EMPTY, |all, &part| Some(all | sets[part]?))
            }
            Node::Filter { body, test, negated } => {
                let kept = sets[test].map(|test| if negated { !test } else { test });
                sets[body].zip(kept).map(|(body, kept)| body & kept)
            }
            _ => None,
        };
        if let (Node::Filter { .. }, Some(set)) = (&nodes[id], sets[id]) {
            nodes[id] = Node::Bytes(vec![set]);
        }
    }
}
