//! Joins a grammar with those that it imports, into one set of rules with one namespace.
//!
//! Each name is looked up in the grammar where it was written, and only then in the others. Rules
//! whose names clash are renamed, and keep their label.

use std::sync::{Arc, OnceLock};

use hashbrown::{HashMap, HashSet};

use super::core_rules::{CORE_RULES, core_rule};
use super::expr::rule;
use super::{Body, Continuation, Expr, GapKey, Grammar, GrammarError, Kind, Rule};

/// A rule, by the index of its grammar and its index there. Grammar 0 is the importer.
type RuleId = (usize, usize);

/// `grammars[0]` with the rules of the others.
pub(super) fn link(grammars: Vec<Arc<Grammar>>) -> Grammar {
    let linker = Arc::new(Linker { grammars, names: OnceLock::new() });
    let names = linker.names.get_or_init(|| linker.choose_names());
    let mut linked = Grammar::new();
    linked.warn_of(linker.grammars[0].warnings().iter().cloned());
    linked.warn_of(linker.grammars[0].fillings.warnings.iter().cloned());
    for (home, grammar) in linker.grammars.iter().enumerate() {
        let own = grammar.warnings().iter().filter(|_| home > 0);
        linked.imported_warnings.extend(own.chain(&grammar.imported_warnings).cloned());
    }
    let mut rules: HashMap<RuleId, Rule> = HashMap::new();
    for &(first, root) in &names.order {
        let (shown, defined) = (linker.rule(first), linker.rule(root));
        let (name, body) = (names.of_rule[&root].clone(), linker.translate_body(root));
        let is_imported = first.0 > 0 || shown.is_imported;
        let lacks_base = defined.lacks_base;
        rules.insert(root, Rule { name, body, lacks_base, is_imported, ..shown.clone() });
    }
    for id in linker.ids() {
        let (written, root) = (linker.rule(id), linker.root(id));
        linked.warn_of(linker.substitution_warning(id));
        if let (Some(more), Some(base)) = (written.expr(), rules.get_mut(&root))
            && written.lacks_base
            && root != id
        {
            base.append(linker.translate(id.0, more, None));
        }
    }
    let shadowed = CORE_RULES.iter().filter_map(|core| {
        let name = names.of_shadowed_core.get(&core.name)?.clone();
        Some(Rule { name, is_imported: true, ..core.clone() })
    });
    let in_order = names.order.iter().filter_map(|(_, root)| rules.remove(root));
    in_order.chain(shadowed).for_each(|rule| linked.push(rule));
    // The importer has the last word.
    for home in (0..linker.grammars.len()).rev() {
        let mut levels = linker.grammars[home].levels().to_vec();
        for (name, _) in levels.iter_mut().flat_map(|level| &mut level.rules) {
            *name = linker.rename(home, name).unwrap_or_else(|| name.clone());
        }
        linked.declare(levels);
    }
    linked
}

/// The rule that best answers to `name`, in the given grammars other than `home`.
pub(crate) fn supplier(
    grammars: &[Arc<Grammar>],
    home: usize,
    name: &str,
    rfc: Option<u32>,
) -> Option<RuleId> {
    let others =
        grammars.iter().enumerate().filter(|&(at, it)| at != home && !it.fillings.is_found);
    let ranked = others.filter_map(|(other, grammar)| {
        let index = grammar.index_of_any_spelling(name)?;
        let rule = Some(&grammar.rules()[index]).filter(|rule| !rule.is_placeholder())?;
        let (defined_in, same_case) = (rule.rfc(), *rule.name == *name);
        let is_cited = rfc.is_some() && defined_in == rfc;
        let is_another = rfc.is_some() && defined_in.is_some() && !is_cited;
        // A later RFC may stand in for the cited one, but its `Host` is not their `host`.
        (same_case || !is_another).then_some((!is_cited, is_another, !same_case, (other, index)))
    });
    ranked.min().map(|(.., id)| id)
}

struct Linker {
    grammars: Vec<Arc<Grammar>>,
    names: OnceLock<Names>,
}

