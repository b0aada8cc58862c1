//! `occlude demo`: culls the props of a generated city, and draws what happened.

mod frame;
mod painter;
mod pictures;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use masked_occlusion::scene::PassStatistics;
use masked_occlusion::{Backend, DepthBuffer, Options};
use masked_occlusion_city::{City, Kind};

use crate::{common, output};
use frame::{Frame, Level};

const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
/// The demo reports the fastest of this many frames, because the first run on cold caches and an engine's do not.
const FRAMES: usize = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The directory for the images
    #[arg(long, value_name = "DIR", default_value = "occlude-demo")]
    out: PathBuf,

    /// Which city to generate
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Blocks along each side of the city, up to 256
    #[arg(long, value_name = "N", default_value_t = 12)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(City::MAX_BLOCKS)))]
    blocks: u32,

    /// How far the camera has walked around its loop of streets, from 0 to 100
    #[arg(long, value_name = "PERCENT", default_value_t = 22, value_parser = clap::value_parser!(u8).range(0..=100))]
    walk: u8,

    /// The instruction set [default: the best that this CPU has]
    #[arg(long, value_name = "NAME", value_parser = common::backend_parser())]
    backend: Option<Backend>,
}

pub fn run(args: &Args) -> Result<()> {
    let options = Options::new().with_backend(args.backend.unwrap_or_else(Backend::best));
    let mut buffer = DepthBuffer::with_options(WIDTH, HEIGHT, options)?;
    fs::create_dir_all(&args.out).with_context(|| format!("cannot create the directory {}", args.out.display()))?;

    let city = City::generate(args.seed, args.blocks)?;
    let camera = city.camera(f32::from(args.walk) / 100.0);
    let frame = Level::load(&city)?.cull(camera, &mut buffer, FRAMES)?;
    output::print(summary(&frame, &buffer))?;
    pictures::save_all(&frame, &buffer, &args.out)
}

fn summary(frame: &Frame<'_>, buffer: &DepthBuffer) -> String {
    let Frame { city, props, answers, statistics, time, .. } = frame;
    let PassStatistics { visible, occluded, occluders_used, triangles_drawn, boxes_tested, .. } = *statistics;
    let hidden_share = 100.0 * occluded as f64 / (visible + occluded).max(1) as f64;
    [
        format!("City       {} buildings, {} props", city.instances_of(Kind::Building).count(), props.len()),
        format!("Buffer     {WIDTH}x{HEIGHT}, {}, {} KiB", buffer.backend(), buffer.memory_bytes() / 1024),
        format!("Props      {}", common::describe_answers(answers)),
        format!("           buildings hide {hidden_share:.1}% of those in view"),
        format!("Pass       {:.3} ms, the fastest of {FRAMES} frames on one thread", time.as_secs_f64() * 1e3),
        format!(
            "           drew {triangles_drawn} triangles of {occluders_used} buildings, and tested {boxes_tested} boxes"
        ),
    ]
    .join("\n")
}
