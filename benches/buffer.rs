//! Rendering and both queries on the generated city, for each back end that this CPU has.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use masked_occlusion::{Backend, Backface, DepthBuffer, Draw, Merge, Mesh, Options, RectQuery, Visibility};
use masked_occlusion_city::{Camera, City, Instance, Kind};

const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
/// An odd count, so that the views fall on different parts of the path's four streets.
const VIEWS: u8 = 7;

/// One camera's calls, worked out ahead so that only the library is timed.
struct View<'a> {
    buildings: Vec<(Mesh<'a>, Draw)>,
    props: Vec<(Mesh<'a>, Draw)>,
    prop_rects: Vec<RectQuery>,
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

    fn render(&self, buffer: &mut DepthBuffer) {
        buffer.clear();
        for (mesh, draw) in &self.buildings {
            buffer.render_triangles(mesh, *draw);
        }
    }
}

/// Times `work` over all views, each with a buffer that holds its buildings.
fn bench(
    criterion: &mut Criterion,
    name: &str,
    (views, merge): (&[View<'_>], Merge),
    elements: impl Fn(&View<'_>) -> usize,
    mut work: impl FnMut(&View<'_>, &mut DepthBuffer),
) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(views.iter().map(elements).sum::<usize>() as u64));
    for backend in Backend::supported() {
        let options = Options::new().with_near(Camera::NEAR).with_merge(merge).with_backend(backend);
        let mut buffers = vec![DepthBuffer::with_options(WIDTH, HEIGHT, options).unwrap(); views.len()];
        views.iter().zip(&mut buffers).for_each(|(view, buffer)| view.render(buffer));
        group.bench_function(backend.name(), |bencher| {
            bencher.iter(|| views.iter().zip(&mut buffers).for_each(|(view, buffer)| work(view, black_box(buffer))));
        });
    }
    group.finish();
}

fn main() {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(20);
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    let city = City::generate(1, 16).unwrap();
    let views: Vec<_> = (0..VIEWS).map(|i| View::new(&city, city.camera(f32::from(i) / f32::from(VIEWS)))).collect();

    let triangles = |view: &View<'_>| view.buildings.iter().map(|(mesh, _)| mesh.triangle_count()).sum();
    for (name, merge) in [("render_quick", Merge::Quick), ("render_accurate", Merge::Accurate)] {
        bench(criterion, name, (&views, merge), triangles, |view, buffer| view.render(buffer));
    }

    let (scene, props) = ((&views[..], Merge::Quick), |view: &View<'_>| view.props.len());
    bench(criterion, "test_rect", scene, props, |view, buffer| {
        for query in &view.prop_rects {
            black_box(buffer.test_rect(query.rect, query.nearest_w));
        }
    });
    let mut answers = Vec::new();
    bench(criterion, "test_rects", scene, props, |view, buffer| {
        answers.resize(view.prop_rects.len(), Visibility::Visible);
        buffer.test_rects(&view.prop_rects, black_box(&mut answers)).unwrap();
    });
    bench(criterion, "test_triangles", scene, props, |view, buffer| {
        for (mesh, draw) in &view.props {
            black_box(buffer.test_triangles(mesh, *draw));
        }
    });
    criterion.final_summary();
}
