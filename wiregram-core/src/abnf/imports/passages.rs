//! A text cut into sentences and rules, as words and citations of RFCs.

use hashbrown::HashMap;

use crate::abnf::definition::{Line, lines};

#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    /// `is_marked` if it stands in quotes or angle brackets.
    Word {
        text: &'a str,
        is_marked: bool,
    },
    Rfc(u32),
}

pub(super) type Sentence<'a> = Vec<Token<'a>>;

/// A paragraph, or one rule.
#[derive(Default)]
pub(super) struct Passage<'a> {
    /// The words of the rule itself. Empty for running text.
    pub(super) names: Vec<&'a str>,
    /// The running text, or the comments.
    pub(super) sentences: Vec<Sentence<'a>>,
    pub(super) is_comment: bool,
    pub(super) is_list_item: bool,
    pub(super) ends_with_colon: bool,
}

/// The lines of each paragraph and of each rule in `text`, which has no page furniture.
pub(super) fn blocks(text: &str) -> Vec<Vec<Line<'_>>> {
    let mut blocks = Vec::<Vec<Line<'_>>>::new();
    for line in lines(text) {
        let goes_on = |above: &Line<'_>| {
            let gap = &text[above.range.end..line.range.start];
            let is_cut_by_page = gap.contains('\x0C') && !above.text.ends_with(['.', ':']);
            !starts_rule(&line) && (gap.matches('\n').count() < 2 || is_cut_by_page)
        };
        match blocks.last_mut() {
            Some(block) if block.last().is_some_and(goes_on) => block.push(line),
            _ => blocks.push(vec![line]),
        }
    }
    blocks
}

fn starts_rule(line: &Line<'_>) -> bool {
    let rest = line.text.trim_start_matches(is_in_name);
    rest.len() < line.text.len() && rest.trim_start().trim_start_matches(':').starts_with('=')
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

impl<'a> Passage<'a> {
    pub(super) fn of(block: &[Line<'a>], references: &HashMap<String, u32>) -> Self {
        let is_comment = block.first().is_some_and(|it| starts_rule(it) || it.is_comment());
        let mut passage = Self { is_comment, sentences: vec![Vec::new()], ..Self::default() };
        passage.is_list_item = block
            .first()
            .is_some_and(|it| ["o ", "* ", "- "].iter().any(|b| it.text.starts_with(b)));
        for line in block {
            let (rule, text) =
                if is_comment { split_at_comment(line.text) } else { ("", line.text) };
            passage.names.extend(rule.split(|c| !is_in_name(c)).filter(|name| !name.is_empty()));
            passage.read(text, references);
            passage.ends_with_colon = text.ends_with(':');
        }
        passage
    }

    fn read(&mut self, mut rest: &'a str, references: &HashMap<String, u32>) {
        let mut is_marked = false;
        while let Some(next) = rest.chars().next() {
            let Some(sentence) = self.sentences.last_mut() else { return };
            let label = rest.strip_prefix('[').and_then(|inside| {
                let end = inside.bytes().take(MAX_LABEL).position(|byte| byte == b']')?;
                Some(&inside[..end])
            });
            let mut length = next.len_utf8();
            if let Some((label, &number)) = label.and_then(|it| Some((it, references.get(it)?))) {
                sentence.push(Token::Rfc(number));
                length = label.len() + 2;
            } else if is_in_name(next) {
                length = rest.find(|c| !is_in_name(c)).unwrap_or(rest.len());
                push_word(sentence, &rest[..length], is_marked);
            } else if matches!(next, '.' | ';') && !rest[1..].starts_with(|c| c != ' ') {
                let is_abbreviation =
                    matches!(sentence.last(), Some(Token::Word { text: "g" | "e", .. }));
                if !is_abbreviation {
                    self.sentences.push(Vec::new());
                }
            }
            (is_marked, rest) = (matches!(next, '"' | '\'' | '<' | '`'), &rest[length..]);
        }
    }
}

const MAX_LABEL: usize = 40;

/// Reads `RFC1234`, `RFC-1234` and `RFC 1234` as citations.
fn push_word<'a>(sentence: &mut Sentence<'a>, text: &'a str, is_marked: bool) {
    let joined = text.strip_prefix("RFC").or(text.strip_prefix("rfc"));
    let follows = matches!(sentence.last(), Some(Token::Word { text: "RFC" | "RFCs" | "rfc", .. }));
    let digits = joined.map(|rest| rest.trim_start_matches('-')).or(follows.then_some(text));
    let number = digits.and_then(|digits| digits.parse().ok());
    sentence.push(number.map_or(Token::Word { text, is_marked }, Token::Rfc));
}

fn split_at_comment(line: &str) -> (&str, &str) {
    let mut is_quoted = false;
    let start = line.find(|c| {
        is_quoted ^= c == '"';
        c == ';' && !is_quoted
    });
    start.map_or((line, ""), |at| (&line[..at], line[at..].trim_start_matches(';')))
}
