use masked_occlusion::scene::{MeshRange, Pass};

use crate::stage::{buffer, far_cube, near_cube, scene_of, view, wall};
use crate::support::random::for_seeds;
use crate::world::World;

#[test]
fn ranges_hold_exactly_the_visible_instances_of_each_mesh() {
    let mut grouped = 0;
    for_seeds(6, |rng| {
        let (mut world, mut pass, mut buffer) = (World::new(rng, 500), Pass::new(), buffer());
        for _ in 0..5 {
            (0..100).for_each(|_| world.change(rng));
            pass.run(&world.scene, &world.any_view(rng), &mut buffer).unwrap();
            assert!(pass.visible().iter().map(|id| id.index()).eq(pass.visible_indices().iter().copied()));

            let mut expected = Vec::new();
            for ((mesh, range), draw) in pass.mesh_ranges().zip(pass.draws()) {
                assert!(range.start == expected.len() && !range.is_empty() && expected.last() < Some(&Some(mesh)));
                assert_eq!((draw.first_index, draw.index_count), (100 * mesh.index(), 3 * mesh.index() + 3));
                expected.resize(range.end, Some(mesh));
            }
            grouped += expected.len();
            expected.resize(pass.visible().len(), None);
            assert!(pass.visible().iter().map(|&id| world.scene.get(id).unwrap().mesh).eq(expected));
        }
    });
    assert!(grouped > 500, "{grouped}");
}

#[test]
fn the_bytes_are_indexed_indirect_arguments() {
    let (mut scene, _) = scene_of([wall()]);
    let [first, hidden, last] =
        [0..36, 36..48, 48..54].map(|indices| scene.add_mesh(MeshRange::new(indices, 0)).unwrap());
    for instance in [
        near_cube().with_mesh(last),
        far_cube().with_mesh(hidden),
        near_cube().with_mesh(first),
        near_cube().with_mesh(last),
    ] {
        scene.add(instance).unwrap();
    }
    scene.set_mesh_range(last, MeshRange::new(90..99, -7)).unwrap();
    let mut pass = Pass::new();
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    assert_eq!(pass.draw_bytes(), [36, 1, 0, 0, 0, 9, 2, 90, -7, 1].map(i32::to_ne_bytes).as_flattened());
    assert_eq!(pass.visible_index_bytes(), [3, 1, 4].map(u32::to_ne_bytes).as_flattened());
}
