//! The precision of screen coordinates and depths, the allowances for rounding, and the sizes of the scratch space.

pub(super) const SUBPIXEL_BITS: u32 = 8;

pub(super) const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;
/// One pixel, in snapped coordinates.
pub(super) const PIXEL: f32 = SUBPIXELS as f32;

/// Adding this to a float below 2^22 rounds it to a whole number.
pub(super) const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

/// The relative amount by which occluders are pushed back and queries pulled forward. It is several
/// times what the transform, the divide and the plane's sums can round by.
pub(super) const DEPTH_BIAS: f32 = 1.0 / (1 << 18) as f32;

/// The same as an absolute amount, for depths so small that their products underflow.
pub(super) const DEPTH_FLOOR: f32 = 1.0 / (1_u128 << 100) as f32;

/// A depth that is certainly not behind `depth`, for a query.
#[inline]
pub(super) fn pulled_forward(depth: f32) -> f32 {
    depth + depth * DEPTH_BIAS + DEPTH_FLOOR
}

/// The least w that is projected, which keeps 1/w and its products with coordinates finite.
pub(super) const SMALLEST_W: f32 = 1.0 / (1_u64 << 60) as f32;

/// How far from the screen's centre a vertex may be without clipping, in pixels. Below 8192,
/// differences of snapped coordinates stay under 2^22, and the edge set-up fits 32 bits.
pub(super) const GUARD_BAND: f32 = 8100.0;

/// On a small buffer, the guard band ends at this many half-screens. A wider one would let vertices
/// come so near the eye that their depth swamps the plane's precision.
pub(super) const MAX_GUARD_NDC: f32 = 32.0;

/// The orthographic depth of the near plane. The far plane's is 1 less, so depths are all of one size,
/// and [`DEPTH_BIAS`] covers the absolute rounding of z.
pub(crate) const ORTHOGRAPHIC_NEAR: f32 = 2.0;

/// How many depth ranges past the near plane an orthographic vertex may be without clipping.
pub(super) const GUARD_DISTANCE: f32 = 1.5;

/// The estimate of a crossing errs by under `5 * 2^-24 * (width + 16)` pixels, and must stay within
/// `0.5 / (256 * height)`. That holds up to a product of 6553 square pixels.
pub(super) const MAX_SMALL_AREA: f32 = 6000.0;

/// The vertices that a draw keeps transformed at once, and the faces that wait for set-up together.
pub(super) const CACHE_SLOTS: usize = 4096;
pub(super) const QUEUE_LENGTH: usize = 128;

/// The same for a mesh query. Queries share the buffer, so their scratch space is on the stack, and small.
pub(super) const QUERY_CACHE_SLOTS: usize = 64;
pub(super) const QUERY_QUEUE_LENGTH: usize = 32;
