//! Mesh bounds and world boxes against the CPU's.

use masked_occlusion::geometry::{Aabb, OrientedBox, Transform};
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion_gpu::{Instance, Mesh, Positions};

use crate::cameras::Camera;
use crate::rig::{Rig, cube_at, device_with};
use crate::support::random::{Rng, for_seeds};

fn coordinate(rng: &mut Rng, centre: f32) -> f32 {
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 0.0, -0.0, 1e-42, -1e-42];
    if rng.one_in(500) { rng.pick(&odd) } else { centre + rng.around_zero(10.0) }
}

/// Lays meshes of these lengths in one buffer among other attributes, and measures them.
fn check_meshes(rig: &mut Rig, rng: &mut Rng, lengths: &[u32]) {
    let (first_word, stride) = (rng.below(100), rng.pick(&[3, 4, 11]));
    let (mut words, mut ranges, mut expected) = (vec![1e9_f32; first_word], Vec::new(), Vec::new());
    for (&length, mesh) in lengths.iter().zip(0..) {
        // A vertex between meshes that neither may read.
        words.extend(vec![-1e9; stride]);
        let (first, centre) = (((words.len() - first_word) / stride) as u32, rng.pick(&[-20.0, 0.0, 20.0]));
        let points: Vec<_> = (0..length).map(|_| [(); 3].map(|()| coordinate(rng, centre))).collect();
        words.extend(points.iter().flat_map(|point| point.iter().copied().chain([1e9; 8]).take(stride)));
        ranges.push((MeshId::from_index(mesh), first..first + length));
        expected.push(Aabb::from_vertices(&points[..]));
    }
    rng.shuffle(&mut ranges);
    let buffer = rig.gpu.buffer(&words, wgpu::BufferUsages::STORAGE);
    let positions = Positions::new(&buffer, 4 * first_word as u64, 4 * stride as u32);
    let stale = Mesh::new(MeshRange::default()).with_bounds(Aabb::new([-99.0; 3], [99.0; 3]));
    rig.load(&vec![stale; lengths.len() + 1], &[]);
    rig.gpu.submit(|encoder| rig.scene.measure_meshes(encoder, positions, &ranges)).unwrap();

    expected.push(stale.bounds());
    let meshes: Vec<Mesh> = rig.gpu.read(rig.scene.meshes(), expected.len() as u32);
    let bits = |bounds: Option<Aabb>| bounds.map(bytemuck::cast::<_, [u32; 6]>);
    for (at, (mesh, expected)) in meshes.iter().zip(expected).enumerate() {
        assert_eq!(bits(mesh.bounds()), bits(expected), "mesh {at}: {mesh:?} against {expected:?}");
    }
}

#[test]
fn mesh_bounds_equal_the_cpus() {
    let Some(mut rig) = Rig::new() else { return };
    for_seeds(12, |rng| {
        let mut lengths = vec![0, 1, 2, 63, 64, 65, 2047, 2048, 2049, 100_003];
        lengths.extend((0..300).map(|_| rng.below(20) as u32));
        rng.shuffle(&mut lengths);
        check_meshes(&mut rig, rng, &lengths);
        check_meshes(&mut rig, rng, &[0, 0]);
        check_meshes(&mut rig, rng, &[]);
    });
}

#[test]
fn more_chunks_than_one_row_of_groups_are_measured() {
    let Some(gpu) = device_with(wgpu::Limits { max_compute_workgroups_per_dimension: 7, ..Default::default() }) else {
        return;
    };
    check_meshes(&mut Rig::on(gpu), &mut Rng::new(1), &[5, 40_000, 9, 30_000]);
}

