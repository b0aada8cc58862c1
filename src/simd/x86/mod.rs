//! The x86 back ends that are chosen at run time. `wide` fixes its instructions at compile time,
//! so these use `core::arch`.
//!
//! They are compiled wherever the target has SSE2, which means x86-64 and the 32-bit `i686` targets.

mod avx2;
mod avx512;
mod features;
mod sse41;

#[cfg(target_arch = "x86")]
use std::arch::x86 as arch;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64 as arch;

pub(crate) use features::{Avx2, Avx512, Kernel, Sse41, align_stack, for_each_backend, kernel};

/// The byte shuffle that turns four 32-pixel scanlines into four 8×4 subtiles.
const SCANLINES_TO_SUBTILES: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];

#[inline(always)]
pub(super) fn prefetch(address: *const i8) {
    // SAFETY: the target has SSE, and a prefetch cannot fault.
    unsafe { arch::_mm_prefetch::<{ arch::_MM_HINT_T0 }>(address) }
}

/// Keeps the optimiser from joining the instructions before this with those after.
#[inline(always)]
pub(super) fn opaque(mut register: arch::__m128i) -> arch::__m128i {
    // SAFETY: the assembly is only a comment, so it leaves the register as it is.
    unsafe { std::arch::asm!("/* {} */", inout(xmm_reg) register, options(pure, nomem, nostack, preserves_flags)) };
    register
}

/// Reinterprets a register's bits. A back end keeps everything in its integer type, but float intrinsics take another.
#[inline(always)]
fn cast<A: bytemuck::Pod, B: bytemuck::Pod>(register: A) -> B {
    bytemuck::must_cast(register)
}

/// Defines methods out of intrinsics that touch no memory.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            #[allow(unused_unsafe)]
            // SAFETY: the body needs only this back end's CPU features, which `self` proves.
            unsafe { $body }
        }
    )*};
}
use intrinsics;

/// Defines methods that are one intrinsic on two registers.
macro_rules! binary {
    ($($name:ident => $intrinsic:expr),* $(,)?) => {
        intrinsics! {$(
            fn $name(a: Self::Vector, b: Self::Vector) -> Self::Vector { cast($intrinsic(cast(a), cast(b))) }
        )*}
    };
}
use binary;

/// Defines a function that shifts all ones left by each lane's `first`, which gives 0 if that is 32 or more. It is
/// assembly because the intrinsic for this shift compiles to three instructions, where one is enough.
macro_rules! ones_from {
    ($feature:tt, $register:ty, $class:ident) => {
        #[target_feature(enable = $feature)]
        #[inline]
        fn ones_from(first: $register) -> $register {
            let (ones, shifted): ($register, $register);
            ones = cast([u8::MAX; size_of::<$register>()]);
            // SAFETY: it is an instruction of the feature enabled above, and touches only these registers.
            unsafe {
                std::arch::asm!(
                    "vpsllvd {}, {}, {}", lateout($class) shifted, in($class) ones, in($class) first,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            shifted
        }
    };
}
use ones_from;

/// Defines the methods that differ between back ends only in the register's type.
macro_rules! shared_methods {
    ($unpack_low:ident, $unpack_high:ident, $shuffle:ident) => {
        #[inline(always)]
        fn vectorize<K: $crate::simd::Kernels, R>(self, body: impl FnOnce() -> R) -> R {
            <K as $crate::simd::x86::Kernel<Self>>::run(self, body)
        }

        #[inline(always)]
        fn load(self, words: &[u32]) -> Self::Vector {
            // SAFETY: the slice has the size of a register, and any bits are a valid register.
            unsafe { words[..Self::LANES].as_ptr().cast::<Self::Vector>().read_unaligned() }
        }

        #[inline(always)]
        fn store(self, vector: Self::Vector, words: &mut [u32]) {
            // SAFETY: the slice has the size of a register, and any bits are valid words.
            unsafe { words[..Self::LANES].as_mut_ptr().cast::<Self::Vector>().write_unaligned(vector) }
        }

        intrinsics! {
            fn transpose(rows: [Self::Vector; 4]) -> [Self::Vector; 4] {
                let [a, b, c, d] = [cast(rows[0]), cast(rows[1]), cast(rows[2]), cast(rows[3])];
                let (ab_low, cd_low) = ($unpack_low(a, b), $unpack_low(c, d));
                let (ab_high, cd_high) = ($unpack_high(a, b), $unpack_high(c, d));
                [
                    cast($shuffle::<0x44>(ab_low, cd_low)),
                    cast($shuffle::<0xEE>(ab_low, cd_low)),
                    cast($shuffle::<0x44>(ab_high, cd_high)),
                    cast($shuffle::<0xEE>(ab_high, cd_high)),
                ]
            }
        }
    };
}
use shared_methods;
