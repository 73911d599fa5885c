//! Sets of bytes.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Not, RangeInclusive, Sub};

/// A set of bytes. It prints as ABNF.
///
/// ```
/// use wiregram::ByteSet;
///
/// let set = ByteSet::from(b'0'..=b'9') | ByteSet::from(b'-');
/// assert!(set.contains(b'7'));
/// assert_eq!(set.to_string(), r#""-" / %x30-39"#);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    /// No byte.
    pub const EMPTY: Self = Self([0; 4]);
    /// Every byte.
    pub const ALL: Self = Self([u64::MAX; 4]);

    /// Whether `byte` is in the set.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 == 1
    }

    /// Adds `byte`.
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
    }

    /// How many bytes the set holds.
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether the set holds no byte.
    pub fn is_empty(&self) -> bool {
        *self == Self::EMPTY
    }

    /// The bytes in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let mut words = self.0;
        std::iter::from_fn(move || {
            let index = words.iter().position(|&word| word != 0)?;
            let bit = words[index].trailing_zeros();
            words[index] &= words[index] - 1;
            Some(index as u8 * 64 + bit as u8)
        })
    }

    /// Bit `n` of the words, from the lowest of the first, says whether it holds byte `n`.
    pub(crate) const fn from_words(words: [u64; 4]) -> Self {
        Self(words)
    }

    /// `byte`, and its other case if it is a letter.
    pub(crate) fn either_case(byte: u8) -> Self {
        Self::from_iter([byte.to_ascii_lowercase(), byte.to_ascii_uppercase()])
    }

    /// The bytes that agree with `value` in the bits of `mask`.
    pub(crate) fn with_bits(mask: u8, value: u8) -> Self {
        // For each of the low six bits, the places in a word that have it.
        const PLACES: [u64; 6] = [
            0xAAAA_AAAA_AAAA_AAAA,
            0xCCCC_CCCC_CCCC_CCCC,
            0xF0F0_F0F0_F0F0_F0F0,
            0xFF00_FF00_FF00_FF00,
            0xFFFF_0000_FFFF_0000,
            0xFFFF_FFFF_0000_0000,
        ];
        let places = |bit: usize| if value >> bit & 1 == 1 { PLACES[bit] } else { !PLACES[bit] };
        let word = (0..6)
            .filter(|bit| mask >> bit & 1 == 1)
            .fold(u64::MAX, |word, bit| word & places(bit));
        Self(
            [0, 64, 128, 192]
                .map(|high: u8| if (high ^ value) & mask & 0xC0 == 0 { word } else { 0 }),
        )
    }

    /// The maximal runs of consecutive bytes, ascending.
    pub(crate) fn ranges(&self) -> Vec<RangeInclusive<u8>> {
        let mut ranges: Vec<RangeInclusive<u8>> = Vec::new();
        for byte in self.iter() {
            match ranges.last_mut() {
                Some(last) if *last.end() + 1 == byte => *last = *last.start()..=byte,
                _ => ranges.push(byte..=byte),
            }
        }
        ranges
    }

    /// The coarsest partition of all bytes in which no part straddles one of `sets`.
    pub(crate) fn partition(sets: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut parts = vec![Self::ALL];
        for set in sets {
            for index in 0..parts.len() {
                let (inside, outside) = (parts[index] & set, parts[index] - set);
                if !inside.is_empty() && !outside.is_empty() {
                    parts[index] = inside;
                    parts.push(outside);
                }
            }
        }
        parts
    }
}

impl From<u8> for ByteSet {
    fn from(byte: u8) -> Self {
        Self::from_iter([byte])
    }
}

impl From<RangeInclusive<u8>> for ByteSet {
    fn from(range: RangeInclusive<u8>) -> Self {
        range.collect()
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

impl BitOr for ByteSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for ByteSet {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl Not for ByteSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

impl Sub for ByteSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self & !other
    }
}

impl fmt::Display for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("<any OCTET except OCTET>");
        }
        for (index, range) in self.ranges().into_iter().enumerate() {
            if index > 0 {
                f.write_str(" / ")?;
            }
            match range.into_inner() {
                (first, last) if first != last => write!(f, "%x{first:02X}-{last:02X}")?,
                (b'\t', _) => f.write_str("HTAB")?,
                (b'\n', _) => f.write_str("LF")?,
                (b'\r', _) => f.write_str("CR")?,
                (b' ', _) => f.write_str("SP")?,
                (b'"', _) => f.write_str("DQUOTE")?,
                (byte, _) if byte.is_ascii_alphabetic() => write!(f, "%s\"{}\"", byte as char)?,
                (byte, _) if byte.is_ascii_graphic() => write!(f, "\"{}\"", byte as char)?,
                (byte, _) => write!(f, "%x{byte:02X}")?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ByteSet({self})")
    }
}
