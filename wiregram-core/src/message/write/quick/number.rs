//! Spells numbers with no loop over a buffer, and works out sizes.

use bytes::BytesMut;

use super::output::{append_word, require};
use crate::grammar::expr::SizeFormat;
use crate::grammar::{ByteSet, Digits};

const EIGHT_DIGITS: u64 = 100_000_000;

/// The digits of each number from the lowest byte on, and how many they are in the highest.
static SMALL_DECIMALS: [u32; 1000] = {
    let (mut table, mut number) = ([0; 1000], 0);
    while number < table.len() {
        let (before, digit) = (if number < 10 { 0 } else { table[number / 10] }, number % 10);
        table[number] = before + (1 << 24) + ((b'0' as u32 + digit as u32) << (8 * (before >> 24)));
        number += 1;
    }
    table
};

/// How a number is spelt at one place. It fits a register, which keeps it a constant where it is passed on.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub format: SizeFormat,
    /// The least.
    pub width: u16,
    pub needs_capitals: bool,
}

impl Form {
    #[inline]
    pub(in crate::message) fn decimal(width: u16) -> Self {
        Self { format: SizeFormat::Decimal, width, needs_capitals: false }
    }

    pub(in crate::message) fn spell(self, is_negative: bool, size: u128) -> Digits {
        let mut digits = Digits::new();
        digits.extend(is_negative.then_some(b'-'));
        self.format.write(size, self.width.into(), &mut digits);
        if self.format == SizeFormat::Hex && self.needs_capitals {
            digits.make_ascii_uppercase();
        }
        digits
    }

    /// How many bytes the number takes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn length(self, number: u64) -> u64 {
        let digits = match self.format {
            SizeFormat::Decimal => (number | 1).ilog10(),
            _ if self.is_in_width(number) => return self.width.into(),
            format => (number | 1).ilog2() / format.base().ilog2(),
        };
        u64::from(digits + 1).max(self.width.into())
    }

    /// For any format but decimal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_in_width(self, number: u64) -> bool {
        let bits = u32::from(self.width) * self.format.base().ilog2();
        bits > 0 && number.checked_shr(bits).unwrap_or(0) == 0
    }

    /// Appends what [`spell`](Self::spell) gives. For a fixed width, [`put_in_width`](Self::put_in_width) is quicker.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn put(self, number: u64, out: &mut BytesMut) {
        let (width, is_short) = (usize::from(self.width), self.width <= 8);
        match self.format {
            SizeFormat::Decimal if width <= 1 && number < SMALL_DECIMALS.len() as u64 => {
                let word = SMALL_DECIMALS[number as usize];
                append_word(word.into(), (word >> 24) as usize & 3, out)
            }
            SizeFormat::Decimal if is_short && number < EIGHT_DIGITS => {
                put_decimal(number, width, out)
            }
            SizeFormat::Varint if width <= 1 && number < 0x80 => {
                out.extend_from_slice(&[number as u8])
            }
            SizeFormat::Varint if width <= 1 && number < 0x4000 => {
                out.extend_from_slice(&[number as u8 | 0x80, (number >> 7) as u8])
            }
            SizeFormat::Hex if is_short && number <= u32::MAX.into() => self.put_hex(number, out),
            _ => self.put_long(number, out),
        }
    }

    /// For a number that is known to fit a fixed width.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn put_in_width(self, number: u64, out: &mut BytesMut) {
        out.extend_from_slice(&self.binary(number)[..self.width.into()])
    }

    /// For `be` and `le`, a word that begins with the number in its width.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(self, number: u64) -> [u8; 8] {
        match self.format {
            SizeFormat::BigEndian => (number << (64 - 8 * self.width)).to_be_bytes(),
            _ => number.to_le_bytes(),
        }
    }

    /// Whether numbers mostly take just the width. A blank can then be left, to [`fill`](Self::fill) later.
    #[inline]
    pub fn has_fixed_width(self) -> bool {
        matches!(
            (self.format, self.width),
            (SizeFormat::BigEndian | SizeFormat::LittleEndian, 1..=8)
        )
    }

    /// Writes the number over the first of `bytes`, if it takes no more than the width.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fill(self, number: u64, bytes: &mut [u8]) -> Option<()> {
        let width = usize::from(self.width);
        require(self.is_in_width(number) && width <= bytes.len())?;
        bytes[..width].copy_from_slice(&self.binary(number)[..width]);
        Some(())
    }

    #[inline]
    fn put_hex(self, number: u64, out: &mut BytesMut) {
        let digits = if self.needs_capitals { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let length = self.length(number) as usize;
        let digit = |index: usize| u64::from(digits[(number >> (4 * index) & 15) as usize]);
        append_word((0..length).fold(0, |word, index| word << 8 | digit(index)), length, out)
    }

    #[cold]
    #[inline]
    fn put_long(self, number: u64, out: &mut BytesMut) {
        if self.format != SizeFormat::Decimal {
            return out.extend_from_slice(&self.spell(false, number.into()));
        }
        Self { width: self.width.saturating_sub(8), ..self }.put(number / EIGHT_DIGITS, out);
        put_decimal(number % EIGHT_DIGITS, 8, out)
    }
}

