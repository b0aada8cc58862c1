//! Views for those who have no matrices of their own.

use std::ops::Range;

use glam::{DMat4, DVec3, DVec4};

use super::View;
use super::view::require;
use crate::{DepthRange, Error};

impl View {
    /// A right-handed perspective camera. The field of view is vertical, in radians, and `aspect` is
    /// width over height. `depths` runs from the near plane to the far one, which may be infinite.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidView`] if a number is out of range, or the camera has no direction or looks along `up`.
    ///
    /// ```
    /// # use masked_occlusion::geometry::View;
    /// let up = [0.0, 1.0, 0.0];
    /// assert!(View::perspective([0.0; 3], [1.0, 0.0, 0.0], up, 1.0, 16.0 / 9.0, 0.1..f32::INFINITY).is_ok());
    /// assert!(View::perspective([0.0; 3], up, up, 1.0, 16.0 / 9.0, 0.1..100.0).is_err());
    /// ```
    pub fn perspective(
        eye: impl Into<[f64; 3]>,
        target: impl Into<[f64; 3]>,
        up: impl Into<[f64; 3]>,
        fov_y: f32,
        aspect: f32,
        depths: Range<f32>,
    ) -> Result<Self, Error> {
        require(fov_y > 0.0 && fov_y < std::f32::consts::PI, "the field of view is not between 0 and 180 degrees")?;
        require(aspect > 0.0, "the aspect ratio is not positive")?;
        require(0.0 < depths.start && depths.start < depths.end, "the near plane is not between 0 and the far plane")?;
        let (near, focal) = (f64::from(depths.start), 1.0 / (f64::from(fov_y) / 2.0).tan());
        let stretch = 1.0 / (1.0 - near / f64::from(depths.end));
        let projection = DMat4::from_cols(
            DVec4::X * focal / f64::from(aspect),
            DVec4::Y * focal,
            DVec4::new(0.0, 0.0, -stretch, -1.0),
            DVec4::Z * -near * stretch,
        );
        Self::new(look_at(eye.into(), target.into(), up.into())?, projection, DepthRange::ZeroToOne)
    }

    /// A right-handed orthographic camera that sees a width and height of `size`. `depths` runs from
    /// the near plane, which may be behind `eye`, to the far one.
    ///
    /// # Errors
    ///
    /// As for [`perspective`](Self::perspective).
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Sphere, View};
    /// let sun = View::orthographic([0.0, 50.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0], [200.0, 200.0], 0.0..100.0)?;
    /// assert!(sun.frustum().intersects_sphere(Sphere::new([90.0, 0.0, 0.0], 1.0)));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn orthographic(
        eye: impl Into<[f64; 3]>,
        target: impl Into<[f64; 3]>,
        up: impl Into<[f64; 3]>,
        size: [f32; 2],
        depths: Range<f32>,
    ) -> Result<Self, Error> {
        require(size[0] > 0.0 && size[1] > 0.0, "the width or height is not positive")?;
        require(depths.start < depths.end, "the near plane is not before the far plane")?;
        let [width, height, near, far] = [size[0], size[1], depths.start, depths.end].map(f64::from);
        let projection = DMat4::from_scale(DVec3::new(2.0 / width, 2.0 / height, 1.0 / (near - far)))
            * DMat4::from_translation(DVec3::Z * near);
        Self::new(look_at(eye.into(), target.into(), up.into())?, projection, DepthRange::ZeroToOne)
    }
}

fn look_at(eye: [f64; 3], target: [f64; 3], up: [f64; 3]) -> Result<DMat4, Error> {
    let eye = DVec3::from(eye);
    let back = (eye - DVec3::from(target)).normalize_or_zero();
    require(back != DVec3::ZERO, "the eye and the target are the same point, or not finite")?;
    let right = DVec3::from(up).normalize_or_zero().cross(back);
    require(right.length() > 1e-9, "the up direction is zero, not finite or along the line of sight")?;
    let right = right.normalize();
    let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(-axis.dot(eye)));
    Ok(DMat4::from_cols(x, y, z, DVec4::W).transpose())
}
