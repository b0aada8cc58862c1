//! The flags that every measuring command takes, and the files and fields that they ask for.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use masked_occlusion::debug::{DepthImage, save_answers};
use masked_occlusion::parallel::Pool;
use masked_occlusion::{Backend, DepthBuffer, Options, Screen, Visibility};
use serde_json::{Value, json};

use crate::output;

const MAX_REPEAT: i64 = 1_000_000;
const MAX_THREADS: i64 = Pool::MAX_WORKERS as i64 + 1;
const MAX_SCREEN_SIDE: u32 = 16_384;

#[derive(clap::Args)]
pub struct CommonArgs {
    /// The instruction set [default: the best that this CPU has]
    #[arg(long, value_name = "NAME", value_parser = backend_parser())]
    pub backend: Option<Backend>,

    /// Use N threads in all, up to 256; the results are the same for any N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    pub threads: u16,

    /// Run N times and report the fastest
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=MAX_REPEAT))]
    pub repeat: u32,

    /// The screen that the answers must hold for, up to 16384 pixels a side [default: the buffer's size]
    #[arg(long, value_name = "WxH", value_parser = parse_size::<MAX_SCREEN_SIDE>)]
    pub screen: Option<[u32; 2]>,

    /// How many of its pixels the screen's picture may be shifted by; temporal anti-aliasing usually takes 0.5
    #[arg(long, value_name = "PIXELS", default_value_t = 0.0)]
    pub jitter: f32,

    /// The screen is multisampled
    #[arg(long)]
    pub multisampled: bool,

    /// Write one letter for each query: V visible, O occluded, C view-culled
    #[arg(long, value_name = "FILE")]
    pub answers: Option<PathBuf>,

    /// Write the final depth buffer: a .png to look at, or a .pfm of 1/w
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(DepthFile::new))]
    pub depth: Option<DepthFile>,

    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone)]
pub enum DepthFile {
    Png(PathBuf),
    Pfm(PathBuf),
}

impl DepthFile {
    fn new(path: PathBuf) -> Result<Self, &'static str> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "png" => Ok(Self::Png(path)),
            Some(extension) if extension == "pfm" => Ok(Self::Pfm(path)),
            _ => Err("the name must end in .png or .pfm"),
        }
    }

    fn path(&self) -> &Path {
        let (Self::Png(path) | Self::Pfm(path)) = self;
        path
    }
}

impl CommonArgs {
    /// The buffer's options, as far as these flags decide them.
    pub fn options(&self) -> Options {
        let screen = self.screen.map_or(Screen::BUFFER, |[width, height]| Screen::new(width, height));
        let screen = screen.with_jitter(self.jitter).with_multisampling(self.multisampled);
        Options::new().with_backend(self.backend.unwrap_or_else(Backend::best)).with_screen(screen)
    }

    /// Runs `work` in a rayon pool of `--threads` threads.
    pub fn on_rayon<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        in_pool(self.threads.into(), work).with_context(|| format!("cannot start {} threads", self.threads))
    }

    /// The requested output files, each paired with its flag.
    pub fn outputs(&self) -> Vec<(&'static str, &Path)> {
        let answers = self.answers.as_deref().map(|path| ("--answers", path));
        answers.into_iter().chain(self.depth.as_ref().map(|depth| ("--depth", depth.path()))).collect()
    }

    /// Writes what `--answers` and `--depth` ask for. `overlay` may draw on a PNG before it is saved.
    pub fn save_outputs(
        &self,
        buffer: &DepthBuffer,
        answers: &[Visibility],
        overlay: impl FnOnce(&mut DepthImage),
    ) -> Result<()> {
        if let Some(path) = &self.answers {
            output::save(path, |path| save_answers(path, answers))?;
        }
        match &self.depth {
            Some(DepthFile::Pfm(path)) => output::save(path, |path| DepthImage::new(buffer).save_pfm(path)),
            Some(DepthFile::Png(path)) => {
                let mut image = DepthImage::new(buffer);
                overlay(&mut image);
                output::save(path, |path| image.save_png(path))
            }
            None => Ok(()),
        }
    }

    /// The `--json` fields that all commands share. Each adds its own times.
    pub fn json_fields(&self, buffer: &DepthBuffer, answers: &[Visibility]) -> Value {
        json!({
            "backend": buffer.backend().name(),
            "threads": self.threads,
            "repeat": self.repeat,
            "width": buffer.width(),
            "height": buffer.height(),
            "queries": answers.len(),
            "visible": count(answers, Visibility::Visible),
            "occluded": count(answers, Visibility::Occluded),
            "view_culled": count(answers, Visibility::ViewCulled),
            "buffer_hash": format!("{:016x}", buffer.content_hash()),
        })
    }
}

/// Runs `work` in a rayon pool with a thread for each core, or as many as `RAYON_NUM_THREADS` says.
pub fn on_all_cores<R: Send>(work: impl FnOnce() -> R + Send) -> Result<R> {
    in_pool(0, work).context("cannot start a thread for each core; set RAYON_NUM_THREADS to use fewer")
}

fn in_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> Result<R> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}

/// Checks the output paths up front, so that a bad one fails before any work is done or any file is written.
pub fn check_outputs(input: &Path, outputs: &[(&str, &Path)]) -> Result<()> {
    outputs.iter().try_for_each(|(_, path)| output::check_place(path))?;
    check_distinct(input, outputs)
}

/// Refuses outputs that would overwrite `input` or each other. Each is a flag and its path.
pub fn check_distinct(input: &Path, outputs: &[(&str, &Path)]) -> Result<()> {
    for (index, (flag, path)) in outputs.iter().enumerate() {
        if is_same_file(path, input) {
            bail!("cannot write {}: it is the input file", path.display());
        }
        if let Some((earlier, _)) = outputs[..index].iter().find(|(_, other)| is_same_file(path, other)) {
            bail!("cannot write {}: both {earlier} and {flag} name it", path.display());
        }
    }
    Ok(())
}

/// The share of each answer, for people to read.
pub fn describe_answers(answers: &[Visibility]) -> String {
    let share = |(answer, name)| {
        let count = count(answers, answer);
        format!("{count} {name} ({:.1}%)", 100.0 * count as f64 / answers.len().max(1) as f64)
    };
    [(Visibility::Visible, "visible"), (Visibility::Occluded, "occluded"), (Visibility::ViewCulled, "view-culled")]
        .map(share)
        .join(", ")
}

fn count(answers: &[Visibility], wanted: Visibility) -> usize {
    answers.iter().filter(|&&answer| answer == wanted).count()
}

pub fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.iter().map(|backend| backend.name())).try_map(|name| name.parse::<Backend>())
}

pub fn parse_size<const MAX_SIDE: u32>(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| format!("give a width and a height from 1 to {MAX_SIDE}, as in 1280x720"))
}

pub fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("give a name from the WHATWG Encoding Standard, such as shift_jis, gbk or windows-1251")
}

pub fn require_extension(path: PathBuf, wanted: &str) -> Result<PathBuf, String> {
    let has_it = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    if has_it { Ok(path) } else { Err(format!("the name must end in .{wanted}")) }
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    let resolve = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    resolve(first).is_some_and(|first| Some(first) == resolve(second))
}
