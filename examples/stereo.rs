//! Walks through the generated city in a headset, whose eyes are lopsided and canted. It culls for both in one call,
//! and compares that with a pass for each eye, and with what each eye really sees.
//!
//! `cargo run --release --example stereo [BLOCKS]` takes a city of that many blocks a side, by default 16.

#[expect(dead_code, reason = "it needs no more of a fragment than its instance")]
#[path = "support/gpu.rs"]
mod gpu;
#[path = "support/level.rs"]
mod level;

use std::collections::BTreeSet;
use std::error::Error;
use std::time::Instant;

use masked_occlusion::geometry::View;
use masked_occlusion::glam::camera::rh::{proj::directx, view::look_at_mat4};
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::scene::{Pass, PassOptions, Scene};
use masked_occlusion::{DepthBuffer, DepthRange, Visibility};
use masked_occlusion_city::{Camera, City};

const BETWEEN_EYES: f32 = 0.064;
/// Each eye's screen is turned outward by this many degrees.
const CANT: f32 = 5.0;
/// How far an eye sees toward the ear, toward the nose, and up and down, in degrees.
const ANGLES: [f32; 3] = [50.0, 44.0, 50.0];
const ROUNDS: usize = 60;

struct Walk {
    city: City,
    scene: Scene,
    frames: Vec<[View; 2]>,
    size: [u32; 2],
    buffers: [DepthBuffer; 2],
}

/// Sums over all frames.
#[derive(Default)]
struct Counts {
    /// Instances that show in an eye for which the call culled them.
    wrongly_culled: usize,
    seen_by_one_eye: usize,
    /// In the frustum of either eye, and of those, culled by the call and by both separate passes.
    in_view: usize,
    culled: usize,
    culled_by_two_passes: usize,
}

impl Counts {
    fn percentages(&self) -> [f64; 2] {
        [self.culled, self.culled_by_two_passes].map(|culled| 100.0 * culled as f64 / self.in_view as f64)
    }
}

/// `side` is -1 for the left eye, and 1 for the right.
fn eye(head: Camera, side: f32) -> Result<View, masked_occlusion::Error> {
    let head_to_eye = Mat4::from_rotation_y(side * CANT.to_radians())
        * Mat4::from_translation(Vec3::X * (-side * BETWEEN_EYES / 2.0));
    let [ear, nose, up] = ANGLES.map(|angle| Camera::NEAR * angle.to_radians().tan());
    let (left, right) = if side < 0.0 { (-ear, nose) } else { (-nose, ear) };
    let projection = directx::frustum(left, right, -up, up, Camera::NEAR, 2000.0);
    View::new(head_to_eye * look_at_mat4(head.eye, head.target, Vec3::Y), projection, DepthRange::ZeroToOne)
}

impl Walk {
    fn new(blocks: u32, frames: u16, size: [u32; 2]) -> Result<Self, Box<dyn Error>> {
        let city = City::generate(1, blocks)?;
        let heads = (0..frames).map(|frame| city.camera(f32::from(frame) / f32::from(frames)));
        let frames =
            heads.map(|head| Ok([eye(head, -1.0)?, eye(head, 1.0)?])).collect::<Result<_, Box<dyn Error>>>()?;
        let buffer = DepthBuffer::new(size[0], size[1])?;
        Ok(Self { scene: level::load(&city)?, city, frames, size, buffers: [buffer.clone(), buffer] })
    }

