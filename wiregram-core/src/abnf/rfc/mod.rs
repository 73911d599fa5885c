//! Finds the grammar in the plain text of an RFC, or in the blocks of a marked-up document.
//!
//! [`document`] removes the page furniture, [`extent`] tells where each `name =` ends,
//! [`candidates`] judges whether it is a rule at all, and [`selection`] picks one for each name,
//! by the [`precedence`] that the [`outline`] and each block's [`introduction`] give.

mod asn1;
mod candidates;
pub(super) mod document;
mod extent;
mod introduction;
mod marked;
mod outline;
mod precedence;
mod selection;

use std::ops::Range;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::cursor::Cursor;
use super::definition::{Head, lines};
use super::levels;
use super::prose::ascii_name;
use crate::grammar::expr::{any_of, byte, rule};
use crate::grammar::{Expr, Grammar, GrammarError, Kind, Rule, Source, core_rule};
use candidates::{Candidate, Standing};
use extent::Layout;
use marked::Marked;
use outline::Outline;
use selection::Selection;

pub(super) fn read(source: &Arc<Source>) -> Result<Grammar, GrammarError> {
    let text = document::without_furniture(&source.text);
    read_blocks(&Cursor::new(source, &text), &[], true)
}

/// Reads a document that marks `blocks` of its text as ABNF, or none.
pub(super) fn read_blocks(
    text: &Cursor<'_>,
    blocks: &[Range<usize>],
    is_document: bool,
) -> Result<Grammar, GrammarError> {
    let layout = Layout::new(text.clone(), lines(text.rest()).collect());
    let outline = Outline::of(&layout);
    let mut grammar = Grammar::new();
    let mut candidates = candidates::find(&layout, &outline);
    let is_marked = !blocks.is_empty();
    if is_marked {
        let marked = Marked { layout: &layout, outline: &outline, is_document };
        candidates = marked.candidates(blocks, candidates, &mut grammar)?;
    }
    asn1::drop_types(&mut candidates, text);
    let selection = Selection::new(&candidates);
    let names = Names::new(&layout, &candidates, &selection);
    // A collected grammar at the end of an RFC repeats the `=/` of its chapters, or takes them in.
    let mut offered = HashSet::new();
    let mut unoffered = |name: &str, body: &Expr| -> Vec<Expr> {
        let is_new = |part: &&Expr| offered.insert((name.to_ascii_lowercase(), part.to_string()));
        body.alternatives().iter().filter(is_new).cloned().collect()
    };
    for (index, Candidate { head, body, .. }) in candidates.iter().enumerate() {
        if let Some(body) =
            body.as_ref().ok().filter(|_| selection.winner(head.name) == Some(index))
        {
            unoffered(head.name, &names.settle(head.name, body));
        }
    }
    for (index, Candidate { head, body, standing, notations, .. }) in candidates.iter().enumerate()
    {
        let is_in_block = is_marked && *standing != Standing::Doubtful;
        let is_taken = selection.takes(index);
        let Some(body) = body.as_ref().ok().filter(|_| is_taken) else {
            grammar.warn_of(selection.reason_to_skip(index));
            if is_in_block && selection.is_repeat(index) {
                grammar.warn_of([head.warning("is defined again, identically")]);
            }
            continue;
        };
        let mut body = names.settle(head.name, body);
        let fresh = unoffered(head.name, &body);
        if head.extends && fresh.is_empty() {
            continue;
        } else if head.extends {
            body = any_of(fresh);
        } else if let Some(core) = described_core_rule(head, &body) {
            grammar.warn_of([head.warning("is given in prose, and taken to be the core rule")]);
            body = core.clone();
        }
        grammar.warn_of(notations.iter().map(|warning| warning.clone().about(head.name)));
        if is_marked && !is_in_block {
            grammar.warn_of([head.warning("is taken from outside the blocks marked as ABNF")]);
        }
        let mut rule = head.with_body(body);
        if let Some(name) = names.renamed.get(head.name) {
            let remark =
                format!("differs from another rule only in case, so it is kept as `{name}`");
            grammar.warn_of([head.warning(&remark)]);
            rule = Rule { name: name.as_str().into(), ..rule };
        }
        grammar.add(rule)?;
    }
    if is_marked {
        blocks.iter().for_each(|block| levels::declare(&text.within(block.clone()), &mut grammar));
    } else {
        levels::declare(text, &mut grammar);
    }
    Ok(grammar)
}

/// RFCs from before the core rules describe them in words.
fn described_core_rule(head: &Head<'_>, body: &Expr) -> Option<&'static Expr> {
    let is_description = matches!(body.kind(), Kind::Prose(_)) && !body.cites(head.name);
    core_rule(head.name).filter(|core| is_description && *core.name == *head.name)?.expr()
}

/// What the names in a document's rules stand for.
struct Names<'a> {
    selection: &'a Selection<'a>,
    /// In lower case, the names that the document defines.
    defined: HashSet<String>,
    /// New names for rules that only case tells from an earlier one.
    renamed: HashMap<&'a str, String>,
}

impl<'a> Names<'a> {
    fn new(
        layout: &Layout<'_>,
        candidates: &[Candidate<'a>],
        selection: &'a Selection<'a>,
    ) -> Self {
        let mut names = Self { selection, defined: HashSet::new(), renamed: HashMap::new() };
        let mut numbers = 2u64..;
        for (index, Candidate { head, .. }) in candidates.iter().enumerate() {
            if selection.winner(head.name) == Some(index)
                && !names.defined.insert(head.name.to_ascii_lowercase())
            {
                let mut numbered = numbers.by_ref().map(|number| format!("{}-{number}", head.name));
                let free = numbered.find(|name| !layout.is_known(name));
                names.renamed.insert(head.name, free.unwrap_or_default());
            }
        }
        names
    }

    fn is_defined(&self, name: &str) -> bool {
        self.selection.winner(name).is_some() || core_rule(name).is_some()
    }

    /// The body of the rule `owner`, with `<name>` read as a rule of this document and an undefined
    /// `SPACE` as the character.
    fn settle(&self, owner: &str, body: &Expr) -> Expr {
        let reference = |name: &str| rule(self.renamed.get(name).map_or(name, String::as_str));
        body.rewrite(&mut |part| match part.kind() {
            Kind::Prose(name) if !name.eq_ignore_ascii_case(owner) && self.is_defined(name) => {
                Some(reference(name))
            }
            Kind::Rule { name, .. } if self.is_defined(name) => Some(reference(name)),
            // Where case tells, `host` is not `Host`, but a rule of some other document.
            Kind::Rule { name, .. } if self.defined.contains(&name.to_ascii_lowercase()) => {
                Some(Expr::new(Kind::Prose(name.clone())))
            }
            Kind::Rule { name, .. } => ascii_name(name).map(byte),
            _ => None,
        })
    }
}
