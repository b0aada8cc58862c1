//! Ways in which players have lost sight of things.
//!
//! Unless a test says otherwise, the camera looks down -z with a vertical field of view of 60°, its near plane is at
//! 0.1, and the screen is 1920×1080. Units are metres.

use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::camera::rh::proj::{directx, opengl, vulkan};
use masked_occlusion::glam::{DMat4, DVec3, DVec4, Mat4, Vec3};
use masked_occlusion::parallel::{BinGrid, BinLists, ForkJoin, Pool};
use masked_occlusion::{DepthBuffer, DepthRange, Draw, Mesh, Options, Screen as GpuScreen, Visibility};

use crate::answers::{before_a_flush, run_pass};
use crate::box_meshes::{drawn, with_box_mesh};
use crate::cameras::{perspective, rotation, vector, with_near_plane};
use crate::support::random::for_seeds;
use crate::support::screen::{Screen, with_mesh};

const FULL_HD: GpuScreen = GpuScreen::new(1920, 1080);

fn looking(eye: DVec3, direction: DVec3, up: DVec3) -> View {
    View::perspective(eye, eye + direction, up, 60_f32.to_radians(), 16.0 / 9.0, 0.1..1000.0).unwrap()
}

fn view_from(x: f32) -> View {
    looking(DVec3::X * f64::from(x), DVec3::NEG_Z, DVec3::Y)
}

/// The camera's x at each of 200 steps over one metre.
fn strafing() -> impl Iterator<Item = f32> {
    (0..200_u8).map(|step| f32::from(step) / -200.0)
}

fn buffer_of_width(width: u32, screen: GpuScreen) -> Screen {
    Screen::new(width, width * 9 / 16, Options::new().with_screen(screen))
}

/// How wide a pixel is at a distance, if there are `width` across the view.
fn pixel_at(distance: f32, width: u32) -> f32 {
    distance * 2.0 * 30_f32.to_radians().tan() * 16.0 / 9.0 / width as f32
}

fn wall(left: f32, right: f32, z: f32) -> OrientedBox {
    Aabb::new([left, -50.0, z], [right, 50.0, z]).into()
}

/// The answers of a box query, a mesh query and the pass.
fn answers(screen: Screen, view: &View, occluders: &[OrientedBox], shape: impl Into<OrientedBox>) -> [Visibility; 3] {
    let (mut buffer, shape) = (drawn(screen, view, occluders), shape.into());
    [
        buffer.test_oriented_box(view, shape),
        with_box_mesh(&shape, |mesh| buffer.test_triangles(mesh, view.draw(shape.transform))),
        run_pass(view, &mut buffer, occluders, &[shape])[0],
    ]
}

#[test]
fn a_box_two_screen_pixels_past_an_edge_never_pops() {
    for width in [640, 512, 320] {
        let mut pops_if_untold = 0;
        for x in strafing() {
            // From the camera, the wall's end at x = 0 is in line with -x at z = -20.
            let past_the_edge = |screen, by: f32| {
                let shape = Aabb::new([-x - 2.0, -1.0, -21.0], [-x + by, 1.0, -20.0]);
                answers(buffer_of_width(width, screen), &view_from(x), &[wall(-50.0, 0.0, -10.0)], shape)
            };
            assert_eq!(past_the_edge(FULL_HD, 2.0 * pixel_at(20.0, 1920)), [Visible; 3], "at {x}, {width} wide");
            assert_eq!(past_the_edge(FULL_HD, -1.1 * pixel_at(20.0, width)), [Occluded; 3], "at {x}, {width} wide");
            pops_if_untold += usize::from(past_the_edge(GpuScreen::BUFFER, 2.0 * pixel_at(20.0, 1920))[0] == Occluded);
        }
        assert!(pops_if_untold > 50, "{pops_if_untold} at {width} wide");
    }
}

