//! Small scenes with one right answer. The camera stands 1.7 m above the ground, and looks down -z.

use masked_occlusion::Visibility::{self, Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::DVec3;
use masked_occlusion::scene::{Instance, MeshRange, Pass, PassOptions, Receivers, Scene, ShadowMap};
use masked_occlusion::{Backface, DepthBuffer, Error};

use super::receivers_of;
use crate::stage::{Model, cube, scene_of};

fn camera() -> View {
    View::perspective([0.0; 3], DVec3::NEG_Z, DVec3::Y, 60_f32.to_radians(), 16.0 / 9.0, 0.1..1000.0).unwrap()
}

fn screen() -> DepthBuffer {
    DepthBuffer::new(1920, 1080).unwrap()
}

fn block(min: [f32; 3], max: [f32; 3]) -> Instance {
    Instance::query(Aabb::new(min, max))
}

fn ground() -> Instance {
    block([-500.0, -2.0, -500.0], [500.0, -1.7, 500.0]).with_casts_shadows(false)
}

/// It fills the camera's view, 10 m ahead.
fn wall() -> Instance {
    let model = Model::grid(1, |u, v| [40.0 * u - 20.0, 12.0 * v - 2.0, -10.0], |_, _| true);
    Instance::occluder(model.bake(Backface::None))
}

/// A flat occluder that is also a query, 20 m square and level.
fn roof(centre: [f64; 3]) -> Instance {
    let baked = Model::grid(1, |u, v| [20.0 * u - 10.0, 0.0, 20.0 * v - 10.0], |_, _| true).bake(Backface::None);
    Instance::query(baked.bounds()).with_occluder(baked).with_transform(Transform::from_translation(centre))
}

/// 128 m square, around the camera.
fn sun(toward: DVec3) -> View {
    View::orthographic(toward.normalize() * 100.0, [0.0; 3], DVec3::X, [128.0; 2], 0.0..200.0).unwrap()
}

fn noon() -> ShadowMap {
    ShadowMap::new(&sun(DVec3::Y), 1024, 1024)
}

/// The answers to the queries among `instances`.
fn casters<const N: usize>(
    map: &ShadowMap,
    buffer: Option<&mut DepthBuffer>,
    instances: [Instance; N],
) -> Vec<Visibility> {
    let ((scene, ids), mut pass) = (scene_of(instances), Pass::new());
    pass.run_for_shadows(&scene, &receivers_of(&scene, &camera(), &mut screen()), map, buffer).unwrap();
    ids.iter().filter_map(|&id| pass.answer(&scene, id)).collect()
}

/// filament#10021 and godot#84745
#[test]
fn a_tower_behind_the_camera_casts_and_a_crate_to_the_side_does_not() {
    let (tower, crate_) = (block([-2.0, -1.7, 5.0], [2.0, 18.3, 9.0]), cube(1.0, [30.0, -1.2, 20.0]));
    let sun = sun(DVec3::new(0.0, 1.0, 1.0));
    assert!([&tower, &crate_].iter().all(|one| sun.frustum().intersects_oriented_box(one.oriented_box().unwrap())));
    assert_eq!(
        casters(&ShadowMap::new(&sun, 2048, 2048), None, [ground(), tower, crate_]),
        [ViewCulled, Visible, ViewCulled]
    );
}

#[test]
fn the_ground_counts_only_where_the_camera_sees_it() {
    let above = |z| cube(1.0, [0.0, 50.0, z]);
    let in_the_open = casters(&noon(), None, [ground(), above(-6.0), above(-30.0), above(10.0)]);
    assert_eq!(in_the_open[1..], [Visible, Visible, ViewCulled]);
    let walled = casters(&noon(), None, [ground(), wall(), above(-6.0), above(-30.0)]);
    assert_eq!(walled[1..], [Visible, ViewCulled]);
}

#[test]
fn what_lies_behind_every_receiver_casts_nothing() {
    let underground = cube(1.0, [0.0, -20.0, -6.0]);
    assert_eq!(casters(&noon(), None, [ground(), underground])[1], ViewCulled);
}

#[test]
fn an_instance_that_is_only_an_occluder_receives_shadows() {
    let above = || cube(1.0, [0.0, 50.0, -10.0]);
    assert_eq!(casters(&noon(), None, [wall(), above()]), [Visible]);
    assert_eq!(casters(&noon(), None, [wall().with_receives_shadows(false), above()]), [ViewCulled]);
}

#[test]
fn an_instance_can_stop_casting_or_receiving() {
    let (mut scene, [floor, bird]) = scene_of([ground(), cube(1.0, [0.0, 50.0, -6.0])]);
    let listed = |scene: &Scene| {
        let mut pass = Pass::new();
        pass.run_for_shadows(scene, &receivers_of(scene, &camera(), &mut screen()), &noon(), None).unwrap();
        pass.visible().to_vec()
    };
    assert_eq!(listed(&scene), [bird]);
    scene.set_casts_shadows(bird, false).unwrap();
    assert_eq!(listed(&scene), []);
    scene.set_casts_shadows(bird, true).unwrap();
    scene.set_receives_shadows(floor, false).unwrap();
    assert_eq!(listed(&scene), []);
    scene.remove(bird).unwrap();
    assert_eq!(
        [scene.set_casts_shadows(bird, true), scene.set_receives_shadows(bird, true)],
        [const { Err(Error::UnknownInstance) }; 2]
    );
}

#[test]
fn a_wide_filter_reaches_casters_beside_a_receiver() {
    // A texel is 12.5 cm, so the caster's shadow falls 48 texels from the receiver.
    let instances = || [cube(1.0, [0.0, 0.0, -10.0]).with_casts_shadows(false), cube(1.0, [7.0, 50.0, -10.0])];
    assert_eq!(casters(&noon().with_filter_radius(2.0), None, instances())[1], ViewCulled);
    assert_eq!(casters(&noon().with_filter_radius(48.0), None, instances())[1], Visible);
}

#[test]
fn a_cascade_takes_only_its_part_of_the_view() {
    let instances = || [ground(), cube(1.0, [0.0, 50.0, -6.0]), cube(1.0, [0.0, 50.0, -40.0])];
    assert_eq!(casters(&noon().with_camera_distances(0.0..20.0), None, instances())[1..], [Visible, ViewCulled]);
    assert_eq!(casters(&noon().with_camera_distances(20.0..90.0), None, instances())[1..], [ViewCulled, Visible]);
}

#[test]
fn a_point_light_behind_the_camera_needs_only_the_faces_that_light_the_view() {
    let lamp = DVec3::new(0.0, 3.0, 20.0);
    for (axis, sign) in [0, 1, 2].into_iter().flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let (ahead, up) = (DVec3::AXES[axis] * sign, DVec3::AXES[(axis + 1) % 3]);
        let face = View::perspective(lamp, lamp + ahead, up, std::f32::consts::FRAC_PI_2, 1.0, 0.1..50.0).unwrap();
        let moth = cube(1.0, (lamp + ahead * 2.0).into());
        let expected = if ahead == DVec3::NEG_Z { Visible } else { ViewCulled };
        assert_eq!(casters(&ShadowMap::new(&face, 512, 512), None, [ground(), moth])[1], expected, "{ahead}");
    }
}

