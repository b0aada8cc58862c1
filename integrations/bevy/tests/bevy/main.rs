//! The plugin in a whole Bevy app. Only `pictures` needs a GPU.

mod baking;
mod cameras;
mod changes;
mod guide;
mod marks;
mod materials;
mod meshes;
mod pictures;
mod stage;
#[path = "../support/mod.rs"]
mod support;
mod visibility;
