//! Asks about a stage's shapes through every kind of query.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::anti_culling::{self, FrustumTest, KeepOptions, Keeper, Reason};
use masked_occlusion::geometry::{OrientedBox, View};
use masked_occlusion::parallel::{BinGrid, Frame, Pool, PoolOptions};
use masked_occlusion::scene::{Instance, Occluder, Pass, Scene};
use masked_occlusion::{Backface, DepthBuffer, Draw, Mesh, Screen as GpuScreen, Visibility};

use crate::box_meshes::{drawn, with_box_mesh};
use crate::samples::{Shape, clip_corners};
use crate::stage::Stage;

/// A shape, and the name and answer of each kind of query that can take it.
pub type Answers = (Shape, Vec<(&'static str, Visibility)>);

pub fn ask_every_way(stage: &Stage, screen: GpuScreen, view: &View) -> Vec<Answers> {
    let buffer = drawn(stage.screen.with_gpu_screen(screen), view, &stage.occluders);
    let (by_pass, by_keeper) = (ask_the_pass(stage, view, &buffer), ask_the_keeper(stage, view, &buffer));
    let mut batched = vec![Visible; stage.rects.len()];
    buffer.test_rects(&stage.rects.iter().map(|rect| rect.0).collect::<Vec<_>>(), &mut batched).unwrap();

    before_a_flush(&buffer, BinGrid::new(3, 3).unwrap(), |frame| {
        let rects = stage.rects.iter().zip(batched).map(|(&(query, panel), batched)| {
            let answers = vec![
                ("rectangle", buffer.test_rect(query.rect, query.nearest_w)),
                ("rectangle in a batch", batched),
                ("rectangle on a pool", frame.test_rect(query.rect, query.nearest_w)),
            ];
            (Shape::Box(panel), answers)
        });
        let boxes = stage.boxes.iter().enumerate().map(|(index, &shape)| {
            let draw = view.draw(shape.transform);
            // Where the near plane cuts a box open, its back faces show.
            let is_closed = clip_corners(&stage.camera, &shape).iter().all(|corner| corner.z > 0.0);
            let backface = if is_closed { view.backface(shape.transform, Backface::Clockwise) } else { Backface::None };
            let mut answers = with_box_mesh(&shape, |mesh| {
                vec![
                    ("oriented box", buffer.test_oriented_box(view, shape)),
                    ("mesh", buffer.test_triangles(mesh, draw)),
                    ("mesh's front faces", buffer.test_triangles(mesh, draw.with_backface(backface))),
                    ("mesh on a pool", frame.test_triangles(mesh, draw)),
                    ("pass", by_pass[index]),
                    ("anti-culling", by_keeper[index]),
                ]
            });
            // A mesh's vertices are transformed in `f32`, as on the GPU. Far out, that is coarser than the oracle
            // allows.
            let is_huge = shape.transform.linear.as_flattened().iter().any(|factor| factor.abs() > 1e3);
            answers.retain(|(kind, _)| !is_huge || !kind.starts_with("mesh"));
            (Shape::Box(shape), answers)
        });
        let aligned =
            stage.aligned.iter().map(|&shape| (Shape::Box(shape.into()), vec![("box", buffer.test_box(view, shape))]));
        let spheres = stage
            .spheres
            .iter()
            .map(|&shape| (Shape::Sphere(shape), vec![("sphere", buffer.test_sphere(view, shape))]));
        rects.chain(boxes).chain(aligned).chain(spheres).collect()
    })
}

/// Lends a frame that holds what `buffer` does. It has a draw queued and no workers, so it answers bin by bin.
pub fn before_a_flush<T>(buffer: &DepthBuffer, grid: BinGrid, ask: impl FnOnce(&Frame<'_, '_>) -> T) -> T {
    let point = Mesh::new(&[[0.0, 0.0, 1.0]], &[0_u16; 3]).unwrap();
    Pool::with_options(0, PoolOptions::new().with_grid(grid)).unwrap().scope(&mut buffer.clone(), |frame| {
        frame.render_triangles(&point, Draw::clip_space());
        ask(frame)
    })
}

/// Runs a pass that has these boxes as its occluders and its queries.
pub fn run_pass(
    view: &View,
    buffer: &mut DepthBuffer,
    occluders: &[OrientedBox],
    queries: &[OrientedBox],
) -> Vec<Visibility> {
    let (mut scene, mut pass) = (Scene::new(), Pass::new());
    for shape in occluders {
        let baked = with_box_mesh(shape, |mesh| Occluder::bake(mesh, Backface::None)).unwrap();
        scene.add(Instance::occluder(baked).with_transform(shape.transform)).unwrap();
    }
    let add = |shape: &OrientedBox| scene.add(Instance::query(shape.local).with_transform(shape.transform)).unwrap();
    let ids: Vec<_> = queries.iter().map(add).collect();
    pass.run(&scene, view, buffer).unwrap();
    ids.into_iter().map(|id| pass.answer(&scene, id).unwrap()).collect()
}

fn ask_the_pass(stage: &Stage, view: &View, buffer: &DepthBuffer) -> Vec<Visibility> {
    run_pass(view, &mut buffer.clone(), &stage.occluders, &stage.boxes)
}

/// A keeper drops what would have been seen, and says why it keeps the rest.
fn ask_the_keeper(stage: &Stage, view: &View, buffer: &DepthBuffer) -> Vec<Visibility> {
    // The exact test is of the keeper's own frustum, which does not follow jitter past the view's border.
    let screen = buffer.options().screen;
    let test = if screen == screen.with_jitter(0.0) { FrustumTest::Exact } else { FrustumTest::Planes };
    let mut keeper = Keeper::with_options(KeepOptions::new().with_frustum_test(test)).unwrap();
    for (id, shape) in (0..).zip(&stage.boxes) {
        keeper.prewarm(anti_culling::Instance::new(id, shape.local, shape.transform, id).with_id(id)).unwrap();
    }
    keeper.end_frame(view, Some(buffer)).unwrap();
    let mut answers = vec![Visible; stage.boxes.len()];
    for kept in keeper.instances().iter() {
        answers[kept.item.payload as usize] = if kept.reason == Reason::Occluded { Occluded } else { ViewCulled };
    }
    answers
}
