use masked_occlusion::Error;
use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::scene::{Instance, InstanceId, MeshId, MeshRange, Pass, Scene};

use crate::stage::{answers, buffer, cube, far_cube, near_cube, scene_of, view, view_from, wall};

#[test]
fn stale_and_made_up_ids_are_refused() {
    let (mut scene, [old, vacated]) = scene_of([far_cube(), far_cube()]);
    [vacated, old].into_iter().for_each(|id| _ = scene.remove(id).unwrap());
    let new = scene.add(near_cube()).unwrap();
    assert_eq!(new.index(), old.index());
    for id in [old, vacated].into_iter().chain([0, 1, 77, u64::MAX].map(InstanceId::from_bits)) {
        let refusals = [
            scene.remove(id).map(drop),
            scene.set_transform(id, Transform::IDENTITY),
            scene.set_bounds(id, Aabb::default()),
            scene.set_occluder(id, None),
            scene.set_mesh(id, None),
        ];
        assert!(refusals.iter().all(|refusal| *refusal == Err(Error::UnknownInstance)) && scene.get(id).is_none());
    }
    assert_eq!(scene.iter().collect::<Vec<_>>(), [(new, &near_cube())]);
}

#[test]
fn a_refused_change_names_its_cause_and_changes_nothing() {
    let (mut scene, [wall_id, id]) = scene_of([wall(), far_cube()]);
    let before: Vec<_> = scene.iter().map(|(id, instance)| (id, instance.clone())).collect();
    let mut projective = Mat4::IDENTITY;
    projective.z_axis.w = -1.0;
    let (not_a_number, absent) = (Aabb::new([0.0; 3], [f32::NAN; 3]), MeshId::from_index(0));
    for (refusal, cause) in [
        (scene.set_transform(id, Mat4::from_scale(Vec3::INFINITY)), "transform"),
        (scene.set_transform(wall_id, Transform::from_translation([f64::NAN; 3])), "transform"),
        (scene.set_transform(id, projective), "affine"),
        (scene.set_transform(id, Transform::from_translation([1e39; 3])), "range of f32"),
        (scene.set_transform(wall_id, Mat4::from_scale(Vec3::MAX)), "range of f32"),
        (scene.set_bounds(id, not_a_number), "bounds"),
        (scene.set_bounds(wall_id, Aabb::default()), "not added as a query"),
        (scene.set_mesh(id, Some(absent)), "no mesh number 0"),
        (scene.set_mesh_range(absent, MeshRange::default()), "no mesh number 0"),
        (scene.add(Instance::query(not_a_number)).map(drop), "bounds"),
        (scene.add(far_cube().with_mesh(MeshId::from_index(u32::MAX))).map(drop), "no mesh"),
    ] {
        let message = refusal.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(scene.iter().eq(before.iter().map(|(id, instance)| (*id, instance))));
    let mut pass = Pass::new();
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    assert_eq!(pass.answer(&scene, id), Some(Occluded));
}

#[test]
fn flattened_and_enormous_instances_are_harmless() {
    let flat = wall().with_transform(Mat4::from_scale(Vec3::ZERO));
    let vast = Instance::query(Aabb::new([-3e38; 3], [3e38; 3]));
    assert_eq!(answers(&view(), [flat, far_cube(), vast.clone(), cube(0.0, [0.0, 0.0, -5.0])]), [Visible; 3]);

    let (mut scene, mut pass) = (Scene::new(), Pass::new());
    (0..500).for_each(|at| _ = scene.add(if at % 2 == 0 { vast.clone() } else { near_cube() }).unwrap());
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    assert_eq!(pass.visible().len(), 500);
}

#[test]
fn answers_outlast_later_changes_but_do_not_cover_later_instances() {
    let (mut scene, [wall_id, hidden, removed]) = scene_of([wall(), far_cube(), near_cube()]);
    let mut pass = Pass::new();
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    scene.remove(removed).unwrap();
    let added = scene.add(far_cube()).unwrap();
    scene.set_transform(hidden, Transform::IDENTITY).unwrap();
    assert_eq!([wall_id, hidden, removed, added].map(|id| pass.answer(&scene, id)), [None, Some(Occluded), None, None]);
}

#[test]
fn an_answer_never_comes_back_from_an_old_pass() {
    let (scene, [id]) = scene_of([near_cube()]);
    let (mut pass, mut buffer, away) =
        (Pass::new(), masked_occlusion::DepthBuffer::new(8, 4).unwrap(), view_from([0.0, 0.0, -50.0]));
    pass.run(&scene, &view(), &mut buffer).unwrap();
    assert_eq!(pass.answer(&scene, id), Some(Visible));
    // More than a 16-bit stamp can count.
    for _ in 0..70_000 {
        pass.run(&scene, &away, &mut buffer).unwrap();
        assert_eq!(pass.answer(&scene, id), Some(ViewCulled));
    }
}

#[test]
fn instances_out_of_view_or_behind_a_wall_are_not_tested_one_by_one() {
    let (mut scene, _) = scene_of([wall(), near_cube()]);
    for at in 0..20_000 {
        let [x, y, z] = [at % 20, at / 20 % 20, at / 400].map(f64::from);
        scene.add(cube(0.5, [x - 10.0, y - 10.0, if at % 2 == 0 { 30.0 + z } else { -30.0 - z }])).unwrap();
    }
    let mut pass = Pass::new();
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    let statistics = pass.statistics();
    assert_eq!([statistics.visible, statistics.outside, statistics.occluded], [1, 10_000, 10_000]);
    assert!(statistics.boxes_tested < 200, "{statistics:?}");
}
