//! 128-bit registers through `wide`: SSE2, NEON or wasm simd128, chosen at compile time.

use bytemuck::cast;
use wide::{f32x4, i32x4, u8x16, u16x8};

use super::lanes::pack_orders;
use super::pair::Pair;
use super::{FourLanes, Kernels, Simd};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

/// Defines methods that apply an expression to two registers, seen as `$view`.
macro_rules! binary {
    ($view:ty: $($name:ident => |$a:ident, $b:ident| $result:expr),* $(,)?) => {$(
        #[inline(always)]
        fn $name(self, a: i32x4, b: i32x4) -> i32x4 {
            let ($a, $b): ($view, $view) = (cast(a), cast(b));
            cast($result)
        }
    )*};
}

impl Portable {
    /// All ones, shifted left by `column`, which is not negative. SSE2 cannot shift each lane by its own count, so this
    /// builds the float -2^column and converts it to an integer, which has the same bits.
    #[inline(always)]
    fn bits_from(self, column: i32x4) -> i32x4 {
        let exponent: i32x4 = column << 23;
        let shifted = self.truncate(exponent + cast::<f32x4, i32x4>(f32x4::splat(-1.0)));
        shifted & column.simd_lt(i32x4::splat(32))
    }

    /// [`Simd::span_masks`] of crossings that are not negative.
    #[inline(always)]
    fn masks_between(self, a: i32x4, b: i32x4) -> i32x4 {
        // Interleaving the two halves twice transposes 4×4 bytes.
        let mut bytes: u8x16 = cast(self.bits_from(a) ^ self.bits_from(b));
        for _ in 0..2 {
            let [_, _, c, d]: FourLanes = cast(bytes);
            bytes = bytes.interleave_low(cast([c, d, c, d]));
            // The optimiser would join the two steps into one shuffle, which takes SSE2 four times as many
            // instructions.
            #[cfg(target_feature = "sse2")]
            {
                bytes = cast(super::x86::opaque(cast(bytes)));
            }
        }
        cast(bytes)
    }
}

impl Simd for Portable {
    const LANES: usize = 4;
    type Vector = i32x4;
    type Mask = i32x4;
    type Tall = Pair<Self>;

    #[inline(always)]
    fn tall(self) -> Self::Tall {
        Pair(self)
    }

    #[inline(always)]
    fn vectorize<K: Kernels, R>(self, body: impl FnOnce() -> R) -> R {
        K::portable(body)
    }

    binary! { f32x4:
        add_f32 => |a, b| a + b,
        sub_f32 => |a, b| a - b,
        mul_f32 => |a, b| a * b,
        div_f32 => |a, b| a / b,
        min_f32 => |a, b| a.fast_min(b),
        max_f32 => |a, b| a.fast_max(b),
        lt_f32 => |a, b| a.simd_lt(b),
        le_f32 => |a, b| a.simd_le(b),
    }

    binary! { i32x4:
        add_i32 => |a, b| a + b,
        sub_i32 => |a, b| a - b,
        mul_i32 => |a, b| a * b,
        min_i32 => |a, b| a.min(b),
        max_i32 => |a, b| a.max(b),
        eq_i32 => |a, b| a.simd_eq(b),
        gt_i32 => |a, b| a.simd_gt(b),
        and => |a, b| a & b,
        or => |a, b| a | b,
        xor => |a, b| a ^ b,
        mask_and => |a, b| a & b,
        mask_or => |a, b| a | b,
    }

    #[inline(always)]
    fn splat(self, bits: u32) -> i32x4 {
        i32x4::splat(bits.cast_signed())
    }

    #[inline(always)]
    fn load(self, words: &[u32]) -> i32x4 {
        bytemuck::pod_read_unaligned(bytemuck::must_cast_slice(&words[..4]))
    }

    #[inline(always)]
    fn store(self, vector: i32x4, words: &mut [u32]) {
        words[..4].copy_from_slice(&cast::<i32x4, FourLanes>(vector));
    }

    #[inline(always)]
    fn join_fours(self, four: impl Fn(usize) -> FourLanes) -> i32x4 {
        cast(four(0))
    }

    #[inline(always)]
    fn truncate(self, a: i32x4) -> i32x4 {
        cast::<i32x4, f32x4>(a).fast_trunc_int()
    }

    #[inline(always)]
    fn to_float(self, a: i32x4) -> i32x4 {
        cast(a.round_float())
    }

    #[inline(always)]
    fn shift_left(self, a: i32x4, count: u32) -> i32x4 {
        a << count
    }

    #[inline(always)]
    fn shift_right(self, a: i32x4, count: u32) -> i32x4 {
        a >> count
    }

    #[inline(always)]
    fn mask_not(self, a: i32x4) -> i32x4 {
        !a
    }

    #[inline(always)]
    fn mask_bits(self, mask: i32x4) -> u32 {
        mask.to_bitmask()
    }

    #[inline(always)]
    fn select(self, mask: i32x4, if_set: i32x4, if_clear: i32x4) -> i32x4 {
        mask.bitselect(if_set, if_clear)
    }

    #[inline(always)]
    fn transpose(self, rows: [i32x4; 4]) -> [i32x4; 4] {
        cast(f32x4::transpose(cast(rows)))
    }

    #[inline(always)]
    fn pack(self, vector: i32x4, lanes: u32) -> i32x4 {
        // SSE2 has no shuffle by a run-time index. So the register is rotated by 0 to 3 lanes, and a table of masks
        // says which rotation each lane takes its value from.
        const PICKS: [[[i32; 4]; 4]; 16] = {
            let (orders, mut picks, mut at) = (pack_orders::<4, 16>(), [[[0; 4]; 4]; 16], 0);
            while at < 64 {
                let (set, lane) = (at / 4, at % 4);
                picks[set][(orders[set][lane] as usize + 4 - lane) % 4][lane] = -1;
                at += 1;
            }
            picks
        };
        let pick: &[[i32; 4]; 4] = &PICKS[lanes as usize % 16];
        let [a, b, c, d] = vector.to_array();
        let near = vector & i32x4::from_array(pick[0]) | i32x4::from_array([b, c, d, a]) & i32x4::from_array(pick[1]);
        near | i32x4::from_array([c, d, a, b]) & i32x4::from_array(pick[2])
            | i32x4::from_array([d, a, b, c]) & i32x4::from_array(pick[3])
    }

    #[inline(always)]
    fn span_masks(self, a: i32x4, b: i32x4) -> i32x4 {
        self.masks_between(a & a.simd_gt(i32x4::ZERO), b & b.simd_gt(i32x4::ZERO))
    }

    #[inline(always)]
    fn span_masks_from(self, a: i32x4, b: i32x4, start: i32x4) -> i32x4 {
        let [a, b, start]: [u16x8; 3] = cast([a, b, start]);
        self.masks_between(cast(a.saturating_sub(start)), cast(b.saturating_sub(start)))
    }
}
