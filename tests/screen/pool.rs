//! A pool's frame reads the same pixels before a flush as the buffer does after it.

use masked_occlusion::Visibility;
use masked_occlusion::geometry::Transform;
use masked_occlusion::glam::DVec3;
use masked_occlusion::parallel::BinGrid;

use crate::answers::before_a_flush;
use crate::box_meshes::drawn;
use crate::cameras::{box_triangles, corners};
use crate::stage::Stage;
use crate::support::Triangle;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::with_mesh;
use crate::{near_boxes, padding};

/// Faces of up to three of the stage's boxes, relative to the eye. They lie far apart, and so in different bins.
fn scattered_triangles(rng: &mut Rng, stage: &Stage) -> Vec<Triangle> {
    let (eye, mut triangles) = (DVec3::from(stage.camera.view.eye()), Vec::new());
    for _ in 0..rng.pick(&[1, 1, 2, 3]) {
        let shape = rng.pick(&stage.boxes);
        let corners = corners(shape.local).map(|corner| (DVec3::from(shape.transform.point(corner)) - eye).as_vec3());
        let faces = box_triangles().map(|face| face.map(|at| corners[usize::from(at)].into()));
        triangles.extend(&faces[..rng.pick(&[1, 12])]);
    }
    triangles
}

#[test]
fn answers_before_a_flush_equal_those_after_it() {
    let mut all = Vec::new();
    for_seeds(200, |rng| {
        let (mut stage, padding) = (Stage::new(rng, [300, 150]), rng.pick(&[0.0, 0.0, 0.01, 0.5]));
        for _ in 0..5 {
            padding::add_queries(rng, &mut stage, 0.002_f32.max(padding));
            near_boxes::add_crossing_box(rng, &mut stage);
        }
        (0..50).for_each(|_| stage.add_small_queries(rng));
        let view = stage.camera.view.with_padding(padding).unwrap();
        let flushed = drawn(stage.screen.with_random_gpu_screen(rng), &view, &stage.occluders);
        let grid = BinGrid::new(rng.int(1, 10) as u32, rng.int(1, 10) as u32).unwrap();

        before_a_flush(&flushed, grid, |frame| {
            for (query, _) in &stage.rects {
                let expected = flushed.test_rect(query.rect, query.nearest_w);
                assert_eq!(frame.test_rect(query.rect, query.nearest_w), expected, "{query:?}");
            }
            for _ in 0..100 {
                let mut draw = view.draw(Transform::from_translation(view.eye()));
                if rng.one_in(4) {
                    draw = draw.with_cut_plane([1.0, 1.0, 1.0, 20.0].map(|reach| rng.around_zero(reach)));
                }
                let triangles = scattered_triangles(rng, &stage);
                let [before, after] = with_mesh(&triangles, |mesh| {
                    [frame.test_triangles(mesh, draw), flushed.test_triangles(mesh, draw)]
                });
                assert_eq!(before, after, "{triangles:?} under {draw:?} in {flushed:?}");
                all.push(after);
            }
        });
    });
    for kind in [Visibility::Visible, Visibility::Occluded, Visibility::ViewCulled] {
        let count = all.iter().filter(|&&answer| answer == kind).count();
        assert!(count * 20 > all.len(), "only {count} of {} answers are {kind:?}", all.len());
    }
}
