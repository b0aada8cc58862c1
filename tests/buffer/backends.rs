//! Every back end gives the same buffers and answers.

use masked_occlusion::{Backend, Backface, DepthBuffer, Draw, Error, Mesh, Options};

use crate::support::random::{Rng, for_seeds};
use crate::support::report_not_run;
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, assert_same_bits, render};

fn assert_backends_agree(rng: &mut Rng, screen: Screen) {
    let mut screen = screen.with_random_gpu_screen(rng);
    screen.options.statistics = true;
    let (count, seed) = (rng.pick(&[2, 20, 200]), rng.bits());
    let (soup, terrain) = (scenes::triangles(rng, screen, count), Indexed::terrain(rng, [12, 9]));
    let backface = rng.pick(&[Backface::None, Backface::Clockwise, Backface::CounterClockwise]);
    let draw = Draw::new(scenes::skewed_view(rng)).with_backface(backface);
    let mut frames = screen.on_each_backend().map(|screen| {
        let mut buffer = screen.buffer();
        let mut answers: Vec<_> = soup.chunks(9).map(|call| render(&mut buffer, call, Draw::clip_space())).collect();
        answers.extend(scenes::answers(&buffer, seed, 40));
        answers.push(buffer.render_triangles(&Mesh::new(&terrain.positions, &terrain.indices).unwrap(), draw));
        answers.extend(scenes::answers(&buffer, seed, 40));
        (buffer, answers)
    });
    let (scalar, scalar_answers) = frames.next().unwrap();
    for (buffer, answers) in frames {
        assert_same_bits(&buffer, &scalar, "against the scalar back end");
        assert_eq!(answers, scalar_answers, "on {buffer:?}");
        assert_eq!(buffer.statistics(), scalar.statistics(), "on {buffer:?}");
    }
}

#[test]
fn the_sixteen_lane_logic_is_among_the_back_ends_on_any_cpu() {
    let screen = Screen::new(8, 8, Options::new());
    assert!(screen.on_each_backend().any(|screen| screen.buffer().backend() == Backend::SixteenLanes));
}

#[test]
fn on_small_screens() {
    for_seeds(500, |rng| {
        let screen = Screen::random(rng);
        assert_backends_agree(rng, screen);
    });
}

#[test]
fn on_large_screens() {
    for_seeds(24, |rng| {
        let [width, height] = rng.pick(&[[1920, 1080], [1001, 563], [8192, 50], [50, 8192]]);
        let screen = Screen::with_random_options(rng, width, height);
        assert_backends_agree(rng, screen);
    });
}

#[test]
fn a_back_end_is_either_used_or_refused_and_reported() {
    let mut missing = Vec::new();
    for &backend in Backend::ALL {
        let made = DepthBuffer::with_options(8, 8, Options::new().with_backend(backend)).map(|buffer| buffer.backend());
        if backend.is_supported() {
            assert_eq!(made, Ok(backend));
        } else {
            assert_eq!(made, Err(Error::UnsupportedBackend(backend)));
            missing.push(backend.name());
        }
        assert_eq!(backend.name().parse(), Ok(backend));
    }
    report_not_run(&format!("the back ends that this CPU lacks: {}", missing.join(", ")));
}

#[cfg(target_arch = "x86_64")]
#[test]
fn the_default_is_the_widest_that_the_cpu_has() {
    use std::arch::is_x86_feature_detected as has;
    let widest = [
        (Backend::Avx512, has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl")),
        (Backend::Avx2, has!("avx2")),
        (Backend::Sse41, has!("sse4.1")),
    ];
    let expected = widest.into_iter().find_map(|(backend, is_there)| is_there.then_some(backend));
    assert_eq!(DepthBuffer::new(8, 8).unwrap().backend(), expected.unwrap_or(Backend::Sse2));
}
