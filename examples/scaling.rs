//! Measures what limits threaded rendering of a recording, and predicts its speed-up on more cores:
//! `cargo run --release --example scaling -- FILE.mocrec...`. docs/threading.md explains the model.

use std::error::Error;
use std::time::Instant;

use masked_occlusion::parallel::{BinGrid, BinLists, Pool, PoolOptions};
use masked_occlusion::recording::{Call, Recording};
use masked_occlusion::{DepthBuffer, Draw, Mesh, Options};

const CORES: [usize; 3] = [2, 8, 16];
const ROUNDS: usize = 9;

/// The fastest time of each piece of work in one frame, in seconds.
#[derive(Clone)]
struct Costs {
    one_thread: f64,
    scheduling: f64,
    binning: f64,
    bins: Vec<f64>,
}

impl Costs {
    fn drawing(&self) -> f64 {
        self.bins.iter().sum()
    }

    fn slowest_bin(&self) -> f64 {
        self.bins.iter().copied().fold(0.0, f64::max)
    }

    fn predicted(&self, cores: usize) -> f64 {
        self.scheduling + self.slowest_bin().max((self.binning + self.drawing()) / cores as f64)
    }
}

fn keep_fastest<T>(fastest: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *fastest = fastest.min(start.elapsed().as_secs_f64());
    result
}

fn measure(buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)], grid: BinGrid) -> Result<Costs, Box<dyn Error>> {
    // To time scheduling alone, use meshes with the real triangle counts but a single off-screen vertex. They make the
    // same jobs, with nothing to draw.
    let indices = vec![[0_u16; 3]; draws.iter().map(|(mesh, _)| mesh.triangle_count()).max().unwrap_or(0)];
    let hollow = draws.iter().map(|(mesh, _)| Mesh::new(&[[9.0, 9.0, 1.0]], &indices[..mesh.triangle_count()]));
    let hollow = hollow.collect::<Result<Vec<_>, _>>()?;
    let mut pool = Pool::with_options(1, PoolOptions::new().with_grid(grid))?;

    let mut lists = BinLists::new(buffer, grid);
    let never = f64::INFINITY;
    let mut costs = Costs { one_thread: never, scheduling: never, binning: never, bins: vec![never; grid.bin_count()] };
    for _ in 0..ROUNDS {
        keep_fastest(&mut costs.scheduling, || {
            pool.scope(buffer, |frame| hollow.iter().for_each(|mesh| frame.render_triangles(mesh, Draw::clip_space())));
        });
        keep_fastest(&mut costs.one_thread, || {
            buffer.clear();
            draws.iter().for_each(|(mesh, draw)| _ = buffer.render_triangles(mesh, *draw));
        });
        lists.reset(buffer);
        keep_fastest(&mut costs.binning, || draws.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw)));
        for (mut region, fastest) in buffer.regions(grid).zip(&mut costs.bins) {
            keep_fastest(fastest, || {
                region.clear();
                region.render(&lists)
            })?;
        }
    }
    Ok(costs)
}

fn frames_of(recording: &Recording) -> Vec<Vec<(Mesh<'_>, Draw)>> {
    let (mut frames, mut draws) = (Vec::new(), Vec::new());
    for call in recording.calls().chain([Call::Clear]) {
        match call {
            Call::Render { mesh, draw, .. } => draws.push((mesh, draw)),
            Call::Clear if !draws.is_empty() => frames.push(std::mem::take(&mut draws)),
            _ => {}
        }
    }
    frames
}

fn report(path: &str) -> Result<(), Box<dyn Error>> {
    let recording = Recording::open(path)?;
    let options = Options::new().with_near(recording.near());
    let mut buffer = DepthBuffer::with_options(recording.width(), recording.height(), options)?;
    let frames = frames_of(&recording);
    if frames.is_empty() {
        return Err("it has no draws".into());
    }
    for cores in CORES {
        let grid = BinGrid::for_threads(cores);
        let costs = frames.iter().map(|draws| measure(&mut buffer, draws, grid)).collect::<Result<Vec<_>, _>>()?;
        let total = |cost: &dyn Fn(&Costs) -> f64| costs.iter().map(cost).sum::<f64>();
        let one_thread = total(&|frame| frame.one_thread);
        println!(
            "| {path} | {cores} | {}x{} | {:.1}% | {:.2} | {:.2} | {:.1} |",
            grid.columns(),
            grid.rows(),
            100.0 * total(&|frame| frame.scheduling) / one_thread,
            total(&|frame| frame.binning + frame.drawing()) / one_thread,
            total(&Costs::slowest_bin) * grid.bin_count() as f64 / total(&Costs::drawing),
            one_thread / total(&|frame| frame.predicted(cores)),
        );
    }
    Ok(())
}

fn main() -> Result<(), String> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        return Err("usage: scaling FILE.mocrec...".into());
    }
    println!("| Recording | Cores | Grid | Serial share | Work | Imbalance | Predicted speed-up |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    paths.iter().try_for_each(|path| report(path).map_err(|error| format!("{path}: {error}")))
}
