// Each instance's box along the world's axes, rounded outward.
//
// The CPU sums in f64. Here products are split until they are exact, and what each addition loses is
// carried along, which is good to about 46 bits.

@group(0) @binding(3) var<storage, read_write> boxes: array<array<u32, 6>>;

struct Sum {
    value: vec3f,
    lost: vec3f,
}

// Knuth's two-sum.
fn plus(sum: Sum, term: vec3f) -> Sum {
    let value = opaque(sum.value + term);
    let taken = opaque(value - sum.value);
    return Sum(value, sum.lost + (opaque(sum.value - opaque(value - taken)) + opaque(term - taken)));
}

// The first 12 bits of 24, so that the product of two halves is exact.
fn upper_half(value: vec3f) -> vec3f {
    return bitcast<vec3f>(opaque_bits(value) & vec3(0xfffff000u));
}

// Adds the lesser of `axis * low` and `axis * high`.
fn plus_least(sum: Sum, axis: vec3f, low: f32, high: f32) -> Sum {
    let end = select(vec3(high), vec3(low), axis >= vec3(0.0));
    let a = upper_half(axis);
    let b = upper_half(end);
    let a_rest = opaque(axis - a);
    let b_rest = opaque(end - b);
    return plus(plus(plus(plus(sum, a * b), a * b_rest), a_rest * b), a_rest * b_rest);
}

// The least corner, rounded down, in a world that is scaled by `side`: 1 or -1.
fn least_corner(instance: Instance, mesh: Mesh, side: f32) -> vec3u {
    var sum = Sum(instance.translation * side, rest_of(instance) * side);
    sum = plus_least(sum, instance.x_axis * side, mesh.low.x, mesh.high.x);
    sum = plus_least(sum, instance.y_axis * side, mesh.low.y, mesh.high.y);
    sum = plus_least(sum, instance.z_axis * side, mesh.low.z, mesh.high.z);
    let nearest = plus(Sum(sum.value, vec3(0.0)), opaque(sum.lost));
    let bits = opaque_bits(nearest.value);
    let below = select((bits | vec3(0x80000000u)) + 1, bits - 1, nearest.value > vec3(0.0));
    return select(bits, below, nearest.lost < vec3(0.0));
}

@compute @workgroup_size(GROUP_SIZE)
fn world_boxes(at: Invocation) {
    let index = thread_index(at);
    if index >= counts.instances {
        return;
    }
    const NAN = 0x7fc00000u;
    var corners = array(NAN, NAN, NAN, NAN, NAN, NAN);
    let instance = instances[index];
    if instance.mesh < counts.meshes {
        let low = least_corner(instance, meshes[instance.mesh], 1.0);
        let high = least_corner(instance, meshes[instance.mesh], -1.0) ^ vec3(0x80000000u);
        if are_finite(low) && are_finite(high) {
            corners = array(low.x, low.y, low.z, high.x, high.y, high.z);
        }
    }
    boxes[index] = corners;
}
