//! Rules that are undefined, unused, unproductive or left-recursive, and prose.

mod choosing;

use hashbrown::HashSet;

use super::facts::ENDLESS;
use super::model::Model;
use super::sizes::doubtful_sizes;
use super::{Analysis, Finding, FindingKind};
use crate::grammar::graph::Components;
use crate::grammar::{Expr, Grammar, GrammarError, Kind, Rule, nearest_form};
use crate::resolve::{Node, NodeId, wide_lookahead};

/// Each search for the nearest name goes through all rules.
const MAX_HINTS: usize = 200;

impl Analysis<'_> {
    /// First what stops a rule from compiling: undefined rules, prose and recursion through a
    /// complement. Then sizes that may be no number, precedence that has no effect, lookahead past a
    /// frame, and unproductive, left-recursive and unused rules.
    ///
    /// With a start rule, unused is what it does not reach. With none, it is what no other rule leads
    /// to, the first rule aside. Imported rules are never unused.
    ///
    /// ```
    /// use wiregram::Grammar;
    /// use wiregram::analysis::{Analysis, FindingKind};
    ///
    /// let grammar = Grammar::from_abnf("list = list item / iten\nitem = DIGIT")?;
    /// let faults = Analysis::new(&grammar).faults();
    /// assert_eq!(faults[0].warning().message(), "rule `iten` is not defined; did you mean `item`?");
    /// assert_eq!((faults[1].kind(), faults[1].rule()), (FindingKind::LeftRecursive, "list"));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn faults(&self) -> Vec<Finding> {
        let about = |kind, rule: &Rule, remark: &str| {
            Finding::new(
                kind,
                &rule.label,
                format!("rule `{}` {remark}", rule.label),
                rule.span.as_ref(),
            )
        };
        let mut faults = self.gaps();
        faults.extend(self.recursive_complements());
        faults.extend(doubtful_sizes(self.grammar, &self.model));
        faults.extend(self.idle_declarations());
        faults.extend(self.waiting_lookahead());
        // Some arguments are meant to match nothing: only a rule with no good instance is at fault.
        let productive: HashSet<_> =
            self.rules_where(|node| self.costs[node] != ENDLESS).map(|rule| &rule.name).collect();
        let unproductive =
            self.rules_where(|_| true).filter(|rule| !productive.contains(&rule.name));
        faults.extend(
            unproductive.map(|rule| about(FindingKind::Unproductive, rule, "matches no input")),
        );
        let left = self.left_recursion();
        let remark = "is left-recursive, which works here, but not in every parser";
        let recursive = self.rules_where(|node| left.cyclic[node]);
        faults.extend(recursive.map(|rule| about(FindingKind::LeftRecursive, rule, remark)));
        faults.extend(self.unused().map(|rule| about(FindingKind::Unused, rule, "is not used")));
        faults
    }

    /// Each rule that has an instance whose node passes `test`, once.
    fn rules_where(&self, test: impl Fn(NodeId) -> bool) -> impl Iterator<Item = &Rule> {
        let mut seen = HashSet::new();
        let instances = self.model.instances.iter().filter(move |instance| test(instance.node));
        instances.map(|instance| &instance.rule).filter(move |rule| seen.insert(&rule.name))
    }

    /// Undefined rules, each at its first use, and prose.
    fn gaps(&self) -> Vec<Finding> {
        let (mut gaps, mut seen) = (Vec::new(), HashSet::new());
        for (id, node) in self.model.nodes.iter().enumerate() {
            let (source, span) = (&self.model.sources[id], self.model.span(id));
            let names: Vec<&str> = match (node, source.kind(), self.model.owner(id)) {
                (Node::Unknown, Kind::Prose(text), Some(owner)) => {
                    let advice = match source.citation(Some(&owner.label)) {
                        Some(cited) => format!("import the grammar that defines `{}`", cited.rule),
                        None => nearest_form(text)
                            .unwrap_or("write it as ABNF to parse with it")
                            .to_owned(),
                    };
                    let message =
                        format!("rule `{}` has the prose value <{text}>; {advice}", owner.label);
                    gaps.push(Finding::new(FindingKind::Prose, &owner.label, message, span));
                    continue;
                }
                // Where a rule is missing, so may be the set.
                (Node::Unknown, Kind::Peek { next, .. }, Some(owner)) => {
                    if next.named_rules().all(|name| self.grammar.find(name).is_some()) {
                        let message = wide_lookahead(next);
                        gaps.push(Finding::new(FindingKind::Prose, &owner.label, message, span));
                    }
                    continue;
                }
                (Node::Rule { .. }, _, owner) => {
                    owner.iter().filter(|it| it.lacks_base).map(|it| &*it.name).collect()
                }
                (Node::Unknown, ..) => source.named_rules().collect(),
                _ => source.earlier_rules().collect(),
            };
            for name in names.into_iter().filter(|name| seen.insert(name.to_ascii_lowercase())) {
                let fault = match self.grammar.find(name) {
                    None if gaps.len() > MAX_HINTS => {
                        Some(GrammarError::new(format!("rule `{name}` is not defined"), span))
                    }
                    _ => self.grammar.resolve_in(source, name, span).err(),
                };
                gaps.extend(fault.map(|fault| {
                    Finding::new(
                        FindingKind::Undefined,
                        name,
                        fault.message().to_owned(),
                        fault.span(),
                    )
                }));
            }
        }
        gaps
    }

    fn recursive_complements(&self) -> impl Iterator<Item = Finding> {
        self.model.nodes.iter().enumerate().filter_map(|(id, node)| match *node {
            Node::Filter { test, negated: true, .. } if self.model.cycles.together(id, test) => {
                let rule = &self.model.owner(id)?.label;
                let message = format!("what rule `{rule}` excludes here leads back to `{rule}`");
                Some(Finding::new(
                    FindingKind::RecursiveComplement,
                    rule,
                    message,
                    self.model.span(id),
                ))
            }
            _ => None,
        })
    }

    fn left_recursion(&self) -> Components {
        Components::of(self.model.nodes.len(), |id, out| {
            let node = &self.model.nodes[id];
            for child in node.parts() {
                out.push(child);
                if matches!(node, Node::Sequence(_)) && !self.starts[child].or_none {
                    break;
                }
            }
        })
    }

    fn unused(&self) -> impl Iterator<Item = &Rule> {
        let mut used = vec![self.start.is_none(); self.grammar.rules().len()];
        let index_of = |rule: &Rule| self.grammar.index_of(&rule.name);
        if self.start.is_some() {
            let named =
                self.model.instances.iter().flat_map(|each| self.model.sources[each.node].walk());
            let named = named.flat_map(Expr::named_rules).chain(self.start.as_deref());
            named
                .filter_map(|name| self.grammar.index_of(name))
                .for_each(|index| used[index] = true);
        } else {
            let tops = top_rules(self.grammar, &self.model).into_iter();
            tops.filter_map(|node| index_of(self.model.owner(node)?))
                .for_each(|index| used[index] = index == 0);
        }
        // A closure may use any rule.
        let is_certain = !self.model.is_open();
        let rules = self.grammar.rules().iter().zip(used);
        rules
            .filter(move |(rule, used)| is_certain && !used && !rule.is_imported)
            .map(|(rule, _)| rule)
    }
}

/// The rules that no other leads to, and the first of each such cycle of rules.
pub(super) fn top_rules(grammar: &Grammar, model: &Model) -> Vec<NodeId> {
    let index_of = |name: &str| grammar.index_of(name);
    let mut references = vec![Vec::new(); grammar.rules().len()];
    for instance in &model.instances {
        let named = model.sources[instance.node].walk().flat_map(Expr::named_rules);
        if let Some(index) = index_of(&instance.rule.name) {
            references[index].extend(named.filter_map(index_of));
        }
    }
    let cycles = Components::of(references.len(), |index, out| out.extend(&references[index]));
    let mut entered = HashSet::new();
    for (from, targets) in references.iter().enumerate() {
        let outside = targets.iter().filter(|&&to| !cycles.together(from, to));
        entered.extend(outside.map(|&to| cycles.component[to]));
    }
    let instances = model.instances.iter();
    let tops = instances.filter(|each| {
        index_of(&each.rule.name).is_some_and(|at| entered.insert(cycles.component[at]))
    });
    tops.map(|instance| instance.node).collect()
}
