//! `wiregram::expr`.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::RangeInclusive;

use wiregram::expr::{
    SizeFormat, byte, call, caseless, chars, choice, counted, empty, guard, literal, nothing, rule,
    sequence,
};
use wiregram::{ByteSet, Expr};

use super::Auto;

functions! {
    byte(set: impl Into<ByteSet>) -> Expr;
    call(name: &str, arguments: impl IntoIterator<Item = i64>) -> Expr;
    caseless(bytes: impl AsRef<[u8]>) -> Expr;
    chars(range: RangeInclusive<char>) -> Expr;
    choice(alternatives: impl IntoIterator<Item = Expr>) -> Expr;
    counted(size: &str, format: SizeFormat, element: Expr) -> Expr;
    empty() -> Expr;
    guard(condition: bool) -> Expr;
    literal(bytes: impl AsRef<[u8]>) -> Expr;
    nothing() -> Expr;
    rule(name: &str) -> Expr;
    sequence(parts: impl IntoIterator<Item = Expr>) -> Expr;
}

open_enums! {
    SizeFormat {
        Decimal, Hex, BigEndian, LittleEndian
    }
}

traits! {
    SizeFormat => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
}
