//! CPU occlusion culling for Bevy. docs/bevy.md is the guide.
//!
//! Add [`MaskedOcclusionPlugin`] to the app, and [`MaskedOcclusion`] to a camera. That camera then skips the meshes
//! that lie behind opaque ones. Lights keep their own lists, so a culled mesh still casts its shadow.
//!
//! # How it works
//!
//! Each frame, Bevy lists the meshes that a camera would draw, in its `VisibleEntities`. The plugin keeps a scene of
//! just those meshes for each camera, runs the library's pass on it, and takes the hidden ones off the list. So
//! whatever keeps a mesh off the list, such as its render layers or its distance, also keeps it from hiding others.

mod bakery;
mod changes;
mod components;
mod cull;
mod diagnostics;
mod fade;
mod materials;
mod mirror;
mod overlay;
mod plugin;
mod roles;
mod settings;
mod triangles;
mod viewpoint;

pub use components::{MaskedOcclusion, NeverOccluded, NotOccluder, Occluder, OcclusionCounts};
/// The options of [`OccluderSettings::simplify`].
pub use masked_occlusion::scene::SimplifyOptions;
pub use materials::{OccluderMaterial, OccluderMaterialPlugin};
pub use overlay::OcclusionOverlay;
pub use plugin::{MaskedOcclusionPlugin, MaskedOcclusionSystems};
pub use settings::OccluderSettings;
