//! Fenced blocks, also inside lists and quotations.

use super::{Content, Excerpts};

struct Fence<'a> {
    marks: &'a str,
    /// How many `>` stand before each line.
    quote_depth: usize,
    content: Content,
    /// Where the block starts among the excerpts.
    start: usize,
}

/// All but comments and blocks in other languages, or `None` if there is no block.
pub(super) fn excerpts(text: &str) -> Option<Excerpts> {
    let (mut excerpts, mut has_block) = (Excerpts::default(), false);
    let (mut open, mut in_comment) = (None::<Fence<'_>>, false);
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        let start = end;
        end += line.len();
        if let Some(fence) = &open {
            let code = unquoted(line, fence.quote_depth);
            if fence.is_closed_by(code) {
                excerpts.end_block(fence.start, fence.content, start);
                (open, has_block) = (None, true);
            } else if fence.content != Content::Other {
                excerpts.push(code, end - code.len());
            }
        } else if in_comment || line.trim_start().starts_with("<!--") {
            in_comment = !line.contains("-->");
        } else if let Some(fence) = Fence::opened_by(line) {
            excerpts.end_block(0, Content::Unknown, start);
            open = Some(Fence { start: excerpts.text.len(), ..fence });
        } else {
            excerpts.push(line, start);
        }
    }
    if let Some(fence) = open {
        excerpts.end_block(fence.start, fence.content, end);
    }
    (has_block || !excerpts.blocks.is_empty()).then_some(excerpts)
}

impl<'a> Fence<'a> {
    fn opened_by(line: &'a str) -> Option<Self> {
        let is_container =
            |c: char| c.is_whitespace() || c.is_ascii_digit() || ">-*+.):".contains(c);
        let (containers, rest) = line.split_at(line.find(|c| !is_container(c))?);
        let mark = rest.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let (marks, info) = rest.split_at(rest.len() - rest.trim_start_matches(mark).len());
        let language = info.split([' ', '\t', '\n', '{', '}']).find(|word| !word.is_empty());
        let is_inline = info.contains(marks);
        (marks.len() >= 3 && !is_inline).then(|| Self {
            marks,
            quote_depth: containers.matches('>').count(),
            content: Content::labelled(language.unwrap_or_default()),
            start: 0,
        })
    }

    fn is_closed_by(&self, line: &str) -> bool {
        let beyond = line.trim().strip_prefix(self.marks);
        beyond.is_some_and(|beyond| beyond.chars().all(|c| self.marks.starts_with(c)))
    }
}

fn unquoted(line: &str, depth: usize) -> &str {
    let inner = std::iter::successors(Some(line), |line| line.trim_start().strip_prefix('>'));
    inner.take(depth + 1).last().unwrap_or(line)
}
