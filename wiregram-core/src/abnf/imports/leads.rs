//! What a document says, or lets on, about the RFCs that its rules come from.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::passages::{Passage, Sentence, Token, blocks};
use super::shelf::folded;
use crate::abnf::rfc::document;
use crate::grammar::{Gap, Source};

/// Why an RFC is looked into, the best reason first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// A prose value cites it for the rule.
    Prose,
    /// A comment or a sentence does.
    Named,
    /// A prose value describes the rule, and cites it.
    Described,
    /// It is cited close to the rule's name.
    Nearby,
    /// It is cited for all rules that are not defined.
    Blanket,
    Updated,
    /// It is cited where the text speaks of syntax.
    Syntax,
    Referenced,
    Obsoleted,
    /// It is among the informative references.
    Informative,
    /// An RFC that is cited leads to it.
    Indirect,
}

#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub(super) rfc: u32,
    pub(super) evidence: Evidence,
    /// How many citations of its sentence are closer to the name.
    pub(super) distance: usize,
}

#[derive(Default)]
pub(super) struct Leads {
    /// By folded name.
    of_name: HashMap<String, Vec<Lead>>,
    general: BTreeMap<u32, Evidence>,
    mentions: HashMap<u32, usize>,
}

const GRAMMAR_WORDS: &str = "abnf bnf rule rules production productions non-terminal non-terminals \
    nonterminal nonterminals terminals symbols tokens grammar import imports imported";
const SOURCE_WORDS: &str = "defined defines definition definitions specified described from see \
    per syntax taken borrowed borrowing";
const BLANKET_WORDS: &str = "not undefined other remaining missing extends extend extending \
    augments import imports imported inherits inherited";

impl Leads {
    /// `gaps` has the names to look out for.
    pub(super) fn of(source: &Source, gaps: &BTreeMap<String, Gap>) -> Self {
        let mut leads = Self::default();
        let text = document::without_furniture(&source.text);
        let (mut listed_as, mut introduced) = (Evidence::Referenced, Vec::new());
        let mut listed = HashMap::new();
        for block in blocks(&text) {
            let first = block[0].text;
            let label = first.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            let entry = label.and_then(|(label, _)| source.references.get(label));
            if let Some(&rfc) = entry.filter(|_| block.iter().any(|it| it.text.contains('"'))) {
                listed.insert(rfc, listed_as);
                continue;
            }
            let heading = first.to_ascii_lowercase();
            if block.len() == 1 && heading.trim_end_matches([':', '.']).ends_with("references") {
                let is_informative = heading.contains("inform") || heading.contains("non-norm");
                listed_as =
                    if is_informative { Evidence::Informative } else { Evidence::Referenced };
            }
            let passage = Passage::of(&block, &source.references);
            leads.read(&passage, &introduced, gaps);
            if passage.ends_with_colon || passage.is_comment && passage.names.is_empty() {
                introduced = passage.sentences.iter().flat_map(citations).collect();
            } else if !passage.is_comment && !passage.is_list_item {
                introduced.clear();
            }
        }
        let cited = leads.mentions.keys().chain(source.references.values()).chain(listed.keys());
        // A grammar file has no references, only the RFCs that it mentions.
        let unlisted = if listed.is_empty() { Evidence::Referenced } else { Evidence::Informative };
        for rfc in cited.copied().collect::<Vec<_>>() {
            leads.note(rfc, listed.get(&rfc).copied().unwrap_or(unlisted));
        }
        for rfc in document::header_numbers(&source.text, "Updates") {
            leads.note(rfc, Evidence::Updated);
        }
        // What a document replaces is much talked of, but seldom what it builds on.
        let obsoleted = document::header_numbers(&source.text, "Obsoletes");
        leads.general.extend(obsoleted.into_iter().map(|rfc| (rfc, Evidence::Obsoleted)));
        leads
    }

    fn note(&mut self, rfc: u32, evidence: Evidence) {
        let best = self.general.entry(rfc).or_insert(evidence);
        *best = evidence.min(*best);
    }

