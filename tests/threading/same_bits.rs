use masked_occlusion::parallel::{self, BinGrid, ForkJoin};
use masked_occlusion::{DepthRange, Draw, Error, Mesh, Options, Projection, Visibility};

use crate::scene::{Scene, random_grid};
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, assert_same_bits};
use crate::ways::{Way, rayon_pool};

#[test]
fn random_scenes_on_random_grids() {
    for_seeds(120, |rng| {
        let (threads, grid) = (rng.pick(&[1, 2, 3, 8]), random_grid(rng));
        // Each way is kept over two screens, so that whatever it remembers of the first would show.
        let mut ways = Way::all(&Screen::random(rng).buffer(), threads, grid);
        for _ in 0..2 {
            let screen = Screen::random(rng);
            let [old, first, second] = [(); 3].map(|()| Scene::random(rng, screen));
            let mut expected = first.drawn_on(screen);
            second.render(&mut expected);
            for way in &mut ways {
                let mut buffer = old.drawn_on(screen);
                way.render(&mut buffer, true, &first.draws());
                way.render(&mut buffer, false, &second.draws());
                assert_same_bits(&buffer, &expected, &format!("{way:?}"));
                assert_eq!(scenes::answers(&buffer, 0, 20), scenes::answers(&expected, 0, 20));
            }
        }
    });
}

/// A run is skipped by its bounds, which must hold for its one visible triangle wherever that stands.
#[test]
fn one_near_triangle_among_hidden_ones_is_drawn() {
    let (wall, far) = (scenes::quad(scenes::WHOLE_SCREEN, 2.0), scenes::quad([-0.9, -0.9, -0.5, -0.5], 4.0)[0]);
    for screen in Screen::new(128, 64, Options::new()).on_each_backend() {
        let mut buffer = screen.buffer();
        let mut ways = Way::all(&buffer, 1, BinGrid::new(1, 1).unwrap());
        let hidden_hash = Scene::of(&wall).drawn_on(screen).content_hash();
        for place in [0, 1, 15, 16, 63, 64, 65, 119, 120, 127, 128, 199] {
            let mut triangles = vec![far; 200];
            triangles[place] = scenes::quad([0.2, 0.2, 0.9, 0.9], 1.0)[0];
            let scenes = [Scene::of(&wall), Scene::of(&triangles[..70]), Scene::of(&triangles[70..])];
            let mut expected = screen.buffer();
            scenes.iter().for_each(|scene| scene.render(&mut expected));
            assert_ne!(expected.content_hash(), hidden_hash);
            for way in &mut ways {
                way.render(&mut buffer, true, &scenes.iter().flat_map(Scene::draws).collect::<Vec<_>>());
                assert_same_bits(&buffer, &expected, &format!("at {place}, {way:?}"));
            }
        }
    }
}

#[test]
fn orthographic_views_with_short_indices() {
    for_seeds(12, |rng| {
        let mut screen = Screen::with_random_options(rng, 301, 170);
        screen.options.projection = Projection::Orthographic(DepthRange::ZeroToOne);
        let sheets =
            [0.2, 0.6, 0.4].map(|z| Indexed::sheet(rng, [40, 30], |[u, v]| [u + z - 0.4, 1.1 * v, z + 0.3 * u * v]));
        let indices = sheets
            .each_ref()
            .map(|sheet| sheet.indices.as_flattened().iter().map(|&index| index as u16).collect::<Vec<_>>());
        let draws = [0, 1, 2].map(|n| (Mesh::new(&sheets[n].positions, &indices[n]).unwrap(), Draw::clip_space()));
        let mut expected = screen.buffer();
        draws.iter().for_each(|(mesh, draw)| assert!(expected.render_triangles(mesh, *draw).is_visible()));
        for mut way in Way::all(&expected, 3, random_grid(rng)) {
            let mut buffer = screen.buffer();
            way.render(&mut buffer, false, &draws);
            assert_same_bits(&buffer, &expected, &format!("{way:?}"));
        }
    });
}

