// From the sorted pairs to the list of instances and the indirect draws.

struct DrawArguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

@group(0) @binding(2) var<storage> sorted: array<vec2u>;
@group(0) @binding(3) var<storage> meshes: array<Mesh>;
@group(0) @binding(4) var<storage, read_write> visible_indices: array<u32>;
@group(0) @binding(5) var<storage, read_write> draws_by_mesh: array<DrawArguments>;
@group(0) @binding(6) var<storage, read_write> packed_draws: array<DrawArguments>;

// How many visible instances have an earlier mesh.
fn start_of(mesh: u32) -> u32 {
    var low = 0u;
    var high = totals.visible;
    while low < high {
        let middle = (low + high) / 2;
        if sorted[middle].x < mesh {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

@compute @workgroup_size(GROUP_SIZE)
fn list(at: Invocation) {
    let index = thread_index(at);
    if index < totals.visible {
        visible_indices[index] = sorted[index].y;
    }
    if index < sizes.meshes {
        let mesh = meshes[index];
        let first = start_of(index);
        let count = start_of(index + 1) - first;
        // A draw of nothing must not begin past the end of the list.
        let first_instance = select(first, 0u, count == 0);
        draws_by_mesh[index] = DrawArguments(mesh.index_count, count, mesh.first_index, mesh.base_vertex, first_instance);
    }
}

@compute @workgroup_size(WIDE_GROUP_SIZE)
fn pack(@builtin(local_invocation_index) lane: u32) {
    let share = share_of(lane, sizes.meshes);
    var used = 0u;
    for (var mesh = share.x; mesh < share.y; mesh++) {
        used += u32(draws_by_mesh[mesh].instance_count > 0);
    }
    let before_and_total = prefix_sum(lane, used);
    var next = before_and_total.x;
    for (var mesh = share.x; mesh < share.y; mesh++) {
        if draws_by_mesh[mesh].instance_count > 0 {
            packed_draws[next] = draws_by_mesh[mesh];
            next++;
        }
        if mesh >= before_and_total.y {
            packed_draws[mesh] = DrawArguments();
        }
    }
    if lane == 0 {
        totals.draws = before_and_total.y;
    }
}
