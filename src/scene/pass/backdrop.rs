//! Finds the backdrop of a view's queries, for a pass that draws only what its own answers need.

use super::queries::{IndexList, gather_boxes};
use super::survey::Surveyor;
use crate::raster::{Backdrop, ClipBoxes, Viewport};
use crate::scene::Scene;
use crate::simd::{Simd, set_lanes, vectorized};

/// With more queries than this in view, they leave so little of the screen free that a backdrop costs more than it
/// saves.
const MAX_QUERIES: usize = 1024;

/// Returns whether `backdrop` has been set. `queries` is scratch space.
pub(super) fn find<S: Simd>(
    surveyor: Surveyor<'_, S>,
    scene: &Scene,
    viewport: &Viewport,
    queries: &mut IndexList,
    backdrop: &mut Backdrop,
) -> bool {
    queries.clear();
    if !scene.roots_with_queries().all(|root| list_in_view(surveyor, scene, root, queries)) {
        return false;
    }
    set(surveyor, scene, viewport, queries.as_slice(), backdrop);
    true
}

/// Makes it the backdrop of these instances.
pub(super) fn set<S: Simd>(
    Surveyor { simd, view, projector }: Surveyor<'_, S>,
    scene: &Scene,
    viewport: &Viewport,
    indices: &[u32],
    backdrop: &mut Backdrop,
) {
    backdrop.reset(viewport);
    vectorized!(simd, {
        for first in (0..indices.len()).step_by(S::LANES) {
            let boxes = ClipBoxes::from_oriented(view, &gather_boxes(simd, scene, view, &indices[first..]));
            backdrop.add(simd, viewport, projector, &boxes, S::LANES.min(indices.len() - first));
        }
    });
}

/// Appends the queries under a node that may be in view. Returns false as soon as there are too many.
fn list_in_view<S: Simd>(surveyor: Surveyor<'_, S>, scene: &Scene, node: u32, queries: &mut IndexList) -> bool {
    let node = scene.forest.node(node);
    let in_view = vectorized!(surveyor.simd, {
        let in_view = surveyor.world(&node.lanes, None).partly;
        if node.is_leaf() {
            queries.append(surveyor.simd, &node.lanes, surveyor.queries(&node.lanes) & in_view);
        }
        in_view
    });
    if node.is_leaf() {
        queries.as_slice().len() <= MAX_QUERIES
    } else {
        set_lanes(in_view).all(|lane| list_in_view(surveyor, scene, node.lanes.children[lane], queries))
    }
}
