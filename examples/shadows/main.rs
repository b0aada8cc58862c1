//! Walks through the generated city under a low sun with four cascades, and one spot light. It draws the shadows twice:
//! from all casters in each light's frustum, and from those that the library chooses.
//!
//! `cargo run --release --example shadows [DIRECTORY]` writes both pictures, by default to target/shadows.

#[path = "../support/cascades.rs"]
mod cascades;
#[path = "../support/gpu.rs"]
mod gpu;
#[path = "../support/level.rs"]
mod level;
mod shading;

use std::error::Error;
use std::path::{Path, PathBuf};

use masked_occlusion::geometry::View;
use masked_occlusion::glam::{DVec3, Vec3};
use masked_occlusion::scene::{Pass, Receivers, ShadowMap};
use masked_occlusion::{DepthBuffer, DepthRange};
use masked_occlusion_city::{Camera, City};
use shading::{DrawnMap, FILTER_RADIUS, Light, NORMAL_OFFSET};

const LIGHTS: [&str; 5] = ["cascade 1", "cascade 2", "cascade 3", "cascade 4", "spot light"];

/// The ways of choosing casters, and the picture that each leaves.
const CHOICES: [(&str, &str); 3] =
    [("in the frustum", "all.png"), ("by receivers", "ours.png"), ("and occluders", "ours-with-occluders.png")];

struct Walk {
    blocks: u32,
    frames: u16,
    screen: [u32; 2],
    map_side: u32,
}

/// The sums over all frames, for one of the [`CHOICES`].
#[derive(Default)]
struct Totals {
    casters: [usize; LIGHTS.len()],
    differing_pixels: usize,
}

impl Totals {
    fn all_casters(&self) -> usize {
        self.casters.iter().sum()
    }
}

fn lights(camera: Camera, aspect: f32, map_side: u32) -> Result<Vec<Light>, masked_occlusion::Error> {
    let texel_at =
        |view: &View, w: f64| 2.0 * w / gpu::world_to_clip(view).row(0).truncate().length() / f64::from(map_side);
    let cascade = |(view, distances)| Light { view, distances, texel: texel_at(&view, 1.0) };
    let mut lights: Vec<_> = cascades::cascades(camera, aspect)?.into_iter().map(cascade).collect();

    // A searchlight that flies above the street, and shines along it.
    let ahead = (camera.target - camera.eye).with_y(0.0).normalize();
    let (lamp, aim) =
        (camera.eye + ahead * 6.0 + ahead.cross(Vec3::Y) * 3.0 + Vec3::Y * 9.0, camera.eye + ahead * 24.0);
    let view = View::perspective(lamp.as_dvec3(), aim.as_dvec3(), DVec3::Y, 1.2, 1.0, 0.5..80.0)?;
    lights.push(Light { view, distances: 0.0..f32::INFINITY, texel: texel_at(&view, 80.0) });
    Ok(lights)
}

