//! What lasts from call to call: scattered changes, and objects that serve several views.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion::{DepthBuffer, Mesh as Triangles};
use masked_occlusion_gpu::{AntiCulling, DepthPyramid, Instance, Mesh, Pass, Scene};
use wgpu::BufferUsages;

use crate::cameras::{box_triangles, corners};
use crate::rig::{Rig, cube_at, device_with};
use crate::support::random::Rng;

// Engines keep these in resources that any thread may reach.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Scene, Pass, DepthPyramid, AntiCulling)>();
};

#[test]
fn scattered_changes_land_in_their_order_and_touch_nothing_else() {
    // More than 640 changes take a second row of groups.
    let Some(gpu) = device_with(wgpu::Limits { max_compute_workgroups_per_dimension: 10, ..Default::default() }) else {
        return;
    };
    let (mut rig, rng) = (Rig::on(gpu), &mut Rng::new(6));
    let mut expected = vec![Instance::EMPTY; rig.scene.max_instances() as usize];
    rig.load(&[Mesh::new(MeshRange::default())], &expected);
    // Counts go down as well as up, so that earlier changes lie in the buffers.
    for counts in [[1, 0], [6400, 3], [65, 700], [0, 64]] {
        rig.gpu.submit(|encoder| {
            for count in counts {
                let change = |_| {
                    let place = Transform::from_translation([rng.int(0, 1 << 40) as f64, 0.0, 0.0]);
                    (rng.below(expected.len()) as u32, Instance::new(MeshId::from_index(0), place))
                };
                let changes: Vec<_> = (0..count).map(change).collect();
                rig.scene.update_instances(encoder, &changes).unwrap();
                for &(index, instance) in &changes {
                    expected[index as usize] = instance;
                }
                // A copy that is recorded after the kernel must land after it.
                if let [(index, _), _, ..] = changes[..] {
                    rig.scene.write_instances(encoder, index, &[Instance::EMPTY]).unwrap();
                    expected[index as usize] = Instance::EMPTY;
                }
            }
        });
        let actual: Vec<Instance> = rig.gpu.read(rig.scene.instances(), rig.scene.instance_count());
        assert!(actual == expected, "after {counts:?} changes");
    }
}

#[test]
fn one_pass_and_one_pyramid_serve_several_views_in_one_encoder() {
    let Some(mut rig) = Rig::new() else { return };
    let look = |z| View::perspective([0.0; 3], [0.0, 0.0, z], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0).unwrap();
    let flat = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [60.0; 2], 0.0..100.0).unwrap();
    let places = [[0.0, 0.0, -40.0], [12.0, 0.0, -40.0], [0.0, 0.0, 40.0], [0.0, 0.0, -5.0]];
    rig.load_boxes(&places.map(|place| cube_at(place, 1.0)));
    let (wall, triangles) = (cube_at([0.0, 0.0, -15.0], 10.0), box_triangles());

    let results = rig.gpu.buffer(&[9_u32; 12], BufferUsages::COPY_SRC | BufferUsages::COPY_DST);
    rig.gpu.submit(|encoder| {
        for ((view, side), at) in [(look(-1.0), 257), (look(1.0), 64), (flat, 1001)].into_iter().zip(0..) {
            let mut buffer = DepthBuffer::new(side, side).unwrap();
            buffer.set_view(&view).unwrap();
            buffer.render_triangles(
                &Triangles::new(&corners(wall.local), &triangles).unwrap(),
                view.draw(wall.transform),
            );
            rig.pyramid.build_from_buffer(encoder, &view, &buffer).unwrap();
            rig.pass.run(encoder, &rig.scene, &view, Some(&rig.pyramid)).unwrap();
            encoder.copy_buffer_to_buffer(rig.pass.flags(), 0, &results, 16 * at, 16);
        }
    });
    assert_eq!(rig.gpu.read::<[u32; 4]>(&results, 3), [[0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 1]]);
}
