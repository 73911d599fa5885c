//! How a derived type says which rules it stands for.
//!
//! A derive sees only its own type. So each leaves a shape, and the shapes are joined when a type is
//! first used: see `schema`.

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
}

/// The fields that stand for one rule. Mostly there is one.
pub struct Slot {
    pub name: &'static str,
    /// `None` for all of the variant's rule.
    pub rule: Option<&'static str>,
    pub kind: Kind,
}

impl Shape {
    /// One bit for each variant that is sure to keep no bytes of the frame. The last stands for any more.
    pub(super) fn self_contained(&self) -> u64 {
        let owns_all = |variant: &Variant| {
            variant.slots.iter().all(|it| matches!(it.kind, Kind::Flag | Kind::Leaf))
        };
        match self.variants.iter().all(owns_all) {
            true => u64::MAX,
            false => (0..63)
                .zip(self.variants)
                .filter(|it| self.is_enum && owns_all(it.1))
                .map(|it| 1 << it.0)
                .sum(),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// Only whether the rule matched.
    Flag,
    /// Something made of the rule's bytes.
    Leaf,
    /// The same, but it keeps them.
    Shared,
    Streamed,
    Message(fn() -> &'static Shape),
}

/// The low bits of a capture are the index of its variant or slot. The others tell it from those of
/// other types.
pub(super) const INDEX_BITS: u32 = 12;
pub const MAX_PARTS: usize = 1 << INDEX_BITS;
