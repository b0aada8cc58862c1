//! Nothing that can be seen is culled.

use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, RectQuery, Visibility};

use crate::support::Triangle;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed, quad};
use crate::support::screen::{Screen, query};
use crate::support::truth::Truth;

/// Asks about random scenes under both merges. `ask` judges its answer against each of the truths.
fn check_answers(per_scene: usize, ask: impl Fn(&mut Rng, &DepthBuffer, [&Truth; 2]) -> Visibility) {
    let mut answers = Vec::new();
    for_seeds(160, |rng| {
        let (screen, count) = (Screen::random(rng).with_random_gpu_screen(rng), rng.pick(&[3, 20, 100]));
        let occluders = scenes::triangles(rng, screen, count);
        let truth = Truth::new(screen, &occluders);
        for screen in screen.with_each_merge() {
            let buffer = screen.drawn(&occluders);
            let stored = Truth::read_from(&buffer);
            answers.extend((0..per_scene).map(|_| ask(rng, &buffer, [&truth, &stored])));
        }
    });
    for kind in [Visibility::Visible, Visibility::Occluded, Visibility::ViewCulled] {
        let count = answers.iter().filter(|&&answer| answer == kind).count();
        assert!(count * 100 > answers.len(), "only {count} of {} answers are {kind:?}", answers.len());
    }
}

fn judged(buffer: &DepthBuffer, truths: [&Truth; 2], triangles: &[Triangle]) -> Visibility {
    let answer = query(buffer, triangles);
    truths.iter().for_each(|truth| truth.assert_safe_answer(triangles, answer));
    answer
}

fn judged_rect(buffer: &DepthBuffer, truths: [&Truth; 2], query: RectQuery) -> Visibility {
    let answer = buffer.test_rect(query.rect, query.nearest_w);
    truths.iter().for_each(|truth| truth.assert_safe_rect_answer(query, answer));
    answer
}

#[test]
fn rectangles() {
    check_answers(300, |rng, buffer, truths| judged_rect(buffer, truths, scenes::rect_query(rng)));
}

#[test]
fn rectangles_that_end_on_pixel_centres_and_tie_in_depth() {
    check_answers(300, |rng, buffer, truths| {
        let pixel = [buffer.width(), buffer.height()].map(|side| rng.int(-4, i64::from(side) + 3));
        let from = pixel.map(|pixel| pixel as f64 + 0.5);
        let rect = Screen::of(buffer).rect(from, from.map(|from| from + rng.int(-3, 3) as f64));
        let depth = buffer.depth_at(pixel[0] as u32, pixel[1] as u32).unwrap_or(0.0).max(0.01);
        judged_rect(buffer, truths, RectQuery::new(rect, rng.pick(&[1.0, 1.001, 2.0]) / depth))
    });
}

#[test]
fn triangles() {
    check_answers(150, |rng, buffer, truths| judged(buffer, truths, &[scenes::triangle(rng, truths[0].screen)]));
}

#[test]
fn boxes() {
    check_answers(40, |rng, buffer, truths| {
        let centre = [rng.around_zero(15.0), rng.around_zero(15.0), rng.float(-3.0, 30.0)];
        judged(buffer, truths, &scenes::cuboid(centre, [(); 3].map(|()| rng.magnitude(-3, 2))))
    });
}

#[test]
fn one_visible_triangle_anywhere_in_a_hidden_mesh() {
    for_seeds(200, |rng| {
        let screen = Screen::with_random_options(rng, 96, 64);
        let buffer = screen.drawn(&quad(scenes::WHOLE_SCREEN, 2.0));
        let cells = [rng.int(1, 30) as u32, rng.int(1, 12) as u32];
        let mut mesh = Indexed::sheet(rng, cells, |[u, v]| [4.0 * u, 4.0 * v, 5.0]);
        if rng.one_in(2) {
            rng.shuffle(&mut mesh.indices);
        }
        let answer = |mesh: &Indexed| {
            buffer.test_triangles(&Mesh::new(&mesh.positions, &mesh.indices).unwrap(), Draw::clip_space())
        };
        assert_eq!(answer(&mesh), Visibility::Occluded);

        let first = mesh.positions.len() as u32;
        mesh.positions.extend([[0.0, 0.0, 1.0], [0.1, 0.0, 1.0], [0.0, 0.1, rng.pick(&[1.0, -1.0])]]);
        mesh.indices.insert(rng.below(mesh.indices.len() + 1), [first, first + 1, first + 2]);
        assert_eq!(answer(&mesh), Visibility::Visible);
    });
}

#[test]
fn no_triangle_hides_itself() {
    for_seeds(8000, |rng| {
        let screen = Screen::random(rng).with_random_gpu_screen(rng);
        let [a, b, c] = scenes::triangle(rng, screen);
        let buffer = screen.drawn(&[[a, b, c]]);
        for same in [[a, b, c], [b, c, a], [c, b, a]] {
            assert_ne!(query(&buffer, &[same]), Visibility::Occluded, "{same:?} on {screen:?}");
        }
    });
}

