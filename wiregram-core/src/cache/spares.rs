//! Caches that one frame has to itself. They are kept between frames, so that the next finds them warm.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) trait Spare {
    fn bytes(&self) -> usize;

    fn is_of_use(&self) -> bool {
        true
    }
}

pub(super) struct Spares<T> {
    /// With their sizes. The one that came back last goes out first.
    kept: Mutex<VecDeque<(T, usize)>>,
    pub(super) budget: usize,
}

impl<T: Spare> Spares<T> {
    pub(super) fn new(budget: usize) -> Arc<Self> {
        Arc::new(Self { kept: Mutex::default(), budget })
    }

    fn kept(&self) -> MutexGuard<'_, VecDeque<(T, usize)>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn bytes(&self) -> usize {
        self.kept().iter().map(|(_, bytes)| bytes).sum()
    }

    pub(super) fn take_or(self: &Arc<Self>, make: impl FnOnce() -> T) -> Lease<T> {
        let kept = self.kept().pop_back();
        self.lend(kept.map_or_else(make, |(spare, _)| spare))
    }

    pub(super) fn lend(self: &Arc<Self>, spare: T) -> Lease<T> {
        Lease { spare: Some(spare), home: self.clone() }
    }
}

/// Goes back when it is dropped, if the budget has room.
#[derive(Clone)]
pub(super) struct Lease<T: Spare> {
    spare: Option<T>,
    home: Arc<Spares<T>>,
}

impl<T: Spare> Drop for Lease<T> {
    fn drop(&mut self) {
        let Some(spare) =
            self.spare.take().filter(|it| it.is_of_use() && !std::thread::panicking())
        else {
            return;
        };
        let bytes = spare.bytes();
        let Some(room) = self.home.budget.checked_sub(bytes) else { return };
        let mut kept = self.home.kept();
        while kept.iter().map(|(_, bytes)| bytes).sum::<usize>() > room {
            kept.pop_front();
        }
        kept.push_back((spare, bytes));
    }
}

impl<T: Spare> Deref for Lease<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.spare.as_ref().expect("it is there until the lease is dropped")
    }
}

impl<T: Spare> DerefMut for Lease<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.spare.as_mut().expect("it is there until the lease is dropped")
    }
}
