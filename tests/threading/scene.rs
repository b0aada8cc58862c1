//! Lists of draws, and grids to cut them over.

use masked_occlusion::parallel::BinGrid;
use masked_occlusion::{Backface, ClipPlanes, DepthBuffer, Draw, Mesh};

use crate::support::Triangle;
use crate::support::random::Rng;
use crate::support::scenes::{self, Indexed};
use crate::support::screen::Screen;

#[derive(Default)]
pub struct Scene(Vec<(Indexed, Draw)>);

impl Scene {
    /// Meshes from empty to several jobs long, among walls that hide some of them whole.
    pub fn random(rng: &mut Rng, screen: Screen) -> Self {
        let mut scene = Self::default();
        for _ in 0..rng.pick(&[1, 5, 70]) {
            let mut draw = Draw::clip_space();
            let mesh = match rng.below(12) {
                0 => unshared(&scenes::quad([-1.0, -1.0, rng.float(0.0, 1.5), 1.0], rng.magnitude(2, 5))),
                1 => {
                    let cells = [rng.int(1, 60) as u32, rng.int(1, 60) as u32];
                    let mut terrain = Indexed::terrain(rng, cells);
                    if rng.one_in(3) {
                        rng.shuffle(&mut terrain.indices);
                    }
                    draw = Draw::new(scenes::skewed_view(rng));
                    terrain
                }
                2..=7 => {
                    let ([x, y], size, w) =
                        ([(); 2].map(|()| rng.around_zero(1.0)), rng.magnitude(-4, 0), rng.magnitude(0, 6));
                    Indexed::sheet(rng, [9, 7], |[u, v]| [(x + size * u) * w, (y + size * v) * w, w * (1.0 + 0.1 * u)])
                }
                _ => {
                    let count = rng.pick(&[0, 1, 3, 20, 150]);
                    unshared(&scenes::triangles(rng, screen, count))
                }
            };
            draw.backface =
                rng.pick(&[Backface::None, Backface::None, Backface::Clockwise, Backface::CounterClockwise]);
            draw.clip_planes = rng.pick(&[ClipPlanes::ALL, ClipPlanes::NONE]);
            draw.cut_plane = rng.one_in(8).then(|| [(); 4].map(|()| rng.around_zero(1.0)));
            scene.0.push((mesh, draw));
        }
        scene
    }

    /// `draws` meshes of `count` triangles, each triangle within `reach` pixels of a random point.
    pub fn scattered(rng: &mut Rng, screen: Screen, draws: usize, count: usize, reach: f32) -> Self {
        let mut mesh =
            || unshared(&(0..count).map(|_| scenes::triangle_within(rng, screen, reach)).collect::<Vec<_>>());
        Self((0..draws).map(|_| (mesh(), Draw::clip_space())).collect())
    }

    pub fn of(triangles: &[Triangle]) -> Self {
        Self(vec![(unshared(triangles), Draw::clip_space())])
    }

    pub fn draws(&self) -> Vec<(Mesh<'_>, Draw)> {
        self.0.iter().map(|(mesh, draw)| (Mesh::new(&mesh.positions, &mesh.indices).unwrap(), *draw)).collect()
    }

    /// Draws on this thread alone.
    pub fn render(&self, buffer: &mut DepthBuffer) {
        for (mesh, draw) in self.draws() {
            buffer.render_triangles(&mesh, draw);
        }
    }

    pub fn drawn_on(&self, screen: Screen) -> DepthBuffer {
        let mut buffer = screen.buffer();
        self.render(&mut buffer);
        buffer
    }
}

fn unshared(triangles: &[Triangle]) -> Indexed {
    let indices = (0..triangles.len() as u32).map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner));
    Indexed { positions: triangles.as_flattened().to_vec(), indices: indices.collect() }
}

pub fn random_grid(rng: &mut Rng) -> BinGrid {
    let most = rng.pick(&[2, 4, 4, 12]);
    BinGrid::new(rng.int(1, most) as u32, rng.int(1, most) as u32).unwrap()
}
