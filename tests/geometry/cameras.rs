//! Cameras of every kind and convention, and shapes to put before them.

use masked_occlusion::DepthRange;
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::{DMat4, DQuat, DVec3, DVec4};

use crate::support::random::Rng;

pub const RANGES: [DepthRange; 4] =
    [DepthRange::ZeroToOne, DepthRange::NegativeOneToOne, DepthRange::OneToZero, DepthRange::OneToNegativeOne];

pub const FAR: f64 = 60.0;

/// Right-handed, with depth from 0 to 1. `sides` are left, right, bottom and top, one unit from the eye.
pub fn perspective([left, right, bottom, top]: [f64; 4], near: f64, far: f64) -> DMat4 {
    let stretch = 1.0 / (1.0 - near / far);
    from_rows([
        DVec4::new(2.0, 0.0, right + left, 0.0) / (right - left),
        DVec4::new(0.0, 2.0, top + bottom, 0.0) / (top - bottom),
        DVec4::new(0.0, 0.0, -1.0, -near) * stretch,
        -DVec4::Z,
    ])
}

pub fn orthographic([left, right, bottom, top]: [f64; 4], near: f64, far: f64) -> DMat4 {
    from_rows([
        DVec4::new(2.0, 0.0, 0.0, -right - left) / (right - left),
        DVec4::new(0.0, 2.0, 0.0, -top - bottom) / (top - bottom),
        DVec4::new(0.0, 0.0, -1.0, -near) / (far - near),
        DVec4::W,
    ])
}

/// Replaces the near plane of a projection with depth from 0 to 1. The far plane is then skewed, and
/// crosses the line of sight at `far`.
pub fn with_near_plane(projection: DMat4, plane: DVec4, far: f64) -> DMat4 {
    let on_far = DVec4::new(0.0, 0.0, -far, 1.0);
    let w = projection.row(3);
    from_rows([projection.row(0), projection.row(1), plane * w.dot(on_far) / plane.dot(on_far), w])
}

/// Converts a projection with depth from 0 to 1.
pub fn in_range(projection: DMat4, range: DepthRange) -> DMat4 {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| projection.row(row));
    let z = match range {
        DepthRange::ZeroToOne => z,
        DepthRange::NegativeOneToOne => 2.0 * z - w,
        DepthRange::OneToZero => w - z,
        DepthRange::OneToNegativeOne => w - 2.0 * z,
    };
    from_rows([x, y, z, w])
}

fn from_rows([x, y, z, w]: [DVec4; 4]) -> DMat4 {
    DMat4::from_cols(x, y, z, w).transpose()
}

pub fn vector(rng: &mut Rng, reach: f32) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| rng.around_zero(reach).into()))
}

pub fn rotation(rng: &mut Rng) -> DMat4 {
    if rng.one_in(4) { DMat4::IDENTITY } else { DMat4::from_quat(DQuat::from_scaled_axis(vector(rng, 3.0))) }
}

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub view: View,
    /// From a right-handed space in which the camera looks down -z.
    pub to_world: DMat4,
    /// From that space, with depth from 0 to 1 whatever the view's own range.
    pub projection: DMat4,
}

impl Camera {
    pub fn random(rng: &mut Rng) -> Self {
        let distance = rng.pick(&[0.0, 30.0, 30.0, 1e7]);
        Self::at_distance(rng, distance)
    }

    pub fn at_distance(rng: &mut Rng, distance: f32) -> Self {
        let sides = [-1.0, 1.0, -1.0, 1.0].map(|sign| sign * f64::from(rng.float(0.3, 1.3)));
        let mut projection = if rng.one_in(3) {
            orthographic(sides.map(|side| side * 15.0), rng.pick(&[-3.0, 0.0, 2.0]), FAR)
        } else {
            perspective(sides, rng.pick(&[0.01, 0.1, 2.0]), rng.pick(&[FAR, f64::INFINITY]))
        };
        if rng.one_in(3) {
            let plane = (vector(rng, 1.0).with_z(-1.0)).extend(rng.float(-12.0, -1.0).into());
            projection = with_near_plane(projection, plane, FAR);
        }
        let mut flip = || rng.pick(&[1.0, 1.0, -1.0]);
        let [flipped_y, handedness, mirror] =
            [[1.0, flip(), 1.0], [1.0, 1.0, flip()], [flip(), 1.0, 1.0]].map(|scale| DMat4::from_scale(scale.into()));
        let projection = flipped_y * projection;
        let to_world = DMat4::from_translation(vector(rng, distance)) * rotation(rng) * mirror;
        let (world_to_view, range) = (handedness * to_world.inverse(), rng.pick(&RANGES));
        let to_clip = in_range(projection, range) * handedness;
        let view = if rng.one_in(2) {
            View::new(world_to_view, to_clip, range)
        } else {
            View::from_world_to_clip(to_clip * world_to_view, range)
        };
        Self { view: view.unwrap(), to_world, projection }
    }

    pub fn is_perspective(&self) -> bool {
        self.projection.w_axis.w == 0.0
    }

    pub fn model_to_clip(&self, transform: &Transform) -> DMat4 {
        let [x, y, z] = transform.linear.map(|column| DVec3::from_array(column.map(f64::from)).extend(0.0));
        self.projection
            * self.to_world.inverse()
            * DMat4::from_cols(x, y, z, DVec3::from(transform.translation).extend(1.0))
    }

    /// A box in or near the view: sometimes sheared, mirrored, flat or off its own origin.
    pub fn random_box(&self, rng: &mut Rng, depths: [f32; 2], size: f32) -> OrientedBox {
        let depth = rng.float(depths[0], depths[1]);
        let centre =
            vector(rng, if self.is_perspective() { depth.abs() * 1.2 + 1.0 } else { 18.0 }).with_z((-depth).into());
        let mut linear = rotation(rng) * DMat4::from_scale(vector(rng, size));
        match rng.below(8) {
            0 => linear.y_axis += linear.x_axis * f64::from(rng.around_zero(2.0)),
            1 => linear.z_axis = DVec4::ZERO,
            2 => linear.z_axis = linear.x_axis * 0.5,
            _ => {}
        }
        let (middle, half) = (vector(rng, 3.0), DVec3::new(1.0, 1.0, rng.pick(&[1.0, 1.0, 1.0, 0.0])));
        let transform = self.to_world * DMat4::from_translation(centre) * linear * DMat4::from_translation(-middle);
        OrientedBox::new(Aabb::new((middle - half).as_vec3(), (middle + half).as_vec3()), transform)
    }
}

/// Bits 0, 1 and 2 of a corner's index choose the greater x, y and z.
pub fn corners(bounds: Aabb) -> [[f32; 3]; 8] {
    std::array::from_fn(|corner| [0, 1, 2].map(|axis| [bounds.min(), bounds.max()][corner >> axis & 1][axis]))
}

/// Counter-clockwise from outside.
pub fn box_triangles() -> [[u16; 3]; 12] {
    let faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    std::array::from_fn(|triangle| [0, 1 + triangle % 2, 2 + triangle % 2].map(|corner| faces[triangle / 2][corner]))
}
