mod draws;
mod list;

use std::borrow::Cow;

use glam::{DMat3, DMat4, DVec3, DVec4};

pub(crate) use list::checked_views;

use super::planes::Planes;
use super::transform::{is_affine, widened};
use super::{CameraMatrix, Frustum};
use crate::{DepthRange, Error, Projection};

/// A near plane whose w varies by less than this share over the screen is not oblique.
const SQUARE_ON: f64 = 1e-3;

/// A 3×3 matrix whose rows, at unit length, span less volume than this is singular.
const SMALLEST_VOLUME: f64 = 1e-9;

/// A camera: where it is, and how it projects.
///
/// All arithmetic is relative to the [eye](Self::eye), which is kept in `f64`, so precision does not
/// depend on the distance from the world's origin.
///
/// ```
/// use masked_occlusion::glam::{Mat4, Vec3, camera::rh::proj::directx};
/// use masked_occlusion::{DepthRange, geometry::View};
///
/// let projection = directx::perspective_infinite_reverse(1.0, 16.0 / 9.0, 0.25);
/// let view = View::new(Mat4::from_translation(-Vec3::Y), projection, DepthRange::OneToZero)?;
/// assert_eq!((view.eye(), view.near()), ([0.0, 1.0, 0.0], 0.25));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// From camera-relative coordinates to clip space.
    matrix: DMat4,
    range: DepthRange,
    projection: Projection,
    near: f32,
    pub(crate) is_oblique: bool,
    clamps_depth: bool,
    /// Triangles that are counter-clockwise in a right-handed world are clockwise in clip space.
    is_mirrored: bool,
    frustum: Frustum,
    /// The rows for x, y and the distance from the camera: w, or the share of an orthographic depth range.
    pub(crate) rows: [[f32; 4]; 3],
    /// In NDC.
    pub(crate) margin: [f32; 2],
    /// In world units.
    padding: f32,
    /// What that can change in each of `rows`.
    pub(crate) clip_padding: [f32; 3],
}

impl View {
    /// A view from an engine's own matrices, in either handedness.
    ///
    /// The projection may be perspective or orthographic, lopsided, without a far plane, reversed in z
    /// or flipped in y, and its near plane may be oblique.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidView`] if a matrix is singular or not finite, if `world_to_view` is not affine, or
    /// if a perspective projection runs the other way from `range`.
    ///
    /// ```
    /// use masked_occlusion::glam::{Mat4, camera::rh::proj::opengl};
    /// # use masked_occlusion::{DepthRange, geometry::View};
    ///
    /// let projection = opengl::perspective(1.0, 1.0, 0.1, 100.0);
    /// assert!(View::new(Mat4::IDENTITY, projection, DepthRange::NegativeOneToOne).is_ok());
    /// assert!(View::new(Mat4::IDENTITY, projection, DepthRange::OneToZero).is_err());
    /// ```
    pub fn new(
        world_to_view: impl CameraMatrix,
        projection: impl CameraMatrix,
        range: DepthRange,
    ) -> Result<Self, Error> {
        Self::from_wide(world_to_view.widen(), projection.widen(), range)
    }

    /// A view from the product of the two matrices. Far from the origin, give it in `f64`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    ///
    /// ```
    /// # use masked_occlusion::{DepthRange, geometry::View, glam::Mat4};
    /// let error = View::from_world_to_clip(Mat4::ZERO, DepthRange::ZeroToOne).unwrap_err();
    /// assert_eq!(error.to_string(), "the view is invalid: the projection is singular");
    /// ```
    pub fn from_world_to_clip(world_to_clip: impl CameraMatrix, range: DepthRange) -> Result<Self, Error> {
        Self::from_wide(DMat4::IDENTITY, world_to_clip.widen(), range)
    }

