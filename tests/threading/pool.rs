use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::thread;

use masked_occlusion::parallel::{BinGrid, Frame, Pool};
use masked_occlusion::{Draw, Error, Options, RectQuery, Visibility};

use crate::scene::{Scene, random_grid};
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, with_mesh};
use crate::support::truth::Truth;
use crate::ways::pool;

fn submit<'a>(frame: &mut Frame<'_, 'a>, scene: &'a Scene) {
    scene.draws().iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
}

/// With no workers nothing is drawn before the flush, so the buffer under the locks is known.
#[test]
fn queries_bin_by_bin_agree_with_the_whole_buffer() {
    let (nothing, mut occluded_meshes) = (Scene::of(&[]), 0);
    for_seeds(120, |rng| {
        let screen = Screen::random(rng).with_random_gpu_screen(rng);
        let expected = Scene::random(rng, screen).drawn_on(screen);
        pool(0, random_grid(rng)).scope(&mut expected.clone(), |frame| {
            submit(frame, &nothing);
            for _ in 0..200 {
                let RectQuery { mut rect, nearest_w } = scenes::rect_query(rng);
                if rng.one_in(5) {
                    rect.max[rng.below(2)] = rng.pick(&[f32::NAN, f32::INFINITY, -1e30, 1.0, -1.0]);
                }
                assert_eq!(frame.test_rect(rect, nearest_w), expected.test_rect(rect, nearest_w), "{rect:?}");

                let count = rng.pick(&[0, 1, 1, 1, 2, 40]);
                let answers = with_mesh(&scenes::triangles(rng, screen, count), |mesh| {
                    [frame.test_triangles(mesh, Draw::clip_space()), expected.test_triangles(mesh, Draw::clip_space())]
                });
                assert_eq!(answers[0], answers[1]);
                occluded_meshes += u32::from(answers[1] == Visibility::Occluded);
            }
        });
    });
    assert!(occluded_meshes > 500, "{occluded_meshes}");
}

#[test]
fn queries_from_several_threads_during_rendering_hide_nothing_visible() {
    for_seeds(6, |rng| {
        let screen = Screen::with_random_options(rng, 200, 120);
        let occluders = Indexed::terrain(rng, [100, 100]).triangles();
        let (truth, scene, wall) =
            (Truth::new(screen, &occluders), Scene::of(&occluders), Scene::of(&quad(WHOLE_SCREEN, 0.9)));
        let ask = |frame: &Frame<'_, '_>, seed| {
            let rng = &mut Rng::new(seed);
            for _ in 0..100 {
                let (query, object) = (scenes::rect_query(rng), [scenes::triangle(rng, screen)]);
                truth.assert_safe_rect_answer(query, frame.test_rect(query.rect, query.nearest_w));
                truth.assert_safe_answer(
                    &object,
                    with_mesh(&object, |mesh| frame.test_triangles(mesh, Draw::clip_space())),
                );
            }
        };
        let mut buffer = screen.buffer();
        pool(2, random_grid(rng)).scope(&mut buffer, |frame| {
            submit(frame, &wall);
            frame.clear();
            (0..20).for_each(|_| submit(frame, &scene));
            let (frame, seeds) = (&*frame, [rng.bits(), rng.bits()]);
            thread::scope(|scope| seeds.into_iter().for_each(|seed| _ = scope.spawn(move || ask(frame, seed))));
        });
        let mut expected = screen.buffer();
        (0..20).for_each(|_| scene.render(&mut expected));
        assert_same_bits(&buffer, &expected, "after the queries");
    });
}

#[test]
fn nothing_from_before_a_clear_is_seen_after_it() {
    let (rng, screen) = (&mut Rng::new(0), Screen::new(200, 120, Options::new()));
    let (wall, far) = (Scene::of(&quad(WHOLE_SCREEN, 1.0).repeat(300)), Scene::of(&quad([-0.5, -0.5, 0.5, 0.5], 9.0)));
    let (expected, mut buffer) = (far.drawn_on(screen), screen.buffer());
    for workers in [0, 1, 3] {
        pool(workers, BinGrid::new(2, 3).unwrap()).scope(&mut buffer, |frame| {
            for _ in 0..500 {
                (0..rng.below(6)).for_each(|_| submit(frame, &wall));
                if rng.one_in(3) {
                    frame.flush();
                }
                frame.clear();
                submit(frame, &far);
                let [x, y] = [(); 2].map(|()| rng.around_zero(0.9));
                assert!(frame.test_rect([x, y, x + 0.05, y + 0.05], 5.0).is_visible());
                if rng.one_in(2) {
                    assert_same_bits(frame.flush(), &expected, "after a clear");
                }
            }
        });
    }
}

#[test]
fn workers_draw_without_a_flush() {
    let wall = Scene::of(&quad(WHOLE_SCREEN, 1.0));
    Pool::new(1).unwrap().scope(&mut Screen::new(200, 120, Options::new()).buffer(), |frame| {
        submit(frame, &wall);
        while frame.test_rect(WHOLE_SCREEN, 2.0).is_visible() {
            thread::yield_now();
        }
    });
}

#[test]
fn submitting_draws_nothing_until_the_queue_is_full() {
    let wall = Scene::of(&quad(WHOLE_SCREEN, 1.0).repeat(3000));
    let (mesh, draw) = wall.draws()[0];
    Pool::new(0).unwrap().scope(&mut Screen::new(32, 16, Options::new()).buffer(), |frame| {
        (0..Pool::MAX_QUEUED).for_each(|_| frame.render_triangles(&mesh, draw));
        assert!(frame.test_rect(WHOLE_SCREEN, 2.0).is_visible());
        frame.render_triangles(&mesh, draw);
        assert!(!frame.test_rect(WHOLE_SCREEN, 2.0).is_visible());
    });
}

#[test]
fn the_buffer_can_be_exchanged_at_a_flush() {
    for_seeds(10, |rng| {
        let screens = [(); 2].map(|()| Screen::random(rng));
        let (scene, mut first, mut second) = (Scene::random(rng, screens[0]), screens[0].buffer(), screens[1].buffer());
        Pool::new(2).unwrap().scope(&mut first, |frame| {
            submit(frame, &scene);
            std::mem::swap(frame.flush(), &mut second);
            submit(frame, &scene);
        });
        assert_same_bits(&second, &scene.drawn_on(screens[0]), "the buffer taken out");
        assert_same_bits(&first, &scene.drawn_on(screens[1]), "the buffer put in");
    });
}

#[test]
fn a_scope_that_panics_finishes_its_draws_and_leaves_the_pool_usable() {
    let screen = Screen::new(200, 120, Options::new());
    let scene = Scene::scattered(&mut Rng::new(0), screen, 4, 3000, 20.0);
    let (mut pool, mut buffer) = (Pool::new(2).unwrap(), screen.buffer());
    for _ in 0..2 {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            pool.scope(&mut buffer, |frame| {
                frame.clear();
                submit(frame, &scene);
                resume_unwind(Box::new(7_u8))
            })
        }));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7_u8));
        assert_same_bits(&buffer, &scene.drawn_on(screen), "after the panic");
    }
}

#[test]
fn too_many_workers_are_refused() {
    for workers in [Pool::MAX_WORKERS + 1, usize::MAX] {
        assert!(matches!(Pool::new(workers), Err(Error::TooMany { what: "workers", .. })));
    }
}
