//! Which parts of a rule are worth a field or a variant, and which no name leads to.

use std::collections::BTreeSet;

use super::Survey;
use crate::grammar::Kind;
use crate::resolve::{Node, NodeId};

/// What tells one match of a rule from another, apart from sizes and white space.
#[derive(Default)]
pub struct Outline {
    /// The rules in its body that do, in order.
    pub parts: Vec<String>,
    /// What else does, as ABNF.
    pub unnamed: Vec<String>,
    /// Whether some of that is characters.
    pub has_characters: bool,
    /// Whether it is a choice whose alternatives the parts do not tell apart.
    pub is_unnamed_choice: bool,
}

/// What an expression holds, to compare it with other alternatives.
#[derive(Default)]
struct Holdings {
    parts: BTreeSet<NodeId>,
    /// Strings, and the rules that are as good as one.
    fixed: BTreeSet<String>,
    has_size: bool,
    has_characters: bool,
}

impl Holdings {
    fn add(&mut self, more: Self) {
        self.parts.extend(more.parts);
        self.fixed.extend(more.fixed);
        self.has_size |= more.has_size;
        self.has_characters |= more.has_characters;
    }

    fn is_fixed(&self) -> bool {
        self.parts.is_empty() && !self.has_size && !self.has_characters
    }

    /// Whether they are different alternatives that would fill the same fields.
    fn is_mistaken_for(&self, other: &Self) -> bool {
        self.parts == other.parts && self.fixed != other.fixed && !self.has_size && !other.has_size
    }
}

struct Outliner<'a> {
    survey: &'a Survey,
    body: NodeId,
    sizes: Vec<&'a str>,
    outline: Outline,
}

impl Survey {
    pub fn outline(&self, rule: &str) -> Outline {
        let body = self.body(rule);
        // A size that its reader's own rule does not hold may lie anywhere.
        let sizes = self
            .sizes_read(body)
            .into_iter()
            .chain(self.sizes_read(self.resolved.roots[0]))
            .collect();
        let mut outliner = Outliner { survey: self, body, sizes, outline: Outline::default() };
        outliner.visit(body, false);
        outliner.outline
    }

    /// The rule that is all of the body of `rule`.
    pub fn alias(&self, rule: &str) -> Option<&str> {
        match self.resolved.nodes[self.body(rule)] {
            Node::Reference(other) if !self.is_core(other) => Some(self.name(other)),
            _ => None,
        }
    }

    /// Whether the body of just one rule names `rule`.
    pub fn has_one_user(&self, rule: &str) -> bool {
        let rule = self.node(rule);
        let nodes = self.resolved.nodes.iter().zip(&self.resolved.owners);
        let uses = nodes.filter(|(node, _)| matches!(node, Node::Reference(it) if *it == rule));
        BTreeSet::from_iter(uses.map(|(_, owner)| owner)).len() == 1
    }

    pub(super) fn body(&self, rule: &str) -> NodeId {
        self.parts[self.node(rule)][0]
    }

    pub(super) fn is_core(&self, rule: NodeId) -> bool {
        self.resolved.owner(rule).is_some_and(|rule| rule.is_core)
    }

    /// The rules that an expression itself names, in order.
    pub(super) fn named_in(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![id];
        std::iter::from_fn(move || {
            loop {
                let id = pending.pop()?;
                if let Node::Reference(rule) = self.resolved.nodes[id] {
                    return Some(rule);
                }
                pending.extend(self.parts[id].iter().rev());
            }
        })
    }

    /// The sizes that `top` reads, other than in rules that hold that size themselves.
    fn sizes_read(&self, top: NodeId) -> Vec<&str> {
        let reads = |id: NodeId| match self.resolved.sources[id].kind() {
            Kind::Counted { size, .. } | Kind::Region { size, .. } => &size.fields[..],
            _ => &[],
        };
        let is_read = |size: &&str| {
            let (mut pending, mut seen) = (vec![top], BTreeSet::new());
            while let Some(id) = pending.pop() {
                if let Node::Rule { body } = self.resolved.nodes[id]
                    && self.named_in(body).any(|rule| self.name(rule).eq_ignore_ascii_case(size))
                {
                    continue;
                }
                if reads(id).iter().any(|field| *field.rule == **size) {
                    return true;
                }
                pending.extend(self.resolved.matched_parts(id).filter(|&part| seen.insert(part)));
            }
            false
        };
        let sizes = (0..self.resolved.nodes.len()).flat_map(reads).map(|field| &*field.rule);
        BTreeSet::from_iter(sizes).into_iter().filter(is_read).collect()
    }
}

