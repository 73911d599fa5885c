//! Follows rule names from the roots, and gives every expression reached a numbered node.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;

use super::{Root, Vocabulary};
use crate::grammar::expr::SizeFormat;
use crate::grammar::{Body, ByteSet, Continuation, Expr, GrammarError, Kind, MAX_NESTING, utf8};

pub(super) type NodeId = usize;

const MAX_NODES: usize = 2_000_000;
/// Instances of rules with parameters are made ahead of the input up to this many, and this many
/// calls away from a root. The rest are made late: there may be no end to them.
const EARLY_INSTANCES: usize = 1024;
const EARLY_DISTANCE: u32 = 32;

#[derive(Debug)]
pub(super) enum Node {
    Set(ByteSet),
    Literal(Box<[ByteSet]>),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u32,
        max: Option<u32>,
    },
    Reference {
        rule: NodeId,
        capture: Option<u32>,
    },
    /// `label` is `None` for a core rule, which messages do not name.
    Rule {
        body: NodeId,
        label: Option<u32>,
    },
    Counted {
        size: u8,
        format: SizeFormat,
        element: NodeId,
    },
    Filter {
        body: NodeId,
        test: NodeId,
        negated: bool,
    },
    Bind {
        first: NodeId,
        then: Continuation,
    },
    Late,
}

impl Node {
    pub(super) fn children(&self) -> impl Iterator<Item = NodeId> {
        let (list, second): (&[NodeId], _) = match self {
            Node::Sequence(parts) | Node::Choice(parts) => (parts, None),
            Node::Repeat { body: only, .. }
            | Node::Reference { rule: only, .. }
            | Node::Rule { body: only, .. }
            | Node::Counted { element: only, .. }
            | Node::Bind { first: only, .. } => (std::slice::from_ref(only), None),
            Node::Filter { body, test, .. } => (std::slice::from_ref(body), Some(*test)),
            Node::Set(_) | Node::Literal(_) | Node::Late => (&[], None),
        };
        list.iter().copied().chain(second)
    }
}

/// Children come before their parents, except that a `Rule` comes before its body.
#[derive(Default)]
pub(super) struct Nodes {
    pub(super) nodes: Vec<Node>,
    /// The expression that each node stands for.
    pub(super) sources: Vec<Expr>,
    pub(super) roots: Vec<NodeId>,
    pub(super) labels: Vec<Arc<str>>,
    /// The name of each size rule, and its node if anything refers to it.
    pub(super) sizes: Vec<(Arc<str>, Option<NodeId>)>,
}

pub(super) fn resolve(vocabulary: &Vocabulary, roots: &[Root]) -> Result<Nodes, GrammarError> {
    let mut resolver = Resolver {
        vocabulary,
        out: Nodes::default(),
        rules: HashMap::new(),
        unvisited: VecDeque::new(),
        instances: 0,
        distance: 0,
    };
    for root in roots {
        let (Root::Rule(expr) | Root::Expr(expr)) = root;
        let node = resolver.node(expr)?;
        if let (Root::Rule(_), Node::Reference { capture, .. }) =
            (root, &mut resolver.out.nodes[node])
        {
            *capture = None;
        }
        resolver.out.roots.push(node);
    }
    while let Some((rule, expr, distance)) = resolver.unvisited.pop_front() {
        resolver.distance = distance;
        let resolved = resolver.node(&expr)?;
        if let Node::Rule { body, .. } = &mut resolver.out.nodes[rule] {
            *body = resolved;
        }
    }
    for (name, node) in &mut resolver.out.sizes {
        *node = resolver.rules.get(&(name.clone(), Box::default())).copied();
    }
    Ok(resolver.out)
}

struct Resolver<'a> {
    vocabulary: &'a Vocabulary,
    out: Nodes,
    rules: HashMap<(Arc<str>, Box<[i64]>), NodeId>,
    unvisited: VecDeque<(NodeId, Expr, u32)>,
    instances: usize,
    /// How many instances of rules with parameters lie between a root and the current rule.
    distance: u32,
}

