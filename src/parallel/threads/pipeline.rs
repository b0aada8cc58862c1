//! The submitter's end of a scheduler. It is kept from frame to frame, so that they allocate nothing.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crossbeam_deque::Worker;

use super::scheduler::{Scheduler, Settings};
use super::stages::{Binning, Command, Scratch};
use crate::Error;
use crate::memory::Memory;
use crate::parallel::BinGrid;

/// The most draws that wait to be binned.
pub(super) const MAX_QUEUED: usize = 1024;

/// Long enough to bridge the gaps within a frame, and about what a few wake-ups would cost.
pub(super) const DEFAULT_SPIN: Duration = Duration::from_micros(200);

/// Enough jobs in flight that a thread with light bins can bin for the others, and few enough to stay
/// in cache.
const SLOTS_PER_THREAD: usize = 3;
const MAX_SLOTS: usize = 128;

pub(super) struct Pipeline {
    pub(super) scheduler: Arc<Scheduler<Binning>>,
    /// Never locked: the mutex only makes it `Sync`.
    queue: Mutex<Worker<Command>>,
}

impl Pipeline {
    pub(super) fn new(
        threads: usize,
        grid: Option<BinGrid>,
        patience: Duration,
        memory: &Memory,
    ) -> Result<Self, Error> {
        let grid = grid.unwrap_or_else(|| BinGrid::for_threads(threads));
        let slots = MAX_SLOTS.min(SLOTS_PER_THREAD * threads);
        let settings = Settings { threads, slots, bins: grid.bin_count(), queued: MAX_QUEUED, patience };
        let queue = Worker::new_fifo();
        let scheduler = Scheduler::new(Binning::new(grid, slots, memory)?, settings, &queue, bytemuck::zeroed_box);
        Ok(Self { scheduler: Arc::new(scheduler), queue: Mutex::new(queue) })
    }

    pub(super) fn submit(&mut self, command: Command) {
        self.scheduler.submit(self.queue.get_mut().unwrap_or_else(PoisonError::into_inner), command);
    }

    pub(super) fn threads(&self) -> usize {
        self.scheduler.settings.threads
    }

    /// Counts the queue as full.
    pub(super) fn memory_bytes(&self) -> usize {
        self.scheduler.stages.memory_bytes() + self.threads() * size_of::<Scratch>() + MAX_QUEUED * size_of::<Command>()
    }
}
