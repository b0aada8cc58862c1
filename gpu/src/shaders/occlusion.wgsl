// The test of a box against the depth pyramid.

@group(0) @binding(4) var<uniform> pyramid: Pyramid;
@group(0) @binding(5) var<storage> depths: array<f32>;

// A box is tested on the finest level where it spans at most this many texels each way.
const SPAN = 4u;

// With more padding nothing is occluded, since its square could overflow.
const LARGEST_PADDING = 1e9;

// The bounds of some points on screen, in NDC x and y and in depth, and their least w.
struct Extent {
    low: vec3f,
    high: vec3f,
    least_w: f32,
}

// Bounds that hold a point whose w is below `smallest_w` mean nothing, but they do not overflow.
fn including(extent: Extent, clip: vec4f, smallest_w: f32) -> Extent {
    let projected = clip.xyz / max(clip.w, smallest_w);
    return Extent(min(extent.low, projected), max(extent.high, projected), min(extent.least_w, clip.w));
}

// The extent of the part of a box that is inside `cut`, a plane in its own space. With w positive throughout, each of
// x, y and depth is extreme at a corner, or where an edge meets the plane. If there is no such part, low is above high.
fn extent_of(shape: Box, cut: vec4f, smallest_w: f32) -> Extent {
    let axes = shape.axes;
    let to_clip = pyramid.to_clip
        * mat4x4(vec4(axes[0], 0.0), vec4(axes[1], 0.0), vec4(axes[2], 0.0), vec4(shape.centre, 1.0));
    var extent = Extent(vec3(3e38f), vec3(-3e38f), 3e38f);
    for (var index = 0u; index < 8; index++) {
        let corner = vec4(select(vec3(-1.0), vec3(1.0), (vec3(index) & vec3(1u, 2u, 4u)) != vec3(0u)), 1.0);
        let inside = dot(cut, corner);
        if inside >= 0.0 {
            extent = including(extent, to_clip * corner, smallest_w);
            continue;
        }
        for (var axis = 0; axis < 3; axis++) {
            let rise_along_edge = -2.0 * corner[axis] * cut[axis];
            if rise_along_edge >= -inside {
                var crossing = corner;
                crossing[axis] *= 1.0 + 2.0 * inside / rise_along_edge;
                extent = including(extent, to_clip * crossing, smallest_w);
            }
        }
    }
    return extent;
}

// How far the padding can move the x, y and depth of a point whose w stays above `least_w`. A step changes row / w by
// dot(row - projected * w's row, step) / w. The rows are subtracted first, because a texture's depth row nearly
// cancels: to bound each alone would bring a box nearer by a share of its whole distance.
fn padding_on_screen(projected: vec3f, least_w: f32) -> vec3f {
    let rows = transpose(pyramid.to_clip) * (camera.padding / least_w);
    return vec3(
        length(rows[0].xyz - projected.x * rows[3].xyz),
        length(rows[1].xyz - projected.y * rows[3].xyz),
        length(rows[2].xyz - projected.z * rows[3].xyz),
    );
}

// Whether every pixel that the box touches is in front of all of it that is in view. The box is seen as the pyramid's
// view saw it. `caution` scales the allowances for rounding.
fn is_occluded(instance: Instance, caution: f32) -> bool {
    if !is_moderate_eye(pyramid.eye) || camera.padding > LARGEST_PADDING {
        return false;
    }
    let shape = box_of(instance, pyramid.eye);
    let world_error = (shape.magnitude + camera.padding) * (32 * ROUNDING) + pyramid.world_error;
    // The magnitude is at most 2^19 times that error, and clip coordinates grow with it and the gain.
    let gain = max(pyramid.gain.xyz, pyramid.gain.www);
    if greatest_power(opaque_bits(gain)) + greatest_power(opaque_bits(vec3(world_error))) + 19 > MODERATE_POWER {
        return false;
    }
    let slack = world_error * caution;

    var cut = vec4(0.0, 0.0, 0.0, 1.0);
    let past_near = plane_at(shape, camera.near, 0.0);
    // Cutting can only hide more, so less caution cuts more boxes.
    if camera.occlusion == SAME_VIEW && least_on_cube(past_near) <= camera.padding + world_error / caution {
        let nearest = nearest_in_view(shape, past_near, slack) - slack;
        if nearest <= camera.padding {
            // It holds the eye or reaches the near plane in view, where nothing can be in front of it.
            return false;
        }
        cut = past_near - vec4(0.0, 0.0, 0.0, nearest);
    }

    let error = pyramid.gain * slack;
    let w_reach = error.w + camera.padding * length(transpose(pyramid.to_clip)[3].xyz);
    let smallest_w = max(2.0 * w_reach, 1e-18);
    let extent = extent_of(shape, cut, smallest_w);
    if extent.low.x > extent.high.x {
        return true;
    }
    if extent.least_w <= smallest_w {
        return false;
    }
    let least_w = extent.least_w - w_reach;
    let low = extent.low - padding_on_screen(extent.low, least_w);
    let high = extent.high + padding_on_screen(extent.high, least_w);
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
