// An instance's box in the world, and its tests against planes and the depth pyramid.

struct Camera {
    eye: Eye,
    // The view's planes, and those of the anti-culling frustum. All are relative to the eye.
    planes: array<vec4f, 6>,
    scaled_planes: array<vec4f, 6>,
    // A masked buffer projects only the boxes that are wholly inside this plane.
    projected: vec4f,
    // How much boxes grow on screen, in NDC.
    margin: vec2f,
    occlusion: u32,
    is_exact: u32,
}

// The values of `Camera::occlusion`.
const NO_PYRAMID = 0u;
const SAME_VIEW = 1u;
const OTHER_VIEW = 2u;

@group(0) @binding(3) var<uniform> camera: Camera;
@group(0) @binding(4) var<uniform> pyramid: Pyramid;
@group(0) @binding(5) var<storage> depths: array<f32>;

// The most that one operation rounds by, relative to its result.
const ROUNDING = 1.0 / 16777216.0;

// Numbers below 2 to this power, which is about 10^28, leave room for every sum that a test makes of them.
const MODERATE_POWER = 93;

// A box is tested on the finest level where it spans at most this many texels each way.
const SPAN = 4u;

// A parallelepiped, relative to an eye.
struct Box {
    centre: vec3f,
    // From the centre to the middles of three faces.
    axes: mat3x3f,
    // A bound on the sum of the coordinates that went into it, which scales every allowance for rounding.
    magnitude: f32,
}

fn absolute_sum(vector: vec3f) -> f32 {
    return dot(abs(vector), vec3(1.0));
}

fn is_moderate_eye(eye: Eye) -> bool {
    return greatest_power(eye.nearest) <= MODERATE_POWER;
}

// Whether an instance has a box that can be tested. One with no bounds, or that is enormous or not finite, has none.
fn is_testable(bits: InstanceBits) -> bool {
    return size_power(bits) <= MODERATE_POWER && is_moderate_eye(camera.eye);
}

// The instance must be testable, and the eye moderate.
fn box_of(instance: Instance, eye: Eye) -> Box {
    let low = bitcast<vec3f>(meshes[instance.mesh].low);
    let high = bitcast<vec3f>(meshes[instance.mesh].high);
    let eye_rest = bitcast<vec3f>(eye.rest);
    let offset = opaque(instance.translation - bitcast<vec3f>(eye.nearest)) + opaque(rest_of(instance) - eye_rest);
    let middle = (low + high) * 0.5;
    let half = (high - low) * 0.5;
    let linear = mat3x3(instance.x_axis, instance.y_axis, instance.z_axis);
    let scales = vec3(absolute_sum(linear[0]), absolute_sum(linear[1]), absolute_sum(linear[2]));
    // The rests themselves were rounded.
    let rests = absolute_sum(rest_of(instance)) + absolute_sum(eye_rest);
    return Box(
        offset + linear * middle,
        mat3x3(linear[0] * half.x, linear[1] * half.y, linear[2] * half.z),
        absolute_sum(offset) + dot(scales, abs(middle) + abs(half)) + rests,
    );
}

// A plane in the box's own space, where the box is the cube from -1 to 1. It moves outward by
// `roundings` times the rounding of the box's magnitude.
fn plane_at(shape: Box, plane: vec4f, roundings: f32) -> vec4f {
    let distance = dot(plane.xyz, shape.centre) + plane.w;
    return vec4(plane.xyz * shape.axes, distance + shape.magnitude * (roundings * ROUNDING));
}

fn excludes_cube(plane: vec4f) -> bool {
    return plane.w + absolute_sum(plane.xyz) < 0.0;
}

// Whether every pixel that the box touches is in front of all of it. The box is seen as the pyramid's
// view saw it. `caution` scales the allowances for rounding.
fn is_occluded(instance: Instance, caution: f32) -> bool {
    if !is_moderate_eye(pyramid.eye) {
        return false;
    }
    let shape = box_of(instance, pyramid.eye);
    let world_error = shape.magnitude * (32 * ROUNDING) + pyramid.world_error;
    // The magnitude is at most 2^19 times that error, and clip coordinates grow with it and the gain.
    let gain = max(pyramid.gain.xyz, pyramid.gain.www);
    if greatest_power(opaque_bits(gain)) + greatest_power(opaque_bits(vec3(world_error))) + 19 > MODERATE_POWER {
        return false;
    }
    let error = pyramid.gain * (world_error * caution);
    let centre = pyramid.to_clip * vec4(shape.centre, 1.0);
    let a = pyramid.to_clip * vec4(shape.axes[0], 0.0);
    let b = pyramid.to_clip * vec4(shape.axes[1], 0.0);
    let c = pyramid.to_clip * vec4(shape.axes[2], 0.0);
    let least_w = centre.w - abs(a.w) - abs(b.w) - abs(c.w) - error.w;
    if least_w <= max(error.w, 1e-18) {
        return false;
    }

    // With w positive throughout, each of x, y and depth is extreme at a corner.
    var low = vec3(3e38f);
    var high = vec3(-3e38f);
    for (var corner = 0u; corner < 8; corner++) {
        let signs = select(vec3(-1.0), vec3(1.0), (vec3(corner) & vec3(1u, 2u, 4u)) != vec3(0u));
        let clip = centre + a * signs.x + b * signs.y + c * signs.z;
        let projected = clip.xyz / clip.w;
        low = min(low, projected);
        high = max(high, projected);
    }
    let largest = max(abs(low), abs(high));
    let pad = (error.xyz + largest * error.w) / least_w + largest * (16 * ROUNDING * caution);
    // Another view may see past this one's far plane. What lies there ties with the pixels that are empty.
    let empty = min(pyramid.depth_sign, 0.0);
    let depth = max(high.z + pad.z + pyramid.depth_error, empty);

    // Vertices snap by up to 1/512 pixel, or by 1/32 on the coarsest rasterizers.
    let pixels = vec2f(pyramid.pixels);
    let growth = (pad.xy + camera.margin) * 0.5 * pixels + caution / 16.0;
    let start = (low.xy * 0.5 + 0.5) * pixels - growth;
    let end = (high.xy * 0.5 + 0.5) * pixels + growth;
    if camera.occlusion == OTHER_VIEW && (any(start < vec2(0.0)) || any(end > pixels)) {
        // What lay off that view's screen is not known.
        return false;
    }
    let first = vec2u(clamp(start, vec2(0.0), pixels - 1.0)) >> pyramid.texel_shift;
    let last = vec2u(clamp(end, vec2(0.0), pixels - 1.0)) >> pyramid.texel_shift;
    return is_behind(first, last, depth);
}

// Whether a depth is behind all the first level's texels from `first` to `last`. A tie is not.
fn is_behind(first: vec2u, last: vec2u, depth: f32) -> bool {
    var index = 0u;
    while index + 1 < pyramid.level_count && any((last >> vec2(index)) - (first >> vec2(index)) >= vec2(SPAN)) {
        index++;
    }
    let level = pyramid.levels[index];
    for (var y = first.y >> index; y <= last.y >> index; y++) {
        for (var x = first.x >> index; x <= last.x >> index; x++) {
            if !(depth < depths[place_of(level, vec2(x, y))]) {
                return false;
            }
        }
    }
    return true;
}