#[derive(Default)]
struct Names {
    /// The rules of the result: where each is first mentioned, and where it is defined.
    order: Vec<(RuleId, RuleId)>,
    of_rule: HashMap<RuleId, Arc<str>>,
    /// In lower case, the names that the rules have kept.
    taken: HashSet<String>,
    /// For the core rules that the importer redefines and an import still uses.
    of_shadowed_core: HashMap<Arc<str>, Arc<str>>,
}

impl Linker {
    fn rule(&self, (grammar, index): RuleId) -> &Rule {
        &self.grammars[grammar].rules()[index]
    }

    fn ids(&self) -> impl Iterator<Item = RuleId> {
        let ids_of = |home: usize| (0..self.grammars[home].rules().len()).map(move |at| (home, at));
        (0..self.grammars.len()).flat_map(ids_of)
    }

    fn is_found(&self, home: usize) -> bool {
        self.grammars[home].fillings.is_found
    }

    fn supplier(&self, home: usize, name: &str, rfc: Option<u32>) -> Option<RuleId> {
        supplier(&self.grammars, if self.is_found(home) { 0 } else { home }, name, rfc)
    }

    /// The rule that a search has found for a gap of `home`.
    fn filling(&self, home: usize, gap: &GapKey) -> Option<RuleId> {
        let (other, name) = self.grammars[home].fillings.of_gap.get(gap)?;
        Some((*other, self.grammars[*other].index_of(name)?))
    }

    /// The definition that the rule stands for or adds to, or else the rule itself.
    fn root(&self, id: RuleId) -> RuleId {
        let mut chain = vec![id];
        while let Some(next) = chain.last().and_then(|&last| self.base(last)) {
            if chain.contains(&next) {
                return id;
            }
            chain.push(next);
        }
        chain.pop().unwrap_or(id)
    }

    fn base(&self, id: RuleId) -> Option<RuleId> {
        let rule = self.rule(id);
        let citation = rule.expr().and_then(|body| body.citation(Some(&rule.label)));
        let citation = citation.filter(|_| !rule.lacks_base);
        let (name, rfc) = citation.map_or((&*rule.label, None), |cited| (cited.rule, cited.rfc));
        let supplied = rule.is_placeholder().then(|| self.supplier(id.0, name, rfc)).flatten();
        supplied.or_else(|| self.filling(id.0, &GapKey::name(&rule.name)))
    }

    /// The rule of another grammar that a name means, which `home` does not define.
    fn import_of(&self, home: usize, name: &str) -> Option<RuleId> {
        let supplied = core_rule(name).is_none().then(|| self.supplier(home, name, None)).flatten();
        supplied.or_else(|| self.filling(home, &GapKey::name(name)))
    }

    fn substitution_warning(&self, id: RuleId) -> Option<GrammarError> {
        let body = self.rule(id).expr()?;
        let citation = body.citation(Some(&self.rule(id).label))?;
        let (name, cited) = (citation.rule, citation.rfc?);
        let used = self.rule(self.supplier(id.0, name, citation.rfc)?).rfc()?;
        let message = format!("`{name}` is taken from RFC {used}, but this cites RFC {cited}");
        (used != cited).then(|| GrammarError::new(message, body.span()).about(&self.rule(id).label))
    }

