use glam::{Affine3A, DAffine3, DMat4, Mat4};

use super::Transform;

/// A column-major matrix that multiplies column vectors, in either precision: `[f32; 16]`,
/// `[[f32; 4]; 4]`, the same of `f64`, a [`Transform`], or `glam`'s `Mat4`, `DMat4`, `Affine3A` or
/// `DAffine3`, by value or by reference.
///
/// ```
/// use masked_occlusion::glam::{DMat4, Mat4};
/// # use masked_occlusion::{DepthRange, geometry::View};
///
/// let view = View::new(DMat4::IDENTITY, Mat4::IDENTITY.to_cols_array(), DepthRange::ZeroToOne)?;
/// assert_eq!(view.eye(), [0.0; 3]);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub trait CameraMatrix: sealed::Widen {}

pub(super) mod sealed {
    pub trait Widen {
        fn widen(&self) -> glam::DMat4;
    }
}
use sealed::Widen;

macro_rules! matrices {
    ($($type:ty: $matrix:ident => $wide:expr),* $(,)?) => {$(
        impl CameraMatrix for $type {}
        impl Widen for $type {
            #[inline]
            fn widen(&self) -> DMat4 {
                let $matrix = self;
                $wide
            }
        }

        impl From<$type> for Transform {
            #[inline]
            fn from(matrix: $type) -> Self {
                Self::from_matrix(matrix.widen())
            }
        }
    )*};
}
matrices! {
    [f32; 16]: matrix => Mat4::from_cols_array(matrix).as_dmat4(),
    [[f32; 4]; 4]: matrix => Mat4::from_cols_array_2d(matrix).as_dmat4(),
    [f64; 16]: matrix => DMat4::from_cols_array(matrix),
    [[f64; 4]; 4]: matrix => DMat4::from_cols_array_2d(matrix),
    Mat4: matrix => matrix.as_dmat4(),
    DMat4: matrix => *matrix,
    Affine3A: matrix => Mat4::from(*matrix).as_dmat4(),
    DAffine3: matrix => DMat4::from(*matrix),
}

impl CameraMatrix for Transform {}
impl Widen for Transform {
    #[inline]
    fn widen(&self) -> DMat4 {
        let [x, y, z] = self.columns().map(|column| column.extend(0.0));
        DMat4::from_cols(x, y, z, glam::DVec3::from(self.translation).extend(1.0))
    }
}

impl<M: CameraMatrix> CameraMatrix for &M {}
impl<M: CameraMatrix> Widen for &M {
    #[inline]
    fn widen(&self) -> DMat4 {
        (**self).widen()
    }
}