    fn count(&mut self) -> Result<Counts, Box<dyn Error>> {
        let (Self { city, scene, frames, size, buffers }, mut counts) = (self, Counts::default());
        let (mut both, mut each) = (Pass::new(), [Pass::new(), Pass::new()]);
        for eyes in frames {
            both.run_views(scene, eyes.iter().zip(&mut *buffers))?;
            let mut shown = [(); 2].map(|()| BTreeSet::new());
            for (number, view) in eyes.iter().enumerate() {
                each[number].run(scene, view, &mut buffers[number])?;
                let mut owners = vec![None; (size[0] * size[1]) as usize];
                gpu::draw(city, 0..city.instances.len(), view, *size, |nearest| {
                    owners[nearest.pixel] = Some(nearest.instance)
                });
                shown[number].extend(owners.into_iter().flatten());
            }
            counts.seen_by_one_eye += shown[0].symmetric_difference(&shown[1]).count();
            for (id, _) in scene.iter() {
                let seeing = both.views_seeing(scene, id).unwrap_or(0);
                let is_lost =
                    |number: &usize| shown[*number].contains(&(id.index() as usize)) && seeing >> number & 1 == 0;
                counts.wrongly_culled += (0..2).filter(is_lost).count();

                let answers = each.each_ref().map(|pass| pass.answer(scene, id));
                if answers != [Some(Visibility::ViewCulled); 2] {
                    counts.in_view += 1;
                    counts.culled += usize::from(seeing == 0);
                    counts.culled_by_two_passes += usize::from(!answers.contains(&Some(Visibility::Visible)));
                }
            }
        }
        Ok(counts)
    }

    /// The seconds a frame that the left eye's pass takes, the right eye's, and the call for both. The three take
    /// turns, and each frame counts with its best time.
    fn time(&mut self, threads: usize) -> Result<[f64; 3], masked_occlusion::Error> {
        let mut passes = [(); 3].map(|()| Pass::with_options(PassOptions::new().with_threads(threads)));
        let mut best = vec![[f64::INFINITY; 3]; self.frames.len()];
        for number in (0..3).cycle().take(3 * ROUNDS) {
            for (eyes, best) in self.frames.iter().zip(&mut best) {
                let start = Instant::now();
                match eyes.get(number) {
                    Some(view) => passes[number].run(&self.scene, view, &mut self.buffers[number])?,
                    None => passes[number].run_views(&self.scene, eyes.iter().zip(&mut self.buffers))?,
                }
                best[number] = best[number].min(start.elapsed().as_secs_f64());
            }
        }
        Ok([0, 1, 2].map(|number| best.iter().map(|frame| frame[number]).sum::<f64>() / best.len() as f64))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let blocks =
        std::env::args().nth(1).map_or(Ok(16), |text| text.parse().map_err(|_| "BLOCKS is not a whole number"))?;
    let mut walk = Walk::new(blocks, 31, [1440, 1600])?;
    let mut time = |threads| {
        // A job system calls from one of its own threads. From outside, each call would first have to wake one.
        let [left, right, both] = rayon::scope(|_| walk.time(threads))?.map(|seconds| seconds * 1e6);
        println!("threads {threads}: left eye {left:.0} µs, right eye {right:.0} µs, both in one call {both:.0} µs");
        Ok::<_, masked_occlusion::Error>(both / ((left + right) / 2.0))
    };
    let (on_one_thread, on_two, counts) = (time(1)?, time(2)?, walk.count()?);
    let ([culled, by_two_passes], frames) = (counts.percentages(), walk.frames.len());
    println!("{} instances, of which {} a frame are in view", walk.scene.len(), counts.in_view / frames);
    println!("{} times in {frames} frames, an instance showed in one eye only", counts.seen_by_one_eye);
    println!(
        "{} wrongly culled; {on_one_thread:.2} times one eye's pass on one thread, {on_two:.2} on two; \
         {culled:.2}% culled, {by_two_passes:.2}% by two passes",
        counts.wrongly_culled,
    );
    if counts.wrongly_culled == 0 { Ok(()) } else { Err("something that an eye sees was culled".into()) }
}

#[test]
fn one_call_culls_as_two_passes_do_and_nothing_that_shows() -> Result<(), Box<dyn Error>> {
    let counts = Walk::new(8, 7, [576, 640])?.count()?;
    let [culled, by_two_passes] = counts.percentages();
    assert!(counts.seen_by_one_eye > 0 && counts.wrongly_culled == 0);
    assert!(by_two_passes > 50.0 && culled > by_two_passes - 1.0, "{culled} {by_two_passes}");
    Ok(())
}
