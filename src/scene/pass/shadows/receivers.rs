//! Finds the space in which cameras can see a shadow.

use std::fmt;

use glam::{DVec3, Vec3};

use super::pieces::Pieces;
use crate::geometry::{OrientedBox, OrientedLanes, View, checked_views};
use crate::raster::{BlockDepths, BoxProjector, ClipBoxes, VisibleSpace};
use crate::scene::Scene;
use crate::scene::extent::Extent;
use crate::scene::pass::survey::Surveyor;
use crate::scene::pass::{Pass, check_view};
use crate::scene::storage::bytes_of;
use crate::scene::tree::{ITEM_NUMBER, Root};
use crate::simd::{Cpu, Simd, dispatch, set_lanes, vectorized};
use crate::{DepthBuffer, Error, Projection};

/// Where a frame's cameras can see a shadow: the parts in sight of the instances that
/// [receive](crate::scene::Instance::receives_shadows) one. docs/shadows.md is the guide.
///
/// Gather it once a frame, after the camera's pass. Every [shadow pass](Pass::run_for_shadows) then only reads it, so
/// they can run at once.
///
#[doc = example!(
    "let ground = Aabb::new([-99.0, -2.0, -99.0], [99.0, -1.0, 99.0]);",
    "scene.add(Instance::query(ground).with_casts_shadows(false))?;",
    "let above = |z| Instance::query(cube).with_transform(Transform::from_translation([0.0, 9.0, z]));",
    "let (ahead, _behind) = (scene.add(above(-3.0))?, scene.add(above(9.0))?);",
    "pass.run(&scene, &view, &mut buffer)?;",
    "",
    "let (mut receivers, mut casters) = (Receivers::new(), Pass::new());",
    "receivers.gather(&scene, &pass, [(&view, &buffer)])?;",
    "casters.run_for_shadows(&scene, &receivers, &ShadowMap::new(&sun, 1024, 1024), None)?;",
    "assert_eq!(casters.visible(), [ahead]);",
)]
#[derive(Default)]
pub struct Receivers {
    /// Those past `camera_count` are left from earlier frames, for their memory.
    cameras: Vec<Pieces>,
    camera_count: usize,
    /// That of the first camera's buffer.
    pub(super) cpu: Option<Cpu>,
    boxes: Vec<OrientedBox>,
    blocks: BlockDepths,
    space: Option<Box<VisibleSpace>>,
}

impl Receivers {
    /// No receivers, so that nothing casts a shadow.
    ///
    #[doc = example!("assert!(Receivers::new().memory_bytes() < 1024);")]
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the receivers with those of a pass's last run on this scene. Give the views and buffers of that run:
    /// one after [`Pass::run`], and all of them after [`Pass::run_views`].
    ///
    /// An instance that is only an occluder gets no answer from a pass, so it counts wherever its occluder's box is not
    /// hidden.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if a buffer's projection or near plane is not its view's,
    /// [`Error::NotThePassViews`], [`Error::NoViews`], and
    /// [`Error::TooMany`] past [`View::MAX_IN_A_CALL`]. The receivers then stay as they were.
    ///
    #[doc = example!(
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert!(Receivers::new().gather(&scene, &pass, [(&view, &buffer)]).is_ok());",
        "assert!(Receivers::new().gather(&scene, &pass, [(&sun, &buffer)]).is_err());",
    )]
    pub fn gather<'a>(
        &mut self,
        scene: &Scene,
        pass: &Pass,
        views: impl IntoIterator<Item = (&'a View, &'a DepthBuffer)>,
    ) -> Result<(), Error> {
        self.gather_from(scene, pass, &checked_views(views)?)
    }

    /// The bytes that it holds, spare capacity included.
    ///
    #[doc = example!("assert!(Receivers::new().memory_bytes() > 0);")]
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        let pieces = bytes_of(&self.cameras) + self.cameras.iter().map(Pieces::memory_bytes).sum::<usize>();
        let scratch = bytes_of(&self.boxes) + self.blocks.memory_bytes() + self.space.as_deref().map_or(0, size_of_val);
        size_of::<Self>() + pieces + scratch
    }

    pub(super) fn cameras(&self) -> &[Pieces] {
        &self.cameras[..self.camera_count]
    }

    fn gather_from(
        &mut self,
        scene: &Scene,
        pass: &Pass,
        views: &[Option<(&View, &DepthBuffer)>],
    ) -> Result<(), Error> {
        let views = || views.iter().flatten();
        views().try_for_each(|(view, buffer)| check_view(view, buffer))?;
        if views().count() != pass.camera_count {
            return Err(Error::NotThePassViews);
        }
        (self.camera_count, self.cpu) = (views().count(), views().next().map(|(_, buffer)| buffer.cpu));
        if self.cameras.len() < self.camera_count {
            self.cameras.resize_with(self.camera_count, Pieces::default);
        }
        self.boxes.clear();
        let visible = pass.visible().iter().filter_map(|&id| scene.get(id));
        self.boxes.extend(visible.filter(|instance| instance.receives_shadows).filter_map(|one| one.oriented_box()));
        let queries = self.boxes.len();
        for (camera, &(view, buffer)) in views().enumerate() {
            let view = &*view.widened(buffer.viewport.overhang());
            let projector = &BoxProjector::for_queries(&buffer.viewport, view);
            self.boxes.truncate(queries);
            dispatch!(buffer.cpu, simd => {
                self.gather_camera(Surveyor { simd, view, projector }, scene, buffer, camera);
            });
        }
        Ok(())
    }

    fn gather_camera<S: Simd>(
        &mut self,
        surveyor: Surveyor<'_, S>,
        scene: &Scene,
        buffer: &DepthBuffer,
        camera: usize,
    ) {
        let (Surveyor { simd, view, projector }, viewport) = (surveyor, &buffer.viewport);
        if scene.lone_occluders > 0 {
            list_lone_occluders(surveyor, scene, Root::Occluders as u32, &mut self.boxes);
        }
        self.blocks.reset(viewport, 0.0);
        self.blocks.measure(simd, &buffer.tiles.view());
        let space = self.space.get_or_insert_with(bytemuck::zeroed_box);
        space.reset(viewport, projector, &self.blocks, distances_of(scene, view));
        vectorized!(simd, {
            for boxes in self.boxes.chunks(S::LANES) {
                let lanes = OrientedLanes::gather_boxes(simd, view.frustum(), |lane| &boxes[lane.min(boxes.len() - 1)]);
                let in_view = !view.frustum().oriented_outside(&lanes).bits() & ((1 << boxes.len()) - 1);
                space.add(simd, projector, &ClipBoxes::from_oriented(view, &lanes), in_view);
            }
        });
        self.cameras[camera].set(view, space);
    }
}

