//! The lists and draws, against the CPU pass and a plain sort.

use masked_occlusion::DepthBuffer;
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::scene::{self as cpu, DrawArguments, MeshId, MeshRange};
use masked_occlusion_gpu::{Instance, Mesh};

use crate::rig::{Rig, ahead, device_with};
use crate::support::random::Rng;

fn cube() -> Aabb {
    Aabb::new([-1.0; 3], [1.0; 3])
}

fn range_of(mesh: u32) -> MeshRange {
    MeshRange::new(3 * mesh..6 * mesh + 3, 7 - mesh.cast_signed())
}

fn place(is_in_view: bool) -> Transform {
    Transform::from_translation([0.0, 0.0, if is_in_view { -9.0 } else { 9.0 }])
}

/// Loads instances given as a mesh and whether they are in view.
fn load(rig: &mut Rig, meshes: u32, instances: &[(u32, bool)]) {
    let meshes: Vec<_> = (0..meshes).map(|mesh| Mesh::new(range_of(mesh)).with_bounds(cube())).collect();
    let placed = instances.iter().map(|&(mesh, is_in_view)| Instance::new(MeshId::from_index(mesh), place(is_in_view)));
    rig.load(&meshes, &placed.collect::<Vec<_>>());
}

/// Runs the pass on what was loaded, and checks every output.
fn check(rig: &mut Rig, instances: &[(u32, bool)]) {
    let (meshes, flags) = (rig.scene.mesh_count(), rig.in_frustum(&ahead()));
    let case = format!("{} instances of {meshes} meshes", instances.len());
    assert!(flags.into_iter().eq(instances.iter().map(|instance| instance.1)), "{case}");

    let mut visible: Vec<_> = (0..instances.len() as u32).filter(|&at| instances[at as usize].1).collect();
    visible.sort_by_key(|&at| instances[at as usize].0);
    let mut by_mesh: Vec<_> = (0..meshes)
        .map(range_of)
        .map(|MeshRange { first_index, index_count, base_vertex, .. }| DrawArguments {
            first_index,
            index_count,
            base_vertex,
            ..DrawArguments::default()
        })
        .collect();
    for (first_instance, &at) in visible.iter().enumerate().rev() {
        let draw = &mut by_mesh[instances[at as usize].0 as usize];
        (draw.first_instance, draw.instance_count) = (first_instance as u32, draw.instance_count + 1);
    }
    let mut packed: Vec<_> = by_mesh.iter().copied().filter(|draw| draw.instance_count > 0).collect();
    assert_eq!(rig.gpu.read::<u32>(rig.pass.counts(), 2), [packed.len() as u32, visible.len() as u32], "{case}");
    packed.resize(meshes as usize, DrawArguments::default());

    assert!(rig.gpu.read::<u32>(rig.pass.visible_indices(), visible.len() as u32) == visible, "indices of {case}");
    assert!(rig.gpu.read::<DrawArguments>(rig.pass.draws_by_mesh(), meshes) == by_mesh, "draws by mesh of {case}");
    assert!(rig.gpu.read::<DrawArguments>(rig.pass.draws(), meshes) == packed, "draws of {case}");
}

fn random_instances(rng: &mut Rng, meshes: u32, count: u32) -> Vec<(u32, bool)> {
    let share = rng.pick(&[1, 2, 2, 30]);
    (0..count).map(|_| (rng.below(meshes as usize) as u32, rng.one_in(share))).collect()
}

fn check_random(rig: &mut Rig, rng: &mut Rng, meshes: u32, count: u32) {
    let instances = random_instances(rng, meshes, count);
    load(rig, meshes, &instances);
    check(rig, &instances);
}

