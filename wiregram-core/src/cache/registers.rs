//! Registers hold the numbers that a state must not: positions and counts. A state names only the
//! register, so it serves every frame.

pub(super) type Register = u8;

pub(super) const REGISTERS: usize = 64;

/// Stands for the current position until a transition gives it a register of its own.
pub(super) const NOW: Register = REGISTERS as Register - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct RegisterSet(u64);

impl RegisterSet {
    pub(super) fn contains(self, register: Register) -> bool {
        self.0 >> register & 1 == 1
    }

    pub(super) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub(super) fn iter(mut self) -> impl Iterator<Item = Register> {
        std::iter::from_fn(move || {
            let first = (self.0 != 0).then(|| self.0.trailing_zeros() as Register);
            self.0 &= self.0.wrapping_sub(1);
            first
        })
    }

    /// Adds and gives the first register from `wanted` on that is not in the set.
    pub(super) fn allocate(&mut self, wanted: Register) -> Option<Register> {
        let free = !(self.0 | 1 << NOW);
        let distance = free.rotate_right(wanted.into()).trailing_zeros() as usize;
        let register = ((usize::from(wanted) + distance) % REGISTERS) as Register;
        self.0 |= free & 1 << register;
        (free != 0).then_some(register)
    }
}

impl FromIterator<Register> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Register>>(registers: I) -> Self {
        Self(registers.into_iter().fold(0, |all, register| all | 1 << register))
    }
}

impl std::ops::BitOr for RegisterSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
