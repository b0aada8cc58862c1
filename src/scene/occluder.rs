use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::bake::Baked;
use crate::geometry::{Aabb, OrientedBox, Transform};
use crate::{Backface, Error, Mesh};

/// A mesh baked into small clusters that a [`Pass`](super::Pass) can sort and skip. Clones share them.
///
#[doc = example!(
    "let wall = Occluder::bake(&triangle, Backface::Clockwise)?;",
    "scene.add(Instance::occluder(wall.clone()))?;",
    "scene.add(Instance::occluder(wall).with_transform(far))?;",
)]
#[derive(Clone)]
pub struct Occluder(pub(super) Arc<Baked>);

impl Occluder {
    /// The most triangles in one occluder.
    pub const MAX_TRIANGLES: usize = 1 << 26;

    /// Copies a mesh's triangles, but for those with no area or with a NaN or infinite vertex. No vertex
    /// moves and no hole closes.
    ///
    /// `backface` is in model space, as for [`View::backface`](crate::geometry::View::backface):
    /// [`Backface::Clockwise`] for glTF's winding, and [`Backface::None`] for a two-sided mesh.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] past [`MAX_TRIANGLES`](Self::MAX_TRIANGLES).
    ///
    #[doc = example!(
        "let with_a_line = Mesh::new(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], &[0_u16, 1, 2, 0, 1, 1])?;",
        "assert_eq!(Occluder::bake(&with_a_line, Backface::None)?.triangle_count(), 1);",
    )]
    pub fn bake(mesh: &Mesh<'_>, backface: Backface) -> Result<Self, Error> {
        Error::check_count("triangles in an occluder", mesh.triangle_count() as u64, Self::MAX_TRIANGLES as u64)?;
        Ok(Self(Arc::new(Baked::new(mesh, backface))))
    }

    /// The model-space bounds of its triangles; the origin if it has none.
    ///
    #[doc = example!("assert_eq!(wall.bounds(), Aabb::new([-9.0, -9.0, -5.0], [9.0, 9.0, -5.0]));")]
    #[must_use]
    pub fn bounds(&self) -> Aabb {
        // Undoes a subtraction that was exact.
        let origin = glam::Vec3A::from(self.0.origin);
        Aabb::new(self.0.extent.min + origin, self.0.extent.max + origin)
    }

    /// The triangles that baking kept.
    ///
    #[doc = example!("assert_eq!(wall.triangle_count(), 1);")]
    #[must_use]
    pub fn triangle_count(&self) -> usize {
        self.0.triangle_count
    }

    /// The bytes that it and its clones share.
    ///
    #[doc = example!("assert!(wall.memory_bytes() < 1024);")]
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        self.0.memory_bytes()
    }

    /// Its bounds under an instance's transform, and the transform of its baked vertices.
    #[inline]
    pub(super) fn placed(&self, transform: &Transform) -> OrientedBox {
        let Baked { origin, extent, .. } = &*self.0;
        let translation = transform.vector(Vec3::from(*origin).as_dvec3()) + DVec3::from(transform.translation);
        OrientedBox::new(Aabb::new(extent.min, extent.max), Transform { translation: translation.into(), ..*transform })
    }
}

impl PartialEq for Occluder {
    /// Whether one is a clone of the other.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Occluder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occluder")
            .field("triangles", &self.triangle_count())
            .field("clusters", &self.0.clusters.len())
            .field("backface", &self.0.backface)
            .finish_non_exhaustive()
    }
}
