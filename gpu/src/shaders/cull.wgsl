// Decides which instances may be seen.

@group(0) @binding(6) var<storage, read_write> flags: array<u32>;
// For the sort: the mesh, or `NO_MESH` if it is culled, and the instance.
@group(0) @binding(7) var<storage, read_write> pairs: array<vec2u>;

// The CPU allows 16 roundings, and each side's arithmetic is good to 16, so all that it keeps is kept.
const ALLOWANCE = 48.0;

fn is_visible(bits: InstanceBits) -> bool {
    if !is_testable(bits) {
        return true;
    }
    let instance = instance_from(bits);
    let shape = box_of(instance, camera.eye);
    for (var plane = 0; plane < 6; plane++) {
        if excludes_cube(plane_at(shape, camera.planes[plane], ALLOWANCE)) {
            return false;
        }
    }
    return camera.occlusion == NO_PYRAMID || !is_occluded(instance, 1.0);
}

@compute @workgroup_size(GROUP_SIZE)
fn cull(at: Invocation) {
    let index = thread_index(at);
    if index < counts.instances {
        let bits = instances[index];
        let is_drawn = mesh_of(bits) < counts.meshes && is_visible(bits);
        flags[index] = u32(is_drawn);
        pairs[index] = vec2(select(NO_MESH, mesh_of(bits), is_drawn), index);
    }
}
