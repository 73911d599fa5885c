//! An RFC as a document: its page furniture, its number and its references.

use hashbrown::HashMap;

use crate::abnf::definition::{Line, lines};
use crate::grammar::rfc_number;

/// Whether `text`, which is not valid ABNF, is a document with rules in it rather than a grammar
/// file with a fault. A stray line or two never makes it one.
pub(in crate::abnf) fn is_document(text: &str) -> bool {
    let (mut has_heading, mut sentences, mut rules) = (false, 0, 0);
    for line in lines(text).filter(|line| !line.is_comment()) {
        let marks = ["Request for Comments:", "Network Working Group", "Internet-Draft"];
        if is_footer(&line) || marks.iter().any(|mark| line.text.starts_with(mark)) {
            return true;
        }
        has_heading |= is_heading(&line);
        sentences += usize::from(is_sentence(&line));
        rules += usize::from(line.text.contains('='));
    }
    has_heading && sentences > 0 || sentences > rules.max(2)
}

/// Whether `text` has an RFC's number or page footers.
pub(in crate::abnf) fn is_published(text: &str) -> bool {
    number(text).is_some() || lines(text).any(|line| is_footer(&line))
}

fn is_footer(line: &Line<'_>) -> bool {
    let page = line.text.strip_suffix(']').and_then(|rest| rest.rsplit_once("[Page "));
    page.is_some_and(|(_, page)| {
        page.trim().chars().all(|c| c.is_ascii_digit() || "ivx".contains(c))
    })
}

/// `4.1.  Title`
fn is_heading(line: &Line<'_>) -> bool {
    line.text.split_once(' ').is_some_and(|(number, title)| {
        number.starts_with(|c: char| c.is_ascii_digit())
            && number.contains('.')
            && number.chars().all(|c| c.is_ascii_digit() || c == '.')
            && title.trim_start().starts_with(char::is_uppercase)
    })
}

fn is_sentence(line: &Line<'_>) -> bool {
    !line.text.contains(['=', ';', '<', '>', '"'])
        && line.text.split_whitespace().count() >= 4
        && (line.text.ends_with(['.', ':', ',']) || line.text.contains(". "))
}

/// `text` with a form feed for each byte of its page footers and headers, so that they read as white
/// space, offsets stay the same, and a page break can be told from a blank line.
pub(in crate::abnf) fn without_furniture(text: &str) -> String {
    let mut blanked = String::with_capacity(text.len());
    let mut after_footer = false;
    for line in lines(text) {
        let gap = &text[blanked.len()..line.range.start];
        let is_header = (after_footer || gap.contains('\x0C'))
            && line.text.contains("  ")
            && (line.text.starts_with("RFC") || line.text.starts_with("Internet-Draft"));
        after_footer = is_footer(&line);
        blanked.push_str(gap);
        if after_footer || is_header {
            blanked.extend(std::iter::repeat_n('\x0C', line.text.len()));
        } else {
            blanked.push_str(line.text);
        }
    }
    blanked
}

pub(in crate::abnf) fn number(text: &str) -> Option<u32> {
    lines(text).take(10).find_map(|line| {
        line.text.strip_prefix("Request for Comments:")?.split_whitespace().next()?.parse().ok()
    })
}

/// The RFC behind each label of the references, such as `URI` for `[URI]`.
pub(in crate::abnf) fn references(text: &str) -> HashMap<String, u32> {
    let entry = |paragraph: &str| {
        let (label, entry) = paragraph.trim_start().strip_prefix('[')?.split_once(']')?;
        // A title, in quotes, may name other RFCs.
        let after_title = entry.rsplit_once('"')?.1;
        Some((label.to_owned(), rfc_number(after_title)?))
    };
    let paragraphs = text.split("\n\n").filter_map(entry);
    hanging_entries(text).into_iter().chain(paragraphs).collect()
}

/// The references that are set with a hanging indent, also without quotes or over a page break.
fn hanging_entries(text: &str) -> Vec<(String, u32)> {
    const MAX_LINES: usize = 10;
    let is_furniture =
        |line: &Line<'_>| is_footer(line) || line.indent == 0 && line.text.starts_with("RFC ");
    let lines: Vec<_> = lines(text).filter(|line| !is_furniture(line)).collect();
    let entry = |(at, line): (usize, &Line<'_>)| {
        let (label, first) = line.text.strip_prefix('[')?.split_once(']')?;
        let more = lines[at + 1..].iter().take(MAX_LINES).take_while(|it| it.indent > line.indent);
        let entry = more.fold(first.to_owned(), |entry, more| entry + " " + more.text);
        let after_title = entry.rsplit('"').next()?;
        // An entry ends with its date, and a sentence that begins with a citation seldom does.
        let is_year =
            |word: &str| word.len() == 4 && (word.starts_with("19") || word.starts_with("20"));
        let is_dated = entry.split(|c: char| !c.is_ascii_digit()).any(is_year);
        let before_title = || rfc_number(entry.split('"').next()?);
        let number = rfc_number(label).or_else(|| rfc_number(after_title)).or_else(before_title);
        Some((label.to_owned(), number.filter(|_| is_dated && entry.len() > first.len())?))
    };
    lines.iter().enumerate().filter_map(entry).collect()
}

/// The RFCs that the header lists under `field`, such as `Updates`.
pub(in crate::abnf) fn header_numbers(text: &str, field: &str) -> Vec<u32> {
    let mut header = lines(text).take(20).map(|line| line.text);
    let first = header.find_map(|line| line.strip_prefix(field)?.trim_start().strip_prefix(':'));
    let more = header.take_while(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    // The authors stand in a column to the right.
    let left =
        first.into_iter().chain(more).filter_map(|line| line.trim_start().split("   ").next());
    let words = left.flat_map(|list| list.split(|c: char| !c.is_ascii_digit()));
    words.filter_map(|word| word.parse().ok()).collect()
}
