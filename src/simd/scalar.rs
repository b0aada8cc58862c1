//! Plain Rust, one lane at a time: the definition that the other back ends must match.

use std::array::from_fn;

use super::{FourLanes, Kernels, Simd};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar;

/// Defines methods that apply an expression to each pair of lanes.
macro_rules! lanewise {
    ($lane:ty: $($name:ident => |$a:ident, $b:ident| $result:expr),* $(,)?) => {$(
        #[inline]
        fn $name(self, a: FourLanes, b: FourLanes) -> FourLanes {
            let (a, b): ([$lane; 4], [$lane; 4]) = (bytemuck::cast(a), bytemuck::cast(b));
            let operation = |$a: $lane, $b: $lane| $result;
            from_fn(|lane| bytemuck::cast(operation(a[lane], b[lane])))
        }
    )*};
}

fn all_bits(condition: bool) -> u32 {
    if condition { u32::MAX } else { 0 }
}

impl Simd for Scalar {
    const LANES: usize = 4;
    type Vector = FourLanes;
    type Mask = FourLanes;
    type Tall = Self;

    #[inline(always)]
    fn tall(self) -> Self::Tall {
        self
    }

    #[inline(always)]
    fn vectorize<K: Kernels, R>(self, body: impl FnOnce() -> R) -> R {
        K::scalar(body)
    }

    lanewise! { f32:
        add_f32 => |a, b| a + b,
        sub_f32 => |a, b| a - b,
        mul_f32 => |a, b| a * b,
        div_f32 => |a, b| a / b,
        min_f32 => |a, b| if a < b { a } else { b },
        max_f32 => |a, b| if a > b { a } else { b },
        lt_f32 => |a, b| all_bits(a < b),
        le_f32 => |a, b| all_bits(a <= b),
    }

    lanewise! { i32:
        add_i32 => |a, b| a.wrapping_add(b),
        sub_i32 => |a, b| a.wrapping_sub(b),
        mul_i32 => |a, b| a.wrapping_mul(b),
        min_i32 => |a, b| a.min(b),
        max_i32 => |a, b| a.max(b),
        eq_i32 => |a, b| all_bits(a == b),
        gt_i32 => |a, b| all_bits(a > b),
        and => |a, b| a & b,
        or => |a, b| a | b,
        xor => |a, b| a ^ b,
        mask_and => |a, b| a & b,
        mask_or => |a, b| a | b,
    }

    #[inline]
    fn splat(self, bits: u32) -> FourLanes {
        [bits; 4]
    }

    #[inline]
    fn load(self, words: &[u32]) -> FourLanes {
        from_fn(|lane| words[lane])
    }

    #[inline]
    fn store(self, vector: FourLanes, words: &mut [u32]) {
        words[..4].copy_from_slice(&vector);
    }

    #[inline]
    fn join_fours(self, four: impl Fn(usize) -> FourLanes) -> FourLanes {
        four(0)
    }

    #[inline]
    fn truncate(self, a: FourLanes) -> FourLanes {
        a.map(|bits| (f32::from_bits(bits) as i32).cast_unsigned())
    }

    #[inline]
    fn to_float(self, a: FourLanes) -> FourLanes {
        a.map(|bits| (bits.cast_signed() as f32).to_bits())
    }

    #[inline]
    fn shift_left(self, a: FourLanes, count: u32) -> FourLanes {
        a.map(|bits| bits << count)
    }

    #[inline]
    fn shift_right(self, a: FourLanes, count: u32) -> FourLanes {
        a.map(|bits| (bits.cast_signed() >> count).cast_unsigned())
    }

    #[inline]
    fn mask_not(self, a: FourLanes) -> FourLanes {
        a.map(|bits| !bits)
    }

    #[inline]
    fn mask_bits(self, mask: FourLanes) -> u32 {
        (0..4).map(|lane| mask[lane] & 1 << lane).sum()
    }

    #[inline]
    fn select(self, mask: FourLanes, if_set: FourLanes, if_clear: FourLanes) -> FourLanes {
        from_fn(|lane| if_set[lane] & mask[lane] | if_clear[lane] & !mask[lane])
    }

    #[inline]
    fn transpose(self, rows: [FourLanes; 4]) -> [FourLanes; 4] {
        from_fn(|column| from_fn(|row| rows[row][column]))
    }

    #[inline]
    fn pack(self, vector: FourLanes, lanes: u32) -> FourLanes {
        let (mut packed, mut kept) = (vector, 0);
        for (lane, bits) in vector.into_iter().enumerate() {
            packed[kept] = bits;
            kept += (lanes >> lane & 1) as usize;
        }
        packed
    }

    #[inline]
    fn span_masks(self, a: FourLanes, b: FourLanes) -> FourLanes {
        let from_column = |column: u32| (u64::MAX << column.cast_signed().clamp(0, 32)) as u32;
        let scanlines: [[u8; 4]; 4] = from_fn(|row| (from_column(a[row]) ^ from_column(b[row])).to_le_bytes());
        from_fn(|subtile| u32::from_le_bytes(from_fn(|row| scanlines[row][subtile])))
    }
}
