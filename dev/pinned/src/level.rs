//! The generated city: its views, the visibility pass, shadow casters and anti-culling.

use std::sync::LazyLock;

use masked_occlusion::anti_culling::{self, KeepOptions, Keeper, Light, LightShape, LiveSet};
use masked_occlusion::geometry::{Aabb, View};
use masked_occlusion::glam::{DVec3, Mat4, Vec3};
use masked_occlusion::scene::{
    Instance, InstanceId, MeshRange, Occluder, Pass, PassOptions, Receivers, Scene, ShadowMap,
};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Draw, Error, Mesh, Options};
use masked_occlusion_city::{City, Kind};

use crate::digest::Digest;

const SIZE: [u32; 2] = [480, 270];
const ASPECT: f32 = 16.0 / 9.0;

pub fn buffer(options: Options) -> Result<DepthBuffer, Error> {
    DepthBuffer::with_options(SIZE[0], SIZE[1], options)
}

pub struct Level {
    pub city: City,
    scene: Scene,
    /// One for each of the city's instances.
    ids: Vec<InstanceId>,
}

impl Level {
    pub fn get() -> &'static Self {
        static LEVEL: LazyLock<Level> = LazyLock::new(|| Level::load().expect("the city is valid"));
        &LEVEL
    }

    fn load() -> Result<Self, Box<dyn std::error::Error>> {
        let (city, mut scene, mut models) = (City::generate(2016, 5)?, Scene::new(), Vec::new());
        for mesh in &city.meshes {
            let range = scene.add_mesh(MeshRange::new(0..3 * mesh.triangles.len() as u32, 0))?;
            let query = Instance::query(Aabb::new(mesh.bounds.min, mesh.bounds.max)).with_mesh(range);
            let occluder = Occluder::bake(&Mesh::new(&mesh.positions, &mesh.triangles)?, Backface::Clockwise)?;
            models.push([query.clone(), query.with_occluder(occluder)]);
        }
        let place = |placed: &masked_occlusion_city::Instance| {
            let model = &models[placed.mesh][usize::from(placed.kind == Kind::Building)];
            scene.add(model.clone().with_transform(placed.transform))
        };
        let ids = city.instances.iter().map(place).collect::<Result<_, _>>()?;
        Ok(Self { city, scene, ids })
    }

    /// Three views: from the street with a margin, from the roofs with a far plane, and orthographic from the sun.
    pub fn views(&self, progress: f32) -> Result<[View; 3], Error> {
        let camera = self.city.camera(progress);
        let target = camera.target.as_dvec3();
        Ok([
            View::from_world_to_clip(camera.world_to_clip(ASPECT), DepthRange::ZeroToOne)?.with_margin(0.5, SIZE)?,
            View::perspective(target + DVec3::new(-90.0, 45.0, -70.0), target, DVec3::Y, 1.1, ASPECT, 0.5..260.0)?,
            View::orthographic(target + DVec3::new(180.0, 70.0, 110.0), target, DVec3::Y, [240.0, 135.0], 0.0..500.0)?,
        ])
    }

    pub fn buildings(&self, view: &View) -> Result<Vec<(Mesh<'_>, Draw)>, Error> {
        let draw = |building: &masked_occlusion_city::Instance| {
            let mesh = self.city.mesh_of(building);
            let backface = view.backface(building.transform, Backface::Clockwise);
            Ok((Mesh::new(&mesh.positions, &mesh.triangles)?, view.draw(building.transform).with_backface(backface)))
        };
        self.city.instances_of(Kind::Building).map(draw).collect()
    }
}

/// Two frames from each view. Between them, a third of the instances move.
pub fn pass(options: Options, threads: usize) -> Result<Digest, Error> {
    let (level, mut buffer, mut digest) = (Level::get(), buffer(options)?, Digest::default());
    let (mut scene, mut pass) = (level.scene.clone(), Pass::with_options(PassOptions::new().with_threads(threads)));
    for progress in [0.05, 0.45] {
        for view in level.views(progress)? {
            pass.run(&scene, &view, &mut buffer)?;
            digest.add_buffer(&buffer);
            digest.add_answers(&level.ids.iter().filter_map(|&id| pass.answer(&scene, id)).collect::<Vec<_>>());
            digest.add_words(pass.visible_indices().iter().copied());
            digest.add_words(pass.draws().iter().flat_map(|draw| [draw.first_instance, draw.instance_count]));
        }
        for (&id, placed) in level.ids.iter().zip(&level.city.instances).step_by(3) {
            scene.set_transform(id, Mat4::from_translation(Vec3::X * 7.0) * placed.transform)?;
        }
    }
    Ok(digest)
}

