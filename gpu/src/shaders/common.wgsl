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

// WGSL lets a compiler assume that no float is NaN or infinite. So floats that may be either are loaded and
// stored as their bits, and become floats only once those bits show that arithmetic on them cannot overflow.

// An `Instance`, as four rows of four words.
alias InstanceBits = array<vec4u, 4>;

// The corners are the bits of floats. They are NaNs if the mesh has no bounds.
struct Mesh {
    low: vec3u,
    first_index: u32,
    high: vec3u,
    index_count: u32,
    base_vertex: i32,
}

fn are_finite(bits: vec3u) -> bool {
    return all((bits & vec3(0x7fffffffu)) < vec3(0x7f800000u));
}

// The power of a NaN or an infinity. It is above every limit, even when the least power is added to it.
const NOT_FINITE = 1000;

// For each float, a power of two that its size is below: 1 for 1.5, and -126 for 0.
fn powers_of(bits: vec3u) -> vec3i {
    let exponents = vec3i((bits >> vec3(23u)) & vec3(0xffu));
    return select(exponents - 126, vec3(NOT_FINITE), exponents == vec3(0xff));
}

fn greatest_power(bits: vec3u) -> i32 {
    let powers = powers_of(bits);
    return max(powers.x, max(powers.y, powers.z));
}
