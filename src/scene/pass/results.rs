//! Turns the answers into lists, at a cost that follows what is in view.

use super::PassStatistics;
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
}

impl Results {
    pub(super) fn answer(&self, index: u32) -> Visibility {
        match self.stamps.get(index as usize).map(|stamp| stamp.wrapping_sub(self.stamp)) {
            Some(0) => Visibility::Visible,
            Some(1) => Visibility::Occluded,
            _ => Visibility::ViewCulled,
        }
    }

    /// `hidden` were occluded with their branches, and `tested` got `answers`.
    pub(super) fn gather(
        &mut self,
        scene: &Scene,
        hidden: &[u32],
        tested: &[u32],
        answers: &[Visibility],
        statistics: &mut PassStatistics,
    ) {
        self.serial = scene.serial;
        self.stamp = self.stamp.checked_add(STAMP_STEP).unwrap_or_else(|| {
            self.stamps.fill(0);
            STAMP_STEP
        });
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
        self.group_by_mesh(scene);

        let outside = scene.queries[0] + scene.queries[1] - visible - occluded;
        (statistics.visible, statistics.occluded, statistics.outside) =
            (visible as u64, occluded as u64, outside as u64);
        (statistics.occluded_in_branches, statistics.boxes_tested) = (hidden.len() as u64, tested.len() as u64);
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
        by_instance + bytes_of(&self.draws) + bytes_of(&self.meshes) + bytes_of(&self.cursors)
    }
}