    fn from_wide(world_to_view: DMat4, mut to_clip: DMat4, range: DepthRange) -> Result<Self, Error> {
        require(world_to_view.is_finite() && to_clip.is_finite(), "a matrix holds a NaN or an infinity")?;
        require(is_affine(&world_to_view), "the bottom row of the view matrix is not 0, 0, 0, 1")?;
        let is_perspective = to_clip.row(3).truncate() != DVec3::ZERO;
        if !is_perspective {
            require(to_clip.w_axis.w != 0.0, SINGULAR)?;
            require(to_clip.w_axis.w > 0.0, "the projection gives every point a negative w")?;
            to_clip /= to_clip.w_axis.w;
        }
        let third = if is_perspective { 3 } else { 2 };

        let rows = rows_of(&to_clip, range);
        let eye_in_view = common_point([rows[0], rows[1], rows[third]]).ok_or(Error::InvalidView(SINGULAR))?;
        let from_eye = |axis: usize| world_to_view.row(axis) - DVec4::W * eye_in_view[axis];
        let eye = common_point([0, 1, 2].map(from_eye)).ok_or(Error::InvalidView("the view matrix is singular"))?;

        let mut matrix = to_clip * DMat4::from_mat3(DMat3::from_mat4(world_to_view));
        // Written out, so that the zeros are exact.
        let [per_z, per_w] = range.past_near().map(f64::from);
        matrix.w_axis = if is_perspective {
            DVec4::Z * to_clip.row(2).dot(eye_in_view.extend(1.0))
        } else {
            DVec4::new(0.0, 0.0, -per_w / per_z, 1.0)
        };
        let rows = rows_of(&matrix, range);
        let spanning = [rows[0], rows[1], rows[third]];
        let near = if is_perspective { perspective_near(rows)? } else { Some(0.0) };
        let planes = Planes::new(rows, [0.0; 2]);
        let fits = |vector: &DVec4| vector.as_vec4().is_finite();
        let is_in_range = rows.iter().chain(&planes.0).all(fits) && fits(&eye.extend(near.unwrap_or(0.0)));
        require(is_in_range, "its numbers are beyond the range of f32")?;
        Ok(Self {
            matrix,
            range,
            projection: if is_perspective { Projection::Perspective } else { Projection::Orthographic(range) },
            near: near.unwrap_or(0.0) as f32,
            is_oblique: near.is_none(),
            clamps_depth: false,
            is_mirrored: linear_part(spanning).determinant() > 0.0,
            frustum: Frustum::new(eye.into(), planes),
            rows: spanning.map(|row| row.as_vec4().into()),
            margin: [0.0; 2],
            padding: 0.0,
            clip_padding: [0.0; 3],
        })
    }

