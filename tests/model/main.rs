//! Runs the scheduler's own source on loom's primitives, which try its threads in every order with up
//! to a few preemptions, under the weak memory model. Loom fails on a deadlock, and on a data race in
//! the cells that stand for lists and tiles.

#![allow(dead_code, reason = "the library uses more of these modules than the model does")]

#[path = "../../src/parallel/threads/plan.rs"]
mod plan;
#[path = "../../src/parallel/threads/scheduler.rs"]
mod scheduler;
#[path = "../../src/parallel/threads/signal.rs"]
mod signal;
mod sync;

use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use loom::cell::UnsafeCell;
use loom::thread;
use scheduler::{Scheduler, Settings, Stages};
use signal::Signal;
use sync::{AtomicUsize, Worker};

/// Data with no lock, whose accesses loom checks.
#[derive(Default)]
struct Unguarded(UnsafeCell<()>, std::sync::Mutex<Vec<u32>>);

impl Unguarded {
    fn read(&self) -> Vec<u32> {
        self.0.with(|_| self.1.lock().unwrap().clone())
    }

    fn write(&self, change: impl FnOnce(&mut Vec<u32>)) {
        self.0.with_mut(|_| change(&mut self.1.lock().unwrap()));
    }
}

/// A command is a range of numbered triangles, each of which reaches every bin.
struct Numbers {
    slots: Vec<Unguarded>,
    bins: Vec<Unguarded>,
}

const PANICS_IN_BINNING: u32 = 100;
const PANICS_IN_DRAWING: u32 = 200;

impl Stages for Numbers {
    type Command = Range<u32>;
    type Scratch = ();

    const JOB_COMMANDS: usize = 2;
    const JOB_WEIGHT: usize = 2;

    fn weight(command: &Range<u32>) -> usize {
        command.len()
    }

    fn split(command: &mut Range<u32>) -> Option<Range<u32>> {
        let cut = command.start + 2;
        (cut < command.end).then(|| cut..std::mem::replace(&mut command.end, cut))
    }

    fn bin(&self, (): &mut (), commands: &[Range<u32>], slot: usize) {
        self.slots[slot].write(|list| *list = commands.iter().cloned().flatten().collect());
        panic_at(PANICS_IN_BINNING, &self.slots[slot].read());
    }

    fn draw(&self, (): &mut (), slot: usize, bin: usize) {
        let list = self.slots[slot].read();
        self.bins[bin].write(|drawn| drawn.extend(&list));
        panic_at(PANICS_IN_DRAWING, &list);
    }
}

fn panic_at(number: u32, list: &[u32]) {
    if list.contains(&number) {
        resume_unwind(Box::new(number));
    }
}

struct Submitter {
    scheduler: Arc<Scheduler<Numbers>>,
    queue: Worker<Range<u32>>,
}

impl Submitter {
    fn submit(&self, command: Range<u32>) {
        self.scheduler.submit(&self.queue, command);
        assert!(self.queue.len() <= self.scheduler.settings.queued);
    }

    fn flush_and_expect(&self, numbers: Range<u32>) {
        assert!(self.scheduler.flush().is_none());
        for bin in &self.scheduler.stages.bins {
            assert_eq!(bin.read(), Vec::from_iter(numbers.clone()));
            bin.write(Vec::clear);
        }
    }
}

/// Each further preemption takes about thirty times as long. `LOOM_MAX_PREEMPTIONS` overrides the bound.
fn explore(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(preemptions);
    builder.check(model);
}

/// Runs `calls` beside the workers, and then dismisses and joins them.
fn check(preemptions: usize, [threads, slots, bins, queued]: [usize; 4], calls: fn(&Submitter)) {
    explore(preemptions, move || {
        let cells = |count| (0..count).map(|_| Unguarded::default()).collect();
        let (stages, queue) = (Numbers { slots: cells(slots), bins: cells(bins) }, Worker::default());
        let settings = Settings { threads, slots, bins, queued, patience: Duration::ZERO };
        #[allow(clippy::arc_with_non_send_sync, reason = "loom's threads share one of the system's")]
        let scheduler = Arc::new(Scheduler::new(stages, settings, &queue, || ()));
        let start = |thread| {
            let scheduler = Arc::clone(&scheduler);
            thread::spawn(move || scheduler.work(thread))
        };
        let workers: Vec<_> = (1..threads).map(start).collect();
        calls(&Submitter { scheduler: Arc::clone(&scheduler), queue });
        scheduler.set_dismissed(true);
        workers.into_iter().for_each(|worker| worker.join().unwrap());
    });
}

#[test]
fn no_sleeper_misses_an_event() {
    explore(2, || {
        let shared = Arc::new((Signal::default(), AtomicUsize::new(0)));
        let sleepers = [1, 2].map(|wanted| {
            let shared = Arc::clone(&shared);
            thread::spawn(move || {
                let (signal, news) = &*shared;
                loop {
                    let seen = signal.events();
                    if news.load(Relaxed) >= wanted {
                        return;
                    }
                    signal.wait(seen, Duration::ZERO);
                }
            })
        });
        for news in [1, 2] {
            shared.1.store(news, Relaxed);
            shared.0.notify();
        }
        sleepers.into_iter().for_each(|sleeper| sleeper.join().unwrap());
    });
}

#[test]
fn each_bin_draws_every_job_in_order_while_slots_are_reused() {
    check(2, [2, 2, 2, 4], |submitter| {
        submitter.submit(0..5);
        submitter.submit(5..6);
        submitter.flush_and_expect(0..6);
    });
}

#[test]
fn two_workers_share_a_frame() {
    check(1, [3, 2, 2, 4], |submitter| {
        submitter.submit(0..3);
        submitter.flush_and_expect(0..3);
    });
}

#[test]
fn a_full_queue_and_a_second_frame_do_not_hang() {
    check(2, [2, 1, 1, 1], |submitter| {
        (0..3).for_each(|number| submitter.submit(number..number + 1));
        submitter.flush_and_expect(0..3);
        submitter.submit(3..4);
        submitter.flush_and_expect(3..4);
    });
}

#[test]
fn a_panic_reaches_the_flush_once_and_work_goes_on() {
    fn panics_at<const NUMBER: u32>(submitter: &Submitter) {
        submitter.submit(NUMBER..NUMBER + 3);
        assert_eq!(submitter.scheduler.flush().unwrap().downcast_ref(), Some(&NUMBER));
        submitter.scheduler.stages.bins[0].write(Vec::clear);
        submitter.submit(0..1);
        submitter.flush_and_expect(0..1);
    }
    check(2, [2, 2, 1, 4], panics_at::<PANICS_IN_BINNING>);
    check(2, [2, 2, 1, 4], panics_at::<PANICS_IN_DRAWING>);
}