#[test]
fn what_shows_through_a_slit_of_one_buffer_pixel_never_pops() {
    // A slit of 3 cm is a pixel wide in a buffer of 685 or more. For smaller ones it is opened to a pixel.
    for width in [960, 704, 640, 512, 320] {
        let slit = 0.03_f32.max(1.01 * pixel_at(10.0, width));
        let walls = [wall(-50.0, 0.0, -10.0), wall(slit, 50.0, -10.0)];
        for x in strafing() {
            let large = Aabb::new([-2.0, -2.0, -24.0], [2.0, 2.0, -20.0]);
            // This one reaches only one screen pixel into the slit.
            let peeping = Aabb::new([-3.0, -2.0, -24.0], [-x + pixel_at(20.0, 1920), 2.0, -20.0]);
            for shape in [large, peeping] {
                let found = answers(buffer_of_width(width, FULL_HD), &view_from(x), &walls, shape);
                assert_eq!(found, [Visible; 3], "{shape:?} at {x}, {width} wide");
            }
        }
    }
}

#[test]
fn padding_keeps_signs_that_rounding_has_pushed_into_their_wall() {
    for distance in [1e3, 5e3, 35e3] {
        let mut lost_without_padding = 0;
        for_seeds(100, |rng| {
            let to_world = (DMat4::from_translation(vector(rng, 1.0).normalize() * distance) * rotation(rng)).as_mat4();
            let wall = OrientedBox::new(Aabb::new([-5.0, -5.0, 0.0], [5.0, 5.0, 0.0]), to_world);
            let on_wall = vector(rng, 1.0).with_z(0.0).as_vec3();
            let sign = |depth: f32| {
                let to_world = to_world * Mat4::from_translation(on_wall.with_z(-depth));
                OrientedBox::new(Aabb::new([-0.25, -0.25, 0.0], [0.25, 0.25, 0.0]), to_world)
            };
            let [up, out, middle] = [1, 2, 3].map(|column| to_world.col(column).truncate().as_dvec3());
            let (view, screen) = (looking(middle + out * 3.0, -out, up), buffer_of_width(1920, FULL_HD));
            let padded = view.with_padding(2.0 * f32::EPSILON * distance as f32).unwrap();

            assert_eq!(answers(screen, &padded, &[wall], sign(0.0)), [Visible; 3], "at {distance}");
            assert_eq!(answers(screen, &padded, &[wall], sign(0.02)), [Occluded; 3], "at {distance}");
            lost_without_padding += usize::from(answers(screen, &view, &[wall], sign(0.0)).contains(&Occluded));
        });
        // At 1 km, rounding loses too few to count on.
        assert!(lost_without_padding > 15 || distance == 1e3, "{lost_without_padding} at {distance}");
    }
}

fn box_beside_the_camera() -> OrientedBox {
    Aabb::new([3.0, -1.0, -30.0], [5.0, 1.0, 5.0]).into()
}

#[test]
fn a_box_that_crosses_the_near_plane_is_occluded_if_its_part_in_view_is() {
    for screen in [1920, 512].into_iter().flat_map(|width| buffer_of_width(width, FULL_HD).on_each_backend()) {
        // The box comes into view at z = -2.92.
        for (z, expected) in [(-2.0, Occluded), (-3.0, Visible)] {
            let found = answers(screen, &view_from(0.0), &[wall(-50.0, 50.0, z)], box_beside_the_camera());
            assert_eq!(found, [expected; 3], "with the wall at {z} on {screen:?}");
        }
    }
}

#[test]
fn a_recorded_box_around_the_eye_plays_back_as_visible() {
    let (view, room) = (view_from(0.0), Aabb::new([-30.0; 3], [30.0; 3]).into());
    for (shape, expected) in [(room, Visible), (box_beside_the_camera(), Occluded)] {
        let mut buffer = drawn(buffer_of_width(1920, FULL_HD), &view, &[]);
        buffer.start_recording().unwrap();
        assert_eq!(run_pass(&view, &mut buffer, &[wall(-50.0, 50.0, -2.0)], &[shape]), [expected]);
        let recording = buffer.stop_recording().unwrap();
        assert_eq!(recording.play(&mut DepthBuffer::new(1, 1).unwrap()).unwrap(), [expected]);
    }
}

/// Each has its near plane at 0.1.
fn projections() -> [Mat4; 7] {
    let (fov, aspect) = (1.5, 16.0 / 9.0);
    [
        directx::perspective(fov, aspect, 0.1, 1000.0),
        vulkan::perspective(fov, aspect, 0.1, 1000.0),
        opengl::perspective(fov, aspect, 0.1, 1000.0),
        directx::perspective(fov, aspect, 1000.0, 0.1),
        opengl::perspective(fov, aspect, 1000.0, 0.1),
        directx::perspective_infinite(fov, aspect, 0.1),
        directx::perspective_infinite_reverse(fov, aspect, 0.1),
    ]
}

