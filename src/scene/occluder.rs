use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::bake::Baked;
use super::simplify::{simplify, up_direction};
use super::{OwnedMesh, SimplifyOptions};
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
    pub const MAX_TRIANGLES: usize = super::bake::MAX_TRIANGLES;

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

    /// Bakes the mesh that the GPU draws into an occluder with levels of detail, which hides nothing that the mesh
    /// shows. A pass picks the level of each cluster by its size on screen, and leaves out what is not worth drawing.
    ///
    /// Solids shrink, terrain sinks and flat faces merge. Whatever cannot be simplified safely is kept. The promise
    /// holds while the eye is outside every solid; docs/occluders.md has the details.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] past [`MAX_TRIANGLES`](Self::MAX_TRIANGLES), and [`Error::InvalidOption`].
    ///
    #[doc = example!(
        "let floor = OwnedMesh::from_heights(&[0.0; 81], 9, [1.0, 1.0], None)?;",
        "let occluder = Occluder::simplify(&floor.mesh(), Backface::Clockwise, SimplifyOptions::new())?;",
        "assert_eq!((floor.mesh().triangle_count(), occluder.triangle_count()), (128, 30));",
    )]
    pub fn simplify(mesh: &Mesh<'_>, backface: Backface, options: SimplifyOptions) -> Result<Self, Error> {
        Error::check_count("triangles in an occluder", mesh.triangle_count() as u64, Self::MAX_TRIANGLES as u64)?;
        options.check()?;
        Ok(Self(Arc::new(simplify(mesh, backface, options))))
    }

    /// The coarsest level that has shrunk by at most about `max_error`, in model units, as a plain mesh with the
    /// source's winding. 0, less or NaN gives the finest level, and [`bake`](Self::bake) makes no other.
    ///
    /// The coarser levels hold only if the near plane does not cut the source, and those of
    /// [ground](Self::ground_up) only for an eye above it. A pass checks both; a draw cannot.
    ///
    #[doc = example!("assert_eq!(wall.to_mesh(0.01).positions().len(), 3);")]
    #[must_use]
    pub fn to_mesh(&self, max_error: f32) -> OwnedMesh {
        let (mut plain, mut numbers) = (OwnedMesh::default(), HashMap::new());
        let max_error = if max_error > 0.0 { max_error.min(f32::MAX) } else { 0.0 };
        for number in self.0.clusters_within(max_error) {
            self.0.cluster(number).as_mesh(|mesh| {
                for triangle in 0..mesh.triangle_count() {
                    plain.triangles.push(mesh.triangle(triangle).map(|index| {
                        // This sum is exact, also for the vertices that simplifying made.
                        let position =
                            Vec3::from(mesh.vertices.position(index as usize, false)) + Vec3::from(self.0.origin);
                        *numbers.entry(position.to_array().map(f32::to_bits)).or_insert_with(|| {
                            plain.positions.push(position.into());
                            plain.positions.len() as u32 - 1
                        })
                    }));
                }
            });
        }
        plain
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

    /// Which side of its triangles is not drawn, in model space.
    ///
    #[doc = example!("assert_eq!(Occluder::bake(&triangle, Backface::None)?.backface(), Backface::None);")]
    #[must_use]
    pub fn backface(&self) -> Backface {
        self.0.backface
    }

    /// Which way is up, in model space, if its coarser levels hold only for an eye that is above it.
    ///
    #[doc = example!("assert_eq!(wall.ground_up(), None);")]
    #[must_use]
    pub fn ground_up(&self) -> Option<[f32; 3]> {
        Some(up_direction(self.0.levels.as_ref()?.ground_up?).as_vec3().into())
    }

    /// The triangles that baking kept, at the finest level of detail.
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
