//! An event count: lets a thread sleep until something changes, without missing a change that came
//! while it was looking for work.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::time::Duration;

use super::sync::{AtomicUsize, Condvar, Mutex, lock, spin_until};

const HAS_SLEEPERS: usize = 1;
const ONE_EVENT: usize = 2;

/// It is aligned to have cache lines of its own, since idle threads poll it.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Signal {
    /// The number of events, and the [`HAS_SLEEPERS`] flag. They share one atomic word, so if a notifier and a sleeper
    /// race, the later of the two always sees the other's change.
    state: AtomicUsize,
    bed: Mutex<()>,
    alarm: Condvar,
}

impl Signal {
    /// Read this before looking for work, and hand it to [`wait`](Self::wait) if there is none.
    pub(super) fn events(&self) -> usize {
        self.state.load(Acquire) / ONE_EVENT
    }

    /// Counts an event, and wakes all sleepers. It makes a system call only if there are any.
    pub(super) fn notify(&self) {
        if self.state.fetch_add(ONE_EVENT, AcqRel) & HAS_SLEEPERS != 0 {
            // A sleeper holds this lock from setting the flag until it waits, so the wake-up cannot come too early.
            let bed = lock(&self.bed);
            self.state.fetch_and(!HAS_SLEEPERS, Relaxed);
            drop(bed);
            self.alarm.notify_all();
        }
    }

    /// Returns once there has been an event since `seen`. Spins for `patience` before it sleeps.
    pub(super) fn wait(&self, seen: usize, patience: Duration) {
        if spin_until(patience, || self.events() != seen) {
            return;
        }
        let mut bed = lock(&self.bed);
        while self.state.fetch_or(HAS_SLEEPERS, AcqRel) / ONE_EVENT == seen {
            bed = self.alarm.wait(bed).unwrap_or_else(PoisonError::into_inner);
        }
    }
}
