//! One frame of culling, as an engine would do it.

use std::time::{Duration, Instant};

use masked_occlusion::geometry::{Aabb, View};
use masked_occlusion::glam::Mat4;
use masked_occlusion::scene::{self, InstanceId, Occluder, Pass, PassStatistics, Scene};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Error, Mesh, Visibility};
use masked_occlusion_city::{Camera, City, Instance, Kind};

/// What an engine makes when it loads a level: buildings hide, and props are tested.
pub struct Level<'a> {
    city: &'a City,
    scene: Scene,
    /// One for each of the city's props.
    props: Vec<InstanceId>,
}

pub struct Frame<'a> {
    pub city: &'a City,
    pub camera: Camera,
    pub world_to_clip: Mat4,
    pub props: Vec<&'a Instance>,
    /// One for each of `props`.
    pub answers: Vec<Visibility>,
    pub statistics: PassStatistics,
    /// The duration of the fastest pass.
    pub time: Duration,
}

impl<'a> Level<'a> {
    pub fn load(city: &'a City) -> Result<Self, Error> {
        let meshes = city.meshes.iter().map(|mesh| Mesh::new(&mesh.positions, &mesh.triangles));
        let baked = meshes.map(|mesh| Occluder::bake(&mesh?, Backface::Clockwise)).collect::<Result<Vec<_>, _>>()?;
        let mut scene = Scene::new();
        for building in city.instances_of(Kind::Building) {
            scene.add(scene::Instance::occluder(baked[building.mesh].clone()).with_transform(building.transform))?;
        }
        let add_prop = |prop| {
            let bounds = city.mesh_of(prop).bounds;
            scene.add(scene::Instance::query(Aabb::new(bounds.min, bounds.max)).with_transform(prop.transform))
        };
        let props = city.instances_of(Kind::Prop).map(add_prop).collect::<Result<_, _>>()?;
        Ok(Self { city, scene, props })
    }

    /// Runs the same pass `runs` times, which is at least once.
    pub fn cull(&self, camera: Camera, buffer: &mut DepthBuffer, runs: usize) -> Result<Frame<'a>, Error> {
        let world_to_clip = camera.world_to_clip(buffer.width() as f32 / buffer.height() as f32);
        let view = View::from_world_to_clip(world_to_clip, DepthRange::ZeroToOne)?;
        let (mut pass, mut time) = (Pass::new(), Duration::MAX);
        for _ in 0..runs {
            let start = Instant::now();
            pass.run(&self.scene, &view, buffer)?;
            time = time.min(start.elapsed());
        }
        let props = self.city.instances_of(Kind::Prop).collect();
        let answers = self.props.iter().filter_map(|&id| pass.answer(&self.scene, id)).collect();
        Ok(Frame { city: self.city, camera, world_to_clip, props, answers, statistics: pass.statistics(), time })
    }
}

impl<'a> Frame<'a> {
    pub fn props_that_are(&self, wanted: Visibility) -> impl Iterator<Item = &'a Instance> {
        self.props.iter().zip(&self.answers).filter(move |(_, answer)| **answer == wanted).map(|(&prop, _)| prop)
    }

    /// Everything but the props.
    pub fn scenery(&self) -> impl Iterator<Item = &'a Instance> {
        self.city.instances.iter().filter(|instance| instance.kind != Kind::Prop)
    }
}

#[cfg(test)]
mod tests {
    use super::super::painter::Painter;
    use super::*;

    #[test]
    fn culling_changes_no_pixel_and_removes_most_props_in_view() {
        let city = City::generate(3, 8).unwrap();
        let (level, mut buffer) = (Level::load(&city).unwrap(), DepthBuffer::new(480, 270).unwrap());
        for step in 0..13_u8 {
            let frame = level.cull(city.camera(f32::from(step) / 13.0), &mut buffer, 1).unwrap();
            let painter = Painter { city: &city, world_to_clip: frame.world_to_clip, width: 480, height: 270 };
            let owners = |props: Vec<&Instance>| {
                painter.paint(frame.scenery().chain(props), None, |point| Some(std::ptr::from_ref(point.instance)))
            };
            let with_all = owners(frame.props.clone());
            assert!(with_all != owners(Vec::new()), "no prop shows at step {step}");
            assert!(with_all == owners(frame.props_that_are(Visibility::Visible).collect()), "step {step}");
            assert!(frame.statistics.occluded > frame.statistics.visible, "step {step}");
        }
    }
}