    /// Grows every box and sphere on screen by a margin, and the frustum with them. The pixels are those of a screen of
    /// `size`, which need not be the buffer's. It adds to the margin that the buffer's [`Screen`](crate::Screen) calls
    /// for, which already covers jitter.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidView`] unless the margin is from 0 to the screen's size.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Sphere, View};
    /// let view = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [100.0, 100.0], 0.0..10.0)?;
    /// let just_outside = Sphere::new([50.25, 0.0, -5.0], 0.0);
    /// assert!(!view.frustum().intersects_sphere(just_outside));
    /// assert!(view.with_margin(0.5, [100, 100])?.frustum().intersects_sphere(just_outside));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn with_margin(&self, pixels: f32, size: [u32; 2]) -> Result<Self, Error> {
        let margin = size.map(|side| 2.0 * pixels / side as f32);
        require(
            margin.iter().all(|margin| (0.0..=2.0).contains(margin)),
            "the margin is not from 0 to the screen's size",
        )?;
        Ok(Self { margin, ..*self }.with_renewed_frustum())
    }

    /// Grows every query by this distance in world units, in all directions, and the frustum with them. Use it for
    /// decals, and for bounds that rounding may have pushed into a wall. It holds for boxes, spheres, the pass and
    /// anti-culling, and for meshes that are tested with this view's [`draw`](Self::draw). Occluders do not grow.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidView`] unless the distance is finite, and 0 or more.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Mesh, geometry::*};
    /// let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let wall = Mesh::new(&[[-9.0, -9.0, -5.0], [9.0, -9.0, -5.0], [0.0, 9.0, -5.0]], &[0_u16, 1, 2])?;
    /// let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.set_view(&view)?;
    /// buffer.render_triangles(&wall, view.draw(Transform::IDENTITY));
    ///
    /// let sunken_sign = Aabb::new([0.0, 0.0, -5.002], [0.5, 0.5, -5.002]);
    /// assert!(!buffer.test_box(&view, sunken_sign).is_visible());
    /// assert!(buffer.test_box(&view.with_padding(0.01)?, sunken_sign).is_visible());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn with_padding(&self, distance: f32) -> Result<Self, Error> {
        let clip_padding = self.rows.map(|[x, y, z, _]| (widened([x, y, z]).length() * f64::from(distance)) as f32);
        require(
            distance >= 0.0 && clip_padding.iter().all(|padding| padding.is_finite()),
            "the padding is not a finite distance of 0 or more",
        )?;
        Ok(Self { padding: distance, clip_padding, ..*self }.with_renewed_frustum())
    }

    /// The [padding](Self::with_padding), in world units.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let view = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [4.0, 4.0], 0.0..10.0)?;
    /// assert_eq!(view.with_padding(0.01)?.padding(), 0.01);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn padding(&self) -> f32 {
        self.padding
    }

    /// Says that the GPU clamps depth to the near plane instead of clipping there, as most shadow cascades do. The
    /// frustum then has no near plane, and whatever reaches before that plane in view is visible. Depths past it keep
    /// their precision.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Sphere, View};
    /// let sun = View::orthographic([0.0, 10.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0], [50.0, 50.0], 0.0..20.0)?;
    /// let roof = Sphere::new([0.0, 30.0, 0.0], 1.0);
    /// assert!(!sun.frustum().intersects_sphere(roof));
    /// assert!(sun.with_clamped_depth(true).frustum().intersects_sphere(roof));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn with_clamped_depth(&self, clamps_depth: bool) -> Self {
        Self { clamps_depth, ..*self }.with_renewed_frustum()
    }

    /// Whether depth is [clamped](Self::with_clamped_depth).
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let view = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [4.0, 4.0], 0.0..10.0)?;
    /// assert!(!view.clamps_depth());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn clamps_depth(&self) -> bool {
        self.clamps_depth
    }

    /// The view with a further margin in NDC, if that is not 0.
    #[inline]
    pub(crate) fn widened(&self, [x, y]: [f32; 2]) -> Cow<'_, Self> {
        if [x, y] == [0.0; 2] {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { margin: [self.margin[0] + x, self.margin[1] + y], ..*self }.with_renewed_frustum())
    }

    fn with_renewed_frustum(self) -> Self {
        Self { frustum: Frustum::new(self.eye(), self.planes().padded(self.padding)), ..self }
    }

    /// The frustum's planes, with the margin but without the padding.
    fn planes(&self) -> Planes {
        let rows @ [.., w] = rows_of(&self.matrix, self.range);
        let planes = Planes::new(rows, self.margin);
        if self.clamps_depth { planes.without_near(w) } else { planes }
    }

    /// The [margin](Self::with_margin) in x and y, in normalized device coordinates.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let view = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [4.0, 4.0], 0.0..10.0)?;
    /// assert_eq!(view.with_margin(1.0, [8, 4])?.margin(), [0.25, 0.5]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn margin(&self) -> [f32; 2] {
        self.margin
    }

    /// The space that the view sees, with its margin and padding.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Sphere, View};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// assert!(view.frustum().intersects_sphere(Sphere::new([0.0, 0.0, -5.0], 1.0)));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn frustum(&self) -> &Frustum {
        &self.frustum
    }

    /// The frustum with its field of view and the far plane's distance from the eye scaled.
    ///
    /// Each angle grows about its middle, up to 179°; in an orthographic view the width and height do.
    /// An infinite `far_scale` removes the far plane.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidView`] unless both scales are positive and the first is finite.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Sphere, View};
    /// let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 1.0, 0.1..100.0)?;
    /// assert!(view.scaled_frustum(2.0, 10.0)?.intersects_sphere(Sphere::new([500.0, 0.0, -500.0], 1.0)));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn scaled_frustum(&self, fov_scale: f32, far_scale: f32) -> Result<Frustum, Error> {
        require(fov_scale > 0.0 && fov_scale.is_finite(), "the field-of-view scale is not a finite positive number")?;
        require(far_scale > 0.0, "the far-plane scale is not positive")?;
        let mut planes = self.planes();
        if fov_scale != 1.0 {
            planes.widen(fov_scale.into(), self.projection == Projection::Perspective);
        }
        planes.push_far(far_scale.into());
        Ok(Frustum::new(self.eye(), planes.padded(self.padding)))
    }

    /// The centre of projection in world space. For an orthographic view, the middle of the near plane.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let view = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [4.0, 4.0], 2.0..10.0)?;
    /// assert_eq!(view.eye(), [0.0, 0.0, -2.0]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn eye(&self) -> [f64; 3] {
        self.frustum.eye
    }

    /// The column-major matrix from world coordinates, less the [eye](Self::eye), to clip space.
    ///
    /// ```
    /// # use masked_occlusion::{DepthRange, geometry::View, glam::{Mat4, Vec3}};
    /// let view = View::new(Mat4::from_translation(Vec3::X), Mat4::IDENTITY, DepthRange::ZeroToOne)?;
    /// assert_eq!(view.relative_to_clip(), Mat4::IDENTITY.to_cols_array());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn relative_to_clip(&self) -> [f32; 16] {
        self.matrix.as_mat4().to_cols_array()
    }

    /// Whether the view is perspective or orthographic.
    ///
    /// ```
    /// # use masked_occlusion::{DepthRange, Projection, geometry::View, glam::Mat4};
    /// let view = View::from_world_to_clip(Mat4::IDENTITY, DepthRange::OneToZero)?;
    /// assert_eq!(view.projection(), Projection::Orthographic(DepthRange::OneToZero));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn projection(&self) -> Projection {
        self.projection
    }

    /// Where the projection puts the near and far planes.
    ///
    /// ```
    /// # use masked_occlusion::{DepthRange, geometry::View, glam::Mat4};
    /// assert_eq!(View::from_world_to_clip(Mat4::IDENTITY, DepthRange::OneToZero)?.depth_range(), DepthRange::OneToZero);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn depth_range(&self) -> DepthRange {
        self.range
    }

    /// The near plane as a clip-space w; 0 if it is oblique or the view is orthographic.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// assert_eq!(View::perspective([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..9.0)?.near(), 0.1);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub const fn near(&self) -> f32 {
        self.near
    }
}

