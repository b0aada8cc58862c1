// Each instance's box along the world's axes, rounded outward.
//
// The CPU sums in f64. Here products are split until they are exact, and what each addition loses is
// carried along, which is good to about 46 bits.

@group(0) @binding(3) var<storage, read_write> boxes: array<array<u32, 6>>;

// Every finite f32 is below 2 to this power.
const FINITE_POWER = 128;

// A product whose factors' powers add up to more than this is itself too large for an f32.
const PRODUCT_POWER = FINITE_POWER + 1;

// Terms within this many powers of the end of f32's range are scaled down by as many, so that no sum overflows.
const HEADROOM = 8;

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

// The least corner, rounded down, in a world that is scaled by `scale`: a power of two, of either sign.
fn least_corner(instance: Instance, scale: f32) -> vec3u {
    let low = bitcast<vec3f>(meshes[instance.mesh].low);
    let high = bitcast<vec3f>(meshes[instance.mesh].high);
    var sum = Sum(instance.translation * scale, rest_of(instance) * scale);
    sum = plus_least(sum, instance.x_axis * scale, low.x, high.x);
    sum = plus_least(sum, instance.y_axis * scale, low.y, high.y);
    sum = plus_least(sum, instance.z_axis * scale, low.z, high.z);
    let nearest = plus(Sum(sum.value, vec3(0.0)), opaque(sum.lost));
    let bits = opaque_bits(nearest.value);
    let below = select((bits | vec3(0x80000000u)) + 1, bits - 1, nearest.value > vec3(0.0));
    return select(bits, below, nearest.lost < vec3(0.0));
}

const NAN = 0x7fc00000u;
const NO_BOX = array(NAN, NAN, NAN, NAN, NAN, NAN);

fn world_box(bits: InstanceBits) -> array<u32, 6> {
    if mesh_of(bits) >= counts.meshes {
        return NO_BOX;
    }
    let power = size_power(bits);
    if power > PRODUCT_POWER {
        return NO_BOX;
    }
    let instance = instance_from(bits);
    let is_scaled = power > FINITE_POWER - HEADROOM;
    let scale = select(1.0, 1.0 / f32(1 << HEADROOM), is_scaled);
    var low = least_corner(instance, scale);
    var high = least_corner(instance, -scale) ^ vec3(0x80000000u);
    if is_scaled {
        if max(greatest_power(low), greatest_power(high)) + HEADROOM > FINITE_POWER {
            return NO_BOX;
        }
        low = bitcast<vec3u>(bitcast<vec3f>(low) * f32(1 << HEADROOM));
        high = bitcast<vec3u>(bitcast<vec3f>(high) * f32(1 << HEADROOM));
    }
    return array(low.x, low.y, low.z, high.x, high.y, high.z);
}

@compute @workgroup_size(GROUP_SIZE)
fn world_boxes(at: Invocation) {
    let index = thread_index(at);
    if index < counts.instances {
        boxes[index] = world_box(instances[index]);
    }
}