#[test]
fn a_tap_that_crosses_into_the_next_face_of_a_cube_map_keeps_its_caster() {
    let (side, radius) = (512, 16.0);
    for height in (0..30).map(|step| 0.3 + 0.02 * f64::from(step)) {
        // The receiver lies at the edge of the face that looks along +z, and the tap in the one that looks along +x.
        let (receiver, to_receiver) = (DVec3::new(0.0, 0.0, -1.0), DVec3::new(0.9999, height, 1.0));
        let lamp = receiver - to_receiver * 10.0;
        let to_tap = to_receiver + DVec3::new(1.0, -1.0, 0.0) * (2.0 * radius / f64::from(side));
        let face =
            View::perspective(lamp, lamp + DVec3::X, DVec3::Y, std::f32::consts::FRAC_PI_2, 1.0, 0.1..50.0).unwrap();
        let map = ShadowMap::new(&face, side, side).with_filter_radius(radius as f32);
        let caster = cube(0.01, (lamp + to_tap * 5.0).into()).with_receives_shadows(false);
        assert_eq!(casters(&map, None, [cube(0.01, receiver.into()), caster])[1], Visible, "{height}");
    }
}

#[test]
fn a_buffer_that_is_smaller_than_the_map_keeps_what_peeks_past_an_edge() {
    let buffer = &mut DepthBuffer::new(64, 64).unwrap();
    for x in (0..10).map(|step| 0.2 * f64::from(step)) {
        let instances = [ground(), roof([x - 10.0, 50.0, -10.0]), cube(4.0, [x - 1.8, 40.0, -10.0])];
        assert_eq!(casters(&noon(), Some(buffer), instances)[2], Visible, "{x}");
    }
}

