//! `occlude cull`: runs the visibility pass on a scene file, for each of its cameras.

mod cameras;
mod check;
mod limits;
mod map;
mod report;
mod stage;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::error::ErrorKind;
use encoding_rs::Encoding;
use masked_occlusion::geometry::View;
use masked_occlusion::scene::{Pass, PassOptions, PassStatistics};
use masked_occlusion::{DepthBuffer, Visibility};

use crate::common::{
    CommonArgs, check_distinct, check_outputs, on_all_cores, parse_encoding, parse_size, require_extension,
};
use crate::model::{Model, SeeThrough};
use crate::occluders::Recipe;
use crate::selection::{self, Glob};
use crate::simplify::SimplifyArgs;
use crate::{memory, output};
use cameras::CameraArgs;
use report::Report;
use stage::Stage;

const DEFAULT_SIZE: [u32; 2] = [1280, 720];

#[derive(clap::Args)]
pub struct Args {
    /// The scene: a .gltf, .glb or .obj file
    #[arg(value_name = "SCENE")]
    file: PathBuf,

    /// The depth buffer's size in pixels [default: that of --screen, or else 1280x720]
    #[arg(long, value_name = "WxH", value_parser = parse_size::<{ DepthBuffer::MAX_SIDE }>)]
    size: Option<[u32; 2]>,

    /// The names of the nodes that hide others; may be repeated [default: every node that has a mesh]
    #[arg(long, value_name = "GLOB")]
    occluders: Vec<Glob>,

    /// The names of the nodes to test; may be repeated [default: every node that has a mesh]
    #[arg(long, value_name = "GLOB")]
    queries: Vec<Glob>,

    /// Let the backs of all triangles hide things, as in a renderer that culls no back faces
    #[arg(long)]
    two_sided: bool,

    #[command(flatten)]
    simplify: SimplifyArgs,

    /// Load the occluders from a file that `occlude bake` made from this scene, with the same --occluders
    #[arg(long, value_name = "FILE")]
    baked: Option<PathBuf>,

    /// Draw at most N occluder triangles for each camera, nearest first
    #[arg(long, value_name = "N")]
    triangle_budget: Option<u64>,

    /// Leave out occluders that are fewer than N pixels both wide and high
    #[arg(long, value_name = "N", default_value_t = 0)]
    min_occluder_size: u32,

    /// Draw only occluders that have a query behind them, so the depth buffer may be incomplete
    #[arg(long)]
    answers_only: bool,

    /// Grow every query by this distance in the scene's units, for decals and bounds that lie in a wall
    #[arg(long, value_name = "DISTANCE", default_value_t = 0.0)]
    padding: f32,

    /// The encoding of a file that is not Unicode, such as shift_jis or windows-1251
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,

    /// Draw the last camera's answers from above: green visible, red occluded, blue outside
    #[arg(long, value_name = "FILE.png", value_parser = PathBufValueParser::new().try_map(require_png))]
    map: Option<PathBuf>,

    /// Also draw each view exactly at the screen's size, on all cores, and list what was culled but shows
    #[arg(long)]
    check: bool,

    /// Draw the view where the most pixels were wrongly culled, with those in red; --cameras chooses another
    #[arg(long, value_name = "FILE.png", requires = "check")]
    #[arg(value_parser = PathBufValueParser::new().try_map(require_png))]
    check_image: Option<PathBuf>,

    /// Also print each query's name and its answers
    #[arg(long)]
    list: bool,

    #[command(flatten)]
    common: CommonArgs,

    #[command(flatten, next_help_heading = "Camera")]
    camera: CameraArgs,
}

impl Args {
    fn recipe(&self) -> Recipe<'_> {
        Recipe { globs: &self.occluders, is_all_two_sided: self.two_sided, simplify: self.simplify.options() }
    }

    fn size(&self) -> [u32; 2] {
        self.size.or(self.common.screen).unwrap_or(DEFAULT_SIZE)
    }

    fn screen(&self) -> [u32; 2] {
        self.common.screen.unwrap_or(self.size())
    }
}

