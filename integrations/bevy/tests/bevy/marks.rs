//! Marked and automatic occluders.

use bevy::prelude::*;
use masked_occlusion_bevy::{MaskedOcclusion, NeverOccluded, NotOccluder, Occluder};

use crate::stage::Stage;

fn spawn_group(stage: &mut Stage, marks: impl Bundle) -> Entity {
    stage.world().spawn((Transform::IDENTITY, Visibility::Visible, marks)).id()
}

#[test]
fn a_camera_for_marked_occluders_uses_no_others() {
    let mut stage = Stage::new();
    stage.insert(stage.camera, MaskedOcclusion::marked());
    assert!(stage.shows());
    stage.insert(stage.wall, Occluder);
    assert!(stage.hides_at_once());
    stage.remove::<Occluder>(stage.wall);
    assert!(stage.shows());
}

#[test]
fn a_mesh_can_opt_out_of_hiding_and_of_being_hidden() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, (Occluder, NotOccluder));
    assert!(stage.shows());
    stage.remove::<NotOccluder>(stage.wall);
    assert!(stage.hides_at_once());
    stage.insert(stage.prop, NeverOccluded);
    assert!(stage.shows());
    stage.remove::<NeverOccluded>(stage.prop);
    assert!(stage.hides_at_once());
}

#[test]
fn the_nearest_mark_in_the_hierarchy_counts() {
    let mut stage = Stage::new();
    stage.insert(stage.camera, MaskedOcclusion::marked());
    let level = spawn_group(&mut stage, ());
    let room = spawn_group(&mut stage, ChildOf(level));
    stage.insert(stage.wall, ChildOf(room));
    assert!(stage.shows());
    stage.insert(level, Occluder);
    assert!(stage.hides_at_once());
    stage.insert(room, NotOccluder);
    assert!(stage.shows());
    stage.insert(stage.wall, Occluder);
    assert!(stage.hides_at_once());
}

#[test]
fn a_group_takes_the_marks_of_its_new_parent() {
    let mut stage = Stage::new();
    let (plain, x_ray) = (spawn_group(&mut stage, ()), spawn_group(&mut stage, NeverOccluded));
    let group = spawn_group(&mut stage, ChildOf(plain));
    stage.insert(stage.prop, ChildOf(group));
    assert!(stage.hides_at_once());
    stage.insert(group, ChildOf(x_ray));
    assert!(stage.shows());
    stage.remove::<ChildOf>(group);
    assert!(stage.hides_at_once());
}

#[test]
fn a_cycle_of_parents_does_not_hang_the_frame() {
    let mut stage = Stage::new();
    let group = spawn_group(&mut stage, ());
    stage.insert(stage.wall, ChildOf(group));
    assert!(stage.hides_at_once());
    stage.insert(group, (ChildOf(stage.wall), NotOccluder));
    assert!(stage.shows());
}

#[test]
fn an_occluder_that_is_small_on_screen_is_left_out() {
    // The wall is 48% as high as the view.
    let mut stage = Stage::new();
    stage.insert(stage.camera, MaskedOcclusion::automatic().with_min_occluder_size(0.6));
    assert!(stage.shows());
    stage.insert(stage.camera, MaskedOcclusion::automatic().with_min_occluder_size(0.4));
    assert!(stage.hides_at_once());
}