fn walk(Walk { blocks, frames, screen, map_side }: Walk, directory: &Path) -> Result<[Totals; 3], Box<dyn Error>> {
    let (city, aspect) = (City::generate(1, blocks)?, screen[0] as f32 / screen[1] as f32);
    let scene = level::load(&city)?;
    let (mut pass, mut buffer) = (Pass::new(), DepthBuffer::new(screen[0], screen[1])?);
    let (mut receivers, mut shadow_pass) = (Receivers::new(), Pass::new());
    let mut light_buffer = DepthBuffer::new(map_side, map_side)?;
    let (mut totals, mut most_shadow) = (<[Totals; 3]>::default(), 0);

    for frame in 0..frames {
        let camera = city.camera(f32::from(frame) / f32::from(frames));
        let view = View::from_world_to_clip(camera.world_to_clip(aspect), DepthRange::ZeroToOne)?;
        pass.run(&scene, &view, &mut buffer)?;
        receivers.gather(&scene, &pass, [(&view, &buffer)])?;

        let (lights, mut chosen) = (lights(camera, aspect, map_side)?, <[Vec<Vec<usize>>; 3]>::default());
        for light in &lights {
            let is_in_frustum = |shape| light.view.frustum().intersects_oriented_box(shape);
            let in_frustum = scene.iter().filter(|(_, instance)| instance.oriented_box().is_some_and(is_in_frustum));
            chosen[0].push(in_frustum.map(|(id, _)| id.index() as usize).collect());

            // The normal offset moves each lookup in the world, so the light's view is padded by as much.
            let padded = light.view.with_padding((NORMAL_OFFSET * light.texel) as f32)?;
            let map = ShadowMap::new(&padded, map_side, map_side)
                .with_filter_radius(FILTER_RADIUS as f32)
                .with_camera_distances(light.distances.clone());
            for (lists, buffer) in chosen[1..].iter_mut().zip([None, Some(&mut light_buffer)]) {
                shadow_pass.run_for_shadows(&scene, &receivers, &map, buffer)?;
                lists.push(shadow_pass.visible_indices().iter().map(|&index| index as usize).collect());
            }
        }

        let surfaces = shading::surfaces(&city, &view, screen);
        let picture = |lists: &[Vec<usize>]| {
            let maps = lists.iter().zip(&lights).map(|(casters, light)| DrawnMap::new(&city, casters, light, map_side));
            shading::shade(&surfaces, &maps.collect::<Vec<_>>(), screen)
        };
        let pictures = chosen.each_ref().map(|lists| picture(lists));
        let differences =
            |other: &image::RgbImage| other.pixels().zip(pictures[0].pixels()).filter(|(a, b)| a != b).count();
        for ((totals, lists), picture) in totals.iter_mut().zip(&chosen).zip(&pictures) {
            totals.casters.iter_mut().zip(lists).for_each(|(count, casters)| *count += casters.len());
            totals.differing_pixels += differences(picture);
        }
        // The pictures show the frame with the most shadow.
        let shadow = differences(&picture(&vec![Vec::new(); lights.len()]));
        if shadow > most_shadow {
            most_shadow = shadow;
            CHOICES.iter().zip(&pictures).try_for_each(|((_, file), picture)| picture.save(directory.join(file)))?;
        }
    }
    if most_shadow == 0 { Err("no frame has a shadow".into()) } else { Ok(totals) }
}

fn main() -> Result<(), Box<dyn Error>> {
    const FRAMES: u16 = 15;
    let directory = std::env::args_os().nth(1).map_or_else(|| "target/shadows".into(), PathBuf::from);
    std::fs::create_dir_all(&directory).map_err(|error| format!("cannot create {}: {error}", directory.display()))?;
    let totals = walk(Walk { blocks: 16, frames: FRAMES, screen: [1280, 720], map_side: 2048 }, &directory)?;

    let row = |name: &str, cell: &dyn Fn(&Totals) -> usize| {
        let [all, ours, occluded] = totals.each_ref().map(cell);
        println!("{name:17}{all:16}{ours:16}{occluded:16}");
    };
    println!("{:17}{:>16}{:>16}{:>16}", "casters a frame", CHOICES[0].0, CHOICES[1].0, CHOICES[2].0);
    for (light, name) in LIGHTS.iter().enumerate() {
        row(name, &|totals| totals.casters[light] / usize::from(FRAMES));
    }
    row("differing pixels", &|totals| totals.differing_pixels);
    println!("The pictures are in {}: {}", directory.display(), CHOICES.map(|(_, file)| file).join(", "));

    let [all, ours, occluded] = &totals;
    let share = 100.0 * ours.all_casters() as f64 / all.all_casters() as f64;
    println!("{} visible pixels differ in {FRAMES} frames, with {share:.1}% of the casters", ours.differing_pixels);
    if ours.differing_pixels + occluded.differing_pixels == 0 { Ok(()) } else { Err("some shadow was lost".into()) }
}

#[test]
fn a_third_of_the_casters_give_the_same_picture() -> Result<(), Box<dyn Error>> {
    let directory = tempfile::tempdir()?;
    let [all, ours, occluded] =
        walk(Walk { blocks: 12, frames: 5, screen: [640, 360], map_side: 512 }, directory.path())?;
    assert_eq!((ours.differing_pixels, occluded.differing_pixels), (0, 0));
    assert!(3 * ours.all_casters() <= all.all_casters(), "{:?} of {:?}", ours.casters, all.casters);
    assert!(occluded.all_casters() < ours.all_casters());
    assert_eq!(image::open(directory.path().join("all.png"))?, image::open(directory.path().join("ours.png"))?);
    Ok(())
}
