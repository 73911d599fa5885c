//! The documents of a search. Each is fetched once, and read only as far as it is needed.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::leads::{Evidence, Leads};
use crate::abnf::definition::canonical;
use crate::abnf::rfc::document::header_numbers;
use crate::abnf::{read_any, source};
use crate::grammar::{Gap, Grammar, Source};

pub(super) struct Shelf<'a> {
    text_of: &'a mut dyn FnMut(u32) -> Option<Vec<u8>>,
    /// The importer and its imports, which are also the first documents.
    given: Vec<Arc<Grammar>>,
    documents: Vec<Rc<Document>>,
    by_number: HashMap<u32, Option<usize>>,
}

impl<'a> Shelf<'a> {
    pub(super) fn new(
        given: Vec<Arc<Grammar>>,
        text_of: &'a mut dyn FnMut(u32) -> Option<Vec<u8>>,
    ) -> Self {
        let document = |grammar: &Arc<Grammar>| {
            let first = grammar.rules().iter().find_map(|rule| rule.span.as_ref());
            let source = first.map_or_else(|| Arc::new(source(None, b"")), |it| it.source.clone());
            Rc::new(Document { grammar: grammar.clone().into(), ..Document::new(source) })
        };
        let documents: Vec<_> = given.iter().map(document).collect();
        let numbered = documents.iter().enumerate().rev();
        let by_number = numbered.filter_map(|(at, it)| Some((it.number?, Some(at)))).collect();
        Self { text_of, given, documents, by_number }
    }

    pub(super) fn given(&self) -> &[Arc<Grammar>] {
        &self.given
    }

    pub(super) fn get(&self, document: usize) -> Rc<Document> {
        self.documents[document].clone()
    }

    pub(super) fn fetch(&mut self, number: u32) -> Option<usize> {
        *self.by_number.entry(number).or_insert_with(|| {
            let source = source(Some(&format!("rfc{number}.txt")), &(self.text_of)(number)?);
            let source = Arc::new(Source { rfc: Some(number), ..source });
            self.documents.push(Rc::new(Document::new(source)));
            Some(self.documents.len() - 1)
        })
    }
}

pub(super) struct Document {
    pub(super) number: Option<u32>,
    source: Arc<Source>,
    heads: OnceCell<HashSet<String>>,
    grammar: OnceCell<Arc<Grammar>>,
    gaps: OnceCell<BTreeMap<String, Gap>>,
    leads: OnceCell<Leads>,
    gaps_filled: RefCell<HashMap<u32, usize>>,
}

impl Document {
    fn new(source: Arc<Source>) -> Self {
        Self {
            number: source.rfc,
            source,
            heads: OnceCell::new(),
            grammar: OnceCell::new(),
            gaps: OnceCell::new(),
            leads: OnceCell::new(),
            gaps_filled: RefCell::default(),
        }
    }

    /// Empty if the text holds no rules.
    pub(super) fn grammar(&self) -> &Grammar {
        self.grammar
            .get_or_init(|| Arc::new(read_any(Source::clone(&self.source)).unwrap_or_default()))
    }

    pub(super) fn leads(&self) -> &Leads {
        self.leads.get_or_init(|| Leads::of(&self.source, self.gaps()))
    }

    pub(super) fn text(&self) -> &str {
        &self.source.text
    }

    /// The first gap for each name, by [`folded`] name.
    pub(super) fn gaps(&self) -> &BTreeMap<String, Gap> {
        self.gaps.get_or_init(|| {
            let grammar = self.grammar();
            let gaps = grammar.rules().iter().rev().flat_map(|rule| grammar.gaps_in(rule));
            gaps.map(|gap| (folded(&gap.name), gap)).collect()
        })
    }

    /// How many of the gaps `other` has a rule for, apart from those that the text sends elsewhere.
    /// An RFC that has several is hardly there by chance.
    pub(super) fn gaps_filled_by(&self, rfc: u32, other: &Self) -> usize {
        let is_open = |gap: &&Gap| match gap.cited {
            Some(cited) => cited == rfc,
            None => !self.leads().sends_elsewhere(&gap.name, rfc),
        };
        let is_filled = |gap: &&Gap| {
            let rule = other.definition(&gap.name).map(|rule| &other.grammar().rules()[rule]);
            rule.is_some_and(|rule| *rule.label == *gap.name) || other.cites(&gap.name)
        };
        let count = || self.gaps().values().filter(is_open).filter(is_filled).count();
        *self.gaps_filled.borrow_mut().entry(rfc).or_insert_with(count)
    }

    pub(super) fn updates(&self) -> Vec<u32> {
        header_numbers(self.text(), "Updates")
    }

    pub(super) fn obsoletes(&self) -> Vec<u32> {
        header_numbers(self.text(), "Obsoletes")
    }

    /// Whether `name =` stands anywhere in the text.
    pub(super) fn may_define(&self, name: &str) -> bool {
        self.heads.get_or_init(|| heads(self.text())).contains(&folded(name))
    }

    /// Whether it has a rule of just this name that stands for another document's.
    pub(super) fn cites(&self, name: &str) -> bool {
        let rule = self.rule(name).map(|index| &self.grammar().rules()[index]);
        rule.is_some_and(|rule| *rule.label == *name && rule.is_placeholder() && !rule.lacks_base)
    }

    /// The index of the rule `name`, which may only stand for another's or add to it.
    pub(super) fn rule(&self, name: &str) -> Option<usize> {
        // Most RFCs that are looked into lack the rule, and a glance at the text shows it.
        if self.grammar.get().is_none() && !self.may_define(name) {
            return None;
        }
        let grammar = self.grammar();
        let index = grammar.index_of_any_spelling(name)?;
        // Of two rules that only case tells apart, the second is renamed.
        let is_spelt_so = |index: &usize| *grammar.rules()[*index].label == *name;
        [index].into_iter().chain(0..grammar.rules().len()).find(is_spelt_so).or(Some(index))
    }

    pub(super) fn definition(&self, name: &str) -> Option<usize> {
        self.rule(name).filter(|&index| !self.grammar().rules()[index].is_placeholder())
    }

    /// The rule and all that it leads to, in a form to compare.
    pub(super) fn meaning(&self, rule: usize) -> BTreeMap<String, Option<String>> {
        let grammar = self.grammar();
        let rules = grammar.mark_reached(rule, &mut vec![false; grammar.rules().len()]);
        let own = rules.iter().map(|rule| (folded(&rule.name), rule.expr().map(canonical)));
        // Equal texts can take a name from different RFCs.
        let gaps = rules.iter().flat_map(|rule| grammar.gaps_in(rule));
        let sources = gaps.filter(|gap| gap.cited.is_none()).filter_map(|gap| {
            let lead =
                self.leads().to(&gap.name).into_iter().find(|it| it.evidence == Evidence::Named)?;
            Some((format!("{} from", folded(&gap.name)), Some(lead.rfc.to_string())))
        });
        own.chain(sources).collect()
    }
}

/// A name without the differences of spelling that imports ignore.
pub(super) fn folded(name: &str) -> String {
    name.to_ascii_lowercase().replace('_', "-")
}

/// Each word that stands before a `=`.
fn heads(text: &str) -> HashSet<String> {
    let word_before = |at: usize| {
        let before = text[..at].trim_end_matches(':').trim_end();
        before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_').next()
    };
    text.match_indices('=').filter_map(|(at, _)| word_before(at)).map(folded).collect()
}
