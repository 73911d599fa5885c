//! Grammars and their expressions, at the root of the crate.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, BitAnd, BitOr, BitOrAssign, Not, RangeBounds, RangeInclusive, Sub};

use wiregram::{ByteSet, Expr, Grammar, GrammarError, Language};

use super::Auto;

functions! {
    ByteSet::contains(this: &ByteSet, byte: u8) -> bool;
    ByteSet::insert(this: &mut ByteSet, byte: u8);
    ByteSet::len(this: &ByteSet) -> usize;
    ByteSet::is_empty(this: &ByteSet) -> bool;
    ByteSet::iter(this: &ByteSet) -> impl Iterator<Item = u8> + Send + Sync + use<>;
    Expr::optional(this: Expr) -> Expr;
    Expr::star(this: Expr) -> Expr;
    Expr::plus(this: Expr) -> Expr;
    Expr::times(this: Expr, count: u64) -> Expr;
    Expr::repeat(this: Expr, counts: impl RangeBounds<u64>) -> Expr;
    Expr::bind(this: Expr, then: impl Fn(&[u8]) -> Expr + Send + Sync + 'static) -> Expr;
    Grammar::from_abnf(text: impl AsRef<[u8]>) -> Result<Grammar, GrammarError>;
    Grammar::from_rfc(text: impl AsRef<[u8]>) -> Result<Grammar, GrammarError>;
    Grammar::load(name: &str, contents: impl AsRef<[u8]>) -> Result<Grammar, GrammarError>;
    Grammar::overlay(this: &mut Grammar, abnf: impl AsRef<[u8]>) -> Result<(), GrammarError>;
    Grammar::replace(this: &mut Grammar, name: &str, body: Expr) -> Result<(), GrammarError>;
    Grammar::extend(this: &mut Grammar, name: &str, alternatives: Expr) -> Result<(), GrammarError>;
    Grammar::import(this: &mut Grammar, other: &Grammar);
    Grammar::to_dot(this: &Grammar) -> String;
    Grammar::new() -> Grammar;
    Grammar::define(this: &mut Grammar, name: &str, body: Expr) -> Result<(), GrammarError>;
    Grammar::define_with[const N: usize](this: &mut Grammar, name: &str,
        body: impl Fn([i64; N]) -> Expr + Send + Sync + 'static)
        -> Result<(), GrammarError>;
    Grammar::rule_names(this: &Grammar) -> impl Iterator<Item = &str> + Send + Sync;
    Grammar::warnings(this: &Grammar) -> &[GrammarError];
    Grammar::compile['a](this: &Grammar, start: &str, captures: impl IntoIterator<Item = &'a str>)
        -> Result<Language, GrammarError>;
    GrammarError::message(this: &GrammarError) -> &str;
    GrammarError::source_name(this: &GrammarError) -> Option<&str>;
    GrammarError::line(this: &GrammarError) -> Option<usize>;
    GrammarError::column(this: &GrammarError) -> Option<usize>;
}

constants! {
    ByteSet::EMPTY: ByteSet;
    ByteSet::ALL: ByteSet;
}

traits! {
    ByteSet => [Clone + Copy + Default + PartialEq + Eq + Hash + From<u8> +
        From<RangeInclusive<u8>> + FromIterator<u8> + BitOr<Output = ByteSet> + BitOrAssign +
        BitAnd<Output = ByteSet> + Not<Output = ByteSet> + Sub<Output = ByteSet> + Display +
        Debug + Auto];
    Expr => [Send + Sync + Unpin + Clone + Debug + Add<Output = Expr> + BitOr<Output = Expr> +
        BitAnd<Output = Expr> + Sub<Output = Expr> + Not<Output = Expr> + Display];
    Grammar => [Send + Sync + Unpin + Display + Clone + Debug + Default];
    GrammarError => [Clone + Display + Debug + std::error::Error + Auto];
}
