use super::planes::Planes;
use super::{ROUNDING, Transform};
use crate::simd::{Cpu, F32, Simd};
use crate::{Backend, Error};

/// The space that a [`View`](super::View) sees, as six planes.
///
/// Every test answers whether a shape *may* be inside. A shape that touches a plane, is within rounding
/// of it, or has a NaN or infinity is inside. Single tests, slices and all back ends agree.
///
/// ```
/// # use masked_occlusion::geometry::{Aabb, View};
/// let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
/// assert!(view.frustum().intersects_box(Aabb::new([0.0, 0.0, -6.0], [1.0, 1.0, -5.0])));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    pub(super) eye: [f64; 3],
    /// The `f32` nearest to the eye, and what remains.
    split_eye: [[f32; 3]; 2],
    pub(super) planes: [[f32; 4]; 6],
    /// For each plane and axis, 1 if a box's greater coordinate is the further inside. As a `bool` it
    /// would be compiled to a branch, where an index is one load.
    pub(super) inner_corners: [[u8; 3]; 6],
    pub(super) cpu: Cpu,
}

impl Frustum {
    pub(super) fn new(eye: [f64; 3], planes: Planes) -> Self {
        let nearest = eye.map(|coordinate| coordinate as f32);
        let planes = planes.0.map(|mut plane| {
            plane.w += plane.w.abs() * f64::from(4.0 * ROUNDING);
            plane.as_vec4().to_array()
        });
        Self {
            eye,
            split_eye: [nearest, std::array::from_fn(|axis| (eye[axis] - f64::from(nearest[axis])) as f32)],
            planes,
            inner_corners: planes.map(|[x, y, z, _]| [x, y, z].map(|factor| u8::from(factor > 0.0))),
            cpu: Cpu::best(),
        }
    }

    /// Forces the back end of the batches. By default it is the best that the CPU has.
    ///
    /// # Errors
    ///
    /// [`Error::UnsupportedBackend`].
    ///
    /// ```
    /// # use masked_occlusion::{Backend, geometry::View};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// assert!(view.frustum().with_backend(Backend::Scalar).is_ok());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn with_backend(&self, backend: Backend) -> Result<Self, Error> {
        Ok(Self { cpu: Cpu::detect(backend)?, ..*self })
    }

    /// The left, right, bottom, top, near and far planes, relative to [`View::eye`](super::View::eye).
    ///
    /// Inside is where `a * x + b * y + c * z + d >= 0`. Normals have length 1, except that a missing near or
    /// far plane is `[0, 0, 0, d]` with a positive `d`.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let view = View::perspective([7.0, 0.0, 0.0], [7.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let [.., far] = view.frustum().planes();
    /// assert_eq!(far.map(f32::round), [0.0, 0.0, 1.0, 100.0]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn planes(&self) -> [[f32; 4]; 6] {
        self.planes
    }

    /// World coordinates relative to the eye. No `f32` is nearer to the eye than the first part of it,
    /// so the error is a few roundings of the result, however far from the origin the eye is.
    #[inline(always)]
    pub(super) fn relative<S: Simd>(&self, [x, y, z]: [F32<S>; 3]) -> [F32<S>; 3] {
        let [nearest, rest] = &self.split_eye;
        [x - nearest[0] - rest[0], y - nearest[1] - rest[1], z - nearest[2] - rest[2]]
    }

    /// A model's origin relative to the eye.
    #[inline(always)]
    pub(crate) fn offset(&self, transform: &Transform) -> [f32; 3] {
        let [x, y, z] = transform.translation;
        [(x - self.eye[0]) as f32, (y - self.eye[1]) as f32, (z - self.eye[2]) as f32]
    }
}
