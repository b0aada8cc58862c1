//! Measures how fast each back end draws triangles, and checks that all draw the same buffer.

mod measure;
mod report;
mod workload;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, value_parser};
use masked_occlusion::Backend;

use measure::Renderer;
use workload::{HEIGHT, Workload};

const MAX_TRIANGLES: u32 = 2_000_000;

/// Measures how fast each back end draws right triangles at 1920x1080, back to front.
///
/// Exits with status 1 if two back ends draw different buffers.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// Back ends to run: scalar, sse2, sse4.1, avx2, avx512 or neon [default: all that this CPU has]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    backend: Vec<Backend>,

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
        Backend::ALL.iter().copied().filter(is_wanted).map(|backend| Renderer { backend }).collect()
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
    let with_buffer = |&renderer: &Renderer| renderer.new_buffer().map(|buffer| (renderer, buffer));
    let mut with_buffers = renderers.iter().map(with_buffer).collect::<Result<Vec<_>, _>>()?;

    let cases = [false, true].into_iter().flat_map(|clipping| arguments.size.iter().map(move |&size| (size, clipping)));
    let mut runs = Vec::new();
    for ((size, clipping), number) in cases.zip(1..) {
        // Progress is not worth failing for, as `eprintln!` would on a closed pipe.
        let _ = writeln!(io::stderr(), "[{number}/{}] {}", 2 * arguments.size.len(), measure::describe(size, clipping));
        let triangles = arguments.triangles.unwrap_or_else(|| Workload::default_triangles(size));
        runs.extend(measure::measure(&Workload::new(size, clipping, triangles), &mut with_buffers, arguments.repeat)?);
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
