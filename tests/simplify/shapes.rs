//! Dense meshes with their fronts counter-clockwise, all within about 2 of the origin.

use masked_occlusion::Backface;
use masked_occlusion::glam::{DVec3, Vec3};
use masked_occlusion::scene::{Occluder, OwnedMesh, SimplifyOptions};

use crate::support::Triangle;
use crate::support::random::Rng;
use crate::support::screen::with_mesh;

pub fn simplified(triangles: &[Triangle], backface: Backface, options: SimplifyOptions) -> Occluder {
    with_mesh(triangles, |mesh| Occluder::simplify(mesh, backface, options).unwrap())
}

pub fn triangles_of(mesh: &OwnedMesh) -> Vec<Triangle> {
    mesh.indices().as_chunks().0.iter().map(|triangle| triangle.map(|index| mesh.positions()[index as usize])).collect()
}

pub fn warped(triangles: &[Triangle], warp: impl Fn(Vec3) -> Vec3) -> Vec<Triangle> {
    triangles.iter().map(|triangle| triangle.map(|corner| warp(corner.into()).into())).collect()
}

pub fn inside_out(triangles: &[Triangle]) -> Vec<Triangle> {
    triangles.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// A smooth function from -1 to 1. It uses no sine, so it is the same on every machine.
pub fn waves(rng: &mut Rng) -> impl Fn(Vec3) -> f32 + use<> {
    let waves = [0.5, 1.0, 2.0].map(|pace| (Vec3::from([(); 3].map(|()| rng.around_zero(pace))), rng.float(0.0, 1.0)));
    move |point| {
        let wave = |&(along, phase): &(Vec3, f32)| {
            let turn = (along.dot(point) + phase).rem_euclid(1.0) * 2.0 - 1.0;
            4.0 * turn * (1.0 - turn.abs())
        };
        waves.iter().map(wave).sum::<f32>() / 3.0
    }
}

/// The surface of the cells that are filled, in a grid over the cube from -1 to 1.
pub fn cells(counts: [i32; 3], is_filled: impl Fn([i32; 3]) -> bool) -> Vec<Triangle> {
    let is_solid = |cell: [i32; 3]| (0..3).all(|axis| (0..counts[axis]).contains(&cell[axis])) && is_filled(cell);
    let mut triangles = Vec::new();
    for number in 0..counts.iter().product() {
        let cell = [number % counts[0], number / counts[0] % counts[1], number / counts[0] / counts[1]];
        for (axis, side) in (0..6).map(|face| (face / 2, face as i32 % 2)) {
            let mut neighbour = cell;
            neighbour[axis] += 2 * side - 1;
            if is_solid(cell) && !is_solid(neighbour) {
                let [a, b, c, d] = [[0, 0], [side, 1 - side], [1, 1], [1 - side, side]].map(|[u, v]| {
                    let mut corner = cell;
                    [side, u, v].iter().enumerate().for_each(|(turn, step)| corner[(axis + turn) % 3] += step);
                    [0, 1, 2].map(|axis| 2.0 * corner[axis] as f32 / counts[axis] as f32 - 1.0)
                });
                triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
    }
    triangles
}

pub fn ball(side: i32) -> Vec<Triangle> {
    warped(&cells([side; 3], |_| true), Vec3::normalize)
}

pub fn rock(rng: &mut Rng) -> Vec<Triangle> {
    let (bumps, height) = (waves(rng), rng.float(0.0, 0.6));
    warped(&ball(14), |point| point * (1.0 + height * bumps(point)))
}

/// A closed wall that may be far thinner than its bends are deep, with up to `most_windows` openings.
pub fn wall(rng: &mut Rng, most_windows: i64) -> Vec<Triangle> {
    let corners: Vec<[i64; 3]> = (0..rng.int(most_windows.min(1), most_windows))
        .map(|_| [rng.int(0, 20), rng.int(0, 20), rng.int(1, 6)])
        .collect();
    let is_open = |x: i32, y: i32| {
        corners
            .iter()
            .any(|&[left, low, size]| (left..left + size).contains(&x.into()) && (low..low + 4).contains(&y.into()))
    };
    let (bends, depth, thickness) = (waves(rng), rng.pick(&[0.0, 0.02, 0.3]), rng.pick(&[0.001, 0.01, 0.1]));
    let flat = cells([24, 24, 1], |[x, y, _]| !is_open(x, y));
    warped(&flat, |point| point.with_z(point.z * thickness + depth * bends(point.with_z(0.0))))
}

/// A ball with a thin shell around a cavity.
pub fn hollow_ball(rng: &mut Rng) -> Vec<Triangle> {
    let inner = rng.float(0.97, 0.999);
    [ball(10), inside_out(&warped(&ball(10), |point| point * inner))].concat()
}

/// Hills that face +y, over the square from -1 to 1.
pub fn terrain(rng: &mut Rng, has_holes: bool) -> Vec<Triangle> {
    const SIDE: usize = 33;
    let (hills, height) = (waves(rng), rng.pick(&[0.0, 0.1, 0.5, 0.5]));
    let at = |sample: usize| height * hills(Vec3::new((sample % SIDE) as f32, 0.0, (sample / SIDE) as f32) / 16.0);
    let heights: Vec<f32> = (0..SIDE * SIDE).map(at).collect();
    let holes: Vec<bool> = (0..(SIDE - 1) * (SIDE - 1)).map(|_| has_holes && rng.one_in(60)).collect();
    let field = OwnedMesh::from_heights(&heights, SIDE, [1.0 / 16.0; 2], Some(&holes)).unwrap();
    warped(&triangles_of(&field), |point| point - Vec3::new(1.0, 0.0, 1.0))
}

/// An open sheet with a curved outline, and T-junctions.
pub fn sheet(rng: &mut Rng) -> Vec<Triangle> {
    let mut sheet = warped(&terrain(rng, false), |point| point.with_x(point.x + 0.3 * point.z * point.z));
    for _ in 0..rng.below(2) * 40 {
        let [a, b, c] = sheet.swap_remove(rng.below(sheet.len()));
        let middle = Vec3::from(a).midpoint(b.into()).into();
        sheet.extend([[a, middle, c], [middle, b, c]]);
    }
    sheet
}

/// Where a ray meets a triangle, or comes within `slack` of it in barycentric terms: the distance, and whether it meets
/// the front.
pub fn hit(triangle: &Triangle, from: DVec3, direction: DVec3, slack: f64) -> Option<(f64, bool)> {
    let [a, b, c] = triangle.map(|corner| Vec3::from(corner).as_dvec3() - from);
    let weights = DVec3::new(b.cross(c).dot(direction), c.cross(a).dot(direction), a.cross(b).dot(direction));
    let (sum, distance) = (weights.element_sum(), a.dot(b.cross(c)) / weights.element_sum());
    ((weights / sum).min_element() >= -slack && distance > 0.0).then_some((distance, sum < 0.0))
}
