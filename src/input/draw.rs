use std::ops::BitOr;

use glam::Vec3;

use super::Vertices;
use super::sealed::Sealed;
use crate::Error;

/// A column-major 4×4 matrix that multiplies column vectors: `[f32; 16]`, `[[f32; 4]; 4]` or
/// `glam::Mat4`, by value or by reference.
///
/// ```
/// use masked_occlusion::{Draw, glam::Mat4};
///
/// assert_eq!(Draw::new(Mat4::IDENTITY), Draw::new(Mat4::IDENTITY.to_cols_array()));
/// ```
pub trait Matrix: Sealed {
    #[doc(hidden)]
    fn elements(&self) -> [f32; 16];
}

macro_rules! matrices {
    ($($matrix:ty),*) => {$(
        impl Sealed for $matrix {}
        impl Matrix for $matrix {
            #[inline]
            fn elements(&self) -> [f32; 16] {
                bytemuck::cast(*self)
            }
        }
    )*};
}
matrices!([f32; 16], [[f32; 4]; 4], glam::Mat4);

impl<M: Matrix> Sealed for &M {}
impl<M: Matrix> Matrix for &M {
    #[inline]
    fn elements(&self) -> [f32; 16] {
        (**self).elements()
    }
}

/// Which triangles face away and are left out. Winding is as seen in clip space with y up, whatever
/// the buffer's [`YAxis`](crate::YAxis).
///
/// ```
/// # use masked_occlusion::{Backface, Draw};
/// assert_eq!(Draw::clip_space().backface, Backface::None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Backface {
    /// Both sides count.
    #[default]
    None,
    /// Clockwise triangles are left out, as in glTF and by OpenGL's default winding.
    Clockwise,
    /// Counter-clockwise triangles are left out.
    CounterClockwise,
}

/// The planes of the view that a mesh may cross.
///
/// It is a hint: leaving out the four sides skips their tests for each vertex. A wrong hint costs
/// time and changes no pixel, since whatever needs clipping is still found and clipped.
///
/// ```
/// # use masked_occlusion::ClipPlanes;
/// assert_eq!(ClipPlanes::NEAR | ClipPlanes::SIDES, ClipPlanes::ALL);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClipPlanes(u8);

impl ClipPlanes {
    /// The mesh is wholly inside the view.
    pub const NONE: Self = Self(0);
    /// The near plane.
    pub const NEAR: Self = Self(1);
    /// The plane x = -w.
    pub const LEFT: Self = Self(2);
    /// The plane x = w.
    pub const RIGHT: Self = Self(4);
    /// The plane y = -w.
    pub const BOTTOM: Self = Self(8);
    /// The plane y = w.
    pub const TOP: Self = Self(16);
    /// Left, right, bottom and top.
    pub const SIDES: Self = Self(30);
    /// Nothing is known about the mesh.
    pub const ALL: Self = Self(31);

    /// The planes as bits: 1 near, 2 left, 4 right, 8 bottom, 16 top.
    ///
    /// ```
    /// # use masked_occlusion::ClipPlanes;
    /// assert_eq!((ClipPlanes::NEAR | ClipPlanes::TOP).bits(), 17);
    /// ```
    #[inline]
    #[must_use]
    pub const fn bits(self) -> u32 {
        self.0 as u32
    }

    /// The inverse of [`bits`](Self::bits); `None` if a bit stands for no plane.
    ///
    /// ```
    /// # use masked_occlusion::ClipPlanes;
    /// assert_eq!(ClipPlanes::from_bits(31), Some(ClipPlanes::ALL));
    /// assert_eq!(ClipPlanes::from_bits(32), None);
    /// ```
    #[inline]
    #[must_use]
    pub const fn from_bits(bits: u32) -> Option<Self> {
        if bits <= Self::ALL.bits() { Some(Self(bits as u8)) } else { None }
    }
}

impl Default for ClipPlanes {
    fn default() -> Self {
        Self::ALL
    }
}

impl BitOr for ClipPlanes {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// How a mesh reaches the screen, as an occluder or as a query.
///
/// ```
/// use masked_occlusion::{Backface, Draw, glam::Mat4};
///
/// let draw = Draw::new(Mat4::IDENTITY).with_backface(Backface::Clockwise);
/// assert!(draw.model_to_clip.is_some());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// The column-major matrix, or `None` if the vertices are in clip space already.
    pub model_to_clip: Option<[f32; 16]>,
    /// Which triangles to leave out; by default none.
    pub backface: Backface,
    /// The planes that the mesh may cross; by default all.
    pub clip_planes: ClipPlanes,
    /// A further plane `[a, b, c, d]` to clip by, such as a mirror's; by default none. What remains is
    /// where `a * x + b * y + c * third + d >= 0`, in the coordinates that the vertices are given in.
    pub cut_plane: Option<[f32; 4]>,
    /// Added to the cut plane for a query, where the plane is known only to within rounding.
    pub(crate) query_slack: [f32; 4],
    /// How far a query's vertices may be from where they are given: in clip-space x, y and w, or in an orthographic
    /// view x, y and the share of the depth range.
    pub(crate) query_padding: [f32; 3],
    /// The GPU draws what lies before the near plane, so a query that reaches there is visible.
    pub(crate) clamps_depth: bool,
}

