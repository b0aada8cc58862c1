// An instance's box in the world, and its test against a plane.

struct Camera {
    eye: Eye,
    // The view's planes, and those of the anti-culling frustum. All are relative to the eye.
    planes: array<vec4f, 6>,
    scaled_planes: array<vec4f, 6>,
    // The near plane. In place of an oblique one in a perspective view, it is the plane where w is 0.
    near: vec4f,
    // How much boxes grow on screen, in NDC: the view's margin and the screen's.
    margin: vec2f,
    occlusion: u32,
    is_exact: u32,
    // How much boxes grow in the world. `planes` and `scaled_planes` already allow for it.
    padding: f32,
}

// The values of `Camera::occlusion`.
const NO_PYRAMID = 0u;
const SAME_VIEW = 1u;
const OTHER_VIEW = 2u;

// The planes begin with the sides: two for x, and then two for y.
const SIDES = 4;

@group(0) @binding(3) var<uniform> camera: Camera;

// The most that one operation rounds by, relative to its result.
const ROUNDING = 1.0 / 16777216.0;

// Numbers below 2 to this power, which is about 10^28, leave room for every sum that a test makes of them.
const MODERATE_POWER = 93;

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

fn least_on_cube(plane: vec4f) -> f32 {
    return plane.w - absolute_sum(plane.xyz);
}

fn excludes_cube(plane: vec4f) -> bool {
    return plane.w + absolute_sum(plane.xyz) < 0.0;
}
