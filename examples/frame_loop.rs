//! An engine's frame loop: a walk through the generated city, with traffic, a main view and a shadow view.

use std::error::Error;

use masked_occlusion::geometry::{Aabb, View};
use masked_occlusion::glam::{DVec3, Mat4, Vec3};
use masked_occlusion::scene::{Instance, InstanceId, MeshRange, Occluder, Pass, PassOptions, Scene};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Mesh, Screen};
use masked_occlusion_city::{City, Kind};

const FRAMES: u16 = 120;
const SCREEN: [u32; 2] = [1280, 720];
const SHADOW_MAP_SIDE: u32 = 512;
/// A low sun, so that buildings shade much of each other.
const TO_SUN: DVec3 = DVec3::new(180.0, 70.0, 110.0);

/// An instance that moves, and where it starts.
type Car = (InstanceId, Mat4);

/// What each view keeps from frame to frame.
struct Culler {
    pass: Pass,
    buffer: DepthBuffer,
}

impl Culler {
    /// Where an engine would upload the two byte slices and issue one multi-draw, this describes them.
    fn submit(&self) -> String {
        let (arguments, instances) = (self.pass.draw_bytes(), self.pass.visible_index_bytes());
        let statistics = self.pass.statistics();
        format!(
            "{:4} visible in {:2} draws ({:4} bytes), {:4} occluded, {:5} outside",
            statistics.visible,
            self.pass.draws().len(),
            arguments.len() + instances.len(),
            statistics.occluded,
            statistics.outside,
        )
    }
}

/// Loads the level. Returns the scene, and each car with where it is parked.
fn load(city: &City) -> Result<(Scene, Vec<Car>), Box<dyn Error>> {
    let (mut scene, mut models, mut cars) = (Scene::new(), Vec::new(), Vec::new());
    let (mut first_index, mut base_vertex) = (0, 0);
    for mesh in &city.meshes {
        // All meshes lie end to end in one index buffer and one vertex buffer.
        let end_index = first_index + 3 * u32::try_from(mesh.triangles.len())?;
        let id = scene.add_mesh(MeshRange::new(first_index..end_index, base_vertex))?;
        (first_index, base_vertex) = (end_index, base_vertex + i32::try_from(mesh.positions.len())?);
        let occluder = Occluder::bake(&Mesh::new(&mesh.positions, &mesh.triangles)?, Backface::Clockwise)?;
        models.push((Instance::query(Aabb::new(mesh.bounds.min, mesh.bounds.max)).with_mesh(id), occluder));
    }
    for placed in &city.instances {
        let (model, occluder) = &models[placed.mesh];
        let instance = model.clone().with_transform(placed.transform);
        let id = scene.add(if placed.kind == Kind::Building {
            instance.with_occluder(occluder.clone())
        } else {
            instance
        })?;
        if city.mesh_of(placed).name == "car" {
            cars.push((id, placed.transform));
        }
    }
    Ok((scene, cars))
}

fn main() -> Result<(), Box<dyn Error>> {
    let city = City::generate(1, 16)?;
    let (mut scene, cars) = load(&city)?;
    println!("{} instances, of which {} move", scene.len(), cars.len());
    let mut main = Culler { pass: Pass::new(), buffer: DepthBuffer::new(SCREEN[0], SCREEN[1])? };
    // Temporal anti-aliasing shifts the GPU's picture by up to half a pixel.
    main.buffer.set_screen(Screen::new(SCREEN[0], SCREEN[1]).with_jitter(0.5))?;
    let mut shadow = Culler {
        pass: Pass::with_options(PassOptions::new().with_min_occluder_size(8)),
        buffer: DepthBuffer::new(SHADOW_MAP_SIDE, SHADOW_MAP_SIDE)?,
    };

    let mut unseen_casters = 0;
    for frame in 0..FRAMES {
        // Tell the scene only what changed.
        let progress = f32::from(frame) / f32::from(FRAMES);
        for &(car, parked) in &cars {
            scene.set_transform(car, parked * Mat4::from_translation(Vec3::X * 20.0 * progress))?;
        }

        let camera = city.camera(progress);
        let world_to_clip = camera.world_to_clip(SCREEN[0] as f32 / SCREEN[1] as f32);
        let main_view = View::from_world_to_clip(world_to_clip, DepthRange::ZeroToOne)?;
        let focus = camera.target.as_dvec3();
        let shadow_view = View::orthographic(focus + TO_SUN, focus, DVec3::Y, [200.0, 120.0], 0.0..500.0)?;

        // Passes only read the scene, so a job system could run these two at once.
        main.pass.run(&scene, &main_view, &mut main.buffer)?;
        shadow.pass.run(&scene, &shadow_view, &mut shadow.buffer)?;

        let is_unseen = |id: &&InstanceId| main.pass.answer(&scene, **id).is_some_and(|answer| !answer.is_visible());
        unseen_casters += shadow.pass.visible().iter().filter(is_unseen).count();
        if frame % 20 == 0 {
            println!("frame {frame:3}  camera {}\n           shadow {}", main.submit(), shadow.submit());
        }
        assert!(main.pass.statistics().occluded > main.pass.statistics().visible);
        assert!(shadow.pass.statistics().occluded > 0);
    }
    println!("{} shadow casters a frame were out of the camera's sight", unseen_casters / usize::from(FRAMES));
    assert!(!cars.is_empty() && unseen_casters > 0);
    Ok(())
}

#[test]
fn both_views_cull() -> Result<(), Box<dyn Error>> {
    main()
}
