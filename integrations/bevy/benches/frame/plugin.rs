//! The plugin's systems against the library's pass alone, on the same scene and views. It needs no GPU.

use std::time::{Duration, Instant};

use bevy::camera::visibility::VisibilitySystems;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use masked_occlusion::geometry::{Aabb, View};
use masked_occlusion::scene::{Instance, Occluder, Pass, PassOptions, Scene, SimplifyOptions};
use masked_occlusion::{Backface, DepthBuffer, DepthRange};
use masked_occlusion_bevy::{MaskedOcclusion, MaskedOcclusionSystems, OcclusionCounts};
use masked_occlusion_city::{City, Kind};

use crate::support::{app_without_renderer, city, finish_baking};
use crate::{BestTimes, LAP_PER_FRAME, SCREEN};

const ROUNDS: usize = 25;
const PLACES: usize = 12;
const FRAMES_AT_EACH_PLACE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Moving {
    Nothing,
    Camera,
    CameraAndCars,
    Everything,
}

#[derive(Resource)]
struct Stopwatch {
    start: Instant,
    elapsed: Duration,
}

/// With one executor thread, the time between two systems is that of the systems between them.
fn add_stopwatch(app: &mut App) {
    let start = |mut watch: ResMut<Stopwatch>| watch.start = Instant::now();
    let stop = |mut watch: ResMut<Stopwatch>| watch.elapsed = watch.start.elapsed();
    let after_bevy = VisibilitySystems::MarkNewlyHiddenEntitiesInvisible;
    app.insert_resource(Stopwatch { start: Instant::now(), elapsed: Duration::ZERO })
        .add_systems(PostUpdate, start.after(after_bevy).before(MaskedOcclusionSystems::Track))
        .add_systems(PostUpdate, stop.after(MaskedOcclusionSystems::Cull))
        .edit_schedule(PostUpdate, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
}

/// The library as an engine of one's own would use it, with the occluders and options that the plugin has.
struct Bare {
    scene: Scene,
    pass: Pass,
    buffer: DepthBuffer,
}

impl Bare {
    fn new(city: &City, culling: MaskedOcclusion) -> Self {
        let simplify = |mesh: &masked_occlusion_city::Mesh| {
            let mesh = masked_occlusion::Mesh::new(&mesh.positions, mesh.triangles.as_flattened()).unwrap();
            Occluder::simplify(&mesh, Backface::Clockwise, SimplifyOptions::new()).unwrap()
        };
        let occluders: Vec<_> = city.meshes.iter().map(simplify).collect();
        let mut scene = Scene::new();
        for object in &city.instances {
            let bounds = city.mesh_of(object).bounds;
            let mut instance = Instance::query(Aabb::new(bounds.min, bounds.max)).with_transform(object.transform);
            if culling.is_automatic || object.kind == Kind::Building {
                instance = instance.with_occluder(occluders[object.mesh].clone());
            }
            scene.add(instance).unwrap();
        }
        let options = PassOptions::new().with_min_occluder_size((culling.min_occluder_size * SCREEN.y as f32) as u32);
        Self { scene, pass: Pass::with_options(options), buffer: DepthBuffer::new(SCREEN.x, SCREEN.y).unwrap() }
    }

    fn time(&mut self, camera: &Camera, place: Transform) -> Duration {
        let matrices = [place.to_matrix().inverse(), camera.clip_from_view()].map(|matrix| matrix.to_cols_array());
        let view = View::new(matrices[0], matrices[1], DepthRange::OneToZero).unwrap();
        let start = Instant::now();
        self.pass.run(&self.scene, &view, &mut self.buffer).unwrap();
        start.elapsed()
    }
}

fn advance(world: &mut World, moving: Moving, frame: usize) {
    if moving >= Moving::CameraAndCars {
        city::drive(world, 0.2 * frame as f32);
    }
    if moving == Moving::Everything {
        let bob = if frame.is_multiple_of(2) { 0.05 } else { -0.05 };
        let mut meshes = world.query_filtered::<&mut Transform, With<Mesh3d>>();
        meshes.iter_mut(world).for_each(|mut transform| transform.translation.y += bob);
    }
}

fn measure_case(city: &City, culling: MaskedOcclusion, moving: Moving) {
    let mut app = app_without_renderer(SCREEN);
    add_stopwatch(&mut app);
    city::spawn(app.world_mut(), city);
    let projection = Projection::Perspective(PerspectiveProjection { fov: 60_f32.to_radians(), ..default() });
    let camera = app.world_mut().spawn((Camera3d::default(), projection, Msaa::Off, culling)).id();
    let mut bare = Bare::new(city, culling);

    let (mut plugin_times, mut bare_times) = (BestTimes::default(), BestTimes::default());
    let (mut drawn, mut culled, mut bare_drawn) = (0, 0, 0);
    for place in (0..PLACES).cycle().take(ROUNDS * PLACES) {
        let progress = place as f32 / PLACES as f32;
        app.world_mut().entity_mut(camera).insert(city::walker(city, progress));
        finish_baking(&mut app);
        for frame in 0..FRAMES_AT_EACH_PLACE {
            let frames_walked = if moving == Moving::Nothing { 0 } else { frame + 1 };
            let transform = city::walker(city, progress + frames_walked as f32 * LAP_PER_FRAME);
            app.world_mut().get_mut::<Transform>(camera).unwrap().set_if_neq(transform);
            advance(app.world_mut(), moving, frame);
            app.update();

            let (world, number) = (app.world(), place * FRAMES_AT_EACH_PLACE + frame);
            plugin_times.record(number, world.resource::<Stopwatch>().elapsed);
            bare_times.record(number, bare.time(world.get(camera).unwrap(), transform));
            let counts = world.get::<OcclusionCounts>(camera).unwrap();
            (drawn, culled) = (drawn + counts.drawn, culled + counts.culled);
            bare_drawn += bare.pass.visible().len();
        }
    }
    let [drawn, listed, bare_drawn] =
        [drawn, drawn + culled, bare_drawn].map(|sum| sum / (ROUNDS * PLACES * FRAMES_AT_EACH_PLACE));
    let (plugin, bare) = (plugin_times.mean_micros(), bare_times.mean_micros());
    let occluders = if culling.is_automatic { "automatic" } else { "marked" };
    print!("{occluders}, moving {moving:?}: plugin {plugin:.0} µs, {drawn} of {listed} drawn");
    if moving <= Moving::Camera {
        print!("; bare pass {bare:.0} µs, {bare_drawn} drawn; ratio {:.2}", plugin / bare);
    }
    println!();
}

pub fn measure(city: &City) {
    for culling in [MaskedOcclusion::marked(), MaskedOcclusion::automatic()] {
        for moving in [Moving::Nothing, Moving::Camera, Moving::CameraAndCars, Moving::Everything] {
            measure_case(city, culling, moving);
        }
    }
}
