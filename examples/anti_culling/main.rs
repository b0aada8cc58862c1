//! Walks through the generated city, and ray-traces sun shadows from the whole scene, from what the game
//! drew, and from what anti-culling kept.
//!
//! `cargo run --release --example anti_culling [DIRECTORY]` writes the pictures, by default to
//! target/anti-culling.

#[path = "../support/level.rs"]
mod level;
mod tracer;

use std::error::Error;
use std::path::{Path, PathBuf};

use image::{Rgb, RgbImage, imageops};
use masked_occlusion::anti_culling::Keeper;
use masked_occlusion::debug::LiveSetImage;
use masked_occlusion::geometry::View;
use masked_occlusion::scene::{InstanceId, Pass};
use masked_occlusion::{DepthBuffer, DepthRange};
use masked_occlusion_city::City;

/// One lap of the walk.
const FRAMES: u16 = 240;

/// The keepers to compare: a name, whether it is pre-warmed with the level, and whether it gets the depth buffer.
const KEEPERS: [(&str, bool, bool); 4] = [
    ("frustum only", false, false),
    ("frustum only, pre-warmed", true, false),
    ("live set", false, true),
    ("live set, pre-warmed", true, true),
];

struct Walk {
    blocks: u32,
    size: [u32; 2],
    /// One frame in this many is ray-traced.
    trace_every: u16,
}

/// The percentages of pixels that differ from the whole scene's, in each traced frame.
struct Differences {
    name: &'static str,
    frames: Vec<f64>,
}

impl Differences {
    fn mean(&self) -> f64 {
        self.frames.iter().sum::<f64>() / self.frames.len() as f64
    }

    fn worst(&self) -> f64 {
        self.frames.iter().copied().fold(0.0, f64::max)
    }
}

/// Returns the differences of the drawn instances, and then those of each of [`KEEPERS`].
fn walk(Walk { blocks, size, trace_every }: Walk, directory: &Path) -> Result<Vec<Differences>, Box<dyn Error>> {
    let city = City::generate(1, blocks)?;
    let (scene, mut pass, mut buffer) = (level::load(&city)?, Pass::new(), DepthBuffer::new(size[0], size[1])?);
    let mut keepers = KEEPERS.map(|_| Keeper::new());
    for (keeper, _) in keepers.iter_mut().zip(KEEPERS).filter(|(_, (_, is_prewarmed, _))| *is_prewarmed) {
        scene.prewarm(keeper)?;
    }
    let names = ["drawn only"].into_iter().chain(KEEPERS.map(|(name, ..)| name));
    let mut differences: Vec<_> = names.map(|name| Differences { name, frames: Vec::new() }).collect();

    for frame in 0..FRAMES {
        let camera = city.camera(f32::from(frame) / f32::from(FRAMES));
        let view =
            View::from_world_to_clip(camera.world_to_clip(size[0] as f32 / size[1] as f32), DepthRange::ZeroToOne)?;
        pass.run(&scene, &view, &mut buffer)?;
        for (keeper, (_, _, keeps_occluded)) in keepers.iter_mut().zip(KEEPERS) {
            pass.submit_visible(&scene, keeper)?;
            keeper.end_frame(&view, keeps_occluded.then_some(&buffer))?;
        }
        if frame % trace_every != 0 {
            continue;
        }

        let render = |ids: &mut dyn Iterator<Item = InstanceId>| {
            tracer::render(&city, ids.map(|id| id.index() as usize), camera, size)
        };
        let whole = render(&mut scene.iter().map(|(id, _)| id));
        let mut pictures = vec![render(&mut pass.visible().iter().copied())];
        pictures
            .extend(keepers.iter().map(|keeper| render(&mut keeper.instances().iter().map(|live| live.item.payload))));
        for (differences, picture) in differences.iter_mut().zip(&pictures) {
            let count = picture.pixels().zip(whole.pixels()).filter(|(a, b)| a != b).count();
            let percentage = 100.0 * count as f64 / f64::from(size[0] * size[1]);
            differences.frames.push(percentage);
        }
        // The pictures show the frame in which the drawn instances alone do worst.
        if differences[0].frames.last() == Some(&differences[0].worst()) {
            side_by_side([&whole, &pictures[0], &pictures[KEEPERS.len()]]).save(directory.join("shadows.png"))?;
            save_debug_views(&keepers[KEEPERS.len() - 1], &view, size, directory)?;
        }
    }
    Ok(differences)
}

fn side_by_side(pictures: [&RgbImage; 3]) -> RgbImage {
    const GAP: u32 = 6;
    let (width, height) = pictures[0].dimensions();
    let mut sheet = RgbImage::from_pixel(3 * width + 2 * GAP, height, Rgb([255; 3]));
    for (column, picture) in (0..).zip(pictures) {
        imageops::replace(&mut sheet, picture, column * i64::from(width + GAP), 0);
    }
    sheet
}

fn save_debug_views(
    keeper: &Keeper<InstanceId>,
    view: &View,
    size: [u32; 2],
    directory: &Path,
) -> Result<(), Box<dyn Error>> {
    LiveSetImage::from_above(keeper, view, [0.0, 1.0, 0.0], 200.0, size[1])?.save_png(directory.join("above.png"))?;
    // Narrow the field of view, or every box in the picture would be green.
    let mut narrowed = keeper.clone();
    narrowed.set_options(keeper.options().with_fov_scale(0.5))?;
    Ok(LiveSetImage::from_camera(&narrowed, view, size)?.save_png(directory.join("camera.png"))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let directory = std::env::args_os().nth(1).map_or_else(|| "target/anti-culling".into(), PathBuf::from);
    std::fs::create_dir_all(&directory).map_err(|error| format!("cannot create {}: {error}", directory.display()))?;
    let differences = walk(Walk { blocks: 8, size: [320, 200], trace_every: 30 }, &directory)?;

    println!("Pixels that differ from the whole scene's, in {} of {FRAMES} frames:", differences[0].frames.len());
    println!("{:26}{:>10}{:>10}", "", "mean", "worst");
    for row in &differences {
        println!("{:26}{:9.3}%{:9.3}%", row.name, row.mean(), row.worst());
    }
    println!("shadows.png: the whole scene, the drawn instances only, and the pre-warmed live set");
    println!("It is in {}, with the debug views camera.png and above.png", directory.display());
    Ok(())
}

#[test]
fn the_prewarmed_live_set_gives_the_whole_scenes_picture() -> Result<(), Box<dyn Error>> {
    let directory = tempfile::tempdir()?;
    let differences = walk(Walk { blocks: 8, size: [128, 80], trace_every: 30 }, directory.path())?;
    let [drawn, frustum, warm_frustum, live, warm_live] = std::array::from_fn(|row| differences[row].mean());
    assert!(drawn > 5.0, "{drawn}");
    assert!(drawn > frustum && frustum >= live, "{drawn} {frustum} {live}");
    assert!(warm_frustum > 0.0, "only keeping what is occluded gives the whole picture");
    assert_eq!(warm_live, 0.0);

    let sheet = image::open(directory.path().join("shadows.png"))?.into_rgb8();
    let [whole, drawn, live] = [0, 134, 268].map(|x| imageops::crop_imm(&sheet, x, 0, 128, 80).to_image());
    assert!(whole == live && whole != drawn);
    Ok(())
}
