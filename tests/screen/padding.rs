//! A padded query is visible if it would be seen when moved by up to the padding.

use masked_occlusion::Screen as GpuScreen;
use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::{DMat4, DVec3, DVec4};
use masked_occlusion::{DepthRange, Options};

use crate::answers::{ask_every_way, run_pass};
use crate::box_meshes::{drawn, with_box_mesh};
use crate::cameras::{orthographic, perspective, vector, with_near_plane};
use crate::samples::Samples;
use crate::stage::Stage;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::Screen;
use crate::tally::Tally;

/// Adds queries where padding decides: by edges and borders, in the occluders' faces, and by the near and far planes.
pub fn add_queries(rng: &mut Rng, stage: &mut Stage, padding: f32) {
    (0..3).for_each(|_| stage.add_small_queries(rng));
    // Rectangles have no view, and so no padding.
    stage.rects.clear();

    let occluder = stage.occluders[rng.below(stage.occluders.len())];
    let (low, high) = (occluder.local.min(), occluder.local.max());
    let mut on_face = [0, 1, 2].map(|axis| rng.float(low[axis], high[axis]));
    on_face[2] = rng.pick(&[low[2], high[2]]);
    let on_face = stage.camera.to_world.inverse().transform_point3(occluder.transform.point(on_face).into());
    let ndc = vector(rng, 1.2).truncate();
    let mut places = vec![on_face, stage.place(ndc, 60.0)];
    places.extend(stage.on_near_plane(ndc));
    for _ in 0..12 {
        places.extend(stage.on_an_edge(rng).map(|edge| stage.place(edge, rng.float(25.0, 50.0).into())));
    }
    for place in places {
        let (place, size) = (place + vector(rng, padding), padding * rng.magnitude(-4, 0));
        stage.add_box_at(rng, place, size.into());
    }
}

fn assert_moved_queries_are_visible(seeds: u64, samples: impl Fn(&mut Rng, &Stage) -> Samples) {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let (mut stage, padding) = (Stage::new(rng, [70, 36]), rng.pick(&[0.05, 0.5, 1.0, 3.0]));
        (0..5).for_each(|_| add_queries(rng, &mut stage, padding));
        let (samples, view) = (samples(rng, &stage), stage.camera.view);
        let [padded, plain] =
            [view.with_padding(padding).unwrap(), view].map(|view| ask_every_way(&stage, samples.screen, &view));

        let mut directions = vec![DVec3::Z, DVec3::NEG_Z];
        directions.extend((0..8).map(|_| vector(rng, 1.0).normalize()));
        let to_world = |direction: DVec3| stage.camera.to_world.transform_vector3(direction * f64::from(padding));
        let shifts: Vec<_> = directions.into_iter().map(to_world).collect();
        tally.add(&stage.camera, &padded, &plain, |shape| samples.judge(shape, &shifts));
    });
    tally.assert_none_wrong(|_, counts| {
        counts.saved_from_occlusion >= 5 && counts.saved_from_view_culling >= 20 && counts.culled * 3 > counts.hidden
    });
}

#[test]
fn a_query_that_would_show_if_moved_by_the_padding_is_visible() {
    assert_moved_queries_are_visible(240, |_, stage| Samples::at_the_buffers_centres(stage));
}

#[test]
fn the_padding_adds_to_the_screens_margin() {
    assert_moved_queries_are_visible(300, |rng, stage| Samples::of_another_screen(rng, stage, 3.0));
}

/// Each is 90° or 20 m wide, and its near plane is 1 m ahead. The last two are oblique.
fn padded_views() -> [View; 4] {
    let square =
        [perspective([-1.0, 1.0, -1.0, 1.0], 1.0, 100.0), orthographic([-10.0, 10.0, -10.0, 10.0], 1.0, 100.0)];
    let oblique = square.map(|projection| with_near_plane(projection, DVec4::new(0.1, 0.0, -1.0, -1.0), 100.0));
    let view = |projection| View::new(DMat4::IDENTITY, projection, DepthRange::ZeroToOne)?.with_padding(0.1);
    [square[0], square[1], oblique[0], oblique[1]].map(|projection| view(projection).unwrap())
}

#[test]
fn the_padding_reaches_through_a_wall_and_the_near_plane_and_no_further() {
    let wall = Aabb::new([-50.0, -50.0, -10.0], [50.0, 50.0, -10.0]).into();
    for view in padded_views() {
        let buffer = drawn(Screen::new(1024, 1024, Options::new()), &view, &[wall]);
        for (z, expected) in
            [(-10.09, Visible), (-10.2, Occluded), (-0.92, Visible), (-0.8, ViewCulled), (5.0, ViewCulled)]
        {
            let place = Transform::from_translation([0.0, 0.0, z]);
            let sign = OrientedBox::new(Aabb::new([-0.1, -0.1, 0.0], [0.1, 0.1, 0.0]), place);
            let as_mesh = with_box_mesh(&sign, |mesh| buffer.test_triangles(mesh, view.draw(place)));
            assert_eq!([buffer.test_oriented_box(&view, sign), as_mesh], [expected; 2], "at {z} in {view:?}");
        }
    }
}

#[test]
fn a_huge_padding_makes_everything_visible() {
    let wall = Aabb::new([-50.0, -50.0, -10.0], [50.0, 50.0, -10.0]).into();
    for (view, padding) in padded_views().into_iter().flat_map(|view| [1e3, 1e15, 1e37].map(|padding| (view, padding)))
    {
        let view = view.with_padding(padding).unwrap();
        let buffer = drawn(Screen::new(64, 64, Options::new()), &view, &[wall]);
        for place in [[0.0, 0.0, -20.0], [0.0, 0.0, 20.0], [900.0, 0.0, -5.0], [0.0, 0.0, -900.0]] {
            let cube = OrientedBox::new(Aabb::new([-1.0; 3], [1.0; 3]), Transform::from_translation(place));
            let as_mesh = with_box_mesh(&cube, |mesh| buffer.test_triangles(mesh, view.draw(cube.transform)));
            assert_eq!([buffer.test_oriented_box(&view, cube), as_mesh], [Visible; 2], "at {place:?} in {view:?}");
        }
    }
}

#[test]
fn occluders_do_not_grow() {
    for_seeds(100, |rng| {
        let mut stage = Stage::new(rng, [70, 36]);
        let (view, screen) = (stage.camera.view, stage.screen);
        // The pass may draw one that is just past the far plane if the frustum is padded, where it can hide nothing.
        stage.occluders.retain(|&shape| view.frustum().intersects_oriented_box(shape));
        let hashes =
            [(view.with_padding(2.0).unwrap(), GpuScreen::new(99, 77).with_jitter(3.0)), (view, GpuScreen::BUFFER)]
                .map(|(view, gpu_screen)| {
                    let mut buffer = drawn(screen.with_gpu_screen(gpu_screen), &view, &stage.occluders);
                    let by_draws = buffer.content_hash();
                    run_pass(&view, &mut buffer, &stage.occluders, &[]);
                    [by_draws, buffer.content_hash()]
                });
        assert_eq!(hashes[0], hashes[1]);
    });
}
