//! A short tour of the depth buffer: `cargo run --example tour`.

use masked_occlusion::Visibility::{self, Occluded, ViewCulled, Visible};
use masked_occlusion::glam::camera::rh::proj::directx::perspective;
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::{Backend, Backface, DepthBuffer, Draw, Error, Mesh, Options, RectQuery, VertexLayout, Vertices};

const NEAR: f32 = 0.1;

/// A square of side 1 that faces +z, in an engine's own vertex format: u, v, x, y, z.
const SQUARE: [[f32; 5]; 4] =
    [[0.0, 0.0, -0.5, -0.5, 0.0], [1.0, 0.0, 0.5, -0.5, 0.0], [1.0, 1.0, 0.5, 0.5, 0.0], [0.0, 1.0, -0.5, 0.5, 0.0]];

fn main() -> Result<(), Error> {
    // Give the buffer the camera's near plane. It picks the best back end itself.
    let options = Options::new().with_near(NEAR);
    let mut buffer = DepthBuffer::with_options(256, 256, options)?;
    buffer.start_recording()?;

    // A mesh borrows its vertices where they lie, and is checked once.
    let positions = Vertices::strided(&SQUARE, SQUARE.len(), VertexLayout::new(20, 8))?;
    let square = Mesh::new(positions, &[0_u16, 1, 2, 0, 2, 3])?;

    // The camera is at the origin, and looks down -z.
    let world_to_clip = perspective(90_f32.to_radians(), 1.0, NEAR, 1000.0);
    let place = |x: f32, z: f32, side: f32| {
        let model_to_world = Mat4::from_translation(Vec3::new(x, 0.0, z)) * Mat4::from_scale(Vec3::splat(side));
        Draw::new(world_to_clip * model_to_world).with_backface(Backface::Clockwise)
    };

    // Each frame: clear, then draw the large occluders, nearest first.
    let wall = place(0.0, -10.0, 10.0);
    buffer.clear();
    buffer.render_triangles(&square, wall);

    // Ask about an object by its triangles...
    show("a sign behind the wall", buffer.test_triangles(&square, place(0.0, -20.0, 1.0)), Occluded);
    show("a sign in front of it", buffer.test_triangles(&square, place(0.0, -5.0, 1.0)), Visible);
    show("a sign peeking around it", buffer.test_triangles(&square, place(10.0, -20.0, 1.0)), Visible);
    show("a sign behind the camera", buffer.test_triangles(&square, place(0.0, 5.0, 1.0)), ViewCulled);
    show("the wall itself", buffer.test_triangles(&square, wall), Visible);

    // ...or, more cheaply, by its rectangle on screen and its nearest w; singly or in a batch.
    let middle = [-0.1, -0.1, 0.1, 0.1];
    show("a rectangle at w = 20", buffer.test_rect(middle, 20.0), Occluded);
    let mut answers = [Visible; 2];
    buffer.test_rects(&[RectQuery::new(middle, 9.0), RectQuery::new(middle, 11.0)], &mut answers)?;
    show("a rectangle at w = 9", answers[0], Visible);
    show("a rectangle at w = 11", answers[1], Occluded);

    // Depth is 1/w, and is never nearer than the truth.
    let distance = 1.0 / buffer.depth_at(128, 128).expect("the pixel is on screen");
    println!("the middle pixel is {distance:.2} away");
    assert!((10.0..10.005).contains(&distance));

    // A recording replays the frame, and every back end gives the same bits.
    let recording = buffer.stop_recording().expect("it was started above");
    for backend in Backend::supported() {
        let mut replayed = DepthBuffer::with_options(256, 256, options.with_backend(backend))?;
        recording.play(&mut replayed)?;
        println!("{backend} draws the buffer {:016x}", replayed.content_hash());
        assert_eq!(replayed.content_hash(), buffer.content_hash());
    }

    // Bad input is a typed error, found before anything is drawn.
    let error = Mesh::new(positions, &[0_u16, 1, 4]).expect_err("there are four vertices");
    println!("a bad mesh: {error}");
    assert!(matches!(error, Error::IndexOutOfRange { index: 4, .. }));
    Ok(())
}

fn show(what: &str, answer: Visibility, expected: Visibility) {
    println!("{what}: {answer:?}");
    assert_eq!(answer, expected, "{what}");
}

#[test]
fn the_tour_holds() -> Result<(), Error> {
    main()
}
