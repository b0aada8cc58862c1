//! Bakes occluders in the background, when a camera first asks for them.
//!
//! A mesh hides nothing until its occluder is ready, and again from the moment that it is modified.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_asset::RenderAssetUsages;
use bevy_asset::prelude::*;
use bevy_ecs::prelude::*;
use bevy_log::warn;
use bevy_mesh::Mesh;
use bevy_platform::collections::HashMap;
use bevy_tasks::futures::check_ready;
use bevy_tasks::{AsyncComputeTaskPool, Task};
use masked_occlusion::scene::Occluder;
use masked_occlusion::{Backface, Error};

use crate::OccluderSettings;
use crate::changes::{Changes, asset_of};
use crate::triangles::{Triangles, Unusable};

/// A modified mesh is baked again once it has stayed the same for this many frames. So one that the game animates is
/// never baked.
const FRAMES_TO_SETTLE: u64 = 8;

const BACKFACES: [Backface; 3] = [Backface::None, Backface::Clockwise, Backface::CounterClockwise];

/// A mesh, and the side of it that is not drawn.
pub(crate) type Order = (AssetId<Mesh>, Backface);

enum State {
    /// In the queue, where it stays at least until this frame.
    Queued {
        start_frame: u64,
    },
    Baking,
    /// `None` if the mesh cannot occlude.
    Done(Option<Occluder>),
}

struct Job {
    order: Order,
    triangles: usize,
    task: Task<Result<Occluder, Error>>,
}

#[derive(Resource, Default)]
pub(crate) struct Bakery {
    states: HashMap<Order, State>,
    queue: VecDeque<Order>,
    jobs: Vec<Job>,
    /// The triangles of the meshes that are kept only in the render world.
    copies: HashMap<AssetId<Mesh>, Arc<Triangles>>,
    settings: OccluderSettings,
}

impl Bakery {
    /// The occluder, if it is ready. An order that is new is added to `new_orders`, to be [placed](Self::place).
    pub(crate) fn get(&self, order: Order, new_orders: &mut Vec<Order>) -> Option<Occluder> {
        match self.states.get(&order) {
            Some(State::Done(occluder)) => return occluder.clone(),
            Some(_) => {}
            None => new_orders.push(order),
        }
        None
    }

    pub(crate) fn place(&mut self, order: Order) {
        if self.states.try_insert(order, State::Queued { start_frame: 0 }).is_ok() {
            self.queue.push_back(order);
        }
    }

    pub(crate) fn unfinished_orders(&self) -> usize {
        self.queue.len() + self.jobs.len()
    }

    /// Forgets an order, and cancels its job. Returns whether there was one.
    fn cancel(&mut self, order: Order, changes: &mut Changes) -> bool {
        match self.states.remove(&order) {
            Some(State::Queued { .. }) => self.queue.retain(|&queued| queued != order),
            Some(State::Baking) => self.jobs.retain(|job| job.order != order),
            Some(State::Done(_)) => changes.insert_everything(),
            None => return false,
        }
        true
    }

    fn handle(&mut self, event: &AssetEvent<Mesh>, meshes: &Assets<Mesh>, changes: &mut Changes) {
        let frames_to_wait = match event {
            AssetEvent::LoadedWithDependencies { .. } => return,
            AssetEvent::Unused { .. } => None,
            AssetEvent::Added { .. } | AssetEvent::Removed { .. } => Some(0),
            AssetEvent::Modified { .. } => Some(FRAMES_TO_SETTLE),
        };
        let id = asset_of(event);
        for order in BACKFACES.map(|backface| (id, backface)) {
            if self.cancel(order, changes)
                && let Some(frames) = frames_to_wait
            {
                self.states.insert(order, State::Queued { start_frame: changes.frame() + frames });
                self.queue.push_back(order);
            }
        }

        // Bevy takes such a mesh's vertices at the end of this frame, which may be long before a camera sees it.
        self.copies.remove(&id);
        if self.settings.copy_render_world_meshes
            && let Some(mesh) = meshes.get(id).filter(|mesh| mesh.asset_usage == RenderAssetUsages::RENDER_WORLD)
            && let Ok(triangles) = Triangles::copy(mesh, self.settings.max_triangles)
        {
            self.copies.insert(id, Arc::new(triangles));
        }
    }

