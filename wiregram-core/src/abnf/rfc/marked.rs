//! Blocks that a document marks as ABNF. Their rules need no judging.

use std::ops::Range;

use super::candidates::{Candidate, Standing};
use super::extent::Layout;
use super::introduction;
use super::outline::Outline;
use crate::abnf::file;
use crate::grammar::{Grammar, GrammarError, Kind};

pub(super) struct Marked<'l, 'a> {
    pub(super) layout: &'l Layout<'a>,
    pub(super) outline: &'l Outline,
    /// The whole is mostly running text, where a faulty rule is skipped and not an error.
    pub(super) is_document: bool,
}

impl<'a> Marked<'_, 'a> {
    /// The rules of `blocks`, in order with those `found` elsewhere, which are then all in doubt. A
    /// block with a fault keeps what was found in it, and `grammar` gets a warning.
    pub(super) fn candidates(
        &self,
        blocks: &[Range<usize>],
        found: Vec<Candidate<'a>>,
        grammar: &mut Grammar,
    ) -> Result<Vec<Candidate<'a>>, GrammarError> {
        let in_doubt = |each| Candidate { standing: Standing::Doubtful, ..each };
        let (mut all, mut found) = (Vec::new(), found.into_iter().peekable());
        for block in blocks {
            let mut found_before = |end: usize| {
                Vec::from_iter(std::iter::from_fn(|| found.next_if(|each| each.head.end <= end)))
            };
            all.extend(found_before(block.start).into_iter().map(in_doubt));
            let inside = found_before(block.end);
            match self.read(block) {
                Ok(rules) => all.extend(rules),
                Err(fault) if !inside.is_empty() && !self.is_document => return Err(fault),
                Err(fault) => {
                    grammar.warn_of([as_warning(&fault, &inside)]);
                    all.extend(inside);
                }
            }
        }
        all.extend(found.map(in_doubt));
        Ok(all)
    }

    fn read(&self, block: &Range<usize>) -> Result<Vec<Candidate<'a>>, GrammarError> {
        let Self { layout, outline, .. } = self;
        // The line just above is the mark that ends what came before.
        let above = layout.lines.partition_point(|line| line.range.start < block.start);
        let claim = above.checked_sub(2).map(|line| introduction::claim(layout, line));
        let definitions = file::definitions(&layout.text.within(block.clone()))?;
        let candidates = definitions.into_iter().map(|(head, read)| {
            let is_described = matches!(read.body.kind(), Kind::Prose(_));
            Candidate {
                standing: if is_described { Standing::Described } else { Standing::Proper },
                block: block.start,
                section: outline.section_at(head.end),
                claim: claim.unwrap_or_default(),
                has_list: read.has_list,
                notations: read.departure.into_iter().chain(read.single_quotes).collect(),
                body: Ok(read.body),
                head,
            }
        });
        Ok(candidates.collect())
    }
}

fn as_warning(fault: &GrammarError, rules: &[Candidate<'_>]) -> GrammarError {
    let message = format!("this block is marked as ABNF but is read as text: {}", fault.message());
    let warning = GrammarError::new(message, fault.span());
    let at = fault.span().map_or(0, |span| span.range.start);
    match rules.iter().rfind(|rule| rule.head.end <= at) {
        Some(rule) => warning.about(rule.head.name),
        None => warning,
    }
}
