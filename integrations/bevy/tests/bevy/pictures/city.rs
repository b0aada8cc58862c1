//! A walk through the city, in two apps of which only one has the plugin.

use bevy::camera::primitives::Aabb;
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use image::RgbaImage;
use masked_occlusion_bevy::MaskedOcclusion;
use masked_occlusion_city::City;

use super::{assert_identical, differing_pixels, next_picture};
use crate::support::city;
use crate::support::renderer::{Draws, Renderer};

const SIZE: UVec2 = UVec2::new(640, 360);
const STEPS: u16 = 16;

struct Walk {
    city: City,
    plain: Renderer,
    culled: Renderer,
    /// The city's instances in the app with the plugin.
    entities: Vec<Entity>,
}

impl Walk {
    fn new(draws: Draws, culling: MaskedOcclusion) -> Self {
        let city = City::generate(1, 10).unwrap();
        let [(plain, _), (culled, entities)] = [None, Some(culling)].map(|culling| {
            let mut renderer = Renderer::new(SIZE, draws, culling);
            let entities = city::spawn(renderer.app.world_mut(), &city);
            renderer.set_on_camera(city::walker(&city, 0.0));
            renderer.warm_up();
            (renderer, entities)
        });
        Self { city, plain, culled, entities }
    }

    /// Moves the camera and the cars, and takes the very next frame of each app.
    fn pictures_at(&mut self, step: u16) -> [RgbaImage; 2] {
        [&mut self.plain, &mut self.culled].map(|renderer| {
            renderer.set_on_camera(city::walker(&self.city, f32::from(step) / f32::from(STEPS)));
            city::drive(renderer.app.world_mut(), f32::from(step) * 0.7);
            next_picture(renderer)
        })
    }

    /// Returns the largest share of the meshes in the frustum that any frame draws.
    fn assert_identical_lap(&mut self, name: &str) -> f64 {
        let (mut all_drawn, mut all_in_frustum, mut largest_share) = (0, 0, 0.0_f64);
        for step in 0..STEPS {
            let [plain, culled] = self.pictures_at(step);
            assert_identical(&plain, &culled, &format!("{name} at step {step}"));
            let (drawn, in_frustum) = (self.culled.meshes_drawn().len(), self.plain.meshes_drawn().len());
            (all_drawn, all_in_frustum) = (all_drawn + drawn, all_in_frustum + in_frustum);
            largest_share = largest_share.max(drawn as f64 / in_frustum as f64);
        }
        println!("{name}: {all_drawn} of {all_in_frustum} meshes drawn, and at most {largest_share:.3} of a frame's");
        assert!(4 * all_drawn < all_in_frustum);
        largest_share
    }

    /// Shows that the lap would have noticed if culled meshes lost their shadows.
    fn assert_shadows_of_culled_meshes_matter(&mut self) {
        self.pictures_at(0);
        let drawn = self.culled.meshes_drawn();
        let undrawn: Vec<_> = self.entities.iter().copied().filter(|entity| !drawn.contains(entity)).collect();
        self.culled.app.world_mut().insert_batch(undrawn.into_iter().map(|entity| (entity, NotShadowCaster)));
        let [plain, culled] = self.pictures_at(0);
        assert!(differing_pixels(&plain, &culled) > 0);
    }

    /// Shows that the lap would have noticed wrong answers. With false bounds, the plugin culls meshes that show in
    /// part. Both apps get them, since Bevy's frustum test uses them too.
    fn assert_wrong_answers_matter(&mut self) {
        for world in [self.plain.app.world_mut(), self.culled.app.world_mut()] {
            world.query::<&mut Aabb>().iter_mut(world).for_each(|mut bounds| bounds.half_extents *= 0.5);
        }
        let differences = |step| {
            let [plain, culled] = self.pictures_at(step);
            differing_pixels(&plain, &culled)
        };
        assert!((0..STEPS).map(differences).any(|pixels| pixels > 0));
    }
}

#[test]
fn automatic_occluders_change_no_pixel() {
    let mut walk = Walk::new(Draws::OnGpu, MaskedOcclusion::automatic());
    assert!(walk.assert_identical_lap("automatic") < 0.25);
    walk.assert_shadows_of_culled_meshes_matter();
}

#[test]
fn marked_occluders_change_no_pixel_within_the_limits_of_webgl() {
    // The other tests draw in another way, so this one starts itself again in a process of its own.
    const IS_ALONE: &str = "MASKED_OCCLUSION_TEST_IS_ALONE";
    if std::env::var_os(IS_ALONE).is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let output = alone.args(["limits_of_webgl", "--nocapture"]).env(IS_ALONE, "1").output().unwrap();
        let [report, log] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        println!("{report}{log}");
        return assert!(output.status.success() && report.contains(" 1 passed"));
    }
    let mut walk = Walk::new(Draws::OnCpu, MaskedOcclusion::marked());
    walk.assert_identical_lap("marked");
    walk.assert_wrong_answers_matter();
}
