//! Tests of shapes against each of a frustum's planes, a shape to a lane.

use super::lanes::SphereLanes;
use super::{Aabb, BoxLanes, Frustum, OrientedBox, OrientedLanes, ROUNDING, Sphere, dot};
use crate::Error;
use crate::simd::{F32, Mask, Portable, Simd, dispatch, vectorized};

/// A shape is outside a plane only by more than this share of its magnitude.
const ALLOWANCE: f32 = 16.0 * ROUNDING;

/// A shape that has a plane test.
pub(crate) trait Bounds: Copy + 'static {
    /// Which of `get(0)` to `get(LANES - 1)` are wholly outside some plane.
    fn outside<'a, S: Simd>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> &'a Self) -> Mask<S>;
}

macro_rules! bounds {
    ($($shape:ty: $gather:path, $outside:ident;)*) => {$(
        impl Bounds for $shape {
            #[inline(always)]
            fn outside<'a, S: Simd>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> &'a Self) -> Mask<S> {
                frustum.$outside(&$gather(simd, frustum, get))
            }
        }
    )*};
}
bounds! {
    Aabb: BoxLanes::gather, boxes_outside;
    OrientedBox: OrientedLanes::gather_boxes, oriented_outside;
    Sphere: SphereLanes::gather, spheres_outside;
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
    plane_tests! {
        Aabb: intersects_box, intersects_boxes, "Aabb::new([1.0; 3], [2.0; 3])";
        OrientedBox: intersects_oriented_box, intersects_oriented_boxes,
            "OrientedBox::new(Aabb::default(), Transform::from_translation([2.0; 3]))";
        Sphere: intersects_sphere, intersects_spheres, "Sphere::new([2.0; 3], 1.0)";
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
    fn spheres_outside<S: Simd>(&self, spheres: &SphereLanes<S>) -> Mask<S> {
        let least = self.least(
            #[inline(always)]
            |_, plane| dot(spheres.centre, plane),
        );
        is_outside(least + spheres.radius, spheres.magnitude)
    }

    /// The least, over the planes, of the distance of a point that lies `along` each normal.
    #[cfg_attr(not(unoptimized), inline(always))]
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
