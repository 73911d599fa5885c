//! What the derive asks of a grammar: which rule a name means, and how often one lies in another.

use std::sync::Arc;

use super::source::name_literals;
use crate::compile::{EARLY, fixpoint};
use crate::grammar::expr::rule;
use crate::grammar::{Expr, Grammar, GrammarError};
use crate::parser::Language;
use crate::resolve::{Node, NodeId, Resolved};

/// How often a rule is matched in one match of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrences {
    pub least: u32,
    /// [`MANY`](Self::MANY) stands for that many or more.
    pub most: u32,
}

impl Occurrences {
    pub const MANY: u32 = 33;
    pub const ONCE: Self = Self { least: 1, most: 1 };
    const NEVER: Self = Self { least: 0, most: 0 };

    fn new(least: u64, most: u64) -> Self {
        let capped = |count: u64| count.min(Self::MANY.into()) as u32;
        Self { least: capped(least), most: capped(most) }
    }

    fn times(self, min: u64, max: Option<u64>) -> Self {
        Self::new(
            u64::from(self.least).saturating_mul(min),
            u64::from(self.most).saturating_mul(max.unwrap_or(u64::MAX)),
        )
    }
}

/// A rule, and all that it leads to.
pub struct Survey {
    grammar: Grammar,
    resolved: Resolved,
}

/// A name without what a Rust name and a rule's may differ in.
fn plain(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_')).flat_map(char::to_lowercase).collect()
}

impl Survey {
    /// The rule that `name` means. `exact` asks for its very spelling, in any case.
    pub fn rule_named(grammar: &Grammar, name: &str, exact: bool) -> Result<String, String> {
        let names = || grammar.rules().iter().map(|rule| &*rule.name);
        let alike = || names().find(|known| !exact && plain(known) == plain(name));
        let found = grammar.find(name).map(|rule| &*rule.name).or_else(alike);
        found.map(str::to_owned).ok_or_else(|| no_such_rule(name, names()))
    }

    /// `given` and `recovery` are as for a language. With `literals`, each string that is an alternative
    /// in the rule counts as a rule.
    pub fn new(
        grammar: &Grammar,
        start: &str,
        given: &[&str],
        recovery: Option<&str>,
        literals: bool,
    ) -> Result<Self, GrammarError> {
        let mut grammar = grammar.clone();
        if literals {
            name_literals(&mut grammar, start)?;
        }
        let resolved = Resolved::new(&grammar, [&rule(start)], EARLY);
        resolved.check(&grammar)?;
        // A rule that is part of another may take its sizes from there.
        let mut others =
            grammar.rules().iter().filter(|other| !other.name.eq_ignore_ascii_case(start));
        let is_part = others.any(|other| {
            other.expr().is_some_and(|body| {
                body.walk().flat_map(Expr::named_rules).any(|it| it.eq_ignore_ascii_case(start))
            })
        });
        let inherited = resolved.sources.iter().flat_map(Expr::earlier_rules).filter(|_| is_part);
        let builder =
            Language::builder(&grammar).start(start).given(given.iter().copied()).given(inherited);
        recovery
            .into_iter()
            .fold(builder, |builder, rule| builder.start(rule))
            .cache_bytes(0)
            .build()?;
        Ok(Self { grammar, resolved })
    }

    /// The rule that `name` means inside `parent`, or `parent` itself.
    pub fn find(&self, parent: &str, name: &str, exact: bool) -> Result<String, String> {
        let inside = self.rules_outside(parent, &[]);
        let spelt = |known: &&Arc<str>| known.eq_ignore_ascii_case(name);
        let alike = |known: &&Arc<str>| !exact && plain(known) == plain(name);
        let literal = |known: &&Arc<str>| {
            known
                .strip_prefix(parent)
                .and_then(|it| it.strip_prefix(' '))
                .map(|it| it.trim_end().to_owned())
        };
        let found = (inside.iter().find(spelt).or_else(|| inside.iter().find(alike)))
            .or_else(|| inside.iter().find(|known| literal(known).is_some_and(|it| it == name)))
            .or_else(|| {
                inside
                    .iter()
                    .find(|known| literal(known).is_some_and(|it| plain(&it) == plain(name)))
            });
        match (found, Self::rule_named(&self.grammar, name, exact)) {
            (Some(found), _) => Ok(found.to_string()),
            (None, Ok(rule)) if rule == parent => Ok(rule),
            (None, Ok(rule)) => Err(format!("rule `{parent}` does not lead to rule `{rule}`")),
            (None, Err(elsewhere)) => {
                let here = no_such_rule(
                    name,
                    inside.iter().map(|known| known.rsplit(' ').next().unwrap_or(known)),
                );
                Err(if here.ends_with('?') { here } else { elsewhere })
            }
        }
    }

    /// How often `rules` are matched in `parent`, not looking inside them or inside `others`.
    pub fn occurrences(&self, parent: &str, rules: &[&str], others: &[&str]) -> Occurrences {
        self.counts(rules, others)[self.node(parent)].unwrap_or(Occurrences::NEVER)
    }

