//! `occlude bake`: bakes a scene's occluders into a file, so that a game or `occlude cull` only has to load them.

mod preview;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use encoding_rs::Encoding;
use masked_occlusion::scene::Occluder;
use rayon::prelude::*;
use serde_json::json;

use crate::common::{check_distinct, check_outputs, on_all_cores, parse_encoding, require_extension};
use crate::model::{Model, SeeThrough, quoted};
use crate::occluders::file::{labelled, triangle_count};
use crate::occluders::{Recipe, Source};
use crate::progress::Progress;
use crate::selection::{Glob, describe_unmatched};
use crate::simplify::SimplifyArgs;
use crate::{memory, output};

#[derive(clap::Args)]
pub struct Args {
    /// The scene: a .gltf, .glb or .obj file
    #[arg(value_name = "SCENE")]
    file: PathBuf,

    /// The file to write, whose name usually ends in .mocbake
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// The names of the nodes that hide others; may be repeated [default: every node that has a mesh]
    #[arg(long, value_name = "GLOB")]
    occluders: Vec<Glob>,

    /// Let the backs of all triangles hide things, as in a renderer that culls no back faces
    #[arg(long)]
    two_sided: bool,

    #[command(flatten)]
    simplify: SimplifyArgs,

    /// The encoding of a file that is not Unicode, such as shift_jis or windows-1251
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,

    /// Also write the occluders as glTF, to look at
    #[arg(long, value_name = "FILE.glb")]
    #[arg(value_parser = PathBufValueParser::new().try_map(|path| require_extension(path, "glb")))]
    preview: Option<PathBuf>,

    /// Preview the coarsest level of detail that has shrunk by at most this distance, in each mesh's own units
    #[arg(long, value_name = "DISTANCE", default_value_t = 0.0, value_parser = parse_distance)]
    #[arg(requires = "preview", requires = "simplify")]
    preview_error: f32,

    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    memory::set_input(&args.file);
    let name = args.file.display();
    let mut outputs = vec![("--out", args.out.as_path())];
    outputs.extend(args.preview.as_deref().map(|path| ("--preview", path)));
    check_outputs(&args.file, &outputs)?;
    let model =
        Model::read(&args.file, args.encoding, SeeThrough::Skip).with_context(|| format!("cannot read {name}"))?;
    model.companions.iter().try_for_each(|companion| check_distinct(companion, &outputs))?;
    for warning in model.warnings.iter().chain(&describe_unmatched("--occluders", &args.occluders, &model.nodes)) {
        output::warn(format_args!("{name}: {warning}"));
    }

    let recipe = Recipe { globs: &args.occluders, is_all_two_sided: args.two_sided, simplify: args.simplify.options() };
    let (sources, start) = (recipe.sources(&model.nodes, &model.shapes), Instant::now());
    let occluders = on_all_cores(|| bake_all(&sources, recipe))?.with_context(|| format!("cannot bake {name}"))?;
    let seconds = start.elapsed().as_secs_f64();

    // Both files are made before either is written, so that a failure to make one leaves neither.
    let file = labelled(occluders, &sources, recipe)?;
    let file_bytes = file.to_bytes().with_context(|| format!("cannot write {}", args.out.display()))?.len();
    if let Some(path) = &args.preview {
        let glb = preview::glb(&model, recipe.globs, &sources, &file.occluders, args.preview_error);
        output::save_bytes(path, &glb.with_context(|| format!("cannot write {}", path.display()))?)?;
    }
    output::save(&args.out, |path| file.save(path))?;

    let (count, before) = (sources.len(), triangle_count(&sources));
    let after: usize = file.occluders.iter().map(Occluder::triangle_count).sum();
    let at_coarsest = |occluder: &Occluder| occluder.to_mesh(f32::INFINITY).mesh().triangle_count();
    let coarsest = recipe.simplify.map(|_| file.occluders.iter().map(at_coarsest).sum::<usize>());
    if args.json {
        return output::print(json!({
            "occluders": count,
            "triangles_before": before,
            "triangles_after": after,
            "triangles_coarsest": coarsest.unwrap_or(after),
            "bake_seconds": seconds,
            "file_bytes": file_bytes,
        }));
    }
    let levels = coarsest.map(|count| format!(" at the finest level, {count} at the coarsest")).unwrap_or_default();
    let lines = [
        format!("{name}: baked in {seconds:.3} s"),
        format!("occluders  {count}"),
        format!("triangles  {before} before, {after} after{levels}"),
        format!("file       {}, {file_bytes} bytes", args.out.display()),
    ];
    output::print(lines.join("\n"))
}

fn bake_all(sources: &[Source<'_>], recipe: Recipe<'_>) -> Result<Vec<Occluder>> {
    let progress = Progress::new("baking", triangle_count(sources));
    let bake = |source: &Source<'_>| {
        let occluder = recipe.bake(source).with_context(|| format!("the node {}", quoted(&source.node.name)));
        progress.advance(source.triangles.len() as u64);
        occluder
    };
    // Meshes differ widely in size, so each is a job of its own.
    progress.during(|| sources.par_iter().with_max_len(1).map(bake).collect())
}

fn parse_distance(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|&distance| distance >= 0.0).ok_or("give a number of 0 or more")
}
