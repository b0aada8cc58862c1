//! Which screens are taken, and when a screen makes queries grow.

use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::geometry::View;
use masked_occlusion::{DepthBuffer, Draw, Error, Options, Screen as GpuScreen, Visibility};

use crate::support::scenes::quad;
use crate::support::screen::{Screen, assert_same_bits, query, render};

/// A wall covers the first 36 columns, and so half of a subtile.
fn draw_wall(buffer: &mut DepthBuffer) {
    let wall = Screen::of(buffer).rect([0.0; 2], [36.0, buffer.height().into()]);
    render(buffer, &quad(wall, 2.0), Draw::clip_space());
}

fn walled(screen: GpuScreen) -> DepthBuffer {
    let mut buffer = DepthBuffer::with_options(64, 32, Options::new().with_screen(screen)).unwrap();
    draw_wall(&mut buffer);
    buffer
}

/// The answer for something behind the wall that ends at a column, as a rectangle and as a mesh.
#[track_caller]
fn ending_at(buffer: &DepthBuffer, column: f64) -> Visibility {
    let rect = Screen::of(buffer).rect([4.0, 4.0], [column, 9.0]);
    let answer = buffer.test_rect(rect, 4.0);
    assert_eq!(query(buffer, &quad(rect, 4.0)), answer, "at {column} in {buffer:?}");
    answer
}

#[test]
fn queries_grow_by_one_pixel_unless_the_samples_are_the_buffers_own() {
    let same = GpuScreen::new(64, 32);
    for screen in [GpuScreen::BUFFER, same, same.with_jitter(0.0).with_multisampling(false)] {
        assert_eq!([36.45, 36.55].map(|column| ending_at(&walled(screen), column)), [Occluded, Visible]);
    }
    for screen in [
        GpuScreen::new(65, 32),
        GpuScreen::new(64, 31),
        GpuScreen::new(1920, 1080).with_jitter(0.5),
        same.with_jitter(0.01),
        GpuScreen::BUFFER.with_multisampling(true),
        GpuScreen::UNKNOWN.with_multisampling(true),
    ] {
        assert_eq!([35.45, 35.55].map(|column| ending_at(&walled(screen), column)), [Occluded, Visible]);
    }
}

#[test]
fn an_unknown_screen_needs_whole_subtiles_to_be_covered() {
    assert_eq!([31.5, 33.0].map(|column| ending_at(&walled(GpuScreen::UNKNOWN), column)), [Occluded, Visible]);
}

#[test]
fn setting_a_screen_keeps_what_is_drawn() {
    let mut buffer = walled(GpuScreen::BUFFER);
    for (screen, expected) in [(GpuScreen::new(1920, 1080), Visible), (GpuScreen::BUFFER, Occluded)] {
        buffer.set_screen(screen).unwrap();
        assert_same_bits(&buffer, &walled(GpuScreen::BUFFER), "after set_screen");
        assert_eq!((buffer.options().screen, ending_at(&buffer, 36.0)), (screen, expected));
    }
}

#[test]
fn the_margin_follows_a_resize_and_outlasts_a_new_view() {
    let mut buffer = walled(GpuScreen::new(64, 32));
    let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 2.0, 0.1..9.0).unwrap();
    for (width, expected) in [(48, Visible), (64, Occluded)] {
        buffer.resize(width, 32).unwrap();
        buffer.set_view(&view).unwrap();
        draw_wall(&mut buffer);
        assert_eq!(ending_at(&buffer, 36.0), expected, "at a width of {width}");
    }
}

#[test]
fn a_bad_screen_is_refused_by_name_and_changes_nothing() {
    let (most, full_hd) = (GpuScreen::MAX_SIDE, GpuScreen::new(1920, 1080));
    let sizes = [[0, 1], [1, 0], [most + 1, 1], [1, u32::MAX]].map(|[width, height]| GpuScreen::new(width, height));
    let jitters = [-1e-30, f32::NAN, f32::INFINITY, GpuScreen::MAX_JITTER.next_up()]
        .into_iter()
        .flat_map(|pixels| [GpuScreen::BUFFER, GpuScreen::UNKNOWN, full_hd].map(|screen| screen.with_jitter(pixels)))
        .chain([GpuScreen::new(1920, 8).with_jitter(2.1)]);
    let (mut buffer, before) = (walled(GpuScreen::BUFFER), walled(GpuScreen::BUFFER));
    for (screen, field) in sizes.map(|screen| (screen, "screen")).into_iter().chain(jitters.map(|bad| (bad, "jitter")))
    {
        let made = DepthBuffer::with_options(8, 8, Options::new().with_screen(screen)).map(drop);
        for result in [made, buffer.set_screen(screen)] {
            assert!(
                matches!(result, Err(Error::InvalidOption { name, .. }) if name == field),
                "{screen:?}: {result:?}"
            );
        }
        assert_same_bits(&buffer, &before, "after a refused screen");
        assert_eq!((buffer.options(), ending_at(&buffer, 36.0)), (before.options(), Occluded));
    }
    for screen in [
        GpuScreen::new(1, 1),
        GpuScreen::new(most, most).with_jitter(GpuScreen::MAX_JITTER),
        GpuScreen::new(1920, 8).with_jitter(2.0),
    ] {
        assert_eq!(buffer.set_screen(screen), Ok(()));
    }
}
