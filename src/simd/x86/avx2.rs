use super::arch::*;
use super::{Avx2, SCANLINES_TO_SUBTILES, binary, cast, intrinsics, ones_from, shared_methods};
use crate::simd::lanes::pack_orders;
use crate::simd::pair::Pair;
use crate::simd::{FourLanes, Simd};

static PACK_ORDERS: [[u8; 8]; 256] = pack_orders();

impl Simd for Avx2 {
    const LANES: usize = 8;
    type Vector = __m256i;
    type Mask = __m256i;
    type Tall = Pair<Self>;

    #[inline(always)]
    fn tall(self) -> Self::Tall {
        Pair(self)
    }

    shared_methods!(_mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps);

    binary! {
        add_f32 => _mm256_add_ps,
        sub_f32 => _mm256_sub_ps,
        mul_f32 => _mm256_mul_ps,
        div_f32 => _mm256_div_ps,
        min_f32 => _mm256_min_ps,
        max_f32 => _mm256_max_ps,
        lt_f32 => _mm256_cmp_ps::<_CMP_LT_OQ>,
        le_f32 => _mm256_cmp_ps::<_CMP_LE_OQ>,
        add_i32 => _mm256_add_epi32,
        sub_i32 => _mm256_sub_epi32,
        mul_i32 => _mm256_mullo_epi32,
        min_i32 => _mm256_min_epi32,
        max_i32 => _mm256_max_epi32,
        eq_i32 => _mm256_cmpeq_epi32,
        gt_i32 => _mm256_cmpgt_epi32,
        and => _mm256_and_si256,
        or => _mm256_or_si256,
        xor => _mm256_xor_si256,
        mask_and => _mm256_and_si256,
        mask_or => _mm256_or_si256,
    }

    intrinsics! {
        fn splat(bits: u32) -> __m256i { _mm256_set1_epi32(bits.cast_signed()) }
        fn join_fours(four: impl Fn(usize) -> FourLanes) -> __m256i { _mm256_set_m128i(cast(four(1)), cast(four(0))) }
        fn estimate_f32(a: __m256i, b: __m256i, c: __m256i) -> __m256i { cast(_mm256_fmadd_ps(cast(a), cast(b), cast(c))) }
        fn twice_minus_f32(a: __m256i, b: __m256i) -> __m256i { cast(_mm256_fmsub_ps(cast(a), _mm256_set1_ps(2.0), cast(b))) }
        fn within_f32(a: __m256i, last: __m256i) -> __m256i { _mm256_cmpeq_epi32(_mm256_min_epu32(a, last), a) }
        fn truncate(a: __m256i) -> __m256i { _mm256_cvttps_epi32(cast(a)) }
        fn to_float(a: __m256i) -> __m256i { cast(_mm256_cvtepi32_ps(a)) }
        fn shift_left(a: __m256i, count: u32) -> __m256i { _mm256_sllv_epi32(a, _mm256_set1_epi32(count as i32)) }
        fn shift_right(a: __m256i, count: u32) -> __m256i { _mm256_srav_epi32(a, _mm256_set1_epi32(count as i32)) }
        fn mask_not(a: __m256i) -> __m256i { _mm256_xor_si256(a, _mm256_set1_epi32(-1)) }
        fn mask_bits(mask: __m256i) -> u32 { _mm256_movemask_ps(cast(mask)).cast_unsigned() }

        fn joined_mask_bits(masks: [__m256i; 4]) -> u64 {
            let bytes = _mm256_packs_epi16(_mm256_packs_epi32(masks[0], masks[1]), _mm256_packs_epi32(masks[2], masks[3]));
            let in_order = _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
            _mm256_movemask_epi8(in_order).cast_unsigned().into()
        }

        fn select(mask: __m256i, if_set: __m256i, if_clear: __m256i) -> __m256i {
            cast(_mm256_blendv_ps(cast(if_clear), cast(if_set), cast(mask)))
        }

        fn pack(vector: __m256i, lanes: u32) -> __m256i {
            let order = _mm_set_epi64x(0, cast(PACK_ORDERS[lanes as usize % 256]));
            _mm256_permutevar8x32_epi32(vector, _mm256_cvtepu8_epi32(order))
        }

        fn span_masks_from(a: __m256i, b: __m256i, start: __m256i) -> __m256i {
            let from_a = ones_from(_mm256_subs_epu16(a, start));
            let from_b = ones_from(_mm256_subs_epu16(b, start));
            _mm256_shuffle_epi8(_mm256_xor_si256(from_a, from_b), cast([SCANLINES_TO_SUBTILES; 2]))
        }

        fn span_masks(a: __m256i, b: __m256i) -> __m256i {
            let zero = _mm256_setzero_si256();
            let from_a = ones_from(_mm256_max_epi32(a, zero));
            let from_b = ones_from(_mm256_max_epi32(b, zero));
            _mm256_shuffle_epi8(_mm256_xor_si256(from_a, from_b), cast([SCANLINES_TO_SUBTILES; 2]))
        }
    }
}

ones_from!("avx2", __m256i, ymm_reg);