impl Draw {
    /// For vertices in model space.
    ///
    /// ```
    /// # use masked_occlusion::{Draw, glam::Mat4};
    /// assert_eq!(Draw::new(Mat4::IDENTITY).model_to_clip, Some(Mat4::IDENTITY.to_cols_array()));
    /// ```
    #[inline]
    #[must_use]
    pub fn new(model_to_clip: impl Matrix) -> Self {
        Self { model_to_clip: Some(model_to_clip.elements()), ..Self::clip_space() }
    }

    /// For vertices in clip space.
    ///
    /// ```
    /// # use masked_occlusion::Draw;
    /// assert_eq!(Draw::clip_space().model_to_clip, None);
    /// ```
    #[inline]
    #[must_use]
    pub const fn clip_space() -> Self {
        Self {
            model_to_clip: None,
            backface: Backface::None,
            clip_planes: ClipPlanes::ALL,
            cut_plane: None,
            query_slack: [0.0; 4],
            query_padding: [0.0; 3],
            clamps_depth: false,
        }
    }

    /// Sets [`backface`](Self::backface).
    ///
    /// ```
    /// # use masked_occlusion::{Backface, Draw};
    /// assert_eq!(Draw::clip_space().with_backface(Backface::Clockwise).backface, Backface::Clockwise);
    /// ```
    #[inline]
    #[must_use]
    pub const fn with_backface(self, backface: Backface) -> Self {
        Self { backface, ..self }
    }

    /// Sets [`clip_planes`](Self::clip_planes).
    ///
    /// ```
    /// # use masked_occlusion::{ClipPlanes, Draw};
    /// assert_eq!(Draw::clip_space().with_clip_planes(ClipPlanes::NONE).clip_planes.bits(), 0);
    /// ```
    #[inline]
    #[must_use]
    pub const fn with_clip_planes(self, clip_planes: ClipPlanes) -> Self {
        Self { clip_planes, ..self }
    }

    /// Sets [`cut_plane`](Self::cut_plane).
    ///
    /// ```
    /// # use masked_occlusion::Draw;
    /// let right_half = Draw::clip_space().with_cut_plane([1.0, 0.0, 0.0, 0.0]);
    /// assert!(right_half.cut_plane.is_some());
    /// ```
    #[inline]
    #[must_use]
    pub fn with_cut_plane(self, plane: impl Into<[f32; 4]>) -> Self {
        Self { cut_plane: Some(plane.into()), query_slack: [0.0; 4], ..self }
    }

    /// Whether a part of a query that clipping drops may still be seen.
    #[inline(always)]
    pub(crate) fn may_show_clipped_parts(&self) -> bool {
        self.query_padding != [0.0; 3] || self.clamps_depth
    }

    /// The w of the near plane, if the matrix holds a perspective projection: one where `z = a * w + b`.
    ///
    /// The depth range is not known. Reversed, the near plane is at z = w in every graphics API. Otherwise it is taken
    /// to be at z = 0, which in OpenGL is about twice as far as the true one, and so is safe for occluders.
    #[inline]
    pub(crate) fn implied_near(&self) -> Option<f32> {
        let matrix = self.model_to_clip.as_ref()?;
        let [z, w] = [2, 3].map(|row| Vec3::new(matrix[row], matrix[4 + row], matrix[8 + row]));
        let a = z.dot(w) / w.dot(w);
        let b = matrix[14] - a * matrix[15];
        let near = if a > 0.5 { -b / a } else { b / (1.0 - a) };
        // The tolerance is wide, since a thin model's long axes bring rounding that is large beside its short one.
        let is_perspective = (z - w * a).length_squared() <= w.dot(w) * 1e-4;
        (is_perspective && near > 0.0 && near.is_finite()).then_some(near)
    }
}

/// Transforms model-space vertices to clip-space x, y, z and w.
///
/// It rounds as the rasterizer does, so drawing the result with [`Draw::clip_space`] gives the same
/// bits as drawing the input with the matrix, provided that the buffer's [near plane](crate::Options::near) is set.
///
/// # Errors
///
/// [`Error::LengthMismatch`] unless `clip` has one element for each vertex.
///
/// ```
/// use masked_occlusion::{glam::{Mat4, Vec3}, transform_vertices};
///
/// let mut clip = [[0.0; 4]];
/// transform_vertices(Mat4::from_translation(Vec3::X), &[[1.0, 2.0, 3.0]], &mut clip)?;
/// assert_eq!(clip, [[2.0, 2.0, 3.0, 1.0]]);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub fn transform_vertices<'a>(
    model_to_clip: impl Matrix,
    vertices: impl Into<Vertices<'a>>,
    clip: &mut [[f32; 4]],
) -> Result<(), Error> {
    let (matrix, vertices) = (model_to_clip.elements(), vertices.into());
    Error::check_length("clip-space vertices", vertices.len(), clip.len())?;
    for (index, out) in clip.iter_mut().enumerate() {
        *out = transform_point(&matrix, vertices.position(index, false));
    }
    Ok(())
}

/// The order of these sums is part of the result: the SIMD vertex stage repeats it.
#[inline]
pub(crate) fn transform_point(matrix: &[f32; 16], [x, y, z]: [f32; 3]) -> [f32; 4] {
    std::array::from_fn(|row| matrix[row] * x + matrix[4 + row] * y + matrix[8 + row] * z + matrix[12 + row])
}

/// Negative outside a [`Draw::cut_plane`]. The SIMD vertex stage repeats these sums too.
#[inline]
pub(crate) fn plane_distance(plane: &[f32; 4], [x, y, third]: [f32; 3]) -> f32 {
    plane[0] * x + plane[1] * y + plane[2] * third + plane[3]
}
