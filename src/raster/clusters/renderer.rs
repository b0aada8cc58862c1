//! Draws many clusters through one queue, so that set-up runs on full registers.

use bytemuck::Zeroable;

use super::assemble::assemble_quads;
use super::backface::{FrontQuads, ModelEye};
use super::layout::{Cluster, MAX_CLUSTER_VERTICES};
use super::quad::{Quad, halves};
use crate::raster::assemble::{Corner, Outcome, Pause, Queue, clip, doubled_area};
use crate::raster::draw::{DrawScratch, Renderer};
use crate::raster::limits::QUEUE_LENGTH;
use crate::raster::tiles::{TileView, TileViewMut};
use crate::raster::vertex::{OUTSIDE_ANY_PLANE, VertexCache};
use crate::raster::viewport::Viewport;
use crate::simd::{Simd, vectorized};
use crate::{Draw, Merge, Mesh};

#[derive(Zeroable)]
pub(crate) struct ClusterScratch {
    front: FrontQuads,
    cache: VertexCache<MAX_CLUSTER_VERTICES>,
    queue: Queue<QUEUE_LENGTH, 4>,
    draw: DrawScratch<4>,
}

/// Draws clusters into a view. The result does not depend on how often [`finish`](Self::finish) is called on the way.
pub(crate) struct ClusterRenderer<'a, S> {
    renderer: Renderer<'a, S, 4>,
    front: &'a mut FrontQuads,
    cache: &'a mut VertexCache<MAX_CLUSTER_VERTICES>,
    queue: &'a mut Queue<QUEUE_LENGTH, 4>,
    outcome: Outcome,
}

impl<'a, S: Simd> ClusterRenderer<'a, S> {
    pub(crate) fn new(
        simd: S,
        viewport: &'a Viewport,
        tiles: TileViewMut<'a>,
        merge: Merge,
        ClusterScratch { front, cache, queue, draw: scratch }: &'a mut ClusterScratch,
    ) -> Self {
        queue.clear();
        Self {
            renderer: Renderer { simd, viewport, tiles, merge, scratch },
            front,
            cache,
            queue,
            outcome: Outcome::default(),
        }
    }

    pub(crate) fn viewport(&self) -> &Viewport {
        self.renderer.viewport
    }

    /// The tiles, which do not yet hold the quads that are still queued.
    #[inline(always)]
    pub(crate) fn tiles(&self) -> &TileView<'_> {
        self.renderer.tiles.view()
    }

    /// Finds the quads of a cluster that may face front, for [`draw`](Self::draw). Returns whether there are any. Call
    /// it inside `vectorized!`.
    #[inline(always)]
    pub(crate) fn select(&mut self, cluster: &Cluster<'_>, eye: &ModelEye) -> bool {
        self.front.select(self.renderer.simd, cluster, eye);
        self.front.len > 0
    }

    /// Draws the cluster that was selected last. Some of its quads may stay queued until a later call.
    pub(crate) fn draw(&mut self, cluster: &Cluster<'_>, draw: &Draw) {
        let (simd, viewport, cache) = (self.renderer.simd, self.renderer.viewport, &mut *self.cache);
        // Vertex flags matter only if a vertex needs clipping, which is rare. So project without them first, and again
        // with them if it does.
        if vectorized!(simd, cluster.project::<_, false>(simd.tall(), viewport, draw, cache)) {
            vectorized!(simd, cluster.project::<S, true>(simd, viewport, draw, cache));
        }
        let (front_sign, mut next) = (viewport.front_sign(draw.backface), 0);
        let centres = viewport.centres(self.tiles().area());
        loop {
            match assemble_quads(simd, centres, front_sign, self.cache, self.front, next, self.queue) {
                Pause::Done => return,
                Pause::QueueFull(quad) => {
                    next = quad;
                    self.flush();
                }
                Pause::SetAside(quad) => {
                    self.queue_as_triangles(cluster, draw, self.front.slots[quad]);
                    next = quad + 1;
                }
            }
        }
    }

    /// Draws what is queued, and returns the counts since the last call.
    pub(crate) fn finish(&mut self) -> Outcome {
        self.flush();
        std::mem::take(&mut self.outcome)
    }

    fn flush(&mut self) {
        self.outcome.queued += self.queue.len();
        self.renderer.render(self.queue);
        self.queue.clear();
    }

    /// Queues a quad as its triangles, clipped if need be.
    fn queue_as_triangles(&mut self, cluster: &Cluster<'_>, draw: &Draw, quad: Quad<u8>) {
        let viewport = self.renderer.viewport;
        for slots in halves(quad) {
            let vertices = slots.map(|slot| self.cache.get(slot.into()));
            let [p, q, r] = vertices.map(|[.., flags]| flags.cast_signed());
            if p | q | r >= 0 {
                let corners = vertices.map(|[x, y, depth, _]| [x, y, depth].map(f32::from_bits));
                let area = doubled_area(corners);
                if area != 0.0 && area * f64::from(viewport.front_sign(draw.backface)) >= 0.0 {
                    self.push([corners[0], corners[1], corners[2], corners[0]]);
                }
            } else if p & q & r & OUTSIDE_ANY_PLANE == 0 {
                self.outcome.clipped += 1;
                let positions = slots.map(|slot| cluster.position(slot));
                if let Ok(polygon) = clip(viewport, &Mesh::from_dense((&positions).into(), &[[0, 1, 2]]), draw, 0) {
                    self.push_polygon(polygon.corners());
                }
            }
        }
    }

    /// Queues a clipped triangle as a fan of quads. Its pieces are large, so it pays to draw fewer edges between them.
    fn push_polygon(&mut self, corners: &[Corner<f32>]) {
        let Some((&a, mut rest)) = corners.split_first() else { return };
        while let [b, c, ..] = *rest {
            // Snapping can dent the polygon, and then two pieces make no convex quad.
            let d = rest.get(2).filter(|&&d| is_convex([a, b, c, d]));
            self.push([a, b, c, *d.unwrap_or(&a)]);
            rest = &rest[1 + usize::from(d.is_some())..];
        }
    }

    fn push(&mut self, quad: Quad<Corner<f32>>) {
        if !self.queue.has_room_for(1) {
            self.flush();
        }
        self.queue.push(quad);
    }
}

/// Whether it turns the same way at every corner.
fn is_convex([a, b, c, d]: Quad<Corner<f32>>) -> bool {
    let turns = [[a, b, c], [b, c, d], [c, d, a], [d, a, b]].map(doubled_area);
    turns.iter().all(|&turn| turn * turns[0] > 0.0)
}
