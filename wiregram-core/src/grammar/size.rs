//! Sizes: how length fields spell their numbers, and the arithmetic on them.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

/// A number as it is written.
pub(crate) type Digits = smallvec::SmallVec<[u8; 24]>;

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
    /// Seven bits a byte, low bits first: `<varint size(OCTET)>`. The rule says where it ends.
    Varint,
}

impl SizeFormat {
    /// The formats that prose names, with their words.
    pub(crate) const NAMED: [(Self, &str); 4] = [
        (Self::Hex, "hex"),
        (Self::BigEndian, "be"),
        (Self::LittleEndian, "le"),
        (Self::Varint, "varint"),
    ];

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
            Self::Varint => Some(binary.rev().map(|byte| byte & 0x7F).fold(0, push(128))),
        }
    }

    /// The same for a field so short that it cannot overflow, and otherwise `None`.
    #[inline(always)]
    pub(crate) fn read_short(self, field: &[u8]) -> Option<u64> {
        let push = |base: u64| move |number: u64, digit: u8| base * number + u64::from(digit);
        let bytes = field.iter().copied();
        match (self, field) {
            (Self::Decimal, _) if (1..=16).contains(&field.len()) => digits::<10>(field),
            (Self::BigEndian, &[a, b, c, d]) => Some(u32::from_be_bytes([a, b, c, d]).into()),
            (Self::BigEndian, &[high, low]) => Some(u16::from_be_bytes([high, low]).into()),
            (Self::BigEndian | Self::LittleEndian, &[only]) => Some(only.into()),
            (Self::Varint, &[only]) => Some((only & 0x7F).into()),
            _ if !(1..=8).contains(&field.len()) => None,
            (Self::BigEndian, _) => Some(bytes.fold(0, push(256))),
            (Self::LittleEndian, _) => Some(bytes.rev().fold(0, push(256))),
            (Self::Varint, _) => Some(bytes.rev().map(|byte| byte & 0x7F).fold(0, push(128))),
            (Self::Hex, _) => digits::<16>(field),
            (Self::Decimal, _) => None,
        }
    }

    #[inline]
    pub(crate) fn base(self) -> u16 {
        match self {
            Self::Decimal => 10,
            Self::Hex => 16,
            Self::Varint => 128,
            Self::BigEndian | Self::LittleEndian => 256,
        }
    }

    /// Appends `number` in as few bytes as it takes, but in at least `width`.
    #[inline]
    pub(crate) fn write(self, number: u128, width: usize, out: &mut Digits) {
        let (first, mut left) = (out.len(), number);
        loop {
            // Division is slow, above all that of wide numbers.
            let (rest, digit) = match (self, u64::try_from(left)) {
                (Self::Decimal, Ok(narrow)) => ((narrow / 10).into(), (narrow % 10) as u8),
                (Self::Decimal, _) => (left / 10, (left % 10) as u8),
                _ => (left >> self.base().ilog2(), left as u8 & (self.base() - 1) as u8),
            };
            out.push(digit);
            left = rest;
            if left == 0 && out.len() - first >= width {
                break;
            }
        }
        let digits = &mut out[first..];
        match self {
            Self::Decimal | Self::Hex => {
                digits.reverse();
                digits
                    .iter_mut()
                    .for_each(|digit| *digit = b"0123456789abcdef"[usize::from(*digit)]);
            }
            Self::BigEndian => digits.reverse(),
            Self::LittleEndian => {}
            Self::Varint => digits.iter_mut().rev().skip(1).for_each(|digit| *digit |= 0x80),
        }
    }
}

#[inline(always)]
fn digits<const BASE: u32>(field: &[u8]) -> Option<u64> {
    let mut number = 0;
    for &byte in field {
        number = u64::from(BASE) * number + u64::from(char::from(byte).to_digit(BASE)?);
    }
    Some(number)
}

/// A number worked out from earlier length fields, for [`Expr::counted_by`](crate::Expr::counted_by)
/// and [`Expr::within`](crate::Expr::within).
///
/// ```
/// use wiregram::expr::{Size, SizeFormat};
///
/// let size = Size::of("words", SizeFormat::BigEndian) * 4 - Size::of("skip", SizeFormat::Decimal) + 2;
/// assert_eq!(size.to_string(), "be words * 4 - skip + 2");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub(crate) fields: Vec<SizeField>,
    pub(crate) constant: i64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SizeField {
    pub(crate) rule: Arc<str>,
    pub(crate) format: SizeFormat,
    pub(crate) factor: i64,
}

impl Size {
    /// The number that the earlier match of `rule` spells.
    pub fn of(rule: &str, format: SizeFormat) -> Self {
        Self { fields: vec![SizeField { rule: rule.into(), format, factor: 1 }], constant: 0 }
    }
}

impl From<i64> for Size {
    fn from(constant: i64) -> Self {
        Self { fields: Vec::new(), constant }
    }
}

impl<T: Into<Size>> Add<T> for Size {
    type Output = Self;
    fn add(mut self, more: T) -> Self {
        let more = more.into();
        self.fields.extend(more.fields);
        Self { constant: self.constant.saturating_add(more.constant), ..self }
    }
}

impl<T: Into<Size>> Sub<T> for Size {
    type Output = Self;
    fn sub(self, less: T) -> Self {
        self + less.into() * -1
    }
}

impl Mul<i64> for Size {
    type Output = Self;
    fn mul(mut self, factor: i64) -> Self {
        self.fields.iter_mut().for_each(|field| field.factor = field.factor.saturating_mul(factor));
        Self { constant: self.constant.saturating_mul(factor), ..self }
    }
}

/// As it stands in a prose value.
impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = |field: &SizeField| {
            let word = SizeFormat::NAMED.iter().find(|named| named.0 == field.format);
            let format = word.map(|(_, word)| format!("{word} ")).unwrap_or_default();
            let times = Some(field.factor.unsigned_abs())
                .filter(|&it| it != 1)
                .map(|it| format!(" * {it}"));
            (field.factor < 0, format!("{format}{}{}", field.rule, times.unwrap_or_default()))
        };
        let mut terms: Vec<(bool, String)> = self.fields.iter().map(field).collect();
        terms.extend(
            (self.constant != 0)
                .then(|| (self.constant < 0, self.constant.unsigned_abs().to_string())),
        );
        // The first term has no sign.
        let first = terms.iter().position(|&(is_subtracted, _)| !is_subtracted);
        f.write_str(&first.map_or_else(|| "0".to_owned(), |first| terms.remove(first).1))?;
        terms.iter().try_for_each(|(is_subtracted, term)| {
            write!(f, " {} {term}", if *is_subtracted { '-' } else { '+' })
        })
    }
}
