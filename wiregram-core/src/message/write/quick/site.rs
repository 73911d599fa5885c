//! What derived code calls at each place of its template.

use std::sync::OnceLock;

use bytes::BytesMut;

use super::check::Check;
use super::number::Form;
use super::output::{give_up, require};

/// The sites of a variant, by place. One with no place has a spare, so that there are none only if it is
/// not proved, and derived code tests just their number.
pub(super) type Sites = Box<[Site]>;

/// What has been proved safe to write at one place. Methods give `None` for anything else.
#[derive(Default)]
pub struct Site {
    check: Check,
    /// If the place is a message. The first few take no bounds check and one load less.
    first_variants: [Sites; 4],
    later_variants: Box<[Sites]>,
}

/// The sites of a variant as a whole message. They are proved when it is first written.
pub struct Proof(pub(super) OnceLock<Sites>);

impl Proof {
    #[expect(clippy::declare_interior_mutable_const, reason = "it only fills a static array")]
    pub const PENDING: Self = Self(OnceLock::new());
}

/// Where a message is written: as a whole, or inside another.
pub trait Setting {
    fn sites(&self, variant: usize) -> Option<&[Site]>;
}

impl Setting for [Proof] {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sites(&self, variant: usize) -> Option<&[Site]> {
        if let Some(sites) = self[variant].0.get() { Some(sites) } else { give_up() }
    }
}

impl Setting for Site {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sites(&self, variant: usize) -> Option<&[Site]> {
        let Some(later) = variant.checked_sub(self.first_variants.len()) else {
            return Some(&self.first_variants[variant]);
        };
        if let Some(sites) = self.later_variants.get(later) { Some(sites) } else { give_up() }
    }
}

impl Site {
    pub(super) fn new(check: Check, variants: impl Iterator<Item = Sites>) -> Self {
        let mut variants = variants.fuse();
        let first_variants = std::array::from_fn(|_| variants.next().unwrap_or_default());
        Self { check, first_variants, later_variants: variants.collect() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bytes(&self, bytes: &[u8], out: &mut BytesMut) -> Option<()> {
        require(self.check.accepts(bytes))?;
        out.extend_from_slice(bytes);
        Some(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&self, byte: u8, out: &mut BytesMut) -> Option<()> {
        require(self.check.accepts_byte(byte))?;
        out.extend_from_slice(&[byte]);
        Some(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn number(&self, number: u64, form: Form, out: &mut BytesMut) -> Option<()> {
        if !self.check.is_usual(number, form) {
            return self.unusual_number(false, number.into(), form, out);
        }
        if form.has_fixed_width() {
            form.put_in_width(number, out)
        } else {
            form.put(number, out)
        }
        Some(())
    }

    /// A number that has a sign, or that the table has to check.
    #[cold]
    pub(in crate::message) fn unusual_number(
        &self,
        has_minus: bool,
        size: u128,
        form: Form,
        out: &mut BytesMut,
    ) -> Option<()> {
        self.bytes(&form.spell(has_minus, size), out)
    }

    /// Puts a size into the blank that was left for it `at` this offset.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fill(&self, size: u64, form: Form, at: usize, out: &mut BytesMut) -> Option<()> {
        require(self.check.accepts_number(size, form))?;
        form.fill(size, out.get_mut(at..)?)
    }

    /// A size, if it is one that the place can hold.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fitting(&self, size: Option<u64>, form: Form) -> Option<u64> {
        if self.check.accepts_size(size?, form) { size } else { None }
    }

    /// As [`Field::length`](crate::message::field::Field::length), for what a function of the user's gives.
    #[inline]
    pub fn length_of(bytes: impl AsRef<[u8]>) -> Option<u64> {
        bytes.as_ref().len().try_into().ok()
    }

    /// As [`Writer::convert`](crate::message::write::Writer::convert).
    #[inline]
    pub fn convert<T, E>(
        &self,
        bytes: impl AsRef<[u8]>,
        decode: impl FnOnce(&[u8]) -> Result<T, E>,
        differs: impl FnOnce(&T) -> bool,
        out: &mut BytesMut,
    ) -> Option<()> {
        let bytes = bytes.as_ref();
        decode(bytes).ok().filter(|read| !differs(read)).and_then(|_| self.bytes(bytes, out))
    }
}

/// How many values of a slot have been taken.
#[derive(Clone, Copy)]
pub struct Cursor {
    taken: usize,
    count: usize,
}

impl Cursor {
    #[inline]
    pub fn new(count: usize) -> Self {
        Self { taken: 0, count }
    }

    #[inline]
    pub fn left(self) -> usize {
        self.count - self.taken
    }

    /// Gives the index of the value.
    #[inline]
    pub fn take(&mut self) -> Option<usize> {
        require(self.taken < self.count)?;
        self.taken += 1;
        Some(self.taken - 1)
    }
}
