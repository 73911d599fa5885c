//! How length fields spell their numbers.

/// How a length field is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SizeFormat {
    /// ASCII decimal digits: `<size(OCTET)>`.
    Decimal,
    /// ASCII hexadecimal digits in either case: `<hex size(OCTET)>`.
    Hex,
    /// Binary, most significant byte first: `<be size(OCTET)>`.
    BigEndian,
    /// Binary, least significant byte first: `<le size(OCTET)>`.
    LittleEndian,
}

impl SizeFormat {
    /// The number that `field` spells, saturating, or `None` if it spells none.
    pub(crate) fn read(self, field: &[u8]) -> Option<u64> {
        let push =
            |base: u64| move |n: u64, digit: u64| n.saturating_mul(base).saturating_add(digit);
        let text = |base: u32| {
            let mut digits = field.iter().map(|&byte| char::from(byte).to_digit(base));
            digits.try_fold(0, |n, digit| Some(push(base.into())(n, digit?.into())))
        };
        let binary = field.iter().map(|&byte| u64::from(byte));
        match self {
            _ if field.is_empty() => None,
            Self::Decimal => text(10),
            Self::Hex => text(16),
            Self::BigEndian => Some(binary.fold(0, push(256))),
            Self::LittleEndian => Some(binary.rev().fold(0, push(256))),
        }
    }
}
