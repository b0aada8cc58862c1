//! The buffer as a guest in an engine: on its threads, and under its floating-point settings.

use std::sync::Barrier;
use std::thread;

use masked_occlusion::{DepthBuffer, Visibility};

use crate::support::random::{Rng, for_seeds};
use crate::support::scenes;
use crate::support::screen::Screen;

#[test]
fn many_threads_can_ask_at_once() {
    const THREADS: u64 = 4;
    const QUERIES: usize = 3000;
    for_seeds(4, |rng| {
        let mut screen = Screen::with_random_options(rng, 200, 120);
        screen.options.statistics = true;
        let (buffer, start) = (screen.drawn(&scenes::triangles(rng, screen, 40)), Barrier::new(THREADS as usize));
        let alone = buffer.clone();
        thread::scope(|scope| {
            for seed in 0..THREADS {
                let (buffer, start, expected) = (&buffer, &start, scenes::answers(&alone, seed, QUERIES));
                assert!(expected.contains(&Visibility::Occluded) && expected.contains(&Visibility::Visible));
                scope.spawn(move || {
                    start.wait();
                    assert!(scenes::answers(buffer, seed, QUERIES) == expected);
                });
            }
        });
        let tally = |buffer: &DepthBuffer| buffer.statistics().map(|counts| [counts.mesh_queries, counts.occluded]);
        assert_eq!(tally(&buffer), tally(&alone));
    });
}

#[test]
fn buffers_on_different_threads_share_nothing() {
    let frame = |seed: u64| {
        let rng = &mut Rng::new(seed);
        let screen = Screen::with_random_options(rng, 400, 300);
        screen.drawn(&scenes::triangles(rng, screen, 3000))
    };
    let threads = [0, 1, 2, 3].map(|seed| (seed, thread::spawn(move || frame(seed))));
    for (seed, thread) in threads {
        assert_eq!(thread.join().unwrap().content_hash(), frame(seed).content_hash());
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[test]
fn the_floating_point_control_register_is_left_alone() {
    let rng = &mut Rng::new(0);
    let screen = Screen::with_random_options(rng, 200, 120);
    let (occluders, default) = (scenes::triangles(rng, screen, 100), control_register::read());
    // Engines often flush denormals, and a library that restored the default would undo that.
    for setting in [default | control_register::FLUSH_DENORMALS, default] {
        control_register::write(setting);
        for screen in screen.on_each_backend().flat_map(Screen::with_each_merge) {
            let mut buffer = screen.drawn(&occluders);
            buffer.merge(&screen.drawn(&occluders[..9])).unwrap();
            assert!(scenes::answers(&buffer, 0, 100).contains(&Visibility::Occluded));
            assert_eq!(control_register::read(), setting, "on {screen:?}");
        }
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn the_floating_point_control_register_cannot_be_read_here() {
    crate::support::report_not_run("the check of the floating-point control register, on this architecture");
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[allow(unsafe_code, reason = "only assembly reaches the register")]
mod control_register {
    use std::arch::asm;

    const IS_X86: bool = cfg!(target_arch = "x86_64");
    pub const FLUSH_DENORMALS: u64 = if IS_X86 { 0x8040 } else { 1 << 24 };
    /// x86 keeps its sticky exception flags in the same register, and any arithmetic sets them.
    const STATUS_FLAGS: u64 = if IS_X86 { 0x3f } else { 0 };

    pub fn read() -> u64 {
        let mut bits = 0_u64;
        // SAFETY: it copies the register into `bits`, and does nothing else.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("stmxcsr [{}]", in(reg) &raw mut bits);
            #[cfg(target_arch = "aarch64")]
            asm!("mrs {}, fpcr", inout(reg) bits);
        }
        bits & !STATUS_FLAGS
    }

    pub fn write(bits: u64) {
        // SAFETY: the bits are valid and unmask no exception. They change only how denormals round on
        // this thread, as in the engines that the test stands for, and its scene has none that matter.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("ldmxcsr [{}]", in(reg) &raw const bits);
            #[cfg(target_arch = "aarch64")]
            asm!("msr fpcr, {}", in(reg) bits);
        }
    }
}
