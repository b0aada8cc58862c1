//! The box and sphere queries on the generated city.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, View};
use masked_occlusion::glam::Vec3;
use masked_occlusion::{Backend, DepthBuffer, DepthRange, Mesh, Options, Visibility};
use masked_occlusion_city::{City, Kind};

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
    queries(criterion);
    criterion.final_summary();
}
