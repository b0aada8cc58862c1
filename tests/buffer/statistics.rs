//! Statistics count what happened, and change nothing.

use masked_occlusion::{Backface, Draw, Options, RectQuery, Statistics, Visibility};

use crate::support::random::for_seeds;
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, query, render};

const OFF_SCREEN: [f32; 4] = [2.0, 2.0, 3.0, 3.0];

fn counting_screens() -> impl Iterator<Item = Screen> {
    Screen::new(64, 64, Options::new().with_statistics(true).with_near(1.0)).on_each_backend()
}

#[test]
fn draws_are_counted() {
    for screen in counting_screens() {
        let (mut buffer, draw) = (screen.buffer(), Draw::clip_space().with_backface(Backface::Clockwise));
        let [[a, b, c], front] = quad([-0.5, -0.5, 0.5, 0.5], 4.0);
        let between_centres = quad(screen.rect([3.6, 3.6], [4.4, 4.4]), 4.0)[0];
        render(&mut buffer, &[[a, b, c], [c, b, a], front, between_centres, quad(OFF_SCREEN, 4.0)[0]], draw);
        // The near plane leaves a triangle of this one.
        render(&mut buffer, &[[[-0.5, -0.5, 0.5], [0.5, -0.5, 0.5], [0.0, 1.0, 3.0]]], draw);
        let counts = buffer.statistics().unwrap();
        assert_eq!(
            [counts.draws, counts.triangles_submitted, counts.triangles_clipped, counts.triangles_rasterized],
            [2, 6, 1, 3]
        );
        assert_eq!([counts.rect_queries, counts.mesh_queries, counts.visible], [0; 3]);
    }
}

#[test]
fn queries_are_counted_by_kind_and_by_answer() {
    for screen in counting_screens() {
        let buffer = screen.drawn(&quad(WHOLE_SCREEN, 4.0));
        let queries = [(WHOLE_SCREEN, 2.0), (WHOLE_SCREEN, 5.0), (WHOLE_SCREEN, 6.0), (OFF_SCREEN, 5.0)];
        buffer.test_rects(&queries.map(|(rect, w)| RectQuery::new(rect, w)), &mut [Visibility::Visible; 4]).unwrap();
        let _ = buffer.test_rect(WHOLE_SCREEN, 9.0);
        for (rect, w) in &queries[1..] {
            query(&buffer, &quad(*rect, *w));
        }
        let counts = buffer.statistics().unwrap();
        assert_eq!([counts.rect_queries, counts.mesh_queries, counts.triangles_tested], [5, 3, 6]);
        assert_eq!([counts.visible, counts.occluded, counts.view_culled], [1, 5, 2]);
    }
}

#[test]
fn counts_outlast_a_clear_but_not_a_reset_or_a_copy() {
    let mut buffer = counting_screens().next().unwrap().drawn(&quad(WHOLE_SCREEN, 4.0));
    buffer.clear();
    assert_eq!(buffer.statistics().unwrap().draws, 1);
    assert_eq!(buffer.clone().statistics(), Some(Statistics::default()));
    buffer.reset_statistics();
    assert_eq!(buffer.statistics(), Some(Statistics::default()));
}

#[test]
fn counting_changes_no_bit() {
    for_seeds(20, |rng| {
        let screen = Screen::random(rng);
        let occluders = scenes::triangles(rng, screen, 40);
        let counting = Screen { options: screen.options.with_statistics(true), ..screen }.drawn(&occluders);
        let plain = screen.drawn(&occluders);
        assert_same_bits(&counting, &plain, "with statistics");
        assert_eq!(scenes::answers(&counting, 0, 40), scenes::answers(&plain, 0, 40));
        assert_eq!(plain.statistics(), None);
    });
}
