//! How a derived type says which rules it stands for.
//!
//! A derive sees only its own type. So each leaves a shape, and the shapes are joined when a type is
//! first used: see `schema`.

use crate::grammar::expr::SizeFormat;

/// A struct is an enum of one variant whose rule is its own.
pub struct Shape {
    pub name: &'static str,
    /// A hash of the grammar's source, never 0.
    pub grammar: u64,
    pub rule: &'static str,
    pub is_enum: bool,
    pub variants: &'static [Variant],
}

pub struct Variant {
    pub rule: &'static str,
    pub slots: &'static [Slot],
    /// That of the template which its code follows, or 0 if it has none.
    pub fingerprint: u64,
}

/// The fields that stand for one rule. Mostly there is one.
pub struct Slot {
    pub name: &'static str,
    /// `None` for all of the variant's rule.
    pub rule: Option<&'static str>,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// Only whether the rule matched.
    Flag,
    /// Something made of the rule's bytes.
    Leaf,
    Number(SizeFormat),
    Streamed,
    Message(fn() -> &'static Shape),
}

/// The low bits of a capture are the index of its variant or slot. The others tell it from those of
/// other types.
pub(super) const INDEX_BITS: u32 = 12;
pub const MAX_PARTS: usize = 1 << INDEX_BITS;
