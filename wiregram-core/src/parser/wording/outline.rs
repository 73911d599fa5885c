//! A grammar as it is written, made context-free by allowing more where it is not.

use std::sync::Arc;

use crate::compile::EARLY;
use crate::grammar::expr::rule;
use crate::grammar::{ByteSet, Grammar, Rule, fixpoint};
use crate::resolve::{Node, NodeId, Resolved, byte_sets};

pub(super) enum Form {
    /// One byte of each set in turn.
    Bytes(Vec<ByteSet>),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u64,
        max: Option<u64>,
    },
}

impl Form {
    pub(super) fn children(&self) -> &[NodeId] {
        match self {
            Form::Bytes(_) => &[],
            Form::Sequence(parts) | Form::Choice(parts) => parts,
            Form::Repeat { body, .. } => std::slice::from_ref(body),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Facts {
    pub(super) is_productive: bool,
    pub(super) is_nullable: bool,
    pub(super) first: ByteSet,
}

pub(super) struct Outline {
    pub(super) resolved: Resolved,
    /// One for each node, and then one for any byte.
    pub(super) forms: Vec<Form>,
    pub(super) facts: Vec<Facts>,
    /// The bytes that may come after each form.
    pub(super) follow: Vec<ByteSet>,
    /// For the nodes that match single bytes only.
    pub(super) sets: Vec<Option<ByteSet>>,
    /// Where each form is a child, and which one. Only of those that a start rule leads to.
    pub(super) parents: Vec<Vec<(NodeId, usize)>>,
}

impl Outline {
    pub(super) fn new(grammar: &Grammar, starts: &[Arc<str>]) -> Self {
        let roots = Vec::from_iter(starts.iter().map(|start| rule(start)));
        let resolved = Resolved::new(grammar, &roots, EARLY);
        let mut sets = byte_sets(&resolved.nodes, &resolved.cycles());
        let mut forms = Vec::from_iter((0..sets.len()).map(|id| form(&resolved, &sets, id)));
        forms.push(Form::Bytes(vec![ByteSet::ALL]));
        sets.push(Some(ByteSet::ALL));
        let children = |id: NodeId| forms[id].children().iter().copied();
        let facts = fixpoint::least(forms.len(), children, |id, known| facts(&forms[id], known));

        let (mut parents, mut pending) = (vec![Vec::new(); forms.len()], resolved.roots.clone());
        while let Some(id) = pending.pop() {
            for (index, child) in children(id).enumerate() {
                pending.extend(parents[child].is_empty().then_some(child));
                parents[child].push((id, index));
            }
        }
        let follow = follow(&forms, &facts, &parents);
        Self { resolved, forms, facts, follow, sets, parents }
    }

    /// The rule, if `id` is the whole of one.
    pub(super) fn rule(&self, id: NodeId) -> Option<&Rule> {
        let is_rule = matches!(self.resolved.nodes.get(id), Some(Node::Rule { .. }));
        is_rule.then(|| self.resolved.owner(id))?
    }

    /// Whether the form allows more than its node does.
    pub(super) fn is_loose(&self, id: NodeId) -> bool {
        self.sets[id].is_none()
            && !matches!(
                self.resolved.nodes[id],
                Node::Bytes(_)
                    | Node::Sequence(_)
                    | Node::Choice(_)
                    | Node::Repeat { .. }
                    | Node::Reference(_)
                    | Node::Rule { .. }
            )
    }
}

fn form(resolved: &Resolved, sets: &[Option<ByteSet>], id: NodeId) -> Form {
    if let Some(set) = sets[id] {
        return Form::Bytes(vec![set]);
    }
    let line_end = [b'\r', b'\n'].map(ByteSet::from);
    let any_number = |body| Form::Repeat { body, min: 0, max: None };
    match resolved.nodes[id] {
        Node::Bytes(ref sets) if !sets.is_empty() => Form::Bytes(sets.to_vec()),
        Node::Bytes(_) | Node::Peek { .. } => Form::Sequence(Vec::new()),
        Node::Sequence(ref parts) if parts.iter().map(|&it| sets[it]).eq(line_end.map(Some)) => {
            Form::Bytes(line_end.into())
        }
        Node::Sequence(ref parts) => Form::Sequence(parts.clone()),
        Node::Choice(ref parts) => Form::Choice(parts.clone()),
        Node::Repeat { body, min, max } => Form::Repeat { body, min, max },
        Node::Reference(body)
        | Node::Rule { body }
        | Node::Region { body }
        | Node::Filter { body, .. } => Form::Sequence(vec![body]),
        Node::Condition { body, .. } => Form::Repeat { body, min: 0, max: Some(1) },
        Node::Counted { element } => any_number(element),
        Node::Same | Node::Until { .. } | Node::Bind { .. } | Node::Deferred | Node::Unknown => {
            any_number(sets.len())
        }
    }
}

fn facts(form: &Form, known: &[Facts]) -> Facts {
    let empty = Facts { is_productive: true, is_nullable: true, first: ByteSet::EMPTY };
    let children = form.children().iter().map(|&child| known[child]);
    let either = |all: Facts, one: Facts| Facts {
        is_productive: all.is_productive || one.is_productive,
        is_nullable: all.is_nullable || one.is_nullable,
        first: all.first | one.first,
    };
    let facts = match form {
        Form::Bytes(sets) => Facts {
            is_productive: !sets.contains(&ByteSet::EMPTY),
            is_nullable: false,
            first: sets[0],
        },
        Form::Sequence(_) => children.fold(empty, |all, one| Facts {
            is_productive: all.is_productive && one.is_productive,
            is_nullable: all.is_nullable && one.is_nullable,
            first: if all.is_nullable { all.first | one.first } else { all.first },
        }),
        Form::Repeat { min: 0, .. } => children.fold(empty, either),
        Form::Choice(_) | Form::Repeat { .. } => children.fold(Facts::default(), either),
    };
    if facts.is_productive { facts } else { Facts::default() }
}

fn follow(forms: &[Form], facts: &[Facts], parents: &[Vec<(NodeId, usize)>]) -> Vec<ByteSet> {
    let update = |id: NodeId, known: &[ByteSet]| {
        let mut all = ByteSet::EMPTY;
        for &(parent, index) in &parents[id] {
            let later = match forms[parent] {
                Form::Sequence(ref parts) => &parts[index + 1..],
                Form::Repeat { max: Some(1), .. } | Form::Choice(_) | Form::Bytes(_) => &[],
                Form::Repeat { .. } => {
                    all |= facts[id].first;
                    &[]
                }
            };
            let may_end = later.iter().all(|&part| {
                all |= facts[part].first;
                facts[part].is_nullable
            });
            if may_end {
                all |= known[parent];
            }
        }
        all
    };
    fixpoint::least(forms.len(), |id| parents[id].iter().map(|parent| parent.0), update)
}
