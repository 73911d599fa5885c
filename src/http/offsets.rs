//! A rising list of offsets that needs no allocation while it is short.

use crate::Mark;

/// Enough for seven fields. More would make every message slower to move.
const INLINE: usize = 15;

#[derive(Clone)]
pub(super) enum Offsets {
    Inline { len: u8, offsets: [u16; INLINE] },
    Heap(Vec<usize>),
}

impl Offsets {
    pub(super) const EMPTY: Self = Self::Inline { len: 0, offsets: [0; INLINE] };

    #[inline(always)]
    pub(super) fn of(marks: &[Mark]) -> Self {
        let are_small = marks.last().is_none_or(|last| last.offset() <= u16::MAX.into());
        if marks.len() > INLINE || !are_small {
            return Self::Heap(marks.iter().map(|mark| mark.offset()).collect());
        }
        let offsets = std::array::from_fn(|i| marks.get(i).map_or(0, |mark| mark.offset() as u16));
        Self::Inline { len: marks.len() as u8, offsets }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Inline { len, .. } => usize::from(*len),
            Self::Heap(offsets) => offsets.len(),
        }
    }

    /// The offset at `index` and the two after it.
    #[inline]
    pub(super) fn three_from(&self, index: usize) -> Option<[usize; 3]> {
        match self {
            Self::Inline { len, offsets } => {
                Some(offsets.get(index..usize::from(*len))?.first_chunk()?.map(usize::from))
            }
            Self::Heap(offsets) => offsets.get(index..)?.first_chunk().copied(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, offset: usize) {
        match self {
            Self::Heap(offsets) => offsets.push(offset),
            Self::Inline { len, offsets } => {
                let used = usize::from(*len);
                if let (Some(slot), Ok(small)) = (offsets.get_mut(used), offset.try_into()) {
                    (*slot, *len) = (small, *len + 1);
                } else {
                    let known = offsets[..used].iter().map(|&small| small.into());
                    *self = Self::Heap(known.chain([offset]).collect());
                }
            }
        }
    }
}
