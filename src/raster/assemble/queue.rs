//! Faces that wait for set-up. They are stored without gaps, so that set-up runs on full registers.

use bytemuck::Zeroable;

use crate::simd::{F32, Simd, prefetch};

/// A snapped x and y, and a depth.
pub(crate) type Corner<T> = [T; 3];

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Queue<const N: usize, const CORNERS: usize = 3> {
    /// Indexed by corner, then by coordinate, then by face, so that one load reads a coordinate of consecutive faces.
    columns: [Corner<[f32; N]>; CORNERS],
    len: usize,
}

impl<const N: usize, const CORNERS: usize> Queue<N, CORNERS> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub(crate) fn has_room_for(&self, faces: usize) -> bool {
        self.len <= N - faces
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        self.columns.as_flattened().iter().for_each(|column| prefetch(bytemuck::cast_slice(&column[..self.len])));
    }

    /// Needs room for one face.
    pub(crate) fn push(&mut self, face: [Corner<f32>; CORNERS]) {
        for (column, value) in self.columns.as_flattened_mut().iter_mut().zip(face.as_flattened()) {
            column[self.len] = *value;
        }
        self.len += 1;
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> [Corner<f32>; CORNERS] {
        self.columns.each_ref().map(|corner| corner.each_ref().map(|column| column[index]))
    }

    /// Appends the faces whose bits are set in `lanes`. Needs room for a whole register.
    #[inline(always)]
    pub(crate) fn push_lanes<S: Simd>(&mut self, faces: &[Corner<F32<S>>; CORNERS], lanes: u32) {
        let at = self.len;
        assert!(at <= N - S::LANES);
        for (column, values) in self.columns.as_flattened_mut().iter_mut().zip(faces.as_flattened()) {
            values.pack(lanes).store(&mut column[at..]);
        }
        self.len = at + lanes.count_ones() as usize;
    }

    /// A register of faces from `first` on. Lanes past the end hold anything.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, first: usize) -> [Corner<F32<S>>; CORNERS] {
        let mut faces = [[F32::splat(simd, 0.0); 3]; CORNERS];
        for (values, column) in faces.as_flattened_mut().iter_mut().zip(self.columns.as_flattened()) {
            *values = F32::load(simd, &column[first..]);
        }
        faces
    }
}
