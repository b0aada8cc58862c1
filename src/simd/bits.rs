//! Loops over the bits of a mask.

use super::MAX_LANES;

/// The positions of the set bits, lowest first. Only the lowest `N` bits may be set. Positions are taken modulo `N`, so
/// that the compiler can drop bounds checks.
#[inline(always)]
pub(crate) fn set_bits<const N: usize>(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (bits != 0).then_some(bits.trailing_zeros() as usize % N);
        bits &= bits.wrapping_sub(1);
        at
    })
}

/// [`set_bits`] of one register's lanes.
#[inline(always)]
pub(crate) fn set_lanes(bits: u32) -> impl Iterator<Item = usize> {
    set_bits::<MAX_LANES>(bits.into())
}
