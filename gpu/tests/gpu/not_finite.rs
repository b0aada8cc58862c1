//! Missing bounds, NaNs, infinities and numbers that would overflow, in every kernel that reads an instance.

use masked_occlusion::Options;
use masked_occlusion::anti_culling::{Classifier, KeepOptions, Verdict};
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform};
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion_gpu::{AntiCulling, Instance, Mesh, Positions};

use crate::anti_culling::verdicts;
use crate::bounds::world_boxes;
use crate::rig::{Rig, ahead, cube_at};
use crate::support::screen::Screen;

/// Behind the eye, and behind the wall of `assert_only_the_last_is_culled`.
const HIDDEN_PLACES: [[f64; 3]; 2] = [[0.0, 0.0, 9.0], [0.0, 0.0, -30.0]];

/// The last instance is an ordinary one in the same place, which shows that the others would have been culled.
fn assert_only_the_last_is_culled(rig: &mut Rig) {
    let mut expected = vec![true; rig.scene.instance_count() as usize - 1];
    expected.push(false);
    rig.occlude(&ahead(), Screen::new(128, 128, Options::new()), &[cube_at([0.0, 0.0, -10.0], 8.0)]);
    assert_eq!(rig.visible(&ahead()), expected);

    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let classifier = Classifier::for_instances(&ahead(), &KeepOptions::new()).unwrap();
    let verdicts = verdicts(rig, &mut kernel, &classifier, true);
    assert_eq!(verdicts.iter().map(|&verdict| verdict == Verdict::Seen).collect::<Vec<_>>(), expected);

    let has_no_box = |corners: &[f32; 6]| corners.iter().all(|coordinate| coordinate.is_nan());
    assert_eq!(world_boxes(rig).iter().map(has_no_box).collect::<Vec<_>>(), expected);
}

#[test]
fn a_nan_or_an_infinity_in_any_word_leaves_no_box_to_cull() {
    let Some(mut rig) = Rig::new() else { return };
    const BOUNDS_WORDS: [usize; 6] = [0, 1, 2, 4, 5, 6];
    const TRANSFORM_WORDS: usize = 15;
    for place in HIDDEN_PLACES {
        let cube = cube_at(place, 1.0);
        let mesh = Mesh::new(MeshRange::default()).with_bounds(cube.local);
        let ordinary = Instance::new(MeshId::from_index(0), cube.transform);
        let (mut meshes, mut instances) = (vec![mesh], Vec::new());
        for odd in [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY].map(f32::to_bits) {
            for word in 0..TRANSFORM_WORDS {
                let mut words: [u32; 16] = bytemuck::cast(ordinary);
                words[word] = odd;
                instances.push(bytemuck::cast(words));
            }
            for word in BOUNDS_WORDS {
                let mut words: [u32; 12] = bytemuck::cast(mesh);
                words[word] = odd;
                instances.push(Instance::new(MeshId::from_index(meshes.len() as u32), cube.transform));
                meshes.push(bytemuck::cast(words));
            }
        }
        instances.push(ordinary);
        rig.load(&meshes, &instances);
        assert_only_the_last_is_culled(&mut rig);
    }
}

#[test]
fn a_mesh_with_no_bounds_is_never_culled_even_when_scaled_to_a_point() {
    let Some(mut rig) = Rig::new() else { return };
    let [unmeasured, without_vertices, bounded] = [0, 1, 2].map(MeshId::from_index);
    let vertices = rig.gpu.buffer(&[f32::NAN; 3], wgpu::BufferUsages::STORAGE);
    for place in HIDDEN_PLACES {
        let OrientedBox { local, transform } = cube_at(place, 1.0);
        let point = Transform { linear: [[0.0; 3]; 3], ..transform };
        let mesh = Mesh::new(MeshRange::default());
        let mut instances: Vec<_> = [unmeasured, without_vertices]
            .into_iter()
            .flat_map(|mesh| [Instance::new(mesh, transform), Instance::new(mesh, point)])
            .collect();
        instances.push(Instance::new(bounded, transform));
        rig.load(&[mesh, mesh.with_bounds(local), mesh.with_bounds(local)], &instances);
        let positions = Positions::new(&vertices, 0, 12);
        rig.gpu.submit(|encoder| rig.scene.measure_meshes(encoder, positions, &[(without_vertices, 0..1)])).unwrap();
        assert_only_the_last_is_culled(&mut rig);
    }
}

#[test]
fn an_empty_slot_has_no_world_box_and_is_not_drawn() {
    let Some(mut rig) = Rig::new() else { return };
    rig.load(&[Mesh::new(MeshRange::default())], &[Instance::EMPTY]);
    assert!(world_boxes(&mut rig)[0].iter().all(|coordinate| coordinate.is_nan()));
    assert_eq!(rig.in_frustum(&ahead()), [false]);
}

fn scaled_cube(half_side: f32, scale: f32, place: [f64; 3]) -> OrientedBox {
    let linear = Transform::IDENTITY.linear.map(|axis| axis.map(|coordinate| coordinate * scale));
    OrientedBox::new(Aabb::new([-half_side; 3], [half_side; 3]), Transform { linear, translation: place })
}

#[test]
fn finite_numbers_that_would_overflow_leave_no_box_to_cull() {
    let Some(mut rig) = Rig::new() else { return };
    let behind = HIDDEN_PLACES[0];
    rig.load_boxes(&[
        scaled_cube(1e30, 1e30, behind),
        scaled_cube(f32::MAX, 1.5, behind),
        scaled_cube(1e38, 1.0, [0.0, 0.0, 3e38]),
        scaled_cube(1.0, 1.0, [0.0, 0.0, 1e300]),
        scaled_cube(1.0, 1.0, behind),
    ]);
    assert_only_the_last_is_culled(&mut rig);
}

#[test]
fn world_boxes_reach_the_end_of_the_range_of_f32() {
    let Some(mut rig) = Rig::new() else { return };
    let boxes = [
        scaled_cube(f32::MAX, 1.0, [0.0; 3]),
        scaled_cube(1e19, 3e19, [0.0; 3]),
        scaled_cube(1e37, 1.0, [0.0, 0.0, f64::from(3e38_f32)]),
    ];
    rig.load_boxes(&boxes);
    let expected = boxes.map(|shape| bytemuck::cast::<_, [f32; 6]>(shape.local.transformed(shape.transform)));
    assert_eq!(world_boxes(&mut rig), expected);
}
