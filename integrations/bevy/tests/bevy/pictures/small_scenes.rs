//! Holds the plugin's beliefs about Bevy's renderer to real pictures, with a wall and a prop.

use std::f32::consts::PI;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::VisibilityRange;
use bevy::camera::{ScalingMode, Viewport};
use bevy::prelude::*;
use bevy::render::camera::TemporalJitter;
use bevy::render::render_resource::Face;
use masked_occlusion_bevy::MaskedOcclusion;

use super::{assert_identical, next_picture};
use crate::stage::{PROP, WALL, spawn_mesh, wall_mesh};
use crate::support::renderer::{Draws, Renderer};

struct Scene {
    renderer: Renderer,
    wall: Entity,
    prop: Entity,
}

impl Scene {
    /// Both meshes are kept only in the render world.
    fn new() -> Self {
        let mut renderer = Renderer::new(UVec2::new(128, 64), Draws::OnGpu, Some(MaskedOcclusion::automatic()));
        let [wall, prop] = [(wall_mesh(), WALL), (Cuboid::default().into(), PROP)].map(|(mut mesh, place)| {
            mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
            spawn_mesh(renderer.app.world_mut(), mesh, place)
        });
        let mut scene = Self { renderer, wall, prop };
        scene.paint(prop, StandardMaterial { base_color: Color::srgb(1.0, 0.0, 0.0), cull_mode: None, ..default() });
        scene.paint(wall, default());
        scene
    }

    fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.renderer.app.world_mut().entity_mut(entity).insert(bundle);
    }

    fn paint(&mut self, entity: Entity, material: StandardMaterial) {
        let material = self.renderer.app.world_mut().add_asset(StandardMaterial { unlit: true, ..material });
        self.insert(entity, MeshMaterial3d::<StandardMaterial>(material));
    }

    /// Asserts that culling changes no pixel. Returns whether the prop is culled, and whether any of it shows.
    fn compare(&mut self, what: &str) -> (bool, bool) {
        let culled = next_picture(&mut self.renderer);
        let is_culled = !self.renderer.meshes_drawn().contains(&self.prop);
        self.renderer.app.world_mut().entity_mut(self.renderer.camera).remove::<MaskedOcclusion>();
        let plain = next_picture(&mut self.renderer);
        self.renderer.set_on_camera(MaskedOcclusion::automatic());
        assert_identical(&plain, &culled, what);
        (is_culled, plain.pixels().any(|pixel| pixel[0].saturating_sub(pixel[1]) > 16))
    }

    fn assert_culled_just_if_unseen(&mut self, what: &str) -> bool {
        self.renderer.warm_up();
        let (is_culled, shows) = self.compare(what);
        assert_ne!(is_culled, shows, "{what}");
        is_culled
    }

    fn check_faces(&mut self) {
        let mirror = Vec3::new(-1.0, 1.0, 1.0);
        for cull_mode in [Some(Face::Front), None, Some(Face::Back)] {
            self.paint(self.wall, StandardMaterial { cull_mode, ..default() });
            let walls = [WALL.with_rotation(Quat::from_rotation_y(PI)), WALL.with_scale(mirror), WALL];
            for (number, wall) in walls.into_iter().enumerate() {
                self.insert(self.wall, wall);
                self.assert_culled_just_if_unseen(&format!("wall {number} with {cull_mode:?}"));
            }
        }
        for (scale, invert_culling) in [(mirror, false), (mirror, true), (Vec3::ONE, true), (Vec3::ONE, false)] {
            self.renderer.set_on_camera(Transform::from_scale(scale));
            self.camera().invert_culling = invert_culling;
            self.assert_culled_just_if_unseen(&format!("camera of scale {} and {invert_culling}", scale.x));
        }
    }

    fn check_fading(&mut self) {
        for (end_margin, is_solid) in [(8.0..12.0, false), (11.0..12.0, true)] {
            self.insert(self.wall, VisibilityRange { start_margin: 0.0..0.0, end_margin, use_aabb: false });
            // Bevy starts and stops dithering a mesh only when its material changes.
            self.paint(self.wall, default());
            assert_eq!(self.assert_culled_just_if_unseen("fading"), is_solid);
        }
        self.renderer.app.world_mut().entity_mut(self.wall).remove::<VisibilityRange>();
        self.paint(self.wall, default());
    }

    /// Slides the prop out from behind the wall, in steps of under a pixel.
    fn check_edge(&mut self, what: &str, from: Vec3, to_x: f32) {
        self.renderer.warm_up();
        let answers: Vec<_> = (0..=16_u8)
            .map(|step| {
                let x = from.x.lerp(to_x, f32::from(step) / 16.0);
                self.insert(self.prop, Transform::from_translation(from.with_x(x)));
                self.compare(&format!("{what} at step {step}"))
            })
            .collect();
        assert_eq!((answers[0], answers[16]), ((true, false), (false, true)), "{what}");
    }

    fn camera(&mut self) -> Mut<'_, Camera> {
        self.renderer.app.world_mut().get_mut(self.renderer.camera).unwrap()
    }
}

/// One test, since each app spends most of its time on compiling shaders.
#[test]
fn culling_changes_no_pixel_whatever_the_faces_fading_and_samples() {
    let mut scene = Scene::new();
    assert!(scene.assert_culled_just_if_unseen("meshes in the render world"));
    scene.check_faces();
    scene.check_fading();

    let near_edge = Vec3::new(2.4, 0.0, -20.0);
    let viewport = Viewport { physical_position: UVec2::new(9, 5), physical_size: UVec2::new(101, 53), ..default() };
    scene.camera().viewport = Some(viewport);
    scene.check_edge("viewport", near_edge, 3.9);
    scene.camera().viewport = None;
    scene.renderer.set_on_camera(Msaa::Sample4);
    scene.check_edge("multisampling", near_edge, 3.9);
    scene.renderer.set_on_camera((Msaa::Off, TemporalJitter { offset: Vec2::new(-0.5, 0.5) }));
    scene.check_edge("jitter", near_edge, 3.9);

    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 8.0 };
    let deep = OrthographicProjection { scaling_mode, far: 100.0, ..OrthographicProjection::default_3d() };
    scene.renderer.set_on_camera(Projection::Orthographic(deep));
    scene.check_edge("orthographic jitter", Vec3::new(0.4, 0.0, -95.0), 1.7);
}
