//! What the city's users rely on: sound meshes, a clear path, and the same bits everywhere.

use std::collections::HashSet;

use glam::Vec3;
use masked_occlusion_city::{Bounds, Camera, City, Kind};

#[test]
fn meshes_are_closed_and_face_outward() {
    for mesh in City::generate(1, 1).unwrap().meshes {
        let edges: HashSet<_> = mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
        assert_eq!(edges.len(), 3 * mesh.triangles.len(), "{} repeats an edge", mesh.name);
        assert!(edges.iter().all(|&(a, b)| edges.contains(&(b, a))), "{} has a hole", mesh.name);

        let corners = mesh.triangles.iter().map(|triangle| triangle.map(|i| mesh.positions[usize::from(i)]));
        let volume: f32 = corners.map(|[a, b, c]| a.dot(b.cross(c))).sum();
        assert!(volume > 0.0, "{} is inside out", mesh.name);
        assert!(mesh.positions.iter().all(|&p| p.clamp(mesh.bounds.min, mesh.bounds.max) == p), "{}", mesh.name);
    }
}

#[test]
fn every_mesh_is_placed_and_none_is_mirrored() {
    let city = City::generate(1, 6).unwrap();
    let placed: HashSet<_> = city.instances.iter().map(|instance| instance.mesh).collect();
    assert_eq!(placed.len(), city.meshes.len());
    assert!(city.instances.iter().all(|instance| instance.transform.determinant() > 0.0));
    assert!((55..65).contains(&(city.instances.len() / 36)), "{} instances", city.instances.len());
}

#[test]
fn the_camera_moves_smoothly_and_walks_into_nothing() {
    const STEPS: u16 = 1000;
    for blocks in 1..=5 {
        let city = City::generate(blocks.into(), blocks).unwrap();
        let path: Vec<_> = (0..=STEPS).map(|step| city.camera(f32::from(step) / f32::from(STEPS))).collect();
        for pair in path.windows(2) {
            assert!((0.1..1.0).contains(&pair[0].eye.distance(pair[1].eye)), "{pair:?}");
            assert!(pair[0].target.distance(pair[1].target) < 1.0, "{pair:?}");
        }
        for instance in &city.instances {
            let (to_model, Bounds { min, max }) = (instance.transform.inverse(), city.mesh_of(instance).bounds);
            let mut eyes = path.iter().map(|camera| to_model.transform_point3(camera.eye));
            assert!(eyes.all(|eye| eye.clamp(min, max) != eye), "the camera enters {instance:?}");
        }
    }
}

#[test]
fn projected_bounds_hold_every_vertex_in_view() {
    let city = City::generate(2, 4).unwrap();
    let mut vertices_in_view = 0;
    for (step, instance) in (0..7_u8).cycle().zip(&city.instances) {
        let model_to_clip = city.camera(f32::from(step) / 7.0).world_to_clip(1.5) * instance.transform;
        let mesh = city.mesh_of(instance);
        let vertices = mesh.positions.iter().map(|position| model_to_clip * position.extend(1.0));
        for clip in vertices.filter(|clip| clip.w > Camera::NEAR && clip.x.abs().max(clip.y.abs()) < clip.w) {
            let bounds = mesh.bounds.project(model_to_clip).expect("a vertex is in view");
            let [left, bottom, right, top] = bounds.rect;
            let point = Vec3::new(clip.x / clip.w, clip.y / clip.w, clip.w);
            let inside = point.clamp(Vec3::new(left, bottom, bounds.nearest_w), Vec3::new(right, top, f32::MAX));
            assert!(point.abs_diff_eq(inside, 1e-4), "{point} is outside {bounds:?}");
            vertices_in_view += 1;
        }
    }
    assert!(vertices_in_view > 1000);
}

#[test]
fn sizes_out_of_range_are_refused() {
    assert!(City::generate(1, 0).is_err());
    assert!(City::generate(1, City::MAX_BLOCKS + 1).is_err());
    assert!(City::generate(1, 16).unwrap().instances_of(Kind::Prop).count() > 10_000);
}

/// Published figures are measured on this city, so it must not change by accident or by platform.
#[test]
fn the_bits_are_pinned() {
    let city = City::generate(1, 8).unwrap();
    let cameras = (0..16_u8).map(|step| city.camera(f32::from(step) / 16.0).world_to_clip(1.5));
    let matrices = city.instances.iter().map(|instance| instance.transform).chain(cameras);
    let positions = city.meshes.iter().flat_map(|mesh| &mesh.positions).flat_map(Vec3::to_array);
    let words = matrices.flat_map(|matrix| matrix.to_cols_array()).chain(positions).map(|x| u64::from(x.to_bits()));
    let words = words.chain(city.instances.iter().map(|instance| instance.mesh as u64));
    let hash = words.fold(0, |hash: u64, word| (hash ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(23));
    assert_eq!(hash, 0x54a1_2688_fe2d_0d2d, "{hash:#x}");
}
