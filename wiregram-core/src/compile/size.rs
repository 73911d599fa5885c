//! A size, ready to be worked out.

use super::{Slots, Variable};
use crate::grammar::expr::SizeFormat;

/// An index into [`Program::sizes`](super::Program::sizes).
pub(crate) type SizeId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Size {
    pub(crate) fields: Box<[Field]>,
    pub(crate) constant: i64,
    pub(crate) extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub(crate) variable: Variable,
    pub(crate) format: SizeFormat,
    pub(crate) factor: i64,
}

/// What a size measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub(crate) unit: Unit,
    /// Whether some of it may be streamed, and so not count towards the frame's limit.
    pub(crate) may_stream: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Bytes,
    Region,
    Elements { may_be_empty: bool },
}

impl Size {
    pub(crate) fn reads(&self) -> Slots {
        self.fields.iter().fold(Slots::NONE, |all, field| all | Slots::matched(field.variable))
    }
}
