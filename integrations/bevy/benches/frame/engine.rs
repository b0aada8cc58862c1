//! Bevy's whole frame, with the plugin and without it.

use std::time::Instant;

use masked_occlusion_bevy::MaskedOcclusion;
use masked_occlusion_city::City;

use crate::support::city;
use crate::support::renderer::{Draws, Renderer};
use crate::{BestTimes, LAP_PER_FRAME, SCREEN};

const ROUNDS: usize = 8;
const PLACES: usize = 6;
/// After a jump to another place, Bevy sorts all of the meshes in view anew. These frames are not timed.
const FRAMES_TO_ARRIVE: usize = 2;
const FRAMES_AT_EACH_PLACE: usize = 2;

struct Contender {
    name: &'static str,
    renderer: Renderer,
    /// From the start of the frame until its commands are submitted.
    cpu: BestTimes,
    /// Until the GPU has finished too.
    whole: BestTimes,
    drawn: usize,
}

impl Contender {
    fn new(name: &'static str, city: &City, draws: Draws, culling: Option<MaskedOcclusion>) -> Self {
        let mut renderer = Renderer::new(SCREEN, draws, culling);
        city::spawn(renderer.app.world_mut(), city);
        renderer.set_on_camera(city::walker(city, 0.0));
        renderer.warm_up();
        Self { name, renderer, cpu: BestTimes::default(), whole: BestTimes::default(), drawn: 0 }
    }

    fn visit(&mut self, city: &City, place: usize) {
        for frame in 0..FRAMES_TO_ARRIVE + FRAMES_AT_EACH_PLACE {
            let progress = place as f32 / PLACES as f32 + frame as f32 * LAP_PER_FRAME;
            self.renderer.set_on_camera(city::walker(city, progress));
            let start = Instant::now();
            self.renderer.app.update();
            let cpu = start.elapsed();
            self.renderer.wait_for_gpu();
            if let Some(frame) = frame.checked_sub(FRAMES_TO_ARRIVE) {
                self.whole.record(place * FRAMES_AT_EACH_PLACE + frame, start.elapsed());
                self.cpu.record(place * FRAMES_AT_EACH_PLACE + frame, cpu);
                self.drawn += self.renderer.meshes_drawn().len();
            }
        }
    }
}

pub fn measure(city: &City, draws: Draws) {
    let cullings = [("without the plugin", None), ("with it", Some(MaskedOcclusion::marked()))];
    let mut contenders = cullings.map(|(name, culling)| Contender::new(name, city, draws, culling));
    for place in (0..PLACES).cycle().take(ROUNDS * PLACES) {
        contenders.iter_mut().for_each(|contender| contender.visit(city, place));
    }
    for Contender { name, cpu, whole, drawn, .. } in contenders {
        let [cpu, whole] = [cpu, whole].map(|times| times.mean_micros() / 1000.0);
        let drawn = drawn / (ROUNDS * PLACES * FRAMES_AT_EACH_PLACE);
        println!("draws made {draws:?}, {name}: {cpu:.2} ms of CPU, {whole:.1} ms with the GPU, {drawn} drawn");
    }
}
