//! Loom's versions of what src/parallel/threads/sync.rs provides.

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use crossbeam_deque::Steal;
pub use loom::sync::atomic::AtomicUsize;
pub use loom::sync::{Condvar, Mutex, MutexGuard};

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap()
}

/// Spinning only reads, and a wait may end for no reason, so the model leaves it out.
pub fn spin_until(_: Duration, _: impl Fn() -> bool) -> bool {
    false
}

/// Stands for both ends of crossbeam's deque, which loom cannot see into.
pub struct Worker<T>(Rc<Mutex<VecDeque<T>>>);
pub type Stealer<T> = Worker<T>;

impl<T> Default for Worker<T> {
    fn default() -> Self {
        Self(Rc::default())
    }
}

impl<T> Worker<T> {
    pub fn stealer(&self) -> Stealer<T> {
        Self(Rc::clone(&self.0))
    }

    pub fn push(&self, item: T) {
        lock(&self.0).push_back(item);
    }

    pub fn steal(&self) -> Steal<T> {
        lock(&self.0).pop_front().map_or(Steal::Empty, Steal::Success)
    }

    pub fn len(&self) -> usize {
        lock(&self.0).len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}
