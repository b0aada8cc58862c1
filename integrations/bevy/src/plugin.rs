//! Puts the systems into Bevy's frame.

use bevy_app::prelude::*;
use bevy_asset::AssetEventSystems;
use bevy_camera::CameraUpdateSystems;
use bevy_camera::visibility::VisibilitySystems;
use bevy_ecs::prelude::*;
use bevy_pbr::StandardMaterial;

use crate::bakery::{self, Bakery};
use crate::changes::{self, Changes};
use crate::cull::{self, Culler};
use crate::materials::Materials;
use crate::{
    MaskedOcclusion, NeverOccluded, NotOccluder, Occluder, OccluderMaterialPlugin, OccluderSettings, OcclusionCounts,
    diagnostics, overlay,
};

/// Culls for each camera that has [`MaskedOcclusion`]. Add it after Bevy's `DefaultPlugins`.
#[derive(Clone, Copy, Debug, Default)]
pub struct MaskedOcclusionPlugin;

/// The plugin's systems. They run in `PostUpdate`, in this order, after Bevy's own visibility check.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MaskedOcclusionSystems {
    /// Notes what has changed, and bakes occluders. It must run in every frame.
    Track,
    /// Takes the hidden meshes out of each camera's `VisibleEntities`, and updates the counts.
    Cull,
}

impl Plugin for MaskedOcclusionPlugin {
    fn build(&self, app: &mut App) {
        use MaskedOcclusionSystems::{Cull, Track};

        app.init_resource::<OccluderSettings>()
            .init_resource::<Changes>()
            .init_resource::<Materials>()
            .init_resource::<Bakery>()
            .register_required_components::<MaskedOcclusion, Culler>()
            .register_required_components::<MaskedOcclusion, OcclusionCounts>()
            .register_type::<MaskedOcclusion>()
            .register_type::<OcclusionCounts>()
            .register_type::<Occluder>()
            .register_type::<NotOccluder>()
            .register_type::<NeverOccluded>()
            .add_observer(changes::observe_own::<Add>)
            .add_observer(changes::observe_own::<Remove>)
            .add_observer(changes::observe_inherited::<Insert>)
            .add_observer(changes::observe_inherited::<Remove>)
            .add_observer(cull::release)
            .configure_sets(
                PostUpdate,
                (Track, Cull)
                    .chain()
                    .after(VisibilitySystems::CheckVisibility)
                    .after(AssetEventSystems)
                    .after(CameraUpdateSystems),
            )
            .add_systems(PostUpdate, (changes::collect, bakery::bake).chain().in_set(Track))
            .add_systems(PostUpdate, (cull::cull_cameras, cull::place_orders, diagnostics::report).chain().in_set(Cull))
            .add_plugins((OccluderMaterialPlugin::<StandardMaterial>::default(), overlay::plugin));
        diagnostics::register(app);
    }
}
