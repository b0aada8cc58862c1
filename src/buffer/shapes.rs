//! Queries of world-space boxes and spheres.

use super::DepthBuffer;
use crate::geometry::{Aabb, BoxLanes, OrientedBox, OrientedLanes, Sphere, View, for_each_register};
use crate::raster::{BoxTester, Lens};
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
        if view.projection() != self.options.projection {
            self.observers.refuse_if_recording(super::ORTHOGRAPHIC_VIEW)?;
        }
        self.set_near(view.near())?;
        self.set_projection(view.projection())
    }

    queries! {
        /// Tests a world-space box against the frustum, then by its rectangle on screen, then by its outline.
        ///
        /// - The occluders must have been drawn from the same view. If its [`Projection`](crate::Projection)
        ///   is not even the buffer's, only the frustum is tested.
        /// - A box that reaches the near plane is visible, unless it is outside the frustum.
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
        if view.projection() == self.options.projection {
            dispatch!(self.cpu, simd => self.test_shapes_on(simd, view, shapes, answers));
        } else {
            for (shape, answer) in shapes.iter().zip(answers.iter_mut()) {
                *answer = if shape.is_in_frustum(view) { Visibility::Visible } else { Visibility::ViewCulled };
            }
        }
        self.observers.tested_shapes(view, shapes.iter().map(|shape| shape.as_box(view)), answers);
    }

    fn test_shapes_on<S: Simd, T: Shape>(&self, simd: S, view: &View, shapes: &[T], answers: &mut [Visibility]) {
        vectorized!(simd, {
            let lens = Lens::new(&self.viewport, view);
            let lens = if T::IS_IN_WORLD_SPACE { lens.for_world_bounds(view) } else { lens };
            T::test(&BoxTester { simd, view, lens, tiles: &self.tiles.view() }, shapes, answers);
        });
    }
}

trait Shape: Copy {
    const IS_IN_WORLD_SPACE: bool;

    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[Self], answers: &mut [Visibility]);
    fn is_in_frustum(&self, view: &View) -> bool;
    fn as_box(&self, view: &View) -> OrientedBox;
}

impl Shape for Aabb {
    const IS_IN_WORLD_SPACE: bool = true;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[Self], answers: &mut [Visibility]) {
        for_each_register!(S::LANES, shapes, answers, |get, slots| {
            tester.test_boxes(&BoxLanes::gather(tester.simd, tester.view.frustum(), get), slots);
        });
    }

    fn is_in_frustum(&self, view: &View) -> bool {
        view.frustum().intersects_box(*self)
    }

    fn as_box(&self, _: &View) -> OrientedBox {
        (*self).into()
    }
}

impl Shape for OrientedBox {
    const IS_IN_WORLD_SPACE: bool = false;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[Self], answers: &mut [Visibility]) {
        for_each_register!(S::LANES, shapes, answers, |get, slots| {
            tester.test_oriented(&OrientedLanes::gather_boxes(tester.simd, tester.view.frustum(), get), slots);
        });
    }

    fn is_in_frustum(&self, view: &View) -> bool {
        view.frustum().intersects_oriented_box(*self)
    }

    fn as_box(&self, _: &View) -> OrientedBox {
        *self
    }
}

impl Shape for Sphere {
    const IS_IN_WORLD_SPACE: bool = true;

    #[inline(always)]
    fn test<S: Simd>(tester: &BoxTester<'_, S>, shapes: &[Self], answers: &mut [Visibility]) {
        for (spheres, answers) in shapes.chunks(MAX_LANES).zip(answers.chunks_mut(MAX_LANES)) {
            let mut cubes = [OrientedBox::default(); MAX_LANES];
            for (cube, sphere) in cubes.iter_mut().zip(spheres) {
                *cube = sphere.as_box(tester.view);
            }
            OrientedBox::test(tester, &cubes[..spheres.len()], answers);
            for (sphere, answer) in spheres.iter().zip(answers) {
                if !sphere.is_in_frustum(tester.view) {
                    *answer = Visibility::ViewCulled;
                }
            }
        }
    }

    fn is_in_frustum(&self, view: &View) -> bool {
        view.frustum().intersects_sphere(*self)
    }

    fn as_box(&self, view: &View) -> OrientedBox {
        self.cube_facing(view)
    }
}
