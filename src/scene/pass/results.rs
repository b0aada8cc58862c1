//! Turns the answers into lists, at a cost that follows what is in view.

use super::PassStatistics;
use super::culler::Culler;
use crate::Visibility;
use crate::scene::storage::{bytes_of, extend_to};
use crate::scene::{DrawArguments, InstanceId, MeshId, MeshRange, Scene};

/// Leaves room for any [`Visibility`] between two passes' stamps.
const STAMP_STEP: u16 = 4;

#[derive(Default)]
pub(super) struct Results {
    /// By instance index: `stamp` plus its answer, if the last pass looked at it. Anything else is from
    /// an earlier pass, so instances out of view are never touched.
    stamps: Vec<u16>,
    stamp: u16,
    /// The serial number of the newest instance that the last pass knew.
    pub(super) serial: u64,
    pub(super) visible: Vec<InstanceId>,
    pub(super) indices: Vec<u32>,
    pub(super) draws: Vec<DrawArguments>,
    pub(super) meshes: Vec<MeshId>,
    /// By mesh: its visible instances, then where the next of them goes, and 0 between passes.
    cursors: Vec<u32>,
    /// By instance index, after a pass of several views: a bit for each view that sees it, if any does.
    views: Vec<u32>,
    /// The same for each of `visible`. It is empty after a pass of one view.
    pub(super) visible_views: Vec<u32>,
}

impl Results {
    pub(super) fn answer(&self, index: u32) -> Visibility {
        match self.stamps.get(index as usize).map(|stamp| stamp.wrapping_sub(self.stamp)) {
            Some(0) => Visibility::Visible,
            Some(1) => Visibility::Occluded,
            _ => Visibility::ViewCulled,
        }
    }

    /// A bit for each view that sees an instance.
    pub(super) fn views_seeing(&self, index: u32) -> u32 {
        match self.answer(index) {
            Visibility::Visible if self.visible_views.is_empty() => 1,
            Visibility::Visible => self.views[index as usize],
            _ => 0,
        }
    }

    /// Takes what one view found.
    pub(super) fn gather(&mut self, scene: &Scene, culler: &Culler) -> PassStatistics {
        let statistics = self.begin(scene, culler);
        self.finish(scene, statistics)
    }

    /// Takes what several views found. An instance keeps the best answer that any of them gives it.
    pub(super) fn gather_views(&mut self, scene: &Scene, first: &Culler, others: &[Culler]) -> PassStatistics {
        let mut statistics = self.begin(scene, first);
        extend_to(&mut self.views, scene.slots.len(), 0);
        self.indices.iter().for_each(|&index| self.views[index as usize] = 1);
        for (view, Culler { hidden, open, answers, statistics: drawing, .. }) in (1..).zip(others) {
            let mut add = |index: u32, answer: Visibility| {
                let stamp = &mut self.stamps[index as usize];
                let earlier = stamp.wrapping_sub(self.stamp).min(Visibility::ViewCulled as u16);
                let best = earlier.min(answer as u16);
                *stamp = self.stamp + best;
                let is_occluded = |answer: u16| u64::from(answer == Visibility::Occluded as u16);
                statistics.occluded = statistics.occluded + is_occluded(best) - is_occluded(earlier);
                if answer == Visibility::Visible {
                    if earlier != Visibility::Visible as u16 {
                        self.indices.push(index);
                        self.views[index as usize] = 0;
                    }
                    self.views[index as usize] |= 1 << view;
                }
            };
            hidden.as_slice().iter().for_each(|&index| add(index, Visibility::Occluded));
            open.as_slice().iter().zip(answers).for_each(|(&index, &answer)| add(index, answer));
            statistics.add_drawing(drawing);
            statistics.occluded_in_branches += hidden.as_slice().len() as u64;
            statistics.boxes_tested += answers.len() as u64;
        }
        let statistics = self.finish(scene, statistics);
        self.visible_views.extend(self.indices.iter().map(|&index| self.views[index as usize]));
        statistics
    }

