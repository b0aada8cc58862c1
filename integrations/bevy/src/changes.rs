//! Finds the meshes that must be looked at again in this frame. It is done once, for all cameras.

use bevy_asset::prelude::*;
use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{DynamicSkinnedMeshBounds, NoFrustumCulling, VisibilityRange};
use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_mesh::Mesh3d;
use bevy_mesh::morph::MeshMorphWeights;
use bevy_mesh::skinning::SkinnedMesh;
use bevy_pbr::decal::ForwardDecal;
use bevy_transform::components::GlobalTransform;
use fixedbitset::FixedBitSet;

use crate::{NeverOccluded, NotOccluder, Occluder};

/// The components whose coming or going changes what a mesh may do.
pub(crate) type OwnComponents =
    (Aabb, NoFrustumCulling, SkinnedMesh, DynamicSkinnedMeshBounds, MeshMorphWeights, VisibilityRange, ForwardDecal);

/// The components whose coming or going also changes what the entity's descendants may do.
pub(crate) type InheritedComponents = (Occluder, NotOccluder, NeverOccluded, ChildOf);

type AnyValueChanged = Or<(Changed<GlobalTransform>, Changed<Aabb>, Changed<Mesh3d>)>;

/// What has changed since the frame before.
#[derive(Resource, Default)]
pub(crate) struct Changes {
    /// Counts up, so that a camera can tell that it has missed a frame's changes.
    frame: u64,
    /// By entity index.
    entities: FixedBitSet,
    includes_everything: bool,
    /// Observers run at any point of a frame, even after the cameras are done. So their entities wait here for the
    /// next [`collect`].
    observed: Vec<Entity>,
    /// The same, for entities whose descendants have changed with them.
    observed_families: Vec<Entity>,
}

impl Changes {
    pub(crate) fn frame(&self) -> u64 {
        self.frame
    }

    pub(crate) fn insert(&mut self, entity: Entity) {
        self.entities.grow_and_insert(entity.index_u32() as usize);
    }

    /// For a change to an asset, whose users are not known. That is rare, and cheaper than keeping track of them.
    pub(crate) fn insert_everything(&mut self) {
        self.includes_everything = true;
    }

    pub(crate) fn includes_everything(&self) -> bool {
        self.includes_everything
    }

    pub(crate) fn contains(&self, entity: Entity) -> bool {
        self.entities.contains(entity.index_u32() as usize)
    }
}

/// Starts a frame's changes. The systems that watch assets add theirs afterwards.
pub(crate) fn collect(
    changes: ResMut<Changes>,
    meshes: Query<Entity, (With<Mesh3d>, AnyValueChanged)>,
    ranges: Query<Entity, Changed<VisibilityRange>>,
    children: Query<&Children>,
) {
    let changes = changes.into_inner();
    changes.frame += 1;
    changes.includes_everything = false;
    changes.entities.clear();
    // A level that has just been spawned names each of its entities, and each is walked only once.
    let mut walked = EntityHashSet::new();
    while let Some(entity) = changes.observed_families.pop() {
        changes.insert(entity);
        if let Ok(children) = children.get(entity)
            && walked.insert(entity)
        {
            changes.observed_families.extend(children);
        }
    }
    while let Some(entity) = changes.observed.pop() {
        changes.insert(entity);
    }
    meshes.iter().for_each(|entity| changes.insert(entity));
    ranges.iter().for_each(|entity| changes.insert(entity));
}

pub(crate) fn observe_own<E: EntityEvent>(event: On<E, OwnComponents>, mut changes: ResMut<Changes>) {
    changes.observed.push(event.event_target());
}

pub(crate) fn observe_inherited<E: EntityEvent>(event: On<E, InheritedComponents>, mut changes: ResMut<Changes>) {
    changes.observed_families.push(event.event_target());
}

/// The asset that an event is about.
pub(crate) fn asset_of<A: Asset>(event: &AssetEvent<A>) -> AssetId<A> {
    match *event {
        AssetEvent::Added { id }
        | AssetEvent::Modified { id }
        | AssetEvent::Removed { id }
        | AssetEvent::Unused { id }
        | AssetEvent::LoadedWithDependencies { id } => id,
    }
}
