//! A back end that treats two registers of another as one. Its tiles are twice as high, so a face has half as many rows
//! of tiles, and half as many loop ends to mispredict.

use super::{FourLanes, Kernels, MAX_LANES, Simd};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair<S>(pub(crate) S);

/// Defines methods that apply the inner back end's method to each of the two registers.
macro_rules! by_halves {
    ($($($name:ident)* ($($argument:ident: $type:ident),*) -> $result:ident;)*) => {
        $(by_halves!(@each ($($argument: $type),*) -> $result: $($name)*);)*
    };
    (@each $arguments:tt -> $result:ident: $($name:ident)*) => { $(by_halves!(@one $name $arguments -> $result);)* };
    (@one $name:ident ($($argument:ident: $type:ident),*) -> $result:ident) => {
        #[inline(always)]
        fn $name(self, $($argument: Self::$type),*) -> Self::$result {
            [self.0.$name($($argument[0]),*), self.0.$name($($argument[1]),*)]
        }
    };
}

impl<S: Simd> Simd for Pair<S> {
    const LANES: usize = {
        assert!(2 * S::LANES <= MAX_LANES, "unchecked access to a tile relies on its lying in one block");
        2 * S::LANES
    };
    type Vector = [S::Vector; 2];
    type Mask = [S::Mask; 2];
    type Tall = Self;

    by_halves! {
        truncate to_float (a: Vector) -> Vector;
        add_f32 sub_f32 mul_f32 div_f32 min_f32 max_f32 twice_minus_f32 (a: Vector, b: Vector) -> Vector;
        add_i32 sub_i32 mul_i32 min_i32 max_i32 and or xor span_masks (a: Vector, b: Vector) -> Vector;
        estimate_f32 span_masks_from (a: Vector, b: Vector, c: Vector) -> Vector;
        lt_f32 le_f32 within_f32 eq_i32 gt_i32 (a: Vector, b: Vector) -> Mask;
        mask_not (a: Mask) -> Mask;
        mask_and mask_or (a: Mask, b: Mask) -> Mask;
        select (mask: Mask, if_set: Vector, if_clear: Vector) -> Vector;
    }

    #[inline(always)]
    fn tall(self) -> Self {
        self
    }

    #[inline(always)]
    fn vectorize<K: Kernels, R>(self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize::<K, R>(body)
    }

    #[inline(always)]
    fn splat(self, bits: u32) -> Self::Vector {
        [self.0.splat(bits); 2]
    }

    #[inline(always)]
    fn load(self, words: &[u32]) -> Self::Vector {
        [self.0.load(words), self.0.load(&words[S::LANES..])]
    }

    #[inline(always)]
    fn store(self, [low, high]: Self::Vector, words: &mut [u32]) {
        self.0.store(low, words);
        self.0.store(high, &mut words[S::LANES..]);
    }

    #[inline(always)]
    fn join_fours(self, four: impl Fn(usize) -> FourLanes) -> Self::Vector {
        [self.0.join_fours(&four), self.0.join_fours(|at| four(S::LANES / 4 + at))]
    }

    #[inline(always)]
    fn repeat_four(self, four: FourLanes) -> Self::Vector {
        [self.0.repeat_four(four); 2]
    }

    #[inline(always)]
    fn shift_left(self, [low, high]: Self::Vector, count: u32) -> Self::Vector {
        [self.0.shift_left(low, count), self.0.shift_left(high, count)]
    }

    #[inline(always)]
    fn shift_right(self, [low, high]: Self::Vector, count: u32) -> Self::Vector {
        [self.0.shift_right(low, count), self.0.shift_right(high, count)]
    }

    #[inline(always)]
    fn mask_bits(self, [low, high]: Self::Mask) -> u32 {
        self.0.mask_bits(low) | self.0.mask_bits(high) << S::LANES
    }

    #[inline(always)]
    fn mask_any(self, [low, high]: Self::Mask) -> bool {
        self.0.mask_any(self.0.mask_or(low, high))
    }

    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [Self::Vector; 4]) -> [Self::Vector; 4] {
        let (low, high) = (self.0.transpose([a[0], b[0], c[0], d[0]]), self.0.transpose([a[1], b[1], c[1], d[1]]));
        [[low[0], high[0]], [low[1], high[1]], [low[2], high[2]], [low[3], high[3]]]
    }

    #[inline(always)]
    fn pack(self, [low, high]: Self::Vector, lanes: u32) -> Self::Vector {
        let (mut words, low_lanes) = ([0; MAX_LANES], lanes & ((1 << S::LANES) - 1));
        self.0.store(self.0.pack(low, low_lanes), &mut words);
        self.0.store(self.0.pack(high, lanes >> S::LANES), &mut words[low_lanes.count_ones() as usize..]);
        self.load(&words)
    }
}