impl fmt::Debug for Receivers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receivers").field("views", &self.camera_count).finish_non_exhaustive()
    }
}

/// Appends the boxes of the receivers under a node that are only occluders, and may be in view.
fn list_lone_occluders<S: Simd>(surveyor: Surveyor<'_, S>, scene: &Scene, node: u32, boxes: &mut Vec<OrientedBox>) {
    let node = scene.forest.node(node);
    let in_view = vectorized!(surveyor.simd, {
        let queries = if node.is_leaf() { surveyor.queries(&node.lanes) } else { 0 };
        surveyor.world(&node.lanes, None).partly & !queries
    });
    for child in set_lanes(in_view).map(|lane| node.lanes.children[lane]) {
        if !node.is_leaf() {
            list_lone_occluders(surveyor, scene, child, boxes);
        } else if let instance = &scene.slots[(child & ITEM_NUMBER) as usize].instance
            && let Some(occluder) = instance.occluder.as_ref().filter(|_| instance.receives_shadows)
        {
            boxes.push(occluder.placed(&instance.transform));
        }
    }
}

/// The least and the greatest distance at which a view can show anything of a scene, in the unit of its third row.
fn distances_of(scene: &Scene, view: &View) -> [f32; 2] {
    let [occluders, others] = [Root::Occluders, Root::Others].map(|root| scene.forest.node(root as u32).lanes.union());
    let Extent { min, max } = occluders.union(others);
    let (row, eye) = (Vec3::from_slice(&view.rows[2]).as_dvec3(), DVec3::from(view.eye()));
    let [low, high] = [min, max].map(|corner| (corner.as_dvec3() - eye) * row);
    let slack = f64::from(view.clip_padding[2]) + (low.abs() + high.abs()).element_sum() / 4096.0;
    let [near, far] = [low.min(high).element_sum() - slack, low.max(high).element_sum() + slack];
    // The GPU's own near plane may be a little before the view's, which is its farthest point.
    let (start, end) = match (view.projection(), view.clamps_depth()) {
        (Projection::Perspective, true) => (0.0, GREATEST_DISTANCE),
        (Projection::Perspective, false) => (f64::from(view.near()) * 0.99, GREATEST_DISTANCE),
        (_, true) => (-GREATEST_DISTANCE, GREATEST_DISTANCE),
        (_, false) => (-1.0 / 4096.0, 1.0 + 1.0 / 4096.0),
    };
    let near = near.max(start).min(end);
    [near as f32, far.min(end).max(near) as f32]
}

/// It leaves room for sums of distances in `f32`.
const GREATEST_DISTANCE: f64 = 1e36;
