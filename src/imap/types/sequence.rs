//! Sets of sequence numbers or UIDs.

use std::fmt;
use std::ops::{Deref, RangeFrom, RangeInclusive};

use smallvec::SmallVec;

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SeqNumber {
    /// A sequence number or a UID, from 1.
    Value(u32),
    /// `*`, the largest in use.
    Last,
}

/// One element of a [`SequenceSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sequence {
    /// One message.
    One(SeqNumber),
    /// Both ends and all between, whichever comes first.
    Range(SeqNumber, SeqNumber),
    /// `$`, the result that a SEARCH saved. It can only come last.
    Saved,
}

/// Messages by sequence number or UID, as they were written. Ranges are never expanded.
///
/// ```
/// use wiregram::imap::{Sequence, SequenceSet};
///
/// let set: SequenceSet = [Sequence::from(2), (4..=6).into(), (90..).into()].into_iter().collect();
/// assert_eq!(set.to_string(), "2,4:6,90:*");
/// assert!(set.ranges(50).eq([2..=2, 4..=6, 50..=90]));
/// assert!(set.contains(5, 50) && !set.contains(7, 50));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct SequenceSet(SmallVec<[Sequence; 1]>);

impl SequenceSet {
    /// Adds an element at the end.
    #[inline]
    pub fn push(&mut self, sequence: impl Into<Sequence>) {
        self.0.push(sequence.into());
    }

    /// Each element but `$` as an ascending range, with `last` for `*`.
    pub fn ranges(&self, last: u32) -> impl Iterator<Item = RangeInclusive<u32>> {
        let resolve = move |number| if let SeqNumber::Value(value) = number { value } else { last };
        self.iter().filter_map(move |sequence| {
            let (from, to) = match *sequence {
                Sequence::One(only) => (resolve(only), resolve(only)),
                Sequence::Range(from, to) => (resolve(from), resolve(to)),
                Sequence::Saved => return None,
            };
            Some(from.min(to)..=from.max(to))
        })
    }

    /// Whether `number` lies in one of the [`ranges`](Self::ranges).
    pub fn contains(&self, number: u32, last: u32) -> bool {
        self.ranges(last).any(|range| range.contains(&number))
    }
}

impl Deref for SequenceSet {
    type Target = [Sequence];

    fn deref(&self) -> &[Sequence] {
        &self.0
    }
}

impl From<u32> for Sequence {
    fn from(number: u32) -> Self {
        Self::One(SeqNumber::Value(number))
    }
}

impl From<RangeInclusive<u32>> for Sequence {
    fn from(range: RangeInclusive<u32>) -> Self {
        Self::Range(SeqNumber::Value(*range.start()), SeqNumber::Value(*range.end()))
    }
}

impl From<RangeFrom<u32>> for Sequence {
    fn from(range: RangeFrom<u32>) -> Self {
        Self::Range(SeqNumber::Value(range.start), SeqNumber::Last)
    }
}

impl<T: Into<Sequence>> From<T> for SequenceSet {
    fn from(only: T) -> Self {
        Self::from_iter([only])
    }
}

impl<T: Into<Sequence>> FromIterator<T> for SequenceSet {
    fn from_iter<I: IntoIterator<Item = T>>(sequences: I) -> Self {
        Self(sequences.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for SeqNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(number) => write!(f, "{number}"),
            Self::Last => f.write_str("*"),
        }
    }
}

/// As IMAP writes it.
impl fmt::Display for SequenceSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().enumerate().try_for_each(|(index, sequence)| {
            let comma = if index == 0 { "" } else { "," };
            match sequence {
                Sequence::One(only) => write!(f, "{comma}{only}"),
                Sequence::Range(from, to) => write!(f, "{comma}{from}:{to}"),
                Sequence::Saved => write!(f, "{comma}$"),
            }
        })
    }
}

impl fmt::Debug for SequenceSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SequenceSet({self})")
    }
}
