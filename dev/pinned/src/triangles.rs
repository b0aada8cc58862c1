//! The bare buffer: clip-space triangles as occluders and as queries, and rectangles.

use masked_occlusion::{Backface, DepthBuffer, Draw, Error, Mesh, Options, RectQuery, Visibility};

use crate::digest::Digest;
use crate::random::Random;

/// Clip-space x, y and w of three corners.
type Triangle = [[f32; 3]; 3];

/// From under a pixel to half the screen, flat or steep, and sometimes a sliver.
fn in_front(random: &mut Random) -> Triangle {
    let ([x, y], reach, w) = (random.within(1.2), random.scale(-9, 0), random.scale(0, 6));
    let (tilt, height) = (random.pick(&[0.0, 0.01, 0.5]), random.pick(&[1.0, 1.0, 1.0, 0.01]));
    [(); 3].map(|()| {
        let ([right, up], [back]) = (random.within(reach), random.within(tilt));
        [x + right, y + up * height, 1.0].map(|ndc| ndc * w * (1.0 + back))
    })
}

/// With a corner behind the eye, on its plane, or far past the guard band.
fn reaching_out(random: &mut Random) -> Triangle {
    let mut triangle = in_front(random);
    let ([x, y], far) = (random.within(8.0), random.scale(3, 20));
    triangle[random.below(3)] = random.pick(&[[x, y, -1.0], [x, y, 0.0], [x, y, 0.05], [x * far, y * far, 9.0]]);
    triangle
}

fn spoiled(random: &mut Random) -> Triangle {
    let mut triangle = in_front(random);
    random.spoil(triangle.as_flattened_mut());
    triangle
}

fn rectangle(random: &mut Random) -> [f32; 5] {
    let ([x, y], width, height) = (random.within(1.2), random.scale(-9, -1), random.scale(-9, -1));
    [x, y, x + width, y + height, random.scale(0, 8)]
}

/// Each of `rounds` draws into two new buffers, merges them, and queries the result.
fn draw_and_ask(
    options: Options,
    [width, height]: [u32; 2],
    rounds: u64,
    triangles: fn(&mut Random) -> Vec<Triangle>,
    rectangle: fn(&mut Random) -> [f32; 5],
) -> Result<Digest, Error> {
    let mut digest = Digest::default();
    for round in 0..rounds {
        let random = &mut Random(round << 32);
        let mut buffer = DepthBuffer::with_options(width, height, options.with_near(random.pick(&[0.0, 0.1, 1.5])))?;
        let mut other = buffer.clone();
        let draw = Draw::clip_space().with_backface(random.pick(&[Backface::None, Backface::Clockwise]));
        for (target, draw) in [(&mut buffer, draw), (&mut other, draw.with_cut_plane(random.within::<4>(1.0)))] {
            let occluders = triangles(random);
            let indices: Vec<_> = (0..3 * occluders.len() as u32).collect();
            digest.add_answers(&[target.render_triangles(&Mesh::new(occluders.as_flattened(), &indices)?, draw)]);
            digest.add_buffer(target);
        }
        buffer.merge(&other)?;
        digest.add_buffer(&buffer);

        let (mut batch, queries) = (Vec::new(), triangles(random));
        for corners in &queries {
            let [rect @ .., nearest_w] = rectangle(random);
            let mesh = Mesh::new(corners, &[0_u16, 1, 2])?;
            digest.add_answers(&[buffer.test_rect(rect, nearest_w), buffer.test_triangles(&mesh, draw)]);
            batch.push(RectQuery::new(rect, nearest_w));
        }
        let mut answers = vec![Visibility::Visible; batch.len()];
        buffer.test_rects(&batch, &mut answers)?;
        digest.add_answers(&answers);
    }
    Ok(digest)
}

pub fn scattered(options: Options) -> Result<Digest, Error> {
    draw_and_ask(options, [1001, 563], 2, |random| (0..1500).map(|_| in_front(random)).collect(), rectangle)
}

pub fn clipped(options: Options) -> Result<Digest, Error> {
    draw_and_ask(options, [317, 150], 30, |random| (0..30).map(|_| reaching_out(random)).collect(), rectangle)
}

pub fn odd(options: Options) -> Result<Digest, Error> {
    // The wall fills the screen, so a query that is handled wrongly shows up as occluded.
    const WALL: Triangle = [[-20.0, -20.0, 16.0], [60.0, -20.0, 16.0], [-20.0, 60.0, 16.0]];
    let triangles = |random: &mut Random| (0..40).map(|_| spoiled(random)).chain([WALL]).collect();
    draw_and_ask(options, [90, 50], 150, triangles, |random| {
        let mut numbers = rectangle(random);
        random.spoil(&mut numbers);
        numbers
    })
}
