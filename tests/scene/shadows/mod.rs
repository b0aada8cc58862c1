//! Shadow casters by their receivers, and views that clamp depth.

mod cases;
mod clamped;
mod rays;

use masked_occlusion::DepthBuffer;
use masked_occlusion::geometry::View;
use masked_occlusion::scene::{Pass, Receivers, Scene};

/// Runs a camera's pass, and gathers what it sees.
fn receivers_of(scene: &Scene, camera: &View, buffer: &mut DepthBuffer) -> Receivers {
    let (mut pass, mut receivers) = (Pass::new(), Receivers::new());
    pass.run(scene, camera, buffer).unwrap();
    receivers.gather(scene, &pass, [(camera, &*buffer)]).unwrap();
    receivers
}
