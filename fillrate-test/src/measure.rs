//! Timing the ways of drawing a workload, and checking that they agree.

use std::time::Instant;

use masked_occlusion::parallel::Pool;
use masked_occlusion::{Backend, DepthBuffer, Draw, Error, Mesh, Options};

use crate::workload::{HEIGHT, WIDTH, Workload};

/// One way of drawing. Each gets a table of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Renderer {
    pub backend: Backend,
    /// With more than one, the background pool draws.
    pub threads: u16,
}

impl Renderer {
    pub fn title(self) -> String {
        match self.threads {
            1 => format!("{}, one thread", self.backend),
            threads => format!("{}, {threads} threads", self.backend),
        }
    }

    pub fn new_canvas(self) -> Result<Canvas, Error> {
        let buffer = DepthBuffer::with_options(WIDTH, HEIGHT, Options::new().with_backend(self.backend))?;
        let pool = (self.threads > 1).then(|| Pool::new(usize::from(self.threads) - 1)).transpose()?;
        Ok(Canvas { renderer: self, buffer, pool })
    }
}

/// A renderer's depth buffer, and its thread pool if it has one.
pub struct Canvas {
    renderer: Renderer,
    buffer: DepthBuffer,
    pool: Option<Pool>,
}

impl Canvas {
    /// The seconds that it takes to draw `mesh`. Clearing is left out.
    fn time(&mut self, mesh: &Mesh<'_>, draw: Draw) -> f64 {
        self.buffer.clear();
        let start = Instant::now();
        match &mut self.pool {
            Some(pool) => pool.scope(&mut self.buffer, |frame| frame.render_triangles(mesh, draw)),
            None => _ = self.buffer.render_triangles(mesh, draw),
        }
        start.elapsed().as_secs_f64()
    }
}

/// The result of one renderer on one workload.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub renderer: Renderer,
    pub size: u32,
    pub clipping: bool,
    pub triangles: usize,
    pub pixels: f64,
    /// The fastest round.
    pub seconds: f64,
    pub hash: u64,
}

impl Run {
    pub fn mtris_per_second(&self) -> f64 {
        self.triangles as f64 / self.seconds / 1e6
    }

    pub fn gpixels_per_second(&self) -> f64 {
        self.pixels / self.seconds / 1e9
    }
}

/// One run for each renderer. They take turns, so that a busy spell on the machine slows them alike.
pub fn measure(workload: &Workload, canvases: &mut [Canvas], rounds: u32) -> Result<Vec<Run>, Error> {
    let (mesh, &Workload { size, clipping, pixels, .. }) = (workload.mesh()?, workload);
    let mut fastest = vec![f64::INFINITY; canvases.len()];
    for _ in 0..rounds {
        for (canvas, seconds) in canvases.iter_mut().zip(&mut fastest) {
            *seconds = seconds.min(canvas.time(&mesh, workload.draw()));
        }
    }
    let triangles = mesh.triangle_count();
    let runs = canvases.iter().zip(fastest).map(|(Canvas { renderer, buffer, .. }, seconds)| Run {
        renderer: *renderer,
        size,
        clipping,
        triangles,
        pixels,
        seconds,
        hash: buffer.content_hash(),
    });
    Ok(runs.collect())
}

/// Fails with a line for each run whose buffer differs from the first of the same workload.
pub fn check_agreement(runs: &[Run]) -> Result<(), String> {
    let disagreement = |run: &Run| {
        let first = runs.iter().find(|first| (first.size, first.clipping) == (run.size, run.clipping))?;
        let (one, other, workload) = (first.renderer.title(), run.renderer.title(), describe(run.size, run.clipping));
        (first.hash != run.hash).then(|| format!("\n  {workload}: ({other}) differs from ({one})"))
    };
    let lines: String = runs.iter().filter_map(disagreement).collect();
    if lines.is_empty() { Ok(()) } else { Err(format!("the buffers differ:{lines}")) }
}

pub fn describe(size: u32, clipping: bool) -> String {
    format!("{size} pixels, {} clipping", if clipping { "with" } else { "without" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(backend: Backend, clipping: bool, hash: u64) -> Run {
        let renderer = Renderer { backend, threads: 1 };
        Run { renderer, size: 10, clipping, triangles: 4_000_000, pixels: 2e8, seconds: 0.5, hash }
    }

    #[test]
    fn rates_are_in_millions_of_triangles_and_billions_of_pixels() {
        let run = run(Backend::Scalar, false, 0);
        assert_eq!((run.mtris_per_second(), run.gpixels_per_second()), (8.0, 0.4));
    }

    #[test]
    fn a_differing_hash_is_named() {
        let mut runs =
            vec![run(Backend::Scalar, false, 1), run(Backend::Avx2, false, 1), run(Backend::Scalar, true, 2)];
        assert_eq!(check_agreement(&runs), Ok(()));
        runs.push(run(Backend::Avx2, true, 3));
        let message = check_agreement(&runs).unwrap_err();
        assert!(
            message.ends_with(":\n  10 pixels, with clipping: (avx2, one thread) differs from (scalar, one thread)")
        );
    }
}