#[test]
fn a_mesh_may_lie_in_pieces_deep_in_a_buffer_too_large_to_bind() {
    let Some(gpu) = device_with(wgpu::Limits { max_storage_buffer_binding_size: 4096, ..Default::default() }) else {
        return;
    };
    let (mut rig, mesh) = (Rig::on(gpu), MeshId::from_index(0));
    let points: Vec<_> = (0..5000_u16).map(|at| [f32::from(at); 3]).collect();
    let buffer = rig.gpu.buffer(&points, wgpu::BufferUsages::STORAGE);
    rig.load(&[Mesh::new(MeshRange::default())], &[]);
    let pieces = [(mesh, 4990..5000), (mesh, 4801..4803)];
    rig.gpu.submit(|encoder| rig.scene.measure_meshes(encoder, Positions::new(&buffer, 0, 12), &pieces)).unwrap();
    assert_eq!(rig.gpu.read::<Mesh>(rig.scene.meshes(), 1)[0].bounds(), Some(Aabb::new([4801.0; 3], [4999.0; 3])));
}

pub fn world_boxes(rig: &mut Rig) -> Vec<[f32; 6]> {
    let buffer = rig.gpu.submit(|encoder| rig.scene.compute_world_boxes(encoder).clone());
    rig.gpu.read(&buffer, rig.scene.instance_count())
}

/// An instance keeps 48 bits of an `f64` translation, so a coordinate that close to an `f32` may round
/// either way. All others must be the CPU's.
fn differing_coordinates(actual: [f32; 6], shape: &OrientedBox) -> usize {
    let size = shape.transform.translation.iter().map(|coordinate| coordinate.abs()).sum::<f64>() + 50.0;
    let [least, expected, greatest] = [-1.0, 0.0, 1.0].map(|side| {
        let translation = shape.transform.translation.map(|coordinate| coordinate + side * size / 2_f64.powi(44));
        bytemuck::cast::<_, [f32; 6]>(shape.local.transformed(Transform { translation, ..shape.transform }))
    });
    assert!((0..6).all(|at| (least[at]..=greatest[at]).contains(&actual[at])), "{actual:?} for {shape:?}");
    (0..6).filter(|&at| actual[at] != expected[at]).count()
}

#[test]
fn world_boxes_equal_the_cpus_as_instances_move() {
    let Some(mut rig) = Rig::new() else { return };
    let mut differing = 0;
    for_seeds(12, |rng| {
        let camera = Camera::random(rng);
        let mut boxes: Vec<_> = (0..2000).map(|_| camera.random_box(rng, [-20.0, 60.0], 5.0)).collect();
        rig.load_boxes(&boxes);
        for _ in 0..2 {
            for (actual, shape) in world_boxes(&mut rig).into_iter().zip(&boxes) {
                differing += differing_coordinates(actual, shape);
            }
            let mut changes = Vec::new();
            for (shape, at) in boxes.iter_mut().zip(0..) {
                if rng.one_in(2) {
                    shape.transform = camera.random_box(rng, [0.0, 9.0], 2.0).transform;
                    changes.push((at, Instance::new(MeshId::from_index(at), shape.transform)));
                }
            }
            rig.gpu.submit(|encoder| rig.scene.update_instances(encoder, &changes)).unwrap();
        }
    });
    println!("{differing} of 288000 coordinates round to the next f32");
    assert!(differing < 100);
}

#[test]
fn world_boxes_of_f32_matrices_equal_the_cpus_bit_for_bit() {
    let Some(mut rig) = Rig::new() else { return };
    for_seeds(12, |rng| {
        let camera = Camera::random(rng);
        let mut boxes: Vec<_> = (0..2000).map(|_| camera.random_box(rng, [-20.0, 60.0], 5.0)).collect();
        for shape in &mut boxes {
            shape.transform.translation = shape.transform.translation.map(|coordinate| f64::from(coordinate as f32));
        }
        boxes[0] = cube_at([1.0, -1.0, 0.0], 2.0);
        rig.load_boxes(&boxes);
        for (actual, shape) in world_boxes(&mut rig).into_iter().zip(&boxes) {
            assert_eq!(actual, bytemuck::cast::<_, [f32; 6]>(shape.local.transformed(shape.transform)), "{shape:?}");
        }
    });
}
