use std::ops::Range;

use crate::geometry::View;
use crate::{Error, Projection, Screen};

/// One shadow map: a cascade of a directional light, a spot light, or a face of a point light.
///
#[doc = example!(
    "let cascade = ShadowMap::new(&sun, 2048, 2048).with_filter_radius(1.5).with_camera_distances(0.0..20.0);",
    "pass.run_for_shadows(&scene, &Receivers::new(), &cascade, None)?;",
)]
#[derive(Clone, Debug)]
pub struct ShadowMap {
    pub(super) view: View,
    pub(super) size: [u32; 2],
    filter_radius: f32,
    pub(super) camera_distances: Range<f32>,
}

impl ShadowMap {
    /// A map of this many texels, which the GPU draws from the light's `view`.
    ///
    #[doc = example!("let cascade = ShadowMap::new(&sun.with_clamped_depth(true), 2048, 2048);")]
    #[must_use]
    pub const fn new(view: &View, width: u32, height: u32) -> Self {
        Self {
            view: *view,
            size: [width, height],
            filter_radius: 0.0,
            camera_distances: f32::NEG_INFINITY..f32::INFINITY,
        }
    }

    /// How many texels, on either axis, the filter's farthest tap lies from the point that is shaded; by default 0. A
    /// 3×3 filter takes 1. The four texels of a bilinear tap are allowed for already.
    ///
    #[doc = example!(
        "let too_wide = ShadowMap::new(&sun, 512, 512).with_filter_radius(600.0);",
        "assert!(pass.run_for_shadows(&scene, &Receivers::new(), &too_wide, None).is_err());",
    )]
    #[must_use]
    pub const fn with_filter_radius(self, texels: f32) -> Self {
        Self { filter_radius: texels, ..self }
    }

    /// Says that only points this far from the camera, along its line of sight, look into the map; by default all do.
    /// Give a cascade its part of the view, with the bands in which it blends into its neighbours. An orthographic
    /// camera's distances count from its near plane.
    ///
    #[doc = example!("let last_cascade = ShadowMap::new(&sun, 2048, 2048).with_camera_distances(90.0..300.0);")]
    #[must_use]
    pub const fn with_camera_distances(self, distances: Range<f32>) -> Self {
        Self { camera_distances: distances, ..self }
    }

    /// How far from a point the texels that shade it can lie, in NDC.
    pub(super) fn filter_reach(&self) -> Result<[f32; 2], Error> {
        let require = |holds, name, range| if holds { Ok(()) } else { Err(Error::InvalidOption { name, range }) };
        let (sides, Range { start, end }) = (1..=Screen::MAX_SIDE, self.camera_distances.clone());
        require(self.size.iter().all(|side| sides.contains(side)), "size", "from 1x1 to 65536x65536 texels")?;
        let radii = 0.0..=self.size[0].min(self.size[1]) as f32;
        require(radii.contains(&self.filter_radius), "filter_radius", "from 0 to the shadow map's size")?;
        require(start <= end, "camera_distances", "a range that does not end before it starts, and holds no NaN")?;
        let reach = self.size.map(|side| 2.0 * (self.filter_radius + 1.0) / side as f32);
        // Near a cube's corner, a tap that crosses into the next face also slides along the seam, by as much again.
        let may_be_a_cube_face = self.view.projection() == Projection::Perspective;
        Ok(if may_be_a_cube_face { reach.map(|reach| 2.0 * reach * (1.0 + reach)) } else { reach })
    }
}
