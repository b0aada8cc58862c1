//! Draws occluders front to back, by one best-first walk over instances and their clusters.
//!
//! What is skipped as hidden could not have changed a bit of the buffer, and skipping it leaves the rest
//! in the same order. So it does not matter that a test may see the buffer a few clusters late, or only
//! one thread's part of it.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::frontier::{Frontier, IN_SCENE, Placement};
use super::gauge::Gauge;
use super::survey::{Survey, Surveyor};
use super::{PassOptions, PassStatistics};
use crate::buffer::Observers;
use crate::geometry::{Aabb, Transform};
use crate::raster::{BlockDepths, ClusterRenderer, ModelEye};
use crate::scene::bake::{Baked, CLUSTER};
use crate::scene::extent::Lanes;
use crate::scene::storage::prefetch_value;
use crate::scene::tree::{ITEM_NUMBER, Root};
use crate::scene::{Occluder, Scene};
use crate::simd::{Simd, prefetch, set_lanes, vectorized};

/// What to draw.
#[derive(Clone, Copy)]
pub(super) enum Occluders<'a> {
    Scene(&'a Scene),
    /// Those of a scene that cast shadows.
    Casters(&'a Scene),
    Lone(&'a Occluder, &'a Transform),
}

/// Where thousands of occluders overlap, all would be opened before any of a budget was spent. So past this many
/// opened nodes, each is drawn to its end before the next.
const CROWD: usize = 1 << 14;

/// A walk with fewer children waiting ends before another thread could join in.
const WORTH_SHARING: usize = 32;

pub(super) struct Walk<'a, S> {
    pub(super) surveyor: Surveyor<'a, S>,
    pub(super) occluders: Occluders<'a>,
    pub(super) options: &'a PassOptions,
    /// Present if they are on, and so must see each cluster as a draw of its own.
    pub(super) observers: Option<&'a Observers>,
    pub(super) renderer: ClusterRenderer<'a, S>,
    pub(super) frontier: &'a mut Frontier,
    pub(super) blocks: &'a mut BlockDepths,
    /// Present if the walk should pause when a thread could help.
    pub(super) idle_threads: Option<&'a AtomicUsize>,
    pub(super) statistics: PassStatistics,
}

impl<'a, S: Simd> Walk<'a, S> {
    /// Begins, if the frontier is new, or goes on. Returns false if it paused for an idle thread.
    pub(super) fn run(&mut self) -> bool {
        let flow = match self.occluders {
            _ if self.frontier.opened_count() > 0 => ControlFlow::Continue(()),
            Occluders::Scene(scene) | Occluders::Casters(scene) => {
                self.open_instances(scene, Root::Occluders as u32);
                ControlFlow::Continue(())
            }
            Occluders::Lone(occluder, transform) => self.place(0, occluder, transform),
        };
        self.statistics.is_over_budget = flow.is_break() || self.drain().is_break();
        self.renderer.finish();
        self.statistics.is_over_budget || self.frontier.waiting.is_empty()
    }

    /// Breaks when the budget is spent.
    fn drain(&mut self) -> ControlFlow<()> {
        let simd = self.surveyor.simd;
        vectorized!(simd, {
            while let Some(Reverse(key)) = self.frontier.waiting.pop() {
                self.prefetch_next();
                let ((opened, lane), tiles) = (self.frontier.child(key), self.renderer.tiles());
                if opened.survey.footprints.is_hidden(
                    simd,
                    tiles,
                    lane,
                    #[inline(always)]
                    |rect, depth| self.blocks.renew_and_hide(simd, tiles, rect, depth),
                ) {
                    self.statistics.occluders_hidden += 1;
                } else {
                    self.visit(opened.placement, opened.node, lane)?;
                    if self.idle_threads.is_some_and(|idle| idle.load(Relaxed) > 0)
                        && self.frontier.waiting.len() >= WORTH_SHARING
                    {
                        break;
                    }
                }
            }
            ControlFlow::Continue(())
        })
    }

    /// Front to back is a random order in memory, so the next cluster is fetched while this one is drawn.
    #[inline(always)]
    fn prefetch_next(&self) {
        if let Some((opened, lane)) = self.frontier.waiting.peek().map(|next| self.frontier.child(next.0))
            && opened.placement != IN_SCENE
            && let Some(baked) = self.baked(opened.placement)
            && let child = baked.nodes[opened.node as usize].0.children[lane]
            && child & CLUSTER != 0
        {
            prefetch(bytemuck::must_cast_slice(baked.cluster(child & !CLUSTER).lines));
        }
    }

