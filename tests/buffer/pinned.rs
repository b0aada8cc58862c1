//! One scene gives these bits on every CPU, system and back end.
//!
//! After a deliberate change of rounding or merging, copy the new values from the failure.

use masked_occlusion::{Draw, Merge, Mesh, Options, YAxis};

use crate::support::random::Rng;
use crate::support::scenes::{self, Indexed};
use crate::support::screen::Screen;

/// The hashes of the buffer and of the answers: quick merge with y down, then accurate with y up.
const PINNED: &str = "d0888a393b6c8cb1 4e903e1e44c31328 e88ba8bca3af1dd8 f341fbcf089980ee";

fn hashes(screen: Screen) -> String {
    let rng = &mut Rng::new(2016);
    let mut buffer = screen.drawn(&scenes::triangles(rng, screen, 60));
    let terrain = Indexed::terrain(rng, [40, 40]);
    let mesh = Mesh::new(&terrain.positions, &terrain.indices).unwrap();
    buffer.render_triangles(&mesh, Draw::new(scenes::skewed_view(rng)));
    let answers = scenes::answers(&buffer, rng.bits(), 2000);
    let answers = answers.into_iter().fold(0, |hash, answer| Rng::new(hash ^ answer as u64).bits());
    format!("{:016x} {answers:016x}", buffer.content_hash())
}

#[test]
fn a_fixed_scene_gives_the_pinned_hashes() {
    for quick in Screen::new(1001, 563, Options::new().with_near(0.1)).on_each_backend() {
        let accurate = Screen { options: quick.options.with_merge(Merge::Accurate).with_y_axis(YAxis::Up), ..quick };
        assert_eq!([quick, accurate].map(hashes).join(" "), PINNED, "on {:?}", quick.options.backend);
    }
}
