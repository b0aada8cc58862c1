//! Runs a [`Plan`] on several threads.
//!
//! One thread pushes commands onto a deque, without a lock. Every thread, that one included, steals them from the other
//! end. Any thread can run any task, so the work finishes even if some threads never start. The plan's lock is taken
//! once for each task, and is never held while a task runs.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::plan::{Plan, Task, slot};
use super::signal::Signal;
use super::sync::{Mutex, Stealer, Worker, lock};

pub(super) type Panic = Box<dyn Any + Send>;

/// The work that is scheduled.
pub(super) trait Stages {
    type Command;
    /// Each thread's own scratch space.
    type Scratch;

    /// A job takes commands until it has this many, or this much weight.
    const JOB_COMMANDS: usize;
    const JOB_WEIGHT: usize;

    fn weight(command: &Self::Command) -> usize;
    /// If a command is too heavy for one job, cuts it short and returns the rest.
    fn split(command: &mut Self::Command) -> Option<Self::Command>;

    /// Bins a job's commands into a slot. No other task uses that slot meanwhile.
    fn bin(&self, scratch: &mut Self::Scratch, commands: &[Self::Command], slot: usize);
    /// Draws a slot's list for one bin. Meanwhile no other task draws that bin, or bins into that slot.
    fn draw(&self, scratch: &mut Self::Scratch, slot: usize, bin: usize);
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// The submitter is thread 0.
    pub(super) threads: usize,
    pub(super) slots: usize,
    pub(super) bins: usize,
    /// The most commands that wait in the deque.
    pub(super) queued: usize,
    /// How long a thread with nothing to do spins before it sleeps.
    pub(super) patience: Duration,
}

#[repr(align(128))]
struct State<C> {
    plan: Plan,
    /// What is left of a command that was split. It comes before those in the deque.
    rest: Option<C>,
    first_panic: Option<Panic>,
    is_dismissed: bool,
}

/// What one thread owns: its scratch space, and the commands of the job that it is binning.
#[repr(align(128))]
struct Seat<S: Stages> {
    scratch: S::Scratch,
    commands: Vec<S::Command>,
}

pub(super) struct Scheduler<S: Stages> {
    pub(super) stages: S,
    pub(super) settings: Settings,
    stealer: Stealer<S::Command>,
    state: Mutex<State<S::Command>>,
    seats: Vec<Mutex<Seat<S>>>,
    signal: Signal,
}

impl<S: Stages> Scheduler<S> {
    /// `queue` must be first in, first out, and must be the one that is later passed to [`submit`](Self::submit).
    pub(super) fn new(
        stages: S,
        settings: Settings,
        queue: &Worker<S::Command>,
        scratch: impl Fn() -> S::Scratch,
    ) -> Self {
        let plan = Plan::new(settings.threads, settings.slots, settings.bins);
        let seat = |_| Mutex::new(Seat { scratch: scratch(), commands: Vec::with_capacity(S::JOB_COMMANDS) });
        Self {
            stages,
            settings,
            stealer: queue.stealer(),
            state: Mutex::new(State { plan, rest: None, first_panic: None, is_dismissed: false }),
            seats: (0..settings.threads).map(seat).collect(),
            signal: Signal::default(),
        }
    }

    /// Queues a command. If the queue is full, it first runs tasks until the queue is half empty.
    pub(super) fn submit(&self, queue: &Worker<S::Command>, command: S::Command) {
        if queue.len() >= self.settings.queued {
            self.help_until(0, |_| queue.len() <= self.settings.queued / 2);
        }
        queue.push(command);
        self.signal.notify();
    }

    /// Runs tasks until all that was submitted is drawn. Returns the first panic since the last flush.
    pub(super) fn flush(&self) -> Option<Panic> {
        let mut panic = None;
        self.help_until(0, |state| {
            let is_done = state.plan.is_idle() && state.rest.is_none() && self.stealer.is_empty();
            if is_done {
                panic = state.first_panic.take();
            }
            is_done
        });
        panic
    }

    /// The main loop of every thread but the submitter. It runs tasks until the threads are dismissed.
    pub(super) fn work(&self, thread: usize) {
        self.help_until(thread, |state| state.is_dismissed);
    }

    pub(super) fn set_dismissed(&self, is_dismissed: bool) {
        lock(&self.state).is_dismissed = is_dismissed;
        self.wake();
    }

    pub(super) fn wake(&self) {
        self.signal.notify();
    }

    /// Runs tasks on this thread until `is_done`, and waits whenever there is none to run.
    fn help_until(&self, thread: usize, mut is_done: impl FnMut(&mut State<S::Command>) -> bool) {
        let seat = &mut *lock(&self.seats[thread]);
        let mut finished: Option<(Task, Option<Panic>)> = None;
        loop {
            let seen = self.signal.events();
            let mut state = lock(&self.state);
            let has_news = finished.is_some();
            if let Some((task, panic)) = finished.take() {
                state.plan.finish(task);
                state.first_panic = state.first_panic.take().or(panic);
            }
            let is_done = is_done(&mut state);
            let State { plan, rest, .. } = &mut *state;
            let task = if is_done { None } else { plan.next_task(thread, || self.gather(rest, &mut seat.commands)) };
            drop(state);
            if has_news {
                self.signal.notify();
            }
            match task {
                // A task that panics counts as finished, so that nothing waits for it.
                Some(task) => {
                    let panic = catch_unwind(AssertUnwindSafe(|| self.run(&task, seat))).err();
                    finished = Some((task, panic));
                }
                None if is_done => return,
                None if has_news => {}
                None => self.signal.wait(seen, self.settings.patience),
            }
        }
    }

    /// Takes the next job's commands, and returns whether there were any. The caller holds the plan's lock, so jobs get
    /// their commands in the order of submission.
    fn gather(&self, rest: &mut Option<S::Command>, commands: &mut Vec<S::Command>) -> bool {
        commands.clear();
        let mut weight = 0;
        while weight < S::JOB_WEIGHT && commands.len() < S::JOB_COMMANDS {
            let Some(mut command) = rest.take().or_else(|| self.steal()) else { break };
            *rest = S::split(&mut command);
            weight += S::weight(&command);
            commands.push(command);
        }
        !commands.is_empty()
    }

    fn steal(&self) -> Option<S::Command> {
        std::iter::repeat_with(|| self.stealer.steal()).find(|attempt| !attempt.is_retry())?.success()
    }

    fn run(&self, task: &Task, Seat { scratch, commands }: &mut Seat<S>) {
        let slots = self.settings.slots;
        match task {
            Task::Bin { job } => self.stages.bin(scratch, commands, slot(*job, slots)),
            Task::Draw { bin, jobs } => jobs.clone().for_each(|job| self.stages.draw(scratch, slot(job, slots), *bin)),
        }
    }
}
