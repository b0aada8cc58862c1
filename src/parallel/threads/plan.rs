//! Decides which tasks may run, and which one a thread should take next. The scheduler does the locking.
//!
//! A *job* is a group of draws that are binned together. Jobs are numbered in the order of submission, and job `n`
//! keeps its lists in slot `n % slots`. They may finish binning in any order, but each bin draws them in the order of
//! their numbers. A slot is free again once every bin has drawn its job, so the number of slots limits both the memory
//! and how far binning runs ahead.

use std::ops::Range;

pub(super) enum Task {
    Bin { job: u64 },
    Draw { bin: usize, jobs: Range<u64> },
}

/// The next job that a bin has to draw, and whether a thread is drawing the bin now.
#[derive(Clone, Copy, Default)]
struct Progress {
    next_job: u64,
    is_taken: bool,
}

pub(super) struct Plan {
    threads: usize,
    /// Every job before this one has been drawn in all bins.
    drawn: u64,
    /// Every job before this one has been binned.
    binned: u64,
    /// Every job before this one has been given to a thread to bin.
    started: u64,
    /// For each slot, whether its job has been binned while an earlier job has not.
    is_early: Vec<bool>,
    bins: Vec<Progress>,
}

impl Plan {
    pub(super) fn new(threads: usize, slots: usize, bins: usize) -> Self {
        Self {
            threads,
            drawn: 0,
            binned: 0,
            started: 0,
            is_early: vec![false; slots],
            bins: vec![Progress::default(); bins],
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.drawn == self.started
    }

    /// A thread first draws its own bins, which are every `threads`th, since their tiles are in its cache. Next it bins
    /// a new job, if a slot is free and `gather` finds commands for one, which evens out the load. Only then does it
    /// draw another thread's bin.
    pub(super) fn next_task(&mut self, thread: usize, gather: impl FnOnce() -> bool) -> Option<Task> {
        self.take_bin((thread..self.bins.len()).step_by(self.threads))
            .or_else(|| self.start_job(gather))
            .or_else(|| self.take_bin(0..self.bins.len()))
    }

    pub(super) fn finish(&mut self, task: Task) {
        match task {
            Task::Bin { job } => {
                let slots = self.is_early.len();
                self.is_early[slot(job, slots)] = true;
                while std::mem::take(&mut self.is_early[slot(self.binned, slots)]) {
                    self.binned += 1;
                }
            }
            Task::Draw { bin, jobs } => {
                self.bins[bin] = Progress { next_job: jobs.end, is_taken: false };
                self.drawn = self.bins.iter().fold(self.binned, |drawn, bin| drawn.min(bin.next_job));
            }
        }
    }

    fn start_job(&mut self, gather: impl FnOnce() -> bool) -> Option<Task> {
        let job = self.started;
        (job - self.drawn < self.is_early.len() as u64 && gather()).then(|| {
            self.started += 1;
            Task::Bin { job }
        })
    }

    /// Of the candidates that have jobs to draw, takes the one that is furthest behind.
    fn take_bin(&mut self, candidates: impl Iterator<Item = usize>) -> Option<Task> {
        let waiting = candidates.filter(|&bin| !self.bins[bin].is_taken && self.bins[bin].next_job < self.binned);
        let bin = waiting.min_by_key(|&bin| self.bins[bin].next_job)?;
        self.bins[bin].is_taken = true;
        Some(Task::Draw { bin, jobs: self.bins[bin].next_job..self.binned })
    }
}

pub(super) fn slot(job: u64, slots: usize) -> usize {
    (job % slots as u64) as usize
}
