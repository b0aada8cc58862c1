// What every shader begins with.

// Must match `GROUP_SIZE` in kernel.rs.
const GROUP_SIZE = 64u;

// Stands for no mesh: that of an empty slot, or of an instance that was culled.
const NO_MESH = 0xffffffffu;

// Work past the limit of one dimension is folded into rows, so the last row may hold idle groups.
struct Invocation {
    @builtin(workgroup_id) group: vec3u,
    @builtin(num_workgroups) groups: vec3u,
    @builtin(local_invocation_index) lane: u32,
}

fn group_index(at: Invocation) -> u32 {
    return at.group.y * at.groups.x + at.group.x;
}

fn thread_index(at: Invocation) -> u32 {
    return group_index(at) * GROUP_SIZE + at.lane;
}

struct Mesh {
    low: vec3f,
    first_index: u32,
    high: vec3f,
    index_count: u32,
    base_vertex: i32,
}

// By bits, since WGSL lets a compiler assume that no float is NaN or infinite.
fn are_finite(bits: vec3u) -> bool {
    return all((bits & vec3(0x7fffffffu)) < vec3(0x7f800000u));
}
