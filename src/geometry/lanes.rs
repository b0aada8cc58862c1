//! Registers of camera-relative bounds, one to a lane.
//!
//! Each carries a *magnitude*: a bound on the sum of the coordinates that went into it, which scales
//! every allowance for rounding. It is NaN or infinite if any input is, and then no test culls.

use super::{Aabb, Frustum, OrientedBox, Sphere, Transform};
use crate::simd::{F32, FourLanes, Simd};

/// A node's magnitude is this many times a query's, which covers the rounding of both.
const NODE_ALLOWANCE: f32 = 8.0;

/// Boxes along the world's axes, relative to the eye.
#[derive(Clone, Copy)]
pub(crate) struct BoxLanes<S: Simd> {
    /// The least corner and the greatest.
    pub(crate) corners: [[F32<S>; 3]; 2],
    pub(crate) magnitude: F32<S>,
}

impl<S: Simd> BoxLanes<S> {
    /// From corners that are relative to the eye already, to within a few roundings.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn new(low: [F32<S>; 3], high: [F32<S>; 3]) -> Self {
        Self { corners: [low, high], magnitude: absolute_sum(low) + absolute_sum(high) }
    }

    #[inline(always)]
    pub(crate) fn from_world(frustum: &Frustum, min: [F32<S>; 3], max: [F32<S>; 3]) -> Self {
        Self::new(frustum.relative(min), frustum.relative(max))
    }

    /// The boxes `get(0)` to `get(LANES - 1)`.
    #[inline(always)]
    pub(crate) fn gather<'a>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> &'a Aabb) -> Self {
        let [min, max] = corners(simd, get);
        Self::from_world(frustum, min, max)
    }

    /// The same boxes as nodes of a hierarchy: a test that culls one would cull any box whose
    /// [`OrientedBox::node_corners`] it encloses.
    #[inline(always)]
    pub(crate) fn as_nodes(&self) -> Self {
        Self { magnitude: self.magnitude * NODE_ALLOWANCE, ..*self }
    }
}

/// Parallelepipeds, relative to the eye.
#[derive(Clone, Copy)]
pub(crate) struct OrientedLanes<S: Simd> {
    pub(crate) centre: [F32<S>; 3],
    /// From the centre to the middles of three faces.
    pub(crate) axes: [[F32<S>; 3]; 3],
    pub(crate) magnitude: F32<S>,
}

impl<S: Simd> OrientedLanes<S> {
    /// Model-space boxes under one transform, such as the clusters of a mesh.
    #[inline(always)]
    pub(crate) fn placed(
        simd: S,
        frustum: &Frustum,
        transform: &Transform,
        min: [F32<S>; 3],
        max: [F32<S>; 3],
    ) -> Self {
        let [x, y, z] = transform.linear;
        let offset = splat(simd, frustum.offset(transform));
        Self::new([min, max], [splat(simd, x), splat(simd, y), splat(simd, z)], offset)
    }

    /// The boxes `get(0)` to `get(LANES - 1)`, each as its model-space bounds and its transform.
    #[inline(always)]
    pub(crate) fn gather<'a>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> (&'a Aabb, &'a Transform)) -> Self {
        let linear = |lane: usize| bytemuck::cast_ref::<_, [u32; 9]>(&get(lane).1.linear);
        let [xx, xy, xz, yx] = transposed(
            simd,
            #[inline(always)]
            |lane| four_at(linear(lane), 0),
        );
        let [yy, yz, zx, zy] = transposed(
            simd,
            #[inline(always)]
            |lane| four_at(linear(lane), 4),
        );
        let [x, y, z, zz] = transposed(
            simd,
            #[inline(always)]
            |lane| {
                let transform = get(lane).1;
                let [x, y, z] = frustum.offset(transform);
                bytemuck::cast([x, y, z, transform.linear[2][2]])
            },
        );
        Self::new(
            corners(
                simd,
                #[inline(always)]
                |lane| get(lane).0,
            ),
            [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]],
            [x, y, z],
        )
    }

    #[inline(always)]
    pub(crate) fn gather_boxes<'a>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> &'a OrientedBox) -> Self {
        Self::gather(
            simd,
            frustum,
            #[inline(always)]
            |lane| (&get(lane).local, &get(lane).transform),
        )
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    fn new([min, max]: [[F32<S>; 3]; 2], linear: [[F32<S>; 3]; 3], offset: [F32<S>; 3]) -> Self {
        let mut boxes = Self { centre: offset, axes: linear, magnitude: absolute_sum(offset) };
        for axis in 0..3 {
            let (middle, half) = ((min[axis] + max[axis]) * 0.5, (max[axis] - min[axis]) * 0.5);
            for (world, &factor) in linear[axis].iter().enumerate() {
                boxes.centre[world] = boxes.centre[world] + factor * middle;
                boxes.axes[axis][world] = factor * half;
            }
            boxes.magnitude = boxes.magnitude + absolute_sum(linear[axis]) * (middle.abs() + half);
        }
        boxes
    }
}

