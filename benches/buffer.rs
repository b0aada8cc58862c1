//! Rendering and both queries on the generated city, for each back end that this CPU has.

mod views;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use masked_occlusion::{Backend, DepthBuffer, Merge, Options, Visibility};
use masked_occlusion_city::{Camera, City};
use views::{HEIGHT, View, WIDTH};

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
    let criterion = &mut views::criterion();
    let city = City::generate(1, 16).unwrap();
    let views = views::along_the_streets(&city);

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
