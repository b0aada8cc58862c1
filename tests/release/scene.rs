//! Scenes, and the pass that culls them.

use std::fmt::Debug;
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::ops::Range;

use bytemuck::Pod;
use masked_occlusion::anti_culling::Keeper;
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::scene::{
    DrawArguments, Instance, InstanceId, MeshId, MeshRange, Occluder, Pass, PassOptions, PassStatistics, Scene,
};
use masked_occlusion::{Backface, DepthBuffer, Error, Mesh, Visibility};

use crate::AutoTraits;

implement!(DrawArguments => Copy + Debug + Default + Eq + Hash + Pod + AutoTraits);
implement!(Instance, Occluder => Clone + Debug + PartialEq + AutoTraits);
implement!(InstanceId, MeshId => Copy + Debug + Ord + Hash + AutoTraits);
implement!(MeshRange => Copy + Debug + Default + Eq + Hash + AutoTraits);
implement!(Pass => Debug + Default + AutoTraits);
implement!(PassOptions, PassStatistics => Copy + Debug + Default + Eq + AutoTraits);
implement!(Scene => Clone + Debug + Default + AutoTraits);

const _: () = assert!(size_of::<DrawArguments>() == 20 && size_of::<InstanceId>() == 8);

literal!(DrawArguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
});

fields!(Instance { transform: Transform, bounds: Option<Aabb>, occluder: Option<Occluder>, mesh: Option<MeshId> });
functions!(Instance {
    fn query(bounds: Aabb) -> Instance;
    fn occluder(occluder: Occluder) -> Instance;
    fn with_transform(this: Instance, transform: impl Into<Transform>) -> Instance;
    fn with_occluder(this: Instance, occluder: Occluder) -> Instance;
    fn with_mesh(this: Instance, mesh: MeshId) -> Instance;
    fn oriented_box(this: &Instance) -> Option<OrientedBox>;
});

functions!(InstanceId {
    const fn index(this: InstanceId) -> u32;
    const fn to_bits(this: InstanceId) -> u64;
    const fn from_bits(bits: u64) -> InstanceId;
});

functions!(MeshId {
    const fn from_index(index: u32) -> MeshId;
    const fn index(this: MeshId) -> u32;
});

fields!(MeshRange { first_index: u32, index_count: u32, base_vertex: i32 });
functions!(MeshRange {
    const fn new(indices: Range<u32>, base_vertex: i32) -> MeshRange;
});

const _: usize = Occluder::MAX_TRIANGLES;
functions!(Occluder {
    fn bake(mesh: &Mesh<'_>, backface: Backface) -> Result<Occluder, Error>;
    fn bounds(this: &Occluder) -> Aabb;
    fn triangle_count(this: &Occluder) -> usize;
    fn memory_bytes(this: &Occluder) -> usize;
});

functions!(Pass {
    fn submit_visible(this: &Pass, scene: &Scene, keeper: &mut Keeper<InstanceId>) -> Result<(), Error>;
    fn new() -> Pass;
    fn with_options(options: PassOptions) -> Pass;
    fn options(this: &Pass) -> PassOptions;
    fn set_options(this: &mut Pass, options: PassOptions);
    fn run(this: &mut Pass, scene: &Scene, view: &View, buffer: &mut DepthBuffer) -> Result<(), Error>;
    fn run_without_clearing(this: &mut Pass, scene: &Scene, view: &View, buffer: &mut DepthBuffer) -> Result<(), Error>;
    fn render_occluder(
        this: &mut Pass,
        occluder: &Occluder,
        transform: impl Into<Transform>,
        view: &View,
        buffer: &mut DepthBuffer,
    ) -> Result<(), Error>;
    fn answer(this: &Pass, scene: &Scene, id: InstanceId) -> Option<Visibility>;
    fn visible(this: &Pass) -> &[InstanceId];
    fn visible_indices(this: &Pass) -> &[u32];
    fn visible_index_bytes(this: &Pass) -> &[u8];
    fn mesh_ranges(this: &Pass) -> impl ExactSizeIterator<Item = (MeshId, Range<usize>)> + Send + Sync;
    fn draws(this: &Pass) -> &[DrawArguments];
    fn draw_bytes(this: &Pass) -> &[u8];
    fn statistics(this: &Pass) -> PassStatistics;
    fn memory_bytes(this: &Pass) -> usize;
});

fields!(PassOptions { triangle_budget: Option<u64>, min_occluder_size: u32, threads: NonZeroUsize });
functions!(PassOptions {
    const fn new() -> PassOptions;
    const fn with_triangle_budget(this: PassOptions, triangles: u64) -> PassOptions;
    const fn with_min_occluder_size(this: PassOptions, pixels: u32) -> PassOptions;
    const fn with_threads(this: PassOptions, threads: usize) -> PassOptions;
});

fields!(PassStatistics {
    visible: u64,
    outside: u64,
    occluded: u64,
    occluded_in_branches: u64,
    boxes_tested: u64,
    occluders_used: u64,
    occluders_too_small: u64,
    clusters_drawn: u64,
    clusters_facing_away: u64,
    occluders_hidden: u64,
    triangles_drawn: u64,
    is_over_budget: bool,
});

const _: usize = Scene::MAX_INSTANCES;
functions!(Scene {
    fn new() -> Scene;
    fn add(this: &mut Scene, instance: Instance) -> Result<InstanceId, Error>;
    fn remove(this: &mut Scene, id: InstanceId) -> Result<Instance, Error>;
    fn set_transform(this: &mut Scene, id: InstanceId, transform: impl Into<Transform>) -> Result<(), Error>;
    fn set_bounds(this: &mut Scene, id: InstanceId, bounds: Aabb) -> Result<(), Error>;
    fn set_occluder(this: &mut Scene, id: InstanceId, occluder: Option<Occluder>) -> Result<(), Error>;
    fn set_mesh(this: &mut Scene, id: InstanceId, mesh: Option<MeshId>) -> Result<(), Error>;
    fn add_mesh(this: &mut Scene, range: MeshRange) -> Result<MeshId, Error>;
    fn set_mesh_range(this: &mut Scene, mesh: MeshId, range: MeshRange) -> Result<(), Error>;
    fn get(this: &Scene, id: InstanceId) -> Option<&Instance>;
    fn iter(this: &Scene) -> impl Iterator<Item = (InstanceId, &Instance)> + Send + Sync;
    fn len(this: &Scene) -> usize;
    fn is_empty(this: &Scene) -> bool;
    fn memory_bytes(this: &Scene) -> usize;
    fn to_keep(this: &Scene, id: InstanceId) -> Option<masked_occlusion::anti_culling::Instance<InstanceId>>;
    fn prewarm(this: &Scene, keeper: &mut Keeper<InstanceId>) -> Result<(), Error>;
});
