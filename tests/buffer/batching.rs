//! The buffer depends on the triangles and their order, not on how they are indexed or split into calls.

use masked_occlusion::{Backface, DepthBuffer, Draw, Mesh, Visibility};

use crate::support::Triangle;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, assert_same_bits, query, render};

fn drawn_one_by_one(screen: Screen, triangles: &[Triangle], draw: Draw) -> DepthBuffer {
    let mut buffer = screen.buffer();
    for triangle in triangles {
        buffer.render_triangles(&Mesh::new(triangle, &[0_u16, 1, 2]).unwrap(), draw);
    }
    buffer
}

fn assert_drawn_as_its_triangles(screen: Screen, mesh: &Indexed) {
    let expected = drawn_one_by_one(screen, &mesh.triangles(), Draw::clip_space());
    for screen in screen.on_each_backend() {
        let mut buffer = screen.buffer();
        buffer.render_triangles(&Mesh::new(&mesh.positions, &mesh.indices).unwrap(), Draw::clip_space());
        assert_same_bits(&buffer, &expected, "in one call");
    }
}

/// Moves the vertices to random places among `slots`. The others hold NaN.
fn scatter_vertices(rng: &mut Rng, mesh: &Indexed, slots: usize) -> Indexed {
    let mut places: Vec<u32> = (0..slots as u32).collect();
    rng.shuffle(&mut places);
    let mut positions = vec![[f32::NAN; 3]; slots];
    mesh.positions.iter().zip(&places).for_each(|(&position, &place)| positions[place as usize] = position);
    Indexed { positions, indices: mesh.indices.iter().map(|corners| corners.map(|at| places[at as usize])).collect() }
}

#[test]
fn one_call_equals_many() {
    let mut order_mattered = 0;
    for_seeds(200, |rng| {
        let (screen, count) = (Screen::random(rng), rng.pick(&[5, 40, 400]));
        // Far and small enough that no triangle buries the others, which would hide a change of order.
        let generate = |rng: &mut Rng| match rng.below(8) {
            0 => scenes::triangle(rng, screen).map(|corner| corner.map(|value| value * 8.0)),
            1 => {
                let [a, b, _] = scenes::triangle_within(rng, screen, 8.0);
                [a, b, [rng.around_zero(20.0), rng.around_zero(20.0), -1.0]]
            }
            _ => scenes::triangle_within(rng, screen, 12.0),
        };
        let mut triangles: Vec<Triangle> = (0..count).map(|_| generate(rng)).collect();
        let draw = Draw::clip_space().with_backface(rng.pick(&[Backface::None, Backface::Clockwise]));
        let expected = drawn_one_by_one(screen, &triangles, draw);
        for per_call in [count, rng.below(count) + 1] {
            let mut buffer = screen.buffer();
            for call in triangles.chunks(per_call) {
                render(&mut buffer, call, draw);
            }
            assert_same_bits(&buffer, &expected, &format!("{per_call} triangles a call"));
        }
        triangles.reverse();
        order_mattered +=
            usize::from(drawn_one_by_one(screen, &triangles, draw).content_hash() != expected.content_hash());
    });
    assert!(order_mattered > 80, "order mattered in only {order_mattered} scenes");
}

#[test]
fn meshes_of_thousands_of_vertices() {
    for_seeds(2, |rng| {
        // Just under, at and over 4096 vertices; rows longer than that; more than 16-bit indices reach.
        for cells in [[62, 64], [63, 63], [16, 240], [120, 90], [4200, 2], [2040, 3], [260, 260]] {
            let screen = Screen::with_random_options(rng, 301, 170);
            assert_drawn_as_its_triangles(screen, &Indexed::terrain(rng, cells));
        }
    });
}

#[test]
fn two_passes_over_the_same_vertices() {
    for_seeds(3, |rng| {
        // A pass is a power of two long, so that the jump back falls between two runs of triangles.
        let mut mesh = Indexed::terrain(rng, [64, 128]);
        mesh.indices = [0, 1].into_iter().flat_map(|half| mesh.indices[half..].iter().step_by(2)).copied().collect();
        assert_drawn_as_its_triangles(Screen::with_random_options(rng, 301, 170), &mesh);
    });
}

#[test]
fn indices_in_any_order() {
    for_seeds(30, |rng| {
        let (screen, cells) = (Screen::with_random_options(rng, 301, 170), rng.pick(&[[5, 5], [30, 30], [100, 70]]));
        let mut mesh = Indexed::terrain(rng, cells);
        let (vertex_count, triangle_count) = (mesh.positions.len(), mesh.indices.len());
        match rng.below(6) {
            0 => mesh.indices.reverse(),
            1 => rng.shuffle(&mut mesh.indices),
            2 => mesh = scatter_vertices(rng, &mesh, vertex_count),
            3 => mesh = scatter_vertices(rng, &mesh, 70_000),
            4 => drop(mesh.indices.drain(..rng.below(triangle_count))),
            _ => {
                let mut runs: Vec<&[[u32; 3]]> = mesh.indices.chunks(rng.pick(&[100, 512, 1500])).collect();
                rng.shuffle(&mut runs);
                mesh.indices = runs.concat();
            }
        }
        assert_drawn_as_its_triangles(screen, &mesh);
    });
}

#[test]
fn a_large_query_is_visible_exactly_if_it_shows_somewhere() {
    for_seeds(60, |rng| {
        let screen = Screen::with_random_options(rng, 240, 160);
        let buffer = screen.drawn(&scenes::quad(scenes::WHOLE_SCREEN, 2.0));
        let cells = rng.pick(&[[7, 7], [20, 20], [70, 3], [70, 60]]);
        let mut mesh = Indexed::sheet(rng, cells, |[u, v]| [3.0 * u, 3.0 * v, 4.0]);
        if rng.one_in(2) {
            mesh = scatter_vertices(rng, &mesh, mesh.positions.len());
        }
        for expected in [Visibility::Occluded, Visibility::Visible] {
            let whole = Mesh::new(&mesh.positions, &mesh.indices).unwrap();
            assert_eq!(buffer.test_triangles(&whole, Draw::clip_space()), expected, "on {screen:?}");
            assert_eq!(query(&buffer, &mesh.triangles()), expected, "on {screen:?}");
            // One vertex moves along its ray, far in front of the wall.
            let vertex = rng.below(mesh.positions.len());
            mesh.positions[vertex] = mesh.positions[vertex].map(|value| value / 5.0);
        }
    });
}
