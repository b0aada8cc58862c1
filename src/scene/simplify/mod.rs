//! Makes occluders from the meshes that the GPU draws.

mod options;

pub use options::SimplifyOptions;

use super::bake::Baked;
use crate::{Backface, Mesh};

pub(super) fn simplify(mesh: &Mesh<'_>, backface: Backface, _: SimplifyOptions) -> Baked {
    Baked::new(mesh, backface)
}
