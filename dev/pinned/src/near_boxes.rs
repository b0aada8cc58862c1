//! Long boxes that pass the camera and cross its near plane: as boxes, as meshes and in the pass.

use masked_occlusion::geometry::{Aabb, OrientedBox, View};
use masked_occlusion::glam::{Affine3A, Vec3};
use masked_occlusion::scene::{Instance, Pass, Scene};
use masked_occlusion::{Error, Mesh, Options};

use crate::digest::Digest;
use crate::level;
use crate::random::Random;

/// One triangle of each face of a box, by its corners. Bits 0, 1 and 2 of a corner choose its end of each axis.
const HALF_FACES: [[u16; 3]; 6] = [[0, 4, 6], [1, 3, 7], [0, 1, 5], [2, 6, 7], [0, 2, 3], [4, 5, 7]];

/// It leans, and leaves the upper right of the view open.
const WALL: [[f32; 3]; 3] = [[-30.0, -12.0, -3.0], [22.0, -12.0, -4.0], [-30.0, 22.0, -2.0]];

pub fn tight(options: Options) -> Result<Digest, Error> {
    ask(options, 0.0)
}

pub fn padded(options: Options) -> Result<Digest, Error> {
    ask(options, 0.3)
}

fn ask(options: Options, padding: f32) -> Result<Digest, Error> {
    let (random, mut buffer, mut digest) = (&mut Random(0), level::buffer(options)?, Digest::default());
    let (eye, ahead, up) = ([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]);
    for view in [
        View::perspective(eye, ahead, up, 1.1, 16.0 / 9.0, 0.1..200.0)?,
        View::orthographic(eye, ahead, up, [8.0, 4.5], 0.0..200.0)?,
    ] {
        let view = view.with_padding(padding)?;
        buffer.set_view(&view)?;
        buffer.render_triangles(&Mesh::new(&WALL, &[0_u16, 1, 2])?, view.draw(Affine3A::IDENTITY));
        digest.add_buffer(&buffer);

        let (mut scene, mut pass, mut ids) = (Scene::new(), Pass::new(), Vec::new());
        for _ in 0..400 {
            let to_world = beam(random);
            let shape = OrientedBox::new(Aabb::new([0.0; 3], [1.0; 3]), to_world);
            let corners: [_; 8] = std::array::from_fn(|corner| [0, 1, 2].map(|axis| (corner >> axis & 1) as f32));
            let as_mesh = buffer.test_triangles(&Mesh::new(&corners, &HALF_FACES)?, view.draw(to_world));
            digest.add_answers(&[buffer.test_oriented_box(&view, shape), as_mesh]);
            ids.push(scene.add(Instance::query(shape.local).with_transform(to_world))?);
        }
        pass.run_without_clearing(&scene, &view, &mut buffer)?;
        digest.add_answers(&ids.iter().filter_map(|&id| pass.answer(&scene, id)).collect::<Vec<_>>());
    }
    Ok(digest)
}

/// Takes the unit cube to a sheared beam that starts behind the camera. Some are flat, and some are very long.
fn beam(random: &mut Random) -> Affine3A {
    let (start, end) = (Vec3::from(random.within(14.0)).with_z(3.0), Vec3::from(random.within(8.0)).with_z(-30.0));
    let (width, height, length) = (random.scale(-3, 2), random.pick(&[0.0, 0.2, 2.0]), random.pick(&[1.0, 1.0, 1e4]));
    let axes = [random.within(width).into(), random.within(height).into(), (end - start) * length];
    Affine3A::from_cols(axes[0].into(), axes[1].into(), axes[2].into(), start.into())
}
