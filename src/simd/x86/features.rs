//! The CPU features of each back end: how they are detected, and how a kernel is compiled for them.

/// Runs code in a function that is compiled for the back end `Token`.
pub(crate) trait Kernel<Token> {
    fn run<R>(token: Token, body: impl FnOnce() -> R) -> R;
}

/// Calls a macro once for each back end, with its type, the name of its kernels and its CPU features. The same list is
/// used to detect and to compile, so the two cannot drift apart.
macro_rules! for_each_backend {
    ($($apply:ident)::+) => {
        // POPCNT is left out, since Penryn CPUs have SSE4.1 but not POPCNT.
        $($apply)::+!(Sse41, sse41: "ssse3", "sse4.1");
        $($apply)::+!(Avx2, avx2: "avx2", "fma", "bmi1", "bmi2", "popcnt");
        $($apply)::+!(Avx512, avx512: "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2", "popcnt");
    };
}
pub(crate) use for_each_backend;

/// Defines a back end's type, or *token*. Its field is private and only `detect` makes one, so holding a token proves
/// that this CPU has the features.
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

/// Defines one back end's kernel for a [`vectorized!`](crate::simd::vectorized) call.
///
/// Use it only through [`for_each_backend!`]. It is sound only if it gets the same features as `token!` did.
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
                // SAFETY: only `detect` makes a token. It found every feature that is enabled above, since
                // `for_each_backend!` gives both the same list.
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
    struct Aligned(#[expect(dead_code)] u8);
    let aligned = std::mem::MaybeUninit::<Aligned>::uninit();
    // SAFETY: the assembly is only a comment, so nothing reads through the pointer.
    unsafe { std::arch::asm!("/* {} */", in(reg) aligned.as_ptr(), options(readonly, nostack, preserves_flags)) };
}
