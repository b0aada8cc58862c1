//! Typed registers with operators, written once over [`Simd`].

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Not, Shl, Shr, Sub};

use wide::i32x4;

use super::{FourLanes, MAX_LANES, Simd};

/// A register of floats.
#[derive(Clone, Copy)]
pub(crate) struct F32<S: Simd>(S::Vector, S);

/// A register of wrapping integers, or of bits.
#[derive(Clone, Copy)]
pub(crate) struct I32<S: Simd>(S::Vector, S);

/// A truth value for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(S::Mask, S);

/// A register, or a number that stands for the same value in every lane.
pub(crate) trait Operand<S: Simd, Register>: Copy {
    fn lanes(self, simd: S) -> S::Vector;
}

macro_rules! register {
    (
        $register:ident of $lane:ty;
        operators $($operator:ident $method:ident => $operation:ident),*;
        methods $($name:ident -> $result:ident => $named_operation:ident),*
    ) => {
        impl<S: Simd> Operand<S, $register<S>> for $register<S> {
            #[cfg_attr(not(unoptimized), inline(always))]
            fn lanes(self, _: S) -> S::Vector {
                self.0
            }
        }

        impl<S: Simd> Operand<S, $register<S>> for $lane {
            #[cfg_attr(not(unoptimized), inline(always))]
            fn lanes(self, simd: S) -> S::Vector {
                simd.splat(bytemuck::cast(self))
            }
        }

        $(impl<S: Simd, B: Operand<S, Self>> $operator<B> for $register<S> {
            type Output = Self;

            #[cfg_attr(not(unoptimized), inline(always))]
            fn $method(self, other: B) -> Self {
                Self(self.1.$operation(self.0, other.lanes(self.1)), self.1)
            }
        })*

        impl<S: Simd> $register<S> {
            #[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn splat(simd: S, value: $lane) -> Self {
                Self(simd.splat(bytemuck::cast(value)), simd)
            }

            #[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn load(simd: S, values: &[$lane]) -> Self {
                Self(simd.load(bytemuck::must_cast_slice(values)), simd)
            }

            #[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn store(self, values: &mut [$lane]) {
                self.1.store(self.0, bytemuck::must_cast_slice_mut(values));
            }

            /// `self` where the mask is set, and `other` elsewhere.
            #[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn where_else(self, mask: Mask<S>, other: impl Operand<S, Self>) -> Self {
                Self(self.1.select(mask.0, self.0, other.lanes(self.1)), self.1)
            }

            #[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn gt(self, other: impl Operand<S, Self>) -> Mask<S> {
                Self(other.lanes(self.1), self.1).lt(self)
            }

            $(#[cfg_attr(not(unoptimized), inline(always))]
            pub(crate) fn $name(self, other: impl Operand<S, Self>) -> $result<S> {
                $result(self.1.$named_operation(self.0, other.lanes(self.1)), self.1)
            })*
        }
    };
}

register! {
    F32 of f32;
    operators Add add => add_f32, Sub sub => sub_f32, Mul mul => mul_f32, Div div => div_f32;
    methods min -> F32 => min_f32, max -> F32 => max_f32, lt -> Mask => lt_f32, le -> Mask => le_f32,
        within -> Mask => within_f32, twice_minus -> F32 => twice_minus_f32
}

register! {
    I32 of i32;
    operators Add add => add_i32, Sub sub => sub_i32, Mul mul => mul_i32,
        BitAnd bitand => and, BitOr bitor => or, BitXor bitxor => xor;
    methods min -> I32 => min_i32, max -> I32 => max_i32, eq -> Mask => eq_i32
}

