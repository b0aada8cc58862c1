use std::fmt;

use super::extent::{Entry, Extent};
use super::instance::world_extent;
use super::storage::{bytes_of, push};
use super::tree::{Forest, ITEM_NUMBER, Root};
use super::{Instance, InstanceId, MeshId, MeshRange, Occluder};
use crate::Error;
use crate::geometry::{Aabb, Transform};

/// Set in the hierarchy's item for an instance that is a query. It is the sign bit.
const IS_QUERY: u32 = 1 << 31;

/// A vacant slot has serial number 0.
#[derive(Clone)]
pub(super) struct Slot {
    pub(super) instance: Instance,
    pub(super) id: InstanceId,
}

/// Instances under a bounding volume hierarchy.
///
/// A change costs about the logarithm of their number, and shows in the next pass. A change that is
/// refused leaves the scene as it was. Passes only read a scene, so several can run at once.
///
#[doc = example!(
    "let id = scene.add(Instance::query(cube))?;",
    "scene.set_transform(id, far)?;",
    "assert_eq!(scene.remove(id)?.transform, far);",
)]
#[derive(Clone)]
pub struct Scene {
    pub(super) slots: Vec<Slot>,
    vacant: Vec<u32>,
    pub(super) forest: Forest,
    pub(super) meshes: Vec<MeshRange>,
    /// The serial number of the newest instance.
    pub(super) serial: u64,
    /// The queries in each tree.
    pub(super) queries: [usize; 2],
    /// The instances that are occluders, but not queries.
    pub(super) lone_occluders: usize,
}

impl Scene {
    /// The root nodes of those of the two trees that hold a query.
    pub(super) fn roots_with_queries(&self) -> impl Iterator<Item = u32> {
        [Root::Occluders, Root::Others]
            .into_iter()
            .filter(|&root| self.queries[root as usize] > 0)
            .map(|root| root as u32)
    }

    /// The most instances at one time, and the most meshes.
    pub const MAX_INSTANCES: usize = ITEM_NUMBER as usize + 1;

