//! Which materials hide what lies behind them, and from which side.

use std::any::TypeId;
use std::marker::PhantomData;

use bevy_app::prelude::*;
use bevy_asset::prelude::*;
use bevy_asset::{UntypedAssetId, VisitAssetDependencies};
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use bevy_image::Image;
use bevy_material::AlphaMode;
use bevy_pbr::{ExtendedMaterial, Material, MaterialExtension, MeshMaterial3d, StandardMaterial};
use bevy_platform::collections::{HashMap, HashSet};
use bevy_render::render_resource::Face;

use crate::MaskedOcclusionSystems;
use crate::changes::{self, Changes};

/// A material whose meshes are culled and may occlude, once its [`OccluderMaterialPlugin`] is added.
///
/// The plugin cannot read shaders. Adding it promises that the material keeps a mesh within its `Aabb`, and tests depth
/// as usual. While its alpha mode is `Opaque`, it must also move no vertex, discard no fragment and write depth, unless
/// the mesh is a [`NotOccluder`](crate::NotOccluder).
pub trait OccluderMaterial: Material {
    /// The faces that the material's pipeline does not draw, for a camera with this `invert_culling`. The default is
    /// right unless [`Material::specialize`] sets a cull mode.
    fn cull_mode(&self, _invert_culling: bool) -> Option<Face> {
        Some(Face::Back)
    }

    /// Visits the assets that the material needs. Bevy draws nothing with it until the images among them have loaded.
    /// The default visits the fields that are marked `#[dependency]`.
    fn visit_textures(&self, visit: &mut impl FnMut(UntypedAssetId)) {
        self.visit_dependencies(visit);
    }
}

impl OccluderMaterial for StandardMaterial {
    fn cull_mode(&self, invert_culling: bool) -> Option<Face> {
        match (self.cull_mode?, invert_culling) {
            (Face::Back, false) | (Face::Front, true) => Some(Face::Back),
            (Face::Front, false) | (Face::Back, true) => Some(Face::Front),
        }
    }
}

impl<B: OccluderMaterial, E: MaterialExtension> OccluderMaterial for ExtendedMaterial<B, E> {
    fn cull_mode(&self, invert_culling: bool) -> Option<Face> {
        self.base.cull_mode(invert_culling)
    }

    fn visit_textures(&self, visit: &mut impl FnMut(UntypedAssetId)) {
        self.base.visit_textures(visit);
        VisitAssetDependencies::visit_dependencies(&self.extension, visit);
    }
}

/// Lets meshes with the material `M` be culled, and occlude. [`MaskedOcclusionPlugin`](crate::MaskedOcclusionPlugin)
/// adds the one for [`StandardMaterial`].
pub struct OccluderMaterialPlugin<M>(PhantomData<fn() -> M>);

impl<M> Default for OccluderMaterialPlugin<M> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<M: OccluderMaterial> Plugin for OccluderMaterialPlugin<M> {
    fn build(&self, app: &mut App) {
        let systems = (track_users::<M>, track_assets::<M>).chain().after(changes::collect);
        app.add_systems(PostUpdate, systems.in_set(MaskedOcclusionSystems::Track));
    }
}

/// All that culling needs to know of a material.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Surface {
    pub(crate) occludes: bool,
    /// A depth bias can bring a mesh out in front of the wall that it is behind.
    pub(crate) shows_through: bool,
    /// By the camera's `invert_culling`.
    pub(crate) cull_modes: [Option<Face>; 2],
}

impl Surface {
    fn of(material: &impl OccluderMaterial, has_textures: bool) -> Self {
        let is_opaque = material.alpha_mode() == AlphaMode::Opaque && !material.reads_view_transmission_texture();
        Self {
            occludes: is_opaque && has_textures && material.depth_bias() == 0.0,
            shows_through: material.depth_bias() > 0.0,
            cull_modes: [false, true].map(|invert_culling| material.cull_mode(invert_culling)),
        }
    }
}

/// The materials of every registered type, and the entities that use them.
#[derive(Resource, Default)]
pub(crate) struct Materials {
    users: EntityHashMap<UntypedAssetId>,
    surfaces: HashMap<UntypedAssetId, Surface>,
}

impl Materials {
    pub(crate) fn is_registered(&self, entity: Entity) -> bool {
        self.users.contains_key(&entity)
    }

    /// `None` unless the entity has a material of a registered type, and that has loaded.
    pub(crate) fn surface_of(&self, entity: Entity) -> Option<Surface> {
        self.surfaces.get(self.users.get(&entity)?).copied()
    }
}

/// A disabled entity may come back, and a change that was skipped would then never be seen.
type ChangedUser<M> = (Changed<MeshMaterial3d<M>>, Allow<Disabled>);

fn track_users<M: OccluderMaterial>(
    changed: Query<(Entity, &MeshMaterial3d<M>), ChangedUser<M>>,
    mut removed: RemovedComponents<MeshMaterial3d<M>>,
    mut materials: ResMut<Materials>,
    mut changes: ResMut<Changes>,
) {
    for entity in removed.read() {
        // The entity may already have a material of another type in its place.
        if materials.users.get(&entity).is_some_and(|id| id.type_id() == TypeId::of::<M>()) {
            materials.users.remove(&entity);
            changes.insert(entity);
        }
    }
    changed.iter().for_each(|(entity, material)| {
        materials.users.insert(entity, material.id().untyped());
        changes.insert(entity);
    });
}

/// Finds the materials that are worth a new look.
#[derive(SystemParam)]
struct Watch<'w, 's, M: Asset> {
    material_events: MessageReader<'w, 's, AssetEvent<M>>,
    image_events: MessageReader<'w, 's, AssetEvent<Image>>,
    awaiting_textures: Local<'s, HashSet<AssetId<M>>>,
}

fn track_assets<M: OccluderMaterial>(
    mut watch: Watch<M>,
    assets: Res<Assets<M>>,
    images: Res<Assets<Image>>,
    mut materials: ResMut<Materials>,
    mut changes: ResMut<Changes>,
) {
    let mut stale: Vec<AssetId<M>> = watch.material_events.read().map(changes::asset_of).collect();
    if watch.image_events.read().filter(|event| matches!(event, AssetEvent::Added { .. })).count() > 0 {
        stale.extend(watch.awaiting_textures.drain());
    }
    for id in stale {
        let Some(material) = assets.get(id) else {
            if materials.surfaces.remove(&id.untyped()).is_some() {
                changes.insert_everything();
            }
            continue;
        };
        let mut has_textures = true;
        material.visit_textures(&mut |asset| {
            has_textures &= asset.try_typed::<Image>().ok().is_none_or(|image| images.contains(image));
        });
        if !has_textures {
            watch.awaiting_textures.insert(id);
        }
        // A colour that is animated changes the asset in every frame, but not its surface.
        let surface = Surface::of(material, has_textures);
        if materials.surfaces.insert(id.untyped(), surface) != Some(surface) {
            changes.insert_everything();
        }
    }
}
