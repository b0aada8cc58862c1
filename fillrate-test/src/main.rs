//! Measures how fast each back end draws triangles, and checks that all draw the same buffer.

mod measure;
mod report;
mod workload;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, value_parser};
use masked_occlusion::Backend;
use masked_occlusion::parallel::Pool;

use measure::Renderer;
use workload::{HEIGHT, Workload};

const MAX_TRIANGLES: u32 = 2_000_000;
const MAX_THREADS: u16 = Pool::MAX_WORKERS as u16 + 1;

/// Measures how fast each back end draws right triangles at 1920x1080, back to front.
///
/// Exits with status 1 if two back ends or thread counts draw different buffers.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// Back ends to run: scalar, sse2, sse4.1, avx2, avx512 or neon [default: all that this CPU has]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    backend: Vec<Backend>,

    /// Thread counts for more tables, on the fastest of the back ends; 1 for none [default: every core]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = value_parser!(u16).range(1..=i64::from(MAX_THREADS)))]
    threads: Vec<u16>,

    /// Lengths of the triangles' legs, from 1 to 1080
    #[arg(long, value_name = "PIXELS", value_delimiter = ',', default_value = "10,25,50,75,100,250,500")]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(HEIGHT)))]
    size: Vec<u32>,

    /// Triangles in a run, up to 2000000 [default: 2000000 / size, at most 200000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_TRIANGLES)))]
    triangles: Option<u32>,

    /// Report the fastest of this many rounds, up to 1000
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..=1000))]
    repeat: u32,

    /// Print one JSON object in place of the tables
    #[arg(long)]
    json: bool,
}

impl Arguments {
    fn renderers(&self) -> Vec<Renderer> {
        let is_wanted = |backend: &Backend| {
            if self.backend.is_empty() { backend.is_supported() } else { self.backend.contains(backend) }
        };
        let backends = Backend::ALL.iter().copied().filter(is_wanted);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS.into()) as u16);
        let counts = (2..=MAX_THREADS)
            .filter(|count| if self.threads.is_empty() { *count == cores } else { self.threads.contains(count) });
        let fastest = backends.clone().next_back();
        let threaded = counts.filter_map(|threads| Some(Renderer { backend: fastest?, threads }));
        backends.map(|backend| Renderer { backend, threads: 1 }).chain(threaded).collect()
    }
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), Box<dyn Error>> {
    let renderers = arguments.renderers();
    let mut canvases = renderers.iter().map(|renderer| renderer.new_canvas()).collect::<Result<Vec<_>, _>>()?;

    let cases = [false, true].into_iter().flat_map(|clipping| arguments.size.iter().map(move |&size| (size, clipping)));
    let mut runs = Vec::new();
    for ((size, clipping), number) in cases.zip(1..) {
        // Progress is not worth failing for, as `eprintln!` would on a closed pipe.
        let _ = writeln!(io::stderr(), "[{number}/{}] {}", 2 * arguments.size.len(), measure::describe(size, clipping));
        let triangles = arguments.triangles.unwrap_or_else(|| Workload::default_triangles(size));
        runs.extend(measure::measure(&Workload::new(size, clipping, triangles), &mut canvases, arguments.repeat)?);
    }

    let out = &mut io::stdout().lock();
    let written = if arguments.json {
        report::write_json(out, &runs, arguments.repeat)
    } else {
        report::write_tables(out, &renderers, &runs, arguments.repeat)
    };
    measure::check_agreement(&runs)?;
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("standard output: {error}").into()),
        _ => Ok(()),
    }
}
