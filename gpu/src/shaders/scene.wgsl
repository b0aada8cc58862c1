// The scene, for kernels that run once for each instance.

struct Counts {
    instances: u32,
    meshes: u32,
    zero: u32,
}

@group(0) @binding(0) var<uniform> counts: Counts;
@group(0) @binding(1) var<storage> meshes: array<Mesh>;
@group(0) @binding(2) var<storage> instances: array<InstanceBits>;

// The same value. A compiler cannot know that, so it cannot regroup a sum across this call.
fn opaque(value: vec3f) -> vec3f {
    return bitcast<vec3f>(opaque_bits(value));
}

fn opaque_bits(value: vec3f) -> vec3u {
    return bitcast<vec3u>(value) ^ vec3(counts.zero);
}

fn mesh_of(bits: InstanceBits) -> u32 {
    return bits[3].w;
}

// A power of two above every term of an instance's corners in the world: its position, its axes, its mesh's bounds,
// and each axis times those bounds. It is past every limit if one of them is not finite.
fn size_power(bits: InstanceBits) -> i32 {
    let mesh = meshes[mesh_of(bits)];
    let bounds = max(powers_of(mesh.low), powers_of(mesh.high));
    let axes = vec3(greatest_power(bits[0].xyz), greatest_power(bits[1].xyz), greatest_power(bits[2].xyz));
    let position = max(powers_of(bits[3].xyz), powers_of(vec3(bits[0].w, bits[1].w, bits[2].w)));
    let powers = max(max(bounds, axes), max(bounds + axes, position));
    return max(powers.x, max(powers.y, powers.z));
}

// Only for an instance whose `size_power` has been checked.
fn instance_from(bits: InstanceBits) -> Instance {
    let x = bitcast<vec4f>(bits[0]);
    let y = bitcast<vec4f>(bits[1]);
    let z = bitcast<vec4f>(bits[2]);
    return Instance(x.xyz, x.w, y.xyz, y.w, z.xyz, z.w, bitcast<vec3f>(bits[3].xyz), mesh_of(bits));
}

fn rest_of(instance: Instance) -> vec3f {
    return vec3(instance.x_rest, instance.y_rest, instance.z_rest);
}