    /// Forgets the last pass, and takes the first view's answers.
    fn begin(&mut self, scene: &Scene, Culler { hidden, open, answers, statistics, .. }: &Culler) -> PassStatistics {
        let (hidden, tested) = (hidden.as_slice(), open.as_slice());
        self.serial = scene.serial;
        self.stamp = self.stamp.checked_add(STAMP_STEP).unwrap_or_else(|| {
            self.stamps.fill(0);
            STAMP_STEP
        });
        self.visible_views.clear();
        extend_to(&mut self.stamps, scene.slots.len(), 0);
        extend_to(&mut self.indices, tested.len(), 0);
        let (stamps, stamp, indices) = (&mut self.stamps[..], self.stamp, &mut self.indices[..]);
        for &index in hidden {
            stamps[index as usize] = stamp + Visibility::Occluded as u16;
        }
        let (mut visible, mut occluded) = (0, hidden.len());
        for (&index, &answer) in tested.iter().zip(answers) {
            stamps[index as usize] = stamp + answer as u16;
            indices[visible] = index;
            visible += usize::from(answer == Visibility::Visible);
            occluded += usize::from(answer == Visibility::Occluded);
        }
        self.indices.truncate(visible);
        let (occluded_in_branches, boxes_tested) = (hidden.len() as u64, tested.len() as u64);
        PassStatistics { occluded: occluded as u64, occluded_in_branches, boxes_tested, ..*statistics }
    }

    /// Makes the lists from `indices`, and completes the counts.
    fn finish(&mut self, scene: &Scene, statistics: PassStatistics) -> PassStatistics {
        self.group_by_mesh(scene);
        let (queries, visible) = ((scene.queries[0] + scene.queries[1]) as u64, self.indices.len() as u64);
        PassStatistics { visible, outside: queries - visible - statistics.occluded, ..statistics }
    }

    /// A counting sort that visits only the meshes in use.
    fn group_by_mesh(&mut self, scene: &Scene) {
        extend_to(&mut self.cursors, scene.meshes.len(), 0);
        self.meshes.clear();
        for mesh in self.indices.iter().filter_map(|&index| scene.slots[index as usize].instance.mesh) {
            let count = &mut self.cursors[mesh.index() as usize];
            if *count == 0 {
                self.meshes.push(mesh);
            }
            *count += 1;
        }
        self.meshes.sort_unstable();

        let mut next = 0;
        self.draws.clear();
        self.draws.extend(self.meshes.iter().map(|mesh| {
            let MeshRange { first_index, index_count, base_vertex } = scene.meshes[mesh.index() as usize];
            let (first_instance, instance_count) =
                (next, std::mem::replace(&mut self.cursors[mesh.index() as usize], next));
            next += instance_count;
            DrawArguments { index_count, instance_count, first_index, base_vertex, first_instance }
        }));

        self.visible.clear();
        extend_to(&mut self.visible, self.indices.len(), InstanceId::from_bits(0));
        for slot in self.indices.iter().map(|&index| &scene.slots[index as usize]) {
            let cursor = slot.instance.mesh.map_or(&mut next, |mesh| &mut self.cursors[mesh.index() as usize]);
            self.visible[*cursor as usize] = slot.id;
            *cursor += 1;
        }
        self.indices.iter_mut().zip(&self.visible).for_each(|(index, id)| *index = id.index());
        self.meshes.iter().for_each(|mesh| self.cursors[mesh.index() as usize] = 0);
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let by_instance = bytes_of(&self.stamps) + bytes_of(&self.visible) + bytes_of(&self.indices);
        let views = bytes_of(&self.views) + bytes_of(&self.visible_views);
        by_instance + views + bytes_of(&self.draws) + bytes_of(&self.meshes) + bytes_of(&self.cursors)
    }
}
