// Decides which earlier instances to keep. Here every rounding errs toward out of sight, which keeps.

@group(0) @binding(6) var<storage, read_write> verdicts: array<u32>;

// The values of the library's `Verdict`.
const SEEN = 0u;
const OCCLUDED = 1u;
const OUTSIDE = 3u;

// The planes move inward by more than this arithmetic rounds.
const ALLOWANCE = -16.0;

// Less than the culling pass's, so that all that it culls is kept however the two are compiled.
const CAUTION = 0.5;

// The planes that cut the box, in its own space.
var<private> cutting: array<vec4f, 6>;
var<private> cutting_count: u32;
var<private> cutting_sides: u32;

// Whether one plane has all of the box outside it. If none has, those that cut it are in `cutting`.
fn is_outside(shape: Box, is_scaled: bool) -> bool {
    cutting_count = 0;
    cutting_sides = 0;
    for (var index = 0; index < 6; index++) {
        let plane = plane_at(shape, select(camera.planes[index], camera.scaled_planes[index], is_scaled), ALLOWANCE);
        if excludes_cube(plane) {
            return true;
        }
        if plane.w < absolute_sum(plane.xyz) {
            // Scaled so that products of three neither overflow nor vanish.
            cutting[cutting_count] = plane / max(absolute_sum(plane.xyz), 1e-30);
            cutting_count++;
            cutting_sides += u32(index < SIDES);
        }
    }
    return false;
}

// The separating-axis test, on the first `count` cutting planes. A sum of planes with positive weights has
// the whole frustum on its inner side. Two that cancel one coordinate give an edge's axis, and three that
// cancel two a face's.
fn is_parted(count: u32) -> bool {
    for (var second = 1u; second < count; second++) {
        for (var first = 0u; first < second; first++) {
            let a = cutting[first];
            let b = cutting[second];
            for (var axis = 0; axis < 3; axis++) {
                if excludes_cube(a * abs(b[axis]) + b * abs(a[axis])) {
                    return true;
                }
            }
            for (var third = second + 1; third < count; third++) {
                let planes = mat3x4(a, b, cutting[third]);
                let rows = transpose(planes);
                for (var axis = 0; axis < 3; axis++) {
                    if excludes_cube(planes * abs(cross(rows[axis], rows[(axis + 1) % 3]))) {
                        return true;
                    }
                }
            }
        }
    }
    return false;
}

fn verdict_of(instance: Instance) -> u32 {
    let shape = box_of(instance, camera.eye);
    let has_pyramid = camera.occlusion != NO_PYRAMID;
    // A buffer also culls a box that no one plane excludes, but that has no part between the view's sides.
    if has_pyramid && (is_outside(shape, false) || is_parted(cutting_sides)) {
        return OUTSIDE;
    }
    if is_outside(shape, true) {
        return OUTSIDE;
    }
    if has_pyramid && is_occluded(instance, CAUTION) {
        return OCCLUDED;
    }
    return select(SEEN, OUTSIDE, camera.is_exact != 0 && is_parted(cutting_count));
}

@compute @workgroup_size(GROUP_SIZE)
fn classify(at: Invocation) {
    let index = thread_index(at);
    if index < counts.instances {
        let bits = instances[index];
        var verdict = SEEN;
        if mesh_of(bits) < counts.meshes && is_testable(bits) {
            verdict = verdict_of(instance_from(bits));
        }
        verdicts[index] = verdict;
    }
}