#[test]
fn instances_are_listed_by_mesh_and_then_by_index_at_any_count() {
    let Some(mut rig) = Rig::new() else { return };
    let rng = &mut Rng::new(1);
    check(&mut rig, &[]);
    for meshes in [1, 2, 16, 17, 256, 257, 5000, 65_537] {
        // Counts go down as well as up, so that earlier results lie in the buffers.
        for count in [1, 1025, 0, 63, 20_000, 64, 1024, 65] {
            check_random(&mut rig, rng, meshes, count);
        }
    }
    let behind = [(5, false); 100];
    load(&mut rig, 0, &behind);
    check(&mut rig, &behind);
}

#[test]
fn the_largest_scene_of_the_default_limits_is_listed() {
    let Some(mut rig) = Rig::new() else { return };
    let count = rig.scene.max_instances();
    check_random(&mut rig, &mut Rng::new(2), 1 << 20, count);
}

#[test]
fn counts_past_one_row_of_groups_are_split() {
    let Some(gpu) = device_with(wgpu::Limits { max_compute_workgroups_per_dimension: 30, ..Default::default() }) else {
        return;
    };
    let (mut rig, rng) = (Rig::on(gpu), &mut Rng::new(3));
    assert_eq!(rig.scene.max_instances(), 30 * 30 * 64);
    for count in [30 * 64, 30 * 64 + 1, 31 * 1024, 30 * 30 * 64] {
        check_random(&mut rig, rng, 2000, count);
    }
}

#[test]
fn the_draws_are_the_cpu_passs_byte_for_byte() {
    let Some(mut rig) = Rig::new() else { return };
    let instances: Vec<_> = random_instances(&mut Rng::new(4), 300, 600);
    let (mut scene, mut pass) = (cpu::Scene::new(), cpu::Pass::new());
    let meshes: Vec<_> = (0..300).map(|mesh| scene.add_mesh(range_of(mesh)).unwrap()).collect();
    for &(mesh, is_in_view) in &instances {
        scene
            .add(cpu::Instance::query(cube()).with_mesh(meshes[mesh as usize]).with_transform(place(is_in_view)))
            .unwrap();
    }
    pass.run(&scene, &ahead(), &mut DepthBuffer::new(64, 64).unwrap()).unwrap();
    assert!((10..300).contains(&pass.draws().len()));

    load(&mut rig, 300, &instances);
    rig.in_frustum(&ahead());
    let [draws, visible] = rig.gpu.read::<[u32; 2]>(rig.pass.counts(), 1)[0];
    assert_eq!(rig.gpu.read::<u8>(rig.pass.draws(), 20 * draws), pass.draw_bytes());
    let mut expected = pass.visible_indices().to_vec();
    for draw in pass.draws() {
        expected[draw.first_instance as usize..][..draw.instance_count as usize].sort_unstable();
    }
    assert_eq!(rig.gpu.read::<u32>(rig.pass.visible_indices(), visible), expected);
}

#[test]
fn a_scene_keeps_its_contents_as_it_grows_and_its_buffers_once_it_has() {
    let Some(mut rig) = Rig::new() else { return };
    let instances: Vec<_> = (0..300).map(|at| (at / 2, at % 3 == 0)).collect();
    rig.gpu.submit(|encoder| {
        for (&(mesh, is_in_view), at) in instances.iter().zip(0..) {
            rig.scene.write_meshes(encoder, mesh, &[Mesh::new(range_of(mesh)).with_bounds(cube())]).unwrap();
            rig.scene
                .write_instances(encoder, at, &[Instance::new(MeshId::from_index(mesh), place(is_in_view))])
                .unwrap();
        }
    });
    check(&mut rig, &instances);

    let buffers = |Rig { scene, pass, .. }: &Rig| {
        [scene.meshes(), scene.instances(), pass.flags(), pass.visible_indices(), pass.draws(), pass.counts()]
            .map(Clone::clone)
    };
    let before = buffers(&rig);
    for count in [0, 300, 17] {
        check_random(&mut rig, &mut Rng::new(5), 150, count);
        assert_eq!(buffers(&rig), before);
    }
}
