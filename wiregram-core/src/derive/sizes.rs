//! Works out what a size says, and whether that much can follow. Both paths do it here.

use super::{Bounds, FlawKind, Input};
use crate::compile::{Extent, Unit};

/// No more is ever streamed, so distances cannot overflow.
const MAX_LENGTH: u64 = 1 << 62;

/// The sum of `constant` and of each field's value times its factor, saturating.
#[inline(always)]
pub(crate) fn total(
    constant: i64,
    fields: impl Iterator<Item = (Option<u64>, i64)>,
) -> Result<u64, FlawKind> {
    let mut sum = i128::from(constant);
    for (value, factor) in fields {
        match value.ok_or(FlawKind::NoNumber)? {
            // The field holds more than that, so no arithmetic on it would be right.
            u64::MAX if factor > 0 => return Ok(u64::MAX),
            u64::MAX if factor < 0 => return Err(FlawKind::Negative),
            value => sum = sum.saturating_add(i128::from(value) * i128::from(factor)),
        }
    }
    if sum < 0 { Err(FlawKind::Negative) } else { Ok(sum.try_into().unwrap_or(u64::MAX)) }
}

/// Whether `length` fits the frame from `position` on, and the region that ends at `region`.
#[inline(always)]
pub(crate) fn admit(
    length: u64,
    extent: Extent,
    position: usize,
    region: Option<u64>,
    input: &Input<'_>,
    bounds: &Bounds,
) -> Result<(), FlawKind> {
    let takes_bytes = extent.unit != Unit::Elements { may_be_empty: true };
    if takes_bytes && region.is_some_and(|end| length > end - input.distance(position)) {
        return Err(FlawKind::PastRegion);
    }
    let room = u64::from(bounds.frame).saturating_sub(position as u64);
    let is_streamed = || input.streams && extent.may_stream && takes_bytes && length <= MAX_LENGTH;
    if length <= room || is_streamed() { Ok(()) } else { Err(FlawKind::TooLong) }
}

/// Where the bytes of a size that was refused would have ended, if it counted bytes.
pub(crate) fn refused_end(flaw: FlawKind, length: u64, extent: Extent, distance: u64) -> u64 {
    let is_known = flaw == FlawKind::TooLong && !matches!(extent.unit, Unit::Elements { .. });
    if is_known { distance.saturating_add(length) } else { 0 }
}
