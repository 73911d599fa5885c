//! What a connection keeps because states must not: the tails put aside, and where its sizes lie.

use std::ops::Range;

use super::continuation::StackId;
use crate::compile::SizeMask;

const REGISTERS: usize = 2 * SizeMask::BITS as usize;

/// What an edge or a stride writes to the ledger.
#[derive(Clone, Copy)]
pub(super) struct Errand<'m> {
    /// Each register that is set, and the offset that goes into it.
    pub(super) registers: &'m [(u8, u8)],
    /// The tail that is put aside, and its depth.
    pub(super) push: Option<(StackId, u32)>,
    /// The most nesting on the way, above what was put aside before. 0 if it does not grow.
    pub(super) depth: u32,
}

impl Errand<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.registers.is_empty() && self.push.is_none() && self.depth == 0
    }

    /// The registers for the sizes that begin and that end.
    pub(super) fn registers_of(begun: SizeMask, ended: SizeMask) -> Vec<(u8, u8)> {
        let is_set =
            |register: &u8| [begun, ended][usize::from(register & 1)] >> (register >> 1) & 1 == 1;
        (0..REGISTERS as u8).filter(is_set).map(|register| (register, 0)).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tail {
    pub(super) stack: StackId,
    /// Of this tail and all below it.
    depth: u32,
    /// For a counted element, the repetitions after this one.
    pub(super) repetitions: u32,
}

#[derive(Clone)]
pub(super) struct Ledger {
    pub(super) tails: Vec<Tail>,
    pub(super) peak_tails: usize,
    /// The start and the end of each size. States know which are current.
    registers: [u32; REGISTERS],
}

impl Default for Ledger {
    fn default() -> Self {
        Self { tails: Vec::new(), peak_tails: 0, registers: [0; REGISTERS] }
    }
}

impl Ledger {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.tails.clear();
        self.peak_tails = 0;
    }

    /// Does nothing, and says so, if the errand would nest deeper than `max_depth`.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        errand: &Errand<'_>,
        position: usize,
        repetitions: u32,
        max_depth: u32,
    ) -> bool {
        if errand.depth > 0 || errand.push.is_some() {
            let below = self.tails.last().map_or(0, |tail| tail.depth);
            if below.saturating_add(errand.depth) > max_depth {
                return false;
            }
            if let Some((stack, depth)) = errand.push {
                self.tails.push(Tail { stack, depth: below + depth, repetitions });
                self.peak_tails = self.peak_tails.max(self.tails.len());
            }
        }
        self.set_registers(errand, position);
        true
    }

    #[inline(always)]
    pub(super) fn set_registers(&mut self, errand: &Errand<'_>, position: usize) {
        for &(register, offset) in errand.registers {
            self.registers[usize::from(register) % REGISTERS] = position as u32 + u32::from(offset);
        }
    }

    #[inline(always)]
    pub(super) fn size(&self, size: u8) -> Option<Range<usize>> {
        let [start, end] = *self.registers.as_chunks().0.get(usize::from(size))?;
        Some(start as usize..end as usize)
    }
}
