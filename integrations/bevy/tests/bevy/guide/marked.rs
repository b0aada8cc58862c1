use bevy::prelude::*;
use masked_occlusion_bevy::{MaskedOcclusion, NotOccluder, Occluder};

pub fn mark(commands: &mut Commands, camera: Entity, level: Entity, railing: Entity) {
    commands.entity(camera).insert(MaskedOcclusion::marked());
    commands.entity(level).insert(Occluder); // and all its descendants,
    commands.entity(railing).insert(NotOccluder); // except for this one
}
