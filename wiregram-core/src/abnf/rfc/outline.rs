//! The sections of a document, and which of them say that they hold its syntax.

use super::extent::{Gap, Layout};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Section {
    /// The offset of its heading.
    start: usize,
    /// The offset of the top-level heading that it is under.
    pub(super) chapter: usize,
    /// Its heading, or that of its chapter, speaks of syntax, and it is no aside.
    pub(super) is_formal: bool,
    /// One of them speaks of samples, of the past or of what is not standard.
    pub(super) is_aside: bool,
}

pub(super) struct Outline(Vec<Section>);

impl Outline {
    pub(super) fn of(layout: &Layout<'_>) -> Self {
        const FORMAL: &[&str] = &["abnf", "bnf", "syntax", "grammar", "collected", "formal"];
        const ASIDE: &[&str] = &[
            "example",
            "examples",
            "sample",
            "changes",
            "differences",
            "old",
            "original",
            "nonstandard",
            "non-standard",
            "non-normative",
            "obsolete",
        ];
        let (mut sections, mut chapter) = (Vec::new(), (0, ""));
        for (index, line) in layout.lines.iter().enumerate() {
            if line.indent >= 3 || layout.gap_before(index) == Gap::None {
                continue;
            }
            // Some documents only set their headings off by the margin.
            let is_title = line.indent == 0
                && line.text.starts_with(char::is_uppercase)
                && line.text.chars().all(|c| c.is_alphabetic() || c == ' ')
                && layout.gap_before(index + 1) != Gap::None
                && layout.lines.get(index + 1).is_some_and(|next| next.indent > 0);
            let Some(depth) = heading_depth(line.text).or(is_title.then_some(1)) else { continue };
            if depth == 1 {
                chapter = (line.range.start, line.text);
            }
            let says = |words| has_word(line.text, words) || has_word(chapter.1, words);
            let is_aside = says(ASIDE);
            let is_formal = says(FORMAL) && !is_aside;
            sections.push(Section {
                start: line.range.start,
                chapter: chapter.0,
                is_formal,
                is_aside,
            });
        }
        Self(sections)
    }

    pub(super) fn section_at(&self, offset: usize) -> Section {
        let before = &self.0[..self.0.partition_point(|section| section.start <= offset)];
        before.last().copied().unwrap_or_default()
    }
}

/// 1 for `4.  Title`, `Appendix B` or `# Title`, and 2 for `4.1 Title`, `B.1.  Title` or `## Title`.
fn heading_depth(line: &str) -> Option<usize> {
    let (number, title) = line.split_once(char::is_whitespace)?;
    if number.bytes().all(|byte| byte == b'#') {
        return Some(number.len());
    }
    let mut parts = number.trim_end_matches('.').split('.');
    let is_count = |part: &str| part.parse::<u8>().is_ok();
    let is_first = |part: &str| is_count(part) || part.len() == 1 && number.contains('.');
    let is_numbered = parts.next().is_some_and(is_first) && parts.clone().all(is_count);
    (has_word(number, &["appendix", "annex"])
        || is_numbered && title.trim_start().starts_with(char::is_alphanumeric))
    .then(|| 1 + parts.count())
}

/// Whether one of `words` stands in `text`, in either case.
pub(super) fn has_word(text: &str, words: &[&str]) -> bool {
    let mut written = text.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
    written.any(|written| words.iter().any(|word| written.eq_ignore_ascii_case(word)))
}
