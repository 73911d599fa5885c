//! A rising list of offsets that needs no allocation while it is short.

use crate::Mark;
use crate::http::syntax::Landmark;

/// Enough for five fields. More would make every message slower to move.
const INLINE: usize = 11;

/// Everything is a whole word, the tag too: moving a message that was just written in smaller
/// pieces stalls the processor.
#[derive(Clone)]
#[repr(usize)]
pub(in crate::http) enum Offsets {
    /// Slots of 16 bits. The last one tells how many of the others are in use.
    Inline([u64; 3]),
    Heap(Vec<usize>),
}

const SLOTS_PER_WORD: usize = 4;

#[inline(always)]
fn slot(words: &[u64; 3], index: usize) -> usize {
    usize::from((words[index / SLOTS_PER_WORD] >> (index % SLOTS_PER_WORD * 16)) as u16)
}

#[inline(always)]
fn add_to_slot(words: &mut [u64; 3], index: usize, value: usize) {
    words[index / SLOTS_PER_WORD] += (value as u64) << (index % SLOTS_PER_WORD * 16);
}

impl Offsets {
    pub(in crate::http) const EMPTY: Self = Self::Inline([0; 3]);

    #[inline(always)]
    pub(in crate::http) fn of(marks: &[Mark]) -> Self {
        let are_small = marks.last().is_none_or(|last| last.offset() <= u16::MAX.into());
        if marks.len() > INLINE || !are_small {
            return Self::Heap(marks.iter().map(|mark| mark.offset()).collect());
        }
        let mut words = [0; 3];
        // A fixed count unrolls, which keeps the words in registers.
        for index in 0..INLINE {
            add_to_slot(&mut words, index, marks.get(index).map_or(0, |mark| mark.offset()));
        }
        add_to_slot(&mut words, INLINE, marks.len());
        Self::Inline(words)
    }

    /// `start`, and then those of `marks` that do not belong to a fold.
    pub(in crate::http) fn around_folds(start: usize, marks: &[Mark]) -> Self {
        let mut offsets = Self::EMPTY;
        offsets.push(start);
        let rests = marks.iter().filter(|&&mark| !Landmark::Fold.has(mark));
        rests.for_each(|mark| offsets.push(mark.offset()));
        offsets
    }

    #[inline]
    pub(in crate::http) fn len(&self) -> usize {
        match self {
            Self::Inline(words) => slot(words, INLINE),
            Self::Heap(offsets) => offsets.len(),
        }
    }

    /// The offset at `index` and the two after it.
    #[inline]
    pub(super) fn three_from(&self, index: usize) -> Option<[usize; 3]> {
        match self {
            Self::Inline(words) => (index + 2 < slot(words, INLINE))
                .then(|| [slot(words, index), slot(words, index + 1), slot(words, index + 2)]),
            Self::Heap(offsets) => offsets.get(index..)?.first_chunk().copied(),
        }
    }

    #[inline]
    pub(in crate::http) fn push(&mut self, offset: usize) {
        let len = self.len();
        match self {
            Self::Heap(offsets) => offsets.push(offset),
            Self::Inline(words) if len < INLINE && offset <= u16::MAX.into() => {
                add_to_slot(words, len, offset);
                add_to_slot(words, INLINE, 1);
            }
            Self::Inline(words) => {
                let known = (0..len).map(|index| slot(words, index));
                *self = Self::Heap(known.chain([offset]).collect());
            }
        }
    }
}
