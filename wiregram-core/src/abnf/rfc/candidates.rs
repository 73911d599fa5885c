//! Everything in a document that reads as a rule, and how far each can be trusted to be one.

use super::extent::{Extent, Gap, Layout};
use super::introduction::{self, Claim};
use super::outline::{Outline, Section};
use crate::abnf::definition::Head;
use crate::abnf::elements;
use crate::grammar::{Expr, GrammarError, Kind};

/// Among definitions of one name, one of the best standing wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Proper,
    /// Only a prose value.
    Described,
    /// Introduced as an example.
    Example,
    /// More like code, a message or a sentence. It counts only if tied to better rules.
    Doubtful,
}

pub(super) struct Candidate<'a> {
    pub(super) head: Head<'a>,
    pub(super) body: Result<Expr, GrammarError>,
    pub(super) standing: Standing,
    /// Definitions with no text between them share a block, which goes by an offset.
    pub(super) block: usize,
    pub(super) section: Section,
    pub(super) claim: Claim,
    pub(super) has_list: bool,
    /// What to warn of if it is chosen.
    pub(super) notations: Vec<GrammarError>,
}

impl Candidate<'_> {
    pub(super) fn is_trusted(&self) -> bool {
        self.body.is_ok() && self.standing != Standing::Doubtful
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.body.iter().flat_map(Expr::walk)
    }

    pub(super) fn references(&self) -> impl Iterator<Item = &str> {
        self.parts().flat_map(Expr::named_rules)
    }

    pub(super) fn is_fixed_string(&self) -> bool {
        self.parts().all(|part| match part.kind() {
            Kind::Set(set) => set.len() == 1,
            kind => matches!(kind, Kind::Literal { .. } | Kind::Sequence(_)),
        })
    }
}

pub(super) fn find<'a>(layout: &Layout<'a>, outline: &Outline) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::<Candidate<'_>>::new();
    let (mut index, mut block) = (0, 0);
    let (mut text_above, mut is_example, mut claim) = (None, false, Claim::None);
    while index < layout.lines.len() {
        let Some(head) = &layout.heads[index] else {
            if !layout.lines[index].is_comment() {
                (text_above, block) = (Some(index), layout.lines[index].range.start);
                is_example = introduction::is_of_example(layout.lines[index].text);
            }
            index += 1;
            continue;
        };
        if let Some(above) =
            text_above.filter(|_| candidates.last().is_none_or(|last| last.block != block))
        {
            claim = introduction::claim(layout, above);
        }
        let extent = layout.extent(index, head);
        let body = elements::read(layout.text.within(head.end..extent.end), head.lists);
        let (body, has_list, single_quotes) = match body {
            Ok(read) => (Ok(read.body), read.has_list, read.single_quotes),
            Err(fault) => (Err(fault), false, None),
        };
        let standing = match &body {
            // Code has such strings far more often than ABNF does.
            Ok(_) if single_quotes.is_some() && !outline.section_at(head.end).is_formal => {
                Standing::Doubtful
            }
            Ok(body) if is_doubtful(layout, index, head, &extent, body) => Standing::Doubtful,
            _ if is_example => Standing::Example,
            Ok(body) if matches!(body.kind(), Kind::Prose(_)) => Standing::Described,
            _ => Standing::Proper,
        };
        let follows_text = text_above.is_some_and(|above| above + 1 == index);
        let standing = match layout.gap_before(index) {
            Gap::None if follows_text && !is_set_off(layout, index) => Standing::Doubtful,
            _ => standing,
        };
        candidates.push(Candidate {
            head: head.clone(),
            body,
            standing,
            block,
            section: outline.section_at(head.end),
            claim,
            has_list,
            notations: Vec::from_iter(single_quotes),
        });
        index = extent.next_line;
    }
    candidates
}

/// Whether a rule directly below a line of text stands apart from it, as under a caption or a fence.
fn is_set_off(layout: &Layout<'_>, index: usize) -> bool {
    let (above, line) = (&layout.lines[index - 1], &layout.lines[index]);
    above.text.ends_with([':', '.'])
        || above.text.starts_with(['`', '~', '<', '-'])
        || above.indent == 0 && line.indent > 0
}

fn is_doubtful(
    layout: &Layout<'_>,
    index: usize,
    head: &Head<'_>,
    extent: &Extent,
    body: &Expr,
) -> bool {
    let line = &layout.lines[index];
    let written = layout.text.within(line.range.start..extent.end).rest();
    // `name="value"`
    let is_parameter = !written[..head.end - line.range.start].contains(char::is_whitespace)
        && !written[head.end - line.range.start..].starts_with(char::is_whitespace);
    // `total = count;`
    let is_statement = line.text.split_once(';').is_some_and(|(code, comment)| {
        let comment = comment.trim_start();
        !code.ends_with(char::is_whitespace)
            && code.matches('"').count() % 2 == 0
            && (comment.is_empty() || comment.starts_with("/*") || comment.starts_with("//"))
    });
    // `n = the number of octets`
    let is_plain_word = |part: &&Expr| part.named_rules().any(|name| layout.is_plain_word(name));
    let is_words = matches!(body.kind(), Kind::Sequence(parts)
        if parts.iter().all(|part| matches!(part.kind(), Kind::Rule { .. }))
            && parts.iter().filter(is_plain_word).count() * 3 > parts.len() * 2);
    // `max_age = age_limit`
    let is_assignment = matches!(body.kind(), Kind::Rule { name, .. } if !layout.is_known(name))
        && (head.name.len() == 1 || head.name.contains('_'));
    // `sum = hash(data)`
    let is_call = body
        .walk()
        .filter(|part| part.named_rules().next().is_some())
        .filter_map(Expr::span)
        .any(|name| layout.text.within(name.range.end..extent.end).peek() == Some('('));
    let next = extent.next_line;
    let runs_into_text = layout.gap_before(next) == Gap::None
        && layout.heads[next].is_none()
        && !layout.lines[next].text.starts_with(['`', '~', '<', '-'])
        && !(index > 0
            && layout.heads[index - 1].is_some()
            && layout.lines[next].indent < line.indent);
    is_parameter || is_statement || is_words || is_assignment || is_call || runs_into_text
}
