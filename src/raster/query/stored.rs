//! Registers copied to memory, from which single lanes can be read.

use super::box_outline::ClipBox;
use super::box_projection::ClipBoxes;
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// A register of boxes in memory, from which single ones can be read.
pub(super) struct StoredBoxes([[[f32; MAX_LANES]; 3]; 4]);

impl StoredBoxes {
    #[inline(always)]
    pub(super) fn new<S: Simd>(&ClipBoxes { centre, axes: [a, b, c], .. }: &ClipBoxes<S>) -> Self {
        Self([to_arrays(centre), to_arrays(a), to_arrays(b), to_arrays(c)])
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> ClipBox {
        let vector = |at: usize| [self.0[at][0][lane], self.0[at][1][lane], self.0[at][2][lane]];
        ClipBox { centre: vector(0), axes: [vector(1), vector(2), vector(3)] }
    }
}

#[inline(always)]
pub(super) fn to_arrays<S: Simd, const N: usize>(registers: [F32<S>; N]) -> [[f32; MAX_LANES]; N] {
    let mut lanes = [[0.0; MAX_LANES]; N];
    for (lanes, register) in lanes.iter_mut().zip(&registers) {
        register.store(lanes);
    }
    lanes
}

#[inline(always)]
pub(super) fn to_i32_arrays<S: Simd, const N: usize>(registers: [I32<S>; N]) -> [[i32; MAX_LANES]; N] {
    let mut lanes = [[0; MAX_LANES]; N];
    for (lanes, register) in lanes.iter_mut().zip(&registers) {
        register.store(lanes);
    }
    lanes
}
