//! The code of docs/bevy.md.

pub mod custom_material;
mod marked;

use bevy::prelude::*;

use crate::stage::Stage;

#[test]
fn every_block_in_the_guide_is_one_of_these_files() {
    let guide = include_str!("../../../../../docs/bevy.md");
    let blocks: Vec<_> = guide.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert_eq!(blocks, [include_str!("first_frame.rs"), include_str!("marked.rs"), include_str!("custom_material.rs")]);
}

#[test]
fn the_marks_do_what_the_guide_says() {
    let mut stage = Stage::new();
    let (camera, wall, prop) = (stage.camera, stage.wall, stage.prop);
    let level = stage.world().spawn((Transform::IDENTITY, Visibility::Visible)).add_children(&[wall, prop]).id();
    for (railing, hides) in [(prop, true), (wall, false)] {
        marked::mark(&mut stage.world().commands(), camera, level, railing);
        stage.world().flush();
        assert_eq!(stage.hides_at_once(), hides);
    }
}

#[expect(dead_code, reason = "`main` needs a window, so it is only compiled")]
mod first_frame {
    include!("first_frame.rs");

    #[test]
    fn it_culls_what_the_guide_says() {
        let mut app = crate::stage::app_without_renderer();
        app.add_systems(Startup, setup).add_systems(Update, report);
        let world = app.world_mut();
        world.query::<&mut Window>().single_mut(world).unwrap().resolution = default();
        crate::support::finish_baking(&mut app);
        let world = app.world_mut();
        let counts = world.query::<&OcclusionCounts>().single(world).unwrap();
        assert_eq!((counts.drawn, counts.culled), (7, 7));
    }
}
