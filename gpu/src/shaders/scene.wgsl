// The scene, for kernels that run once for each instance.

struct Counts {
    instances: u32,
    meshes: u32,
    zero: u32,
}

@group(0) @binding(0) var<uniform> counts: Counts;
@group(0) @binding(1) var<storage> meshes: array<Mesh>;
@group(0) @binding(2) var<storage> instances: array<Instance>;

// The same value. A compiler cannot know that, so it cannot regroup a sum across this call.
fn opaque(value: vec3f) -> vec3f {
    return bitcast<vec3f>(opaque_bits(value));
}

fn opaque_bits(value: vec3f) -> vec3u {
    return bitcast<vec3u>(value) ^ vec3(counts.zero);
}

fn rest_of(instance: Instance) -> vec3f {
    return vec3(instance.x_rest, instance.y_rest, instance.z_rest);
}