    #[inline(always)]
    fn visit(&mut self, placement: u32, node: u32, lane: usize) -> ControlFlow<()> {
        if let (IN_SCENE, Occluders::Scene(scene) | Occluders::Casters(scene)) = (placement, self.occluders) {
            let node = scene.forest.node(node);
            let child = node.lanes.children[lane];
            if !node.is_leaf() {
                self.open_instances(scene, child);
            } else if let instance = &scene.slots[(child & ITEM_NUMBER) as usize].instance
                && let Some(occluder) = &instance.occluder
                && (instance.casts_shadows || !matches!(self.occluders, Occluders::Casters(_)))
            {
                self.place(child & ITEM_NUMBER, occluder, &instance.transform)?;
            }
        } else if let Some(baked) = self.baked(placement) {
            match baked.nodes[node as usize].0.children[lane] {
                child if child & CLUSTER != 0 => self.draw(placement, baked, child & !CLUSTER)?,
                child => self.open_clusters(placement, baked, child),
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn baked(&self, placement: u32) -> Option<&'a Baked> {
        let instance = self.frontier.placements[placement as usize].instance;
        match self.occluders {
            Occluders::Scene(scene) | Occluders::Casters(scene) => {
                Some(&scene.slots[instance as usize].instance.occluder.as_ref()?.0)
            }
            Occluders::Lone(occluder, _) => Some(&occluder.0),
        }
    }

    fn open_instances(&mut self, scene: &Scene, node: u32) {
        let (number, lanes) = (self.frontier.open(node, IN_SCENE), &scene.forest.node(node).lanes);
        let survey = &mut self.frontier.opened[number].survey;
        let in_view = vectorized!(self.surveyor.simd, self.surveyor.world(lanes, Some(survey)));
        if scene.forest.node(node).is_leaf() {
            prefetch_occluders(scene, lanes, in_view.partly);
        }
        for lane in set_lanes(in_view.partly) {
            let survey = &self.frontier.opened[number].survey;
            let pixels = survey.footprints.pixels(lane);
            // A footprint has a spare pixel on each side.
            let size = (pixels.end[0] - pixels.min[0]).max(pixels.end[1] - pixels.min[1]) - 2;
            if size.max(0).cast_unsigned() < self.options.min_occluder_size {
                self.statistics.occluders_too_small += 1;
            } else {
                self.frontier.wait(survey.nearest[lane], number, lane);
            }
        }
    }

    fn place(&mut self, instance: u32, occluder: &Occluder, transform: &Transform) -> ControlFlow<()> {
        let (view, baked, transform) = (self.surveyor.view, &*occluder.0, occluder.placed(transform).transform);
        let Some(gauge) = Gauge::new(baked, &transform, view, self.renderer.viewport().height) else {
            self.statistics.occluders_too_small += 1;
            return ControlFlow::Continue(());
        };
        let draw = view.draw(transform).with_backface(view.backface(transform, baked.backface));
        let placement = self.frontier.placements.len() as u32;
        self.frontier.placements.push(Placement { instance, transform, draw, eye: ModelEye::new(&draw), gauge });
        self.statistics.occluders_used += 1;
        if baked.clusters.len() != 1 {
            self.open_clusters(placement, baked, baked.root());
        } else {
            // The instance's box has just passed the test that its only cluster's would.
            self.draw(placement, baked, 0)?;
            self.frontier.placements.pop();
        }
        ControlFlow::Continue(())
    }

    fn open_clusters(&mut self, placement: u32, baked: &Baked, node: u32) {
        let (number, lanes): (_, &Lanes) = (self.frontier.open(node, placement), &baked.nodes[node as usize].0);
        let Frontier { opened, placements, .. } = &mut *self.frontier;
        let (Placement { transform, gauge, .. }, survey) =
            (&placements[placement as usize], &mut opened[number].survey);
        let mut in_view = vectorized!(self.surveyor.simd, self.surveyor.model(lanes, transform, survey));
        if let Some(levels) = &baked.levels {
            in_view &= vectorized!(self.surveyor.simd, gauge.wanted(lanes, &levels.details[node as usize]));
        }
        // Without a budget, back ends and threads open different numbers of nodes, so the order must not follow that.
        let is_crowded = self.options.triangle_budget.is_some() && number >= CROWD;
        for lane in set_lanes(in_view) {
            let Survey { nearest, middle, .. } = &self.frontier.opened[number].survey;
            // By their centres, neighbouring clusters come closer together than by their nearest points, and cull more.
            let distance = if lanes.children[lane] & CLUSTER == 0 { nearest[lane] } else { middle[lane] };
            self.frontier.wait(if is_crowded { f32::NEG_INFINITY } else { distance }, number, lane);
        }
    }

    fn draw(&mut self, placement: u32, baked: &Baked, number: u32) -> ControlFlow<()> {
        let (cluster, entry) = (&baked.cluster(number), &baked.clusters[number as usize]);
        let (Placement { draw, eye, .. }, renderer) =
            (&self.frontier.placements[placement as usize], &mut self.renderer);
        if !vectorized!(self.surveyor.simd, renderer.select(cluster, eye)) {
            self.statistics.clusters_facing_away += 1;
            return ControlFlow::Continue(());
        }
        let triangles = self.statistics.triangles_drawn + u64::from(entry.triangle_count);
        if self.options.triangle_budget.is_some_and(|budget| triangles > budget) {
            return ControlFlow::Break(());
        }
        self.statistics.triangles_drawn = triangles;
        self.statistics.clusters_drawn += 1;
        renderer.draw(cluster, draw);
        if self.surveyor.view.clamps_depth()
            && let Some(flattened) = self.surveyor.view.flattened(draw, Aabb::new(baked.extent.min, baked.extent.max))
        {
            renderer.draw(cluster, &flattened);
        }
        // Back ends fill the queue at different times, and what a budget is spent on must not depend on that.
        if self.observers.is_some() || self.options.triangle_budget.is_some() {
            let outcome = renderer.finish();
            if let Some(observers) = self.observers {
                cluster.as_mesh(|mesh| observers.rendered(mesh, draw, outcome));
            }
        }
        ControlFlow::Continue(())
    }
}

/// An instance leads to its occluder, and that to its clusters. Taking each step for all of a leaf's instances before
/// the next lets their cache misses overlap.
fn prefetch_occluders(scene: &Scene, leaf: &Lanes, chosen: u32) {
    let instance = |lane: usize| &scene.slots[(leaf.children[lane] & ITEM_NUMBER) as usize].instance;
    let occluders = || set_lanes(chosen).filter_map(|lane| Some(&*instance(lane).occluder.as_ref()?.0));
    set_lanes(chosen).for_each(|lane| prefetch_value(instance(lane)));
    occluders().for_each(prefetch_value);
    occluders().for_each(Baked::prefetch_start);
}
