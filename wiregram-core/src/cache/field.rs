//! Reads a short number from a known place in a stride, or tests its bits, with one load and no loop.

use super::lanes::WINDOW;
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

const WORD: usize = 4;
/// The bytes that hold a word at any offset in a window.
pub(super) const REACH: usize = WINDOW + WORD;

#[derive(Clone, Copy, PartialEq, Eq)]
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

    pub(super) fn is_word(self) -> bool {
        self.surplus == 0
    }

    /// The same, with its width as a constant. It must be a whole word.
    #[inline(always)]
    pub(super) fn as_word(self) -> Self {
        Self { surplus: 0, ..self }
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

/// A short stride's pattern, where that only fixes some bits. The processor knows the outcome much sooner
/// than that of a vector test.
#[derive(Clone, Copy)]
pub(super) struct FixedBits {
    mask: u64,
    values: u64,
}

impl FixedBits {
    /// `lanes` are the bytes that each place can hold.
    pub(super) fn new(lanes: &[ByteSet]) -> Option<Self> {
        let (mut mask, mut values) = ([0; 8], [0; 8]);
        for (index, &lane) in lanes.iter().enumerate() {
            let first = lane.iter().next()?;
            let fixed = lane.iter().fold(u8::MAX, |fixed, byte| fixed & !(byte ^ first));
            (lane.len() == 1 << fixed.count_zeros()).then_some(())?;
            (*mask.get_mut(index)?, values[index]) = (fixed, first & fixed);
        }
        Some(Self { mask: u64::from_le_bytes(mask), values: u64::from_le_bytes(values) })
    }

    #[inline(always)]
    pub(super) fn fit(self, bytes: &[u8; REACH]) -> bool {
        bytes.first_chunk().is_some_and(|&word| u64::from_le_bytes(word) & self.mask == self.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_bits_hold_exactly_their_bytes_or_are_not_made() {
        let odd: ByteSet = (1..=255).step_by(2).collect();
        let lanes = [(0..=0x7F).into(), b'D'.into(), ByteSet::ALL, odd, (0x30..=0x37).into()];
        let bits = FixedBits::new(&lanes).unwrap();
        for (index, byte) in (0..REACH).flat_map(|index| (0..=255).map(move |it| (index, it))) {
            let mut bytes = [0; REACH];
            bytes[..5].copy_from_slice(b"aDa11");
            bytes[index] = byte;
            assert_eq!(bits.fit(&bytes), lanes.get(index).is_none_or(|it| it.contains(byte)));
        }
        assert!(FixedBits::new(&[(1..=2).into()]).is_none());
        assert!(FixedBits::new(&[ByteSet::ALL; 9]).is_none());
    }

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