/// Draws a wall directly, in bins, by fork-join and on a pool, and asks about a rectangle behind it. The buffer is told
/// of no near plane.
fn behind_a_bare_draw(z: f32, model_to_clip: Mat4) -> [Visibility; 4] {
    let corners = [[-5.0, -5.0, z], [5.0, -5.0, z], [5.0, 5.0, z], [-5.0, 5.0, z]];
    let (wall, draw) = (Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3]).unwrap(), Draw::new(model_to_clip));
    let mut buffers = [(); 4].map(|()| DepthBuffer::new(1280, 720).unwrap());
    let ([direct, binned, forked, pooled], grid) = (&mut buffers, BinGrid::new(2, 2).unwrap());

    direct.render_triangles(&wall, draw);
    let mut lists = BinLists::new(binned, grid);
    lists.add(&wall, draw);
    binned.regions(grid).for_each(|mut region| region.render(&lists).unwrap());
    ForkJoin::with_grid(grid).render(forked, &[(wall, draw)]);
    Pool::new(1).unwrap().scope(pooled, |frame| frame.render_triangles(&wall, draw));
    buffers.map(|buffer| buffer.test_rect([-0.1, -0.1, 0.1, 0.1], 20.0))
}

#[test]
fn a_wall_that_the_gpu_clips_away_hides_nothing_though_no_near_plane_is_set() {
    for projection in projections() {
        // OpenGL's depth range cannot be told from the matrix, so a wall is sure to count only from twice as far.
        for (z, expected) in [(-0.05, Visible), (-0.099, Visible), (-0.201, Occluded), (-10.0, Occluded)] {
            assert_eq!(behind_a_bare_draw(z, projection), [expected; 4], "at {z} under {projection}");
        }
    }
}

#[test]
fn the_near_plane_is_found_in_a_product_of_model_view_and_projection() {
    for_seeds(100, |rng| {
        let camera = (DMat4::from_translation(vector(rng, 500.0)) * rotation(rng)).as_mat4();
        let scale = Vec3::new(rng.magnitude(0, 8), -rng.magnitude(0, 8), rng.magnitude(-8, 8));
        let model_to_clip = rng.pick(&projections()) * camera.inverse() * (camera * Mat4::from_scale(scale));
        for (z, expected) in [(-0.05, Visible), (-10.0, Occluded)] {
            assert_eq!(behind_a_bare_draw(z / scale.z, model_to_clip), [expected; 4], "at {z} under {model_to_clip}");
        }
    });
}

#[test]
fn a_triangle_just_past_an_oblique_near_plane_is_seen_before_a_flush() {
    let (side, plane) = (0.75_f64.tan(), DVec4::new(0.2, 0.0, -1.0, -5.0));
    let projection = with_near_plane(perspective([-side, side, -side, side], 0.1, 1000.0), plane, 1000.0);
    let view = View::new(DMat4::IDENTITY, projection, DepthRange::ZeroToOne).unwrap();
    let buffer = drawn(Screen::new(256, 256, Options::new()), &view, &[wall(0.0, 50.0, -10.0)]);

    let on_the_left = [[-3.0, -1.0], [-2.0, -1.0], [-2.5, 1.0]].map(|[x, y]| [x, y, 0.2 * x - 5.0005]);
    let behind_the_wall = [[8.0, -1.0, -20.0], [10.0, -1.0, -20.0], [9.0, 1.0, -20.0]];
    for [columns, rows] in [[2, 1], [4, 4]] {
        before_a_flush(&buffer, BinGrid::new(columns, rows).unwrap(), |frame| {
            let ask = |mesh: &Mesh<'_>| frame.test_triangles(mesh, view.draw(Transform::IDENTITY));
            assert_eq!(with_mesh(&[behind_the_wall], ask), Occluded);
            assert_eq!(with_mesh(&[on_the_left, behind_the_wall], ask), Visible);
        });
    }
}