    /// Starts jobs from the queue, until as many triangles are baking as the settings allow.
    fn start_jobs(&mut self, meshes: &Assets<Mesh>, frame: u64) {
        let OccluderSettings { simplify, max_triangles, .. } = self.settings;
        let mut room = max_triangles.saturating_sub(self.jobs.iter().map(|job| job.triangles).sum());
        for _ in 0..self.queue.len() {
            let Some(order @ (id, backface)) = self.queue.pop_front() else { break };
            if matches!(self.states[&order], State::Queued { start_frame } if start_frame > frame) {
                self.queue.push_back(order);
                continue;
            }
            match self.triangles(id, meshes, room) {
                Ok(source) => {
                    let triangles = source.count();
                    room -= triangles;
                    let task = AsyncComputeTaskPool::get().spawn(async move { source.bake(backface, simplify) });
                    self.jobs.push(Job { order, triangles, task });
                    self.states.insert(order, State::Baking);
                }
                Err(Unusable::TooLarge { triangles }) if triangles <= max_triangles => {
                    // It keeps its turn, or a stream of small meshes could hold it back for ever.
                    return self.queue.push_front(order);
                }
                Err(cause) => {
                    self.explain(id, &cause);
                    self.states.insert(order, State::Done(None));
                }
            }
        }
    }

    fn triangles(&self, id: AssetId<Mesh>, meshes: &Assets<Mesh>, room: usize) -> Result<Arc<Triangles>, Unusable> {
        match (self.copies.get(&id), meshes.get(id)) {
            (Some(copy), _) if copy.count() > room => Err(Unusable::TooLarge { triangles: copy.count() }),
            (Some(copy), _) => Ok(Arc::clone(copy)),
            (None, Some(mesh)) => Triangles::copy(mesh, room).map(Arc::new),
            // Its order is placed again when it has loaded.
            (None, None) => Err(Unusable::NotRigidTriangles),
        }
    }

    fn explain(&self, id: AssetId<Mesh>, cause: &Unusable) {
        let max = self.settings.max_triangles;
        match cause {
            Unusable::TooLarge { triangles } => {
                warn!("mesh {id} hides nothing: it has {triangles} triangles, and OccluderSettings allows {max}");
            }
            Unusable::Extracted if self.settings.copy_render_world_meshes => warn!(
                "mesh {id} hides nothing: its vertices are only in the render world, and it was not copied, since it \
                 is deformed or has over {max} triangles"
            ),
            Unusable::Extracted | Unusable::NotRigidTriangles => {}
        }
    }

    fn finish_jobs(&mut self, changes: &mut Changes) {
        self.jobs.retain_mut(|job| {
            let Some(result) = check_ready(&mut job.task) else { return true };
            let occluder = result.inspect_err(|error| warn!("mesh {} hides nothing: {error}", job.order.0)).ok();
            self.states.insert(job.order, State::Done(occluder));
            changes.insert_everything();
            false
        });
    }
}

pub(crate) fn bake(
    mut bakery: ResMut<Bakery>,
    mut events: MessageReader<AssetEvent<Mesh>>,
    meshes: Res<Assets<Mesh>>,
    settings: Res<OccluderSettings>,
    mut changes: ResMut<Changes>,
) {
    if settings.is_changed() && bakery.settings != *settings {
        let copies =
            if settings.copy_render_world_meshes { std::mem::take(&mut bakery.copies) } else { HashMap::new() };
        *bakery = Bakery { copies, settings: *settings, ..Bakery::default() };
        changes.insert_everything();
    }
    for event in events.read() {
        bakery.handle(event, &meshes, &mut changes);
    }
    bakery.finish_jobs(&mut changes);
    bakery.start_jobs(&meshes, changes.frame());
}
