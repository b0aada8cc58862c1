//! Queries of world-space boxes and spheres.

use super::DepthBuffer;
use crate::geometry::{Aabb, Bounds, BoxLanes, OrientedBox, OrientedLanes, Sphere, View};
use crate::raster::{BoxProjector, BoxTester, ClipBoxes};
use crate::simd::{MAX_LANES, Simd, dispatch, vectorized};
use crate::{Error, Visibility};

/// Defines the single and the batched query of one shape.
macro_rules! queries {
    ($($(#[$doc:meta])* $shape:ident: $single:ident, $batch:ident, $hidden:literal;)*) => {$(
        $(#[$doc])*
        ///
        /// ```
        #[doc = example!($hidden)]
        #[doc = concat!("assert_eq!(buffer.", stringify!($single), "(&view, behind_wall), Visibility::Occluded);")]
        /// # Ok::<(), masked_occlusion::Error>(())
        /// ```
        #[must_use]
        pub fn $single(&self, view: &View, shape: $shape) -> Visibility {
            let mut answer = [Visibility::Visible];
            self.test_shapes(view, &[shape], &mut answer);
            answer[0]
        }

        #[doc = concat!("Answers many queries, each as [`", stringify!($single), "`](Self::", stringify!($single), ")")]
        /// would, but several times faster.
        ///
        /// # Errors
        ///
        /// [`Error::LengthMismatch`] unless there is one answer for each shape.
        ///
        /// ```
        #[doc = example!($hidden)]
        /// let mut answers = [Visibility::Visible; 20];
        #[doc = concat!("buffer.", stringify!($batch), "(&view, &[behind_wall; 20], &mut answers)?;")]
        /// assert_eq!(answers, [Visibility::Occluded; 20]);
        /// # Ok::<(), masked_occlusion::Error>(())
        /// ```
        pub fn $batch(&self, view: &View, shapes: &[$shape], answers: &mut [Visibility]) -> Result<(), Error> {
            Error::check_length("answers", shapes.len(), answers.len())?;
            self.test_shapes(view, shapes, answers);
            Ok(())
        }
    )*};
}

macro_rules! example {
    ($hidden:literal) => {
        concat!(
            "# use masked_occlusion::{DepthBuffer, Mesh, Visibility, geometry::*};\n",
            "# let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;\n",
            "# let wall = Mesh::new(&[[-9.0, -9.0, -5.0], [9.0, -9.0, -5.0], [0.0, 9.0, -5.0]], &[0_u16, 1, 2])?;\n",
            "# let mut buffer = DepthBuffer::new(64, 64)?;\n",
            "buffer.set_view(&view)?;\n",
            "buffer.render_triangles(&wall, view.draw(Transform::IDENTITY));\n",
            "let behind_wall = ",
            $hidden,
            ";"
        )
    };
}

impl DepthBuffer {
    /// Begins a frame: takes the view's near plane and projection, and clears.
    ///
    /// # Errors
    ///
    /// [`Error::NotRecordable`] if either would change during a recording.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, geometry::View};
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.set_view(&View::perspective([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?)?;
    /// assert_eq!(buffer.options().near, 0.1);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn set_view(&mut self, view: &View) -> Result<(), Error> {
        self.change_view(view)?;
        self.clear();
        Ok(())
    }

    /// The caller must clear.
    pub(crate) fn change_view(&mut self, view: &View) -> Result<(), Error> {
        self.check_can_take(view)?;
        self.set_near(view.near())?;
        self.change_projection(view.projection())
    }

    /// Whether [`change_view`](Self::change_view) would succeed.
    pub(crate) fn check_can_take(&self, view: &View) -> Result<(), Error> {
        if view.projection() != self.options.projection {
            self.observers.refuse_if_recording(super::ORTHOGRAPHIC_VIEW)
        } else if view.near() != self.options.near {
            self.observers.refuse_if_recording(super::NEW_NEAR_PLANE)
        } else {
            Ok(())
        }
    }

    queries! {
        /// Tests a world-space box against the frustum, then by its rectangle on screen, then by its outline.
        ///
        /// - The occluders must have been drawn from the same view. If its [`Projection`](crate::Projection)
        ///   is not even the buffer's, only the frustum is tested.
        /// - A box that holds the eye, or reaches the part of the near plane that is in view, is visible. Of one that
        ///   crosses the near plane elsewhere, the part in view is tested.
        /// - One with a NaN or infinity is visible.
        /// - One that covers no pixel centre is visible, unless its rectangle is occluded.
        Aabb: test_box, test_boxes, "Aabb::new([-1.0, -1.0, -21.0], [1.0, 1.0, -19.0])";
        /// Tests a model's bounds under its transform, by the rules of [`test_box`](Self::test_box).
        OrientedBox: test_oriented_box, test_oriented_boxes,
            "OrientedBox::new(Aabb::new([-1.0; 3], [1.0; 3]), Transform::from_translation([0.0, 0.0, -20.0]))";
        /// Tests a sphere against the frustum, and then as the cube around it that faces the eye, by the
        /// rules of [`test_box`](Self::test_box).
        Sphere: test_sphere, test_spheres, "Sphere::new([0.0, 0.0, -20.0], 1.0)";
    }

    fn test_shapes<T: Shape>(&self, view: &View, shapes: &[T], answers: &mut [Visibility]) {
        let view = &*view.widened(self.viewport.overhang());
        if view.projection() == self.options.projection {
            dispatch!(self.cpu, simd => self.test_shapes_on(simd, view, shapes, answers));
        } else {
            for (shape, answer) in shapes.iter().zip(answers.iter_mut()) {
                *answer = if view.frustum().intersects(shape) { Visibility::Visible } else { Visibility::ViewCulled };
            }
        }
        self.observers.tested_shapes(view, shapes.iter().map(|shape| shape.as_box(view)), answers);
    }

    /// Culls whole registers by the frustum first, so that the rest of the query runs on full ones.
    fn test_shapes_on<S: Simd, T: Shape>(&self, simd: S, view: &View, shapes: &[T], answers: &mut [Visibility]) {
        vectorized!(simd, {
            let projector = BoxProjector::for_queries(&self.viewport, view);
            let projector = if T::IS_IN_WORLD_SPACE { projector.for_world_bounds(view) } else { projector };
            let tester = BoxTester { simd, view, projector, tiles: &self.tiles.view(), blocks: None };
            for (shapes, answers) in shapes.chunks(RUN).zip(answers.chunks_mut(RUN)) {
                answers.fill(Visibility::ViewCulled);
                let (mut survivors, mut count) = ([0_u8; RUN], 0);
                for (first, register) in (0..).step_by(S::LANES).zip(shapes.chunks(S::LANES)) {
                    let inside = if register.len() == S::LANES {
                        !T::outside(simd, view.frustum(), |lane| &register[lane]).bits()
                    } else {
                        register.iter().rfold(0, |bits, shape| bits << 1 | u32::from(view.frustum().intersects(shape)))
                    };
                    for lane in 0..register.len() {
                        survivors[count % RUN] = (first + lane) as u8;
                        count += (inside >> lane & 1) as usize;
                    }
                }
                for indices in survivors[..count].chunks(S::LANES) {
                    let mut packed = [Visibility::Visible; MAX_LANES];
                    let mut lanes = [&shapes[usize::from(indices[0])]; MAX_LANES];
                    for (lane, &index) in lanes.iter_mut().zip(indices) {
                        *lane = &shapes[usize::from(index)];
                    }
                    T::test(&tester, &lanes, &mut packed[..indices.len()]);
                    for (&index, answer) in indices.iter().zip(packed) {
                        answers[usize::from(index)] = answer;
                    }
                }
            }
        });
    }
}

/// How many shapes meet the frustum before their survivors go on. An index into them fits a byte.
const RUN: usize = 256;

trait Shape: Bounds {
    const IS_IN_WORLD_SPACE: bool;

    /// Answers the first of `shapes`, one for each of `answers`.
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[&Self; MAX_LANES], answers: &mut [Visibility]);
    fn as_box(&self, view: &View) -> OrientedBox;
}

impl Shape for Aabb {
    const IS_IN_WORLD_SPACE: bool = true;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[&Self; MAX_LANES], answers: &mut [Visibility]) {
        tester.test_boxes(&BoxLanes::gather(tester.simd, tester.view.frustum(), |lane| shapes[lane]), answers);
    }

    fn as_box(&self, _: &View) -> OrientedBox {
        (*self).into()
    }
}

impl Shape for OrientedBox {
    const IS_IN_WORLD_SPACE: bool = false;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[&Self; MAX_LANES], answers: &mut [Visibility]) {
        let boxes = OrientedLanes::gather_boxes(tester.simd, tester.view.frustum(), |lane| shapes[lane]);
        tester.test_oriented(&boxes, answers);
    }

    fn as_box(&self, _: &View) -> OrientedBox {
        *self
    }
}

impl Shape for Sphere {
    const IS_IN_WORLD_SPACE: bool = true;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[&Self; MAX_LANES], answers: &mut [Visibility]) {
        let (simd, view) = (tester.simd, tester.view);
        let mut cubes = [OrientedBox::default(); MAX_LANES];
        for (cube, sphere) in cubes[..answers.len()].iter_mut().zip(shapes) {
            *cube = sphere.as_box(view);
        }
        let cubes = OrientedLanes::gather_boxes(simd, view.frustum(), |lane| &cubes[lane]);
        let outside = Self::outside(simd, view.frustum(), |lane| shapes[lane]);
        tester.test(outside, &ClipBoxes::from_oriented(view, &cubes), answers);
    }

    fn as_box(&self, view: &View) -> OrientedBox {
        self.cube_facing(view)
    }
}