/// Balls, relative to the eye.
#[derive(Clone, Copy)]
pub(crate) struct SphereLanes<S: Simd> {
    pub(super) centre: [F32<S>; 3],
    pub(super) radius: F32<S>,
    pub(super) magnitude: F32<S>,
}

impl<S: Simd> SphereLanes<S> {
    #[inline(always)]
    pub(super) fn gather<'a>(simd: S, frustum: &Frustum, get: impl Fn(usize) -> &'a Sphere) -> Self {
        let [x, y, z, radius] = transposed(
            simd,
            #[inline(always)]
            |lane| bytemuck::must_cast(*get(lane)),
        );
        let (centre, radius) = (frustum.relative([x, y, z]), radius.abs());
        Self { centre, radius, magnitude: absolute_sum(centre) + radius }
    }
}

#[inline(always)]
pub(crate) fn dot<S: Simd>([x, y, z]: [F32<S>; 3], row: &[f32; 4]) -> F32<S> {
    x * row[0] + y * row[1] + z * row[2]
}

#[inline(always)]
fn absolute_sum<S: Simd>([x, y, z]: [F32<S>; 3]) -> F32<S> {
    x.abs() + y.abs() + z.abs()
}

#[inline(always)]
fn splat<S: Simd>(simd: S, [x, y, z]: [f32; 3]) -> [F32<S>; 3] {
    [F32::splat(simd, x), F32::splat(simd, y), F32::splat(simd, z)]
}

#[inline(always)]
fn corners<'a, S: Simd>(simd: S, get: impl Fn(usize) -> &'a Aabb) -> [[F32<S>; 3]; 2] {
    let words = |lane: usize| bytemuck::must_cast_ref::<_, [u32; 6]>(get(lane));
    let [min_x, min_y, min_z, max_x] = transposed(
        simd,
        #[inline(always)]
        |lane| four_at(words(lane), 0),
    );
    let [_, _, max_y, max_z] = transposed(
        simd,
        #[inline(always)]
        |lane| four_at(words(lane), 2),
    );
    [[min_x, min_y, min_z], [max_x, max_y, max_z]]
}

#[inline(always)]
fn four_at(words: &[u32], at: usize) -> FourLanes {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[at..at + 4]))
}

/// Four registers that hold the four words of `four(n)` in lane `n`.
#[cfg_attr(not(unoptimized), inline(always))]
fn transposed<S: Simd>(simd: S, four: impl Fn(usize) -> FourLanes) -> [F32<S>; 4] {
    F32::transpose([
        F32::join_fours(
            simd,
            #[inline(always)]
            |n| four(4 * n),
        ),
        F32::join_fours(
            simd,
            #[inline(always)]
            |n| four(4 * n + 1),
        ),
        F32::join_fours(
            simd,
            #[inline(always)]
            |n| four(4 * n + 2),
        ),
        F32::join_fours(
            simd,
            #[inline(always)]
            |n| four(4 * n + 3),
        ),
    ])
}
