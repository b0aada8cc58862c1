//! What one camera sees of the receivers, as boxes that any light can project.

use std::ops::Range;

use glam::{DMat3, DVec3, Vec3};

use crate::Projection;
use crate::geometry::{OrientedLanes, View};
use crate::raster::{Backdrop, ClipBoxes, Piece, Viewport, VisibleSpace};
use crate::scene::pass::survey::Surveyor;
use crate::scene::storage::bytes_of;
use crate::simd::{F32, MAX_LANES, Simd, vectorized};

/// A piece's distances grow by this share, which covers the rounding of its slices.
const SLACK: f32 = 1.0 / 4096.0;

#[derive(Default)]
pub(super) struct Pieces {
    /// The x and y of each piece's middle, and its two distances. The last register is filled with repeats.
    registers: Vec<[[f32; MAX_LANES]; 4]>,
    /// Half of each piece's width and height, in NDC.
    half: [f32; 2],
    eye: [f64; 3],
    /// The columns of the matrix that takes the camera's clip-space x, y and distance back to the world.
    axes: [[f32; 3]; 3],
    /// Multiplies a length along the camera's line of sight to give its clip-space distance.
    unit: f32,
    is_orthographic: bool,
}

impl Pieces {
    pub(super) fn memory_bytes(&self) -> usize {
        bytes_of(&self.registers)
    }

    pub(super) fn set(&mut self, camera: &View, space: &VisibleSpace) {
        let [x, y, distance] = camera.rows.map(|row| Vec3::from_slice(&row).as_dvec3());
        self.axes = DMat3::from_cols(x, y, distance).transpose().inverse().as_mat3().to_cols_array_2d();
        (self.half, self.eye, self.unit) = (space.half_piece(), camera.eye(), distance.length() as f32);
        self.is_orthographic = camera.projection() != Projection::Perspective;

        self.registers.clear();
        let mut lane = 0;
        space.for_each_piece(|Piece { middle: [x, y], distances: [near, far] }| {
            match self.registers.last_mut().filter(|_| lane > 0) {
                Some(register) => register.iter_mut().zip([x, y, near, far]).for_each(|(row, value)| row[lane] = value),
                None => self.registers.push([x, y, near, far].map(|value| [value; MAX_LANES])),
            }
            lane = (lane + 1) % MAX_LANES;
        });
    }

    /// Moves a light's backdrop behind the parts of the pieces that are within `distances` of the camera.
    pub(super) fn push_back<S: Simd>(
        &self,
        Surveyor { simd, view: light, projector }: Surveyor<'_, S>,
        viewport: &Viewport,
        distances: &Range<f32>,
        backdrop: &mut Backdrop,
    ) {
        let offset = (DVec3::from(self.eye) - DVec3::from(light.eye())).as_vec3().to_array();
        let [start, end] = [distances.start, distances.end].map(|distance| distance * self.unit);
        vectorized!(simd, {
            for [x, y, near, far] in &self.registers {
                for first in (0..MAX_LANES).step_by(S::LANES) {
                    let (near, far) = (F32::load(simd, &near[first..]), F32::load(simd, &far[first..]));
                    let slack = (near.abs() + far.abs() + f32::from(self.is_orthographic)) * SLACK;
                    let (near, far) = (near.max(start) - slack, far.min(end) + slack);
                    if !near.le(far).any() {
                        continue;
                    }
                    let middle = [F32::load(simd, &x[first..]), F32::load(simd, &y[first..])];
                    let boxes = self.boxes_around(simd, offset, middle, [near, far]);
                    let chosen = (near.le(far) & !light.frustum().oriented_outside(&boxes)).bits();
                    if chosen != 0 {
                        backdrop.add_receivers(
                            simd,
                            viewport,
                            projector,
                            &ClipBoxes::from_oriented(light, &boxes),
                            chosen,
                        );
                    }
                }
            }
        });
    }

    /// A box around each piece: along its middle line of sight, and as wide as its far end. `offset` is the camera's
    /// eye.
    #[inline(always)]
    fn boxes_around<S: Simd>(
        &self,
        simd: S,
        offset: [f32; 3],
        [x, y]: [F32<S>; 2],
        [near, far]: [F32<S>; 2],
    ) -> OrientedLanes<S> {
        /// The inverse matrix and the sums here round too, beyond what a box's magnitude allows for.
        const ALLOWANCE: f32 = 4.0;
        let (middle, half, zero) = ((near + far) * 0.5, (far - near) * 0.5, F32::splat(simd, 0.0));
        let width = if self.is_orthographic { zero + 1.0 } else { far };
        let mut boxes = OrientedLanes { centre: [zero; 3], axes: [[zero; 3]; 3], magnitude: zero };
        for (world, offset) in offset.into_iter().enumerate() {
            let [along_x, along_y, ahead] = [self.axes[0][world], self.axes[1][world], self.axes[2][world]];
            let across = x * along_x + y * along_y;
            let (start, direction) = if self.is_orthographic { (across, zero + ahead) } else { (zero, across + ahead) };
            boxes.centre[world] = start + direction * middle + offset;
            boxes.axes[0][world] = width * (along_x * self.half[0]);
            boxes.axes[1][world] = width * (along_y * self.half[1]);
            boxes.axes[2][world] = direction * half;
            let sideways = (x.abs() + self.half[0]) * along_x.abs() + (y.abs() + self.half[1]) * along_y.abs();
            boxes.magnitude = boxes.magnitude + sideways * width + (middle.abs() + half) * ahead.abs() + offset.abs();
        }
        OrientedLanes { magnitude: boxes.magnitude * ALLOWANCE, ..boxes }
    }
}
