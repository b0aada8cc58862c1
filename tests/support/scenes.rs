//! Generated geometry. None of it uses platform-dependent maths.

use masked_occlusion::{DepthBuffer, RectQuery, Visibility};

use super::Triangle;
use super::random::Rng;
use super::screen::{Screen, query};

pub const WHOLE_SCREEN: [f32; 4] = [-1.0, -1.0, 1.0, 1.0];

/// An NDC rectangle at one depth, wound counter-clockwise.
pub fn quad([left, bottom, right, top]: [f32; 4], w: f32) -> [Triangle; 2] {
    let [a, b, c, d] = [[left, bottom], [right, bottom], [right, top], [left, top]].map(|[x, y]| [x * w, y * w, w]);
    [[a, b, c], [a, c, d]]
}

/// Covers the screen, but for the pixel whose index is `hole`.
pub fn wall_with_hole(screen: Screen, hole: usize, w: f32) -> Vec<Triangle> {
    let [x, y] = [hole % screen.width as usize, hole / screen.width as usize].map(|pixel| pixel as f64);
    let end @ [right, bottom] = [screen.width, screen.height].map(f64::from);
    let parts = [([0.0; 2], [x, bottom]), ([x + 1.0, 0.0], end), ([0.0; 2], [right, y]), ([0.0, y + 1.0], end)];
    parts.into_iter().flat_map(|(from, to)| quad(screen.rect(from, to), w)).collect()
}

/// The faces of an axis-aligned box, wound counter-clockwise as seen from outside.
pub fn cuboid(centre: [f32; 3], half_size: [f32; 3]) -> [Triangle; 12] {
    const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let corner = |bits: usize| [0, 1, 2].map(|axis| centre[axis] + half_size[axis] * [-1.0, 1.0][bits >> axis & 1]);
    std::array::from_fn(|n| [0, 1 + n % 2, 2 + n % 2].map(|at| corner(FACES[n / 2][at])))
}

/// A triangle of any kind: from under a pixel to far past the guard band, flat, steep, thin, or through
/// the near plane.
pub fn triangle(rng: &mut Rng, screen: Screen) -> Triangle {
    let side = screen.width.max(screen.height) as f32;
    let reach = match rng.below(16) {
        0 => return crossing_triangle(rng),
        1 => return sliver(rng, screen),
        2 => side * rng.magnitude(2, 14),
        3..=5 => side,
        6..=8 => 2.0,
        _ => rng.float(3.0, 40.0),
    };
    triangle_within(rng, screen, reach)
}

pub fn triangles(rng: &mut Rng, screen: Screen, count: usize) -> Vec<Triangle> {
    (0..count).map(|_| triangle(rng, screen)).collect()
}

/// A triangle with w from 1 to 64, within `reach` pixels of a point on or just off the screen.
pub fn triangle_within(rng: &mut Rng, screen: Screen, reach: f32) -> Triangle {
    let middle = [screen.width, screen.height].map(|side| side as f32 * rng.float(-0.1, 1.1));
    let (w, tilt) = (rng.magnitude(0, 4), rng.pick(&[0.0, 0.01, 0.3, 3.0]));
    [(); 3].map(|()| {
        let place = middle.map(|middle| f64::from(middle + rng.around_zero(reach)));
        screen.vertex(place, w * (1.0 + rng.float(0.0, tilt)))
    })
}

/// A triangle with a corner at or behind the eye, or just in front of it.
pub fn crossing_triangle(rng: &mut Rng) -> Triangle {
    let behind = rng.float(-8.0, 0.0);
    let mut ws = [rng.pick(&[behind, behind, 0.0, 0.05]), rng.float(-8.0, 30.0), rng.float(2.0, 30.0)];
    rng.shuffle(&mut ws);
    ws.map(|w| [rng.around_zero(20.0), rng.around_zero(20.0), w])
}

/// A long triangle that is at most a pixel thick, with unrelated depths at its corners.
pub fn sliver(rng: &mut Rng, screen: Screen) -> Triangle {
    let [a, b] = [(); 2].map(|()| [screen.width, screen.height].map(|side| side as f32 * rng.float(-0.2, 1.2)));
    let (along, thickness) = (rng.float(0.0, 1.0), rng.magnitude(-8, 0));
    let c = [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * along + rng.around_zero(thickness));
    [a, b, c].map(|place| screen.vertex(place.map(f64::from), rng.magnitude(0, 6)))
}

/// A rectangle of any size, on or off the screen, at the depths that [`triangle`] uses.
pub fn rect_query(rng: &mut Rng) -> RectQuery {
    let [x, y] = [(); 2].map(|()| rng.around_zero(1.2));
    let [half_width, half_height] = [(); 2].map(|()| rng.magnitude(-9, 0));
    RectQuery::new([x - half_width, y - half_height, x + half_width, y + half_height], rng.magnitude(0, 7))
}

/// A column-major matrix that sends a point near x, y, z to a clip-space point near x, y, w.
pub fn skewed_view(rng: &mut Rng) -> [f32; 16] {
    let z_to_w = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.5, 1.0, 0.0, 0.0, 0.0, 0.0];
    z_to_w.map(|element| element + rng.around_zero(0.1))
}

/// Triangles that share vertices.
#[derive(Clone)]
pub struct Indexed {
    pub positions: Vec<[f32; 3]>,
    pub indices: Vec<[u32; 3]>,
}

impl Indexed {
    /// Tiles the square from -1 to 1 with a jittered grid, and sends each vertex through `place`.
    pub fn sheet(rng: &mut Rng, [columns, rows]: [u32; 2], mut place: impl FnMut([f32; 2]) -> [f32; 3]) -> Self {
        let (mut positions, mut indices) = (Vec::new(), Vec::new());
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            positions.push(place([(column, columns), (row, rows)].map(|(line, cells)| {
                let jitter = if line % cells == 0 { 0.0 } else { rng.around_zero(0.2) };
                (line as f32 + jitter) / cells as f32 * 2.0 - 1.0
            })));
            if row < rows && column < columns {
                let a = row * (columns + 1) + column;
                let [b, c, d] = [a + 1, a + columns + 2, a + columns + 1];
                indices.extend(rng.pick(&[[[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]]));
            }
        }
        Self { positions, indices }
    }

    /// Rough ground in clip space, which runs from behind the eye to a distant slope.
    pub fn terrain(rng: &mut Rng, cells: [u32; 2]) -> Self {
        let mut bumps = Rng::new(rng.bits());
        Self::sheet(rng, cells, |[u, v]| [20.0 * u, 8.0 * v + 4.0 + bumps.around_zero(0.7), 14.0 * v + 11.0])
    }

    pub fn triangles(&self) -> Vec<Triangle> {
        self.indices.iter().map(|corners| corners.map(|index| self.positions[index as usize])).collect()
    }
}

/// The answers to `count` random rectangles, and as many random triangles.
pub fn answers(buffer: &DepthBuffer, seed: u64, count: usize) -> Vec<Visibility> {
    let rng = &mut Rng::new(seed);
    let ask = |_| {
        let RectQuery { rect, nearest_w } = rect_query(rng);
        [buffer.test_rect(rect, nearest_w), query(buffer, &[triangle(rng, Screen::of(buffer))])]
    };
    (0..count).flat_map(ask).collect()
}
