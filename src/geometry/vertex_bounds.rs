//! The bounds of a mesh, by SIMD min and max.

use super::Aabb;
use crate::Vertices;
use crate::simd::{Cpu, F32, FourLanes, MAX_LANES, Simd, dispatch, vectorized};

impl Aabb {
    /// The bounds of the vertices that have no NaN or infinity; `None` if there are no such vertices.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Aabb;
    /// let bounds = Aabb::from_vertices(&[[0.0, 5.0, 1.0], [2.0, 3.0, 1.0]]);
    /// assert_eq!(bounds, Some(Aabb::new([0.0, 3.0, 1.0], [2.0, 5.0, 1.0])));
    /// ```
    #[inline]
    #[must_use]
    pub fn from_vertices<'a>(vertices: impl Into<Vertices<'a>>) -> Option<Self> {
        bounds(&vertices.into())
    }
}

fn bounds(vertices: &Vertices<'_>) -> Option<Aabb> {
    if vertices.is_empty() {
        return None;
    }
    let bounds = dispatch!(Cpu::best(), simd => vectorized!(simd, bounds_or_nan(simd, vertices)));
    let Aabb { min, max } = if bounds.is_finite() {
        bounds
    } else {
        let points = (0..vertices.len()).map(|index| vertices.position(index, false));
        points.map(|point| Aabb::new(point, point)).filter(Aabb::is_finite).reduce(|all, point| all.union(&point))?
    };
    // Back ends differ on which zero is the lesser, and adding zero turns -0 into 0.
    Some(Aabb { min: min.map(|value| value + 0.0), max: max.map(|value| value + 0.0) })
}

/// Not finite if any vertex is not.
#[inline(always)]
fn bounds_or_nan<S: Simd>(simd: S, vertices: &Vertices<'_>) -> Aabb {
    let (streams @ [x, y, z], stride, last) = (vertices.streams(false), vertices.stride(), vertices.len() - 1);
    let read =
        |bytes: &[u8], at: usize| bytemuck::pod_read_unaligned::<FourLanes>(&bytes[at..at + size_of::<FourLanes>()]);
    let mut bounds = Aabb::new(vertices.position(last, false), vertices.position(last, false));

    // The last vertex may not have 16 bytes to read, so it is left to the loop at the end.
    let mut done = 0;
    if stride == size_of::<f32>() {
        done = last - last % S::LANES;
        for (axis, stream) in streams.into_iter().enumerate() {
            let mut range = Range::new(simd);
            for run in stream[..done * stride].chunks_exact(S::LANES * stride) {
                range.add(F32::join_fours(simd, |four| read(run, four * size_of::<FourLanes>())));
            }
            range.widen(&mut bounds, |_| Some(axis));
        }
    } else if x.as_ptr().wrapping_add(4) == y.as_ptr() && x.as_ptr().wrapping_add(8) == z.as_ptr() {
        // One vertex to each four lanes, with whatever follows it in the fourth.
        let per_register = S::LANES / 4;
        let mut ranges = [Range::new(simd); 2];
        while done + 2 * per_register <= last {
            let run = &x[done * stride..][..(2 * per_register - 1) * stride + size_of::<FourLanes>()];
            ranges[0].add(F32::join_fours(simd, |four| read(run, four * stride)));
            ranges[1].add(F32::join_fours(simd, |four| read(run, (per_register + four) * stride)));
            done += 2 * per_register;
        }
        for range in ranges {
            range.widen(&mut bounds, |lane| (lane % 4 < 3).then_some(lane % 4));
        }
    }
    let mut rest = Range::new(simd);
    for first in (done..last).step_by(S::LANES / 4) {
        rest.add(F32::join_fours(simd, |four| {
            let [x, y, z] = vertices.position(last.min(first + four), false);
            bytemuck::cast([x, y, z, z])
        }));
    }
    rest.widen(&mut bounds, |lane| Some((lane % 4).min(2)));
    bounds
}

/// The least and greatest value of each lane.
#[derive(Clone, Copy)]
struct Range<S: Simd> {
    low: F32<S>,
    high: F32<S>,
    /// Zero until a lane meets a NaN or infinity, and NaN from then on.
    poison: F32<S>,
}

impl<S: Simd> Range<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { low: F32::splat(simd, f32::MAX), high: F32::splat(simd, f32::MIN), poison: F32::splat(simd, 0.0) }
    }

    #[inline(always)]
    fn add(&mut self, values: F32<S>) {
        *self = Self { low: self.low.min(values), high: self.high.max(values), poison: self.poison + values * 0.0 };
    }

    #[inline(always)]
    fn widen(self, bounds: &mut Aabb, axis_of: impl Fn(usize) -> Option<usize>) {
        let (mut low, mut high) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
        (self.low + self.poison).store(&mut low);
        self.high.store(&mut high);
        for lane in 0..S::LANES {
            if let Some(axis) = axis_of(lane) {
                if low[lane] < bounds.min[axis] || low[lane].is_nan() {
                    bounds.min[axis] = low[lane];
                }
                bounds.max[axis] = bounds.max[axis].max(high[lane]);
            }
        }
    }
}
