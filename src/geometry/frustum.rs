use super::lanes::SphereLanes;
use super::planes::Planes;
use super::{Aabb, Bounds, BoxLanes, OrientedBox, OrientedLanes, ROUNDING, Sphere, Transform, dot, separation};
use crate::simd::{Cpu, F32, Mask, Portable, Simd, dispatch, vectorized};
use crate::{Backend, Error};

/// A shape is outside a plane only by more than this share of its magnitude.
const ALLOWANCE: f32 = 16.0 * ROUNDING;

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

/// Defines the single and the batched plane test of one shape over the same kernel.
macro_rules! plane_tests {
    ($($shape:ident: $single:ident, $batch:ident, $behind:literal;)*) => {$(
        /// Whether no one plane has all of the shape outside it.
        ///
        /// ```
        /// # use masked_occlusion::geometry::*;
        /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
        #[doc = concat!("let behind = ", $behind, ";")]
        #[doc = concat!("assert!(!view.frustum().", stringify!($single), "(behind));")]
        /// # Ok::<(), masked_occlusion::Error>(())
        /// ```
        #[must_use]
        pub fn $single(&self, shape: $shape) -> bool {
            self.intersects(&shape)
        }

        #[doc = concat!("[`", stringify!($single), "`](Self::", stringify!($single), ") for many, in SIMD.")]
        ///
        /// # Errors
        ///
        /// [`Error::LengthMismatch`] unless there is one answer for each shape.
        ///
        /// ```
        /// # use masked_occlusion::geometry::*;
        /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
        #[doc = concat!("let behind = ", $behind, ";")]
        /// let mut inside = [true; 20];
        #[doc = concat!("view.frustum().", stringify!($batch), "(&[behind; 20], &mut inside)?;")]
        /// assert_eq!(inside, [false; 20]);
        /// # Ok::<(), masked_occlusion::Error>(())
        /// ```
        pub fn $batch(&self, shapes: &[$shape], inside: &mut [bool]) -> Result<(), Error> {
            Error::check_length("answers", shapes.len(), inside.len())?;
            dispatch!(self.cpu, simd => self.intersects_all(simd, shapes, inside));
            Ok(())
        }
    )*};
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
    /// Inside is where `a * x + b * y + c * z + d >= 0`. Normals have length 1, except that a missing far
    /// plane is `[0, 0, 0, d]` with a positive `d`.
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

    plane_tests! {
        Aabb: intersects_box, intersects_boxes, "Aabb::new([1.0; 3], [2.0; 3])";
        OrientedBox: intersects_oriented_box, intersects_oriented_boxes,
            "OrientedBox::new(Aabb::default(), Transform::from_translation([2.0; 3]))";
        Sphere: intersects_sphere, intersects_spheres, "Sphere::new([2.0; 3], 1.0)";
    }

    /// Whether the box and the frustum share a point, by the separating-axis test. Unlike the plane
    /// tests, it also rejects a large box that lies beside an edge or corner of the frustum.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, View};
    /// let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let beside = Aabb::new([100.0, -1.0, -200.0], [101.0, 1.0, -50.0]);
    /// assert!(view.frustum().intersects_box(beside));
    /// assert!(!view.frustum().intersects_exactly(beside.into()));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn intersects_exactly(&self, shape: OrientedBox) -> bool {
        !separation::are_apart(self, &shape)
    }

    #[inline]
    pub(crate) fn intersects<T: Bounds>(&self, shape: &T) -> bool {
        !T::outside(Portable, self, |_| shape).any()
    }

    fn intersects_all<S: Simd, T: Bounds>(&self, simd: S, shapes: &[T], inside: &mut [bool]) {
        let whole = shapes.len() - shapes.len() % S::LANES;
        vectorized!(simd, {
            // A copy cannot alias the answers, so its numbers stay in registers.
            let frustum = *self;
            for (shapes, slots) in shapes.chunks_exact(S::LANES).zip(inside.chunks_exact_mut(S::LANES)) {
                write_bits(!T::outside(simd, &frustum, |lane| &shapes[lane]).bits(), slots);
            }
        });
        for (shape, slot) in shapes[whole..].iter().zip(&mut inside[whole..]) {
            *slot = self.intersects(shape);
        }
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

    #[inline(always)]
    pub(crate) fn boxes_outside<S: Simd>(&self, boxes: &BoxLanes<S>) -> Mask<S> {
        is_outside(self.least_distance(boxes, true), boxes.magnitude)
    }

    /// The boxes that no plane cuts, whose contents need no further plane tests.
    #[inline(always)]
    pub(crate) fn boxes_wholly_inside<S: Simd>(&self, boxes: &BoxLanes<S>) -> Mask<S> {
        self.least_distance(boxes, false).gt(boxes.magnitude * ALLOWANCE)
    }

    /// The least, over the planes, of the distance of a box's innermost or outermost corner.
    #[inline(always)]
    fn least_distance<S: Simd>(&self, boxes: &BoxLanes<S>, innermost: bool) -> F32<S> {
        self.least(
            #[inline(always)]
            |index, plane| {
                let [x, y, z] = self.inner_corners[index];
                let corner = |inner: u8| &boxes.corners[usize::from(inner ^ u8::from(!innermost)) % 2];
                dot([corner(x)[0], corner(y)[1], corner(z)[2]], plane)
            },
        )
    }

    #[inline(always)]
    pub(crate) fn oriented_outside<S: Simd>(&self, boxes: &OrientedLanes<S>) -> Mask<S> {
        let [a, b, c] = boxes.axes;
        let least = self.least(
            #[inline(always)]
            |_, plane| dot(boxes.centre, plane) + (dot(a, plane).abs() + dot(b, plane).abs() + dot(c, plane).abs()),
        );
        is_outside(least, boxes.magnitude)
    }

    #[inline(always)]
    pub(super) fn spheres_outside<S: Simd>(&self, spheres: &SphereLanes<S>) -> Mask<S> {
        let least = self.least(
            #[inline(always)]
            |_, plane| dot(spheres.centre, plane),
        );
        is_outside(least + spheres.radius, spheres.magnitude)
    }

    /// The least, over the planes, of the distance of a point that lies `along` each normal.
    #[inline(always)]
    fn least<S: Simd>(&self, along: impl Fn(usize, &[f32; 4]) -> F32<S>) -> F32<S> {
        let mut least = along(0, &self.planes[0]) + self.planes[0][3];
        for index in 1..6 {
            least = least.min(along(index, &self.planes[index]) + self.planes[index][3]);
        }
        least
    }
}

/// Back ends differ on the least of NaNs, but then the magnitude is NaN or infinite, and this is false.
#[inline(always)]
fn is_outside<S: Simd>(distance: F32<S>, magnitude: F32<S>) -> Mask<S> {
    distance.lt(magnitude * -ALLOWANCE)
}

/// Writes the low bits as one `bool` each.
#[inline(always)]
pub(super) fn write_bits(bits: u32, slots: &mut [bool]) {
    static BOOLS: [[bool; 8]; 256] = {
        let mut bools = [[false; 8]; 256];
        let mut bit = 0;
        while bit < 8 * 256 {
            bools[bit / 8][bit % 8] = (bit / 8) >> (bit % 8) & 1 == 1;
            bit += 1;
        }
        bools
    };
    for (byte, slots) in bits.to_le_bytes().into_iter().zip(slots.chunks_mut(8)) {
        slots.copy_from_slice(&BOOLS[usize::from(byte)][..slots.len()]);
    }
}
