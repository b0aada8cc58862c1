//! Generates views, and transforms and shapes that lie in view.

use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, Transform, View};
use masked_occlusion::glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4, EulerRot, Vec3};
use masked_occlusion::{DepthRange, Error};

use crate::input::Input;
use crate::screen::{self, FAR, Screen};

pub struct Camera {
    pub view: View,
    /// Puts the points of a [`Screen`] where the view sees them.
    clip_to_world: DAffine3,
}

impl Camera {
    pub fn new(input: &mut Input<'_>, screen: Screen) -> Result<Self, Error> {
        let remoteness = input.pick(&[0.0, 10.0, 1e4, 1e9]);
        let eye = DVec3::from(input.array(|input| f64::from(input.number(-1.0..1.0)) * remoteness));
        let turn = if input.one_in(4) { DQuat::IDENTITY } else { rotation(input, 3.2) };
        let (target, up) = (eye - turn * DVec3::Z, turn * DVec3::Y);
        let (width, height) = (input.number(0.2..3.0), input.number(0.2..3.0));
        let near = input.number(0.01..2.0);
        let far = input.number(0.5 * FAR..2.0 * FAR);

        let (mut view, length) = if screen.is_perspective {
            let far = input.pick(&[far, f32::INFINITY]);
            (View::perspective(eye, target, up, 2.0 * height.atan(), width / height, near..far)?, 1.0)
        } else {
            (View::orthographic(eye, target, up, [2.0 * width, 2.0 * height], near..far)?, far)
        };
        if input.one_in(3) {
            view = from_matrices(input, &view)?;
        }
        if input.one_in(4) {
            view = view.with_margin(input.number(0.0..4.0), screen.size)?;
        }
        if input.one_in(3) {
            let most = input.pick(&[0.01, 0.5, FAR]);
            view = view.with_padding(input.number(0.0..most))?;
        }
        view = view.with_clamped_depth(input.one_in(4));
        let scale = Vec3::new(width, height, -length).as_dvec3();
        Ok(Self { view, clip_to_world: DAffine3::from_scale_rotation_translation(scale, turn, eye) })
    }

    /// A model-to-world transform that puts a mesh generated for the [`Screen`] in view. Some also rotate or mirror it.
    pub fn transform(&self, input: &mut Input<'_>) -> Transform {
        let local = match input.below(4) {
            3 => DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)),
            2 => DAffine3::from_quat(rotation(input, 0.3)),
            _ => DAffine3::IDENTITY,
        };
        disturbed(input, (self.clip_to_world * local).into())
    }

    pub fn aabb(&self, input: &mut Input<'_>, screen: Screen) -> Aabb {
        let middle = self.point(input, screen).as_vec3();
        let half = half_size(input);
        Aabb::new(middle - half, middle + half)
    }

    pub fn oriented_box(&self, input: &mut Input<'_>, screen: Screen) -> OrientedBox {
        let place = DAffine3::from_rotation_translation(rotation(input, 3.2), self.point(input, screen));
        let half = half_size(input);
        OrientedBox::new(Aabb::new(-half, half), disturbed(input, place.into()))
    }

    pub fn sphere(&self, input: &mut Input<'_>, screen: Screen) -> Sphere {
        Sphere::new(self.point(input, screen).as_vec3(), half_size(input).x)
    }

    fn point(&self, input: &mut Input<'_>, screen: Screen) -> DVec3 {
        self.clip_to_world.transform_point3(Vec3::from(screen.spot(input).point(input)).as_dvec3())
    }
}

/// Rebuilds `view` from matrices, as an engine would give them: in any depth range, and sometimes with an oblique near
/// plane.
fn from_matrices(input: &mut Input<'_>, view: &View) -> Result<View, Error> {
    let range = screen::depth_range(input);
    let (z, w) = match range {
        DepthRange::ZeroToOne => (1.0, 0.0),
        DepthRange::NegativeOneToOne => (2.0, -1.0),
        DepthRange::OneToZero => (-1.0, 1.0),
        DepthRange::OneToNegativeOne => (-2.0, 1.0),
    };
    let slant = if input.one_in(3) { input.number(-0.5..0.5).into() } else { 0.0 };
    let to_range =
        DMat4::from_cols(DVec4::new(1.0, 0.0, slant, 0.0), DVec4::Y, DVec4::Z * z, DVec4::new(0.0, 0.0, w, 1.0));
    let relative = view.relative_to_clip().map(|number| f64::from(input.disturb(number)));
    let (projection, to_eye) = (to_range * DMat4::from_cols_array(&relative), -DVec3::from(view.eye()));
    if input.one_in(2) {
        View::from_world_to_clip(projection * DMat4::from_translation(to_eye), range)
    } else {
        View::new(DAffine3::from_mat3_translation(DMat3::IDENTITY, to_eye), projection, range)
    }
}

fn rotation(input: &mut Input<'_>, most: f32) -> DQuat {
    let [yaw, pitch, roll] = input.array(|input| input.tame(-most..most).into());
    DQuat::from_euler(EulerRot::YXZ, yaw, pitch, roll)
}

fn half_size(input: &mut Input<'_>) -> Vec3 {
    let most = input.pick(&[0.5, 0.02, 2.0, 10.0]);
    input.array(|input| input.number(0.0..most)).into()
}

fn disturbed(input: &mut Input<'_>, mut transform: Transform) -> Transform {
    transform.linear = transform.linear.map(|column| column.map(|number| input.disturb(number)));
    transform.translation = transform.translation.map(|number| number * f64::from(input.disturb(1.0)));
    transform
}
