//! Bad input and exceeded limits. These run on a device that only validates, so they need no adapter.

use masked_occlusion::geometry::Transform;
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion::{DepthBuffer, Screen};
use masked_occlusion_gpu::{Error, Instance, Mesh, Pass, Positions, Scene};
use wgpu::{BufferUsages, Limits, TextureFormat};

use crate::headless::Headless;
use crate::rig::{Rig, ahead};

fn validator(required_limits: Limits) -> Headless {
    let required_features = Pass::REQUIRED_FEATURES;
    let (device, queue) =
        wgpu::Device::noop(&wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() });
    Headless { device, queue }
}

#[track_caller]
fn assert_refused(result: Result<(), Error>, message: &str) {
    assert_eq!(result.map_err(|error| error.to_string()), Err(message.to_owned()));
}

#[test]
fn a_device_with_low_limits_is_refused() {
    let result = Scene::new(&validator(Limits::downlevel_defaults()).device).map(drop);
    assert_refused(result, "the device's max_storage_buffers_per_shader_stage is 4, and 5 is needed");
}

#[test]
fn counts_past_the_devices_limits_are_refused_and_those_at_them_are_not() {
    let by_size = Limits { max_storage_buffer_binding_size: 6400, ..Limits::default() };
    let by_groups = Limits { max_compute_workgroups_per_dimension: 3, ..Limits::default() };
    for (limits, most_instances, most_meshes) in [(by_size, 100, 133), (by_groups, 576, 576)] {
        let Rig { gpu, mut scene, mut pass, mut pyramid } = Rig::on(validator(limits));
        let (instances, meshes) = ([Instance::EMPTY; 600], [Mesh::new(MeshRange::default()); 600]);
        gpu.submit(|encoder| {
            let too_many = |what, most| format!("600 {what} are too many: the most on this device is {most}");
            assert_refused(scene.write_instances(encoder, 0, &instances), &too_many("instances", most_instances));
            assert_refused(scene.write_meshes(encoder, 0, &meshes), &too_many("meshes", most_meshes));
            assert_eq!((scene.instance_count(), scene.mesh_count()), (0, 0));
            let result = pyramid.build_from_buffer(encoder, &ahead(), &DepthBuffer::new(640, 480).unwrap());
            assert!(matches!(result, Err(Error::TooMany { count: 9600.., .. })));
            assert_eq!(pass.run(encoder, &scene, &ahead(), Some(&pyramid)), Err(Error::EmptyPyramid));

            scene.write_instances(encoder, 0, &instances[..most_instances]).unwrap();
            scene.write_meshes(encoder, 0, &meshes[..most_meshes]).unwrap();
            assert!(scene.write_instances(encoder, most_instances as u32, &instances[..1]).is_err());
            scene.compute_world_boxes(encoder);
            pass.run(encoder, &scene, &ahead(), None).unwrap();

            let buffer = gpu.buffer(&[[0.0_f32; 3]; 20_000], BufferUsages::STORAGE);
            let result =
                scene.measure_meshes(encoder, Positions::new(&buffer, 0, 12), &[(MeshId::from_index(0), 0..20_000)]);
            assert!(matches!(result, Err(Error::TooMany { .. })));
        });
    }
}

#[test]
fn what_is_not_there_is_named() {
    let Rig { gpu, mut scene, .. } = Rig::on(validator(Limits::default()));
    let stray = Instance::new(MeshId::from_index(1), Transform::IDENTITY);
    gpu.submit(|encoder| {
        scene.write_meshes(encoder, 0, &[Mesh::new(MeshRange::default())]).unwrap();
        scene.write_instances(encoder, 0, &[Instance::EMPTY; 2]).unwrap();
        assert_refused(scene.write_meshes(encoder, 2, &[]), "mesh 2 is out of range: there are 1");
        assert_refused(scene.write_instances(encoder, 2, &[stray]), "mesh 1 is out of range: there are 1");
        assert_refused(scene.update_instances(encoder, &[(0, stray)]), "mesh 1 is out of range: there are 1");
        let result = scene.update_instances(encoder, &[(u32::MAX, Instance::EMPTY)]);
        assert_refused(result, "instance 4294967295 is out of range: there are 2");
        scene.truncate_instances(encoder, 9);
        assert_eq!(scene.instance_count(), 2);

        let [storage, plain] =
            [BufferUsages::STORAGE, BufferUsages::VERTEX].map(|usage| gpu.buffer(&[0_u32; 8], usage));
        for (buffer, offset, stride, mesh, message) in [
            (&plain, 0, 12, 0, "the positions cannot be read: the buffer lacks STORAGE usage"),
            (&storage, 2, 12, 0, "the positions cannot be read: the offset is not a multiple of 4"),
            (&storage, 0, 14, 0, "the positions cannot be read: the stride is not a multiple of 4"),
            (&storage, 0, 8, 0, "the positions cannot be read: the stride is less than 12"),
            (&storage, 8, 16, 0, "vertex 1 is out of range: there are 1"),
            (&storage, u64::MAX - 3, 12, 0, "vertex 1 is out of range: there are 0"),
            (&storage, 0, 12, 1, "mesh 1 is out of range: there are 1"),
        ] {
            let vertices = [(MeshId::from_index(mesh), 0..2)];
            assert_refused(scene.measure_meshes(encoder, Positions::new(buffer, offset, stride), &vertices), message);
        }
    });
}

#[test]
fn a_texture_that_cannot_be_read_as_depth_is_refused() {
    let Rig { gpu, mut pyramid, .. } = Rig::on(validator(Limits::default()));
    let mut build =
        |texture, layer| gpu.submit(|encoder| pyramid.build_from_texture(encoder, &ahead(), &texture, layer));
    let colour = gpu.target([8, 8, 1], TextureFormat::R32Float, 1);
    assert_refused(build(colour, 0), "the depth texture cannot be read: its format has no depth");
    let depth = gpu.target([8, 8, 2], TextureFormat::Depth32Float, 1);
    let unbindable = gpu.device.create_texture(&wgpu::TextureDescriptor {
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        format: depth.format(),
        size: depth.size(),
        dimension: depth.dimension(),
        sample_count: 1,
        mip_level_count: 1,
        label: None,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    assert_refused(build(unbindable, 0), "the depth texture cannot be read: it lacks TEXTURE_BINDING usage");
    assert_refused(build(depth, 2), "layer 2 is out of range: there are 2");
}

#[test]
fn a_screen_out_of_range_is_refused() {
    let Rig { mut pyramid, .. } = Rig::on(validator(Limits::default()));
    let result = pyramid.set_texture_screen(Screen::new(0, 1080));
    assert_refused(result, "the screen must be from 1x1 to 65536x65536 pixels");
    for jitter in [-1.0, 17.0, f32::NAN] {
        let result = pyramid.set_texture_screen(Screen::BUFFER.with_jitter(jitter));
        assert_refused(result, "the jitter must be from 0 to 16 pixels, and at most a quarter of the screen");
    }
}