impl Outliner<'_> {
    fn visit(&mut self, id: NodeId, is_optional: bool) -> Holdings {
        let (survey, mut holdings) = (self.survey, Holdings::default());
        let contents = survey.contents();
        let (content, node) = (contents[id], &survey.resolved.nodes[id]);
        let is_characters = survey.run(id, contents).is_some()
            || survey.is_core_class(id, contents)
            || match *node {
                Node::Reference(rule) => content.varies && contents[rule].is_character,
                Node::Until { .. } => true,
                _ => false,
            };
        match *node {
            _ if content.is_blank() => {}
            Node::Reference(rule) if self.is_size(rule) => holdings.has_size = true,
            _ if is_characters => {
                (holdings.has_characters, self.outline.has_characters) = (true, true);
                self.leave_unnamed(id);
            }
            Node::Reference(rule)
                if content.varies
                    || is_optional
                        && content.bytes.iter().any(|byte| byte.is_ascii_alphabetic()) =>
            {
                self.keep(rule, &mut holdings);
            }
            Node::Reference(_) | Node::Bytes(_) => {
                holdings.fixed.insert(survey.resolved.sources[id].to_string());
            }
            Node::Choice(ref alternatives) => holdings = self.visit_choice(id, alternatives),
            Node::Repeat { body, min, max } if max != Some(min) => {
                let unnamed = self.outline.unnamed.len();
                holdings = self.visit_optional(body);
                if holdings.is_fixed() {
                    self.outline.unnamed.truncate(unnamed);
                    self.leave_unnamed(id);
                }
            }
            _ => {
                for part in survey.resolved.matched_parts(id) {
                    holdings.add(self.visit(part, is_optional));
                }
            }
        }
        holdings
    }

    fn visit_choice(&mut self, id: NodeId, alternatives: &[NodeId]) -> Holdings {
        let each = Vec::from_iter(alternatives.iter().map(|&it| self.visit_optional(it)));
        let is_lost = each
            .iter()
            .enumerate()
            .any(|(index, one)| each[..index].iter().any(|other| one.is_mistaken_for(other)));
        let mut holdings = Holdings::default();
        each.into_iter().for_each(|more| holdings.add(more));
        self.outline.is_unnamed_choice |= id == self.body && (is_lost || holdings.has_characters);
        if is_lost {
            self.leave_unnamed(id);
        }
        holdings
    }

    /// Where nothing else shows whether it was taken, even a rule for punctuation is a part.
    fn visit_optional(&mut self, id: NodeId) -> Holdings {
        let (survey, mut holdings) = (self.survey, self.visit(id, true));
        let is_alone = matches!(survey.resolved.nodes[id], Node::Reference(_));
        let shows = |&rule: &NodeId| {
            !survey.is_core(rule) && (is_alone || !survey.contents()[rule].is_blank())
        };
        if let Some(rule) = survey.named_in(id).find(shows).filter(|_| holdings.is_fixed()) {
            self.keep(rule, &mut holdings);
        }
        holdings
    }

    fn is_size(&self, rule: NodeId) -> bool {
        self.sizes.iter().any(|size| size.eq_ignore_ascii_case(self.survey.name(rule)))
    }

    fn keep(&mut self, rule: NodeId, holdings: &mut Holdings) {
        holdings.parts.insert(rule);
        add_new(&mut self.outline.parts, self.survey.name(rule).to_owned());
    }

    fn leave_unnamed(&mut self, id: NodeId) {
        add_new(&mut self.outline.unnamed, self.survey.resolved.sources[id].to_string());
    }
}

fn add_new(list: &mut Vec<String>, text: String) {
    if !list.contains(&text) {
        list.push(text);
    }
}
