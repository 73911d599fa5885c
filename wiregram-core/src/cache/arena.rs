//! Where a generation keeps what it makes, with a count of the bytes.

use bumpalo_herd::Herd;

use super::graph::Link;
use crate::compile::{Mark, Tag};

/// Nothing in it is ever dropped.
pub(super) struct Arena<'m> {
    herd: &'m Herd,
    pub(super) bytes: usize,
}

impl<'m> Arena<'m> {
    pub(super) fn new(herd: &'m Herd) -> Self {
        Self { herd, bytes: 0 }
    }

    pub(super) fn keep<T>(&mut self, value: T) -> &'m T {
        self.bytes += size_of::<T>();
        self.herd.get().alloc(value)
    }

    pub(super) fn keep_all<T>(
        &mut self,
        values: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> &'m [T] {
        let values = values.into_iter();
        self.bytes += values.len() * size_of::<T>();
        self.herd.get().alloc_slice_fill_iter(values)
    }

    pub(super) fn links<T>(&mut self, count: usize) -> &'m [Link<'m, T>] {
        self.keep_all((0..count).map(|_| Link::new()))
    }

    pub(super) fn marks(&mut self, tags: &[Tag]) -> &'m [Mark] {
        self.keep_all(tags.iter().map(|&tag| Mark::new(tag, 0)))
    }
}
