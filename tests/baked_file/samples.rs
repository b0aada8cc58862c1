//! Occluders of every kind, and what a pass makes of them.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::{DVec3, Vec3};
use masked_occlusion::scene::{Instance, Occluder, OwnedMesh, Pass, PassStatistics, Scene, SimplifyOptions};
use masked_occlusion::{Backface, DepthBuffer};

use crate::stage::Model;
use crate::support::random::Rng;

/// All have about this many cells along a side:
///
/// 0. A one-sided wall that spans ±5 at z = -10, with a window where x and y are from 0 to 2.5.
/// 1. A two-sided ball of radius 1.
/// 2. The same ball, one-sided and simplified.
/// 3. A simplified hill that is 2 high, where x and z are from 0 to 16.
/// 4. Nothing.
/// 5. A whole wall whose front is clockwise, 1,000 along x from the first.
pub fn samples(cells: u32) -> Vec<Occluder> {
    let is_in_window = |step: u32| (cells / 2..cells * 3 / 4).contains(&step);
    let along = |step: u32| 2.0 * step as f32 / cells as f32 - 1.0;
    let height = |at: u32| 2.0 * (1.0 - along(at % (cells + 1)).powi(2)) * (1.0 - along(at / (cells + 1)).powi(2));
    let heights: Vec<f32> = (0..(cells + 1).pow(2)).map(height).collect();
    let hill = OwnedMesh::from_heights(&heights, cells as usize + 1, [16.0 / cells as f32; 2], None).unwrap();
    let far_wall = Model::grid(cells / 4, |u, v| [1005.0 - 10.0 * u, 10.0 * v - 5.0, -10.0], |_, _| true);
    // Rounding leaves the ball open at its poles.
    let as_solid = SimplifyOptions::new().with_hidden_backs(true);
    vec![
        Model::wall(cells, |x, y| !(is_in_window(x) && is_in_window(y))).bake(Backface::Clockwise),
        Model::ball(cells / 2).bake(Backface::None),
        Occluder::simplify(&Model::ball(cells).mesh(), Backface::Clockwise, as_solid).unwrap(),
        Occluder::simplify(&hill.mesh(), Backface::Clockwise, SimplifyOptions::new().with_tolerance(4.0)).unwrap(),
        Model::default().bake(Backface::None),
        far_wall.bake(Backface::CounterClockwise),
    ]
}

pub fn view_of(eye: impl Into<[f64; 3]>, target: impl Into<[f64; 3]>) -> View {
    View::perspective(eye.into(), target.into(), [0.0, 1.0, 0.0], 1.0, 1.0, 0.1..f32::INFINITY).unwrap()
}

/// A view of an occluder's middle, from inside it to far away.
pub fn any_view(rng: &mut Rng, occluder: &Occluder) -> View {
    let [min, max] = [occluder.bounds().min(), occluder.bounds().max()].map(|corner| Vec3::from(corner).as_dvec3());
    let direction = DVec3::from([(); 3].map(|()| f64::from(rng.around_zero(1.0))));
    // A forged occluder may be too large to look at.
    let (middle, size) = (min.midpoint(max).clamp_length_max(1e6), min.distance(max).clamp(1.0, 1e6));
    view_of(middle + direction * size * f64::from(rng.magnitude(-2, 6)), middle)
}

/// The buffer's hash and the statistics of a pass over it alone. `None` if a scene refuses it.
pub fn drawn(occluder: &Occluder, view: &View, buffer: &mut DepthBuffer) -> Option<(u64, PassStatistics)> {
    let (mut scene, mut pass) = (Scene::new(), Pass::new());
    scene.add(Instance::occluder(occluder.clone()).with_transform(Transform::IDENTITY)).ok()?;
    pass.run(&scene, view, buffer).unwrap();
    Some((buffer.content_hash(), pass.statistics()))
}
