//! The base scene: a camera at the origin looks down -z at a wall, which hides a cube.

use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::Vec3;
use masked_occlusion::scene::{Instance, InstanceId, Occluder, Pass, Scene};
use masked_occlusion::{Backface, DepthBuffer, Mesh, Options, Visibility};

use crate::support::backends;

/// Indexed triangles that are counter-clockwise from the front.
#[derive(Clone, Default)]
pub struct Model {
    pub positions: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Model {
    /// The cells that `keeps` of a grid, whose points `place` gives for two numbers from 0 to 1.
    pub fn grid(cells: u32, place: impl Fn(f32, f32) -> [f32; 3], keeps: impl Fn(u32, u32) -> bool) -> Self {
        let along = |step: u32| step as f32 / cells as f32;
        let positions = (0..(cells + 1).pow(2)).map(|at| place(along(at % (cells + 1)), along(at / (cells + 1))));
        let firsts = (0..cells * cells).filter(|at| keeps(at % cells, at / cells)).map(|at| at + at / cells);
        let triangles = firsts.flat_map(|at| [[at, at + 1, at + cells + 2], [at, at + cells + 2, at + cells + 1]]);
        Self { positions: positions.collect(), triangles: triangles.collect() }
    }

    /// It spans ±5 at z = -10.
    pub fn wall(cells: u32, keeps: impl Fn(u32, u32) -> bool) -> Self {
        Self::grid(cells, |u, v| [10.0 * u - 5.0, 10.0 * v - 5.0, -10.0], keeps)
    }

    /// A closed surface around the origin, of radius 1 at most.
    pub fn ball(cells: u32) -> Self {
        let place = |u: f32, v: f32| {
            let (around, up) = (u % 1.0 * std::f32::consts::TAU, (v - 0.5) * std::f32::consts::PI);
            [around.sin() * up.cos(), up.sin(), around.cos() * up.cos()]
        };
        Self::grid(cells, place, |_, _| true)
    }

    pub fn mesh(&self) -> Mesh<'_> {
        Mesh::new(&self.positions, &self.triangles).unwrap()
    }

    pub fn bake(&self, backface: Backface) -> Occluder {
        Occluder::bake(&self.mesh(), backface).unwrap()
    }
}

/// One-sided, and in several clusters.
pub fn wall() -> Instance {
    Instance::occluder(Model::wall(16, |_, _| true).bake(Backface::Clockwise))
}

pub fn cube(side: f32, centre: [f64; 3]) -> Instance {
    let half = Vec3::splat(side / 2.0);
    Instance::query(Aabb::new(-half, half)).with_transform(Transform::from_translation(centre))
}

pub fn far_cube() -> Instance {
    cube(1.0, [0.0, 0.0, -20.0])
}

pub fn near_cube() -> Instance {
    cube(1.0, [0.0, 0.0, -5.0])
}

/// It is 90° wide and high.
pub fn view_from(eye: [f64; 3]) -> View {
    let target = [eye[0], eye[1], eye[2] - 1.0];
    View::perspective(eye, target, [0.0, 1.0, 0.0], std::f32::consts::FRAC_PI_2, 1.0, 0.1..1000.0).unwrap()
}

pub fn view() -> View {
    view_from([0.0; 3])
}

pub fn buffer() -> DepthBuffer {
    DepthBuffer::new(256, 256).unwrap()
}

pub fn scene_of<const N: usize>(instances: [Instance; N]) -> (Scene, [InstanceId; N]) {
    let mut scene = Scene::new();
    let ids = instances.map(|instance| scene.add(instance).unwrap());
    (scene, ids)
}

/// The answers to the queries among `instances`, on which all back ends must agree.
#[track_caller]
pub fn answers<const N: usize>(view: &View, instances: [Instance; N]) -> Vec<Visibility> {
    let ((scene, ids), mut pass) = (scene_of(instances), Pass::new());
    let on_each = backends().map(|backend| {
        let mut buffer = DepthBuffer::with_options(256, 256, Options::new().with_backend(backend)).unwrap();
        pass.run(&scene, view, &mut buffer).unwrap();
        ids.iter().filter_map(|&id| pass.answer(&scene, id)).collect::<Vec<_>>()
    });
    on_each.reduce(|first, other| if first == other { first } else { panic!("{first:?} and {other:?}") }).unwrap()
}
