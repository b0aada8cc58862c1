//! The six planes of a view in `f64`, and how they widen.

use glam::{DVec3, DVec4};

/// The order of the planes. The sides are x = -w, x = w, y = -w and y = w.
pub(super) const NEAR: usize = 4;
pub(super) const FAR: usize = 5;

/// Stands for a plane that is not there: every point is inside it.
const EVERYWHERE: DVec4 = DVec4::W;

/// Opposite sides open no further than this, in radians, so that the frustum stays convex.
const WIDEST_ANGLE: f64 = 179.0_f64.to_radians();

/// Unit normals that point inward, and the eye's distances along them.
#[derive(Clone, Copy)]
pub(super) struct Planes(pub(super) [DVec4; 6]);

impl Planes {
    /// From the rows of a matrix. `past_near` is 0 on the near plane and w on the far one, and the
    /// screen reaches `margin` beyond ±1.
    pub(super) fn new([x, y, past_near, w]: [DVec4; 4], margin: [f32; 2]) -> Self {
        let [wide, tall] = margin.map(|margin| w * (1.0 + f64::from(margin)));
        let far = w - past_near;
        // An `f32` matrix with no far plane leaves a normal here that is only rounding.
        let has_far = w.truncate() == DVec3::ZERO || far.truncate().length() > w.truncate().length() * 2e-7;
        let unit = |plane: DVec4| plane / plane.truncate().length();
        let far = if has_far { unit(far) } else { EVERYWHERE };
        Self([unit(wide + x), unit(wide - x), unit(tall + y), unit(tall - y), unit(past_near), far])
    }

    /// Removes the near plane, given the matrix's row for w. In a perspective view it moves back to the eye.
    pub(super) fn without_near(mut self, w: DVec4) -> Self {
        self.0[NEAR] = if w.truncate() == DVec3::ZERO { EVERYWHERE } else { w / w.truncate().length() };
        self
    }

    /// Moves every plane outward by a distance.
    pub(super) fn padded(self, distance: f32) -> Self {
        Self(self.0.map(|plane| plane + DVec4::W * f64::from(distance)))
    }

    /// Scales the angle between opposite sides about its middle, or their distance if they are parallel.
    pub(super) fn widen(&mut self, scale: f64, is_perspective: bool) {
        for [a, b] in self.0[..NEAR].as_chunks_mut().0 {
            if is_perspective {
                let (forward, across) = ((*a + *b).truncate(), (*a - *b).truncate());
                let half_angle = forward.length().atan2(across.length());
                let (sin, cos) = (half_angle * scale).min(half_angle.max(WIDEST_ANGLE / 2.0)).sin_cos();
                let (forward, across) = (forward.normalize() * sin, across.normalize() * cos);
                (*a, *b) = ((forward + across).extend(0.0), (forward - across).extend(0.0));
            } else {
                let growth = (a.w + b.w) * (scale - 1.0) / 2.0;
                (a.w, b.w) = (a.w + growth, b.w + growth);
            }
        }
    }

    /// Scales the far plane's distance from the eye.
    pub(super) fn push_far(&mut self, scale: f64) {
        let far = &mut self.0[FAR];
        far.w *= scale;
        if far.w > f64::from(f32::MAX) || far.truncate() == DVec3::ZERO {
            *far = EVERYWHERE;
        }
    }
}
