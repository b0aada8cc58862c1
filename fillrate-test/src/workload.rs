//! The triangles to draw.

use masked_occlusion::{ClipPlanes, Draw, Error, Mesh};

pub const WIDTH: u32 = 1920;
pub const HEIGHT: u32 = 1080;
/// The clip-space w of the first triangle and of the last.
const FARTHEST: f64 = 1000.0;
const NEAREST: f64 = 1.0;

/// Right triangles of one size, scattered over the screen back to front, so that none is hidden when
/// it is drawn.
pub struct Workload {
    /// The length of both legs, in pixels.
    pub size: u32,
    /// Whether triangles may cross the screen's border. If not, the rasterizer is told so.
    pub clipping: bool,
    /// The triangles' total area on screen, in pixels.
    pub pixels: f64,
    /// Clip-space x, y and w.
    vertices: Vec<[f32; 3]>,
    indices: Vec<u32>,
}

impl Workload {
    /// Fewer of the larger triangles, so that every size takes a similar time.
    pub fn default_triangles(size: u32) -> u32 {
        (2_000_000 / size).min(200_000)
    }

    pub fn new(size: u32, clipping: bool, triangles: u32) -> Self {
        let (leg, screen) = (f64::from(size), [WIDTH, HEIGHT].map(f64::from));
        // With clipping, a triangle's bounds may hang over each border by half.
        let overhang = if clipping { leg / 2.0 } else { 0.0 };
        let (mut vertices, mut pixels) = (Vec::with_capacity(3 * triangles as usize), 0.0);
        for triangle in 0..triangles {
            let spot = scatter(triangle);
            let [x, y] = [0, 1].map(|axis| spot[axis] * (screen[axis] - leg + 2.0 * overhang) - overhang);
            let w = FARTHEST + (NEAREST - FARTHEST) * f64::from(triangle) / f64::from(triangles);
            let to_clip = |[x, y]: [f64; 2]| [2.0 * x / screen[0] - 1.0, 2.0 * y / screen[1] - 1.0, 1.0].map(|c| c * w);
            vertices.extend([[x, y], [x + leg, y], [x, y + leg]].map(|corner| to_clip(corner).map(|c| c as f32)));
            pixels += area_on_screen([x, y], leg, screen);
        }
        Self { size, clipping, pixels, vertices, indices: (0..3 * triangles).collect() }
    }

    pub fn mesh(&self) -> Result<Mesh<'_>, Error> {
        Mesh::new(&self.vertices, &self.indices)
    }

    pub fn draw(&self) -> Draw {
        Draw::clip_space().with_clip_planes(if self.clipping { ClipPlanes::ALL } else { ClipPlanes::NONE })
    }
}

/// A point of the unit square from the R2 sequence, which spreads evenly and jumps far at each step.
fn scatter(index: u32) -> [f64; 2] {
    [0.754_877_666_246_692_7, 0.569_840_290_998_053_2].map(|step| (0.5 + step * f64::from(index)).fract())
}

/// The area on screen of the triangle whose legs run right and up from `corner`.
fn area_on_screen(corner: [f64; 2], leg: f64, [width, height]: [f64; 2]) -> f64 {
    // The part right of x and above y is a smaller triangle of the same shape.
    let beyond = |x: f64, y: f64| (leg - (x - corner[0]).max(0.0) - (y - corner[1]).max(0.0)).max(0.0).powi(2) / 2.0;
    beyond(0.0, 0.0) - beyond(width, 0.0) - beyond(0.0, height) + beyond(width, height)
}

#[cfg(test)]
mod tests {
    use masked_occlusion::DepthBuffer;

    use super::*;

    #[test]
    fn only_clipped_workloads_cross_the_border() {
        for (size, clipping) in [(10, false), (10, true), (500, false), (500, true)] {
            let workload = Workload::new(size, clipping, 2000);
            assert_eq!(workload.vertices.iter().any(|[x, y, w]| x.abs().max(y.abs()) > *w), clipping);
            assert_eq!(workload.pixels < 0.999_999 * 1000.0 * f64::from(size * size), clipping);
        }
    }

    #[test]
    fn each_triangle_is_nearer_than_the_last() {
        let vertices = Workload::new(10, false, crate::MAX_TRIANGLES).vertices;
        assert!(vertices.iter().step_by(3).is_sorted_by(|earlier, later| earlier[2] > later[2]));
    }

    #[test]
    fn the_area_is_what_the_rasterizer_covers() {
        let workload = Workload::new(500, true, 20);
        let mut buffer = DepthBuffer::new(WIDTH, HEIGHT).unwrap();
        let mut depths = vec![0.0; (WIDTH * HEIGHT) as usize];
        let mut covered = 0;
        for triangle in workload.indices.chunks(3) {
            buffer.clear();
            buffer.render_triangles(&Mesh::new(&workload.vertices, triangle).unwrap(), workload.draw());
            buffer.read_depth(&mut depths).unwrap();
            covered += depths.iter().filter(|&&depth| depth > 0.0).count();
        }
        assert!((covered as f64 / workload.pixels - 1.0).abs() < 0.002, "{covered} against {}", workload.pixels);
    }
}