/// One pass for two views, and the casters of their shadows from a sun that clamps depth and from a spot light.
pub fn shadows(options: Options, threads: usize) -> Result<Digest, Error> {
    let (Level { scene, ids, .. }, mut digest) = (Level::get(), Digest::default());
    let ([street, spot, sun], [next, ..]) = (Level::get().views(0.05)?, Level::get().views(0.06)?);
    let (cameras, mut buffers) = ([street, next], [buffer(options)?, buffer(options)?]);
    let (mut pass, mut receivers) = (Pass::with_options(PassOptions::new().with_threads(threads)), Receivers::new());
    pass.run_views(scene, cameras.iter().zip(&mut buffers))?;
    digest.add_words(pass.visible_indices().iter().chain(pass.visible_views()).copied());
    receivers.gather(scene, &pass, cameras.iter().zip(&buffers))?;

    // The cascade's near plane runs through the buildings.
    let middle = DVec3::from(street.eye());
    let cascade = View::orthographic(middle, DVec3::from(sun.eye()).with_y(-70.0), DVec3::Y, [90.0; 2], -20.0..60.0)?;
    for (light, far) in [(cascade.with_clamped_depth(true), 60.0), (spot, f32::INFINITY)] {
        let map = ShadowMap::new(&light, SIZE[0], SIZE[1]).with_filter_radius(1.5).with_camera_distances(0.0..far);
        for buffer in [None, Some(&mut buffers[0])] {
            pass.run_for_shadows(scene, &receivers, &map, buffer)?;
            digest.add_answers(&ids.iter().filter_map(|&id| pass.answer(scene, id)).collect::<Vec<_>>());
            digest.add_words(pass.visible_indices().iter().copied());
        }
        digest.add_buffer(&buffers[0]);
    }
    Ok(digest)
}

/// A walk in which the game submits what the pass finds visible. Half of the instances have no id, some drift, and some
/// props carry lights.
pub fn anti_culling(options: Options) -> Result<Digest, Error> {
    let (level, mut buffer, mut digest) = (Level::get(), buffer(options)?, Digest::default());
    let keeping = KeepOptions::new().with_fov_scale(0.9).with_budget(300).with_light_reach(true);
    let (mut keeper, mut pass) = (Keeper::with_options(keeping)?, Pass::new());
    for frame in 0..8_u8 {
        let [view, ..] = level.views(f32::from(frame) / 16.0)?;
        pass.run(&level.scene, &view, &mut buffer)?;
        digest.add_buffer(&buffer);
        for (number, (&id, placed)) in (0_u64..).zip(level.ids.iter().zip(&level.city.instances)) {
            let answer = pass.answer(&level.scene, id);
            digest.add_answers(answer.as_slice());
            if !answer.is_some_and(|answer| answer.is_visible()) || number % 11 == u64::from(frame) {
                continue;
            }
            let drift = if number % 7 == 0 { Vec3::Z * 0.2 * f32::from(frame) } else { Vec3::ZERO };
            let (bounds, transform) =
                (level.city.mesh_of(placed).bounds, Mat4::from_translation(drift) * placed.transform);
            let instance =
                anti_culling::Instance::new(placed.mesh as u64, Aabb::new(bounds.min, bounds.max), transform, number);
            keeper.submit(if number % 2 == 0 { instance.with_id(number) } else { instance })?;
            if placed.kind == Kind::Prop && number % 3 == 0 {
                let spot = LightShape::Spot { radius: 0.1, half_angle: 0.6 };
                keeper.submit_light(Light::new(1, spot, transform, number).with_reach(6.0))?;
            }
        }
        keeper.end_frame(&view, Some(&buffer))?;
        add_live_set(&mut digest, keeper.instances(), |instance| instance.payload);
        add_live_set(&mut digest, keeper.lights(), |light| light.payload);
    }
    Ok(digest)
}

fn add_live_set<T>(digest: &mut Digest, set: &LiveSet<T>, payload: fn(&T) -> u64) {
    digest.add_words(
        set.iter().flat_map(|live| [live.handle.to_bits(), payload(live.item), live.reason as u64, live.age]),
    );
    digest.add_words(set.added().iter().chain(set.moved()).map(|handle| handle.to_bits()));
    digest.add_words(set.dropped().iter().flat_map(|gone| [gone.handle.to_bits(), gone.cause as u64]));
}
