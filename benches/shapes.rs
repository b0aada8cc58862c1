//! The frustum batch against a scalar loop, and the box and sphere queries on the generated city.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use masked_occlusion::geometry::{Aabb, BoxList, OrientedBox, Sphere, View};
use masked_occlusion::glam::Vec3;
use masked_occlusion::{Backend, DepthBuffer, DepthRange, Mesh, Options, Visibility};
use masked_occlusion_city::{City, Kind};

/// What an engine would write: each plane against the corner furthest inside it, until one fails.
fn scalar_loop(view: &View, boxes: &[Aabb], inside: &mut [bool]) {
    let eye = Vec3::from(view.eye().map(|coordinate| coordinate as f32));
    let planes = view.frustum().planes().map(|[a, b, c, d]| [a, b, c, d - eye.dot(Vec3::new(a, b, c))]);
    for (bounds, slot) in boxes.iter().zip(inside) {
        *slot = planes.iter().all(|plane| {
            let term = |axis: usize| plane[axis] * if plane[axis] > 0.0 { bounds.max() } else { bounds.min() }[axis];
            term(0) + term(1) + term(2) + plane[3] >= 0.0
        });
    }
}

/// Unit cubes around the camera. Sorted by bearing, they make the plain loop's branches predictable.
fn scattered(count: usize, is_sorted: bool) -> Vec<Aabb> {
    let mut state = 1_u64;
    let mut place = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 48) as f32 / 64.0 - 512.0
    };
    let mut corners: Vec<Vec3> = (0..count).map(|_| Vec3::new(place(), 0.0, place())).collect();
    if is_sorted {
        corners.sort_by(|a, b| a.x.atan2(a.z).total_cmp(&b.x.atan2(b.z)));
    }
    corners.into_iter().map(|corner| Aabb::new(corner, corner + 1.0)).collect()
}

fn frustum(criterion: &mut Criterion, name: &str, is_sorted: bool) {
    let view = View::perspective([0.0, 2.0, 0.0], [1.0, 2.0, 2.0], [0.0, 1.0, 0.0], 1.0, 16.0 / 9.0, 0.1..1e3).unwrap();
    let mut group = criterion.benchmark_group(name);
    for count in [1_000, 10_000, 50_000, 1_000_000] {
        let (boxes, mut inside) = (scattered(count, is_sorted), vec![false; count]);
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::new("plain_loop", count), |bencher| {
            bencher.iter(|| scalar_loop(black_box(&view), &boxes, black_box(&mut inside)));
        });
        let (frustum, list) = (view.frustum(), BoxList::from_iter(boxes.iter().copied()));
        group.bench_function(BenchmarkId::new("box_list", count), |bencher| {
            bencher.iter(|| frustum.intersects_box_list(&list, black_box(&mut inside)));
        });
        group.bench_function(BenchmarkId::new("slice", count), |bencher| {
            bencher.iter(|| frustum.intersects_boxes(&boxes, black_box(&mut inside)));
        });
    }
    group.finish();
}

fn queries(criterion: &mut Criterion) {
    let city = City::generate(1, 16).unwrap();
    let world_to_clip = city.camera(0.3).world_to_clip(16.0 / 9.0);
    let view = &View::from_world_to_clip(world_to_clip, DepthRange::ZeroToOne).unwrap();
    let bounds = |prop| Aabb::from_vertices(&city.mesh_of(prop).positions).unwrap();
    let oriented: Vec<_> =
        city.instances_of(Kind::Prop).map(|prop| OrientedBox::new(bounds(prop), prop.transform)).collect();
    let aligned: Vec<_> = oriented.iter().map(|shape| shape.local.transformed(shape.transform)).collect();
    let around = |[min, max]: [Vec3; 2]| Sphere::new(min.midpoint(max), min.distance(max) / 2.0);
    let spheres: Vec<_> = aligned.iter().map(|shape| around([shape.min().into(), shape.max().into()])).collect();
    let mut answers = vec![Visibility::Visible; oriented.len()];

    for backend in Backend::supported() {
        let mut buffer = DepthBuffer::with_options(1280, 720, Options::new().with_backend(backend)).unwrap();
        buffer.set_view(view).unwrap();
        for building in city.buildings_front_to_back(world_to_clip) {
            let mesh = city.mesh_of(building);
            buffer
                .render_triangles(&Mesh::new(&mesh.positions, &mesh.triangles).unwrap(), view.draw(building.transform));
        }
        let mut group = criterion.benchmark_group(format!("shapes/{backend}"));
        group.throughput(Throughput::Elements(answers.len() as u64));
        let mut bench = |name: &str, work: &dyn Fn(&mut [Visibility])| {
            group.bench_function(name, |bencher| bencher.iter(|| work(black_box(&mut answers))));
        };
        bench("test_box", &|answers| {
            answers.iter_mut().zip(&aligned).for_each(|(answer, &shape)| *answer = buffer.test_box(view, shape));
        });
        bench("test_boxes", &|answers| buffer.test_boxes(view, &aligned, answers).unwrap());
        bench("test_oriented_boxes", &|answers| buffer.test_oriented_boxes(view, &oriented, answers).unwrap());
        bench("test_spheres", &|answers| buffer.test_spheres(view, &spheres, answers).unwrap());
        group.finish();
    }
}

fn main() {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300)).sample_size(20);
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    frustum(criterion, "frustum_shuffled", false);
    frustum(criterion, "frustum_sorted", true);
    queries(criterion);
    criterion.final_summary();
}
