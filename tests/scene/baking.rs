use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::{Mat4, Quat, Vec3};
use masked_occlusion::scene::{Instance, Occluder, Pass};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Merge, Options};

use crate::stage::{Model, answers, buffer, far_cube, near_cube, scene_of, view, view_from};
use crate::support::random::for_seeds;
use crate::support::screen::depths;

#[test]
fn keeps_only_finite_triangles_with_an_area() {
    let mut model = Model::wall(1, |_, _| true);
    model.positions.extend([[f32::NAN, 0.0, -1.0], [0.0, f32::INFINITY, -1.0], [0.0, 0.0, -10.0], [-5.0, -5.0, -10.0]]);
    // Not a number, infinite, on a line, an index twice, and a position twice.
    model.triangles.extend([[0, 1, 4], [0, 1, 5], [0, 6, 3], [1, 1, 2], [0, 7, 1]]);
    let baked = model.bake(Backface::Clockwise);
    assert_eq!((baked.triangle_count(), baked.bounds()), (2, Aabb::new([-5.0, -5.0, -10.0], [5.0, 5.0, -10.0])));
    assert_eq!(answers(&view(), [Instance::occluder(baked), far_cube(), near_cube()]), [Occluded, Visible]);
}

#[test]
fn an_empty_mesh_hides_nothing() {
    let baked = Model::default().bake(Backface::None);
    assert_eq!(baked.triangle_count(), 0);
    let in_view = Instance::occluder(baked).with_transform(Transform::from_translation([0.0, 0.0, -3.0]));
    assert_eq!(answers(&view(), [in_view, far_cube()]), [Visible]);
}

#[test]
fn copies_of_a_vertex_are_welded() {
    let shared = Model::wall(32, |_, _| true);
    let positions: Vec<_> =
        shared.triangles.as_flattened().iter().map(|&index| shared.positions[index as usize]).collect();
    let triangles = (0..shared.triangles.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
    let [soup, shared] =
        [Model { positions, triangles }, shared].map(|model| model.bake(Backface::None).memory_bytes());
    assert_eq!(soup, shared);
}

#[test]
fn thousands_of_identical_or_enormous_triangles_bake() {
    let mut model = Model::wall(1, |_, _| true);
    model.positions.extend([[f32::MAX, 0.0, 1.0], [f32::MIN, 1.0, 1.0], [0.0, f32::MAX, f32::MAX]]);
    model.triangles.push([4, 5, 6]);
    model.triangles = model.triangles.repeat(5000);
    let (baked, mut buffer) = (model.bake(Backface::None), buffer());
    assert_eq!(baked.triangle_count(), 15_000);
    buffer.set_view(&view()).unwrap();
    Pass::new().render_occluder(&baked, Transform::IDENTITY, &view(), &mut buffer).unwrap();
    assert_eq!(buffer.test_oriented_box(&view(), far_cube().oriented_box().unwrap()), Occluded);
}

#[test]
fn only_the_front_of_a_one_sided_mesh_hides() {
    let turned = Mat4::from_translation(Vec3::Z * -20.0) * Mat4::from_scale(Vec3::new(-1.0, 1.0, -1.0));
    for cells in [1, 16] {
        for (backface, expected) in [
            (Backface::Clockwise, [Occluded, Visible]),
            (Backface::CounterClockwise, [Visible, Occluded]),
            (Backface::None, [Occluded, Occluded]),
        ] {
            let wall = Instance::occluder(Model::wall(cells, |_, _| true).bake(backface));
            let sides = [Mat4::IDENTITY, turned]
                .map(|side| answers(&view(), [wall.clone().with_transform(side), far_cube()])[0]);
            assert_eq!(sides, expected, "{backface:?}");
        }
    }
}

/// The accurate merge forgets no coverage at one depth, but a curved surface has many, so a few pixels
/// depend on the order of drawing. One lost cluster is far more than those.
#[test]
fn a_baked_mesh_covers_what_the_plain_mesh_does() {
    let (model, mut facing_away) = (Model::ball(48), 0);
    let baked = [Backface::Clockwise, Backface::CounterClockwise, Backface::None]
        .map(|backface| (backface, model.bake(backface)));
    for_seeds(60, |rng| {
        let scale = Vec3::from_array([(); 3].map(|()| rng.float(2.0, 5.0) * rng.pick(&[-1.0, 1.0])));
        let turn = Quat::from_scaled_axis(Vec3::from_array([(); 3].map(|()| rng.around_zero(3.0))));
        let transform = Mat4::from_scale_rotation_translation(scale, turn, Vec3::Z * -8.0);
        let flat = Mat4::from_scale(Vec3::new(0.2, 0.2, -0.05));
        let projection = rng.pick(&[flat, Mat4::from_cols_array(&view().relative_to_clip())]);
        let flip = Mat4::from_scale(Vec3::new(1.0, rng.pick(&[-1.0, 1.0]), 1.0));
        let view = View::from_world_to_clip(flip * projection, DepthRange::ZeroToOne).unwrap();
        let (backface, occluder) = &baked[rng.below(3)];

        let mut plain = DepthBuffer::with_options(256, 256, Options::new().with_merge(Merge::Accurate)).unwrap();
        plain.set_view(&view).unwrap();
        let (mut from_baked, mut pass) = (plain.clone(), Pass::new());
        plain.render_triangles(&model.mesh(), view.draw(transform).with_backface(view.backface(transform, *backface)));
        pass.run(&scene_of([Instance::occluder(occluder.clone()).with_transform(transform)]).0, &view, &mut from_baked)
            .unwrap();

        let pairs = || depths(&plain).into_iter().zip(depths(&from_baked));
        let covered = pairs().filter(|&(plain, _)| plain > 0.0).count();
        let differing = pairs().filter(|&(plain, baked)| (plain > 0.0) != (baked > 0.0)).count();
        assert!(covered > 2000 && differing < covered / 100, "{differing} of {covered}");
        assert!(*backface != Backface::None || pass.statistics().clusters_facing_away == 0);
        facing_away += pass.statistics().clusters_facing_away;
    });
    assert!(facing_away > 200, "{facing_away}");
}

#[test]
fn a_mesh_modelled_far_from_the_origin_keeps_its_precision() {
    let offset = [4_194_304.0, 0.0, -4_194_304.0];
    let (near, mut far) = (Model::wall(10, |u, _| u != 5), Model::wall(10, |u, _| u != 5));
    far.positions.iter_mut().for_each(|position| *position = (Vec3::from(*position) + Vec3::from(offset)).into());
    let drawn = |occluder: &Occluder, eye: [f32; 3]| {
        let (view, mut buffer) =
            (view_from([0, 1, 2].map(|axis| f64::from(eye[axis]) + [0.375, 0.25, 0.125][axis])), buffer());
        buffer.set_view(&view).unwrap();
        Pass::new().render_occluder(occluder, Transform::IDENTITY, &view, &mut buffer).unwrap();
        depths(&buffer)
    };
    let (near, far) = (near.bake(Backface::Clockwise), far.bake(Backface::Clockwise));
    assert_eq!(far.bounds(), near.bounds().transformed(Transform::from_translation(offset.map(f64::from))));
    let (expected, actual) = (drawn(&near, [0.0; 3]), drawn(&far, offset));
    assert!(expected.iter().any(|&depth| depth > 0.0));
    assert!(expected.iter().zip(actual).all(|(expected, actual)| (expected - actual).abs() <= expected * 1e-5));
}