/// What the passes over all cameras found.
struct Outcome {
    /// All the answers of the first camera, then those of the second, and so on.
    answers: Vec<Visibility>,
    /// One for each camera.
    statistics: Vec<PassStatistics>,
    /// The sum over the cameras, in the fastest run.
    time: Duration,
    /// What the pass held at the end.
    pass_bytes: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let [width, height] = args.size();
    if width.max(height) > DepthBuffer::MAX_SIDE {
        let limit = DepthBuffer::MAX_SIDE;
        let message =
            format!("--screen {width}x{height} needs --size, since a buffer has at most {limit} pixels a side\n");
        clap::Error::raw(ErrorKind::MissingRequiredArgument, message).exit();
    }
    memory::set_input(&args.file);
    let name = args.file.display();
    let mut outputs = args.common.outputs();
    outputs.extend(args.map.as_deref().map(|path| ("--map", path)));
    outputs.extend(args.check_image.as_deref().map(|path| ("--check-image", path)));
    check_outputs(&args.file, &outputs)?;
    args.baked.iter().try_for_each(|baked| check_distinct(baked, &outputs))?;
    let mut buffer = DepthBuffer::with_options(width, height, args.common.options())
        .with_context(|| format!("cannot cull {name}"))?;

    let see_through = if args.check { SeeThrough::Keep } else { SeeThrough::Skip };
    let mut model =
        Model::read(&args.file, args.encoding, see_through).with_context(|| format!("cannot read {name}"))?;
    model.companions.iter().try_for_each(|companion| check_distinct(companion, &outputs))?;
    let unmatched = [("--occluders", &args.occluders), ("--queries", &args.queries)]
        .map(|(flag, globs)| selection::describe_unmatched(flag, globs, &model.nodes));
    for warning in model.warnings.iter().chain(unmatched.iter().flatten()) {
        output::warn(format_args!("{name}: {warning}"));
    }

    let shapes = std::mem::take(&mut model.shapes);
    let cull = || {
        let mut cameras = args.camera.choose(&model.cameras)?;
        limits::check_answers(&model.nodes, cameras.len(), args)?;
        limits::check_triangles(&model.nodes, &shapes, args)?;
        let stage = Stage::new(&model.nodes, shapes, args)?;
        if cameras.is_empty() {
            cameras.push(args.camera.make(stage.extent, args.screen())?);
        }
        let padded_view = |camera| Ok(cameras::view(camera, args.screen())?.with_padding(args.padding)?);
        let views = cameras.iter().map(padded_view).collect::<Result<Vec<_>>>()?;
        let outcome = args.common.on_rayon(|| run_passes(&stage, &views, &mut buffer, args))??;
        anyhow::Ok((stage, cameras, views, outcome))
    };
    let (stage, cameras, views, outcome) = cull().with_context(|| format!("cannot cull {name}"))?;
    let check = || on_all_cores(|| check::run(&model.nodes, &stage.shapes, &cameras, &outcome.answers, args));
    let findings = args.check.then(check).transpose().with_context(|| format!("cannot check {name}"))?;
    let findings = findings.as_ref();

    args.common.save_outputs(&buffer, &outcome.answers, |_| {})?;
    if let Some((path, view)) = args.map.as_ref().zip(views.last()) {
        let answers = &outcome.answers[outcome.answers.len() - stage.queries.len()..];
        let picture = map::draw(&stage, view, answers, args.camera.up);
        output::save_png(path, &picture.with_context(|| format!("cannot draw {}", path.display()))?)?;
    }
    if let Some((path, (_, picture))) = args.check_image.as_ref().zip(findings.and_then(|found| found.picture.as_ref()))
    {
        output::save_png(path, picture)?;
    }
    let report = Report { args, stage: &stage, cameras: &cameras, buffer: &buffer, outcome: &outcome, findings };
    if args.common.json { output::print(report.json()) } else { output::print(report.summary()) }
}

fn run_passes(stage: &Stage<'_>, views: &[View], buffer: &mut DepthBuffer, args: &Args) -> Result<Outcome> {
    let answers = Vec::with_capacity(views.len() * stage.queries.len());
    let mut outcome = Outcome { answers, statistics: Vec::new(), time: Duration::MAX, pass_bytes: 0 };

    let options = PassOptions::new()
        .with_threads(args.common.threads.into())
        .with_min_occluder_size(args.min_occluder_size)
        .with_answers_only(args.answers_only);
    let mut pass =
        Pass::with_options(args.triangle_budget.map_or(options, |budget| options.with_triangle_budget(budget)));
    for run in 1..=args.common.repeat {
        let mut time = Duration::ZERO;
        for view in views {
            let start = Instant::now();
            pass.run(&stage.scene, view, buffer)?;
            time += start.elapsed();
            if run == args.common.repeat {
                outcome.answers.extend(stage.queries.iter().filter_map(|query| pass.answer(&stage.scene, query.id)));
                outcome.statistics.push(pass.statistics());
            }
        }
        outcome.time = outcome.time.min(time);
    }
    Ok(Outcome { pass_bytes: pass.memory_bytes(), ..outcome })
}

fn require_png(path: PathBuf) -> Result<PathBuf, String> {
    require_extension(path, "png")
}
