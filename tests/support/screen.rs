//! A buffer's size and options, and short ways to draw into it and read it.

use masked_occlusion::{Backend, DepthBuffer, Draw, Merge, Mesh, Options, Screen as GpuScreen, Visibility, YAxis};

use super::picture::assert_pixels;
use super::random::Rng;
use super::{Triangle, backends};

pub const MERGES: [Merge; 2] = [Merge::Quick, Merge::Accurate];
pub const Y_AXES: [YAxis; 2] = [YAxis::Down, YAxis::Up];

#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub width: u32,
    pub height: u32,
    pub options: Options,
}

impl Screen {
    pub fn new(width: u32, height: u32, options: Options) -> Self {
        Self { width, height, options }
    }

    pub fn of(buffer: &DepthBuffer) -> Self {
        Self::new(buffer.width(), buffer.height(), buffer.options())
    }

    /// Small enough for the oracles, and seldom a whole number of tiles.
    pub fn random(rng: &mut Rng) -> Self {
        let [width, height] = if rng.one_in(8) { [12, 12] } else { [220, 120] }.map(|most| rng.int(1, most) as u32);
        Self::with_random_options(rng, width, height)
    }

    pub fn with_random_options(rng: &mut Rng, width: u32, height: u32) -> Self {
        let backends: Vec<Backend> = backends().collect();
        let options = Options::new()
            .with_near(rng.pick(&[0.0, 0.0, 0.1, 0.75]))
            .with_merge(rng.pick(&MERGES))
            .with_y_axis(rng.pick(&Y_AXES))
            .with_backend(rng.pick(&backends));
        Self::new(width, height, options)
    }

    pub fn with_near(self, near: f32) -> Self {
        Self { options: self.options.with_near(near), ..self }
    }

    /// Tells the buffer which screen its answers are for.
    pub fn with_gpu_screen(self, screen: GpuScreen) -> Self {
        Self { options: self.options.with_screen(screen), ..self }
    }

    /// One for each way in which queries grow: not at all, to whole subtiles, by a pixel, and past the view's border.
    pub fn with_random_gpu_screen(self, rng: &mut Rng) -> Self {
        let (larger, jittered) = (GpuScreen::new(1920, 1080), GpuScreen::new(90, 50).with_jitter(2.0));
        self.with_gpu_screen(rng.pick(&[GpuScreen::BUFFER, GpuScreen::BUFFER, GpuScreen::UNKNOWN, larger, jittered]))
    }

    pub fn on_each_backend(self) -> impl Iterator<Item = Self> {
        backends().map(move |backend| Self { options: self.options.with_backend(backend), ..self })
    }

    pub fn with_each_merge(self) -> [Self; 2] {
        MERGES.map(|merge| Self { options: self.options.with_merge(merge), ..self })
    }

    pub fn pixel_count(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Pixels for each unit of NDC; negative where rows count down.
    pub fn scale(self) -> [f64; 2] {
        let y_sign = if self.options.y_axis == YAxis::Down { -1.0 } else { 1.0 };
        [f64::from(self.width) / 2.0, y_sign * f64::from(self.height) / 2.0]
    }

    /// The NDC of a place given in pixels. The first pixel's centre is at 0.5, 0.5.
    pub fn ndc(self, place: [f64; 2]) -> [f64; 2] {
        let scale = self.scale();
        [0, 1].map(|axis| (place[axis] - scale[axis].abs()) / scale[axis])
    }

    /// The clip-space vertex at a place given in pixels.
    pub fn vertex(self, place: [f64; 2], w: f32) -> [f32; 3] {
        let [x, y] = self.ndc(place).map(|ndc| (ndc * f64::from(w)) as f32);
        [x, y, w]
    }

    /// The NDC rectangle between two places given in pixels.
    pub fn rect(self, from: [f64; 2], to: [f64; 2]) -> [f32; 4] {
        let (a, b) = (self.ndc(from), self.ndc(to));
        [a[0].min(b[0]), a[1].min(b[1]), a[0].max(b[0]), a[1].max(b[1])].map(|side| side as f32)
    }

    pub fn buffer(self) -> DepthBuffer {
        DepthBuffer::with_options(self.width, self.height, self.options).unwrap()
    }

    /// A new buffer with these occluders in it.
    pub fn drawn(self, triangles: &[Triangle]) -> DepthBuffer {
        let mut buffer = self.buffer();
        render(&mut buffer, triangles, Draw::clip_space());
        buffer
    }
}

/// Lends a mesh in which no triangles share a vertex.
pub fn with_mesh<T>(triangles: &[Triangle], use_mesh: impl FnOnce(&Mesh<'_>) -> T) -> T {
    let indices: Vec<u32> = (0..3 * triangles.len() as u32).collect();
    use_mesh(&Mesh::new(triangles.as_flattened(), &indices).unwrap())
}

pub fn render(buffer: &mut DepthBuffer, triangles: &[Triangle], draw: Draw) -> Visibility {
    with_mesh(triangles, |mesh| buffer.render_triangles(mesh, draw))
}

/// Tests both sides of clip-space triangles.
pub fn query(buffer: &DepthBuffer, triangles: &[Triangle]) -> Visibility {
    with_mesh(triangles, |mesh| buffer.test_triangles(mesh, Draw::clip_space()))
}

pub fn depths(buffer: &DepthBuffer) -> Vec<f32> {
    let mut depths = vec![f32::NAN; Screen::of(buffer).pixel_count()];
    buffer.read_depth(&mut depths).unwrap();
    depths
}

#[track_caller]
pub fn assert_same_bits(actual: &DepthBuffer, expected: &DepthBuffer, what: &str) {
    if actual.content_hash() == expected.content_hash() {
        return;
    }
    let (got, wanted) = (depths(actual), depths(expected));
    assert_eq!(got.len(), wanted.len(), "{what}: the sizes differ");
    assert_pixels(Screen::of(actual), what, &got, &wanted, |got, wanted| got.to_bits() == wanted.to_bits());
    panic!("{what}: the depths agree, but the hashes do not, in {actual:?}");
}
