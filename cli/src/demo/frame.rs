//! One frame of culling, as an engine would do it.

use std::time::{Duration, Instant};

use masked_occlusion::glam::Mat4;
use masked_occlusion::{Backface, DepthBuffer, Draw, Error, Mesh, RectQuery, Visibility};
use masked_occlusion_city::{Camera, City, Instance, Kind};

pub struct Frame<'a> {
    pub city: &'a City,
    pub camera: Camera,
    pub world_to_clip: Mat4,
    /// The buildings that were drawn, in order.
    pub occluders: Vec<&'a Instance>,
    pub props: Vec<&'a Instance>,
    /// One for each of `props`.
    pub answers: Vec<Visibility>,
    /// For each prop in the frustum, its index in `props` and its query.
    pub queries: Vec<(usize, RectQuery)>,
    pub times: Times,
}

pub struct Times {
    pub prepare: Duration,
    pub render: Duration,
    pub query: Duration,
}

impl Times {
    pub fn total(&self) -> Duration {
        self.prepare + self.render + self.query
    }
}

impl<'a> Frame<'a> {
    pub fn cull(city: &'a City, camera: Camera, buffer: &mut DepthBuffer) -> Result<Self, Error> {
        let meshes = city.meshes.iter().map(|mesh| Mesh::new(&mesh.positions, &mesh.triangles));
        let meshes = meshes.collect::<Result<Vec<_>, _>>()?;
        let props: Vec<_> = city.instances_of(Kind::Prop).collect();
        let world_to_clip = camera.world_to_clip(buffer.width() as f32 / buffer.height() as f32);

        let start = Instant::now();
        let occluders = city.buildings_front_to_back(world_to_clip);
        let query_for = |(index, prop): (usize, &&Instance)| {
            let bounds = city.mesh_of(prop).bounds.project(world_to_clip * prop.transform)?;
            Some((index, RectQuery::new(bounds.rect, bounds.nearest_w)))
        };
        let queries: Vec<_> = props.iter().enumerate().filter_map(query_for).collect();
        let prepared = Instant::now();

        buffer.clear();
        for building in &occluders {
            let draw = Draw::new(world_to_clip * building.transform).with_backface(Backface::Clockwise);
            buffer.render_triangles(&meshes[building.mesh], draw);
        }
        let rendered = Instant::now();

        let mut answers = vec![Visibility::ViewCulled; props.len()];
        for &(prop, query) in &queries {
            answers[prop] = buffer.test_rect(query.rect, query.nearest_w);
        }
        let times = Times { prepare: prepared - start, render: rendered - prepared, query: rendered.elapsed() };
        Ok(Self { city, camera, world_to_clip, occluders, props, answers, queries, times })
    }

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
    use masked_occlusion::Options;

    use super::super::painter::Painter;
    use super::*;

    #[test]
    fn culling_changes_no_pixel_and_removes_most_props_in_view() {
        let city = City::generate(3, 8).unwrap();
        let mut buffer = DepthBuffer::with_options(480, 270, Options::new().with_near(Camera::NEAR)).unwrap();
        for step in 0..13_u8 {
            let frame = Frame::cull(&city, city.camera(f32::from(step) / 13.0), &mut buffer).unwrap();
            let painter = Painter { city: &city, world_to_clip: frame.world_to_clip, width: 480, height: 270 };
            let owners = |props: Vec<&Instance>| {
                painter.paint(frame.scenery().chain(props), None, |point| Some(std::ptr::from_ref(point.instance)))
            };
            let with_all = owners(frame.props.clone());
            assert!(with_all != owners(Vec::new()), "no prop shows at step {step}");
            assert!(with_all == owners(frame.props_that_are(Visibility::Visible).collect()), "step {step}");
            assert!(2 * frame.props_that_are(Visibility::Occluded).count() > frame.queries.len(), "step {step}");
        }
    }
}
