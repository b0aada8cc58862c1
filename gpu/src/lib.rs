//! Culling in compute shaders, for engines that draw indirectly. docs/gpu.md is the guide.
//!
//! A [`Scene`] holds meshes and instances on the engine's own device. Each frame a [`Pass`] tests them
//! against the frustum and a [`DepthPyramid`], and writes indirect draws. Every call records into the
//! engine's command encoder, uploads included, and nothing is read back.
//!
//! Submit every encoder that you passed to a call, in the order of the calls.
//!
//! ```
//! use masked_occlusion::geometry::{Aabb, Transform, View};
//! use masked_occlusion::scene::{MeshId, MeshRange};
//! use masked_occlusion::DepthBuffer;
//! use masked_occlusion_gpu::{DepthPyramid, Instance, Mesh, Pass, Scene};
//!
//! # let descriptor = wgpu::DeviceDescriptor { required_features: Pass::REQUIRED_FEATURES, ..Default::default() };
//! # let (device, queue) = wgpu::Device::noop(&descriptor);
//! # let mut encoder = device.create_command_encoder(&Default::default());
//! let (mut scene, mut pyramid, mut pass) = (Scene::new(&device)?, DepthPyramid::new(&device)?, Pass::new(&device)?);
//! let cube = Mesh::new(MeshRange::new(0..36, 0)).with_bounds(Aabb::new([-1.0; 3], [1.0; 3]));
//! scene.write_meshes(&mut encoder, 0, &[cube])?;
//! let place = Transform::from_translation([0.0, 0.0, -9.0]);
//! scene.write_instances(&mut encoder, 0, &[Instance::new(MeshId::from_index(0), place)])?;
//!
//! let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
//! let mut buffer = DepthBuffer::new(1280, 720)?;
//! buffer.set_view(&view)?; // and draw the occluders
//! pyramid.build_from_buffer(&mut encoder, &view, &buffer)?;
//! pass.run(&mut encoder, &scene, &view, Some(&pyramid))?;
//! // In a render pass: multi_draw_indexed_indirect(pass.draws(), 0, scene.mesh_count())
//! queue.submit([encoder.finish()]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// A rustdoc example of these lines. It has a `device` that validates but needs no GPU, its `queue`, an
/// `encoder`, a `view`, and a `scene` with one instance of the mesh `cube`.
macro_rules! example {
    ($($line:expr),+ $(,)?) => {
        concat!(
            "```
# use masked_occlusion::{DepthBuffer, anti_culling::{Classifier, KeepOptions}, geometry::*, scene::{MeshId, MeshRange}};
# use masked_occlusion_gpu::*;
# let descriptor = wgpu::DeviceDescriptor { required_features: Pass::REQUIRED_FEATURES, ..Default::default() };
# let (device, queue) = wgpu::Device::noop(&descriptor);
# let mut encoder = device.create_command_encoder(&Default::default());
# let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
# let (mut scene, cube) = (Scene::new(&device)?, MeshId::from_index(0));
# scene.write_meshes(&mut encoder, 0, &[Mesh::new(MeshRange::new(0..36, 0))])?;
# scene.write_instances(&mut encoder, 0, &[Instance::new(cube, Transform::IDENTITY)])?;",
            $("\n", $line,)+
            "\n# queue.submit([encoder.finish()]);\n# Ok::<(), Box<dyn std::error::Error>>(())\n```"
        )
    };
}

/// The source of a shader: the common part, and then these files.
macro_rules! shader {
    ($($name:literal),+) => {
        concat!(include_str!("shaders/common.wgsl"), $(include_str!(concat!("shaders/", $name, ".wgsl"))),+)
    };
}

mod anti_culling;
mod bounds;
mod box_tests;
mod compaction;
mod error;
mod items;
mod kernel;
mod memory;
mod pass;
mod pyramid;
mod read_back;
mod scene;
mod screen;
mod updates;

pub use anti_culling::AntiCulling;
pub use bounds::Positions;
pub use error::Error;
pub use items::{Instance, Mesh};
pub use pass::Pass;
pub use pyramid::DepthPyramid;
pub use read_back::Ticket;
pub use scene::Scene;
/// The version of `wgpu` whose types this crate accepts.
pub use wgpu;
