//! Two baked triangles that are drawn as one quad, against the same two drawn apart.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::recording::Call;
use masked_occlusion::scene::Pass;
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Draw, Mesh, Options};

use crate::stage::Model;
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::{Screen, assert_same_bits, depths};
use crate::support::truth::Truth;

const NEAR: f32 = 0.25;

/// Model space is clip space, with z as w.
fn view() -> View {
    let to_clip =
        Mat4::from_cols_array_2d(&[[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 1.], [0., 0., -NEAR, 0.]]);
    View::from_world_to_clip(to_clip, DepthRange::ZeroToOne).unwrap()
}

/// Near a parallelogram, from under a pixel to past the guard band. Many corners are on pixel centres or in a row.
fn places(rng: &mut Rng, screen: Screen) -> [[f64; 2]; 4] {
    let (size, step) = (rng.pick(&[1.0, 4.0, 20.0, 60.0, 200.0, 20_000.0]), rng.pick(&[1.0 / 256.0, 0.5, 0.5, 4.5]));
    let centre = [screen.width, screen.height].map(|side| rng.float(0.0, side as f32));
    let ([u, v], unevenness) = ([(); 2].map(|()| [(); 2].map(|()| rng.around_zero(size))), rng.pick(&[0.0, 0.1, 0.8]));
    [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(along_u, along_v)| {
        [0, 1].map(|axis| {
            let exact = centre[axis] + along_u * u[axis] + along_v * v[axis] + rng.around_zero(size * unevenness);
            (f64::from(exact) / step).round() * step
        })
    })
}

struct Drawn {
    buffer: DepthBuffer,
    /// The pixels that the two triangles cover when each is drawn alone.
    apart: Vec<f32>,
    /// The quads and triangles that were rasterized.
    faces: u64,
}

/// Draws the quad on every back end, which must agree, and checks its depths.
fn draw(rng: &mut Rng, screen: Screen, corners: [[f32; 3]; 4]) -> Drawn {
    let model = Model { positions: corners.into(), triangles: vec![[0, 1, 2], [0, 2, 3]] };
    let (view, backface) = (view(), rng.pick(&[Backface::None, Backface::Clockwise, Backface::CounterClockwise]));
    let screen = Screen { options: screen.options.with_statistics(true).with_near(view.near()), ..screen };
    let drawn = |screen: Screen| {
        let mut buffer = screen.buffer();
        buffer.start_recording().unwrap();
        Pass::new().render_occluder(&model.bake(backface), Transform::IDENTITY, &view, &mut buffer).unwrap();
        buffer
    };
    let mut buffer = drawn(screen);
    screen.on_each_backend().for_each(|other| assert_same_bits(&drawn(other), &buffer, "back ends"));
    let [a, b, c, d] = corners;
    Truth::new(screen, &[[a, b, c], [a, c, d]]).assert_never_nearer(&buffer);

    // A quad that was left out as facing away is in no recording.
    let plain = view.draw(Transform::IDENTITY).with_backface(view.backface(Transform::IDENTITY, backface));
    let recorded = buffer.stop_recording().unwrap().calls().find_map(|call| match call {
        Call::Render { draw, .. } => Some(draw),
        _ => None,
    });
    Drawn {
        apart: coverage_apart(screen, corners, plain, recorded.unwrap_or(plain)),
        faces: buffer.statistics().unwrap().triangles_rasterized,
        buffer,
    }
}

/// Baking moves the origin of some meshes, exactly, and the matrix makes up for it. That changes the roundings.
fn coverage_apart(screen: Screen, corners: [[f32; 3]; 4], plain: Draw, baked: Draw) -> Vec<f32> {
    let origin = |draw: Draw| Vec3::from([12, 13, 15].map(|at| draw.model_to_clip.unwrap()[at]));
    let positions = corners.map(|corner| (Vec3::from(corner) - (origin(baked) - origin(plain))).to_array());
    let [first, second] = [[0_u16, 1, 2], [0, 2, 3]].map(|triangle| {
        let mut buffer = screen.buffer();
        buffer.render_triangles(&Mesh::new(&positions, &triangle).unwrap(), baked);
        depths(&buffer)
    });
    first.into_iter().zip(second).map(|(first, second)| first.max(second)).collect()
}

fn assert_same_coverage(Drawn { buffer, apart, .. }: &Drawn) {
    assert_pixels(Screen::of(buffer), "coverage", &depths(buffer), apart, |whole, apart| {
        (whole > 0.0) == (apart > 0.0)
    });
}

#[test]
fn at_one_depth_any_quad_covers_exactly_what_its_triangles_do() {
    let mut by_faces = [0; 3];
    for_seeds(3000, |rng| {
        let screen = Screen::random(rng);
        let corners = places(rng, screen).map(|place| screen.vertex(place, 2.0));
        let drawn = draw(rng, screen, corners);
        assert_same_coverage(&drawn);
        by_faces[drawn.faces.min(2) as usize] += 1;
    });
    assert!(by_faces[1] > 1000 && by_faces[2] > 100, "{by_faces:?}");
}

