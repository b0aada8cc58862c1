//! What is plainly hidden, or plainly out of view, is culled.

use masked_occlusion::{Draw, Visibility};

use crate::support::random::for_seeds;
use crate::support::scenes::{self, Indexed, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, query, render};
use crate::support::truth::Truth;

#[test]
fn a_wall_of_many_triangles_in_any_order_hides_all_that_is_behind_it() {
    for_seeds(150, |rng| {
        let (screen, cells) = (Screen::random(rng), [(); 2].map(|()| rng.int(1, 40) as u32));
        let mut wall = Indexed::sheet(rng, cells, |[u, v]| [u * 0.9, v * 0.9, 0.8 + 0.02 * u]).triangles();
        rng.shuffle(&mut wall);
        let empty = Truth::new(screen, &[]);
        for screen in screen.with_each_merge() {
            let buffer = screen.drawn(&wall);
            assert_eq!(buffer.test_rect(WHOLE_SCREEN, 0.83), Visibility::Occluded, "on {screen:?}");
            for reach in [2.0, 10.0, 50.0, 1e4] {
                let behind = [scenes::triangle_within(rng, screen, reach)];
                if !empty.pixels_seeing(&behind).is_empty() {
                    assert_eq!(query(&buffer, &behind), Visibility::Occluded, "{behind:?} on {screen:?}");
                }
            }
        }
    });
}

#[test]
fn an_occluder_hides_right_up_to_its_own_border() {
    for_seeds(300, |rng| {
        let screen = Screen::with_random_options(rng, 100, 60);
        let from = [rng.int(1, 40), rng.int(1, 20)].map(|pixel| pixel as f64);
        let to = from.map(|from| from + rng.int(1, 35) as f64);
        let buffer = screen.drawn(&quad(screen.rect(from, to), 2.0));
        let assert_both = |from, to, expected| {
            let rect = screen.rect(from, to);
            assert_eq!(buffer.test_rect(rect, 4.0), expected, "{from:?} to {to:?} on {screen:?}");
            assert_eq!(query(&buffer, &quad(rect, 4.0)), expected, "{from:?} to {to:?} on {screen:?}");
        };
        assert_both(from, to, Visibility::Occluded);
        for step in [[1.0, 0.0], [0.0, 1.0]] {
            assert_both([from[0] - step[0], from[1] - step[1]], to, Visibility::Visible);
            assert_both(from, [to[0] + step[0], to[1] + step[1]], Visibility::Visible);
        }
    });
}

#[test]
fn a_slope_hides_a_parallel_one_behind_it() {
    for_seeds(20, |rng| {
        let screen = Screen::with_random_options(rng, 200, 200);
        // Their depth ranges overlap, so this takes the query's plane and not only its nearest corner.
        let slope =
            |scale: f32| [[[-9.0, -9.0, 6.0], [9.0, -9.0, 6.0], [0.0, 9.0, 20.0]].map(|c| c.map(|v| v * scale))];
        assert_eq!(query(&screen.drawn(&slope(1.0)), &slope(1.25)), Visibility::Occluded, "on {screen:?}");
    });
}

#[test]
fn most_hidden_rectangles_in_a_random_scene_are_culled() {
    let (mut hidden, mut culled) = (0, [0; 2]);
    for_seeds(30, |rng| {
        let screen = Screen::with_random_options(rng, 320, 180);
        let mut occluders: Vec<_> = (0..40).map(|_| scenes::triangle_within(rng, screen, 120.0)).collect();
        occluders.sort_by(|a, b| a[0][2].total_cmp(&b[0][2]));
        let (truth, buffers) = (Truth::new(screen, &occluders), screen.with_each_merge().map(|s| s.drawn(&occluders)));
        let empty = Truth::new(screen, &[]);
        for query in (0..300).map(|_| scenes::rect_query(rng)) {
            if truth.pixels_seeing_rect(query).is_empty() && !empty.pixels_seeing_rect(query).is_empty() {
                hidden += 1;
                for (culled, buffer) in culled.iter_mut().zip(&buffers) {
                    *culled += usize::from(!buffer.test_rect(query.rect, query.nearest_w).is_visible());
                }
            }
        }
    });
    assert!(hidden > 1000 && culled.iter().all(|&culled| culled * 10 >= hidden * 8), "{culled:?} of {hidden}");
}

#[test]
fn what_is_outside_the_view_is_view_culled() {
    for_seeds(100, |rng| {
        let screen = Screen::random(rng);
        let (mut buffer, near, far) = (screen.buffer(), 1.0 + rng.magnitude(-10, 3), rng.magnitude(4, 20));
        let beside =
            [[near, -far, far, far], [-far, -far, -near, far], [-far, near, far, far], [-far, -far, far, -near]];
        for rect in beside {
            assert_eq!(buffer.test_rect(rect, 2.0), Visibility::ViewCulled, "{rect:?} on {screen:?}");
        }
        for outside in beside.map(|rect| quad(rect, 2.0)).into_iter().chain([quad(WHOLE_SCREEN, -1.0)]) {
            assert_eq!(query(&buffer, &outside), Visibility::ViewCulled, "{outside:?} on {screen:?}");
            assert_eq!(render(&mut buffer, &outside, Draw::clip_space()), Visibility::ViewCulled);
        }
        // No one plane has all of these corners outside it.
        let past_the_corner = [[0.5, 3.0, 1.0], [3.0, 0.5, 1.0], [3.0, 3.0, 1.0]];
        assert_eq!(query(&buffer, &[past_the_corner]), Visibility::ViewCulled, "on {screen:?}");
    });
}
