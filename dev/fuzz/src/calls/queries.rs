//! Every query, singly and in batches.

use masked_occlusion::geometry::BoxList;
use masked_occlusion::{Backend, DepthBuffer, Error, Visibility};

use super::Pair;
use crate::input::Input;
use crate::meshes::MeshData;
use crate::tally;

/// More than the 256 shapes that a batch takes at a time.
const MAX_BATCH: usize = 300;

/// Defines the call that tests one kind of shape against the buffers and against a frustum.
macro_rules! shapes {
    ($make:ident, $single:ident, $batch:ident, $intersects:ident, $intersect_all:ident) => {
        pub(super) fn $batch(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
            let (view, screen) = (&self.camera.view, self.screen());
            let most = batch_size(input.one_in(8));
            let shapes = input.bulk(most, |input| self.camera.$make(input, screen));
            self.compare(
                &shapes,
                |buffer, &shape| buffer.$single(view, shape),
                |buffer, shapes, answers| buffer.$batch(view, shapes, answers),
            );

            let frustum = view.scaled_frustum(input.number(1.0..2.0), input.number(1.0..2.0))?;
            let (scalar, simd) = (frustum.with_backend(Backend::Scalar)?, frustum.with_backend(self.simd.backend())?);
            let mut inside = vec![false; shapes.len()];
            simd.$intersect_all(&shapes, &mut inside)?;
            for (&shape, inside) in shapes.iter().zip(inside) {
                assert_eq!(scalar.$intersects(shape), inside, "{shape:?} in {simd:?}");
            }
            Ok(())
        }
    };
}

impl Pair {
    shapes!(aabb, test_box, test_boxes, intersects_box, intersects_boxes);
    shapes!(oriented_box, test_oriented_box, test_oriented_boxes, intersects_oriented_box, intersects_oriented_boxes);
    shapes!(sphere, test_sphere, test_spheres, intersects_sphere, intersects_spheres);

    pub(super) fn test_box_list(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let boxes = input.bulk(batch_size(false), |input| self.camera.aabb(input, self.screen()));
        let list: BoxList = boxes.iter().copied().collect();
        let inside = |backend| {
            let mut inside = vec![false; boxes.len()];
            self.camera.view.frustum().with_backend(backend)?.intersects_box_list(&list, &mut inside).map(|()| inside)
        };
        assert_eq!(inside(Backend::Scalar)?, inside(self.simd.backend())?, "{boxes:?}");
        Ok(())
    }

    pub(super) fn test_rects(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (screen, most) = (self.screen(), batch_size(input.one_in(8)));
        let rects = input.bulk(most, |input| screen.rect(input));
        self.compare(&rects, |buffer, query| buffer.test_rect(query.rect, query.nearest_w), DepthBuffer::test_rects);
        Ok(())
    }

    pub(super) fn test_mesh(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let (draw, data) = (self.draw(input), MeshData::new(input, self.screen()));
        let mesh = data.mesh()?;
        tally::answers(&[self.both(|buffer| buffer.test_triangles(&mesh, draw))]);
        Ok(())
    }

    pub(super) fn read_back(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        let ([width, height], [across, down]) = (self.screen().size, DepthBuffer::SUBTILE_SIZE);
        let [x, y] =
            [width, height].map(|side| input.below(side as usize)).map(|pixel| input.disturb_size(pixel) as u32);
        self.both(|buffer| buffer.depth_at(x, y));

        type Read = fn(&DepthBuffer, &mut [f32]) -> Result<(), Error>;
        let (read, count): (Read, _) = match input.one_in(4) {
            true => (DepthBuffer::read_depth, width * height),
            false => (DepthBuffer::read_subtile_depth, width.div_ceil(across) * height.div_ceil(down)),
        };
        let [expected, found] = [&self.scalar, &self.simd].map(|buffer| {
            let mut depths = vec![f32::NAN; count as usize];
            read(buffer, &mut depths).expect("the length is right");
            depths
        });
        assert!(expected.iter().all(|&depth| depth >= 0.0), "a depth is negative or NaN");
        assert!(expected == found, "the depths that are read back differ on {:?}", self.simd);
        Ok(())
    }

    fn compare<T: std::fmt::Debug>(
        &self,
        queries: &[T],
        single: impl Fn(&DepthBuffer, &T) -> Visibility,
        batch: impl Fn(&DepthBuffer, &[T], &mut [Visibility]) -> Result<(), Error>,
    ) {
        let mut answers = vec![Visibility::Occluded; queries.len()];
        batch(&self.simd, queries, &mut answers).expect("the length is right");
        for (query, &batched) in queries.iter().zip(&answers) {
            let found = [single(&self.simd, query), batched];
            assert_eq!([single(&self.scalar, query); 2], found, "{query:?} on {:?}", self.simd);
        }
        tally::answers(&answers);
    }
}

fn batch_size(is_long: bool) -> usize {
    if is_long { MAX_BATCH } else { 40 }
}
