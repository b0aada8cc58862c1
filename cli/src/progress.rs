//! Tells how far a long job has come. A short one stays silent.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const TERMINAL_INTERVAL: Duration = Duration::from_millis(500);
/// A log keeps every line.
const LOG_INTERVAL: Duration = Duration::from_secs(30);
/// In characters.
const BAR_WIDTH: u64 = 20;

/// Writes to standard error. Threads may share it.
pub struct Progress {
    start: Instant,
    meter: Mutex<Meter>,
}

struct Meter {
    job: &'static str,
    is_terminal: bool,
    steps: u64,
    steps_done: u64,
    last_told: Duration,
    /// The length of the line that is on the terminal.
    line_length: usize,
}

impl Progress {
    pub fn new(job: &'static str, steps: u64) -> Self {
        Self { start: Instant::now(), meter: Mutex::new(Meter::new(job, steps, io::stderr().is_terminal())) }
    }

    pub fn advance(&self, steps: u64) {
        let mut meter = self.meter.lock().unwrap_or_else(PoisonError::into_inner);
        tell(meter.advance(steps, self.start.elapsed()));
    }

    /// Runs `work`, and keeps the time on display going between its steps, which may be long.
    pub fn during<R>(&self, work: impl FnOnce() -> R) -> R {
        thread::scope(|scope| {
            let (_is_working, ended) = mpsc::channel::<()>();
            // Without this thread, the display still changes at each step.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(TERMINAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    self.advance(0);
                }
            });
            work()
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        tell(self.meter.get_mut().unwrap_or_else(PoisonError::into_inner).erase());
    }
}

impl Meter {
    fn new(job: &'static str, steps: u64, is_terminal: bool) -> Self {
        Self { job, is_terminal, steps, steps_done: 0, last_told: Duration::ZERO, line_length: 0 }
    }

    fn advance(&mut self, steps: u64, elapsed: Duration) -> Option<String> {
        self.steps_done += steps;
        if elapsed < self.last_told + if self.is_terminal { TERMINAL_INTERVAL } else { LOG_INTERVAL } {
            return None;
        }
        self.last_told = elapsed;
        let (job, percent) = (self.job, 100 * self.steps_done / self.steps.max(1));
        if !self.is_terminal {
            return Some(format!("occlude: {job}: {percent}%\n"));
        }
        let bar: String = (0..BAR_WIDTH).map(|cell| if cell < percent * BAR_WIDTH / 100 { '#' } else { '-' }).collect();
        let line = format!("occlude: {job}: [{bar}] {percent}%, {} s", elapsed.as_secs());
        self.line_length = line.len();
        Some(format!("\r{line}"))
    }

    fn erase(&self) -> Option<String> {
        (self.line_length > 0).then(|| format!("\r{}\r", " ".repeat(self.line_length)))
    }
}

fn tell(text: Option<String>) {
    if let Some(text) = text {
        // With standard error closed, there is nobody to tell.
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn told(is_terminal: bool, seconds: [f64; 4]) -> String {
        let mut meter = Meter::new("job", 4, is_terminal);
        let steps = seconds.map(|seconds| meter.advance(1, Duration::from_secs_f64(seconds)));
        steps.into_iter().chain([meter.erase()]).flatten().collect()
    }

    #[test]
    fn a_terminal_gets_one_line_that_is_erased_and_a_log_gets_few() {
        assert_eq!(told(true, [0.1, 0.2, 0.3, 0.4]), "");
        let bars = "\rocclude: job: [#####---------------] 25%, 0 s\rocclude: job: [###############-----] 75%, 1 s";
        assert_eq!(told(true, [0.6, 0.7, 1.2, 1.3]), format!("{bars}\r{:45}\r", ""));
        assert_eq!(told(false, [10.0, 31.0, 50.0, 60.0]), "occlude: job: 50%\n");
    }
}
