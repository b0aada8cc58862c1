//! The visibility pass, on a scene that is then edited, and a pass for its shadows.

use masked_occlusion::scene::{Instance, InstanceId, Occluder, Pass, PassOptions, Receivers, Scene, ShadowMap};
use masked_occlusion::{Error, Visibility};

use super::Pair;
use crate::camera::Camera;
use crate::input::Input;
use crate::meshes::{self, MeshData};
use crate::tally;

const MAX_QUERIES: usize = 100;

impl Pair {
    pub(super) fn run_pass(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let mut options = PassOptions::new().with_min_occluder_size(input.pick(&[0, 0, 4, 30]));
        if input.one_in(4) {
            options = options.with_triangle_budget(input.below(100) as u64);
        }
        let mut passes = [options, options.with_threads(1 + input.below(4))].map(Pass::with_options);
        let mut scene = Scene::new();
        let mut ids = self.fill(&mut scene, input)?;
        self.compare_passes(&scene, &ids, &mut passes);

        if input.one_in(2) {
            for (place, removes, shape) in input.bulk(MAX_QUERIES / 2, |input| {
                (input.byte(), input.one_in(3), self.camera.oriented_box(input, self.screen()))
            }) {
                let Some(&id) = ids.get(usize::from(place) % ids.len().max(1)) else { break };
                // The id may be stale and the transform may not be finite. A refused change must leave the scene valid.
                _ = if removes { scene.remove(id).map(drop) } else { scene.set_transform(id, shape.transform) };
            }
            ids.extend(self.fill(&mut scene, input)?);
            self.compare_passes(&scene, &ids, &mut passes);
        }
        if input.one_in(2) {
            let light = Camera::new(input, self.screen())?.view;
            let map = ShadowMap::new(&light, 64, 64).with_filter_radius(input.number(0.0..8.0));
            self.compare_casters(&scene, &map, &mut passes)?;
        }
        Ok(())
    }

    /// The buffers keep the camera's depths, which later calls rely on.
    fn compare_casters(&self, scene: &Scene, map: &ShadowMap, [plain, split]: &mut [Pass; 2]) -> Result<(), Error> {
        let [expected, found] = [(plain, &self.scalar), (split, &self.simd)].map(|(pass, buffer)| {
            let mut receivers = Receivers::new();
            receivers.gather(scene, pass, [(&self.camera.view, buffer)])?;
            pass.run_for_shadows(scene, &receivers, map, Some(&mut buffer.clone()))?;
            Ok(pass.visible().to_vec())
        });
        assert_eq!(expected, found, "the casters on {:?}", self.simd);
        expected.map(drop)
    }

    fn fill(&self, scene: &mut Scene, input: &mut Input<'_>) -> Result<Vec<InstanceId>, Error> {
        let mut instances = input.bulk(MAX_QUERIES, |input| {
            let shape = self.camera.oriented_box(input, self.screen());
            Instance::query(shape.local).with_transform(shape.transform)
        });
        for _ in 0..=input.below(2) {
            let occluder = Occluder::bake(&MeshData::new(input, self.screen()).mesh()?, meshes::backface(input))?;
            for _ in 0..=input.below(2) {
                let mut instance = Instance::occluder(occluder.clone()).with_transform(self.camera.transform(input));
                instance.bounds = input.one_in(2).then(|| occluder.bounds());
                instances.push(instance);
            }
        }
        Ok(instances.into_iter().filter_map(|instance| scene.add(instance).ok()).collect())
    }

    fn compare_passes(&mut self, scene: &Scene, ids: &[InstanceId], [plain, split]: &mut [Pass; 2]) {
        let view = &self.camera.view;
        let [expected, found] = [(plain, &mut self.scalar), (split, &mut self.simd)].map(|(pass, buffer)| {
            pass.run(scene, view, buffer).expect("nothing is recording");
            ids.iter().filter_map(|&id| pass.answer(scene, id)).collect::<Vec<Visibility>>()
        });
        assert_eq!(expected, found, "the pass on {:?}", self.simd);
        tally::answers(&expected);
    }
}