const SINGULAR: &str = "the projection is singular";

pub(super) fn require(holds: bool, otherwise: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidView(otherwise)) }
}

/// The rows for x, y, the distance past the near plane, and w.
#[inline]
fn rows_of(matrix: &DMat4, range: DepthRange) -> [DVec4; 4] {
    let [per_z, per_w] = range.past_near().map(f64::from);
    [matrix.row(0), matrix.row(1), matrix.row(2) * per_z + matrix.row(3) * per_w, matrix.row(3)]
}

fn linear_part([a, b, c]: [DVec4; 3]) -> DMat3 {
    DMat3::from_cols(a.truncate(), b.truncate(), c.truncate()).transpose()
}

/// The point on all three planes, if there is just one.
fn common_point(planes: [DVec4; 3]) -> Option<DVec3> {
    let planes @ [a, b, c] = planes.map(|plane| plane / plane.truncate().length());
    let normals = linear_part(planes);
    // Adding zero turns -0 into 0.
    (normals.determinant().abs() > SMALLEST_VOLUME).then(|| normals.inverse() * -DVec3::new(a.w, b.w, c.w) + 0.0)
}

/// The greatest w of the near plane on screen; `None` if that plane is oblique.
fn perspective_near([x, y, past_near, w]: [DVec4; 4]) -> Result<Option<f64>, Error> {
    require(past_near.w != 0.0 && past_near.truncate() != DVec3::ZERO, SINGULAR)?;
    require(
        past_near.w < 0.0,
        "depth runs the other way from the depth range given, or the eye is past the near plane",
    )?;
    // On the near plane, 1/w is this linear function of NDC x, y and 1.
    let slopes = linear_part([x, y, w]).inverse().transpose() * past_near.truncate() / -past_near.w;
    let spread = slopes.x.abs() + slopes.y.abs();
    Ok((spread < slopes.z * SQUARE_ON).then(|| 1.0 / (slopes.z - spread)))
}
