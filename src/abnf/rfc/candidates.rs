//! Everything in a document that reads as a rule, and how far each can be trusted to be one.

use super::extent::{Extent, Gap, Layout};
use crate::abnf::definition::Head;
use crate::abnf::elements;
use crate::grammar::{Expr, GrammarError, Kind};

/// Among definitions of one name, the earliest of the best standing wins.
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
    /// Definitions with no text between them share a block. Blocks are numbered in order.
    pub(super) block: usize,
    pub(super) is_fixed_string: bool,
}

impl Candidate<'_> {
    pub(super) fn is_trusted(&self) -> bool {
        self.body.is_ok() && self.standing != Standing::Doubtful
    }

    pub(super) fn references(&self) -> impl Iterator<Item = &str> {
        self.body.iter().flat_map(Expr::walk).filter_map(Expr::named_rule)
    }
}

pub(super) fn find<'a>(layout: &Layout<'a>) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::new();
    let (mut index, mut block) = (0, 0);
    let (mut text_above, mut is_example) = (None, false);
    while index < layout.lines.len() {
        let Some(head) = &layout.heads[index] else {
            if !layout.lines[index].is_comment() {
                (text_above, block) = (Some(index), block + 1);
                is_example = introduces_example(layout.lines[index].text);
            }
            index += 1;
            continue;
        };
        let extent = layout.extent(index, head);
        let body = elements::read(layout.text.within(head.end..extent.end), head.lists);
        let body = body.map(|read| read.body);
        let standing = match &body {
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
        let is_fixed_string = body.iter().flat_map(Expr::walk).all(|part| match part.kind() {
            Kind::Set(set) => set.len() == 1,
            kind => matches!(kind, Kind::Literal { .. } | Kind::Sequence(_)),
        });
        candidates.push(Candidate { head: head.clone(), body, standing, block, is_fixed_string });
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

fn introduces_example(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    let sentence = line.rsplit(". ").next().unwrap_or_default();
    let mut words = sentence.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
    !sentence.ends_with('.')
        && words.any(|word| matches!(word, "example" | "examples" | "instance"))
        || line.ends_with("e.g.,")
        || line.ends_with("e.g.:")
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
    let is_plain_word =
        |part: &&Expr| part.named_rule().is_some_and(|name| layout.is_plain_word(name));
    let is_words = matches!(body.kind(), Kind::Sequence(parts)
        if parts.iter().all(|part| matches!(part.kind(), Kind::Rule { .. }))
            && parts.iter().filter(is_plain_word).count() * 3 > parts.len() * 2);
    // `max_age = age_limit`
    let is_assignment = matches!(body.kind(), Kind::Rule { name, .. } if !layout.is_known(name))
        && (head.name.len() == 1 || head.name.contains('_'));
    // `sum = hash(data)`
    let is_call = body
        .walk()
        .filter(|part| part.named_rule().is_some())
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
