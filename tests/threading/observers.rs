use masked_occlusion::parallel::{self, BinGrid, BinLists};
use masked_occlusion::recording::{Call, Recording};
use masked_occlusion::{DepthBuffer, Error, Options, Statistics, Visibility};

use crate::scene::{Scene, random_grid};
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits};
use crate::ways::{Way, pool, rayon_pool};

/// The calls in words, without the results of draws, which a threaded draw does not have.
fn calls(recording: &Recording) -> Vec<String> {
    let describe = |call| match call {
        Call::Render { mesh, draw, .. } => format!("{} triangles, {draw:?}", mesh.triangle_count()),
        other => format!("{other:?}"),
    };
    recording.calls().map(describe).collect()
}

fn watched(mut screen: Screen) -> DepthBuffer {
    screen.options.statistics = true;
    let mut buffer = screen.buffer();
    buffer.start_recording().unwrap();
    buffer
}

fn replayed(screen: Screen, recording: &Recording) -> DepthBuffer {
    let mut buffer = screen.buffer();
    recording.play(&mut buffer).unwrap();
    buffer
}

#[test]
fn statistics_and_recordings_are_those_of_one_thread() {
    let steady = |mut statistics: Statistics| {
        statistics.triangles_rasterized = 0;
        statistics
    };
    for_seeds(30, |rng| {
        let screen = Screen::random(rng);
        let (scene, mut expected) = (Scene::random(rng, screen), watched(screen));
        expected.clear();
        scene.render(&mut expected);
        let expected_recording = expected.stop_recording().unwrap();
        for mut way in Way::all(&expected, 3, random_grid(rng)) {
            let mut buffer = watched(screen);
            way.render(&mut buffer, true, &scene.draws());
            assert_eq!(buffer.statistics().map(steady), expected.statistics().map(steady), "{way:?}");
            let recording = buffer.stop_recording().unwrap();
            assert_eq!(calls(&recording), calls(&expected_recording), "{way:?}");
            assert_same_bits(&replayed(screen, &recording), &replayed(screen, &expected_recording), "the replay");
        }
    });
}

#[test]
fn a_triangle_counts_as_rasterized_once_however_many_bins_it_reaches() {
    let screen = Screen::new(256, 256, Options::new());
    let nearer_and_nearer: Vec<_> = (0..1500).flat_map(|n| quad(WHOLE_SCREEN, 2000.0 - n as f32)).collect();
    for mut way in Way::all(&screen.buffer(), 2, BinGrid::new(3, 3).unwrap()) {
        let mut buffer = watched(screen);
        way.render(&mut buffer, true, &Scene::of(&nearer_and_nearer).draws());
        assert_eq!(buffer.statistics().unwrap().triangles_rasterized, 3000, "{way:?}");
    }
}

#[test]
fn the_pool_skips_a_mesh_that_is_hidden_already_but_not_after_a_clear() {
    let [near, far] = [1.0, 2.0].map(|w| Scene::of(&quad(WHOLE_SCREEN, w)));
    let ((far, draw), screen) = (far.draws()[0], Screen::new(256, 256, Options::new().with_statistics(true)));
    let mut buffer = near.drawn_on(screen);
    buffer.reset_statistics();
    pool(0, BinGrid::new(2, 2).unwrap()).scope(&mut buffer, |frame| {
        frame.render_triangles(&far, draw);
        assert_eq!(frame.flush().statistics().unwrap().triangles_rasterized, 0);
        frame.clear();
        frame.render_triangles(&far, draw);
        assert_eq!(frame.flush().statistics().unwrap().triangles_rasterized, 2);
    });
}

#[test]
fn threaded_queries_are_counted_and_recorded_once_and_in_order() {
    let (rng, screen) = (&mut Rng::new(0), Screen::new(256, 256, Options::new()));
    let queries: Vec<_> = (0..9000).map(|_| scenes::rect_query(rng)).collect();
    let (wall, mut answers) = (Scene::of(&quad(WHOLE_SCREEN, 9.0)), vec![Visibility::Visible; queries.len()]);
    let ((mesh, draw), mut expected, mut buffer) = (wall.draws()[0], watched(screen), watched(screen));

    expected.clear();
    assert!(expected.test_rect(WHOLE_SCREEN, 20.0).is_visible() && expected.test_triangles(&mesh, draw).is_visible());
    expected.render_triangles(&mesh, draw);
    expected.test_rects(&queries, &mut answers).unwrap();

    pool(1, BinGrid::new(2, 2).unwrap()).scope(&mut buffer, |frame| {
        frame.clear();
        assert!(frame.test_rect(WHOLE_SCREEN, 20.0).is_visible() && frame.test_triangles(&mesh, draw).is_visible());
        frame.render_triangles(&mesh, draw);
    });
    rayon_pool(3).install(|| parallel::test_rects(&buffer, &queries, &mut answers)).unwrap();

    assert_eq!(buffer.statistics(), expected.statistics());
    assert_eq!(calls(&buffer.stop_recording().unwrap()), calls(&expected.stop_recording().unwrap()));
}

#[test]
fn lists_from_before_a_recording_are_refused() {
    let (mut buffer, grid) = (DepthBuffer::new(64, 64).unwrap(), BinGrid::new(2, 1).unwrap());
    let lists = BinLists::new(&buffer, grid);
    buffer.start_recording().unwrap();
    assert!(buffer.regions(grid).all(|mut region| matches!(region.render(&lists), Err(Error::NotRecordable(_)))));
}
