//! A scene of instances, and the pass that finds the visible ones. docs/scene.md is the guide.
//!
//! Bake meshes into [`Occluder`]s, add [`Instance`]s to a [`Scene`], and run a [`Pass`] for each view.
//!
//! ```
//! use masked_occlusion::geometry::{Aabb, Transform, View};
//! use masked_occlusion::scene::{Instance, Occluder, Pass, Scene};
//! use masked_occlusion::{Backface, DepthBuffer, Mesh};
//!
//! let corners = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];
//! let wall = Occluder::bake(&Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?, Backface::Clockwise)?;
//! let cube = Instance::query(Aabb::new([-0.5; 3], [0.5; 3]));
//!
//! let mut scene = Scene::new();
//! scene.add(Instance::occluder(wall))?;
//! let before = scene.add(cube.clone().with_transform(Transform::from_translation([0.0, 0.0, -5.0])))?;
//! let _behind = scene.add(cube.with_transform(Transform::from_translation([0.0, 0.0, -20.0])))?;
//!
//! let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..1000.0)?;
//! let (mut pass, mut buffer) = (Pass::new(), DepthBuffer::new(256, 256)?);
//! pass.run(&scene, &view, &mut buffer)?;
//! assert_eq!(pass.visible(), [before]);
//! # Ok::<(), masked_occlusion::Error>(())
//! ```

/// The hidden start of a rustdoc example.
macro_rules! setting {
    () => {
        "# use masked_occlusion::{*, geometry::*, scene::*};
# let triangle = Mesh::new(&[[-9.0, -9.0, -5.0], [9.0, -9.0, -5.0], [0.0, 9.0, -5.0]], &[0_u16, 1, 2])?;
# let (wall, cube) = (Occluder::bake(&triangle, Backface::None)?, Aabb::new([-0.5; 3], [0.5; 3]));
# let (near, far) = (Transform::from_translation([0.0, 0.0, -2.0]), Transform::from_translation([0.0, 0.0, -20.0]));
# let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
# let sun = View::orthographic([0.0, 20.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0], [40.0, 40.0], 0.0..40.0)?;
# let (mut scene, mut pass, mut buffer) = (Scene::new(), Pass::new(), DepthBuffer::new(64, 64)?);"
    };
}

/// A rustdoc example of these lines. It has an empty `scene`, a `pass` and a `buffer`, the `view` from the
/// origin down -z, a `triangle` baked as `wall`, a `cube`, the transforms `near` and `far` on either
/// side of the wall, and the view of a `sun` straight above.
macro_rules! example {
    ($($line:literal),+ $(,)?) => {
        concat!("```\n", setting!(), $("\n", $line,)+ "\n# Ok::<(), Error>(())\n```")
    };
}

mod bake;
mod extent;
mod file;
mod instance;
mod instances;
mod keeping;
mod meshes;
mod occluder;
mod owned_mesh;
mod pass;
mod simplify;
mod split;
mod storage;
mod tree;

pub use file::BakedFile;
pub use instance::{Instance, InstanceId};
pub use instances::Scene;
pub use meshes::{DrawArguments, MeshId, MeshRange};
pub use occluder::Occluder;
pub use owned_mesh::OwnedMesh;
pub use pass::{Pass, PassOptions, PassStatistics, Receivers, ShadowMap};
pub use simplify::SimplifyOptions;
