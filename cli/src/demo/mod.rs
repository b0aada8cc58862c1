//! `occlude demo`: culls the props of a generated city, and draws what happened.

mod frame;
mod painter;
mod pictures;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use masked_occlusion::{Backend, DepthBuffer, Options, Visibility};
use masked_occlusion_city::{Camera, City, Kind};

use crate::{common, output};
use frame::Frame;

const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
/// The first frames run on cold caches, which an engine's do not.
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
    let options = Options::new().with_near(Camera::NEAR).with_backend(args.backend.unwrap_or_else(Backend::best));
    let mut buffer = DepthBuffer::with_options(WIDTH, HEIGHT, options)?;
    fs::create_dir_all(&args.out).with_context(|| format!("cannot create the directory {}", args.out.display()))?;

    let city = City::generate(args.seed, args.blocks)?;
    let camera = city.camera(f32::from(args.walk) / 100.0);
    let mut fastest = Frame::cull(&city, camera, &mut buffer)?;
    for _ in 1..FRAMES {
        fastest = std::cmp::min_by_key(fastest, Frame::cull(&city, camera, &mut buffer)?, |frame| frame.times.total());
    }
    output::print(summary(&fastest, &buffer))?;
    pictures::save_all(&fastest, &buffer, &args.out)
}

fn summary(frame: &Frame<'_>, buffer: &DepthBuffer) -> String {
    let Frame { city, occluders, props, answers, times, .. } = frame;
    let triangles: usize = occluders.iter().map(|building| city.mesh_of(building).triangles.len()).sum();
    let in_view = frame.queries.len();
    let occluded = frame.props_that_are(Visibility::Occluded).count();
    let milliseconds = |time: Duration| format!("{:7.3} ms", time.as_secs_f64() * 1e3);
    [
        format!("City       {} buildings, {} props", city.instances_of(Kind::Building).count(), props.len()),
        format!("Buffer     {WIDTH}x{HEIGHT}, {}, {} KiB", buffer.backend(), buffer.memory_bytes() / 1024),
        format!("Props      {}", common::describe_answers(answers)),
        format!("           buildings hide {:.1}% of those in view", 100.0 * occluded as f64 / in_view.max(1) as f64),
        format!("Time     {}  the fastest of {FRAMES} frames, on one thread", milliseconds(times.total())),
        format!("         {}  project all bounds, sort the buildings", milliseconds(times.prepare)),
        format!(
            "         {}  clear, draw {} buildings of {triangles} triangles",
            milliseconds(times.render),
            occluders.len()
        ),
        format!("         {}  test {in_view} rectangles", milliseconds(times.query)),
    ]
    .join("\n")
}
