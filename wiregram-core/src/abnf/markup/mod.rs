//! The blocks of code in a Markdown or XML document, with the markup taken out.

mod markdown;
mod xml;

use std::ops::Range;
use std::sync::Arc;

use super::rfc::document;
use crate::grammar::{GrammarError, Source};

/// The pieces of a document that may hold rules, joined.
#[derive(Default)]
pub(super) struct Excerpts {
    pub(super) text: String,
    /// For each piece, its offset in `text` and in the document.
    pub(super) origins: Vec<(usize, usize)>,
    /// The parts of `text` that the document marks as ABNF.
    pub(super) blocks: Vec<Range<usize>>,
}

/// `None` unless the source is better read as Markdown or XML than as plain text.
pub(super) fn excerpts(source: &Arc<Source>) -> Result<Option<Excerpts>, GrammarError> {
    if xml::is_xml(&source.text) {
        return xml::excerpts(source).map(Some);
    }
    // An RFC may show Markdown, and the reader of running text needs no help with bare fences.
    let is_better = |found: &Excerpts| match found.blocks.len() {
        0 => !document::is_document(&source.text),
        _ => !document::is_published(&source.text),
    };
    Ok(markdown::excerpts(&source.text).filter(is_better))
}

/// What a block's label says that it holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Abnf,
    Unknown,
    Other,
}

impl Content {
    /// Tools add the number of an RFC to name a dialect, as in `abnf9110`.
    fn labelled(label: &str) -> Self {
        let label = label.to_ascii_lowercase();
        let mut words = label.split(|c: char| !c.is_ascii_alphabetic());
        match label.trim() {
            _ if words.any(|word| word == "abnf") => Self::Abnf,
            "" | "text" | "txt" | "plain" | "none" | "bnf" | "ebnf" | "inline" | "ascii-art" => {
                Self::Unknown
            }
            _ => Self::Other,
        }
    }
}

impl Excerpts {
    fn push(&mut self, piece: &str, origin: usize) {
        self.origins.push((self.text.len(), origin));
        self.text.push_str(piece);
    }

    /// Ends the block that began at `start` in `text`, with a line that no rule runs over.
    fn end_block(&mut self, start: usize, content: Content, origin: usize) {
        if content == Content::Abnf {
            self.blocks.push(start..self.text.len());
        }
        self.push("\n\n~~~\n\n", origin);
    }
}
