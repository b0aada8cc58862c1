//! Lists the casters that lie, as a light sees them, before some receiver.

use bytemuck::Zeroable;

use crate::raster::{Backdrop, ClipBoxes, Footprints, Viewport};
use crate::scene::Scene;
use crate::scene::pass::queries::{IndexList, gather_boxes};
use crate::scene::pass::survey::{Survey, Surveyor};
use crate::simd::{Simd, set_lanes, vectorized};

pub(super) struct Search<'a, S> {
    pub(super) surveyor: Surveyor<'a, S>,
    pub(super) scene: &'a Scene,
    pub(super) viewport: &'a Viewport,
    /// Where the light's view has receivers, and how far the farthest of them is.
    pub(super) backdrop: &'a Backdrop,
}

impl<S: Simd> Search<'_, S> {
    /// Their order depends on the hierarchy alone.
    pub(super) fn list(&self, casters: &mut IndexList) {
        casters.clear();
        self.scene.roots_with_queries().for_each(|root| self.visit(root, casters));
        let (Surveyor { simd, view, projector }, scene) = (self.surveyor, self.scene);
        // The hierarchy has only an instance's box along the world's axes, which is loose around one that is turned.
        vectorized!(simd, {
            let mut footprints = Footprints::zeroed();
            casters.retain(
                simd,
                #[inline(always)]
                |indices| {
                    let boxes = gather_boxes(simd, scene, view, indices);
                    footprints.set(simd, 0, projector, &ClipBoxes::from_oriented(view, &boxes));
                    let in_view = !view.frustum().oriented_outside(&boxes).bits();
                    let mut kept = 0;
                    for lane in set_lanes(in_view & ((1 << S::LANES.min(indices.len())) - 1)) {
                        let casts = scene.slots[indices[lane] as usize].instance.casts_shadows;
                        kept |= u32::from(casts && self.is_before_a_receiver(&footprints, lane)) << lane;
                    }
                    kept
                },
            );
        });
    }

    fn visit(&self, node: u32, casters: &mut IndexList) {
        let (surveyor, node) = (self.surveyor, self.scene.forest.node(node));
        vectorized!(surveyor.simd, {
            let mut survey = Survey::zeroed();
            let queries = if node.is_leaf() { surveyor.queries(&node.lanes) } else { u32::MAX };
            let mut chosen = 0;
            for lane in set_lanes(surveyor.world(&node.lanes, Some(&mut survey)).partly & queries) {
                chosen |= u32::from(self.is_before_a_receiver(&survey.footprints, lane)) << lane;
            }
            if node.is_leaf() {
                casters.append(surveyor.simd, &node.lanes, chosen);
            } else {
                set_lanes(chosen).for_each(|lane| self.visit(node.lanes.children[lane], casters));
            }
        });
    }

    #[inline(always)]
    fn is_before_a_receiver(&self, footprints: &Footprints, lane: usize) -> bool {
        !self.backdrop.hides(self.surveyor.simd, self.viewport, footprints, lane)
    }
}
