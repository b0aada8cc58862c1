//! What the benches share: views of the generated city, and criterion's settings.

use std::time::Duration;

use criterion::Criterion;
use masked_occlusion::{Backface, DepthBuffer, Draw, Mesh, RectQuery};
use masked_occlusion_city::{Camera, City, Instance, Kind};

pub const WIDTH: u32 = 1280;
pub const HEIGHT: u32 = 720;
/// An odd count, so that the views fall on different parts of the path's four streets.
const VIEWS: u8 = 7;

/// One camera's calls, worked out ahead so that only the library is timed.
pub struct View<'a> {
    pub buildings: Vec<(Mesh<'a>, Draw)>,
    pub props: Vec<(Mesh<'a>, Draw)>,
    pub prop_rects: Vec<RectQuery>,
}

impl<'a> View<'a> {
    fn new(city: &'a City, camera: Camera) -> Self {
        let world_to_clip = camera.world_to_clip(WIDTH as f32 / HEIGHT as f32);
        let call = |instance: &Instance| {
            let mesh = city.mesh_of(instance);
            let draw = Draw::new(world_to_clip * instance.transform).with_backface(Backface::Clockwise);
            (Mesh::new(&mesh.positions, &mesh.triangles).unwrap(), draw)
        };
        let if_in_view = |prop| {
            let bounds = city.mesh_of(prop).bounds.project(world_to_clip * prop.transform)?;
            Some((call(prop), RectQuery::new(bounds.rect, bounds.nearest_w)))
        };
        let (props, prop_rects) = city.instances_of(Kind::Prop).filter_map(if_in_view).unzip();
        let buildings = city.buildings_front_to_back(world_to_clip).into_iter().map(call).collect();
        Self { buildings, props, prop_rects }
    }

    pub fn render(&self, buffer: &mut DepthBuffer) {
        buffer.clear();
        for (mesh, draw) in &self.buildings {
            buffer.render_triangles(mesh, *draw);
        }
    }
}

pub fn along_the_streets(city: &City) -> Vec<View<'_>> {
    (0..VIEWS).map(|i| View::new(city, city.camera(f32::from(i) / f32::from(VIEWS)))).collect()
}

pub fn criterion() -> Criterion {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(20);
    criterion.measurement_time(Duration::from_secs(1)).configure_from_args()
}
