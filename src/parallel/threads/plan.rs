//! Which tasks may run, and which a thread should take next. It knows nothing of locks.
//!
//! *Jobs* are numbered in the order of submission, and job `n` keeps its lists in slot `n % slots`.
//! Jobs are binned in any order, but each bin draws them in theirs. A slot is free again when every
//! bin has drawn it, so the slots bound both the memory and how far binning runs ahead.

use std::ops::Range;

pub(super) enum Task {
    Bin { job: u64 },
    Draw { bin: usize, jobs: Range<u64> },
}

#[derive(Clone, Copy, Default)]
struct Progress {
    next_job: u64,
    is_taken: bool,
}

pub(super) struct Plan {
    threads: usize,
    /// Every job before these has been drawn in all bins, has been binned, and has been handed out.
    drawn: u64,
    binned: u64,
    started: u64,
    /// By slot: its job is binned, but an earlier one is not.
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

    /// A thread draws its own bins first, which keeps their tiles in its cache. Then it bins, which
    /// evens out the load, if `gather` finds it a job. Only then does it steal another's bin.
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
