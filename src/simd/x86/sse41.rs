use super::arch::*;
use super::{Sse41, binary, cast, intrinsics, shared_methods};
use crate::simd::lanes::pack_orders;
use crate::simd::pair::Pair;
use crate::simd::{FourLanes, Simd};

/// [`pack_orders`] as byte shuffles.
static PACK_SHUFFLES: [FourLanes; 16] = {
    let (orders, mut shuffles, mut at) = (pack_orders::<4, 16>(), [[0; 4]; 16], 0);
    while at < 64 {
        shuffles[at / 4][at % 4] = 0x0302_0100 + 0x0404_0404 * orders[at / 4][at % 4] as u32;
        at += 1;
    }
    shuffles
};

/// The subtile masks of the pixels at or right of one crossing in each of four rows. Every lane of `crossings` holds
/// all four crossings, a byte each.
#[inline]
#[target_feature(enable = "ssse3")]
fn bytes_from(crossings: __m128i) -> __m128i {
    const SUBTILE_STARTS: FourLanes = [0, 0x0808_0808, 0x1010_1010, 0x1818_1818];
    const BITS_FROM: [u8; 16] = [0xFF, 0xFE, 0xFC, 0xF8, 0xF0, 0xE0, 0xC0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0];
    let in_subtile = _mm_min_epu8(_mm_subs_epu8(crossings, cast(SUBTILE_STARTS)), _mm_set1_epi8(8));
    _mm_shuffle_epi8(cast(BITS_FROM), in_subtile)
}

impl Simd for Sse41 {
    const LANES: usize = 4;
    type Vector = __m128i;
    type Mask = __m128i;
    type Tall = Pair<Self>;

    #[inline(always)]
    fn tall(self) -> Self::Tall {
        Pair(self)
    }

    shared_methods!(_mm_unpacklo_ps, _mm_unpackhi_ps, _mm_shuffle_ps);

    binary! {
        add_f32 => _mm_add_ps,
        sub_f32 => _mm_sub_ps,
        mul_f32 => _mm_mul_ps,
        div_f32 => _mm_div_ps,
        min_f32 => _mm_min_ps,
        max_f32 => _mm_max_ps,
        lt_f32 => _mm_cmplt_ps,
        le_f32 => _mm_cmple_ps,
        add_i32 => _mm_add_epi32,
        sub_i32 => _mm_sub_epi32,
        mul_i32 => _mm_mullo_epi32,
        min_i32 => _mm_min_epi32,
        max_i32 => _mm_max_epi32,
        eq_i32 => _mm_cmpeq_epi32,
        gt_i32 => _mm_cmpgt_epi32,
        and => _mm_and_si128,
        or => _mm_or_si128,
        xor => _mm_xor_si128,
        mask_and => _mm_and_si128,
        mask_or => _mm_or_si128,
    }

    intrinsics! {
        fn splat(bits: u32) -> __m128i { _mm_set1_epi32(bits.cast_signed()) }
        fn join_fours(four: impl Fn(usize) -> FourLanes) -> __m128i { cast(four(0)) }
        fn truncate(a: __m128i) -> __m128i { _mm_cvttps_epi32(cast(a)) }
        fn to_float(a: __m128i) -> __m128i { cast(_mm_cvtepi32_ps(a)) }
        fn shift_left(a: __m128i, count: u32) -> __m128i { _mm_sll_epi32(a, _mm_cvtsi32_si128(count as i32)) }
        fn shift_right(a: __m128i, count: u32) -> __m128i { _mm_sra_epi32(a, _mm_cvtsi32_si128(count as i32)) }
        fn mask_not(a: __m128i) -> __m128i { _mm_xor_si128(a, _mm_set1_epi32(-1)) }
        fn mask_bits(mask: __m128i) -> u32 { _mm_movemask_ps(cast(mask)).cast_unsigned() }
        fn pack(vector: __m128i, lanes: u32) -> __m128i { _mm_shuffle_epi8(vector, cast(PACK_SHUFFLES[lanes as usize % 16])) }

        fn joined_mask_bits(masks: [__m128i; 4]) -> u64 {
            let bytes = _mm_packs_epi16(_mm_packs_epi32(masks[0], masks[1]), _mm_packs_epi32(masks[2], masks[3]));
            _mm_movemask_epi8(bytes).cast_unsigned().into()
        }

        fn select(mask: __m128i, if_set: __m128i, if_clear: __m128i) -> __m128i {
            cast(_mm_blendv_ps(cast(if_clear), cast(if_set), cast(mask)))
        }

        // SSE cannot shift each lane by its own count. So the crossings are clamped to bytes, and each byte of the
        // masks is looked up in a table.
        fn span_masks(a: __m128i, b: __m128i) -> __m128i {
            let halves = _mm_packs_epi32(a, b);
            let columns = _mm_packus_epi16(halves, halves);
            let (a, b) = (_mm_shuffle_epi32::<0x00>(columns), _mm_shuffle_epi32::<0x55>(columns));
            _mm_xor_si128(bytes_from(a), bytes_from(b))
        }
    }
}
