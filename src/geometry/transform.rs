use glam::{DMat4, DVec3, DVec4, Vec3};

/// An affine map from model space to world space. The translation is in `f64`, for large worlds.
///
/// It converts from every [`CameraMatrix`](super::CameraMatrix). One whose bottom row is not 0, 0, 0, 1
/// gives a transform that is not [finite](Self::is_finite).
///
/// ```
/// use masked_occlusion::{geometry::Transform, glam::{Mat4, Vec3}};
///
/// assert_eq!(Transform::from(Mat4::from_translation(Vec3::X)), Transform::from_translation([1.0, 0.0, 0.0]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// Where the model's x, y and z axes point: the columns of the linear part.
    pub linear: [[f32; 3]; 3],
    /// Where the model's origin is.
    pub translation: [f64; 3],
}

impl Transform {
    /// Model space is world space.
    pub const IDENTITY: Self =
        Self { linear: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], translation: [0.0; 3] };

    /// Only moves.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Transform;
    /// assert_eq!(Transform::from_translation([1e7, 0.0, 0.0]).linear, Transform::IDENTITY.linear);
    /// ```
    #[inline]
    #[must_use]
    pub fn from_translation(translation: impl Into<[f64; 3]>) -> Self {
        Self { translation: translation.into(), ..Self::IDENTITY }
    }

    /// Where a model-space point is in the world.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Transform;
    /// assert_eq!(Transform::from_translation([1e9, 0.0, 0.0]).point([0.5, 0.0, 0.0])[0], 1e9 + 0.5);
    /// ```
    #[inline]
    #[must_use]
    pub fn point(&self, point: impl Into<[f32; 3]>) -> [f64; 3] {
        (self.vector(widened(point.into())) + DVec3::from(self.translation)).into()
    }

    /// Whether it holds no NaN or infinity.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Transform;
    /// assert!(!Transform::from_translation([f64::NAN; 3]).is_finite());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_finite(&self) -> bool {
        // Sums of `f32`s cannot overflow an `f64`.
        self.vector(DVec3::ONE).is_finite() && DVec3::from(self.translation).is_finite()
    }

    /// Whether it turns a right hand into a left one, and so reverses the winding of triangles.
    ///
    /// ```
    /// # use masked_occlusion::{geometry::Transform, glam::{Mat4, Vec3}};
    /// assert!(Transform::from(Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0))).is_mirrored());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_mirrored(&self) -> bool {
        let [x, y, z] = self.columns();
        x.cross(y).dot(z) < 0.0
    }

    #[inline]
    pub(super) fn from_matrix(matrix: DMat4) -> Self {
        let linear = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis.truncate().as_vec3().into());
        Self { linear, translation: if is_affine(&matrix) { matrix.w_axis.truncate().into() } else { [f64::NAN; 3] } }
    }

    #[inline]
    pub(crate) fn columns(&self) -> [DVec3; 3] {
        self.linear.map(widened)
    }

    #[inline]
    pub(crate) fn vector(&self, vector: DVec3) -> DVec3 {
        let [x, y, z] = self.columns();
        x * vector.x + y * vector.y + z * vector.z
    }

    /// How far along each world axis a box with these half-sides reaches from its centre.
    #[inline]
    pub(crate) fn extent(&self, half: DVec3) -> DVec3 {
        let [x, y, z] = self.columns();
        x.abs() * half.x + y.abs() * half.y + z.abs() * half.z
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl From<&Self> for Transform {
    #[inline]
    fn from(transform: &Self) -> Self {
        *transform
    }
}

#[inline]
pub(super) fn widened(vector: [f32; 3]) -> DVec3 {
    Vec3::from(vector).as_dvec3()
}

/// Whether the bottom row is 0, 0, 0, 1, but for what a general inverse leaves there.
#[inline]
pub(super) fn is_affine(matrix: &DMat4) -> bool {
    matrix.row(3).abs_diff_eq(DVec4::W, 1e-5)
}
