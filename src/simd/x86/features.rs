//! The CPU features of each back end: how they are detected, and how a kernel is compiled for them.

/// Runs code in a function that is compiled for the back end `Token`.
pub(crate) trait Kernel<Token> {
    fn run<R>(token: Token, body: impl FnOnce() -> R) -> R;
}

/// Hands a macro each back end's type, the name of its kernels, and its CPU features. One list serves both to detect
/// and to compile, so the two cannot drift apart.
macro_rules! for_each_backend {
    ($($apply:ident)::+) => {
        // Not POPCNT: Penryn has SSE4.1 without it.
        $($apply)::+!(Sse41, sse41: "ssse3", "sse4.1");
        $($apply)::+!(Avx2, avx2: "avx2", "fma", "bmi1", "bmi2", "popcnt");
        $($apply)::+!(Avx512, avx512: "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2", "popcnt");
    };
}
pub(crate) use for_each_backend;

/// Defines a back end's type: a proof that this CPU has its features.
macro_rules! token {
    ($token:ident, $kernel:ident: $($feature:tt),*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $token(());

        impl $token {
            pub(crate) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }
        }
    };
}
for_each_backend!(token);

/// Defines one back end's part of a [`vectorized!`](crate::simd::vectorized) call.
macro_rules! kernel {
    ($token:ident, $kernel:ident: $($feature:tt),*) => {
        $(#[target_feature(enable = $feature)])*
        #[inline(never)]
        fn $kernel<R>(body: impl FnOnce() -> R) -> R {
            $crate::simd::x86::align_stack();
            body()
        }

        #[allow(unsafe_code)]
        impl $crate::simd::x86::Kernel<$crate::simd::x86::$token> for CallSite {
            #[inline(always)]
            fn run<R>(_: $crate::simd::x86::$token, body: impl FnOnce() -> R) -> R {
                // SAFETY: only `detect` makes a token, and it found every feature enabled above.
                unsafe { $kernel(body) }
            }
        }
    };
}
pub(crate) use kernel;

/// Makes the calling function align its stack. The compiler otherwise spills wide registers unaligned, and a
/// spill that happens to cross a page can double a loop's time.
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code)] u8);
    let line = std::mem::MaybeUninit::<Line>::uninit();
    // SAFETY: there is no instruction.
    unsafe { std::arch::asm!("/* {} */", in(reg) line.as_ptr(), options(readonly, nostack, preserves_flags)) };
}
