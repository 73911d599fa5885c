//! What the derive asks of a grammar: which rule a name means, and how often one lies in another.

mod content;
mod order;
mod outline;

use std::cell::OnceCell;
use std::collections::VecDeque;

use super::source::name_literals;
use crate::compile::EARLY;
use crate::grammar::expr::rule;
use crate::grammar::{Expr, Grammar, GrammarError, Kind};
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
    /// For each node, its [matched parts](Resolved::matched_parts). The derive runs unoptimised, and a
    /// slice is then much quicker than an iterator.
    parts: Vec<Vec<NodeId>>,
    /// For each rule's node, the rules that it leads to, nearest first.
    inside: Vec<OnceCell<Vec<NodeId>>>,
    /// Likewise, what [`once_within`](Self::once_within) gives.
    once: Vec<OnceCell<Vec<String>>>,
    contents: OnceCell<Vec<content::Content>>,
}

/// A name without what a Rust name and a rule's may differ in.
fn plain(name: &str) -> String {
    name.to_ascii_lowercase().replace(['-', '_'], "")
}

/// Whether `name` is `wanted` once it is plain. Most differ in their first letter, which is cheap to see.
fn is_alike(name: &str, wanted: &str) -> bool {
    let may_be = match (name.as_bytes(), wanted.as_bytes()) {
        ([first, ..], [other, ..]) => {
            !first.is_ascii_alphabetic() || first.eq_ignore_ascii_case(other)
        }
        _ => true,
    };
    may_be && plain(name) == wanted
}

impl Survey {
    /// The rule that `name` means. `exact` asks for its very spelling, in any case.
    pub fn rule_named(grammar: &Grammar, name: &str, exact: bool) -> Result<String, String> {
        let names = || grammar.rules().iter().map(|rule| &*rule.name);
        let wanted = plain(name);
        let alike = || names().find(|known| !exact && is_alike(known, &wanted));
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
        let count = resolved.nodes.len();
        let parts = (0..count).map(|id| resolved.matched_parts(id).collect()).collect();
        let (inside, once) = (vec![OnceCell::new(); count], vec![OnceCell::new(); count]);
        Ok(Self { grammar, resolved, parts, inside, once, contents: OnceCell::new() })
    }

    /// With the rules that [`new`](Self::new) has made of strings.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Whether any rule of the grammar has one, so that a message may lie in it.
    pub fn has_regions(&self) -> bool {
        let mut parts =
            self.grammar.rules().iter().flat_map(|rule| rule.expr()).flat_map(Expr::walk);
        parts.any(|part| matches!(part.kind(), Kind::Region { .. }))
    }

    /// The rule that `name` means inside `parent`, or `parent` itself.
    pub fn find(&self, parent: &str, name: &str, exact: bool) -> Result<String, String> {
        let (inside, wanted) = (self.inside(parent), plain(name));
        let names = || inside.iter().map(|&rule| self.name(rule));
        let string = |is_it: &dyn Fn(&str) -> bool| {
            names().find(|known| {
                known.strip_prefix(parent).and_then(|it| it.strip_prefix(' ')).is_some_and(is_it)
            })
        };
        let found = (names().find(|known| known.eq_ignore_ascii_case(name)))
            .or_else(|| names().find(|known| !exact && is_alike(known, &wanted)))
            .or_else(|| string(&|it| it == name))
            .or_else(|| string(&|it| it.trim_end() == name))
            .or_else(|| string(&|it| is_alike(it.trim_end(), &wanted)));
        if let Some(found) = found {
            return Ok(found.to_owned());
        }
        match Self::rule_named(&self.grammar, name, exact) {
            Ok(rule) if rule == parent => Ok(rule),
            Ok(rule) => Err(format!("rule `{parent}` does not lead to rule `{rule}`")),
            Err(elsewhere) => {
                let here = no_such_rule(
                    name,
                    names().map(|known| known.rsplit(' ').next().unwrap_or(known)),
                );
                Err(if here.ends_with('?') { here } else { elsewhere })
            }
        }
    }

    /// How often `rules` are matched in `parent`, not looking inside them or inside `others`.
    pub fn occurrences(&self, parent: &str, rules: &[&str], others: &[&str]) -> Occurrences {
        self.counts(parent, rules, others)[self.node(parent)].unwrap_or(Occurrences::NEVER)
    }

    /// An alternative of `parent` that can match with none of `variants`, as ABNF.
    pub fn uncovered(&self, parent: &str, variants: &[&str]) -> Option<String> {
        let counts = self.counts(parent, variants, &[]);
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
        self.once[self.node(parent)].get_or_init(|| self.count_once_within(parent)).clone()
    }