#[test]
fn a_wall_hides_nothing_at_its_own_depth_and_everything_a_little_behind() {
    for_seeds(1000, |rng| {
        let (screen, w) = (Screen::random(rng).with_near(0.0), rng.magnitude(-30, 40));
        let buffer = screen.drawn(&quad([-1.5, -1.5, 1.5, 1.5], w));
        let rect = [rng.float(-1.0, 0.0), rng.float(-1.0, 0.0), rng.float(0.0, 1.0), rng.float(0.0, 1.0)];
        for (w, expected) in [(w, Visibility::Visible), (w * 1.0001, Visibility::Occluded)] {
            assert_eq!(buffer.test_rect(rect, w), expected, "at {w} on {screen:?}");
            assert_eq!(query(&buffer, &quad(rect, w)), expected, "at {w} on {screen:?}");
        }
    });
}

#[test]
fn a_slope_does_not_hide_another_tessellation_of_itself() {
    for_seeds(200, |rng| {
        let screen = Screen::random(rng);
        let slope = [rng.around_zero(4.0), rng.around_zero(4.0)];
        let place = |[u, v]: [f32; 2]| [20.0 * u, 20.0 * v, 10.0 + slope[0] * u + slope[1] * v];
        let buffer = screen.drawn(&Indexed::sheet(rng, [3, 2], place).triangles());
        // Every pixel of a decal is a tie, so it is judged as if nothing were drawn.
        let empty = Truth::new(screen, &[]);
        for decal in Indexed::sheet(rng, [9, 7], place).triangles() {
            empty.assert_safe_answer(&[decal], query(&buffer, &[decal]));
        }
    });
}

#[test]
fn a_batch_of_rectangles_is_answered_as_each_one_is() {
    for_seeds(500, |rng| {
        let screen = Screen::random(rng).with_random_gpu_screen(rng);
        let buffer = screen.drawn(&scenes::triangles(rng, screen, 30));
        let mut queries: Vec<RectQuery> = (0..rng.below(100)).map(|_| scenes::rect_query(rng)).collect();
        queries.iter_mut().step_by(7).for_each(|query| query.nearest_w = rng.pick(&[f32::NAN, 0.0, -1.0, 1e30]));
        for query in queries.iter_mut().step_by(5) {
            let corner = if rng.below(2) == 0 { &mut query.rect.min } else { &mut query.rect.max };
            corner[rng.below(2)] = rng.pick(&[f32::NAN, f32::INFINITY, f32::MIN, 1e30, -3.0, -1.0, 1.0, 1.001]);
        }
        let mut answers = vec![Visibility::Occluded; queries.len()];
        buffer.test_rects(&queries, &mut answers).unwrap();
        let singly: Vec<_> = queries.iter().map(|query| buffer.test_rect(query.rect, query.nearest_w)).collect();
        assert_eq!(answers, singly);
    });
}

#[test]
fn a_batch_with_the_wrong_number_of_answers_is_refused() {
    let (queries, mut answers) = ([RectQuery::new(scenes::WHOLE_SCREEN, 1.0); 2], [Visibility::Occluded; 3]);
    let result = DepthBuffer::new(8, 8).unwrap().test_rects(&queries, &mut answers);
    assert!(matches!(result, Err(Error::LengthMismatch { expected: 2, actual: 3, .. })));
    assert_eq!(answers, [Visibility::Occluded; 3]);
}

#[test]
fn a_rectangles_corners_may_come_in_either_order() {
    for_seeds(50, |rng| {
        let screen = Screen::random(rng);
        let buffer = screen.drawn(&scenes::triangles(rng, screen, 30));
        for RectQuery { rect, nearest_w } in (0..50).map(|_| scenes::rect_query(rng)) {
            let ([left, bottom], [right, top]) = (rect.min, rect.max);
            for swapped in [[right, bottom, left, top], [left, top, right, bottom], [right, top, left, bottom]] {
                assert_eq!(buffer.test_rect(swapped, nearest_w), buffer.test_rect(rect, nearest_w));
            }
        }
    });
}

#[test]
fn what_falls_between_pixel_centres_is_visible_unless_the_centres_around_it_are_hidden() {
    for_seeds(100, |rng| {
        let screen = Screen::random(rng);
        let corner = [screen.width, screen.height].map(|side| rng.below(side as usize) as f64);
        let rect = screen.rect(corner.map(|at| at + 0.1), corner.map(|at| at + 0.3));
        let wall = screen.drawn(&quad(scenes::WHOLE_SCREEN, 2.0));
        for (buffer, expected) in [(screen.buffer(), Visibility::Visible), (wall, Visibility::Occluded)] {
            assert_eq!(buffer.test_rect(rect, 4.0), expected, "{rect:?} on {screen:?}");
            assert_eq!(query(&buffer, &quad(rect, 4.0)), expected, "{rect:?} on {screen:?}");
        }
    });
}
