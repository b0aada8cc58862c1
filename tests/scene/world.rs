//! Random scenes that remember what they are made of.

use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::{DVec3, Mat3, Quat, Vec3};
use masked_occlusion::scene::{Instance, InstanceId, MeshId, MeshRange, Occluder, Pass, Scene};
use masked_occlusion::{Backface, DepthBuffer, Visibility};

use crate::stage::Model;
use crate::support::random::Rng;

const MESHES: u32 = 7;
const REACH: f32 = 60.0;

pub struct World {
    pub scene: Scene,
    /// What the scene should hold.
    pub instances: Vec<(InstanceId, Instance)>,
    pub removed: Vec<InstanceId>,
    pub models: Vec<(Model, Occluder)>,
    pub centre: DVec3,
}

impl World {
    pub fn new(rng: &mut Rng, count: usize) -> Self {
        let hills =
            Model::grid(14, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, (u * 9.0).sin() * v * 0.3], |u, v| (u + v) % 9 != 0);
        let quad = Model::grid(1, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, 0.0], |_, _| true);
        let aside = Model::grid(9, |u, v| [2.0 + u, 2.0 + v, -1.0], |_, _| true);
        let with_baked = |model: Model| {
            let baked = model.bake(rng.pick(&[Backface::None, Backface::Clockwise, Backface::CounterClockwise]));
            (model, baked)
        };
        let models = [hills, quad, aside, Model::ball(16), Model::ball(4)].map(with_baked).into();
        let centre = DVec3::new(1.0, -0.3, 0.7) * rng.pick(&[0.0, 0.0, 8e3, 1e7]);
        let mut world = Self { scene: Scene::new(), instances: Vec::new(), removed: Vec::new(), models, centre };
        for mesh in 0..MESHES {
            world.scene.add_mesh(MeshRange::new(100 * mesh..103 * mesh + 3, -(mesh as i32))).unwrap();
        }
        (0..count).for_each(|_| world.add(rng));
        world
    }

    /// Perspective, from somewhere in the scene.
    pub fn view(&self, rng: &mut Rng) -> View {
        let (eye, target) = (self.place(rng, REACH), self.place(rng, 10.0));
        let range = rng.pick(&[0.1, 2.0])..rng.pick(&[70.0, f32::INFINITY]);
        View::perspective(eye, target, [0.0, 1.0, 0.0], rng.float(0.5, 2.0), 1.6, range).unwrap()
    }

    /// Also orthographic, or with a margin or padding.
    pub fn any_view(&self, rng: &mut Rng) -> View {
        let view = if rng.one_in(3) {
            let (eye, target) = (self.place(rng, REACH), self.place(rng, 10.0));
            View::orthographic(eye, target, [0.0, 1.0, 0.0], [rng.float(10.0, 100.0), 40.0], 0.0..120.0).unwrap()
        } else {
            self.view(rng)
        };
        view.with_margin(rng.pick(&[0.0, 0.0, 1.5]), [200, 120])
            .unwrap()
            .with_padding(rng.pick(&[0.0, 0.0, 0.02, 1.0]))
            .unwrap()
    }

    /// Makes one change of any kind.
    pub fn change(&mut self, rng: &mut Rng) {
        if self.instances.is_empty() || rng.one_in(5) {
            return self.add(rng);
        }
        let at = rng.below(self.instances.len());
        let (id, mut instance) = self.instances[at].clone();
        match rng.below(8) {
            0 | 1 => {
                assert_eq!(self.scene.remove(id), Ok(self.instances.swap_remove(at).1));
                return self.removed.push(id);
            }
            2 if instance.bounds.is_some() => {
                self.scene.set_bounds(id, *instance.bounds.insert(bounds(rng))).unwrap();
            }
            3 if rng.one_in(4) || instance.occluder.is_some() => {
                instance.occluder = rng.one_in(2).then(|| self.occluder(rng));
                self.scene.set_occluder(id, instance.occluder.clone()).unwrap();
            }
            4 => {
                instance.mesh = mesh(rng);
                self.scene.set_mesh(id, instance.mesh).unwrap();
            }
            kind => {
                let nudged = DVec3::from(instance.transform.translation) + vector(rng, 2.0).as_dvec3();
                instance.transform.translation = if kind == 5 { self.place(rng, REACH) } else { nudged }.into();
                self.scene.set_transform(id, instance.transform).unwrap();
            }
        }
        self.instances[at].1 = instance;
    }

    /// The buffer's hash, the visible list and every answer.
    pub fn outcome(&self, pass: &Pass, buffer: &DepthBuffer) -> (u64, Vec<InstanceId>, Vec<Option<Visibility>>) {
        let answers = self.instances.iter().map(|&(id, _)| pass.answer(&self.scene, id));
        (buffer.content_hash(), pass.visible().to_vec(), answers.collect())
    }

    fn add(&mut self, rng: &mut Rng) {
        let (mut instance, size) = match rng.below(24) {
            0 => (Instance::occluder(self.occluder(rng)), 20.0),
            1 => {
                let occluder = self.occluder(rng);
                (Instance::query(occluder.bounds()).with_occluder(occluder), 12.0)
            }
            _ => (Instance::query(bounds(rng)), 1.5),
        };
        let turn = Quat::from_scaled_axis(vector(rng, 3.0));
        // Half of the scales mirror, and some transforms shear.
        let mut linear = Mat3::from_quat(turn) * Mat3::from_diagonal(vector(rng, size));
        linear.x_axis += linear.y_axis * rng.pick(&[0.0, 0.0, 0.5]);
        instance.transform =
            Transform { linear: linear.to_cols_array_2d(), translation: self.place(rng, REACH).into() };
        instance.mesh = mesh(rng);
        self.instances.push((self.scene.add(instance.clone()).unwrap(), instance));
    }

    fn occluder(&self, rng: &mut Rng) -> Occluder {
        self.models[rng.below(self.models.len())].1.clone()
    }

    pub fn place(&self, rng: &mut Rng, reach: f32) -> DVec3 {
        self.centre + (vector(rng, reach) * Vec3::new(1.0, 0.3, 1.0)).as_dvec3()
    }
}

fn vector(rng: &mut Rng, reach: f32) -> Vec3 {
    Vec3::from_array([(); 3].map(|()| rng.around_zero(reach)))
}

/// Some are points, and some lie far from their model's origin.
fn bounds(rng: &mut Rng) -> Aabb {
    let reach = rng.pick(&[0.0, 1.0, 1.0, 30.0]);
    let corner = vector(rng, reach);
    Aabb::new(corner, corner + vector(rng, 1.5) * f32::from(!rng.one_in(20)))
}

fn mesh(rng: &mut Rng) -> Option<MeshId> {
    (!rng.one_in(5)).then(|| MeshId::from_index(rng.below(MESHES as usize) as u32))
}
