//! `occlude replay`: plays a recording, times it, and writes its answers and depth.

mod report;
mod timed;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use masked_occlusion::debug::DepthImage;
use masked_occlusion::parallel::{ForkJoin, Pool};
use masked_occlusion::recording::{Call, Recording};
use masked_occlusion::{DepthBuffer, Merge, Options, Screen, Statistics, Visibility, YAxis};

use crate::common::{CommonArgs, DepthFile, check_outputs};
use crate::{memory, output};
use report::Report;
use timed::{Script, Threads};

#[derive(clap::Args)]
pub struct Args {
    /// The recording
    #[arg(value_name = "FILE.mocrec")]
    file: PathBuf,

    /// The merge rule; accurate culls a little more
    #[arg(long, value_name = "RULE", default_value = "quick")]
    merge: MergeArg,

    /// Hand each run of rectangles to the batch query, and with --threads each run of draws to fork-join
    #[arg(long)]
    batch: bool,

    /// The tie rule: down as in Direct3D, up as in OpenGL
    #[arg(long, value_name = "WAY", default_value = "down")]
    y_axis: YAxisArg,

    /// Answer as the C++ header does by default: by whole subtiles, as Intel's library does
    #[arg(long, conflicts_with_all = ["screen", "jitter", "multisampled"])]
    unknown_screen: bool,

    #[command(flatten)]
    common: CommonArgs,

    /// Outline the last frame's queries on the PNG: green visible, red occluded
    #[arg(long)]
    overlay: bool,

    /// Count triangles, in one more run that is not timed
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MergeArg {
    Quick,
    Accurate,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum YAxisArg {
    Down,
    Up,
}

impl Args {
    fn options(&self) -> Options {
        let merge = match self.merge {
            MergeArg::Quick => Merge::Quick,
            MergeArg::Accurate => Merge::Accurate,
        };
        let y_axis = match self.y_axis {
            YAxisArg::Down => YAxis::Down,
            YAxisArg::Up => YAxis::Up,
        };
        let options = self.common.options().with_merge(merge).with_y_axis(y_axis);
        if self.unknown_screen { options.with_screen(Screen::UNKNOWN) } else { options }
    }
}

pub fn run(args: &Args) -> Result<()> {
    if args.overlay && !matches!(args.common.depth, Some(DepthFile::Png(_))) {
        clap::Error::raw(ErrorKind::MissingRequiredArgument, "--overlay needs --depth FILE.png\n").exit();
    }
    memory::set_input(&args.file);
    check_outputs(&args.file, &args.common.outputs())?;
    let name = args.file.display();
    let recording = Recording::open(&args.file).with_context(|| format!("cannot read {name}"))?;
    let options = args.options().with_near(recording.near());
    let mut buffer = DepthBuffer::with_options(recording.width(), recording.height(), options)
        .with_context(|| format!("cannot replay {name}"))?;

    let script = Script::new(&recording, args.batch)?;
    let mut play = |threads| script.fastest_of(args.common.repeat, &mut buffer, threads);
    let (times, answers) = match args.common.threads {
        1 => play(Threads::One),
        _ if args.batch => args.common.on_rayon(|| play(Threads::ForkJoin(ForkJoin::new())))?,
        threads => play(Threads::Pool(Pool::new(usize::from(threads) - 1)?)),
    };
    let statistics = if args.stats { count_work(&recording, options)? } else { None };

    args.common.save_outputs(&buffer, &answers, |image| {
        if args.overlay {
            overlay_last_frame(image, &recording, &answers);
        }
    })?;
    let report = Report { args, buffer: &buffer, answers: &answers, times, statistics };
    if args.common.json { output::print(report.json()) } else { output::print(report.summary()) }
}

fn count_work(recording: &Recording, options: Options) -> Result<Option<Statistics>> {
    let mut buffer = DepthBuffer::with_options(recording.width(), recording.height(), options.with_statistics(true))?;
    recording.play(&mut buffer)?;
    Ok(buffer.statistics())
}

/// Outlines the queries since the last clear. Earlier ones ran against different buffer contents.
fn overlay_last_frame(image: &mut DepthImage, recording: &Recording, answers: &[Visibility]) {
    let mut queries = Vec::new();
    for call in recording.calls() {
        match call {
            Call::Clear => queries.clear(),
            Call::TestRect { .. } | Call::TestMesh { .. } => queries.push(call),
            _ => {}
        }
    }
    let mut answered: Vec<_> = queries.iter().zip(&answers[answers.len() - queries.len()..]).collect();
    // The visible ones are usually few, so they go on top.
    answered.sort_by_key(|(_, answer)| answer.is_visible());
    for (call, &answer) in answered {
        match call {
            Call::TestRect { query, .. } => image.overlay_rect(query.rect, answer),
            Call::TestMesh { mesh, draw, .. } => image.overlay_mesh(mesh, *draw, answer),
            _ => {}
        }
    }
}
