//! The compiled grammars, and the numbers of their start rules and captures.

use std::sync::LazyLock;

use crate::{Error, Grammar, Language, Match, Profile, Scan};

/// Declares the rules of a list in the order in which the language numbers them.
macro_rules! rules {
    ($(#[$doc:meta])* $list:ident { $($variant:ident = $rule:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        #[allow(dead_code, reason = "some captures are known by their place among the marks")]
        pub(super) enum $list { $($variant,)+ }

        impl $list {
            const RULES: &[&str] = &[$($rule,)+];
        }
    };
}

rules! {
    /// Where a stream is read from.
    Start { Line = "line", Blanks = "blanks", RestOfLine = "rest-of-line", Message = "message", }
}

rules! {
    /// What is captured in a line. None holds another, so their marks come in pairs.
    Field {
        Tags = "tags",
        Prefix = "prefix",
        Command = "command",
        Middle = "middle",
        Trailing = "trailing",
    }
}

rules! {
    /// What can be matched alone, to take it apart or to check it.
    Piece {
        Source = "source-parts",
        Tags = "tag-parts",
        TagKey = "tag-key",
        TagValue = "tag-value",
        Command = "command",
        Middle = "middle",
        Trailing = "trailing",
    }
}

rules! {
    /// What is captured in a [`Piece`].
    Part {
        Domain = "source-domain",
        User = "source-user",
        Host = "source-host",
        Key = "tag-key",
        Value = "tag-value",
        Backslash = "backslash",
    }
}

static STRICT: LazyLock<Language> =
    LazyLock::new(|| compile(Profile::Strict, Start::RULES, Field::RULES));
static LENIENT: LazyLock<Language> =
    LazyLock::new(|| compile(Profile::Lenient, Start::RULES, Field::RULES));
static PIECES: LazyLock<Language> =
    LazyLock::new(|| compile(Profile::Strict, Piece::RULES, Part::RULES));

fn compile(profile: Profile, starts: &[&str], captures: &[&str]) -> Language {
    const TESTED: &str = "the built-in grammar is valid";
    let mut grammar = Grammar::from_abnf(include_str!("../../protocols/irc.abnf")).expect(TESTED);
    if profile == Profile::Lenient {
        grammar.overlay(include_str!("../../protocols/irc-lenient.abnf")).expect(TESTED);
    }
    let builder = Language::builder(&grammar).captures(captures.iter().copied());
    starts.iter().fold(builder, |builder, rule| builder.start(rule)).build().expect(TESTED)
}

#[inline]
pub(super) fn lines(profile: Profile) -> &'static Language {
    if profile == Profile::Lenient { &LENIENT } else { &STRICT }
}

impl Piece {
    #[inline(always)]
    pub(super) fn scan(self, bytes: &[u8]) -> Result<Match, Error> {
        PIECES.scan_exact(self as usize, bytes)
    }

    /// Takes apart a field of a message. Its rule fits, unless a caller has replaced the read buffer
    /// in the middle of the line.
    #[inline(always)]
    pub(super) fn split(self, field: &[u8]) -> Option<Match> {
        self.scan(field).ok().or_else(|| self.split_huge(field))
    }

    /// The line was held to limits, but the marks inside one field can pass the engine's own.
    #[cold]
    fn split_huge(self, field: &[u8]) -> Option<Match> {
        let mut scanner = PIECES.scanner();
        scanner.set_start(self as usize);
        scanner.set_limits(crate::Limits::none());
        match scanner.scan_last(field) {
            Ok(Scan::Complete(parts)) if parts.len() == field.len() => Some(parts),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_of_every_language_fits_in_the_cache() {
        for language in [&STRICT, &LENIENT, &PIECES] {
            let explored = language.explore();
            assert_eq!(explored.obstacle(), None, "{:?}", **language);
            assert!(explored.cache_bytes() < 4 << 20, "{:?}", **language);
        }
    }
}
