//! Transforms and bounds.

use std::mem::MaybeUninit;

use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, Transform};

use crate::arguments::{given, numbers};
use crate::status::{Failure, MocStatus, guard};

/// An affine map from model space to world space. Where a pointer to one is null, it is the identity.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocTransform {
    /// Where the model's x, y and z axes point.
    pub axes: [[f32; 3]; 3],
    /// Where its origin is.
    pub translation: [f64; 3],
}

impl From<MocTransform> for Transform {
    #[inline]
    fn from(MocTransform { axes, translation }: MocTransform) -> Self {
        Self { linear: axes, translation }
    }
}

impl From<Transform> for MocTransform {
    #[inline]
    fn from(transform: Transform) -> Self {
        Self { axes: transform.linear, translation: transform.translation }
    }
}

pub(crate) fn or_identity(transform: Option<&MocTransform>) -> Transform {
    transform.map_or(Transform::IDENTITY, |&transform| transform.into())
}

/// A box along the axes. The corners may come in either order.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocBox {
    pub min: [f32; 3],
    pub max: [f32; 3],
}

impl From<MocBox> for Aabb {
    #[inline]
    fn from(MocBox { min, max }: MocBox) -> Self {
        Self::new(min, max)
    }
}

impl From<Aabb> for MocBox {
    fn from(bounds: Aabb) -> Self {
        Self { min: bounds.min(), max: bounds.max() }
    }
}

/// A model-space box under a transform.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocOrientedBox {
    pub bounds: MocBox,
    pub transform: MocTransform,
}

impl From<MocOrientedBox> for OrientedBox {
    #[inline]
    fn from(shape: MocOrientedBox) -> Self {
        Self::new(shape.bounds.into(), shape.transform)
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocSphere {
    pub center: [f32; 3],
    pub radius: f32,
}

impl From<MocSphere> for Sphere {
    #[inline]
    fn from(sphere: MocSphere) -> Self {
        Self::new(sphere.center, sphere.radius)
    }
}

/// The transform that only moves.
#[unsafe(no_mangle)]
pub extern "C" fn moc_transform_from_translation(x: f64, y: f64, z: f64) -> MocTransform {
    Transform::from_translation([x, y, z]).into()
}

/// Converts 16 floats: a column-major matrix that is finite, and has a bottom row of 0, 0, 0, 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_transform_from_matrix(
    matrix: *const f32,
    transform: Option<&mut MaybeUninit<MocTransform>>,
) -> MocStatus {
    guard(|| {
        // SAFETY: the pointer rule.
        let converted = Transform::from(unsafe { numbers::<_, 16>(matrix, "matrix") }?);
        if !converted.is_finite() {
            return Err(Failure::invalid("the matrix is not finite, or its bottom row is not 0, 0, 0, 1"));
        }
        given(transform, "transform")?.write(converted.into());
        Ok(())
    })
}
