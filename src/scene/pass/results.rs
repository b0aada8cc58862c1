//! Turns the leaves' answers into lists, at a cost that follows what is in view.

use super::PassStatistics;
use super::queries::Leaf;
use crate::Visibility;
use crate::scene::extent::set_lanes;
use crate::scene::storage::{bytes_of, extend_to, reserve_for};
use crate::scene::tree::ITEM_NUMBER;
use crate::scene::{DrawArguments, InstanceId, MeshId, MeshRange, Scene};

#[derive(Default)]
pub(super) struct Results {
    /// By instance index: `stamp` if it was visible in the last pass, and one more if it was occluded.
    /// Anything else is from an earlier pass, so instances out of view are never touched.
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

    pub(super) fn gather(&mut self, scene: &Scene, leaves: &[Leaf], statistics: &mut PassStatistics) {
        self.serial = scene.serial;
        self.stamp = self.stamp.checked_add(2).unwrap_or_else(|| {
            self.stamps.fill(0);
            2
        });
        extend_to(&mut self.stamps, scene.slots.len(), 0);
        for leaf in leaves {
            statistics.visible += u64::from(leaf.visible.count_ones());
            statistics.occluded += u64::from(leaf.occluded.count_ones());
            statistics.occluded_in_branches += u64::from((leaf.occluded & !leaf.tested).count_ones());
            statistics.boxes_tested += u64::from(leaf.tested.count_ones());
        }
        statistics.outside = (scene.queries[0] + scene.queries[1]) as u64 - statistics.visible - statistics.occluded;

        self.indices.clear();
        reserve_for(&mut self.indices, statistics.visible as usize);
        for leaf in leaves {
            let children = &scene.forest.node(leaf.node).lanes.children;
            for lane in set_lanes((leaf.visible | leaf.occluded).into()) {
                self.stamps[(children[lane] & ITEM_NUMBER) as usize] = self.stamp + (leaf.occluded >> lane & 1);
            }
            self.indices.extend(set_lanes(leaf.visible.into()).map(|lane| children[lane] & ITEM_NUMBER));
        }
        self.group_by_mesh(scene);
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
