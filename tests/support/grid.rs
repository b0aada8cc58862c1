//! The exact oracle: integer coverage of triangles whose corners lie on the 1/256-pixel grid.

use super::Triangle;
use super::screen::Screen;

/// Grid steps in a pixel.
pub const PIXEL: i64 = 256;

/// Grid steps along the buffer's columns and rows.
pub type GridPoint = [i64; 2];

pub fn centre(column: i64, row: i64) -> GridPoint {
    [column, row].map(|pixel| pixel * PIXEL + PIXEL / 2)
}

/// With a `w` that is a power of two, and within 8192 pixels of the screen's centre, `f32` rounding
/// moves a corner by under half a step, so it snaps back to its grid point.
pub fn to_clip(screen: Screen, corners: [GridPoint; 3], w: f32) -> Triangle {
    corners.map(|corner| screen.vertex(corner.map(|steps| steps as f64 / PIXEL as f64), w))
}

/// Whether each pixel's centre is covered, row by row.
pub fn coverage(screen: Screen, corners: [GridPoint; 3]) -> Vec<bool> {
    let rows = 0..i64::from(screen.height);
    rows.flat_map(|row| (0..i64::from(screen.width)).map(move |column| covers(corners, centre(column, row)))).collect()
}

/// A point on an edge is covered if the inside lies towards later columns or, where the edge is
/// horizontal, towards later rows. That is the top-left rule with y down, and bottom-left with y up.
pub fn covers([a, b, c]: [GridPoint; 3], point: GridPoint) -> bool {
    [(a, b, c), (b, c, a), (c, a, b)].into_iter().all(|(from, to, opposite)| {
        let normal = [from[1] - to[1], to[0] - from[0]];
        let side = |p: GridPoint| normal[0] * (p[0] - from[0]) + normal[1] * (p[1] - from[1]);
        let inward = side(opposite).signum();
        (inward * side(point), inward * normal[0], inward * normal[1]) > (0, 0, 0)
    })
}

/// The value at a point of the plane that has `values` at the corners. The weights are exact.
pub fn interpolate([a, b, c]: [GridPoint; 3], values: [f64; 3], point: GridPoint) -> f64 {
    let weights = [(b, c), (c, a), (a, b)]
        .map(|(p, q)| ((p[0] - point[0]) * (q[1] - point[1]) - (p[1] - point[1]) * (q[0] - point[0])) as f64);
    (0..3).map(|corner| weights[corner] * values[corner]).sum::<f64>() / weights.iter().sum::<f64>()
}
