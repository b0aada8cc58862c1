//! The example's frames, with and without culling.

use masked_occlusion::Options;
use masked_occlusion_city::City;

use crate::level::view_of;
use crate::renderer::Renderer;
use crate::rig::device_with;
use crate::support::picture::assert_pixels;
use crate::support::screen::Screen;

#[test]
fn culling_draws_under_a_quarter_of_the_city_and_changes_no_pixel() {
    let Some(gpu) = device_with(wgpu::Limits::default()) else { return };
    let city = City::generate(1, 16).unwrap();
    for (size, laps) in [([1280, 720], &[0.05][..]), ([1001, 563], &[0.0, 0.21, 0.37, 0.6, 0.93])] {
        let mut renderer = Renderer::new(&gpu, &city, size).unwrap();
        for &progress in laps {
            let view = view_of(&city, progress, size).unwrap();
            let (picture, drawn) = (renderer.draw_visible(&view).unwrap(), renderer.instances_drawn() as usize);
            let screen = Screen::new(size[0], size[1], Options::new());
            assert_pixels(screen, "the picture", &picture, &renderer.draw_everything(&view), |a, b| a == b);
            println!("{drawn} of {} drawn at {progress}", city.instances.len());
            // The frustum alone leaves about a quarter, so a tenth shows that occlusion did its part.
            assert!((50..city.instances.len() / 10).contains(&drawn));
            assert!(picture.iter().collect::<std::collections::HashSet<_>>().len() > 30, "the picture is not blank");
        }
    }
}
