use super::DepthBuffer;
use crate::raster::{self, PackedRect, TileSource};
use crate::simd::{Simd, dispatch, vectorized};
use crate::{Draw, Error, Mesh, Rect, RectQuery, Visibility};

impl DepthBuffer {
    /// Tests an object by its bounds on screen and the smallest clip-space w that it reaches.
    ///
    /// - A rectangle at or before the near plane is visible, and so is one with a NaN or infinity.
    /// - Otherwise, one wholly off screen is view-culled.
    /// - One that falls between pixel centres is tested at the centres around it.
    /// - The corners may come in either order.
    /// - It grows as the buffer's [`Screen`](crate::Screen) requires. A view's padding does not reach it.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, Visibility};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.render_triangles(&screen, Draw::clip_space()); // at w = 1
    /// assert_eq!(buffer.test_rect([0.0, 0.0, 0.5, 0.5], 1.1), Visibility::Occluded);
    /// assert_eq!(buffer.test_rect([0.0, 0.0, 0.5, 0.5], 1.0), Visibility::Visible);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn test_rect(&self, rect: impl Into<Rect>, nearest_w: f32) -> Visibility {
        self.test_rect_query(&RectQuery::new(rect, nearest_w).into())
    }

    // Not generic, so that the rasterizer is compiled with this crate's optimisation level.
    fn test_rect_query(&self, query: &PackedRect) -> Visibility {
        if self.observers.are_on() { self.observe_rect(query) } else { self.answer_rect(query) }
    }

    #[inline(always)]
    fn answer_rect(&self, query: &PackedRect) -> Visibility {
        // With a kernel for each rule, the coarse one saves and spills no registers for the other.
        if self.viewport.has_coarse_queries() {
            self.answer_rect_by::<true>(query)
        } else {
            self.answer_rect_by::<false>(query)
        }
    }

    #[inline(always)]
    fn answer_rect_by<const COARSE: bool>(&self, query: &PackedRect) -> Visibility {
        // Two pointers by value are passed in registers.
        dispatch!(self.cpu, simd => vectorized!(simd, move {
            raster::test_rect(simd, &self.viewport, TileSource::Whole(&self.tiles.view()), query, COARSE)
        }))
    }

    #[cold]
    fn observe_rect(&self, query: &PackedRect) -> Visibility {
        let answer = self.answer_rect(query);
        self.observers.tested_rects(&[(*query).into()], &[answer]);
        answer
    }

    /// Answers many rectangle queries, each as [`test_rect`](Self::test_rect) would.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless there is one answer for each query.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, RectQuery, Visibility};
    /// let queries = [RectQuery::new([0.0, 0.0, 0.5, 0.5], 3.0), RectQuery::new([2.0, 0.0, 2.5, 0.5], 3.0)];
    /// let mut answers = [Visibility::Visible; 2];
    /// DepthBuffer::new(64, 64)?.test_rects(&queries, &mut answers)?;
    /// assert_eq!(answers, [Visibility::Visible, Visibility::ViewCulled]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn test_rects(&self, queries: &[RectQuery], answers: &mut [Visibility]) -> Result<(), Error> {
        Error::check_length("answers", queries.len(), answers.len())?;
        dispatch!(self.cpu, simd => raster::test_rects(simd, &self.viewport, &self.tiles, queries, answers));
        self.observers.tested_rects(queries, answers);
        Ok(())
    }

    /// Tests an object by its triangles, or by those of a box or hull around it.
    ///
    /// - A mesh with a NaN or infinite vertex is visible.
    /// - One with no front-facing triangle in view is view-culled, or occluded if its bounds are.
    /// - It grows as the buffer's [`Screen`](crate::Screen) requires, and by the
    ///   [padding](crate::geometry::View::with_padding) of the view that made `draw`.
    /// - One in view that covers no pixel centre even then is visible, unless its bounds are occluded.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, Visibility};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.render_triangles(&screen, Draw::clip_space()); // at w = 1
    /// let behind = Mesh::new(&[[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], [0.0, 1.0, 6.0]], &[0_u16, 1, 2])?;
    /// assert_eq!(buffer.test_triangles(&behind, Draw::clip_space()), Visibility::Occluded);
    /// assert_eq!(buffer.test_triangles(&screen, Draw::clip_space()), Visibility::Visible);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn test_triangles(&self, mesh: &Mesh<'_>, draw: Draw) -> Visibility {
        let answer = dispatch!(self.cpu, simd => raster::test_mesh(simd, &self.viewport, TileSource::Whole(&self.tiles.view()), mesh, &draw));
        self.observers.tested_mesh(mesh, &draw, answer);
        answer
    }
}
