//! A camera at the origin, and things to put around it.

use std::collections::BTreeMap;

use masked_occlusion::anti_culling::{Cause, Handle, Instance, KeepOptions, Keeper, LiveSet, Reason};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::{DepthBuffer, Mesh};

pub const AHEAD: [f64; 3] = [0.0, 0.0, -20.0];
pub const BEHIND: [f64; 3] = [0.0, 0.0, 20.0];

/// Sees 90° each way, as far as 100. A bearing of 0 is down -z, and 90 is along x.
pub fn facing(degrees: f64) -> View {
    let fov = std::f32::consts::FRAC_PI_2;
    View::perspective([0.0; 3], on_bearing(degrees, 1.0), [0.0, 1.0, 0.0], fov, 1.0, 0.1..100.0).unwrap()
}

pub fn on_bearing(degrees: f64, distance: f64) -> [f64; 3] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [sin * distance, 0.0, -cos * distance]
}

/// A unit cube. All have one hash.
pub fn cube(payload: u64, position: [f64; 3]) -> Instance {
    Instance::new(1, Aabb::new([-0.5; 3], [0.5; 3]), Transform::from_translation(position), payload)
}

/// The buffer of `facing(0.0)` with a wall at z = -10, from -3 to 3 each way.
pub fn walled() -> DepthBuffer {
    let corners = [[-3.0, -3.0, -10.0], [3.0, -3.0, -10.0], [3.0, 3.0, -10.0], [-3.0, 3.0, -10.0]];
    let (view, mut buffer) = (facing(0.0), DepthBuffer::new(256, 256).unwrap());
    buffer.set_view(&view).unwrap();
    buffer.render_triangles(&Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3]).unwrap(), view.draw(Transform::IDENTITY));
    buffer
}

/// One frame, facing 0° with no buffer.
pub fn frame(keeper: &mut Keeper, drawn: impl IntoIterator<Item = Instance>) {
    drawn.into_iter().for_each(|instance| keeper.submit(instance).unwrap());
    keeper.end_frame(&facing(0.0), None).unwrap();
}

/// A keeper that has had one frame.
pub fn keeper_after(options: KeepOptions, drawn: impl IntoIterator<Item = Instance>) -> Keeper {
    let mut keeper = Keeper::with_options(options).unwrap();
    frame(&mut keeper, drawn);
    keeper
}

/// By payload.
pub fn reasons(keeper: &Keeper) -> Vec<(u64, Reason)> {
    let mut reasons: Vec<_> = keeper.instances().iter().map(|live| (live.item.payload, live.reason)).collect();
    reasons.sort_by_key(|&(payload, _)| payload);
    reasons
}

pub fn payloads(keeper: &Keeper) -> Vec<u64> {
    reasons(keeper).into_iter().map(|(payload, _)| payload).collect()
}

/// By payload.
pub fn causes(keeper: &Keeper) -> Vec<(u64, Cause)> {
    let mut causes: Vec<_> = keeper.instances().dropped().iter().map(|gone| (gone.item.payload, gone.cause)).collect();
    causes.sort_by_key(|&(payload, _)| payload);
    causes
}

pub fn handle_of(keeper: &Keeper, payload: u64) -> Handle {
    keeper.instances().iter().find(|live| live.item.payload == payload).unwrap().handle
}

/// How many were added, moved and dropped.
pub fn changes<T>(set: &LiveSet<T>) -> [usize; 3] {
    [set.added().len(), set.moved().len(), set.dropped().len()]
}

/// A host's acceleration structure, which hears of nothing but the changes.
#[derive(Default)]
pub struct Mirror(BTreeMap<u32, (Handle, Transform)>);

impl Mirror {
    /// Applies a frame's changes, and checks that they lead to the live set.
    pub fn follow<P>(&mut self, set: &LiveSet<Instance<P>>) {
        let record = |handle| (handle, set.get(handle).unwrap().item.transform);
        for &handle in set.added() {
            assert!(handle.index() < set.index_bound());
            assert_eq!(self.0.insert(handle.index(), record(handle)), None, "an index is in use twice");
        }
        for &handle in set.moved() {
            assert!(!set.added().contains(&handle));
            assert_eq!(self.0.insert(handle.index(), record(handle)).map(|old| old.0), Some(handle));
        }
        for gone in set.dropped() {
            assert_eq!(self.0.remove(&gone.handle.index()).map(|old| old.0), Some(gone.handle));
        }
        assert!(self.0.values().copied().eq(set.iter().map(|live| (live.handle, live.item.transform))));
        assert_eq!(self.0.len(), set.len());
        assert_eq!(set.iter().filter(|live| live.reason != Reason::Submitted).count(), set.kept_len());
    }
}