impl Resolver<'_> {
    fn node(&mut self, expr: &Expr) -> Result<NodeId, GrammarError> {
        let fault = |message: String| Err(GrammarError::new(message, expr.span()));
        if self.out.nodes.len() > MAX_NODES {
            return fault(format!("the grammar is too large: over {MAX_NODES} expressions"));
        }
        let node = match expr.kind() {
            Kind::Set(set) => Node::Set(*set),
            Kind::Literal { bytes, ignore_case } => {
                let set = if *ignore_case { ByteSet::either_case } else { ByteSet::from };
                match **bytes {
                    [only] => Node::Set(set(only)),
                    _ => Node::Literal(bytes.iter().copied().map(set).collect()),
                }
            }
            Kind::CodePoints(range) => Node::Sequence(vec![self.node(&utf8::encode_range(range))?]),
            // What stands beside a failed guard is never needed, and may recurse without end.
            Kind::Sequence(parts) if parts.iter().any(is_nothing) => Node::Choice(Vec::new()),
            Kind::Sequence(parts) => Node::Sequence(self.nodes(parts)?),
            Kind::Choice(parts) => Node::Choice(self.nodes(parts)?),
            Kind::Repeat { max: Some(0), .. } => Node::Sequence(Vec::new()),
            // No frame reaches 4 GiB, so larger counts behave as that one does.
            Kind::Repeat { body, min, max } => Node::Repeat {
                body: self.node(body)?,
                min: u32::try_from(*min).unwrap_or(u32::MAX),
                max: max.and_then(|max| max.try_into().ok()),
            },
            Kind::Rule { name, arguments } => self.reference(expr, name, arguments)?,
            Kind::Counted { size, format, element } => Node::Counted {
                size: self.size(expr, size)?,
                format: *format,
                element: self.node(element)?,
            },
            Kind::Filter { body, test, negated } => {
                Node::Filter { body: self.node(body)?, test: self.node(test)?, negated: *negated }
            }
            Kind::Bind { first, then } => {
                Node::Bind { first: self.node(first)?, then: then.clone() }
            }
            Kind::Prose(text) => {
                return fault(format!(
                    "the prose value <{text}> cannot be parsed with; write it as ABNF"
                ));
            }
            Kind::TooDeep => {
                return fault(format!("an expression nests more than {MAX_NESTING} deep"));
            }
        };
        Ok(self.push(node, expr))
    }

    fn nodes(&mut self, parts: &[Expr]) -> Result<Vec<NodeId>, GrammarError> {
        parts.iter().map(|part| self.node(part)).collect()
    }

    fn push(&mut self, node: Node, source: &Expr) -> NodeId {
        self.out.nodes.push(node);
        self.out.sources.push(source.clone());
        self.out.nodes.len() - 1
    }

    fn reference(
        &mut self,
        expr: &Expr,
        name: &str,
        arguments: &[i64],
    ) -> Result<Node, GrammarError> {
        let rule = self.vocabulary.grammar.resolve(name, expr.span())?;
        let capture = self.vocabulary.captures.get(&rule.label.to_ascii_lowercase()).copied();
        let key = (rule.name.clone(), arguments.into());
        if let Some(&rule) = self.rules.get(&key) {
            return Ok(Node::Reference { rule, capture });
        }
        let body = match &rule.body {
            Body::Plain(body) if arguments.is_empty() => Some((body.clone(), self.distance)),
            Body::Parameterised { arity, instantiate } if arguments.len() == *arity => {
                self.instances += 1;
                let early = self.instances <= EARLY_INSTANCES && self.distance < EARLY_DISTANCE;
                early.then(|| (instantiate(arguments), self.distance + 1))
            }
            _ => {
                let message = format!("rule `{name}` does not take {} arguments", arguments.len());
                return Err(GrammarError::new(message, expr.span()));
            }
        };
        let label = (!rule.is_core).then(|| {
            self.out.labels.push(rule.label.clone());
            self.out.labels.len() as u32 - 1
        });
        let id = self.push(Node::Rule { body: self.out.nodes.len() + 1, label }, expr);
        self.rules.insert(key, id);
        match body {
            Some((body, distance)) => self.unvisited.push_back((id, body, distance)),
            None => drop(self.push(Node::Late, expr)),
        }
        Ok(Node::Reference { rule: id, capture })
    }

    fn size(&mut self, expr: &Expr, name: &str) -> Result<u8, GrammarError> {
        let name = &self.vocabulary.grammar.resolve(name, expr.span())?.name;
        let sizes = &mut self.out.sizes;
        let index = sizes.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            sizes.push((name.clone(), None));
            sizes.len() - 1
        });
        if index >= super::SizeMask::BITS as usize {
            let message = format!("more than {} rules are used as sizes", super::SizeMask::BITS);
            return Err(GrammarError::new(message, expr.span()));
        }
        Ok(index as u8)
    }
}

fn is_nothing(expr: &Expr) -> bool {
    matches!(expr.kind(), Kind::Choice(parts) if parts.is_empty())
}
