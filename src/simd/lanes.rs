//! The lane trait, which every back end implements.

use super::Kernels;

/// The lanes of the widest back end.
pub(crate) const MAX_LANES: usize = 16;

/// Four consecutive lanes, which are 128 bits. Shuffles are cheapest within such a group.
pub(crate) type FourLanes = [u32; 4];

/// Operations on registers of 32-bit lanes. The rasterizer uses them through [`F32`](super::F32) and
/// [`I32`](super::I32).
///
/// Back ends agree bit for bit, except on `min_f32` and `max_f32` of a NaN or of zeros of opposite
/// sign, on `truncate` out of range, and on `estimate_f32`. No result may depend on those.
///
/// Generic code must be inlined into a [`vectorized!`](super::vectorized) body, or each operation becomes a call. That
/// is why it is marked `#[inline(always)]`, and why it avoids `array::map`, which may not be inlined.
///
/// An unoptimised build gives every inlined temporary its own stack slot, which adds up to megabytes. So the methods of
/// `F32`, `I32` and `Mask`, and the largest generic functions, are forced inline only if `not(unoptimized)`. `build.rs`
/// sets that `cfg`.
pub(crate) trait Simd: Copy + Send + Sync {
    /// 4, 8 or 16.
    const LANES: usize;
    type Vector: Copy;
    type Mask: Copy;
    /// The back end to use for large faces and rectangles. It has the same instructions, but may join two registers
    /// into one, for tiles of twice the height.
    type Tall: Simd;

    fn tall(self) -> Self::Tall;

    /// Runs `body` in this back end's kernel from `K`. Call it through [`vectorized!`](super::vectorized).
    fn vectorize<K: Kernels, R>(self, body: impl FnOnce() -> R) -> R;

    fn splat(self, bits: u32) -> Self::Vector;
    /// Reads the first `LANES` words.
    fn load(self, words: &[u32]) -> Self::Vector;
    /// Writes the first `LANES` words.
    fn store(self, vector: Self::Vector, words: &mut [u32]);
    /// Builds a register from `four(0)`, `four(1)` and so on.
    fn join_fours(self, four: impl Fn(usize) -> FourLanes) -> Self::Vector;
    #[inline(always)]
    fn repeat_four(self, four: FourLanes) -> Self::Vector {
        self.join_fours(|_| four)
    }

    fn add_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`, rounded once or twice. Only for estimates that lead to the same result either way.
    #[inline(always)]
    fn estimate_f32(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        self.add_f32(self.mul_f32(a, b), c)
    }
    /// `2 * a - b`. Doubling is exact unless it overflows, which no finite depth does, so this may be fused.
    #[inline(always)]
    fn twice_minus_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.sub_f32(self.add_f32(a, a), b)
    }
    fn div_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// False if either is NaN.
    fn lt_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// False if either is NaN.
    fn le_f32(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// Whether `0 <= a <= last`. `last` must not be negative, and neither may be NaN or -0, so that a back end can
    /// compare their bits as unsigned integers.
    #[inline(always)]
    fn within_f32(self, a: Self::Vector, last: Self::Vector) -> Self::Mask {
        self.mask_and(self.le_f32(self.splat(0), a), self.le_f32(a, last))
    }
    fn truncate(self, a: Self::Vector) -> Self::Vector;
    fn to_float(self, a: Self::Vector) -> Self::Vector;

    // Integer arithmetic wraps.
    fn add_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn eq_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    fn gt_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// `count` is below 32.
    fn shift_left(self, a: Self::Vector, count: u32) -> Self::Vector;
    /// Keeps the sign. `count` is below 32.
    fn shift_right(self, a: Self::Vector, count: u32) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn mask_and(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_or(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_not(self, a: Self::Mask) -> Self::Mask;
    /// One bit for each lane.
    fn mask_bits(self, mask: Self::Mask) -> u32;
    #[inline(always)]
    fn mask_any(self, mask: Self::Mask) -> bool {
        self.mask_bits(mask) != 0
    }
    /// The bits of four masks, one after the other.
    #[inline(always)]
    fn joined_mask_bits(self, [a, b, c, d]: [Self::Mask; 4]) -> u64 {
        let lanes = Self::LANES as u32;
        u64::from(self.mask_bits(a) | self.mask_bits(b) << lanes)
            | u64::from(self.mask_bits(c) | self.mask_bits(d) << lanes) << (2 * lanes)
    }
    fn select(self, mask: Self::Mask, if_set: Self::Vector, if_clear: Self::Vector) -> Self::Vector;

    /// Transposes the 4×4 block of lanes in each group of four.
    fn transpose(self, rows: [Self::Vector; 4]) -> [Self::Vector; 4];
    /// Moves the lanes whose bits are set to the front, in order. The rest hold anything.
    fn pack(self, vector: Self::Vector, lanes: u32) -> Self::Vector;
    /// Turns scanline spans into subtile masks.
    ///
    /// In: a lane for each scanline of a 32-pixel-wide tile, which is covered from the lesser of `a`
    /// and `b` up to, but not including, the greater. Both are within ±2^30.
    /// Out: a lane for each 8×4 subtile, four to a row, with bit `8 * row + column` for each pixel.
    fn span_masks(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// [`span_masks`](Self::span_masks) for a tile that begins at column `start`. All three must be from 0 to 2^15, so
    /// that a back end can subtract and clamp to 0 with one 16-bit instruction. Where `a` and `b` are equal, they may
    /// have any value.
    #[inline(always)]
    fn span_masks_from(self, a: Self::Vector, b: Self::Vector, start: Self::Vector) -> Self::Vector {
        self.span_masks(self.sub_i32(a, start), self.sub_i32(b, start))
    }
}

/// The table for [`Simd::pack`]: for each mask of `N` bits, the positions of its set bits in order.
pub(super) const fn pack_orders<const N: usize, const SETS: usize>() -> [[u8; N]; SETS] {
    let mut orders = [[0; N]; SETS];
    let mut set = 0;
    while set < SETS {
        let (mut lane, mut kept) = (0, 0);
        while lane < N {
            if set >> lane & 1 == 1 {
                orders[set][kept] = lane as u8;
                kept += 1;
            }
            lane += 1;
        }
        set += 1;
    }
    orders
}
