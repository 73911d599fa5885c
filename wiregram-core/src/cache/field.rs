//! Reads a short number from a known place in a stride, with one load and no loop.

use super::lanes::WINDOW;
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

const WORD: usize = 4;
/// The bytes that hold a word at any offset in a window.
pub(super) const REACH: usize = WINDOW + WORD;

#[derive(Clone, Copy)]
pub(super) struct Field {
    offset: u8,
    /// The bits of the word that lie past the field.
    surplus: u8,
    pub(super) is_decimal: bool,
}

impl Field {
    /// `lanes` are the bytes that each of its places can hold.
    pub(super) fn new(offset: usize, lanes: &[ByteSet], format: SizeFormat) -> Option<Self> {
        let all_within = |allowed: ByteSet| lanes.iter().all(|&lane| (lane - allowed).is_empty());
        let is_readable = match format {
            SizeFormat::BigEndian => true,
            SizeFormat::LittleEndian => lanes.len() == 1,
            SizeFormat::Varint => lanes.len() == 1 && all_within((0..=0x7F).into()),
            SizeFormat::Decimal => all_within((b'0'..=b'9').into()),
            SizeFormat::Hex => false,
        };
        (is_readable && (1..=WORD).contains(&lanes.len())).then(|| Self {
            offset: offset as u8,
            surplus: 8 * (WORD - lanes.len()) as u8,
            is_decimal: format == SizeFormat::Decimal,
        })
    }

    /// The field's bytes, as one big-endian number.
    #[inline(always)]
    pub(super) fn binary(&self, bytes: &[u8; REACH]) -> u64 {
        let at = usize::from(self.offset) % WINDOW;
        let word = [bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]];
        u64::from(u32::from_be_bytes(word)).wrapping_shr(self.surplus.into())
    }

    #[inline(always)]
    pub(super) fn read(&self, bytes: &[u8; REACH]) -> u64 {
        let word = self.binary(bytes);
        if !self.is_decimal {
            return word;
        }
        let pairs = (word >> 8 & 0x000F_000F) * 10 + (word & 0x000F_000F);
        (pairs >> 16) * 100 + (pairs & 0xFF)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_reads_as_its_format_does_at_every_offset_and_width() {
        let mut random = fastrand::Rng::with_seed(1);
        let formats = [
            (SizeFormat::Decimal, b'0'..=b'9', WORD),
            (SizeFormat::BigEndian, 0..=0xFF, WORD),
            (SizeFormat::LittleEndian, 0..=0xFF, 1),
            (SizeFormat::Varint, 0..=0x7F, 1),
        ];
        for (format, range, widest) in formats {
            let lanes = |width| vec![ByteSet::from(range.clone()); width];
            assert!(Field::new(0, &lanes(widest + 1), format).is_none());
            for _ in 0..2000 {
                let (offset, width) = (random.usize(..WINDOW), random.usize(1..=widest));
                let mut bytes = [(); REACH].map(|()| random.u8(..));
                bytes[offset..][..width].fill_with(|| random.u8(range.clone()));
                let read = Field::new(offset, &lanes(width), format).unwrap().read(&bytes);
                assert_eq!(Some(read), format.read(&bytes[offset..][..width]));
            }
        }
        for format in [SizeFormat::Decimal, SizeFormat::Varint] {
            assert!(Field::new(0, &[ByteSet::ALL], format).is_none());
        }
    }
}