/// Returns the number of faces. Triangles at different depths may lose coverage in the merge, so only a quad that stays
/// whole must have it all.
fn draw_bent(rng: &mut Rng, screen: Screen, corners: [[f32; 3]; 4]) -> u64 {
    let drawn = draw(rng, screen, corners);
    if drawn.faces < 2 {
        assert_same_coverage(&drawn);
    }
    drawn.faces
}

#[test]
fn a_bent_or_slanted_quad_is_never_too_near_and_loses_no_pixel() {
    let mut whole = 0;
    for_seeds(4000, |rng| {
        let screen = Screen::random(rng);
        let (w, [slant_u, slant_v]) = (rng.float(0.3, 9.0), [(); 2].map(|()| rng.pick(&[0.0, 0.02, 0.3, 0.7])));
        let (mut shares, bend) = (
            [-slant_u - slant_v, slant_u - slant_v, slant_u + slant_v, slant_v - slant_u],
            rng.pick(&[0.0, 0.01, 0.2]),
        );
        shares[rng.below(4)] += rng.around_zero(bend);
        let places = places(rng, screen);
        let corners = [0, 1, 2, 3].map(|corner| screen.vertex(places[corner], w / (1.0 + shares[corner])));
        whole += u64::from(draw_bent(rng, screen, corners) == 1);
    });
    assert!(whole > 800, "{whole}");
}

#[test]
fn seen_from_its_edge_a_bent_quad_may_be_concave_or_folded() {
    let mut apart = 0;
    for_seeds(1500, |rng| {
        let (screen, bend) = (Screen::random(rng), rng.around_zero(0.4));
        let turn = Mat4::from_rotation_z(rng.around_zero(0.2))
            * Mat4::from_rotation_x(rng.around_zero(0.3))
            * Mat4::from_rotation_y(rng.around_zero(3.2));
        let corners = [[-1.0, 0.0, 0.0], [0.0, bend, -1.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
            .map(|corner| (turn.transform_point3(corner.into()) + Vec3::Z * 2.0).to_array());
        apart += u64::from(draw_bent(rng, screen, corners) == 2);
    });
    assert!(apart > 50, "{apart}");
}

#[test]
fn a_sliver_whose_area_rounds_to_zero_keeps_its_pixel() {
    let mut covered = 0;
    for_seeds(12, |rng| {
        // The long edge passes through one pixel centre, and the third corner is as near to it as can be.
        let (screen, side) = (Screen::with_random_options(rng, 1024, 1024), rng.pick(&[-1.0, 1.0]));
        let along = rng.int(400, 500) as f64;
        let third = [301.0, 300.0].map(|step| 0.5 + (step * along + side) / 256.0);
        let drawn =
            draw(rng, screen, [[0.5; 2], third, [602.5, 600.5], [0.5; 2]].map(|place| screen.vertex(place, 2.0)));
        assert_same_coverage(&drawn);
        covered += drawn.apart.iter().filter(|&&depth| depth > 0.0).count();
    });
    assert!(covered > 0);
}

#[test]
fn a_large_crease_keeps_the_depth_of_its_ridge() {
    let positions = vec![[-1.0, -1.0, -4.0], [1.0, -1.0, -4.4], [1.0, 1.0, -4.0], [-1.0, 1.0, -4.4]];
    let roof = Model { positions, triangles: vec![[0, 1, 2], [0, 2, 3]] }.bake(Backface::Clockwise);
    let (view, mut buffer) = (crate::stage::view(), DepthBuffer::new(1024, 1024).unwrap());
    buffer.set_view(&view).unwrap();
    Pass::new().render_occluder(&roof, Transform::IDENTITY, &view, &mut buffer).unwrap();
    let distance = 1.0 / buffer.depth_at(512, 512).unwrap();
    assert!((4.0..4.05).contains(&distance), "{distance}");
}

#[test]
fn a_flat_grid_is_drawn_as_one_quad_for_each_cell() {
    let mut buffer = Screen::new(256, 256, Options::new().with_statistics(true)).buffer();
    let (view, wall) = (crate::stage::view(), Model::wall(20, |_, _| true).bake(Backface::Clockwise));
    buffer.set_view(&view).unwrap();
    Pass::new().render_occluder(&wall, Transform::IDENTITY, &view, &mut buffer).unwrap();
    let statistics = buffer.statistics().unwrap();
    assert_eq!((statistics.triangles_submitted, statistics.triangles_rasterized), (800, 400));
    assert_eq!(depths(&buffer).iter().filter(|&&depth| depth > 0.0).count(), 128 * 128);
}
