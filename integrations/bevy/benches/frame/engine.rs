//! Bevy's own work in a frame, with the plugin and without it.
//!
//! A frame is timed from its start until its draws are submitted. After that Bevy can wait for the GPU, which is not
//! its own work.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use masked_occlusion_bevy::MaskedOcclusion;
use masked_occlusion_city::City;

use crate::support::city;
use crate::support::renderer::{Draws, Renderer};
use crate::{BestTimes, LAP_PER_FRAME, SCREEN};

/// A software GPU is slow, so the rounds are as many as start within this time.
const TIME_FOR_ROUNDS: Duration = Duration::from_secs(30);
const PLACES: usize = 4;
/// After a jump to another place, Bevy sorts all of the meshes in view anew. These frames are not timed.
const FRAMES_TO_ARRIVE: usize = 2;
const FRAMES_AT_EACH_PLACE: usize = 2;

/// The picture is this many times smaller than the depth buffer on each side. That spares a software GPU, and changes
/// nothing for the CPU.
const SHRINK: u32 = 6;

#[derive(Resource)]
struct Submitted(Instant);

struct Contender {
    name: &'static str,
    renderer: Renderer,
    times: BestTimes,
    drawn: usize,
}

impl Contender {
    fn new(name: &'static str, city: &City, draws: Draws, culling: Option<MaskedOcclusion>) -> Self {
        let mut renderer =
            Renderer::new(SCREEN / SHRINK, draws, culling.map(|it| it.with_resolution_scale(SHRINK as f32)));
        let stop = |mut submitted: ResMut<Submitted>| submitted.0 = Instant::now();
        let render_app = renderer.app.sub_app_mut(RenderApp).insert_resource(Submitted(Instant::now()));
        render_app.add_systems(RenderGraph, stop.after(RenderGraphSystems::Submit));
        city::spawn(renderer.app.world_mut(), city);
        renderer.set_on_camera(city::walker(city, 0.0));
        renderer.warm_up();
        Self { name, renderer, times: BestTimes::default(), drawn: 0 }
    }

    fn visit(&mut self, city: &City, place: usize) {
        for frame in 0..FRAMES_TO_ARRIVE + FRAMES_AT_EACH_PLACE {
            let progress = place as f32 / PLACES as f32 + frame as f32 * LAP_PER_FRAME;
            self.renderer.set_on_camera(city::walker(city, progress));
            let start = Instant::now();
            self.renderer.app.update();
            self.renderer.wait_for_gpu();
            if let Some(frame) = frame.checked_sub(FRAMES_TO_ARRIVE) {
                let Submitted(end) = self.renderer.render_world().resource();
                self.times.record(place * FRAMES_AT_EACH_PLACE + frame, *end - start);
                self.drawn += self.renderer.meshes_drawn().len();
            }
        }
    }
}

pub fn measure(city: &City, draws: Draws) {
    let cullings = [("without the plugin", None), ("with it", Some(MaskedOcclusion::marked()))];
    let mut contenders = cullings.map(|(name, culling)| Contender::new(name, city, draws, culling));
    let (start, mut rounds) = (Instant::now(), 0);
    while start.elapsed() < TIME_FOR_ROUNDS {
        for place in 0..PLACES {
            contenders.iter_mut().for_each(|contender| contender.visit(city, place));
        }
        rounds += 1;
    }
    println!("the best of {rounds} rounds:");
    for Contender { name, times, drawn, .. } in contenders {
        let drawn = drawn / (rounds * PLACES * FRAMES_AT_EACH_PLACE);
        println!("draws made {draws:?}, {name}: {:.0} µs, {drawn} drawn", times.mean_micros());
    }
}
