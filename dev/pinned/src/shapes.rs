//! Frustum and occlusion tests of boxes and spheres, one by one and in batches.

use masked_occlusion::geometry::{Aabb, BoxList, OrientedBox, Sphere};
use masked_occlusion::glam::{Affine3A, Mat3A, Vec3};
use masked_occlusion::{Error, Options, Visibility};

use crate::digest::Digest;
use crate::level::{self, Level};
use crate::random::Random;

const COUNT: usize = 701;

pub fn plain(options: Options) -> Result<Digest, Error> {
    ask(options, 0.0, |_, _| ())
}

pub fn odd(options: Options) -> Result<Digest, Error> {
    ask(options, 0.0, Random::spoil)
}

pub fn padded(options: Options) -> Result<Digest, Error> {
    ask(options, 0.4, |_, _| ())
}

pub fn padded_and_odd(options: Options) -> Result<Digest, Error> {
    ask(options, 0.4, Random::spoil)
}

fn ask(options: Options, padding: f32, alter: fn(&mut Random, &mut [f32])) -> Result<Digest, Error> {
    let (level, random, mut digest) = (Level::get(), &mut Random(0), Digest::default());
    let mut buffer = level::buffer(options)?;
    for view in level.views(0.1)? {
        let view = view.with_padding(padding)?;
        buffer.set_view(&view)?;
        for (mesh, draw) in level.buildings(&view)? {
            buffer.render_triangles(&mesh, draw);
        }
        digest.add_buffer(&buffer);

        let (mut boxes, mut oriented, mut spheres) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..COUNT {
            let (size, mut place) = (random.scale(-3, 4), random.within::<3>(130.0));
            place[1] = place[1].abs() / 8.0;
            let (mut extent, mut axes) = (random.within::<3>(size), random.within::<9>(1.0));
            let altered = random.below(3);
            alter(random, [&mut place[..], &mut extent, &mut axes][altered]);
            let mut transform = Affine3A::from_translation(place.into());
            transform.matrix3 = Mat3A::from_cols_array(&axes);
            boxes.push(Aabb::new(place, Vec3::from(place) + Vec3::from(extent)));
            oriented.push(OrientedBox::new(Aabb::new([0.0; 3], extent), transform));
            spheres.push(Sphere::new(place, extent[0].abs()));
        }

        let frustum = view.frustum().with_backend(buffer.backend())?;
        let mut inside = [[false; COUNT]; 4];
        frustum.intersects_boxes(&boxes, &mut inside[0])?;
        frustum.intersects_oriented_boxes(&oriented, &mut inside[1])?;
        frustum.intersects_spheres(&spheres, &mut inside[2])?;
        frustum.intersects_box_list(&boxes.iter().copied().collect::<BoxList>(), &mut inside[3])?;
        digest.add_words(inside.into_iter().flatten());
        digest.add_words(oriented.iter().map(|&shape| frustum.intersects_exactly(shape)));

        let mut answers = [[Visibility::Visible; COUNT]; 3];
        buffer.test_boxes(&view, &boxes, &mut answers[0])?;
        buffer.test_oriented_boxes(&view, &oriented, &mut answers[1])?;
        buffer.test_spheres(&view, &spheres, &mut answers[2])?;
        digest.add_answers(answers.as_flattened());
        for at in (0..COUNT).step_by(4) {
            digest.add_answers(&[
                buffer.test_box(&view, boxes[at]),
                buffer.test_oriented_box(&view, oriented[at]),
                buffer.test_sphere(&view, spheres[at]),
            ]);
        }
    }
    Ok(digest)
}