    /// An empty scene.
    ///
    #[doc = example!("assert!(Scene::new().is_empty());")]
    #[must_use]
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            vacant: Vec::new(),
            forest: Forest::new(),
            meshes: Vec::new(),
            serial: 0,
            queries: [0; 2],
            lone_occluders: 0,
        }
    }

    /// Adds an instance.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInstance`] or [`Error::UnknownMesh`]. [`Error::TooMany`] past
    /// [`MAX_INSTANCES`](Self::MAX_INSTANCES), or once 2^40 have been added.
    ///
    #[doc = example!(
        "assert!(scene.add(Instance::query(cube)).is_ok());",
        "assert!(scene.add(Instance::query(Aabb::new([0.0; 3], [f32::NAN; 3]))).is_err());",
    )]
    pub fn add(&mut self, instance: Instance) -> Result<InstanceId, Error> {
        let extent = world_extent(&instance.transform, instance.bounds, instance.occluder.as_ref())?;
        self.check_mesh(instance.mesh)?;
        Error::check_count("instances in a scene", self.len() as u64 + 1, Self::MAX_INSTANCES as u64)?;
        Error::check_count("instances added to a scene", self.serial + 1, InstanceId::MAX_SERIAL)?;
        self.serial += 1;
        let index = self.vacant.pop().map_or(self.slots.len(), |index| index as usize);
        let id = InstanceId::new(self.serial, index);
        match self.slots.get_mut(index) {
            Some(slot) => *slot = Slot { instance, id },
            None => _ = push(&mut self.slots, Slot { instance, id }),
        }
        self.link(index, extent);
        Ok(id)
    }

    /// Takes an instance out.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`].
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "assert_eq!(scene.remove(id)?, Instance::query(cube));",
    )]
    pub fn remove(&mut self, id: InstanceId) -> Result<Instance, Error> {
        let index = self.find(id)?;
        self.unlink(index);
        push(&mut self.vacant, id.index());
        let vacant = Slot { instance: Instance::NOTHING, id: InstanceId::new(0, index) };
        Ok(std::mem::replace(&mut self.slots[index], vacant).instance)
    }

    /// Moves an instance.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`] or [`Error::InvalidInstance`].
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "scene.set_transform(id, glam::Mat4::from_rotation_y(1.0))?;",
    )]
    #[inline]
    pub fn set_transform(&mut self, id: InstanceId, transform: impl Into<Transform>) -> Result<(), Error> {
        let index = self.find(id)?;
        self.place(index, &transform.into(), self.slots[index].instance.bounds)
    }

    /// Gives a query new model-space bounds, as a skinned mesh needs each frame.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`], or [`Error::InvalidInstance`], also if it is not a query.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "scene.set_bounds(id, Aabb::new([-1.0; 3], [2.0; 3]))?;",
    )]
    pub fn set_bounds(&mut self, id: InstanceId, bounds: Aabb) -> Result<(), Error> {
        let index = self.find(id)?;
        let Instance { transform, bounds: Some(_), .. } = self.slots[index].instance else {
            return Err(Error::InvalidInstance("it was not added as a query, so it has no bounds to change"));
        };
        self.place(index, &transform, Some(bounds))
    }

    /// Gives an instance another occluder, or none, as when it fades or changes its level of detail.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`] or [`Error::InvalidInstance`].
    ///
    #[doc = example!(
        "let door = scene.add(Instance::query(wall.bounds()).with_occluder(wall))?;",
        "scene.set_occluder(door, None)?;",
    )]
    pub fn set_occluder(&mut self, id: InstanceId, occluder: Option<Occluder>) -> Result<(), Error> {
        let index = self.find(id)?;
        let Instance { transform, bounds, .. } = &self.slots[index].instance;
        let extent = world_extent(transform, *bounds, occluder.as_ref())?;
        self.unlink(index);
        self.slots[index].instance.occluder = occluder;
        self.link(index, extent);
        Ok(())
    }

    /// Gives an instance another mesh to be drawn with, or none.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`] or [`Error::UnknownMesh`].
    ///
    #[doc = example!(
        "let (id, coarse) = (scene.add(Instance::query(cube))?, scene.add_mesh(MeshRange::new(0..36, 0))?);",
        "scene.set_mesh(id, Some(coarse))?;",
    )]
    pub fn set_mesh(&mut self, id: InstanceId, mesh: Option<MeshId>) -> Result<(), Error> {
        let index = self.find(id)?;
        self.check_mesh(mesh)?;
        self.slots[index].instance.mesh = mesh;
        Ok(())
    }

    /// Says whether an instance [casts shadows](Instance::casts_shadows).
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`].
    ///
    #[doc = example!("let glass = scene.add(Instance::query(cube))?;", "scene.set_casts_shadows(glass, false)?;")]
    pub fn set_casts_shadows(&mut self, id: InstanceId, casts_shadows: bool) -> Result<(), Error> {
        self.find(id).map(|index| self.slots[index].instance.casts_shadows = casts_shadows)
    }

    /// Says whether an instance [receives shadows](Instance::receives_shadows).
    ///
    /// # Errors
    ///
    /// [`Error::UnknownInstance`].
    ///
    #[doc = example!("let sky = scene.add(Instance::query(cube))?;", "scene.set_receives_shadows(sky, false)?;")]
    pub fn set_receives_shadows(&mut self, id: InstanceId, receives_shadows: bool) -> Result<(), Error> {
        self.find(id).map(|index| self.slots[index].instance.receives_shadows = receives_shadows)
    }

    /// Adds a mesh for instances to be grouped by. The scene never sees its triangles.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] past [`MAX_INSTANCES`](Self::MAX_INSTANCES) meshes.
    ///
    #[doc = example!("assert_eq!(scene.add_mesh(MeshRange::new(0..36, 0))?.index(), 0);")]
    pub fn add_mesh(&mut self, range: MeshRange) -> Result<MeshId, Error> {
        Error::check_count("meshes in a scene", self.meshes.len() as u64 + 1, Self::MAX_INSTANCES as u64)?;
        Ok(MeshId::from_index(push(&mut self.meshes, range) as u32))
    }

    /// Tells the scene that a mesh has moved in the engine's buffers, or that its id has a new use.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownMesh`].
    ///
    #[doc = example!(
        "let mesh = scene.add_mesh(MeshRange::default())?;",
        "scene.set_mesh_range(mesh, MeshRange::new(36..72, 8))?;",
    )]
    pub fn set_mesh_range(&mut self, mesh: MeshId, range: MeshRange) -> Result<(), Error> {
        self.check_mesh(Some(mesh))?;
        self.meshes[mesh.index() as usize] = range;
        Ok(())
    }

    /// An instance; `None` if it has been removed.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "assert_eq!(scene.get(id), Some(&Instance::query(cube)));",
    )]
    #[inline]
    #[must_use]
    pub fn get(&self, id: InstanceId) -> Option<&Instance> {
        let slot = self.slots.get(id.index() as usize)?;
        (slot.id == id && id.serial() != 0).then_some(&slot.instance)
    }

    /// Every instance, in the order of [`InstanceId::index`].
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube))?;",
        "assert_eq!(scene.iter().next(), Some((id, &Instance::query(cube))));",
    )]
    pub fn iter(&self) -> impl Iterator<Item = (InstanceId, &Instance)> {
        self.slots.iter().filter(|slot| slot.id.serial() != 0).map(|slot| (slot.id, &slot.instance))
    }

    /// The number of instances.
    ///
    #[doc = example!("scene.add(Instance::query(cube))?;", "assert_eq!(scene.len(), 1);")]
    #[must_use]
    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// Whether there are no instances.
    ///
    #[doc = example!("assert!(scene.is_empty());")]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes that the scene holds, spare capacity included and [occluders](Occluder::memory_bytes) not.
    ///
    #[doc = example!("assert!(scene.memory_bytes() < 2048);")]
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        let arrays = bytes_of(&self.slots) + bytes_of(&self.vacant) + bytes_of(&self.meshes);
        size_of::<Self>() + arrays + self.forest.memory_bytes()
    }

    #[inline]
    fn find(&self, id: InstanceId) -> Result<usize, Error> {
        if self.get(id).is_some() { Ok(id.index() as usize) } else { Err(Error::UnknownInstance) }
    }

    fn check_mesh(&self, mesh: Option<MeshId>) -> Result<(), Error> {
        match mesh {
            Some(mesh) if mesh.index() as usize >= self.meshes.len() => Err(Error::UnknownMesh(mesh.index())),
            _ => Ok(()),
        }
    }

    fn place(&mut self, index: usize, transform: &Transform, bounds: Option<Aabb>) -> Result<(), Error> {
        let instance = &mut self.slots[index].instance;
        let extent = world_extent(transform, bounds, instance.occluder.as_ref())?;
        (instance.transform, instance.bounds) = (*transform, bounds);
        self.forest.update(instance.root(), index, extent);
        Ok(())
    }

    fn link(&mut self, index: usize, extent: Extent) {
        let (root, is_query) = self.role(index);
        self.queries[root as usize] += usize::from(is_query);
        self.lone_occluders += usize::from(root == Root::Occluders && !is_query);
        self.forest.insert(root, Entry { extent, child: index as u32 | if is_query { IS_QUERY } else { 0 } });
    }

    fn unlink(&mut self, index: usize) {
        let (root, is_query) = self.role(index);
        self.queries[root as usize] -= usize::from(is_query);
        self.lone_occluders -= usize::from(root == Root::Occluders && !is_query);
        self.forest.remove(index);
    }

    fn role(&self, index: usize) -> (Root, bool) {
        let instance = &self.slots[index].instance;
        (instance.root(), instance.bounds.is_some())
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene")
            .field("instances", &self.len())
            .field("meshes", &self.meshes.len())
            .finish_non_exhaustive()
    }
}
