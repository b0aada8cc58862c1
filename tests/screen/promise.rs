//! The first promise: nothing is culled that shows past an edge, or through an opening of one buffer pixel.

use masked_occlusion::Screen as GpuScreen;
use masked_occlusion::glam::DVec3;

use crate::answers::ask_every_way;
use crate::samples::Samples;
use crate::stage::Stage;
use crate::support::random::{Rng, for_seeds};
use crate::tally::Tally;

fn stage_of_small_queries(rng: &mut Rng) -> Stage {
    let mut stage = Stage::new(rng, [70, 36]);
    (0..120).for_each(|_| stage.add_small_queries(rng));
    stage
}

#[test]
fn nothing_is_culled_that_a_sample_of_the_screen_sees_through_a_pixel_wide_opening() {
    let mut tally = Tally::default();
    for_seeds(240, |rng| {
        let stage = stage_of_small_queries(rng);
        let samples = Samples::of_another_screen(rng, &stage, 8.0);
        let [told, untold] =
            [samples.screen, GpuScreen::BUFFER].map(|screen| ask_every_way(&stage, screen, &stage.camera.view));
        tally.add(&stage.camera, &told, &untold, |shape| samples.judge(shape, &[DVec3::ZERO]));
    });
    tally.assert_none_wrong(|_, counts| {
        counts.saved_from_occlusion >= 40 && counts.saved_from_view_culling >= 40 && counts.culled * 2 > counts.hidden
    });
}

#[test]
fn an_unknown_screen_culls_nothing_that_shows_at_the_buffers_own_centres() {
    let mut tally = Tally::default();
    for_seeds(150, |rng| {
        let stage = stage_of_small_queries(rng);
        let samples = Samples::at_the_buffers_centres(&stage);
        let answers = ask_every_way(&stage, GpuScreen::UNKNOWN, &stage.camera.view);
        tally.add(&stage.camera, &answers, &answers, |shape| samples.judge(shape, &[DVec3::ZERO]));
    });
    tally.assert_none_wrong(|_, counts| counts.seen > 500 && counts.culled > 500);
}