#[test]
fn with_a_buffer_only_an_occluder_that_casts_hides_a_caster() {
    let (buffer, bird) = (&mut DepthBuffer::new(1024, 1024).unwrap(), || cube(1.0, [0.0, 40.0, -10.0]));
    let cover = || roof([0.0, 50.0, -10.0]);
    assert_eq!(casters(&noon(), None, [ground(), cover(), bird()])[1..], [Visible, Visible]);
    assert_eq!(casters(&noon(), Some(buffer), [ground(), cover(), bird()])[1..], [Visible, Occluded]);
    let skylight = cover().with_casts_shadows(false);
    assert_eq!(casters(&noon(), Some(buffer), [ground(), skylight, bird()])[1..], [ViewCulled, Visible]);
}

#[test]
fn the_casters_come_as_indirect_draws() {
    let (mut scene, _) = scene_of([ground()]);
    let meshes = [0..36, 36..96].map(|indices| scene.add_mesh(MeshRange::new(indices, 0)).unwrap());
    let ids = [(1, -5.0), (0, -7.0), (1, -9.0), (0, 30.0)]
        .map(|(mesh, z)| scene.add(cube(1.0, [0.0, 50.0, z]).with_mesh(meshes[mesh])).unwrap());
    let mut pass = Pass::with_options(PassOptions::new().with_threads(2));
    pass.run_for_shadows(&scene, &receivers_of(&scene, &camera(), &mut screen()), &noon(), None).unwrap();
    assert_eq!(pass.visible(), [ids[1], ids[0], ids[2]]);
    let draws = pass.draws().iter().map(|draw| [draw.first_index, draw.first_instance, draw.instance_count]);
    assert!(draws.eq([[0, 0, 1], [36, 1, 2]]));
    assert_eq!((pass.statistics().visible, pass.statistics().outside), (3, 2));
}

#[test]
fn the_receivers_of_two_views_are_those_of_either() {
    let (scene, [_, ahead, behind]) = scene_of([ground(), cube(1.0, [0.0, 50.0, -9.0]), cube(1.0, [0.0, 50.0, 9.0])]);
    let mirror = View::perspective([0.0; 3], DVec3::Z, DVec3::Y, 1.0, 1.0, 0.1..100.0).unwrap();
    let (views, mut buffers, mut pass, mut receivers) =
        ([camera(), mirror], [screen(), screen()], Pass::new(), Receivers::new());
    pass.run_views(&scene, views.iter().zip(&mut buffers)).unwrap();
    receivers.gather(&scene, &pass, views.iter().zip(&buffers)).unwrap();
    pass.run_for_shadows(&scene, &receivers, &noon(), None).unwrap();
    assert_eq!(pass.visible(), [ahead, behind]);
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let ((scene, [_, bird]), mut buffer) = (scene_of([ground(), cube(1.0, [0.0, 50.0, -6.0])]), screen());
    let (mut receivers, mut pass) = (receivers_of(&scene, &camera(), &mut buffer), Pass::new());
    assert_eq!(receivers.gather(&scene, &pass, []), Err(Error::NoViews));
    assert_eq!(receivers.gather(&scene, &pass, [(&sun(DVec3::Y), &buffer)]), Err(Error::ScreenMismatch("projection")));
    assert_eq!(receivers.gather(&scene, &pass, [(&camera(), &buffer)]), Err(Error::NotThePassViews));
    pass.run_views(&scene, [(&camera(), &mut buffer), (&camera(), &mut screen())]).unwrap();
    assert_eq!(receivers.gather(&scene, &pass, [(&camera(), &buffer)]), Err(Error::NotThePassViews));
    pass.run_for_shadows(&scene, &receivers, &noon(), None).unwrap();
    let options = buffer.options();
    for (map, name) in [
        (ShadowMap::new(&sun(DVec3::Y), 0, 512), "size"),
        (noon().with_filter_radius(-1.0), "filter_radius"),
        (noon().with_filter_radius(f32::NAN), "filter_radius"),
        (noon().with_camera_distances(9.0..3.0), "camera_distances"),
        (noon().with_camera_distances(0.0..f32::NAN), "camera_distances"),
    ] {
        let error = pass.run_for_shadows(&scene, &receivers, &map, Some(&mut buffer)).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
        assert_eq!((pass.visible(), buffer.options()), (&[bird][..], options));
    }
}

#[test]
fn an_empty_scene_and_an_enormous_receiver_are_no_trouble() {
    assert_eq!(casters(&noon(), None, []), []);
    let everything = block([-1e37; 3], [1e37; 3]).with_casts_shadows(false);
    assert_eq!(casters(&noon(), None, [everything, cube(1.0, [0.0, 50.0, -6.0])])[1], Visible);
}
