//! Baked occluders, and the instances of a scene.

use std::mem::MaybeUninit;

use masked_occlusion::Error;
use masked_occlusion::geometry::Aabb;
use masked_occlusion::scene::{Instance, InstanceId, MeshId, MeshRange, Occluder, Scene};

use crate::arguments::{create, given, offer};
use crate::geometry::{MocBox, MocTransform, or_identity};
use crate::mesh::{MocBackface, MocMesh, checked_backface, checked_mesh};
use crate::status::{Failure, MocStatus, destroy, guard};

/// A mesh that is baked into clusters, to be drawn by a pass.
pub struct MocOccluder(pub(crate) Occluder);

/// Instances under a hierarchy that stays balanced as they change.
pub struct MocScene(pub(crate) Scene);

/// Names an instance of one scene. It is never 0, and is refused for ever once the instance is removed.
pub type MocInstanceId = u64;

/// Names a `MocMeshRange` of one scene. They count from 1, and 0 is none.
pub type MocMeshId = u32;

fn mesh_id(mesh: MocMeshId) -> Option<MeshId> {
    mesh.checked_sub(1).map(MeshId::from_index)
}

/// Copies a mesh of model-space triangles. `backface` is as for `moc_view_draw`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_occluder_bake(
    mesh: Option<&MocMesh>,
    backface: MaybeUninit<MocBackface>,
    occluder: Option<&mut MaybeUninit<*mut MocOccluder>>,
) -> MocStatus {
    // SAFETY: the pointer rule.
    let bake = || Ok(MocOccluder(Occluder::bake(&unsafe { checked_mesh(mesh, None) }?, checked_backface(&backface)?)?));
    guard(|| create(occluder, "occluder", bake))
}

/// Lets go of an occluder. Instances that have it keep it.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_destroy(occluder: Option<Box<MocOccluder>>) {
    destroy(occluder);
}

/// The model-space bounds of its triangles.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_bounds(
    occluder: Option<&MocOccluder>,
    bounds: Option<&mut MaybeUninit<MocBox>>,
) -> MocStatus {
    guard(|| {
        given(bounds, "bounds")?.write(given(occluder, "occluder")?.0.bounds().into());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_create(scene: Option<&mut MaybeUninit<*mut MocScene>>) -> MocStatus {
    guard(|| create(scene, "scene", || Ok(MocScene(Scene::new()))))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_destroy(scene: Option<Box<MocScene>>) {
    destroy(scene);
}

/// What to add to a scene. Any of the pointers may be null.
#[repr(C)]
pub struct MocInstance<'a> {
    pub transform: Option<&'a MocTransform>,
    /// The model-space box that a pass tests. It must hold all that the instance draws.
    pub bounds: Option<&'a MocBox>,
    /// What it hides others with. That must lie inside what the instance draws.
    pub occluder: Option<&'a MocOccluder>,
    /// What a pass groups it by for indirect draws.
    pub mesh: MocMeshId,
}

/// Adds an instance. `id` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_add(
    scene: Option<&mut MocScene>,
    instance: Option<&MocInstance<'_>>,
    mut id: Option<&mut MaybeUninit<MocInstanceId>>,
) -> MocStatus {
    offer(id.as_deref_mut(), 0);
    guard(|| {
        let (scene, parts) = (given(scene, "scene")?, given(instance, "instance")?);
        let mut instance = Instance::query(Aabb::default()).with_transform(or_identity(parts.transform));
        instance.bounds = parts.bounds.map(|&bounds| bounds.into());
        instance.occluder = parts.occluder.map(|occluder| occluder.0.clone());
        instance.mesh = mesh_id(parts.mesh);
        offer(id, scene.0.add(instance)?.to_bits());
        Ok(())
    })
}

fn change(
    scene: Option<&mut MocScene>,
    id: MocInstanceId,
    apply: impl FnOnce(&mut Scene, InstanceId) -> Result<(), Error>,
) -> MocStatus {
    guard(|| Ok(apply(&mut given(scene, "scene")?.0, InstanceId::from_bits(id))?))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_remove(scene: Option<&mut MocScene>, id: MocInstanceId) -> MocStatus {
    change(scene, id, |scene, id| scene.remove(id).map(drop))
}

/// Moves an instance. As with every change, the next pass sees it.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_transform(
    scene: Option<&mut MocScene>,
    id: MocInstanceId,
    transform: Option<&MocTransform>,
) -> MocStatus {
    change(scene, id, |scene, id| scene.set_transform(id, or_identity(transform)))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_bounds(
    scene: Option<&mut MocScene>,
    id: MocInstanceId,
    bounds: Option<&MocBox>,
) -> MocStatus {
    guard(|| Ok(given(scene, "scene")?.0.set_bounds(InstanceId::from_bits(id), (*given(bounds, "bounds")?).into())?))
}

/// Changes what an instance hides others with; null for nothing.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_occluder(
    scene: Option<&mut MocScene>,
    id: MocInstanceId,
    occluder: Option<&MocOccluder>,
) -> MocStatus {
    change(scene, id, |scene, id| scene.set_occluder(id, occluder.map(|occluder| occluder.0.clone())))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_mesh(scene: Option<&mut MocScene>, id: MocInstanceId, mesh: MocMeshId) -> MocStatus {
    change(scene, id, |scene, id| scene.set_mesh(id, mesh_id(mesh)))
}

/// Says whether an instance is drawn into shadow maps, and whether shadows show on it. At first both are so.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_shadows(
    scene: Option<&mut MocScene>,
    id: MocInstanceId,
    casts: bool,
    receives: bool,
) -> MocStatus {
    change(scene, id, |scene, id| scene.set_casts_shadows(id, casts).and(scene.set_receives_shadows(id, receives)))
}

/// Where a mesh is in the engine's index and vertex buffers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocMeshRange {
    pub first_index: u32,
    pub index_count: u32,
    pub base_vertex: i32,
}

impl From<MocMeshRange> for MeshRange {
    fn from(given: MocMeshRange) -> Self {
        let mut range = Self::new(0..given.index_count, given.base_vertex);
        range.first_index = given.first_index;
        range
    }
}

/// Adds a mesh for instances to be grouped by. The scene never sees its triangles.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_add_mesh(
    scene: Option<&mut MocScene>,
    range: MocMeshRange,
    mesh: Option<&mut MaybeUninit<MocMeshId>>,
) -> MocStatus {
    guard(|| {
        let mesh = given(mesh, "mesh")?.write(0);
        *mesh = given(scene, "scene")?.0.add_mesh(range.into())?.index() + 1;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_set_mesh_range(
    scene: Option<&mut MocScene>,
    mesh: MocMeshId,
    range: MocMeshRange,
) -> MocStatus {
    guard(|| {
        let scene = given(scene, "scene")?;
        let mesh = mesh_id(mesh).ok_or_else(|| Failure::new(MocStatus::UnknownId, "mesh is 0, which is none"))?;
        Ok(scene.0.set_mesh_range(mesh, range.into())?)
    })
}

/// The number of instances.
#[unsafe(no_mangle)]
pub extern "C" fn moc_scene_count(scene: Option<&MocScene>, count: Option<&mut MaybeUninit<usize>>) -> MocStatus {
    guard(|| {
        given(count, "count")?.write(given(scene, "scene")?.0.len());
        Ok(())
    })
}

/// A small number for arrays of your own. No two live instances share one.
#[unsafe(no_mangle)]
pub extern "C" fn moc_instance_index(id: MocInstanceId) -> u32 {
    InstanceId::from_bits(id).index()
}
