//! Finds the quads of a cluster that face away, before their vertices are touched. `planes` says why that is safe.

use bytemuck::Zeroable;
use glam::{DVec3, DVec4, Vec3};

use super::layout::{Cluster, MAX_CLUSTER_QUADS};
use super::planes::{ClusterSpace, TOLERANCE};
use super::quad::Quad;
use crate::simd::{MAX_LANES, Simd};
use crate::{Backface, Draw};

/// The eye in a mesh's own space, in homogeneous coordinates, so that an orthographic one has weight 0.
/// Its sign is such that a triangle is drawn if `dot(normal, position - weight * corner)` is positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ModelEye {
    position: DVec3,
    weight: f64,
}

impl ModelEye {
    /// Finds the point that the draw's matrix takes to x = y = w = 0. For a two-sided draw the result is all zeros, so
    /// that no quad faces away from it.
    pub(crate) fn new(draw: &Draw) -> Self {
        let model_to_clip = draw.model_to_clip.unwrap_or_default();
        let sign = match draw.backface {
            Backface::None => 0.0,
            Backface::Clockwise => 1.0,
            Backface::CounterClockwise => -1.0,
        };
        let [x, y, z, w] =
            [0, 4, 8, 12].map(|column| Vec3::from([0, 1, 3].map(|row| model_to_clip[column + row])).as_dvec3());
        let volume = |a: DVec3, b: DVec3, c: DVec3| sign * a.dot(b.cross(c));
        Self { position: DVec3::new(volume(w, y, z), volume(x, w, z), volume(x, y, w)), weight: -volume(x, y, z) }
    }

    /// The eye in a cluster's space, scaled to length 1. An all-zero eye gives NaN, which rejects no quad.
    #[inline(always)]
    fn in_space(&self, space: &ClusterSpace) -> DVec4 {
        let position = self.position - Vec3::from(space.centre).as_dvec3() * self.weight;
        position.extend(self.weight * f64::from(space.unit)).normalize()
    }
}

/// The quads of one cluster that may face front.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct FrontQuads {
    /// The vertex cache slots of each quad's corners, with room to store a whole register after the last quad.
    pub(super) slots: [Quad<u8>; MAX_CLUSTER_QUADS + MAX_LANES],
    pub(super) len: usize,
}

impl FrontQuads {
    /// Replaces the contents with the cluster's quads that may face the eye. Call it inside `vectorized!`.
    #[inline(always)]
    pub(super) fn select<S: Simd>(&mut self, simd: S, cluster: &Cluster<'_>, eye: &ModelEye) {
        let [x, y, z, w] = eye.in_space(cluster.space).as_vec4().to_array();
        let (kept, mut len) = (bytemuck::cast_slice_mut::<_, f32>(&mut self.slots), 0);
        for register in 0..cluster.quad_count.div_ceil(S::LANES) {
            let first = register * S::LANES;
            let [planes, slots] = cluster.quads(simd, first);
            // Sign-extend the plane's four bytes, and take their dot product with the eye.
            let product = ((planes << 24 >> 24).to_float() * x + (planes << 16 >> 24).to_float() * y)
                + ((planes << 8 >> 24).to_float() * z + (planes >> 24).to_float() * w);
            let lanes = !product.lt(-TOLERANCE).bits() & ((1 << S::LANES.min(cluster.quad_count - first)) - 1);
            slots.as_float().pack(lanes).store(&mut kept[len..]);
            len += lanes.count_ones() as usize;
        }
        self.len = len;
    }
}
