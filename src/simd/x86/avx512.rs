use super::arch::*;
use super::{Avx512, SCANLINES_TO_SUBTILES, binary, cast, intrinsics, ones_from, shared_methods};
use crate::simd::{FourLanes, Simd};

impl Simd for Avx512 {
    const LANES: usize = 16;
    type Vector = __m512i;
    type Mask = __mmask16;
    type Tall = Self;

    #[inline(always)]
    fn tall(self) -> Self::Tall {
        self
    }

    shared_methods!(_mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps);

    binary! {
        add_f32 => _mm512_add_ps,
        sub_f32 => _mm512_sub_ps,
        mul_f32 => _mm512_mul_ps,
        div_f32 => _mm512_div_ps,
        min_f32 => _mm512_min_ps,
        max_f32 => _mm512_max_ps,
        add_i32 => _mm512_add_epi32,
        sub_i32 => _mm512_sub_epi32,
        mul_i32 => _mm512_mullo_epi32,
        min_i32 => _mm512_min_epi32,
        max_i32 => _mm512_max_epi32,
        and => _mm512_and_epi32,
        or => _mm512_or_epi32,
        xor => _mm512_xor_epi32,
    }

    intrinsics! {
        fn splat(bits: u32) -> __m512i { _mm512_set1_epi32(bits.cast_signed()) }
        fn lt_f32(a: __m512i, b: __m512i) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(cast(a), cast(b)) }
        fn le_f32(a: __m512i, b: __m512i) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_LE_OQ>(cast(a), cast(b)) }
        fn estimate_f32(a: __m512i, b: __m512i, c: __m512i) -> __m512i { cast(_mm512_fmadd_ps(cast(a), cast(b), cast(c))) }
        fn twice_minus_f32(a: __m512i, b: __m512i) -> __m512i { cast(_mm512_fmsub_ps(cast(a), _mm512_set1_ps(2.0), cast(b))) }
        fn within_f32(a: __m512i, last: __m512i) -> __mmask16 { _mm512_cmple_epu32_mask(a, last) }
        fn truncate(a: __m512i) -> __m512i { _mm512_cvttps_epi32(cast(a)) }
        fn to_float(a: __m512i) -> __m512i { cast(_mm512_cvtepi32_ps(a)) }
        fn eq_i32(a: __m512i, b: __m512i) -> __mmask16 { _mm512_cmpeq_epi32_mask(a, b) }
        fn gt_i32(a: __m512i, b: __m512i) -> __mmask16 { _mm512_cmpgt_epi32_mask(a, b) }
        fn shift_left(a: __m512i, count: u32) -> __m512i { _mm512_sllv_epi32(a, _mm512_set1_epi32(count as i32)) }
        fn shift_right(a: __m512i, count: u32) -> __m512i { _mm512_srav_epi32(a, _mm512_set1_epi32(count as i32)) }
        fn mask_and(a: __mmask16, b: __mmask16) -> __mmask16 { a & b }
        fn mask_or(a: __mmask16, b: __mmask16) -> __mmask16 { a | b }
        fn mask_not(a: __mmask16) -> __mmask16 { !a }
        fn mask_bits(mask: __mmask16) -> u32 { mask.into() }

        fn select(mask: __mmask16, if_set: __m512i, if_clear: __m512i) -> __m512i {
            _mm512_mask_blend_epi32(mask, if_clear, if_set)
        }

        fn join_fours(four: impl Fn(usize) -> FourLanes) -> __m512i {
            let low = _mm256_set_m128i(cast(four(1)), cast(four(0)));
            let high = _mm256_set_m128i(cast(four(3)), cast(four(2)));
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        }

        fn repeat_four(four: FourLanes) -> __m512i { _mm512_broadcast_i32x4(cast(four)) }

        // The form that zeroes the other lanes has a false dependency on AMD cores, so this one keeps them.
        fn pack(vector: __m512i, lanes: u32) -> __m512i { _mm512_mask_compress_epi32(vector, lanes as u16, vector) }

        fn span_masks_from(a: __m512i, b: __m512i, start: __m512i) -> __m512i {
            let from_a = ones_from(_mm512_subs_epu16(a, start));
            let from_b = ones_from(_mm512_subs_epu16(b, start));
            _mm512_shuffle_epi8(_mm512_xor_epi32(from_a, from_b), cast([SCANLINES_TO_SUBTILES; 4]))
        }

        fn span_masks(a: __m512i, b: __m512i) -> __m512i {
            let zero = _mm512_setzero_si512();
            let from_a = ones_from(_mm512_max_epi32(a, zero));
            let from_b = ones_from(_mm512_max_epi32(b, zero));
            _mm512_shuffle_epi8(_mm512_xor_epi32(from_a, from_b), cast([SCANLINES_TO_SUBTILES; 4]))
        }
    }
}

ones_from!("avx512f", __m512i, zmm_reg);
