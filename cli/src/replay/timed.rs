//! The timed loop. Arguments are prepared before the clock starts, so that only library calls are timed.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use masked_occlusion::parallel::{self, ForkJoin, Pool};
use masked_occlusion::recording::{Call, Recording};
use masked_occlusion::{DepthBuffer, Draw, Mesh, RectQuery, Visibility};

/// The totals of one run. Clearing counts as rendering.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub render: Duration,
    pub query: Duration,
}

/// What draws the occluders.
pub enum Threads {
    One,
    /// One call for each record.
    Pool(Pool),
    /// One call for each run of records, on the current rayon pool.
    ForkJoin(ForkJoin),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Clear,
    Render,
    TestRect,
    TestMesh,
}

impl Kind {
    fn is_query(self) -> bool {
        matches!(self, Self::TestRect | Self::TestMesh)
    }
}

/// Consecutive calls of one kind, as a range of the script's rectangles or meshes.
struct Step {
    kind: Kind,
    items: Range<usize>,
}

/// A recording with its arguments laid out, ready to hand over.
#[derive(Default)]
pub struct Script<'a> {
    steps: Vec<Step>,
    meshes: Vec<(Mesh<'a>, Draw)>,
    rects: Vec<RectQuery>,
    query_count: usize,
    batch: bool,
}

impl<'a> Script<'a> {
    pub fn new(recording: &'a Recording, batch: bool) -> Result<Self> {
        let mut script = Self { batch, ..Self::default() };
        // Start with a clear, so that a repeated run does not see the previous run's depths.
        if !matches!(recording.calls().next(), Some(Call::Clear)) {
            script.push(Kind::Clear, 0);
        }
        for call in recording.calls() {
            match call {
                Call::Clear => script.push(Kind::Clear, 0),
                Call::Render { mesh, draw, .. } => script.push_mesh(Kind::Render, mesh, draw),
                Call::TestMesh { mesh, draw, .. } => script.push_mesh(Kind::TestMesh, mesh, draw),
                Call::TestRect { query, .. } => {
                    script.push(Kind::TestRect, script.rects.len());
                    script.rects.push(query);
                }
                other => bail!("this program cannot replay {other:?}"),
            }
        }
        Ok(script)
    }

    fn push_mesh(&mut self, kind: Kind, mesh: Mesh<'a>, draw: Draw) {
        self.push(kind, self.meshes.len());
        self.meshes.push((mesh, draw));
    }

    fn push(&mut self, kind: Kind, item: usize) {
        self.query_count += usize::from(kind.is_query());
        match self.steps.last_mut() {
            Some(step) if step.kind == kind => step.items.end += 1,
            _ => self.steps.push(Step { kind, items: item..item + 1 }),
        }
    }

    /// The times of the fastest run, and the answers, which are the same in every run.
    pub fn fastest_of(&self, repeat: u32, buffer: &mut DepthBuffer, mut threads: Threads) -> (Times, Vec<Visibility>) {
        let mut answers = vec![Visibility::Visible; self.query_count];
        let runs = (0..repeat).map(|_| self.run(buffer, &mut threads, &mut answers));
        (runs.min_by_key(|times| times.render + times.query).unwrap_or_default(), answers)
    }

    /// Reads the clock only at each switch between rendering and querying.
    fn run(&self, buffer: &mut DepthBuffer, threads: &mut Threads, mut answers: &mut [Visibility]) -> Times {
        let mut times = Times::default();
        let mut start = Instant::now();
        for phase in self.steps.chunk_by(|first, second| first.kind.is_query() == second.kind.is_query()) {
            let total = if phase[0].kind.is_query() {
                for step in phase {
                    let answered;
                    (answered, answers) = answers.split_at_mut(step.items.len());
                    self.query(step, buffer, threads, answered);
                }
                &mut times.query
            } else {
                self.render(phase, buffer, threads);
                &mut times.render
            };
            let end = Instant::now();
            *total += end - start;
            start = end;
        }
        times
    }

    /// Returns once every draw has finished, on all threads.
    fn render(&self, steps: &[Step], buffer: &mut DepthBuffer, threads: &mut Threads) {
        let draws = |step: &Step| &self.meshes[step.items.clone()];
        match threads {
            Threads::One => {
                for step in steps {
                    if step.kind == Kind::Clear {
                        step.items.clone().for_each(|_| buffer.clear());
                    } else {
                        draws(step).iter().for_each(|(mesh, draw)| _ = buffer.render_triangles(mesh, *draw));
                    }
                }
            }
            // The pool may skip draws that are still queued at a clear, so finish each frame before starting the next.
            Threads::Pool(pool) => {
                for frame_steps in steps.chunk_by(|_, next| next.kind != Kind::Clear) {
                    pool.scope(buffer, |frame| {
                        for step in frame_steps {
                            if step.kind == Kind::Clear {
                                frame.clear();
                            } else {
                                draws(step).iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
                            }
                        }
                    });
                }
            }
            Threads::ForkJoin(fork_join) => {
                for frame_steps in steps.chunk_by(|_, next| next.kind != Kind::Clear) {
                    match frame_steps {
                        [_clear, step] => fork_join.clear_and_render(buffer, draws(step)),
                        [step] if step.kind == Kind::Render => fork_join.render(buffer, draws(step)),
                        _ => buffer.clear(),
                    }
                }
            }
        }
    }

    fn query(&self, step: &Step, buffer: &DepthBuffer, threads: &Threads, answers: &mut [Visibility]) {
        let items = step.items.clone();
        if step.kind == Kind::TestMesh {
            for ((mesh, draw), answer) in self.meshes[items].iter().zip(answers) {
                *answer = buffer.test_triangles(mesh, *draw);
            }
        } else if self.batch {
            let test =
                if matches!(threads, Threads::ForkJoin(_)) { parallel::test_rects } else { DepthBuffer::test_rects };
            test(buffer, &self.rects[items], answers).expect("each rectangle has a place for its answer");
        } else {
            for (query, answer) in self.rects[items].iter().zip(answers) {
                *answer = buffer.test_rect(query.rect, query.nearest_w);
            }
        }
    }
}
