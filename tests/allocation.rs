//! A warm buffer allocates nothing, and holds what it says it holds.

mod support;

use masked_occlusion::{DepthBuffer, Draw, Mesh, Options, Screen as GpuScreen, Visibility, transform_vertices};
use support::allocator::{CountingAllocator, allocations_during};
use support::random::for_seeds;
use support::scenes::{self, Indexed};
use support::screen::Screen;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[test]
fn warm_frames_allocate_nothing() {
    for_seeds(4, |rng| {
        let mut screen = Screen::with_random_options(rng, 333, 187);
        // The large terrain comes after the warm-up, so that a scratch space which grows is caught.
        let [small, large] = [[4, 4], [90, 90]].map(|cells| Indexed::terrain(rng, cells));
        let mut scattered = large.clone();
        rng.shuffle(&mut scattered.indices);
        let draw = Draw::new(scenes::skewed_view(rng));
        let rects: Vec<_> = (0..200).map(|_| scenes::rect_query(rng)).collect();
        let mut answers = vec![Visibility::Visible; rects.len()];
        let (mut depths, mut clip) = (vec![0.0; screen.pixel_count()], vec![[0.0; 4]; large.positions.len()]);

        let mut frame = |buffer: &mut DepthBuffer, other: &DepthBuffer, terrain: &Indexed| {
            let mesh = Mesh::new(&terrain.positions, &terrain.indices).unwrap();
            buffer.clear();
            buffer.set_near(0.25).unwrap();
            buffer.merge(other).unwrap();
            assert_eq!(buffer.render_triangles(&mesh, draw), Visibility::Visible);
            assert_eq!(buffer.test_triangles(&mesh, draw), Visibility::Visible);
            buffer.test_rects(&rects, &mut answers).unwrap();
            assert!(answers.contains(&Visibility::Occluded));
            assert_eq!(buffer.test_rect(rects[0].rect, rects[0].nearest_w), answers[0]);
            buffer.read_depth(&mut depths).unwrap();
            transform_vertices([1.0; 16], &terrain.positions, &mut clip[..terrain.positions.len()]).unwrap();
            std::hint::black_box((buffer.content_hash(), buffer.statistics()));
            buffer.reset_statistics();
        };
        let jittered = GpuScreen::new(1920, 1080).with_jitter(2.0);
        for (statistics, gpu_screen) in
            [(false, GpuScreen::BUFFER), (true, GpuScreen::BUFFER), (false, jittered), (false, GpuScreen::UNKNOWN)]
        {
            screen.options = screen.options.with_statistics(statistics).with_screen(gpu_screen);
            for screen in screen.on_each_backend().flat_map(Screen::with_each_merge) {
                let (mut buffer, other) = (screen.buffer(), screen.drawn(&scenes::quad([-0.3, -0.3, 0.3, 0.3], 9.0)));
                frame(&mut buffer, &other, &small);
                for terrain in [&large, &scattered] {
                    let (allocations, ()) = allocations_during(|| frame(&mut buffer, &other, terrain));
                    assert_eq!(allocations.count, 0, "on {screen:?}");
                }
            }
        }
    });
}

#[test]
fn resizing_allocates_only_to_grow() {
    let mut buffer = DepthBuffer::new(640, 360).unwrap();
    let mut allocations = |width, height| allocations_during(|| buffer.resize(width, height).unwrap()).0.count;
    assert_eq!([allocations(1, 1), allocations(200, 600), allocations(640, 360)], [0; 3]);
    assert!(allocations(1280, 720) > 0);
}

#[test]
fn a_full_hd_buffer_takes_at_most_045_bytes_a_pixel() {
    for screen in Screen::new(1920, 1080, Options::new()).on_each_backend() {
        let (allocations, buffer) = allocations_during(|| screen.buffer());
        let measured = allocations.bytes + size_of::<DepthBuffer>();
        assert_eq!(buffer.memory_bytes(), measured);
        assert!(measured as f64 <= 0.45 * screen.pixel_count() as f64, "{measured} bytes on {screen:?}");
    }
}