    /// An alternative of `parent` that can match with none of `variants`, as ABNF.
    pub fn uncovered(&self, parent: &str, variants: &[&str]) -> Option<String> {
        let counts = self.counts(variants, &[]);
        let is_uncovered = |&id: &NodeId| counts[id].is_some_and(|count| count.least == 0);
        let mut id = Some(self.node(parent)).filter(is_uncovered)?;
        for _ in 0..counts.len() {
            let mut parts = self.resolved.nodes[id].parts();
            let has_variants = |&id: &NodeId| counts[id].is_some_and(|count| count.most > 0);
            let inner = match self.resolved.nodes[id] {
                Node::Choice(_) => parts.find(is_uncovered),
                Node::Rule { .. } => parts.next(),
                Node::Sequence(_) | Node::Reference(_) | Node::Region { .. } => {
                    parts.find(has_variants)
                }
                _ => None,
            };
            let Some(inner) = inner.filter(|_| has_variants(&id)) else { break };
            id = inner;
        }
        let text = self.resolved.sources[id].to_string();
        Some(
            text.strip_prefix(parent)
                .and_then(|it| it.strip_prefix(' '))
                .filter(|_| self.grammar.find(&text).is_some())
                .map_or(text.clone(), |literal| format!("\"{literal}\"")),
        )
    }

    /// `parent`, and the rules that are matched exactly once in it.
    pub fn once_within(&self, parent: &str) -> Vec<String> {
        // Only what no choice and no repetition lies around is worth counting.
        let (mut pending, mut found) = (vec![self.node(parent)], Vec::new());
        while let Some(id) = pending.pop() {
            match self.resolved.nodes[id] {
                Node::Rule { body } => {
                    let name = self.name(id);
                    if !found.contains(&name) {
                        found.push(name);
                        pending.push(body);
                    }
                }
                ref node @ (Node::Sequence(_)
                | Node::Reference(_)
                | Node::Region { .. }
                | Node::Choice(_)) => {
                    pending.extend(node.parts().take(if matches!(node, Node::Choice(_)) {
                        1
                    } else {
                        usize::MAX
                    }));
                }
                Node::Filter { body, .. } => pending.push(body),
                _ => {}
            }
        }
        found.retain(|&name| {
            name == parent || self.occurrences(parent, &[name], &[]) == Occurrences::ONCE
        });
        found.into_iter().map(str::to_owned).collect()
    }

    /// Whether `inner` is matched anywhere in `parent`.
    pub fn leads_to(&self, parent: &str, inner: &str) -> bool {
        self.is_outside(parent, inner, &[])
    }

    /// Whether `inner` is matched somewhere in `parent` that is not inside one of `others`.
    pub fn is_outside(&self, parent: &str, inner: &str, others: &[&str]) -> bool {
        self.rules_outside(parent, others).iter().any(|name| **name == *inner)
    }

    fn name(&self, rule: NodeId) -> &str {
        self.resolved.owner(rule).map_or("", |rule| &rule.name)
    }

    fn node(&self, rule: &str) -> NodeId {
        self.resolved.rule_node(rule).expect("the rule has been found before")
    }

    /// Those in `parent`, nearest first, not looking inside `others`.
    fn rules_outside(&self, parent: &str, others: &[&str]) -> Vec<Arc<str>> {
        let mut is_seen = vec![false; self.resolved.nodes.len()];
        let (mut queue, mut rules) = (
            std::collections::VecDeque::from_iter(self.resolved.matched_parts(self.node(parent))),
            Vec::new(),
        );
        while let Some(id) = queue.pop_front() {
            if !std::mem::replace(&mut is_seen[id], true) {
                let is_rule = matches!(self.resolved.nodes[id], Node::Rule { .. });
                rules.extend(
                    self.resolved.owner(id).filter(|_| is_rule).map(|rule| rule.name.clone()),
                );
                if !(is_rule && others.contains(&self.name(id))) {
                    queue.extend(self.resolved.matched_parts(id));
                }
            }
        }
        rules
    }

    /// For each node, or `None` if it matches nothing.
    fn counts(&self, rules: &[&str], others: &[&str]) -> Vec<Option<Occurrences>> {
        let nodes = &self.resolved.nodes;
        let mut stops = vec![None; nodes.len()];
        for (names, count) in [(others, Occurrences::NEVER), (rules, Occurrences::ONCE)] {
            names
                .iter()
                .filter_map(|name| self.resolved.rule_node(name))
                .for_each(|rule| stops[rule] = Some(count));
        }
        let update = |id: NodeId, known: &[Option<Occurrences>]| {
            let mut parts = self.resolved.matched_parts(id).map(|part| known[part]);
            let optional = |body: NodeId, max| {
                Some(known[body].map_or(Occurrences::NEVER, |it| it.times(0, max)))
            };
            match nodes[id] {
                Node::Reference(rule) => stops[rule].or(known[rule]),
                Node::Choice(_) => parts.flatten().reduce(|all, it| Occurrences {
                    least: all.least.min(it.least),
                    most: all.most.max(it.most),
                }),
                Node::Repeat { body, min: 0, max } => optional(body, max),
                Node::Repeat { body, min, max } => known[body].map(|it| it.times(min, max)),
                Node::Counted { element } => optional(element, None),
                Node::Condition { body, .. } => optional(body, Some(1)),
                _ => parts.try_fold(Occurrences::NEVER, |all, it| {
                    Some(Occurrences::new(
                        (all.least + it?.least).into(),
                        (all.most + it?.most).into(),
                    ))
                }),
            }
        };
        fixpoint::least(nodes.len(), |id| nodes[id].children(), update)
    }
}

fn no_such_rule<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let wanted = plain(name);
    let distances = known.map(|known| (strsim::osa_distance(&wanted, &plain(known)), known));
    let nearest = distances
        .filter(|&(distance, _)| distance <= wanted.len().div_ceil(2))
        .min_by_key(|&(distance, _)| distance);
    let hint = nearest.map(|(_, near)| format!("; did you mean `{near}`?"));
    format!("the grammar has no rule `{name}`{}", hint.unwrap_or_default())
}
