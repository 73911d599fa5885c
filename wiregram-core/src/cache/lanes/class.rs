//! Tests a whole value against a class of bytes, as an encoder must.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::Vector;
use super::{Lanes, Portable, Run, Width};
use crate::grammar::ByteSet;

pub(crate) struct Class {
    run: Run,
    width: Width,
}

impl Class {
    /// It holds the bytes of `set` above ASCII only if the set has them all.
    pub(crate) fn within(set: ByteSet) -> Self {
        // Nothing here is wider than AVX2.
        let width = Width::available().find(|width| !width.is_avx512());
        Self { run: Run::within(set), width: width.unwrap_or(Width::Portable) }
    }

    #[inline(always)]
    pub(crate) fn holds_all(&self, bytes: &[u8]) -> bool {
        match self.width {
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(simd) => avx2(simd, &self.run, bytes),
            #[cfg(target_arch = "x86_64")]
            Width::Sse(simd) => sse(simd, &self.run, bytes),
            #[cfg(target_arch = "aarch64")]
            Width::Neon(simd) => neon(simd, &self.run, bytes),
            _ => portable(&self.run, bytes),
        }
    }
}

#[inline(never)]
fn portable(run: &Run, bytes: &[u8]) -> bool {
    Portable::<false>.is_run(run, bytes)
}

macro_rules! with_vectors {
    ($($name:ident: $level:ident),*) => {$(
        fearless_simd::kernel!(
            #[inline(always)]
            fn $name(simd: $level, run: &Run, bytes: &[u8]) -> bool {
                Vector(simd).is_run(run, bytes)
            }
        );
    )*};
}

#[cfg(target_arch = "x86_64")]
with_vectors!(sse: Sse4_2, avx2: Avx2);
with_vectors!(neon: Neon);
