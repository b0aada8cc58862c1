//! Four shadow cascades of a low sun, fitted to the city's camera in the usual way.

use std::ops::Range;

use masked_occlusion::Error;
use masked_occlusion::geometry::View;
use masked_occlusion::glam::DVec3;
use masked_occlusion_city::Camera;

/// It stands 20° high.
pub const TO_SUN: DVec3 = DVec3::new(-0.77, 0.342, -0.539);

/// The distances from the camera at which one cascade ends and the next begins.
const SPLITS: [f32; 5] = [0.0, 12.0, 35.0, 100.0, 300.0];

/// Each cascade's view, and its part of the camera's. A cascade is the cube around the ball around that part. It clamps
/// depth, since the casters toward the sun lie outside the cube.
pub fn cascades(camera: Camera, aspect: f32) -> Result<Vec<(View, Range<f32>)>, Error> {
    let ahead = (camera.target - camera.eye).normalize();
    // The square of how far the screen's corner lies from its middle, one metre from the eye.
    let spread = (1.0 + aspect * aspect) / 3.0;
    let cascade = |pair: &[f32]| {
        let (near, far) = (pair[0], pair[1]);
        let middle = far.min((near + far) / 2.0 * (1.0 + spread));
        let radius = ((far - middle).powi(2) + far * far * spread).sqrt();
        let centre = (camera.eye + ahead * middle).as_dvec3();
        let view = View::orthographic(centre, centre - TO_SUN, DVec3::Y, [2.0 * radius; 2], -radius..radius)?;
        Ok((view.with_clamped_depth(true), near..far))
    };
    SPLITS.windows(2).map(cascade).collect()
}