    fn count_once_within(&self, parent: &str) -> Vec<String> {
        // Only what no choice and no repetition lies around is worth counting.
        let (mut pending, mut found) = (vec![self.node(parent)], Vec::new());
        while let Some(id) = pending.pop() {
            let parts = &self.parts[id];
            match self.resolved.nodes[id] {
                Node::Rule { .. } if found.contains(&self.name(id)) => {}
                Node::Rule { body } => {
                    found.push(self.name(id));
                    pending.push(body);
                }
                Node::Choice(_) => pending.extend(parts.first()),
                Node::Sequence(_)
                | Node::Reference(_)
                | Node::Region { .. }
                | Node::Filter { .. } => pending.extend(parts),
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
        self.inside(parent).iter().any(|&rule| self.name(rule) == inner)
    }

    /// Whether `inner` is matched somewhere in `parent` that is not inside one of `others`.
    pub fn is_outside(&self, parent: &str, inner: &str, others: &[&str]) -> bool {
        self.rules_outside(parent, others).iter().any(|&rule| self.name(rule) == inner)
    }

    fn name(&self, rule: NodeId) -> &str {
        self.resolved.owner(rule).map_or("", |rule| &rule.name)
    }

    fn node(&self, rule: &str) -> NodeId {
        self.resolved.rule_node(rule).expect("the rule has been found before")
    }

    fn inside(&self, parent: &str) -> &[NodeId] {
        self.inside[self.node(parent)].get_or_init(|| self.rules_outside(parent, &[]))
    }

    /// Those in `parent`, nearest first, not looking inside `others`.
    fn rules_outside(&self, parent: &str, others: &[&str]) -> Vec<NodeId> {
        let mut is_seen = vec![false; self.parts.len()];
        let (mut queue, mut rules) =
            (VecDeque::from(self.parts[self.node(parent)].clone()), Vec::new());
        while let Some(id) = queue.pop_front() {
            if !std::mem::replace(&mut is_seen[id], true) {
                let is_rule = matches!(self.resolved.nodes[id], Node::Rule { .. });
                rules.extend(is_rule.then_some(id));
                if !(is_rule && others.contains(&self.name(id))) {
                    queue.extend(&self.parts[id]);
                }
            }
        }
        rules
    }

    fn counts(&self, parent: &str, rules: &[&str], others: &[&str]) -> Vec<Option<Occurrences>> {
        let nodes = &self.resolved.nodes;
        let mut stops = vec![None; nodes.len()];
        for (names, count) in [(others, Occurrences::NEVER), (rules, Occurrences::ONCE)] {
            names
                .iter()
                .filter_map(|name| self.resolved.rule_node(name))
                .for_each(|rule| stops[rule] = Some(count));
        }
        let weigh = |id| if let Node::Reference(rule) = nodes[id] { stops[rule] } else { None };
        self.totals(self.node(parent), weigh)
    }

    /// Sums what `weigh` gives over each way to match a node, not looking inside what has a weight. A node
    /// has no total if it matches nothing, or if `top` does not need it.
    fn totals(
        &self,
        top: NodeId,
        weigh: impl Fn(NodeId) -> Option<Occurrences>,
    ) -> Vec<Option<Occurrences>> {
        self.weighed(top, weigh, |id, known| self.total(id, known)).0
    }

    /// The weights of the nodes that `top` needs, and the nodes that `weigh` left to `combine`. Parts come
    /// before what holds them, so only recursion needs more than one round over those.
    fn weighed<T: Copy + PartialEq>(
        &self,
        top: NodeId,
        weigh: impl Fn(NodeId) -> Option<T>,
        combine: impl Fn(NodeId, &[Option<T>]) -> Option<T>,
    ) -> (Vec<Option<T>>, Vec<NodeId>) {
        let (mut weights, mut is_seen) =
            (vec![None; self.parts.len()], vec![false; self.parts.len()]);
        let (mut pending, mut order) = (vec![(top, 0)], Vec::new());
        is_seen[top] = true;
        while let Some((id, next)) = pending.last_mut() {
            if let Some(&part) = self.parts[*id].get(*next) {
                *next += 1;
                if !std::mem::replace(&mut is_seen[part], true) {
                    weights[part] = weigh(part);
                    if weights[part].is_none() {
                        pending.push((part, 0));
                    }
                }
            } else {
                order.push(*id);
                pending.pop();
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &id in &order {
                let weight = combine(id, &weights);
                has_changed |= std::mem::replace(&mut weights[id], weight) != weight;
            }
        }
        (weights, order)
    }

    fn total(&self, id: NodeId, known: &[Option<Occurrences>]) -> Option<Occurrences> {
        let optional =
            |body: NodeId, max| Some(known[body].map_or(Occurrences::NEVER, |it| it.times(0, max)));
        match self.resolved.nodes[id] {
            Node::Reference(inner) | Node::Rule { body: inner } => known[inner],
            Node::Choice(ref parts) => {
                parts.iter().filter_map(|&part| known[part]).reduce(|all, it| Occurrences {
                    least: all.least.min(it.least),
                    most: all.most.max(it.most),
                })
            }
            Node::Repeat { body, min: 0, max } => optional(body, max),
            Node::Repeat { body, min, max } => known[body].map(|it| it.times(min, max)),
            Node::Counted { element } => optional(element, None),
            Node::Condition { body, .. } => optional(body, Some(1)),
            _ => self.parts[id].iter().try_fold(Occurrences::NEVER, |all, &part| {
                let it = known[part]?;
                Some(Occurrences::new((all.least + it.least).into(), (all.most + it.most).into()))
            }),
        }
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
