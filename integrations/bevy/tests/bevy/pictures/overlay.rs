//! The debug overlay.

use bevy::camera::Viewport;
use bevy::prelude::*;
use image::RgbaImage;
use masked_occlusion_bevy::{MaskedOcclusion, OcclusionOverlay};
use masked_occlusion_city::City;

use super::{assert_identical, next_picture, save};
use crate::support::city;
use crate::support::renderer::{Draws, Renderer};

/// The smallest rectangle around the pixels that differ.
fn changed_area(before: &RgbaImage, after: &RgbaImage) -> URect {
    let changed = after.enumerate_pixels().filter(|&(x, y, pixel)| before[(x, y)] != *pixel);
    changed.fold(URect::EMPTY, |area, (x, y, _)| area.union(URect::new(x, y, x + 1, y + 1)))
}

/// This also makes the picture for docs/bevy.md.
#[test]
fn the_overlay_covers_a_corner_of_the_viewport_until_it_is_removed() {
    let city = City::generate(1, 6).unwrap();
    let mut renderer = Renderer::new(UVec2::new(960, 540), Draws::OnGpu, Some(MaskedOcclusion::automatic()));
    city::spawn(renderer.app.world_mut(), &city);
    renderer.set_on_camera((city::walker(&city, 0.03), Msaa::Sample4));

    let part = Viewport { physical_position: UVec2::new(100, 40), physical_size: UVec2::new(400, 200), ..default() };
    for (viewport, corner) in [(Some(part), URect::new(300, 140, 500, 240)), (None, URect::new(480, 270, 960, 540))] {
        renderer.app.world_mut().get_mut::<Camera>(renderer.camera).unwrap().viewport = viewport;
        renderer.warm_up();
        let plain = next_picture(&mut renderer);
        renderer.set_on_camera(OcclusionOverlay { size: 0.5 });
        renderer.warm_up();
        let picture = next_picture(&mut renderer);
        save(&picture, "bevy-overlay");
        assert_eq!(changed_area(&plain, &picture), corner);
        for (meaning, colour) in [("empty", [16, 32, 84]), ("drawn", [40, 220, 80]), ("culled", [240, 50, 50])] {
            assert!(picture.pixels().any(|pixel| pixel.0[..3] == colour), "no pixel says {meaning}");
        }

        renderer.app.world_mut().entity_mut(renderer.camera).remove::<OcclusionOverlay>();
        assert_identical(&plain, &next_picture(&mut renderer), "the overlay removed");
    }
}