#[test]
fn the_default_grids_on_the_widest_and_tallest_buffers() {
    let rng = &mut Rng::new(1);
    for (screen, threads) in [([8192, 40], 2), ([40, 8192], 8), ([1920, 1080], 16)] {
        let screen = Screen::new(screen[0], screen[1], Options::new());
        let scene = Scene::scattered(rng, screen, 3, 2000, 90.0);
        let expected = scene.drawn_on(screen);
        for mut way in Way::all(&expected, threads, BinGrid::for_threads(threads)) {
            let mut buffer = screen.buffer();
            way.render(&mut buffer, true, &scene.draws());
            assert_same_bits(&buffer, &expected, &format!("{way:?}"));
        }
    }
}

#[test]
fn fork_join_follows_the_pool_that_calls_it_and_the_size_of_the_frame() {
    let (rng, screen) = (&mut Rng::new(2), Screen::new(1280, 720, Options::new()));
    // Light, heavy for its few triangles, and large.
    let frames = [(1, 10, 9.0), (40, 100, 600.0), (5, 3000, 9.0)];
    let scenes = frames.map(|(draws, count, reach)| Scene::scattered(rng, screen, draws, count, reach));
    let (mut fork_join, mut buffer) = (ForkJoin::new(), screen.buffer());
    rayon_pool(3).install(|| fork_join.render(&mut buffer, &scenes[0].draws()));
    let reserved = fork_join.memory_bytes();
    rayon_pool(3).install(|| fork_join.render(&mut buffer, &scenes[2].draws()));
    assert!(reserved > 0 && fork_join.memory_bytes() == reserved, "the first large frame had to reserve more");

    for scene in &scenes {
        let (draws, expected) = (scene.draws(), scene.drawn_on(screen));
        fork_join.clear_and_render(&mut buffer, &draws);
        assert_same_bits(&buffer, &expected, "from outside any pool");
        for threads in [1, 8, 2] {
            rayon_pool(threads).install(|| fork_join.clear_and_render(&mut buffer, &draws));
            assert_same_bits(&buffer, &expected, &format!("on {threads} threads"));
        }
    }
}

#[test]
fn several_views_fork_at_once_on_one_pool() {
    use rayon::prelude::*;
    let (rng, screen) = (&mut Rng::new(3), Screen::new(320, 200, Options::new()));
    let scenes: Vec<_> = (0..12).map(|_| Scene::scattered(rng, screen, 3, 3000, 12.0)).collect();
    let check = |scene: &Scene| {
        let mut buffer = screen.buffer();
        ForkJoin::new().render(&mut buffer, &scene.draws());
        assert_same_bits(&buffer, &scene.drawn_on(screen), "a nested fork");
    };
    rayon_pool(3).install(|| scenes.par_iter().for_each(check));
}

#[test]
fn a_batch_of_rectangles_gets_the_same_answers() {
    let (rng, screen) = (&mut Rng::new(4), Screen::new(333, 187, Options::new()));
    let (buffer, rayon) = (Scene::scattered(rng, screen, 1, 300, 80.0).drawn_on(screen), rayon_pool(3));
    let queries: Vec<_> = (0..20_001).map(|_| scenes::rect_query(rng)).collect();
    let expected: Vec<_> = queries.iter().map(|query| buffer.test_rect(query.rect, query.nearest_w)).collect();
    assert!(expected.contains(&Visibility::Occluded));
    for count in [0, 1, 16_383, 16_384, 20_001] {
        let mut answers = vec![Visibility::Visible; count];
        rayon.install(|| parallel::test_rects(&buffer, &queries[..count], &mut answers)).unwrap();
        assert_eq!(answers, expected[..count]);
        answers.push(Visibility::Visible);
        let refusal = rayon.install(|| parallel::test_rects(&buffer, &queries[..count], &mut answers));
        assert!(matches!(refusal, Err(Error::LengthMismatch { .. })));
    }
}