    /// `introduced` has the citations of the text that leads in to the passage.
    fn read(&mut self, passage: &Passage<'_>, introduced: &[u32], gaps: &BTreeMap<String, Gap>) {
        let cited: Vec<u32> = passage.sentences.iter().flat_map(citations).collect();
        cited.iter().for_each(|&rfc| *self.mentions.entry(rfc).or_default() += 1);
        let around = if cited.is_empty() { introduced } else { &cited };
        let around = &around[..around.len().min(MAX_CITATIONS)];
        if around.is_empty() {
            return;
        }
        let is_gap = |name: &str| gaps.get(&folded(name)).is_some_and(|gap| gap.name == name);
        for name in passage.names.iter().filter(|name| is_gap(name)) {
            self.add(name, Evidence::Nearby, around.iter().map(|&rfc| (rfc, 0)));
        }
        for sentence in &passage.sentences {
            let (of_grammar, of_source) =
                (says(sentence, GRAMMAR_WORDS), says(sentence, SOURCE_WORDS));
            if of_grammar && says(sentence, BLANKET_WORDS) {
                citations(sentence).for_each(|rfc| self.note(rfc, Evidence::Blanket));
            } else if of_grammar || says(sentence, "syntax") {
                citations(sentence).for_each(|rfc| self.note(rfc, Evidence::Syntax));
            }
            let names = sentence.iter().enumerate().filter_map(|(at, token)| match *token {
                Token::Word { text, is_marked } if is_gap(text) => Some((at, text, is_marked)),
                _ => None,
            });
            let lists_rules = names.clone().any(|(_, name, _)| !is_plain_word(name));
            for (at, name, is_marked) in names {
                // `value` or `text` in a sentence is mostly just the word.
                if !(is_marked || lists_rules || of_grammar && of_source || passage.is_comment) {
                    continue;
                }
                if of_grammar || of_source || passage.is_comment {
                    self.add(
                        name,
                        Evidence::Named,
                        nearest_first(sentence, at).into_iter().zip(0..),
                    );
                }
                self.add(name, Evidence::Nearby, around.iter().map(|&rfc| (rfc, 0)));
            }
        }
    }

    fn add(&mut self, name: &str, evidence: Evidence, rfcs: impl Iterator<Item = (u32, usize)>) {
        let leads = rfcs.map(|(rfc, distance)| Lead { rfc, evidence, distance });
        self.of_name.entry(folded(name)).or_default().extend(leads);
    }

    /// The best lead to each RFC that may have the rule `name`, the best of them first.
    pub(super) fn to(&self, name: &str) -> Vec<Lead> {
        let general =
            self.general.iter().map(|(&rfc, &evidence)| Lead { rfc, evidence, distance: 0 });
        let is_current = |lead: &Lead| {
            lead.evidence == Evidence::Named
                || self.general.get(&lead.rfc) != Some(&Evidence::Obsoleted)
        };
        let named = self.of_name.get(&folded(name)).into_iter().flatten().copied();
        let mut leads: Vec<_> = named.filter(is_current).chain(general).collect();
        leads.sort_by_key(|lead| (lead.rfc, lead.evidence, lead.distance));
        leads.dedup_by_key(|lead| lead.rfc);
        leads.sort_by_key(|lead| (lead.evidence, lead.distance));
        leads
    }

    /// Whether the text cites RFCs for the rule `name`, and `rfc` is none of them.
    pub(super) fn sends_elsewhere(&self, name: &str, rfc: u32) -> bool {
        let leads = self.of_name.get(&folded(name)).into_iter().flatten();
        let mut named = leads.filter(|lead| lead.evidence == Evidence::Named).peekable();
        named.peek().is_some() && named.all(|lead| lead.rfc != rfc)
    }

    /// How often the text cites `rfc`.
    pub(super) fn mentions(&self, rfc: u32) -> usize {
        self.mentions.get(&rfc).copied().unwrap_or(0)
    }
}

/// Keeps a passage of many names and many citations from costing their product.
const MAX_CITATIONS: usize = 12;
const MAX_WORDS_APART: usize = 100;

pub(super) fn is_plain_word(name: &str) -> bool {
    name.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
}

fn citations<'a>(sentence: &'a Sentence<'_>) -> impl Iterator<Item = u32> + 'a {
    sentence.iter().filter_map(rfc_of)
}

fn rfc_of(token: &Token<'_>) -> Option<u32> {
    if let Token::Rfc(rfc) = *token { Some(rfc) } else { None }
}

/// The citations after the word at `at`, as in "`a` is from [A]", and then those before it.
fn nearest_first(sentence: &Sentence<'_>, at: usize) -> Vec<u32> {
    let (before, after) = sentence.split_at(at);
    let tokens =
        after.iter().take(MAX_WORDS_APART).chain(before.iter().rev().take(MAX_WORDS_APART));
    let mut cited: Vec<u32> = tokens.filter_map(rfc_of).collect();
    cited.dedup();
    cited
}

fn says(sentence: &Sentence<'_>, words: &str) -> bool {
    sentence.iter().any(|token| {
        matches!(token, Token::Word { text, .. } if words.split(' ').any(|it| it.eq_ignore_ascii_case(text)))
    })
}
