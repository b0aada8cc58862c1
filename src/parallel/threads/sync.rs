//! The primitives under the scheduler. The model checker replaces this module.

pub(super) use std::sync::atomic::AtomicUsize;
pub(super) use std::sync::{Condvar, Mutex, MutexGuard};
use std::sync::{PoisonError, TryLockError};
use std::time::{Duration, Instant};

pub(super) use crossbeam_deque::{Stealer, Worker};

/// Polls between two offers of the core to other threads: a few microseconds.
const POLLS: usize = 128;

/// Ignores poison, since the scheduler reports each panic itself. The locks are held for far less time
/// than a sleeping thread takes to wake, so this tries for longer than `Mutex::lock` does.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..POLLS {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => (0..4).for_each(|_| std::hint::spin_loop()),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Polls for about as long as `patience`, and returns whether `is_ready` came true.
pub(super) fn spin_until(patience: Duration, is_ready: impl Fn() -> bool) -> bool {
    if patience.is_zero() {
        return false;
    }
    let start = Instant::now();
    while start.elapsed() < patience {
        for _ in 0..POLLS {
            if is_ready() {
                return true;
            }
            std::hint::spin_loop();
        }
        // With more threads than cores, the one that is waited for may need this core.
        std::thread::yield_now();
    }
    false
}