impl<S: Simd> F32<S> {
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn join_fours(simd: S, four: impl Fn(usize) -> FourLanes) -> Self {
        Self(simd.join_fours(four), simd)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn repeat_four(simd: S, four: &[f32; 4]) -> Self {
        Self(simd.repeat_four(bytemuck::must_cast(*four)), simd)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let simd = a.1;
        let [a, b, c, d] = simd.transpose([a.0, b.0, c.0, d.0]);
        [Self(a, simd), Self(b, simd), Self(c, simd), Self(d, simd)]
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn pack(self, lanes: u32) -> Self {
        Self(self.1.pack(self.0, lanes), self.1)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn ge(self, other: impl Operand<S, Self>) -> Mask<S> {
        Self(other.lanes(self.1), self.1).le(self)
    }

    /// See [`Simd::estimate_f32`].
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn estimate(self, factor: impl Operand<S, Self>, offset: impl Operand<S, Self>) -> Self {
        Self(self.1.estimate_f32(self.0, factor.lanes(self.1), offset.lanes(self.1)), self.1)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_float()
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn negate(self) -> Self {
        (self.bits() ^ i32::MIN).as_float()
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn truncate(self) -> I32<S> {
        I32(self.1.truncate(self.0), self.1)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn bits(self) -> I32<S> {
        I32(self.0, self.1)
    }
}

impl<S: Simd> I32<S> {
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn lt(self, other: impl Operand<S, Self>) -> Mask<S> {
        Mask(self.1.gt_i32(other.lanes(self.1), self.0), self.1)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn ne(self, other: impl Operand<S, Self>) -> Mask<S> {
        !self.eq(other)
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn to_float(self) -> F32<S> {
        F32(self.1.to_float(self.0), self.1)
    }

    /// The same bits as floats.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn as_float(self) -> F32<S> {
        F32(self.0, self.1)
    }

    /// See [`Simd::span_masks`].
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn span_masks(self, other_end: Self) -> Self {
        Self(self.1.span_masks(self.0, other_end.0), self.1)
    }

    /// See [`Simd::span_masks_from`].
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn span_masks_from(self, other_end: Self, start: Self) -> Self {
        Self(self.1.span_masks_from(self.0, other_end.0, start.0), self.1)
    }

    /// Combines all lanes with an operation whose order does not matter.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn fold_lanes(self, combine: impl Fn(i32, i32) -> i32) -> i32 {
        let mut lanes = [0; MAX_LANES];
        self.store(&mut lanes);
        let mut folded = lanes[0];
        for &lane in &lanes[1..S::LANES] {
            folded = combine(folded, lane);
        }
        folded
    }

    /// The greatest lane of each of four registers.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn greatest_lanes([a, b, c, d]: [Self; 4]) -> [i32; 4] {
        let [a, b, c, d] = F32::transpose([a.as_float(), b.as_float(), c.as_float(), d.as_float()]);
        a.bits().max(b.bits()).max(c.bits().max(d.bits())).greatest_four().to_array()
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn greatest_lane(self) -> i32 {
        self.greatest_four().reduce_max()
    }

    /// The greatest lanes of all groups of four. With plain integers, the compiler may take them apart one by one.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn greatest_four(self) -> i32x4 {
        let mut lanes = [0; MAX_LANES];
        self.store(&mut lanes);
        let [a, b, c, d]: [i32x4; 4] = bytemuck::must_cast(lanes);
        match S::LANES {
            4 => a,
            8 => a.max(b),
            _ => a.max(b).max(c.max(d)),
        }
    }
}

impl<S: Simd> Shl<u32> for I32<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn shl(self, count: u32) -> Self {
        Self(self.1.shift_left(self.0, count), self.1)
    }
}

impl<S: Simd> Shr<u32> for I32<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn shr(self, count: u32) -> Self {
        Self(self.1.shift_right(self.0, count), self.1)
    }
}

impl<S: Simd> Not for I32<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn not(self) -> Self {
        self ^ -1
    }
}

impl<S: Simd> Mask<S> {
    /// One bit for each lane.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn bits(self) -> u32 {
        self.1.mask_bits(self.0)
    }

    /// See [`Simd::joined_mask_bits`].
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn joined_bits([a, b, c, d]: [Self; 4]) -> u64 {
        a.1.joined_mask_bits([a.0, b.0, c.0, d.0])
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn any(self) -> bool {
        self.1.mask_any(self.0)
    }

    /// `value` where the mask is set, and 0 elsewhere.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn then(self, value: i32) -> I32<S> {
        I32::splat(self.1, value).where_else(self, 0)
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn bitand(self, other: Self) -> Self {
        Self(self.1.mask_and(self.0, other.0), self.1)
    }
}

impl<S: Simd> BitOr for Mask<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn bitor(self, other: Self) -> Self {
        Self(self.1.mask_or(self.0, other.0), self.1)
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimized), inline(always))]
    fn not(self) -> Self {
        Self(self.1.mask_not(self.0), self.1)
    }
}