    fn choose_names(&self) -> Names {
        let lower = |name: &str| name.to_ascii_lowercase();
        let references = |id| self.rule(id).expr().into_iter().flat_map(Expr::walk);
        let mentions =
            |id| references(id).flat_map(Expr::named_rules).chain([&*self.rule(id).name]);
        let mut spoken_for: HashSet<String> = self.ids().flat_map(mentions).map(lower).collect();
        let mut fresh = |name: &str| -> Arc<str> {
            let mut numbered = (2u64..).map(|number| format!("{name}-{number}"));
            numbered.find(|name| spoken_for.insert(lower(name))).unwrap_or_default().into()
        };
        let mut names = Names::default();
        // A name that the given grammars use goes to no found rule but the one that it means.
        let mut meant = HashMap::new();
        for id in self.ids().filter(|id| !self.is_found(id.0)) {
            let undefined =
                mentions(id).filter(|name| self.grammars[id.0].index_of(name).is_none());
            for name in undefined {
                let import = || self.import_of(id.0, name).map(|import| self.root(import));
                meant.entry(lower(name)).or_insert_with(import);
            }
        }
        // An import's placeholder must not take the plain name from another's definition.
        let (early, late): (Vec<_>, Vec<_>) =
            self.ids().partition(|&id| id.0 == 0 || !self.rule(id).is_placeholder());
        for id in early.into_iter().chain(late) {
            let (root, name) = (self.root(id), &self.rule(id).name);
            if !names.of_rule.contains_key(&root) {
                let is_meant = meant.get(&lower(name)).is_none_or(|&meant| meant == Some(root));
                let is_free = (id.0 == 0 || core_rule(name).is_none())
                    && (is_meant || !self.is_found(id.0))
                    && names.taken.insert(lower(name));
                names.of_rule.insert(root, if is_free { name.clone() } else { fresh(name) });
                names.order.push((id, root));
            }
        }
        for core in CORE_RULES.iter() {
            let defines = |grammar: &Arc<Grammar>| grammar.index_of(&core.name).is_some();
            if defines(&self.grammars[0]) && !self.grammars.iter().all(defines) {
                names.of_shadowed_core.insert(core.name.clone(), fresh(&core.name));
            }
        }
        names
    }

    fn name_of(&self, id: RuleId) -> Option<Arc<str>> {
        self.names.get()?.of_rule.get(&self.root(id)).cloned()
    }

    /// What `name`, written in the grammar `home`, is called in the result, if that may differ.
    fn rename(&self, home: usize, name: &str) -> Option<Arc<str>> {
        let own = self.grammars[home].index_of(name).map(|index| (home, index));
        match own.or_else(|| self.import_of(home, name)) {
            Some(id) => self.name_of(id),
            None => self.names.get()?.of_shadowed_core.get(&core_rule(name)?.name).cloned(),
        }
    }

    /// Whether a name that a found RFC lacks would come to mean another document's rule by chance.
    fn is_stray(&self, home: usize, name: &str) -> bool {
        self.is_found(home)
            && self.rename(home, name).is_none()
            && self.names.get().is_some_and(|it| it.taken.contains(&name.to_ascii_lowercase()))
    }

    fn translate_body(self: &Arc<Self>, id: RuleId) -> Body {
        match &self.rule(id).body {
            Body::Plain(body) => {
                let owner = matches!(body.kind(), Kind::Prose(_)).then_some(&*self.rule(id).label);
                Body::Plain(self.translate(id.0, body, owner))
            }
            Body::Parameterised { arity, instantiate } => {
                let (linker, original) = (self.clone(), instantiate.clone());
                let instantiate =
                    Arc::new(move |given: &[i64]| linker.translate(id.0, &original(given), None));
                Body::Parameterised { arity: *arity, instantiate }
            }
        }
    }

    fn translate(self: &Arc<Self>, home: usize, expr: &Expr, owner: Option<&str>) -> Expr {
        expr.rewrite(&mut |part| {
            let mut kind = match part.kind() {
                Kind::Prose(text) => {
                    let cited = part.citation(owner)?;
                    let filling = || self.filling(home, &GapKey::Prose(text.clone()));
                    let import = self.supplier(home, cited.rule, cited.rfc).or_else(filling)?;
                    return Some(rule(&self.name_of(import)?));
                }
                Kind::Rule { name, .. } if self.is_stray(home, name) => {
                    return Some(Expr::new(Kind::Prose(name.clone())));
                }
                kind if matches!(kind, Kind::Bind { .. })
                    || part.named_rules().next().is_some() =>
                {
                    kind.clone()
                }
                _ => return None,
            };
            for name in kind.names_mut() {
                *name = self.rename(home, name)?;
            }
            if let Kind::Bind { then, .. } = &mut kind {
                let (linker, original) = (self.clone(), then.0.clone());
                *then = Continuation(Arc::new(move |matched| {
                    linker.translate(home, &original(matched), None)
                }));
            }
            Some(Expr::new(kind))
        })
    }
}
