//! Buffer sizes and options, and points and rectangles on a buffer.

use masked_occlusion::{
    Backend, DepthBuffer, DepthRange, Merge, Options, Projection, RectQuery, Screen as GpuScreen, YAxis,
};

use crate::input::Input;

/// The w at the back of a perspective scene.
pub const FAR: f32 = 20.0;

/// A buffer size. Most are small, for speed, but some have a side near the maximum.
pub fn size(input: &mut Input<'_>) -> [u32; 2] {
    let longest = DepthBuffer::MAX_SIDE as usize;
    let size = match input.below(32) {
        31 => [longest - input.below(40), 1 + input.below(20)],
        30 => [1 + input.below(40), longest - input.below(20)],
        29 => input.array(|input| 1 + input.below(700)),
        0..8 => input.array(|input| input.pick(&[64, 32, 128])),
        _ => [1 + input.below(200), 1 + input.below(100)],
    };
    size.map(|side| side as u32)
}

pub fn simd_backend(input: &mut Input<'_>) -> Backend {
    input.pick(&Backend::supported().filter(|&backend| backend != Backend::Scalar).collect::<Vec<_>>())
}

pub fn options(input: &mut Input<'_>) -> Options {
    Options::new()
        .with_near(near(input))
        .with_merge(input.pick(&[Merge::Quick, Merge::Accurate]))
        .with_y_axis(input.pick(&[YAxis::Down, YAxis::Up]))
        .with_projection(projection(input))
}

/// The screen that a buffer's answers must hold for. With wild numbers, it may be one that is refused.
pub fn gpu_screen(input: &mut Input<'_>) -> GpuScreen {
    let screen = match input.below(4) {
        0 => GpuScreen::BUFFER,
        1 => GpuScreen::UNKNOWN,
        _ => {
            let [width, height] = input.array(|input| {
                let side = input.pick(&[1920, 1080, 128, 64, GpuScreen::MAX_SIDE as usize]);
                input.disturb_size(side) as u32
            });
            GpuScreen::new(width, height)
        }
    };
    let jitter = input.pick(&[0.0, 0.0, 0.0, 0.5, 2.0, GpuScreen::MAX_JITTER]);
    screen.with_jitter(input.disturb(jitter)).with_multisampling(input.one_in(4))
}

pub fn near(input: &mut Input<'_>) -> f32 {
    let near = input.pick(&[0.0, 0.01, 0.5, 4.0]);
    input.disturb(near)
}

pub fn projection(input: &mut Input<'_>) -> Projection {
    if input.one_in(5) { Projection::Orthographic(depth_range(input)) } else { Projection::Perspective }
}

pub fn depth_range(input: &mut Input<'_>) -> DepthRange {
    use DepthRange::*;
    input.pick(&[ZeroToOne, NegativeOneToOne, OneToZero, OneToNegativeOne])
}

/// A buffer's size and projection, which are needed to generate shapes that land on it.
#[derive(Clone, Copy)]
pub struct Screen {
    pub size: [u32; 2],
    pub is_perspective: bool,
}

impl Screen {
    pub fn of(buffer: &DepthBuffer) -> Self {
        let is_perspective = buffer.options().projection == Projection::Perspective;
        Self { size: [buffer.width(), buffer.height()], is_perspective }
    }

    /// A place in NDC with its depth, and how far a shape there reaches.
    pub fn spot(self, input: &mut Input<'_>) -> Spot {
        let middle = [input.tame(-1.1..1.1), input.tame(-1.1..1.1), input.tame(0.0..1.0)];
        let reach = input.pick(&[0.5, 0.05, 0.15, 1.5, 4.0, 0.01, 12.0, 600.0]);
        let reach = [reach, reach * input.pick(&[1.0, 1.0, 1.0, 0.02]), input.pick(&[0.0, 0.001, 0.05, 0.2, 0.2, 1.5])];
        Spot { screen: self, middle, reach, is_snapped: input.one_in(4) }
    }

    pub fn wall(self, input: &mut Input<'_>) -> [[f32; 3]; 4] {
        let depth = input.tame(0.1..0.6);
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| {
            Spot { screen: self, middle: [1.2 * x, 1.2 * y, depth], reach: [0.6, 0.6, 0.1], is_snapped: false }
                .point(input)
        })
    }

    pub fn rect(self, input: &mut Input<'_>) -> RectQuery {
        let spot = self.spot(input);
        let [[x0, y0, depth], [x1, y1, _]] = input.array(|input| spot.ndc(input));
        RectQuery::new([x0, y0, x1, y1].map(|number| input.disturb(number)), input.disturb(depth))
    }
}

pub struct Spot {
    screen: Screen,
    middle: [f32; 3],
    reach: [f32; 3],
    /// Whether points snap to pixel centres and borders, where the fill rule decides coverage.
    is_snapped: bool,
}

impl Spot {
    /// A clip-space point near the spot.
    pub fn point(&self, input: &mut Input<'_>) -> [f32; 3] {
        let [x, y, depth] = self.ndc(input);
        // Disturbing the depth moves the point along its view ray, so it stays on screen.
        let depth = input.disturb(depth);
        let w = if self.screen.is_perspective { depth } else { 1.0 };
        [input.disturb(x * w), input.disturb(y * w), depth]
    }

    fn ndc(&self, input: &mut Input<'_>) -> [f32; 3] {
        let [x, y, depth] = [0, 1, 2].map(|axis| self.middle[axis] + self.reach[axis] * input.tame(-1.0..1.0));
        let snap = |ndc: f32, side: u32| if self.is_snapped { (ndc * side as f32).round() / side as f32 } else { ndc };
        let [width, height] = self.screen.size;
        [snap(x, width), snap(y, height), if self.screen.is_perspective { depth * FAR } else { depth }]
    }
}
