//! How a view draws and tests a mesh.

use glam::{DMat4, DVec3, DVec4, Mat4, Vec4};

use super::{View, rows_of};
use crate::geometry::{Aabb, Transform};
use crate::{Backface, Draw, Projection};

impl View {
    /// How to draw or test a mesh that has this transform: its matrix, and a cut plane if the near
    /// plane is oblique. Both sides of its triangles count; see [`backface`](Self::backface).
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Transform, View};
    /// let view = View::perspective([1e9, 0.0, 0.0], [1e9, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let matrix = view.draw(Transform::from_translation([1e9, 0.0, -5.0])).model_to_clip.unwrap();
    /// assert_eq!((matrix[12], matrix[15]), (0.0, 5.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn draw(&self, transform: impl Into<Transform>) -> Draw {
        let transform = transform.into();
        let [x, y, z] = transform.columns().map(|column| column.extend(0.0));
        let offset = DVec3::from(transform.translation) - DVec3::from(self.eye());
        let model_to_clip = self.matrix * DMat4::from_cols(x, y, z, offset.extend(1.0));
        let draw = self.for_queries(Draw::new(model_to_clip.as_mat4()));
        if self.is_oblique { self.with_oblique_cut(draw, &model_to_clip) } else { draw }
    }

    /// The draw with what a mesh query must know of the view.
    #[inline]
    pub(crate) const fn for_queries(&self, draw: Draw) -> Draw {
        Draw { query_padding: self.clip_padding, clamps_depth: self.clamps_depth, ..draw }
    }

    /// How to draw the part of an occluder that a clamped orthographic view flattens onto its near plane, and that
    /// `draw` therefore leaves out. `None` if its model-space bounds have no such part.
    pub(crate) fn flattened(&self, draw: &Draw, bounds: Aabb) -> Option<Draw> {
        /// The flat part lies this share of the depth range past the near plane, and takes in everything up to there.
        /// So it overlaps the rest, and leaves no crack.
        const FLAT_AT: f32 = 1.0 / 1024.0;
        let (Projection::Orthographic(range), Some(mut matrix)) = (self.projection, draw.model_to_clip) else {
            return None;
        };
        let [per_z, per_w] = range.past_near();
        let distance = Mat4::from_cols_array(&matrix).row(2) * per_z + Vec4::W * per_w;
        let ([middle, half], factors) = (bounds.centre_and_half(), distance.truncate().as_dvec3());
        if factors.dot(middle) - factors.abs().dot(half) + f64::from(distance.w) >= 0.0 {
            return None;
        }
        [matrix[2], matrix[6], matrix[10], matrix[14]] = [0.0, 0.0, 0.0, (FLAT_AT - per_w) / per_z];
        Some(Draw { model_to_clip: Some(matrix), ..draw.with_cut_plane(Vec4::W * FLAT_AT - distance) })
    }

    /// A mirror lies in the near plane of its own view, where rounding would pick its side. So occluders
    /// are cut a little past the plane, and queries a little before it, and further by their padding.
    fn with_oblique_cut(&self, draw: Draw, model_to_clip: &DMat4) -> Draw {
        /// As shares of a point's w, and of the eye's distance from the origin while `f32` can hold that.
        const SLACK: [f64; 2] = [1.0 / 4096.0, 1.0 / 2e6];
        let ([.., plane, w], [.., world_plane, world_w]) =
            (rows_of(model_to_clip, self.range), rows_of(&self.matrix, self.range));
        let from_origin = DVec3::from(self.eye()).length().min(1e4);
        let distance = w * (SLACK[0] / world_w.truncate().length()) + DVec4::W * (SLACK[1] * from_origin);
        let slack = distance * world_plane.truncate().length();
        let padding = DVec4::W * (f64::from(self.padding) * world_plane.truncate().length());
        Draw { query_slack: (2.0 * slack + padding).as_vec4().into(), ..draw.with_cut_plane((plane - slack).as_vec4()) }
    }

    /// The [`Backface`] for a [`Draw`], given the mesh's own in model space. It allows for a mirrored
    /// transform, a mirrored view and a flipped y.
    ///
    /// Pass [`Backface::Clockwise`] if `(b - a) × (c - a)` points out of a triangle's front. That holds for
    /// glTF, and also for clockwise fronts in a left-handed world.
    ///
    /// ```
    /// # use masked_occlusion::{Backface, geometry::View, glam::{Mat4, Vec3}};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let mirror = Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0));
    /// let draw = view.draw(mirror).with_backface(view.backface(mirror, Backface::Clockwise));
    /// assert_eq!(draw.backface, Backface::CounterClockwise);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn backface(&self, transform: impl Into<Transform>, in_model: Backface) -> Backface {
        match (in_model, self.is_mirrored != transform.into().is_mirrored()) {
            (Backface::Clockwise, true) => Backface::CounterClockwise,
            (Backface::CounterClockwise, true) => Backface::Clockwise,
            _ => in_model,
        }
    }
}