/// For up to eight digits. It halves them three times, and all lanes of a word at once.
#[cfg_attr(not(debug_assertions), inline(always))]
fn put_decimal(number: u64, width: usize, out: &mut BytesMut) {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    let digits = tens | ((twos - 10 * tens) << 8);
    let zeros = (digits | 1 << (64 - 8 * width.max(1))).trailing_zeros() as usize / 8;
    append_word((digits | u64::from_ne_bytes([b'0'; 8])) >> (8 * zeros), 8 - zeros, out)
}

/// The size that makes `amount` equal to `rest` and `factor` times that size.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve(amount: u64, rest: i128, factor: i64) -> Option<u64> {
    let part = i128::from(amount).checked_sub(rest)?.checked_mul(factor.signum().into())?;
    let (part, factor) = (u64::try_from(part).ok()?, factor.unsigned_abs());
    (part.checked_rem(factor)? == 0).then(|| part / factor)
}

/// For a constant in derived code.
pub const fn byte_set(words: [u64; 4]) -> ByteSet {
    ByteSet::from_words(words)
}

/// One byte, of which fields give some bits and guards ask for others. It is the least that will do.
#[derive(Clone, Copy)]
pub struct Flags {
    pub byte: u8,
    /// The bits that fields have given.
    mask: u8,
    allowed: ByteSet,
}

impl Flags {
    /// All bytes that are `allowed` have the bits of `common`, and only some have those of `varying`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::message) fn new(
        value: u8,
        mask: u8,
        (common, varying): (u8, u8),
        allowed: ByteSet,
    ) -> Option<Self> {
        let byte = value | common & !mask;
        // If no other byte could do, the site's check is enough.
        let is_least = varying & !mask == 0 || allowed.contains(byte);
        let byte = if is_least { byte } else { least_fitting(allowed, mask, byte)? };
        Some(Self { byte, mask, allowed })
    }

    /// Makes it one of `set`, if it can be.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn narrow(&mut self, set: ByteSet) -> bool {
        let allowed = self.allowed & set;
        if !set.contains(self.byte) {
            let Some(byte) = least_fitting(allowed, self.mask, self.byte) else { return false };
            self.byte = byte;
        }
        self.allowed = allowed;
        true
    }
}

#[cold]
fn least_fitting(allowed: ByteSet, mask: u8, value: u8) -> Option<u8> {
    (allowed & ByteSet::with_bits(mask, value)).iter().next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_put_as_it_is_spelt() {
        let mut random = fastrand::Rng::with_seed(1);
        let powers = (0..20).map(|it| 10u64.pow(it)).chain((0..64).map(|it| 1 << it));
        let edges = powers.flat_map(|power| [power - 1, power]).chain([u64::MAX]);
        let numbers = edges.chain((0..2000).map(|_| random.u64(..) >> random.u32(..64)));
        let formats = SizeFormat::NAMED.map(|it| it.0);
        for (index, number) in numbers.enumerate() {
            for format in formats.into_iter().chain([SizeFormat::Decimal]) {
                for width in [0, 1, 2, 3, 7, 8, 9, 16, 17, 30] {
                    let form = Form { format, width, needs_capitals: index % 2 == 0 };
                    let mut out = BytesMut::with_capacity(index % 12);
                    form.put(number, &mut out);
                    assert_eq!(out, form.spell(false, number.into())[..], "{number} {form:?}");
                    assert_eq!(form.length(number), out.len() as u64, "{number} {form:?}");
                    if form.has_fixed_width() && form.is_in_width(number) {
                        let spelt = out.split();
                        form.put_in_width(number, &mut out);
                        assert_eq!(out, spelt, "{number} {form:?}");
                    }
                }
            }
        }
    }
}
